"""Text files: their encodings, delimiters, headers and odd rows."""

import gzip
import subprocess
import sys

import pytest

import evtlib as evt
from evtlib._reading import _files, _text

VALUES = [7, 12.5, 1500]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("7\n12.5\n1500", None),
        ("7\r12,5\r1 500\r", 1),
        ("7,0\n12,5\n1500,0\n", None),
        ("7.0\n12.5\n1,500.0\n", None),
        ("7 €\n12,50 €\n1 500 €\n", None),
        ("Montant\n7,0\n12,5\n1500,0\n", "montant"),
        ("Claims, 2019\n\nclaim amount\n7\n12,5\n1 500\n", None),
        ("Montant, EUR\n7,0\n12,5\n1500,0\n", "Montant, EUR"),
        ("Loss\nloss\n7\n12.5\n1500\n", "loss"),
        (",,\n,x,\n,7,\n,,\n,12.5,\n,1500,\n", None),
        (";;a;7\n;;b;12,5\n;;c;1500\n", 2),
        ("Claims\na,7\nb,12.5\nc,1500\n", 2),
        ("sep=:\nid:x\na:7\nb:12,5\nc:1500\n", "x"),
        ("id|x\n---|---\na|7\nb|12.5\nc|1500\n", "x"),
        ("id\tx\r\r\na b\t7\r\r\nc\t12,5\r\r\nd\t1500\r\r\n\x1a", "x"),
        ("  id     x\n   a     7\n   b  12.5\n   c  1500\n", "x"),
        ("claim id   amount paid\nA 1   7\nA 2   12,5\nA 3   1 500\n", "amount paid"),
        ("# x dead\n7 1\n12.5 0\n1500 1\n", "x"),
        ("Year,2019\nx,all\n\nid,x,dead\n1,7,0\n2,12.5,1\n3,1500,1\n", "x"),
        ("id; Coût  Réel \na;7\nb;12,5\nc;1500\n", "cout reel"),
        ("X,x\n1,7\n2,12.5\n4,1500\n", "x"),
        ("x,x\n1,7\n2,12.5\n4,1500\n", 2),
        ("id,2018,2019\na,1,7\nb,2,12.5\nc,4,1500\n", 2019),
        ("Title\n2018,2019\n1,7\n2,12.5\n4,1500\n", "2019"),
        ("2019\n7\n12.5\n1500\n", 2019),
        ("id;x\na;7\nb;12,5\nc;1500\n(1) provisional;\n", "x"),
        ("x, dead\n7,1\n12.5,0\n1500,1\n", "x"),
        ("2019\n7 €\n12.5 €+\n1500 €\n", 2019),
        ("id,2019\na,7\nid,2019\nb,12.5\nc,1500\n", 2019),
        ("```\nid,x\na\0,7\nb,12.5\0\nc,1500\n```\n", "x"),
        ("False,True\n1,7\n2,12.5\n4,1500\n", True),
        ('id,"=$x<b>{0}""\n(EUR)"\na,7\nb,12.5\nc,1500\n', '=$x<b>{0}" (EUR)'),
        ('id,x\n"a,\n9",7\n"b ""c""",12.5\n5" pipe,1500\n', "x"),
        ('id, x\na, "7"\nb, "12.5"\nc, "1,500.0"\n', "x"),
        ("id,x\na,7,\nb,12.5,\nc,1500,\n", "x"),
        ("id,x,note\na,7\nb,12.5,late\nc,1500\n", "x"),
        ("id,x,note\na,7,a;b\nb,12.5,c;1\nc,1500,d;e\n", "x"),
        ("id,x\n,(EUR)\na,7\nb,12.5\nid,x\nc,1500\n", "x"),
        ("id,x\na,7\nb,12.5\nc,1500\nSource: the office, 2019\n* provisional\n", "x"),
        ("id;x\na;7\nb;12,5\nc;1500\n;\nUnaudited;\n", "x"),
        ("x\n7\n12.5\n1500\nAll amounts are net of tax\n", None),
    ],
)
def test_the_same_three_values(read, text, name):
    reading = read(text, name)
    assert (reading.sample.values.tolist(), reading.rows, reading.dropped) == (VALUES, 3, 0)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    reading = read("n°;Coût\na;7 €\nb;12,5 €\nc;1\u00a0500 €\n".encode(encoding), "cout")
    assert (reading.sample.values.tolist(), reading.columns) == (VALUES, {"value": "Coût"})


