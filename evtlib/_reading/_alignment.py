"""Tables set out with spaces or tabs, whose blanks may or may not be the bounds of cells.

A way of cutting the lines counts only if it gives the rows the cells that the header names. If two
ways do so and give different values, the one whose cells stand under their names is right. If that
does not tell them apart, the file is refused.
"""

import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from evtlib._errors import InputError
from evtlib._reading._delimiter import SPACE, TAB, WIDE, Delimiter
from evtlib._reading._layout import Row, TableLayout, locate
from evtlib._reading._request import Request
from evtlib._reading._words import option, quoted

_WORDS = {TAB: "tab", WIDE: "aligned", SPACE: "space"}


class _Cut(NamedTuple):
    """The table under one delimiter, and its rows that have the right number of cells."""

    delimiter: Delimiter
    layout: TableLayout
    rows: list[Row]

    @property
    def cells(self) -> dict[int, list[str]]:
        return {r.number: [r.cell(i) for i in self.layout.positions.values()] for r in self.rows}

    @property
    def is_aligned(self) -> bool:
        if (header := self.layout.header) is None:
            return False
        if self.delimiter is TAB:  # nothing stands under a tab that only moves a name along
            blank = [i for i, name in enumerate(header.cells) if i and not name]
            return not any(row.cell(i) for row in self.rows for i in blank)
        names = _spans(header)
        return 2 * sum(_under(_spans(row), names) for row in self.rows) > len(self.rows)

    @property
    def may_be_chance(self) -> bool:
        """Whether two names and two values that stand close may each have been taken for one."""
        if self.delimiter is not WIDE or (header := self.layout.header) is None:
            return False
        spaced = [row for row in [header, *self.rows] if any(" " in cell for cell in row.cells)]
        gaps = {gap for row in spaced for gap in re.findall(r"(?<=\S) {2,}(?=\S)", row.line)}
        common = header in spaced[:1] and 2 * (len(spaced) - 1) > len(self.rows)
        return common and len(gaps) > 1 and not self.is_aligned


def agreeing(heads: dict[Delimiter, list[Row]], request: Request) -> Delimiter | None:
    """The delimiter on which the header and most rows agree, if there is one."""
    cuts = []
    for delimiter, head in heads.items():
        with suppress(InputError):
            layout = locate(head, request)
            widths = Counter(len(row.cells) for row in layout.body)
            width = len(layout.header.cells) if layout.header else widths.most_common(1)[0][0]
            if width > 1 and 2 * widths[width] >= len(layout.body):
                rows = [row for row in layout.body if len(row.cells) == width]
                cuts.append(_Cut(delimiter, layout, rows))
    if cuts and cuts[0].delimiter is TAB and _is_plain_tsv(cuts[0], cuts[1:]):
        return TAB
    sure = [cut for cut in cuts if not cut.may_be_chance]
    if cuts and not sure:
        raise InputError(
            f"The cells of row {cuts[0].rows[0].number} and the rest do not stand under their "
            "names, so the columns cannot be told. Put commas or tabs between "
            f"the cells, or give {option('delimiter', 'aligned')} to cut at two or more spaces."
        )
    if _disputed(sure) is not None:
        sure = [cut for cut in sure if cut.is_aligned] or sure
    if (dispute := _disputed(sure)) is not None:
        raise InputError(dispute)
    return max(sure, key=lambda cut: len(cut.rows)).delimiter if sure else None


def _is_plain_tsv(tabs: _Cut, others: list[_Cut]) -> bool:
    """Tabs are the bounds, unless runs of them set out the table and fit more of its rows."""
    fits_most = all(len(tabs.rows) >= len(other.rows) for other in others)
    return fits_most and (tabs.layout.header is None or tabs.is_aligned)


def _disputed(cuts: list[_Cut]) -> str | None:
    """The refusal, if the first and last of these give different cells for most of their rows."""
    if len(cuts) < 2:
        return None
    one, two = cuts[0].cells, cuts[-1].cells
    differing = [number for number in one if one[number] != two.get(number, one[number])]
    if 2 * len(differing) <= len(one.keys() & two.keys()):
        return None
    number = differing[0]
    first, second = next((a, b) for a, b in zip(one[number], two[number], strict=True) if a != b)
    return (
        f"Row {number} can be cut into cells in two ways. Give "
        f"{option('delimiter', _WORDS[cuts[0].delimiter])} to read {quoted(first)}, or "
        f"{option('delimiter', _WORDS[cuts[-1].delimiter])} to read {quoted(second)}."
    )


def _spans(row: Row) -> list[tuple[int, int]]:
    """Where each cell starts and ends, as an editor shows the line."""
    line, end, spans = row.line.expandtabs(), 0, []
    for cell in row.cells:
        start = max(line.find(cell, end), end)
        spans.append((start, end := start + len(cell)))
    return spans


def _under(cells: list[tuple[int, int]], names: list[tuple[int, int]]) -> bool:
    """Whether each cell lies between the names on either side of its own."""
    lefts = [-1, *(end for _, end in names[:-1])]
    rights = [*(start for start, _ in names[1:]), cells[-1][1]]
    return all(a <= x and y <= b for a, (x, y), b in zip(lefts, cells, rights, strict=True))
