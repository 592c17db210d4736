import re
from datetime import date

import pytest
from babel.messages.pofile import read_po

from printsafe.errors import InputError
from printsafe.issuing.batch.tasks import document_name
from printsafe.languages.dates import days_meant, written_out
from printsafe.languages.language import OWN_FOLDER, SHIPPED, best_language, load_language
from printsafe.records.holder import details, holder_name
from printsafe.typesetting.fonts import tidy_text
from printsafe.typesetting.han import letter_forms
from tests.documents import page_text
from tests.office import Office, fates

DAY = date(2026, 3, 14)
DATES = {
    "es": "14 de marzo de 2026", "fr": "14 mars 2026", "de": "14. März 2026", "pt": "14 de março de 2026",
    "ar": "14 مارس 2026", "hi": "14 मार्च 2026", "zh": "2026年3月14日",
}  # fmt: skip
ITALIAN = 'msgid "awarded to"\nmsgstr "conferito a"\n\nmsgid "Name"\nmsgstr "Nominativo"\n'


@pytest.mark.parametrize(("tag", "written"), DATES.items())
def test_a_date_is_written_and_read_in_each_language(tag, written):
    assert written_out("2026-03-14", load_language(tag)) == written and days_meant(written) == {"plain": DAY}


@pytest.mark.parametrize(
    "text", ["١٤ مارس ٢٠٢٦", "١٤ آذار ٢٠٢٦", "१४ मार्च २०२६", "二〇二六年三月十四日", "le 14 mars 2026"]
)
def test_a_date_in_an_offices_own_words_is_understood_and_stays_as_typed(text):
    assert days_meant(text) == {"plain": DAY} and written_out(text, load_language("es")) == text


@pytest.mark.parametrize("text", ["02/03/2026", "12-3-45", "2026", "Plan 2026-03-14"])
def test_what_may_be_no_date_or_another_is_left_alone(text):
    assert written_out(text, load_language("es")) == text


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"nombre": "Ana", "segundo apellido": "Soto", "primer apellido": "Ruiz"}, "Ana Ruiz Soto"),
        ({"nom": "Martin", "prénom": "Chloé"}, "Chloé Martin"),
        ({"name": "Weiß", "vorname": "Jürgen"}, "Jürgen Weiß"),
        ({"nome": "João", "sobrenome": "Silva"}, "João Silva"),
        ({"الاسم": "محمد", "الدورة": "دبلوم"}, "محمد"),
        ({"नाम": "प्रिया"}, "प्रिया"),
        ({"名": "伟", "姓": "王"}, "王伟"),
    ],
)
def test_each_languages_headings_give_the_name(fields, name):
    assert holder_name(fields) == name


def test_wording_is_no_detail():
    assert details({"name": "Ann", "before name": "given to", "date label": "Day"}) == {"name": "Ann"}


def test_a_name_keeps_its_own_characters_and_letter_forms():
    assert tidy_text("\ufa19田 \u2067e\u0301\u2069", "name") == "\ufa19田 \u2067é\u2069"
    assert document_name({"name": "\ufa19田"}, "id") == "\ufa19田-id.pdf"
    forms = [letter_forms("直骨", "zh"), letter_forms("直骨", "zh-TW"), letter_forms("直骨"), letter_forms("直子さん")]
    assert forms == ["zh-Hans", "zh-Hant", "zh-Hans", "ja"]


@pytest.mark.parametrize("tag", DATES)
def test_a_shipped_catalogue_is_complete_and_loses_no_value(tag):
    messages = load_language(tag).messages
    with open(SHIPPED / "messages.pot", "rb") as file:
        for english in (one.id for one in read_po(file) if one.id):
            assert set(re.findall("{.*?}", messages[english])) == set(re.findall("{.*?}", english)), english


def test_a_browser_gets_the_first_language_that_there_is():
    assert best_language(["../es", "xx", "it", "pt-BR", "en"]).tag == "pt-BR"
    assert best_language(["ar"]).is_right_to_left and best_language(["it"]).tag == "en"


def test_an_office_adds_a_language_with_one_file(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"no catalogue.*messages\.pot"):
        load_language("it")
    (tmp_path / "it.po").write_text(ITALIAN)
    office = Office(tmp_path)
    [row] = office.run("Nominativo,Date", "Ugo,2026-03-14", language=tmp_path / "it.po").rows
    assert row.name == "Ugo" and re.search("conferito a.*14 marzo 2026", page_text(office.out / row.document), re.S)
    monkeypatch.setenv(OWN_FOLDER, str(tmp_path))
    assert fates(office.run("Nominativo,Date", "Ugo,2026-03-14", language="it")) == ["already-issued"]
    (tmp_path / "it.po").write_text('msgid "Seal {id}"\nmsgstr "Sigillo {id.real}"')
    with pytest.raises(InputError, match="keep the words in braces"):
        load_language("it")


def test_a_table_with_no_name_gets_a_warning(tmp_path):
    assert "--column name=" in Office(tmp_path).run("Who", "Ann", dry_run=True).warnings[0]
