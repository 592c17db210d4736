import pytest

from printsafe.errors import InputError
from printsafe.files.tables import spreadsheets
from tests.documents import mutations

TABLE = 'name,photo,serial no\n"Müller, Zoë",a.png,007\nO\'Neil,b.png,\n'
ROWS = [
    {"name": "Müller, Zoë", "photo": "a.png", "serial no": "007"},
    {"name": "O'Neil", "photo": "b.png", "serial no": ""},
]


@pytest.fixture
def read(tmp_path):
    def run(data, encoding=None):
        (tmp_path / "t.csv").write_bytes(data.encode() if isinstance(data, str) else data)
        table = spreadsheets.open_spreadsheet(
            tmp_path / "t.csv", expected={"name", "photo"}.__contains__, encoding=encoding
        )
        return [row.fault or row.values for row in table.rows()], table.warnings

    return run


def separated(separator):
    return TABLE.replace(", ", "~").replace(",", separator).replace("~", ", ")


@pytest.mark.parametrize(
    "data",
    [
        *(TABLE.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *map(separated, ";\t|"),
        *(TABLE.replace("\n", ending) for ending in ("\r\n", "\r", ",,\n", "\n\n,,\n")),
        "sep=;\n" + separated(";"),
        'Class of 2031, spring, all rooms, final\n"Draft" list\nName,Welding\n\n' + TABLE,
        TABLE.replace("name,photo,serial no", " NAME , Photo,Serial_No"),
        TABLE.replace("007", '"=""007"""').replace("b.png,", " b.png "),
        TABLE.replace("O'Neil", "\ufeffname,photo,serial no\nO'Neil"),
    ],
)
def test_every_way_of_saving_gives_the_same_rows(read, data):
    assert read(data) == (ROWS, ())


def test_a_western_code_page_is_read_with_a_warning(read):
    rows, (warning,) = read(TABLE.encode("cp1252"))
    assert rows == ROWS
    assert "Müller" in warning and "--encoding" in warning


@pytest.mark.parametrize(
    ("name", "encoding"), [("Иванов", "cp1251"), ("Wałęsa", "cp1250"), ("Müller", "mac-roman"), ("山田太郎", "cp932")]
)
def test_another_code_page_must_be_named(read, name, encoding):
    data = f"name,photo\n{name},a.png\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read(data)
    assert read(data, encoding)[0][0]["name"] == name


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04", "workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "save the"),
        ("name,Name,photo\n", "two columns"),
        ('name,photo\nAnn,a.png\n"Bo,b.png\nCy,c.png\n', "line 3: not valid CSV"),
        ("name,photo\n" + "x" * 2_000_000, "line 2"),
        (TABLE.encode("utf-16")[:-1], "not text"),
    ],
    ids=range(7),
)
def test_a_table_that_cannot_be_trusted_is_refused(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_a_row_with_too_many_values_is_at_fault(read):
    assert read("name,photo\nDoe, Jane,a.png\n")[0][0].startswith("3 values under 2 headings")


def test_rows_are_limited(read, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MAX_ROWS", 1)
    with pytest.raises(InputError, match="over 1 rows"):
        read(TABLE)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_damaged_table_is_read_or_refused_in_one_line(read, encoding):
    for data in mutations(TABLE.encode(encoding), 300):
        try:
            assert all(isinstance(value, str) for row in read(data)[0] for value in row)
        except InputError as error:
            assert "\n" not in str(error)
