"""How often a cell is read as LibreOffice shows it, for pairs of format and value in .xlsx, .xls and .ods files.

LibreOffice (`soffice`) writes the text to compare with, and the .xls and .ods files. Runs of spaces count as one, and
the spaces that only line digits up do not count. `--list` prints each pair that differs.
"""

import argparse
import csv
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import openpyxl

from printsafe.files.tables.workbooks import read_workbook

NUMBERS = (0, 0.5, 7, -41, 2.675, 0.00123, -0.004, 999.9996, 1234567.891, 5551234567)
NUMBER_FORMATS = r"""
General | 0 | 0000 | 0.0 | 0.00 | #.## | 0.0# | #,##0 | #,##0.00 | 00,000 | 0% | 0.0% | #,##0, | 0.0,,"M" | 0,.0
0.00E+00 | ##0.0E+0 | 0.0e-0 | # ?/? | # ??/?? | ?/? | # ?/8 | 0 ??/100 | # ?/?" in" | 000-00-0000 | 00\.00\.00
"No. "000 | 0" kg" | General" h" | "CERT/"0000"/26" | +0;-0;0 | 0;(0) | 0;-0; | 0.00;[Red]-0.00 | 0;-0;"nil" | ;;;
"yes";"no";"none" | "$"#,##0.00 | "$"#,##0_);\("$"#,##0\) | #,##0.00\ [$€-407] | [$£-809]#,##0.00 | [$CHF]\ 0.00
_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_) | _-* #,##0_-;\-* #,##0_-;_-* "-"_-;_-@_- | ???.???
[<=9999999]###\-####;\(###\)\ ###\-#### | [>=50]"Pass";"Fail" | [>=1000]0.0,"k";0 | [=7]"seven";[=0]"none";General
[<0]"minus "0;0 | [>=10000000]##\,##\,##\,##0;[>=100000]##\,##\,##0;##,##0 | [Blue]0.0 | 0.0\% | 0\ "of 100" | @
[$-2000401]0 | [$-D00041E]0.00 | [DBNum1][$-804]General | 0 kg | 0.0.0
"""
DAYS = (46095.0, 46022.586805555555, 36585.25, 32514.0, 43586.0)
DATE_FORMATS = r"""
yyyy\-mm\-dd | dd/mm/yyyy | d/m/yy | mm/dd/yyyy | dd\.mm\.yyyy | d\-mmm\-yy | d\ mmmm\ yyyy | mmmm\ d\,\ yyyy | mmm\-yy
dddd\,\ d\ mmmm | ddd\ d | mmmmm | yyyymmdd | yyyy | d/m/yy\ h:mm\ AM/PM | yyyy\-mm\-dd"T"hh:mm:ss | DD/MM/YYYY;@
yyyy"年"m"月"d"日" | [$-409]mmmm\ d\,\ yyyy | [$-809]dd\ mmmm\ yyyy | [$-F800]dddd\,\ mmmm\ dd\,\ yyyy
[$-C0A]d\ "de"\ mmmm\ "de"\ yyyy | [$-407]dddd\,\ d\.\ mmmm\ yyyy | [$-40C]d\ mmmm\ yyyy | [$-410]d\ mmmm\ yyyy
[$-416]d\ "de"\ mmmm\ "de"\ yyyy | [$-413]d\ mmmm\ yyyy | [$-415]d\ mmmm\ yyyy | [$-419]d\ mmmm\ yyyy
[$-41F]d\ mmmm\ yyyy | [$-408]d\ mmmm\ yyyy | [$-439]d\ mmmm\ yyyy | [$-412]yyyy"년"\ m"월"\ d"일"\ dddd
[$-40C]d\ mmm\ yy | [$-411]ge\.m\.d | [$-411]ggge"年"m"月"d"日" | [$-411]yyyy/m/d\(aaa\) | [$-404]e/m/d | d/m/bbbb
[$-1070000]d/mm/yyyy | [$-107041E]d\ mmmm\ yyyy | [$-D07041E]d/m/yyyy | [$-2010000]yyyy/mm/dd | [$-1060401]d/m/yyyy
B2dd/mm/yyyy | dd/mm/aaaa | TT.MM.JJJJ | ggge"年" | [DBNum1][$-804]yyyy"年"m"月"d"日"
"""
TIMES = (0.0, 0.37847222222222, 83.45 / 86400, 0.75, 1.5625, 3725 / 86400)
TIME_FORMATS = r"""
h:mm | hh:mm:ss | h:mm\ AM/PM | h:mm:ss\ a/p | mm:ss | mm:ss.0 | mm:ss.00 | m:ss.000 | [h]:mm | [hh]:mm:ss | [mm]:ss
[ss].00 | h" h "mm" min" | [$-409]h:mm\ AM/PM;@
"""
TEXTS = ("0041", "Ada Lovelace")
TEXT_FORMATS = r"""
General | @ | "CERT-"@ | @" (Hons)" | \(@\) | @@ | ;;; | 0;0;0;"n/a" | 0.00;@ | 0.00 | dd/mm/yyyy;@ | [Red]@ | @*.
"""
GROUPS = {
    "numbers": (NUMBER_FORMATS, NUMBERS),
    "dates": (DATE_FORMATS, DAYS),
    "times": (TIME_FORMATS, TIMES),
    "text": (TEXT_FORMATS, TEXTS),
}


def pairs() -> list[tuple[str, str, str | float]]:
    return [
        (group, code, value)
        for group, (codes, values) in GROUPS.items()
        for code in re.split(r" \| |\n", codes.strip())
        for value in values
    ]


def convert(source: Path, kind: str) -> Path:
    folder = source.parent / "converted"
    profile = f"-env:UserInstallation={(source.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", str(folder), str(source)]
    subprocess.run(command, check=True, capture_output=True)
    return folder / f"{source.stem}.{kind.partition(':')[0]}"


def tidy(text: str) -> str:
    return re.sub(r"(?<![^\W\d]) | (?![^\W\d])", "", " ".join(text.split()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--list", action="store_true", help="print each pair that differs")
    is_listed = parser.parse_args().list
    if not shutil.which("soffice"):
        sys.exit("this needs LibreOffice; install it, and put soffice on the PATH")
    cases, book = pairs(), openpyxl.Workbook()
    for row, (_, code, value) in enumerate(cases, 1):
        book.active.cell(row, 1, row)
        book.active.cell(row, 2, value).number_format = code
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "pairs.xlsx")
        book.save(source)
        with open(convert(source, "csv:Text - txt - csv (StarCalc):44,34,76"), encoding="utf-8", newline="") as file:
            theirs = [row[1] for row in csv.reader(file)]
        print(len(cases), "pairs\n")
        print("| File | The same | The plain value, with a warning | Different |\n|---|---|---|---|")
        for path in source, convert(source, "xls"), convert(source, "ods"):
            (sheet,) = read_workbook(path) or []
            outcomes: Counter[str] = Counter()
            for row, ((_, code, value), wanted) in enumerate(zip(cases, theirs, strict=True), 1):
                ours = [*sheet.rows[row], ""][1]
                outcome = (
                    "warned" if getattr(ours, "doubt", None) else "same" if tidy(ours) == tidy(wanted) else "other"
                )
                outcomes[outcome] += 1
                if is_listed and outcome != "same":
                    print(f"{path.suffix} {outcome}: {value!r} as {code} is {ours!r}, and there {wanted!r}")
            print(f"| {path.suffix} | {outcomes['same']} | {outcomes['warned']} | {outcomes['other']} |")


if __name__ == "__main__":
    main()
