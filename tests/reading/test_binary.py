"""Workbooks and Parquet files."""

import datetime
import zipfile
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import evtlib as evt
from evtlib._reading import _files

ROWS = [["id", "x"], ["a", 7], ["b", 1.234]]


def values(*arguments, **options):
    return evt.read_sample(*arguments, **options).sample.values.tolist()


def rewritten(file, old, new):
    """The workbook with a change to its XML, for what openpyxl does not write."""
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
    return file


def test_a_table_away_from_the_first_cell(workbook):
    rows = [["Claims"], [], [None, None, 2019, None, True], [None, None, 1.234, None, False], []]
    file = workbook([*rows, [None, None, "1.500,5", None, "oui"], [None, "Total", 1501.734]])
    reading = evt.read_sample(file, 2019, observed=True)
    assert reading.sample.values.tolist() == [1.234, 1500.5]
    assert reading.sample.observed.tolist() == [False, True]
    assert reading.columns == {"value": "2019", "observed": "True"}


def test_the_decimal_mark_concerns_only_text(workbook, refusal):
    assert values(workbook(ROWS), "x", decimal=",") == [1.234, 7]
    assert "two ways" in refusal(values, workbook([*ROWS, ["c", "1.500"]]), "x")


@pytest.mark.parametrize(
    ("cell", "why"),
    [
        ("=A2*2", "formula with no saved result"),
        ("#DIV/0!", "spreadsheet error"),
        (datetime.date(2020, 1, 2), "a date"),
        (True, "not a number"),
    ],
)
def test_cells_that_are_no_numbers(workbook, refusal, cell, why):
    message = refusal(values, workbook([[], ["x"], [7], [cell], [9]]))
    assert message.startswith("Row 4, column 'x'")
    assert why in message


def test_formulas(workbook, refusal):
    assert values(workbook([*ROWS, [None, "=SUM(B2:B3)"]]), "x") == [1.234, 7]
    rows = [*ROWS, ["c", "=B2*2"]]
    assert values(rewritten(workbook(rows), b"<v />", b"<v>14</v>"), "x") == [1.234, 7, 14]
    assert "formula" in refusal(values, rewritten(workbook(rows), b"<v />", b"<v>0</v>"), "x")


def test_the_declared_size_of_a_sheet_is_not_believed(workbook):
    assert values(rewritten(workbook(ROWS), b'ref="A1:B3"', b'ref="A1:B2"'), "x") == [1.234, 7]


def test_currencies_in_number_formats(workbook, refusal):
    def formats(first, second):
        def edit(book):
            book["Sheet"]["B2"].number_format, book["Sheet"]["B3"].number_format = first, second

        return workbook(ROWS, edit)

    reading = evt.read_sample(formats('#,##0 "€"', "#,##0 [$€-40C]"), "x")
    assert "The amounts are marked '€'." in reading.notes
    assert "mix currencies" in refusal(values, formats('"$"0', "[$€-40C]0"), "x")


def test_sheets(workbook, refusal):
    other = [["x"], [3]]
    assert values(workbook(Notes=[["x"], ["The claim"]], Empty=[], Data=ROWS), "x") == [1.234, 7]
    file = workbook(Données=ROWS, Old=other)
    assert "'Données', 'Old'. Name one with --sheet" in refusal(values, file, "x")
    assert "The sheets are 'Données', 'Old'" in refusal(values, file, "x", sheet="new")
    assert values(file, "x", sheet="donnees") == [1.234, 7]
    assert values(file, "x", sheet=2) == [3]
    assert "empty" in refusal(values, workbook([]))


def test_what_is_hidden(workbook):
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["New"].row_dimensions[2].hidden = True

    file = workbook(edit=hide, New=ROWS, Old=[["x"], [3]])
    reading = evt.read_sample(file, "x")
    assert reading.sample.values.tolist() == [1.234, 7]
    assert "Other sheets were not read: 'Old'." in reading.notes
    assert any("Hidden rows are read" in note for note in reading.notes)
    assert values(file, "x", sheet="Old") == [3]


def test_workbooks_that_are_refused(workbook, refusal, monkeypatch):
    entity = b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'
    assert "damaged" in refusal(values, rewritten(workbook(ROWS), b"<worksheet", entity), "x")
    far = rewritten(workbook(ROWS), b'<row r="3"', b'<row r="999999999"')
    assert "past row" in refusal(values, far, "x")
    monkeypatch.setattr(_files, "MAX_WORKBOOK_BYTES", 1000)
    assert "Unpacked" in refusal(values, workbook(ROWS), "x")


@pytest.fixture
def parquet(tmp_path):
    def save(**columns):
        pq.write_table(pa.table(columns), tmp_path / "data.parquet")
        return tmp_path / "data.parquet"

    return save


@pytest.mark.parametrize(
    "column",
    [
        [7.0, 1.1],
        [Decimal("7"), Decimal("1.10")],
        ["7", " 1,1 "],
        pa.array(["7", "1.1"], pa.large_string()).dictionary_encode(),
    ],
)
@pytest.mark.parametrize("flags", [[True, False], [1, 0], [1.0, 0.0], ["oui", "non"]])
def test_parquet_types(parquet, column, flags):
    sample = evt.read_sample(parquet(x=column, dead=flags), "X", observed="dead").sample
    assert (sample.values.tolist(), sample.observed.tolist()) == ([1.1, 7], [False, True])


def test_parquet_rows(parquet, refusal, tmp_path):
    assert values(parquet(id=["a", None, "Total"], x=[1, 2, 3]), "x") == [1, 2]
    assert "Row 2, column 'x': the value is missing" in refusal(values, parquet(x=[1, None]))
    assert "Row 2, column 'y'" in refusal(values, parquet(x=[1, 2], y=[1, None]), "x", observed="y")
    assert "duration" in refusal(values, parquet(x=[datetime.timedelta(1)]))
    assert "empty" in refusal(values, parquet(x=[]))
    pd.DataFrame({"x": [3, 5, 4]}, index=[4, 2, 9]).to_parquet(tmp_path / "indexed")
    assert values(tmp_path / "indexed") == [3, 4, 5]
