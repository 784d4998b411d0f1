"""From a file to a sample, step by step."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pyarrow as pa

from evtlib._arrays import Flags, Floats
from evtlib._errors import InputError
from evtlib._reading import _files, _flags, _margins, _numbers, _totals, _words
from evtlib._reading._faults import Fault, in_cell, usable
from evtlib._reading._grammar import CURRENCY, currency, diagnosis
from evtlib._reading._request import Request
from evtlib._reading._result import Reading
from evtlib._reading._table import Table
from evtlib._reading._words import option, quoted
from evtlib._sample import Sample

# For each format, its reader and the options that mean nothing to it.
_FORMATS = {
    "text": ("_text", ["sheet"]),
    "xlsx": ("_workbook", ["delimiter", "encoding"]),
    "parquet": ("_parquet", ["sheet", "delimiter", "encoding", "header_row"]),
}


def read(file: Path, request: Request, drop_invalid: bool) -> Reading:
    """The reading of a file."""
    notes: list[str] = []
    table = _table(file, request, notes)
    columns = {role: table.name(role) for role in table.columns}
    rows, values, censored, limits = _contents(table, request, drop_invalid, notes)
    del table  # its text is larger than the sample, which is about to be sorted
    pa.default_memory_pool().release_unused()
    sample = Sample(values, censored=censored, truncated_at=limits)
    return Reading(sample, columns, rows, rows - sample.n, tuple(dict.fromkeys(notes)))


def _table(file: Path, request: Request, notes: list[str]) -> Table:
    try:
        kind = _files.kind(file)
        module, unused = _FORMATS[kind]
        for keyword in unused:
            if getattr(request, keyword) is not None:
                raise InputError(
                    f"{quoted(file.name)} is {kind}, to which {option(keyword, ...)} does not "
                    "apply. Leave it out."
                )
        table: Table = import_module(f"evtlib._reading.{module}").read(file, request, notes)
    except OSError as error:
        raise InputError(
            f"{quoted(file.name)} cannot be read: {error.strerror}. Check its name and "
            "permissions, and close any program that has it open."
        ) from None
    return table


def _contents(
    table: Table, request: Request, drop: bool, notes: list[str]
) -> tuple[int, Floats, Flags | None, Floats | None]:
    """The number of rows of data, and the values, flags and limits of those that can be used."""
    data = ~_margins.footnotes(table, notes)
    numbers = _numbers.parse(table, request.decimal, ~data | table.ragged, notes)
    values, limits = numbers.values["value"], numbers.values.get("truncated_at")
    data &= ~_margins.headings(table, data & np.isnan(values), notes)
    totals, doubts = _totals.find(table, values, data, notes)
    if not (data := data & ~totals).any():
        raise InputError("The table is empty: no row under its header holds data. Check the file.")

    def why(text: str) -> str:
        return diagnosis(text, numbers.mark)

    faults = [_ragged(table), doubts, in_cell(table, "value", ~np.isfinite(values), why)]
    censored = numbers.plus if (numbers.plus & data).any() else None
    if censored is not None:
        example = quoted(table.text("value", int((censored & data).argmax())))
        notes.append(f"A value with a plus after it, like {example}, is censored.")
    for role in table.columns.keys() & {"observed", "censored"}:
        yes, fault = _flags.parse(table, role, request.flag, data & ~table.ragged, notes)
        censored = yes if role == "censored" else ~yes
        clash = f"is censored, but column {quoted(table.name(role))} says that it is observed"
        faults += [fault, in_cell(table, "value", numbers.plus & ~censored, clash)]
    if limits is not None:
        above = f"is above its limit in column {quoted(table.name('truncated_at'))}"
        remedy = "Check that the columns share a unit and are not swapped"
        faults += [
            in_cell(table, "truncated_at", np.isnan(limits), why),
            in_cell(table, "value", values > limits, above, remedy),
        ]
    keep = usable(table, data, faults, drop, notes)
    if limits is not None and censored is not None and (both := censored & keep).any():
        raise InputError(
            f"Row {table.numbers[both.argmax()]} is censored, and no estimator here takes both "
            f"censoring and truncation. Leave out {option('truncated_at', ...)} or the censoring."
        )
    _remark(table, values, keep, notes)
    rows = slice(None) if keep.all() else keep
    return (
        int(np.count_nonzero(data)),
        values[rows],
        None if censored is None else censored[rows],
        None if limits is None else limits[rows],
    )


def _ragged(table: Table) -> Fault:
    other = "the header" if table.layout.header else "the other rows"
    return Fault(
        table.ragged,
        lambda i: (
            f"Row {table.numbers[i]} has {'fewer' if table.short[i] else 'more'} cells than "
            f"{other}, so column {quoted(table.name('value'))} cannot be told."
        ),
        "Give each row one cell for each column, with quotes around any that holds the delimiter",
    )


def _remark(table: Table, values: Floats, keep: Flags, notes: list[str]) -> None:
    """Note what is legal in the rows that are kept, but may be a mistake."""
    if (steps := np.flatnonzero(table.gaps)).size:
        steps = steps[steps < keep.size - 1 - keep[::-1].argmax()]
    if steps.size:
        notes.append(
            f"Skipped empty rows inside the table, after {_words.rows(table.numbers[steps])}."
        )
    for i in table.layout.keys:
        cells = {row.cell(i) for row in table.layout.body + table.foot} - {""}
        if all(map(CURRENCY.fullmatch, cells)) and len(set(map(currency, cells))) > 1:
            notes.append(
                f"Another column names several currencies: {_words.listed(sorted(cells), 5)}. "
                "Nothing was converted, so check that the amounts are in one."
            )
    if (short := table.short & keep).any():
        notes.append(
            f"There are fewer cells than columns in {_words.rows(table.numbers[short])}. "
            "The last columns were taken to be the empty ones."
        )
    if (negative := (values < 0) & keep).any():
        first = int(negative.argmax())
        notes.append(
            f"Negative values were kept: {negative.sum():,} in all, like "
            f"{quoted(table.text('value', first))} in row {table.numbers[first]}."
        )