def test_another_encoding_is_named(read, refusal):
    content = "x;Gebühr\n1;7\n".encode("cp850")
    assert "--encoding" in refusal(read, content, "Gebühr")
    assert read(content, "Gebühr", encoding="cp850").sample.values.tolist() == [7]
    assert "Row 3 is not text" in refusal(read, b"x\n1\n\xe9\n", encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        *((text, "x", "empty") for text in ("", " \n\n", "\ufeff", ",,\n,,\n", "id,x\n", "x")),
        ("id,loss\na,1\n", "los", "No column is named 'los', as given to --value"),
        ("Claims\nid,loss\na,1\n", "los", "The columns are 'id', 'loss'."),
        ("id,loss\na,1\n", None, "--value (value=...). The columns are 'id', 'loss'."),
        ("id,kind\n1,auto\n2,home\n3,auto\n", "auto", "The columns are 'id', 'kind'."),
        ("id,kind\n1,auto\n2,home\n", "kind", "No row can be used"),
        ("id,x\na,7\nb,abc\nc,1\nd,2\ne,4\nf,9\n", 2, "Row 3, column 'x'"),
        ("x,x\n1,2\n", "x", "Columns 1 and 2 are both named 'x'"),
        ("id,x\na,7\nb,1,500\nc,9\n", "x", "Row 3 has more cells"),
        ("id,x\na,7,5\nb,1,5\nc,9,5\n", "x", "Row 2 has more cells"),
        ("id,x,note\na,7,\nb,1,500,\nc,9,\n", "x", "Row 3 has more cells"),
        ("x y z\n1 7 2\n2 3\n3 9 4\n4 9 4\n", "y", "Row 3 has fewer cells"),
        ("id,x\na,7\nb,8\nc\n", "x", "Row 4, column 'x': the value is missing"),
        ("id,x\na,7\nb,8\nc,pending\n", "x", "Row 4, column 'x': 'pending'"),
        ("x\n7\n8\npending\n", None, "Row 4, column 'x': 'pending'"),
        ("x\nNA\n7\n8\n", None, "Row 2, column 'x': 'NA'"),
        ('x\n7\n""\n8\n', None, "Row 3"),
        ('sep=,\nid,x\n\n"a\nb",7\nc,?\n', "x", "Row 6, column 'x'"),
        ('x,id\n7,a\n8,"b\n9,c\n', "x", "Row 3 opens a quote"),
        ('x,id\n7,a\n8,"\n9,"\n5,d\n', "x", "Row 3 opens a quote"),
        ('x,id\n7,a\n8,"b\n9,"c\n5,d\n', "x", "Row 3 has a quote"),
        ("x,y\n1,2\ny,x\n3,4\n", "x", "Row 3 is a second header"),
        ("12,1\n15,0\n9,1\n", None, "one number or two"),
        ("12,5\n15,3\n9,2\n", 1, "one number or two"),
        ("Montant, EUR\n12,5\n15,3\n", "montant", "one number or two"),
        ("1,234\n12,500\n", None, "--decimal"),
        ("2019\n7.5\n12.5\n", None, "--header-row 0 (header_row=0)"),
        ("lag,1,2,3\na,7,8,9\nb,5,6,7\n", 2, "--header-row 1 (header_row=1)"),
    ],
)
def test_refusals(read, refusal, text, name, words):
    assert words in refusal(read, text, name)


def test_a_value_equal_to_the_only_header_is_noted(read):
    reading = read("2019\n7\n2019\n9\n", 2019)
    assert reading.sample.values.tolist() == [7, 9, 2019]
    assert "Kept row 3 as data, though 2019 is also the header." in reading.notes


