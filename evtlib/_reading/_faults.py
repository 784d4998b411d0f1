"""Rows that cannot be used: refused with their place, or dropped and counted."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evtlib._arrays import Flags
from evtlib._errors import InputError
from evtlib._reading import _words
from evtlib._reading._table import Table


class Fault(NamedTuple):
    """The rows with one kind of fault, and what to say about one of them."""

    rows: Flags
    describe: Callable[[int], str]
    remedy: str = "Correct it"


def in_cell(
    table: Table,
    role: str,
    rows: Flags,
    why: str | Callable[[str], str],
    remedy: str = "Correct it",
) -> Fault:
    """A fault in the cells of one column."""

    def describe(index: int) -> str:
        text = table.text(role, index)
        reason = why if isinstance(why, str) else why(text)
        what = f"{_words.quoted(text)} {reason}" if text else "the value is missing"
        return f"{table.place(role, index)}: {what}."

    return Fault(rows, describe, remedy)


def usable(table: Table, data: Flags, faults: list[Fault], drop: bool, notes: list[str]) -> Flags:
    """The rows of data without a fault."""
    bad = np.zeros_like(data)
    for fault in faults:
        bad |= fault.rows
    bad &= data
    if not (count := int(np.count_nonzero(bad))):
        return data
    first = int(bad.argmax())
    fault = next(fault for fault in faults if fault.rows[first])
    if count == data.sum():
        remedy = "Check the names of the columns" if fault.remedy == "Correct it" else fault.remedy
        raise InputError(f"{fault.describe(first)} No row can be used. {remedy}.")
    if not drop:
        more = f" In all, {count:,} rows cannot be used." * (count > 1)
        raise InputError(
            f"{fault.describe(first)}{more} {fault.remedy}, or leave such rows out with "
            f"{_words.option('drop_invalid')}."
        )
    notes.append(
        f"Dropped {count:,} of {data.sum():,} rows as invalid: {_words.rows(table.numbers[bad])}. "
        + fault.describe(first)
    )
    return data & ~bad
