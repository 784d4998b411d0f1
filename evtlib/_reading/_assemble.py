"""From a file to a sample, step by step."""

from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import numpy as np
import pyarrow as pa

from evtlib._arrays import Booleans, Floats
from evtlib._data import Sample
from evtlib._errors import InputError, warn
from evtlib._reading import _archives, _codes, _files, _flags, _margins, _numbers, _totals, _words
from evtlib._reading._faults import Fault, in_cell, unreadable, usable
from evtlib._reading._grammar import CURRENCY, currency
from evtlib._reading._request import Request
from evtlib._reading._result import Reading
from evtlib._reading._table import Table
from evtlib._reading._words import option, quoted

# For each format, its reader and the options that mean nothing to it.
_OF_LAYOUT = ["sheet", "delimiter", "encoding", "header_row"]
_FORMATS = {
    "text": ("_text", ["sheet"]),
    "xlsx": ("_workbook", ["delimiter", "encoding"]),
    "parquet": ("_parquet", _OF_LAYOUT),
    "Stata": ("_stata_sas", _OF_LAYOUT),
    "SAS": ("_stata_sas", _OF_LAYOUT),
    "SAS transport": ("_stata_sas", _OF_LAYOUT),
}


def read(file: Path, request: Request, drop_invalid: bool) -> Reading:
    """The reading of a file."""
    notes: list[str] = []
    table = _table(file, request, notes)
    columns, unused = {role: table.name(role) for role in table.columns}, table.layout.unused
    rows, values, censored, limits = _contents(table, request, drop_invalid, notes)
    del table  # its text is larger than the sample, which is about to be sorted
    pa.default_memory_pool().release_unused()
    sample = Sample(values, censored=censored, truncated_at=limits)
    suspicions = []
    if request.missing != ():
        suspicions = _codes.suspected(sample.values, quoted(columns["value"]))
    for message in suspicions:
        warn(message)
    said = tuple(dict.fromkeys(notes + suspicions))
    return Reading(sample, columns, rows, rows - sample.n, said, unused, tuple(suspicions))


def _table(file: Path, request: Request, notes: list[str]) -> Table:
    try:
        with ExitStack() as stack:
            if (kind := _files.kind(source := file)) in _archives.KINDS:
                source, request = _archives.unpack(file, kind, request, notes, stack)
                kind = _files.kind(source)
            if kind in _archives.KINDS:
                raise InputError(f"{quoted(file.name)} is packed twice over. Unpack it first.")
            module, unused = _FORMATS[kind]
            for keyword in unused:
                if getattr(request, keyword) is not None:
                    raise InputError(
                        f"{quoted(file.name)} is {kind}, to which {option(keyword, ...)} does not "
                        "apply. Leave it out."
                    )
            table: Table = import_module(f"evtlib._reading.{module}").read(source, request, notes)
    except OSError as error:
        raise InputError(
            f"{quoted(file.name)} cannot be read: {error.strerror}. Check its name and "
            "permissions, and close any program that has it open."
        ) from None
    return table


def _contents(
    table: Table, request: Request, drop: bool, notes: list[str]
) -> tuple[int, Floats, Booleans | None, Floats | None]:
    """The number of rows of data, and the values, flags and limits of those that can be used."""
    data = ~_margins.footnotes(table, notes)
    _require_agreement(table, data)
    numbers = _numbers.parse(table, request.decimal, ~data | table.ragged, notes)
    values, limits = numbers.values["value"], numbers.values.get("truncated_at")
    data &= ~_margins.headings(table, data & np.isnan(values), notes)
    faults = _ragged(table)
    for role, column in numbers.values.items():
        coded = _codes.declared(table, role, column, request.missing or ())
        if coded.any():
            column[coded] = np.nan
            faults.append(in_cell(table, role, coded, "is a missing value", dropping="advised"))
    totals, doubts = _totals.find(table, values, data, notes)
    if not (data := data & ~totals).any():
        raise InputError("The table is empty: no row under its header holds data. Check the file.")
    faults += [
        doubts,
        *unreadable(table, "value", data & ~np.isfinite(values), values, numbers.mark),
    ]
    censored = numbers.plus if (numbers.plus & data).any() else None
    if censored is not None:
        example = quoted(table.text("value", int((censored & data).argmax())))
        notes.append(f"A value with a plus after it, like {example}, is censored.")
    for role in table.columns.keys() & {"observed", "censored"}:
        yes, strays = _flags.parse(table, role, request, data & ~table.ragged, notes)
        censored = yes if role == "censored" else ~yes
        clash = f"is censored, but column {quoted(table.name(role))} says that it is observed"
        faults += [*strays, in_cell(table, "value", numbers.plus & ~censored, clash)]
    if limits is not None:
        above = f"is above its truncation bound in column {quoted(table.name('truncated_at'))}"
        remedy = "Check that the columns share a unit and are not swapped"
        faults += [
            *unreadable(table, "truncated_at", data & np.isnan(limits), limits, numbers.mark),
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


def _require_agreement(table: Table, data: Booleans) -> None:
    """If most rows do not fit the header, the few that seem to may only do so by chance."""
    misfits = data & table.ragged
    if table.layout.header and table.short[data].all():
        misfits = data
    if 2 * np.count_nonzero(misfits) > np.count_nonzero(data) + 1 or (misfits == data).all():
        first = int(misfits.argmax())
        fault = _ragged(table)[0 if table.cut[first] else 1]
        remedy = fault.remedy
        if table.layout.header and not table.short[first]:
            remedy += ". If the rows start with their names, add a name for those to the header"
        raise InputError(f"{fault.describe(first)} So it is with most rows. {remedy}.")


def _ragged(table: Table) -> list[Fault]:
    other = "the header" if table.layout.header else "the other rows"

    def describe(i: int) -> str:
        return (
            f"Row {table.numbers[i]} has {'fewer' if table.short[i] else 'more'} cells than "
            f"{other}, so column {quoted(table.name('value'))} cannot be told."
        )

    remedy = (
        "Give each row one cell for each column, with quotes around any that holds the delimiter"
    )
    return [Fault(table.cut, describe, remedy, "refused"), Fault(table.ragged, describe, remedy)]


def _remark(table: Table, values: Floats, keep: Booleans, notes: list[str]) -> None:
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