def test_options_settle_what_is_refused(read):
    def values(*arguments, **options):
        return read(*arguments, **options).sample.values.tolist()

    assert values("12,1\n15,0\n", 1, delimiter=",") == [12, 15]
    assert values("12,1\n15,0\n", 1, observed=2) == [12, 15]
    assert values("12,1\n15,0\n", delimiter=";") == [12.1, 15]
    assert values("12,1\n15,0\n", decimal=",") == [12.1, 15]
    assert values("12 100\n15 200\n", 2, delimiter="space") == [100, 200]
    assert values("2019\n7.5\n", header_row=1) == [7.5]
    assert values("2019\n7.5\n", header_row=0) == [7.5, 2019]
    assert values("1\n" * 400 + "x\n7\n", header_row=401) == [7]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"decimal": ";"}, "--decimal"),
        ({"delimiter": "ab"}, "--delimiter"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"encoding": "utf-16"}, "--encoding"),
        ({"header_row": -1}, "--header-row"),
        ({"header_row": 9}, "--header-row"),
        ({"sheet": "a"}, "--sheet"),
        ({"flag": 1}, "--observed"),
        ({"observed": "y", "censored": "y"}, "not both"),
        ({"observed": "x"}, "cannot be both"),
    ],
)
def test_bad_options(read, refusal, options, words):
    assert words in refusal(read, "x,y\n1,0\n", "x", **options)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(500), "old .xls"),
        (gzip.compress(b"X\n\0\0\0\3\0\4\2\2"), "R's own format"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3\0\4\2\2"), "R's own format"),
        (b"$FL2@(#) IBM SPSS", "SPSS"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"CDF\1\0", "NetCDF"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"\x93NUMPY\1", "NumPy"),
        (b"\x80\4\x95", "pickle"),
        (b"ARROW1\0\0", "Feather"),
        (b"HEADER RECORD*******LIBV8   ", "V8"),
        (b"HEADER RECORD*******LIBRARY ", "damaged SAS"),
        (b"<stata_dta><header>", "damaged Stata"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b'[{"x": 1}]', "JSON"),
        (bytes(range(256)), "not text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1\x15 cut short", "damaged"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_other_formats(read, refusal, content, words):
    assert words in refusal(read, content, "x")


def test_what_is_no_file(tmp_path, refusal):
    assert "is a folder" in refusal(evt.read_sample, tmp_path)
    assert "There is no file" in refusal(evt.read_sample, tmp_path / "absent.csv")
    assert "Sample(values)" in refusal(evt.read_sample, [1, 2])


def test_limits(read, refusal, tmp_path, monkeypatch):
    with (file := tmp_path / "sparse.csv").open("wb") as stream:
        stream.truncate(_files.MAX_BYTES + 10**6)
    assert "the limit is 4,000 MB" in refusal(evt.read_sample, file)
    assert "A line has more" in refusal(read, "1 " * 3_000_000)
    monkeypatch.setattr(_files, "MAX_ROWS", 2)
    assert "more than 2 rows" in refusal(read, "x\n1\n2\n4\n")


def test_rows_keep_their_numbers_across_blocks(read, refusal, monkeypatch):
    monkeypatch.setattr(_text, "BLOCK", 97)
    rows = (f'{i}.5,"a\nb"\n' if i % 50 == 0 else f'{i}.5,"c"\n' for i in range(1000))
    text = "x,id\n" + "".join(rows) + "\n?,d\n1,e\n"
    assert refusal(read, text, "x").startswith("Row 1023,")
    assert read(text, "x", drop_invalid=True).sample.values.sum() == 500_001


def test_a_reading_gives_an_account_of_itself(read):
    text = "Sinistres\nid;Coût;Clos\na;1 200,5 €;oui\nb;?;oui\nc;30 €;non\nTotal;1 230,5 €;\n"
    assert repr(read(text, "cout", observed="clos", drop_invalid=True)).splitlines() == [
        "Sample of 2 values, 1 right-censored",
        "  value     'Coût'",
        "  observed  'Clos'",
        "  rows      3, of which 1 dropped",
        "The file is text, with semicolons between the cells.",
        "The encoding is UTF-8.",
        "Skipped row 1 above the table, starting with 'Sinistres'.",
        "The header is row 2.",
        "The decimal mark is a comma, as '1 200,5 €' in row 3 shows.",
        "Thousands are separated by spaces.",
        "The amounts are marked '€'.",
        "Left out row 6 as a total: '1 230,5 €' ('Total') is the sum of other rows.",
        "In column 'Clos', 'oui' means observed and 'non' means censored.",
        "Dropped 1 of 3 rows as invalid: row 4. Row 4, column 'Coût': '?' is a missing value.",
    ]


def test_importing_the_library_loads_no_reader():
    code = "import sys, evtlib; print({'pyarrow', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
