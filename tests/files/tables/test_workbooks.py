import re
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.drawing.image import Image

from printsafe.errors import InputError
from printsafe.files.tables.dates import readings
from printsafe.files.tables.number_formats.cells import shown
from printsafe.files.tables.spreadsheets import open_spreadsheet
from tests.documents import PHOTO, mutations

DAY = datetime(2026, 3, 2, 14, 5)
SHOWN = [
    (41, "0000", "0041"),
    (41.0, "General", "41"),
    (0.1 + 0.2, "General", "0.3"),
    (123456789012, "General", "123456789012"),
    (0.875, "0%", "88%"),
    (0.875, "0.0%", "87.5%"),
    (2.675, "0.00", "2.68"),
    (0.5, "#.##", ".5"),
    (0, "#,##0", "0"),
    (1234567.5, "#,##0.00", "1,234,567.50"),
    (1234567, '0.0,,"M"', "1.2M"),
    (-5, "0;[Red](0)", "(5)"),
    (-5, "0", "-5"),
    (1250, "#,##0.00\\ [$€-407]", "1,250.00 €"),
    (7, '"No. "000', "No. 007"),
    (123456789, "000-00-0000", "123-45-6789"),
    (1250, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "$1,250.00"),
    (6, 'General" h"', "6 h"),
    (5551234, "[<=9999999]###-####;(###) ###-####", "555-1234"),
    (1.5, "# ?/?", "1 1/2"),
    (12345, "0.0E+00", "1.2E+04"),
    (DAY, "dd/mm/yyyy", "02/03/2026"),
    (DAY, "d-mmm-yy", "2-Mar-26"),
    (DAY, "mm-dd-yy", "2026-03-02"),
    (DAY, "[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", "Monday, March 02, 2026"),
    (DAY, "[$-407]d. mmmm yyyy", "2. März 2026"),
    (DAY, '[$-C0A]d "de" mmmm "de" yyyy', "2 de marzo de 2026"),
    (DAY, "[$-ru-RU]d mmmm", "2 марта"),
    (DAY, r"[$-411]ge\.m\.d;@", "R8.3.2"),
    (DAY, '[$-ja-JP-x-gannen]ggge"年"(aaa)', "令和8年(月)"),
    (DAY, "[$-404]e/m/d", "115/3/2"),
    (DAY, "[$-1070000]d/mm/yyyy", "2/03/2569"),
    (DAY, "[$-th-TH,D07]d/m/yyyy", "๒/๓/๒๕๖๙"),
    (DAY, "d/m/bbbb", "2/3/2569"),
    (83.45 / 86400, "mm:ss.00", "01:23.45"),
    (83.45 / 86400, "mm:ss.0", "01:23.5"),
    (-1.5 / 24, "[h]:mm", "-1:30"),
    (-0.004, "0.00", "0.00"),
    (-41, '[>=1000]0.0,"k";0', "-41"),
    (12345, "##0.0E+0", "12.3E+3"),
    (0.75, '# ?/8" in"', "6/8 in"),
    (1234567890123456, "General", "1.23457E+15"),
    ("0041", '"CERT-"@', "CERT-0041"),
    ("private", ";;;", ""),
    (41, ";;;", ""),
    (DAY, "d/m/yy h:mm AM/PM;@", "2/3/26 2:05 PM"),
    (time(9, 5), "hh:mm", "09:05"),
    (timedelta(hours=37.5), "[h]:mm", "37:30"),
    (True, "General", "TRUE"),
    ("007", "@", "007"),
    ("#N/A", "General", "#N/A"),
]

