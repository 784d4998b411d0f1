"""The files of Stata and SAS, through pandas."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from evtlib._errors import InputError
from evtlib._reading import _files, _typed
from evtlib._reading._arrow import Cells
from evtlib._reading._grammar import is_number
from evtlib._reading._layout import matches
from evtlib._reading._request import Request
from evtlib._reading._table import Table
from evtlib._reading._words import quoted


def read(file: Path, request: Request, notes: list[str]) -> Table:
    """The table in a .dta, .sas7bdat or .xpt file."""
    kind = _files.kind(file)
    notes.append(f"The file is a {kind} file. Its rows are numbered from 1.")
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = _stata(file, request) if kind == "Stata" else _sas(file, kind)
            table = pa.Table.from_pandas(frame, preserve_index=False)
    except (MemoryError, PermissionError):
        raise
    except Exception as error:  # pandas lets out whatever a damaged part happens to cause
        raise InputError(
            f"{quoted(file.name)} is a damaged {kind} file, or one that pandas cannot read "
            f"({type(error).__name__}). {_files.SAVE_AGAIN}"
        ) from error

    def batches(wanted: list[int]) -> Iterator[list[Cells]]:
        return (batch.columns for batch in table.select(wanted).to_batches(1 << 16))

    return _typed.read(table.schema, len(table), batches, request, notes)


def _stata(file: Path, request: Request) -> pd.DataFrame:
    """Values keep their numbers. A flag that is given in words is matched to their labels."""
    frame = pd.read_stata(file, convert_categoricals=False, compression=None)
    name = request.names.get("observed") or request.names.get("censored")
    if name and not all(map(is_number, request.flag or ())):
        for column in frame.columns[matches(name, list(frame.columns))]:
            labels = pd.read_stata(file, columns=[column], compression=None)[column]
            frame[column] = labels.astype("string")
    return frame


def _sas(file: Path, kind: str) -> pd.DataFrame:
    if kind == "SAS":
        frame = pd.read_sas(file, format="sas7bdat", encoding="latin-1", compression=None)
        if "" in frame.columns:  # pandas misreads the files that R's haven writes
            raise ValueError
        return frame
    frame = pd.read_sas(file, format="xport", encoding="latin-1", compression=None)
    # pandas turns this format's zero into its least positive number, 16 to the power -65.
    numbers = frame.select_dtypes(float)
    frame[numbers.columns] = numbers.mask(np.abs(numbers) == 16.0**-65, 0.0)
    return frame
