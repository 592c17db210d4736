import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from printsafe.errors import InputError
from printsafe.files.tables.dates import readings
from printsafe.files.tables.number_formats import shown
from printsafe.files.tables.spreadsheets import open_spreadsheet
from tests.documents import mutations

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
    (DAY, "[$-407]d. mmmm yyyy", "2026-03-02"),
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
    book.active.append(["Name"])
    for number, (value, code, _) in enumerate(SHOWN, 2):
        book.active.cell(number, 1, value).number_format = code
    book.save(tmp_path / "t.xlsx")
    assert [row.values["name"] for row in open_table(tmp_path / "t.xlsx").rows()] == [text for *_, text in SHOWN]


@given(st.floats() | st.datetimes(), st.text('0#?.,%;/"\\[]<=1E+-dmyhs@_* ', max_size=12))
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
    with pytest.raises(InputError, match=r"\.xls workbook"):
        open_table(path)
