"""The words, in English and French, that mark a row as a summary of other rows."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from evtlib._arrays import Booleans, Integers
from evtlib._reading import _arrow
from evtlib._reading._arrow import Cells

_TOTAL = r"(grand|sub|sous|s/)?[- ]?(totals?|totaux)|sum|somme|cumul"
_STATISTIC = (
    r"average|avg|mean|moyenne|m[eé]diane?|min|minimum|max|maximum|count|nombre|stdev"
    r"|std\.? ?dev|standard deviation|[eé]cart[- ]type"
)
_EDGE = r"[-*=_:.()# \xa0]*"
# Certain words, which are all that the cell says. Others, like 'Total loss', may well be data.
TOTAL = re.compile(rf"(?i){_EDGE}({_TOTAL})( g[eé]n[eé]rale?| global)?{_EDGE}")
STATISTIC = re.compile(rf"(?i){_EDGE}({_STATISTIC}){_EDGE}")
_ANY = rf"(?i)^{_EDGE}(({_TOTAL})([^\pL]|$)|({_STATISTIC}){_EDGE}$)|[^\pL](sub)?totals?{_EDGE}$"
_HINT = f"(?i)tota|sum|somme|cumul|{_STATISTIC}"


class Labels(NamedTuple):
    """The labelled rows, their labels, and whether each label is the first cell of its row."""

    rows: Integers
    texts: Cells
    leading: Booleans


def find(cells: dict[int, Cells], start: int) -> Labels:
    """The labels in a block of rows, whose first has the index ``start``."""
    found: list[Labels] = []
    size = len(next(iter(cells.values())))
    labelled, begun = np.zeros(size, bool), np.zeros(size, bool)
    for _, column in sorted(cells.items()):
        if _may_hold_labels(column):
            rows = np.flatnonzero(_arrow.mask(pc.match_substring_regex(column, _ANY)) & ~labelled)
            found.append(Labels(rows + start, column.take(rows), ~begun[rows]))
            labelled[rows] = True
        begun |= _arrow.filled(column)
    return joined(found)


def _may_hold_labels(column: Cells) -> bool:
    if not _arrow.is_text(column):
        return False
    raw = _arrow.content(column).tobytes()
    if not any(letter in raw for letter in b"mtvMTV"):  # every label has one of these
        return False
    whole = _arrow.strings(raw, np.array([0, len(raw)]))
    return bool(pc.match_substring_regex(whole, _HINT)[0].as_py())


def joined(parts: list[Labels]) -> Labels:
    """Several sets of labels as one, in the order of the rows."""
    parts = [Labels(np.zeros(0, np.intp), pa.array([], pa.string()), np.zeros(0, bool)), *parts]
    rows, texts, leading = zip(*parts, strict=True)
    order = np.argsort(every := np.concatenate(rows), kind="stable")
    return Labels(every[order], pa.concat_arrays(texts).take(order), np.concatenate(leading)[order])
