"""Arrow's arrays of text, seen from NumPy."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from evtlib._arrays import Booleans
from evtlib._reading._words import BLANKS

Cells: TypeAlias = Any  # pyarrow has no type information


def offsets(cells: Cells) -> NDArray[np.int32]:
    """Where each cell starts in the array's buffer, and where the last one ends."""
    return np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1, 4 * cells.offset)


def content(cells: Cells) -> NDArray[np.uint8]:
    """The bytes of all the cells, end to end."""
    ends = offsets(cells)
    return np.frombuffer(cells.buffers()[2] or b"", np.uint8)[ends[0] : ends[-1]]


def strings(data: bytes | NDArray[np.uint8], ends: NDArray[Any]) -> Cells:
    """Cells cut out of bytes."""
    cuts = pa.py_buffer((ends - ends[0]).astype(np.int32, copy=False))
    return pa.StringArray.from_buffers(len(ends) - 1, cuts, pa.py_buffer(data))


def is_text(cells: Cells) -> bool:
    """Whether the cells are text, as opposed to numbers that the file stores as such."""
    return bool(pa.types.is_string(cells.type))


def trimmed(cells: Cells) -> Cells:
    """Cells without spaces around them. Most columns have none, which is quick to see."""
    if not is_text(cells) or content(cells).view(np.int8).min(initial=127) > ord(" "):
        return cells
    data, ends = content(cells).view(np.int8), offsets(cells) - offsets(cells)[0]
    if min(data.take(at, mode="clip").min() for at in (ends[:-1], ends[1:] - 1)) > ord(" "):
        return cells
    return pc.utf8_trim(cells, BLANKS)


def filled(cells: Cells) -> Booleans:
    """Which cells hold something."""
    if not is_text(cells):
        return mask(cells.is_valid())
    ends = offsets(cells)
    return ends[1:] > ends[:-1]


def encoded(cells: Cells) -> tuple[list[object], NDArray[Any]]:
    """A list with every different cell, and each cell's place in it."""
    if is_text(cells) and content(cells).size == len(cells) and filled(cells).all():
        return list(map(chr, range(128))), content(cells)  # one character each, like 0 and 1
    coded = cells.dictionary_encode(null_encoding="encode")
    return coded.dictionary.to_pylist(), coded.indices.to_numpy()


def mask(flags: Cells) -> Booleans:
    """Arrow's booleans as NumPy's."""
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=bool)


def pieces(column: Cells) -> Iterator[tuple[slice, Cells]]:
    """The chunks of a column, each with the rows that it covers."""
    start = 0
    for chunk in column.chunks:
        if len(chunk):
            yield slice(start, start + len(chunk)), chunk
        start += len(chunk)


def text_of(cell: Cells) -> str:
    """One cell, for a message."""
    value = cell.as_py()
    return "" if value is None else str(value)
