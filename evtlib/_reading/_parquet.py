"""A Parquet file."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet

from evtlib._errors import InputError
from evtlib._reading import _files, _typed
from evtlib._reading._arrow import Cells
from evtlib._reading._request import Request
from evtlib._reading._table import Table
from evtlib._reading._words import quoted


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
    facts = source.metadata
    size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
    _files.within(size, _files.MAX_BYTES, "Unpacked, the table takes")
    batches = partial(_batches, source)
    return _typed.read(source.schema_arrow, facts.num_rows, batches, request, notes)


def _batches(source: Any, wanted: list[int]) -> Iterator[list[Cells]]:
    every = source.schema_arrow.names
    # Columns can be picked only by name, which must then be unique and no path into another.
    pick = len(set(every)) == len(every) and not any("." in name for name in every)
    for batch in source.iter_batches(1 << 16, columns=[every[i] for i in wanted] if pick else None):
        yield [batch.column(every[i] if pick else i) for i in wanted]
