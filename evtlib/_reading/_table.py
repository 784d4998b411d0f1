"""The columns that were asked for, gathered block by block from a file of any format."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from evtlib._arrays import Booleans
from evtlib._errors import InputError
from evtlib._reading import _arrow, _files, _labels, _words
from evtlib._reading._arrow import Cells
from evtlib._reading._grammar import is_datum, is_number
from evtlib._reading._layout import Row, TableLayout

FOOT = 40  # rows at the end that are kept whole, to tell footnotes from data


@dataclass(frozen=True)
class RowBlock:
    """Consecutive rows. A column that is absent from ``cells`` is empty in all of them.

    ``stored`` marks the cells that a workbook holds as numbers, which no decimal mark concerns.
    ``ragged`` marks the rows whose cells may have slipped into other columns, and ``cut`` those of
    them in which a number seems to be the cause. ``short`` marks those that end before the header.
    """

    numbers: NDArray[Any]
    cells: dict[int, Cells]
    stored: dict[int, Booleans] = field(default_factory=dict)
    ragged: Booleans | None = None
    short: Booleans | None = None
    cut: Booleans | None = None


def transposed(rows: Sequence[Sequence[str]]) -> dict[int, Cells]:
    """The columns of rows of any lengths."""
    if len(set(map(len, rows))) == 1:
        return {i: pa.array(cells, pa.string()) for i, cells in enumerate(zip(*rows, strict=True))}
    common = min(map(len, rows), default=0)
    used = {i for row in rows for i in range(common, len(row)) if row[i]}
    return {
        i: pa.array([row[i] if i < len(row) else "" for row in rows], pa.string())
        for i in [*range(common), *sorted(used)]
    }


@dataclass(frozen=True)
class Table:
    """The rows under the header that hold something.

    ``bare`` marks those that leave one of the layout's keys empty, and ``foot`` has the last few.
    ``again`` has the numbers of rows that were left out for repeating the header.
    ``commas`` says that commas separate the cells, and ``spans`` that some rows take several lines.
    """

    layout: TableLayout
    numbers: NDArray[np.int32]
    columns: dict[str, Cells]
    stored: dict[str, Booleans]
    ragged: Booleans
    short: Booleans
    cut: Booleans
    bare: Booleans
    labels: _labels.Labels
    foot: list[Row]
    again: NDArray[Any]
    commas: bool = False
    spans: bool = False

    @cached_property
    def gaps(self) -> Booleans:
        """For each row but the last, whether an empty one follows it."""
        if self.spans or self.numbers[-1] - self.numbers[0] < self.numbers.size:
            return np.zeros(self.numbers.size - 1, bool)
        steps = np.diff(self.numbers)
        after = np.searchsorted(self.numbers, self.again.astype(np.int32))
        np.subtract.at(steps, after[(after > 0) & (after < self.numbers.size)] - 1, 1)
        return steps > 1

    def name(self, role: str) -> str:
        """The name of the column in a role."""
        return self.layout.names[self.layout.positions[role]]

    def text(self, role: str, index: int) -> str:
        """One cell as the file has it."""
        return _arrow.text_of(self.columns[role][int(index)])

    def place(self, role: str, index: int) -> str:
        """Where a cell is, to open a message."""
        return f"Row {self.numbers[index]}, column {_words.quoted(self.name(role))}"


def gather(blocks: Iterable[RowBlock], layout: TableLayout, *, gaps: bool = True) -> Table:
    """Keep only what is needed of each block. Without ``gaps``, an empty row is one of data."""
    parts: dict[str, list[Any]] = defaultdict(list)
    columns: dict[str, list[Cells]] = {role: [] for role in layout.positions}
    stored: dict[str, list[Booleans]] = {role: [] for role in layout.positions}
    ends: deque[tuple[NDArray[Any], dict[int, Cells]]] = deque()
    count = 0
    for block in blocks:
        size = len(block.numbers)
        cells = {i: _arrow.trimmed(column) for i, column in block.cells.items()}
        nothing = np.zeros(size, bool)
        filled = {i: _arrow.filled(column) for i, column in cells.items()}
        bare, used = nothing.copy(), nothing | (not gaps)
        for flags in filled.values():
            used |= flags
        for i in set(layout.keys) - {layout.positions["value"]}:
            bare |= ~filled.get(i, nothing)
        used &= ~(again := _repeats(layout, cells, nothing))
        _refuse_another_header(layout, block.numbers, cells)
        parts["again"].append(block.numbers[again])
        if not used.any():
            continue
        keep = slice(None) if used.all() else used
        if keep is used:
            cells = {i: column.filter(pa.array(used)) for i, column in cells.items()}
        numbers = block.numbers[keep].astype(np.int32)
        parts["numbers"].append(numbers)
        for name, marks in (("ragged", block.ragged), ("short", block.short), ("cut", block.cut)):
            parts[name].append((nothing if marks is None else marks)[keep])
        parts["bare"].append(bare[keep])
        parts["labels"].append(_labels.find(cells, count))
        for role, i in layout.positions.items():
            columns[role].append(cells[i] if i in cells else pa.repeat("", len(numbers)))
            stored[role].append(block.stored.get(i, nothing)[keep])
        ends.append((numbers[-FOOT:], {i: column[-FOOT:] for i, column in cells.items()}))
        while sum(len(end[0]) for end in ends) - len(ends[0][0]) >= FOOT:
            ends.popleft()
        _files.few_enough(count := count + len(numbers))
    if not count:
        raise _files.empty("The table")
    return Table(
        layout,
        np.concatenate(parts["numbers"]),
        {role: pa.chunked_array(chunks) for role, chunks in columns.items()},
        {role: _joined(flags) for role, flags in stored.items()},
        _joined(parts["ragged"]),
        _joined(parts["short"]),
        _joined(parts["cut"]),
        _joined(parts["bare"]),
        _labels.joined(parts["labels"]),
        [row for end in ends for row in _rows(*end)] if gaps else [],
        np.concatenate(parts["again"]),
    )


def _joined(parts: list[Booleans]) -> Booleans:
    """Masks end to end. Most are all false, and zeros that are never written take no memory."""
    if any(part.any() for part in parts):
        return np.concatenate(parts)
    return np.zeros(sum(map(len, parts)), bool)


def _repeats(layout: TableLayout, cells: dict[int, Cells], nothing: Booleans) -> Booleans:
    """The rows that repeat a header whose value, like 2019, would pass for data."""
    names = {i: name for i, name in enumerate(layout.header.cells if layout.header else []) if name}
    if len(names) < 2 or not is_number(names.get(layout.positions["value"], "")):
        return nothing
    same = ~nothing
    for i, name in names.items():
        same &= _arrow.mask(pc.equal(cells[i], name)) if i in cells else nothing
    return same


def _refuse_another_header(
    layout: TableLayout, numbers: NDArray[Any], cells: dict[int, Cells]
) -> None:
    """It has another column's name in the place of the value, and no number anywhere."""
    value = layout.positions["value"]
    if not layout.header or value not in cells or _arrow.content(cells[value]).max(initial=0) < 65:
        return
    names = {name.lower() for name in layout.header.cells if name and not is_number(name)}
    others = pa.array(sorted(names - {layout.names[value].lower()}), pa.string())
    rows = np.flatnonzero(_arrow.mask(pc.is_in(pc.utf8_lower(cells[value]), others)))
    for row in _rows(
        numbers[rows], {i: x.take(rows) for i, x in cells.items()} if rows.size else {}
    ):
        foreign = [cell for cell in row.cells if cell not in layout.header.cells]
        if len(set(filter(None, row.cells))) > 1 and not any(map(is_datum, foreign)):
            raise InputError(
                f"Row {row.number} is a second header, with the columns in another order. "
                "Put them in one order, or save each table in its own file."
            )


def _rows(numbers: NDArray[Any], cells: dict[int, Cells]) -> list[Row]:
    texts = {i: column.to_pylist() for i, column in cells.items()}
    return [
        Row(int(number), [texts[i][j] if i in texts else "" for i in range(max(texts) + 1)])
        for j, number in enumerate(numbers)
    ]