ODS = """<o:document-content xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" xmlns:x="urn:oasis:names:tc:opendocument:xmlns:text:1.0">
<o:body><o:spreadsheet><t:table t:name="Class">
<t:table-column t:number-columns-repeated="2"/><t:table-column t:visibility="collapse"/>
<t:table-row t:number-rows-repeated="2"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>
<t:table-row><t:table-cell><x:p>Name</x:p></t:table-cell><t:table-cell><x:p>Until</x:p></t:table-cell>
 <t:table-cell><x:p>No</x:p></t:table-cell></t:table-row>
<t:table-row><t:table-cell><o:annotation><x:p>A comment</x:p></o:annotation><x:p>Ann<x:s/><x:span>Lee</x:span></x:p>
 </t:table-cell><t:table-cell o:date-value="2026-03-02" t:number-rows-spanned="2"><x:p>02/03/26</x:p></t:table-cell>
 <t:table-cell o:value="41"><x:p>0041</x:p></t:table-cell></t:table-row>
<t:table-row t:visibility="filter"><t:table-cell><x:p>Bo</x:p></t:table-cell><t:covered-table-cell/>
 <t:table-cell t:formula="of:=1+1"/></t:table-row>
<t:table-row t:number-rows-repeated="1048570"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>
</t:table></o:spreadsheet></o:body></o:document-content>"""


def open_table(path):
    return open_spreadsheet(path, expected="name".__eq__)


def write_ods(path, content=ODS):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", content)
    return path


def write_xlsx(path):
    book = openpyxl.Workbook()
    book.active.append(["How to fill this in"])
    sheet = book.create_sheet("Class")
    for row in (
        ["Class of 2026"],
        [],
        ["Name", "Until", "No"],
        ["Ann Lee", date(2026, 3, 2), 41],
        ["Bo", None, "=1+1"],
    ):
        sheet.append(row)
    sheet["B4"].number_format, sheet["C4"].number_format = "dd/mm/yy", "0000"
    sheet.merge_cells("B4:B5")
    sheet.row_dimensions[5].hidden = sheet.column_dimensions["C"].hidden = True
    book.save(path)
    return path


@pytest.mark.parametrize("write", [write_ods, write_xlsx])
def test_a_workbook_is_read_as_its_sheet_shows(tmp_path, write):
    table = open_table(write(tmp_path / "class.any"))
    ann, bo = table.rows()
    assert (ann.line, ann.values) == (4, {"name": "Ann Lee", "until": "02/03/26", "no": "0041"})
    assert bo.values == {"name": "Bo", "until": "02/03/26", "no": "#FORMULA!"}
    assert readings(bo.values["until"]) == {"plain": date(2026, 3, 2)}
    assert (table.hidden_lines, table.hidden_columns) == ({5}, {"no"})


def test_number_formats_are_applied(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "No"])
    for number, (value, code, _) in enumerate(SHOWN, 2):
        book.active.cell(number, 2, number)
        book.active.cell(number, 1, value).number_format = code
    book.save(tmp_path / "t.xlsx")
    assert [row.values["name"] for row in open_table(tmp_path / "t.xlsx").rows()] == [text for *_, text in SHOWN]


CODES = [*'0#?.,%;/"\\[]dmyhsegb@_* 18', "E+", "[<1]", "[>-5]", "[h]", "[$-411]", "[$-1070000]", "General", "AM/PM"]


@settings(max_examples=150)
@given(st.floats() | st.floats(-9, 60_000) | st.text(max_size=2), st.lists(st.sampled_from(CODES)).map("".join))
def test_any_format_gives_text(value, code):
    assert isinstance(shown(value, code), str)


def test_a_damaged_workbook_is_read_or_refused_in_one_line(tmp_path):
    path = tmp_path / "t.ods"
    for data in mutations(ODS.encode(), 100):
        try:
            list(open_table(write_ods(path, data)).rows())
        except InputError as error:
            assert "\n" not in str(error)
    path.write_bytes(b"\xd0\xcf\x11\xe0")
    with pytest.raises(InputError, match="damaged or locked"):
        open_table(path)


def rows_of(path):
    table = open_table(path)
    return [row.values for row in table.rows()], " ".join(table.warnings)


