import csv

from printsafe.files.tables.csv_export import csv_line, write_csv


def test_formulas_become_text_and_numbers_stay_numbers():
    (cells,) = csv.reader([csv_line(["=1+1", " +1", "-x", "@a", "\tb", -0.5, None, 'a,"b"', "<script>"])])
    assert cells == ["'=1+1", "' +1", "'-x", "'@a", "'\tb", "-0.5", "", 'a,"b"', "<script>"]


def test_only_a_table_that_needs_it_has_a_byte_order_mark(tmp_path):
    write_csv(tmp_path / "plain.csv", ["a"], [["x\ny"]])
    write_csv(tmp_path / "accents.csv", ["a"], [["é"]])
    assert (tmp_path / "plain.csv").read_bytes() == b'a\r\n"x\ny"\r\n'
    assert (tmp_path / "accents.csv").read_bytes() == "a\r\né\r\n".encode("utf-8-sig")
