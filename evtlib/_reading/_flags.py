"""A column that says yes or no."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from evtlib._arrays import Booleans
from evtlib._errors import InputError
from evtlib._reading import _arrow
from evtlib._reading._faults import Fault, in_cell
from evtlib._reading._request import Request
from evtlib._reading._table import Table
from evtlib._reading._words import MISSING, fold, listed, option, quoted

_MEANINGS = dict.fromkeys(("1", "true", "t", "yes", "y", "oui", "o", "vrai", "v"), True) | (
    dict.fromkeys(("0", "false", "f", "no", "n", "non", "faux"), False)
)
_MOST_CODES = 1000


def _code(cell: object) -> str:
    """One spelling for a code, or '' for a missing one: 1, 1.0 and 1,00 are the same."""
    code = "" if cell is None else fold(str(cell))
    if re.fullmatch(r"[-+']?\d+([.,]\d*)?(e[-+]?\d+)?", code, re.ASCII):
        return f"{float(code.lstrip(chr(39)).replace(',', '.')) + 0.0:.15g}"
    return "" if code in MISSING else code


def _distinct(
    table: Table, role: str, data: Booleans
) -> tuple[list[object], NDArray[np.uint16], list[int]]:
    """The different cells among the data, which one each row has, and how many rows have each."""
    places: dict[object, int] = {}
    indices, tally = np.zeros(data.size, np.uint16), np.zeros(_MOST_CODES, np.intp)
    for rows, chunk in _arrow.pieces(table.columns[role]):
        cells, local = _arrow.encoded(chunk)
        counts = np.bincount(local[data[rows]], minlength=len(cells))
        used = np.flatnonzero(counts)[:_MOST_CODES]
        where = np.zeros(len(cells), np.uint16)
        where[used] = [places.setdefault(cells[i], len(places)) for i in used]
        if len(places) >= _MOST_CODES:
            raise InputError(
                f"Column {quoted(table.name(role))} has too many different values to hold "
                f"censoring indicators. Name another with {option(role, ...)}."
            )
        indices[rows] = where[local]
        tally[where[used]] += counts[used]
    return list(places) or [None], indices, tally[: len(places) or 1].tolist()


def parse(
    table: Table, role: str, request: Request, data: Booleans, notes: list[str]
) -> tuple[Booleans, list[Fault]]:
    """Which rows say yes, and which say neither yes nor no.

    A stray code is a fault of its row. A common one is a fault of the column, since dropping its
    rows would remove one kind of outcome and bias everything.
    """
    column = f"Column {quoted(table.name(role))}"
    cells, indices, tally = _distinct(table, role, data)
    flag = request.flag and [_code(each) for each in request.flag]
    unknown = {_code(each) for each in request.missing or ()} - {*_MEANINGS, *(flag or ())}
    codes = ["" if (code := _code(cell)) in unknown else code for cell in cells]
    counts: Counter[str] = Counter()
    spelt: dict[str, str] = {}
    for cell, code, count in zip(cells, codes, tally, strict=True):
        if count:
            counts[code] += count
            spelt.setdefault(code, cell if isinstance(cell, str) else code)
    gaps = counts.pop("", 0)
    found = listed((spelt[code] for code, _ in counts.most_common()), 8) or "nothing"
    meanings = _given(flag, counts) if flag else _MEANINGS
    if flag and not counts.keys() >= set(flag):
        absent = next(each for each in request.flag or () if _code(each) not in counts)
        raise InputError(
            f"{column} never holds {quoted(absent)}, as given to {option('flag', ...)}. "
            f"It holds {found}."
        )
    meaning = "observed" if role == "observed" else "censored"
    sides = {meanings[code] for code in counts if code in meanings}
    strays = sum(count for code, count in counts.items() if code not in meanings)
    rare = max(1, 0.05 * counts.total())
    known = np.array([code in meanings for code in codes])[indices]
    if flag is None:
        remedy = f"Name the code that means {meaning} with {option('flag', ...)}"
        why = "is not an indicator like 0/1, true/false or yes/no"
    else:
        remedy, why = _several(role), "is a third code"
    blank = np.array([not code for code in codes])[indices]
    gap = in_cell(table, role, blank, "is a missing value", dropping="advised")
    fault = in_cell(table, role, ~known & ~blank, why)
    # Unless both answers are commoner than the strays, one of those may be the true 'no'.
    least = min(sum(n for c, n in counts.items() if meanings.get(c) is s) for s in (True, False))
    unsure = strays >= least if flag is not None else least == 0 and counts.total() < 20
    if strays > rare or (strays and unsure):
        first = int((fault.rows & data).argmax())
        raise InputError(f"{fault.describe(first)} It holds {found}. {remedy}.")
    if gaps > rare and len(sides) == 1:
        raise InputError(
            f"{gap.describe(int((blank & data).argmax()))} The column holds only {found} and "
            f"{gaps:,} gaps. If a gap means the opposite, write that in."
        )
    if flag or (len(counts) == 2 and len(sides) == 1):
        fault = fault._replace(remedy=remedy)
    said = {side: [spelt[c] for c in counts if meanings.get(c) is side] for side in (True, False)}
    opposite = "censored" if role == "observed" else "observed"
    parts = [
        f"{listed(said[side])} means {word}"
        for side, word in ((True, meaning), (False, opposite))
        if said[side]
    ]
    notes.append(f"In column {quoted(table.name(role))}, {' and '.join(parts)}.")
    return np.array([meanings.get(code, False) for code in codes])[indices], [fault, gap]


def _several(role: str) -> str:
    other = "censored" if role == "observed" else "observed"
    return (
        f"Repeat {option('flag', ...)} for each code that means {role}; or name the column with "
        f"{option(other, ...)}, and repeat it for each that means {other}"
    )


def _given(flag: list[str], counts: Counter[str]) -> dict[str, bool]:
    """These codes mean yes. The others mean no, unless a third may be a slip or a gap like 9."""
    others = [code for code, _ in counts.most_common() if code not in flag]
    if len(flag) == 1 and (kinds := {code for code in counts if code in set("012345678")}) >= {
        *flag,
        *others[:1],
    }:
        others = [code for code in others if code in kinds]
    elif (
        len(flag) == 1 and flag[0] in _MEANINGS and {True, False} <= set(map(_MEANINGS.get, counts))
    ):
        return {code: side == _MEANINGS[flag[0]] for code, side in _MEANINGS.items()}
    elif len(flag) == 1:
        others = others[:1]
    return dict.fromkeys(flag, True) | dict.fromkeys(others, False)