def workbook(path, *rows, merges=(), formats=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    for cell, code in dict(formats).items():
        book.active[cell].number_format = code
    book.save(path)
    return path


def rewrite(path, *swaps, added=()):
    """Change a workbook's XML, as other programs write it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in swaps:
        assert any(re.search(old, text) for text in parts.values()), old
        parts = {name: re.sub(old, new, text) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (parts | dict(added)).items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize(
    ("value", "code", "plain"),
    [
        (46095, "[$-1060401]d/m/yyyy", "2026-03-14"),
        (46095, "dd/mm/aaaa", "2026-03-14"),
        (46095, "TT.MM.JJJJ", "2026-03-14"),
        (46095, "ggge", "2026-03-14"),
        (46095, "ДД.ММ.ГГГГ", "46095"),
        (20260314, "dd/mm/yyyy", "20260314"),
        (0, "dd/mm/yyyy", "0"),
        (41, "[DBNum1][$-804]General", "41"),
        (41, "0 kg", "41"),
        (1234567890123456, "0", "1234567890123460"),
    ],
)
def test_a_format_in_doubt_gives_the_plain_value_and_one_warning(tmp_path, value, code, plain):
    path = workbook(tmp_path / "t.xlsx", ["Name"], [value], [value], formats={"A2": code, "A3": code})
    rows, warning = rows_of(path)
    assert rows == [{"name": plain}] * 2
    assert warning.count(f'"Name" is read as {plain}') == 1


def test_a_register_knows_a_date_whatever_language_it_is_shown_in():
    assert shown(46095, '[$-C0A]d "de" mmmm').released == "2026-03-14"
    assert shown(46095, "[$-1070000]d/mm/yyyy").released == "14/03/2026"


def test_a_format_on_a_whole_column_leaves_its_heading_alone(tmp_path):
    formats = dict.fromkeys(["B1", "B2"], '"CERT-"@')
    path = workbook(tmp_path / "t.xlsx", ["Name", "No"], ["Ann_x000D_\nLee", "0041"], formats=formats)
    assert rows_of(path) == ([{"name": "Ann\nLee", "no": "CERT-0041"}], "")


@pytest.mark.parametrize(
    ("results", "flag", "read", "is_warned"),
    [("00", "1", ["#FORMULA!"] * 2, False), ("00", "0", ["0", "0"], False), ("05", "1", ["0", "5"], True)],
)
def test_zeros_that_stand_for_no_result_are_not_read(tmp_path, results, flag, read, is_warned):
    path = workbook(tmp_path / "t.xlsx", ["Name", "Sum"], ["Ann", "=1-1"], ["Bo", "=2+3"])
    stored = [(rf"(<f>{n}..</f>)(<v ?/>|<v></v>)", rf"\1<v>{result}</v>") for n, result in enumerate(results, 1)]
    rows, warning = rows_of(rewrite(path, *stored, ('OnLoad="1"', f'OnLoad="{flag}"')))
    assert ([row["sum"] for row in rows], "may be old" in warning) == (read, is_warned)


def test_a_strict_workbook_is_read_with_its_dates(tmp_path):
    path = workbook(tmp_path / "t.xlsx", ["Name", "Born"], ["Ann", 7], formats={"B2": "d mmm yyyy"})
    strict = (
        r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/",
        r"http://purl.oclc.org/ooxml/\1/",
    )
    rewrite(path, strict, ('t="n"><v>7<', 't="d"><v>1990-03-02<'))
    assert rows_of(path) == ([{"name": "Ann", "born": "2 Mar 1990"}], "")


def test_a_true_xls_workbook_is_read_as_its_sheet_shows():
    """LibreOffice saved the workbook of `write_xlsx` as this file."""
    table = open_table(Path(__file__).with_name("class.xls"))
    ann, bo = table.rows()
    assert (ann.line, ann.values) == (4, {"name": "Ann Lee", "until": "02/03/26", "no": "0041"})
    assert bo.values == {"name": "Bo", "until": "02/03/26", "no": "2"}
    assert (table.hidden_lines, table.hidden_columns) == ({5}, {"no"})


@pytest.mark.parametrize(
    ("upper", "lower", "merges", "names"),
    [
        (["Name", "Marks"], [None, "Theory", "Practice"], ["A1:A2"], ["name", "marks theory", "marks practice"]),
        (["Name", "Marks"], [None, 2025, 2026], [], ["name", "marks 2025", "marks 2026"]),
        (["Name", "Marks", "Marks"], ["Name", "A", "B"], [], ["name", "marks a", "marks b"]),
        (["No", "Student"], [None, "Name", "Class"], ["B1:C1"], ["no", "name", "class"]),
    ],
)  # fmt: skip
def test_headings_in_two_lines_are_joined(tmp_path, upper, lower, merges, names):
    rows, warning = rows_of(workbook(tmp_path / "t.xlsx", upper, lower, ["a", "b", "c"], merges=merges))
    assert rows == [dict(zip(names, "abc", strict=True))] and "2 lines" in warning


def test_a_note_in_the_margin_does_not_make_the_first_holder_a_heading(tmp_path):
    path = workbook(tmp_path / "t.xlsx", ["Name", "No", None, "Mind"], ["Ann", 1, "late"], merges=["D1:D9"])
    assert rows_of(path)[0][0]["name"] == "Ann"


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("\ufeff\n<html><body><table>\n<tr><td>Name</td></tr>", "web page"),
        ("<b>List</b>\n<TABLE border=1>", "web page"),
        ('<?xml version="1.0"?>\n<Workbook>', "XML"),
        ('[\n {"name": "Ann"}]', "JSON"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_markup_under_a_workbooks_name_is_refused(tmp_path, text, kind, encoding):
    (tmp_path / "t.xls").write_text(text.lstrip("\ufeff") if encoding == "utf-16" else text, encoding=encoding)
    with pytest.raises(InputError, match=kind):
        open_table(tmp_path / "t.xls")


def test_pictures_in_cells_are_read_and_floating_ones_are_named(tmp_path):
    book = openpyxl.Workbook()
    for row in ["Name", "Photo"], ["Ann", "#VALUE!"], ["Bo", '=_xlfn.IMAGE("https://example.org/bo.png")']:
        book.active.append(row)
    book.active.add_image(Image(PHOTO), "B3")
    book.save(path := tmp_path / "t.xlsx")
    assert "lie over the sheet are not read" in rows_of(path)[1]

    book.active._images.clear()
    book.save(path)
    link = '<Relationship Id="{0}" Type="urn:kinds/{0}" Target="{1}"/>'.format
    parts = {
        "sheetMetadata": '<m><futureMetadata name="XLRICHVALUE"><bk><rvb i="0"/></bk></futureMetadata>'
        '<valueMetadata><bk><rc t="1" v="0"/></bk></valueMetadata></m>',
        "rdRichValue": '<d><rv s="0"><v>0</v></rv></d>',
        "rdRichValueStructure": '<d><s t="_localImage"><k n="_rvRel:LocalImageIdentifier"/></s></d>',
        "richValueRel": '<d xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">'
        '<rel r:id="image"/></d>',
    }
    added = {f"xl/{name}": xml for name, xml in parts.items()}
    added |= {"xl/_rels/richValueRel.rels": f"<r>{link('image', 'media/a.png')}</r>", "xl/media/a.png": b"dots"}
    links = "(?=<Relationship [^>]*theme1)", "".join(link(name, name) for name in parts)
    (ann, bo), _ = rows_of(rewrite(path, ('t="e"', 't="e" vm="1"'), links, added=added))
    assert (ann["photo"].file.data, bo["photo"]) == (b"dots", "#PICTURE!")
