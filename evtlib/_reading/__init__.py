"""Reading a sample from a file, as people really save them."""

import os
from pathlib import Path

from evtlib._errors import InputError
from evtlib._reading._result import Reading
from evtlib._sample import Sample

__all__ = ["Reading", "read_sample"]


def read_sample(
    path: str | os.PathLike[str],
    value: str | int | None = None,
    *,
    observed: str | int | None = None,
    censored: str | int | None = None,
    truncated_at: str | int | None = None,
    flag: str | int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    drop_invalid: bool = False,
) -> Reading:
    """Read a sample from a clean CSV, xlsx or Parquet file."""
    import pandas as pd

    file = Path(path)
    header = 0 if header_row is None else header_row - 1 if header_row else None
    try:
        if file.suffix == ".xlsx":
            table = pd.read_excel(file, sheet_name=sheet or 0, header=header)
        elif file.suffix == ".parquet":
            table = pd.read_parquet(file)
        else:
            table = pd.read_csv(
                file,
                sep=delimiter or ",",
                decimal=decimal or ".",
                encoding=encoding,
                header=header,
                float_precision="round_trip",
            )
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {file.name}: {error}") from None
    table.columns = pd.Index([str(c + 1 if header is None else c) for c in table.columns])
    if value is None and table.shape[1] == 1:
        value = table.columns[0]
    roles = {"observed": observed, "censored": censored, "truncated_at": truncated_at}
    columns = {"value": str(value)} | {r: str(c) for r, c in roles.items() if c is not None}
    for name in columns.values():
        if name not in table:
            raise InputError(f"No column is named {name!r}. The columns: {list(table.columns)}.")
    rows = len(table)
    if drop_invalid:
        table = table.dropna(subset=list(columns.values()))
    data = {role: table[name] for role, name in columns.items()}
    for role in data.keys() & {"observed", "censored"} if flag is not None else ():
        data[role] = data[role].astype(str) == str(flag)
    sample = Sample(
        data["value"],
        observed=data.get("observed"),
        censored=data.get("censored"),
        truncated_at=data.get("truncated_at"),
    )
    return Reading(sample, columns, rows, rows - len(table), (f"Read as {file.suffix}.",))
