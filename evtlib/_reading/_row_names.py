"""The row names of R and the index of pandas: a first column that the header does not name."""

import re
from collections import Counter

from evtlib._reading._grammar import is_number
from evtlib._reading._layout import Row

# A column with such a name counts the rows itself, so the cell too many is some other one.
_COUNTER = re.compile(
    r"(?i)(.*[\W_])?(id|n[or°]?|num(ber)?|obs|index|row|rank|case|claim|day|week)"
)


def with_row_names(head: list[Row], sign: str) -> list[Row]:
    """The same rows. If they have row names, the header is marked and has a cell above those."""
    widths = Counter(len(row.cells) for row in head if any(map(is_number, row.cells)))
    if (width := max(widths, key=lambda each: (widths[each], each), default=0)) < 2:
        return head
    top, *below = rows = [row for row in head if len(row.cells) == width]
    at = head.index(top)
    if not top.cells[0] and all(top.cells[1:]) and below and _counts(below, 0):
        header = top
    elif at and len(head[at - 1].cells) == width - 1 and _are_names(head[at - 1], rows, sign):
        at -= 1
        header = head[at]._replace(cells=["", *head[at].cells])
    else:
        return head
    return [*head[:at], header._replace(over_row_names=True), *head[at + 1 :]]


def _counts(rows: list[Row], column: int) -> bool:
    cells = [row.cells[column] for row in rows]
    return any(cells == [str(first + i) for i in range(len(rows))] for first in (0, 1))


def _are_names(header: Row, rows: list[Row], sign: str) -> bool:
    """Whether the header lacks its first cell, and nothing else explains one too many."""
    if not all(header.cells) or not any(map(is_number, rows[0].cells)):
        return False
    if not any(row.cells[-1] for row in rows) and not header.is_quoted:
        return False  # each line just ends in a delimiter
    names = [row.cells[0] for row in rows]
    quoted = header.is_quoted and all(row.is_quoted for row in rows)
    quoted = quoted and len(set(names)) == len(names) and not _all_quoted(rows)
    if quoted and all(map(str.isdecimal, names)):
        return True
    cuts = [i for i in range(len(header.cells)) if _one_number(rows, i, sign)]
    if quoted:
        return sign != "," or not cuts
    if _COUNTER.fullmatch(header.cells[0]) and not _counts(rows, 1):
        return False
    # Numbers like 1 735 and 2 320 do not go on counting for long.
    chance = cuts == [0] and (len(rows) < 5 or len({row.cells[1] for row in rows}) == 1)
    return len(rows) > 1 and _counts(rows, 0) and not any(cuts) and not chance


def _all_quoted(rows: list[Row]) -> bool:
    """R leaves its numbers bare."""
    return all(row.line.count('"') >= 2 * len(row.cells) for row in rows)


def _one_number(rows: list[Row], column: int, sign: str) -> bool:
    """Whether two cells could be the parts of one number, in every row."""
    return all(is_number(sign.join(row.cells[column : column + 2])) for row in rows)
