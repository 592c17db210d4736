"""Chinese, Japanese and Korean share characters, and draw some of them differently."""

import re
from functools import lru_cache

SIMPLIFIED, TRADITIONAL, JAPANESE, KOREAN = "zh-Hans", "zh-Hant", "ja", "ko"

_KANA = re.compile("[\u3041-\u3096\u30a1-\u30fa々]|氏名")
_HANGUL = re.compile("[\uac00-\ud7a3]")
_HAN = re.compile("[\u3400-\u9fff\uf900-\ufaff]")
# How fonts say whose forms they have: in their family's name, or by being one of these.
_FONT_NAMES = {
    SIMPLIFIED: r"CJKsc|SC\b|CN\b|GB\b|YaHei|SimSun|SimHei|DengXian|WenQuanYi",
    TRADITIONAL: r"CJKtc|TC\b|TW\b|JhengHei|MingLiU",
    JAPANESE: r"CJKjp|JP\b|Meiryo|YuGothic|YuMincho|MS-|HiraKaku|HiraMin|IPA",
    KOREAN: r"CJKkr|KR\b|Malgun|Batang|Nanum|AppleSD",
}


@lru_cache(maxsize=256)
def letter_forms(text: str, language: str = "") -> str:
    """Whose forms `text` should have: those of `language` if it is one of these, or else as its characters suggest."""
    main, *rest = language.split("-")
    if main == "zh":
        return TRADITIONAL if {"Hant", "TW", "HK", "MO"} & set(rest) and "Hans" not in rest else SIMPLIFIED
    if main in (JAPANESE, KOREAN):
        return main
    if not (han := "".join(_HAN.findall(text))) and not _KANA.search(text) and not _HANGUL.search(text):
        return ""
    if _KANA.search(text) or _HANGUL.search(text):
        return JAPANESE if _KANA.search(text) else KOREAN
    # Each country's own character set holds what its people write.
    sets = {SIMPLIFIED: "gb2312", TRADITIONAL: "big5", JAPANESE: "cp932"}
    return max(sets, key=lambda forms: len(han.encode(sets[forms], "ignore")))


def has_forms(font_name: str, forms: str) -> bool:
    return bool(forms and re.search(_FONT_NAMES[forms], font_name))
