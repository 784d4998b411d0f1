"""A Parquet file, whose columns have names and types already."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from evtlib._errors import InputError
from evtlib._reading import _files
from evtlib._reading._arrow import Cells
from evtlib._reading._layout import Layout, choose
from evtlib._reading._request import Request
from evtlib._reading._table import Block, Table, gather
from evtlib._reading._words import BLANKS, quoted


def read(file: Path, request: Request, notes: list[str]) -> Table:
    """The table in a Parquet file."""
    notes.append("The file is Parquet. Its rows are numbered from 1.")
    try:
        with file.open("rb") as stream:
            return _read(pyarrow.parquet.ParquetFile(stream), request, notes)
    except (InputError, MemoryError, PermissionError):
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(
            f"{quoted(file.name)} is a damaged or incomplete Parquet file. Save it again."
        ) from error


def _read(source: Any, request: Request, notes: list[str]) -> Table:
    fields, facts = list(source.schema_arrow), source.metadata
    if not fields or not facts.num_rows:
        raise _files.empty("The table")
    _files.few_enough(facts.num_rows)
    size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
    _files.within(size, _files.MAX_BYTES, "Unpacked, the table takes")
    names = {i: field.name.strip(BLANKS) for i, field in enumerate(fields)}
    own = {i: name for i, name in names.items() if not name.startswith("__index_level_")} or names
    positions = choose(own, request, notes, headed=True, single=len(own) == 1)
    for i in positions.values():
        if not _is_readable(fields[i].type):
            raise InputError(
                f"Column {quoted(names[i])} holds {quoted(str(fields[i].type))}, not numbers or "
                "flags. Convert it first: a duration, for instance, to a number of days."
            )
    # Columns of text are read too, since one of them may label a row of totals.
    wanted = [i for i in names if i in positions.values() or _is_words(fields[i].type)]
    layout = Layout(None, [], names, positions, [], [])
    return gather(_blocks(source, wanted), layout, gaps=False)


def _plain(kind: Any) -> Any:
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def _is_words(kind: Any) -> bool:
    return _plain(kind) in (pa.string(), pa.large_string(), pa.string_view())


def _is_number(kind: Any) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind))


def _is_readable(kind: Any) -> bool:
    checks = (_is_words, _is_number, pa.types.is_decimal, pa.types.is_boolean, pa.types.is_null)
    return any(check(_plain(kind)) for check in checks)


def _blocks(source: Any, wanted: list[int]) -> Iterator[Block]:
    every = source.schema_arrow.names
    # Columns can be picked only by name, which must then be unique and no path into another.
    pick = len(set(every)) == len(every) and not any("." in name for name in every)
    start = 1
    for batch in source.iter_batches(1 << 16, columns=[every[i] for i in wanted] if pick else None):
        cells = {i: _cells(batch.column(every[i] if pick else i)) for i in wanted}
        yield Block(np.arange(start, start + len(batch)), cells)
        start += len(batch)


def _cells(column: Cells) -> Cells:
    """Floats or text. Decimals go through text, which rounds them as a CSV file would."""
    column = column.cast(_plain(column.type))
    if pa.types.is_decimal(column.type):
        return column.cast(pa.string()).cast(pa.float64())
    if _is_number(column.type):
        return column.cast(pa.float64(), safe=False)
    return column.cast(pa.string()).fill_null("")
