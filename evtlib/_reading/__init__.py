"""Reading a sample from a file, as people really save them."""

import os
from collections.abc import Sequence
from pathlib import Path

from evtlib._errors import InputError
from evtlib._reading._request import request
from evtlib._reading._result import Reading, suspicions

__all__ = ["Reading", "read_sample", "suspicions"]


def read_sample(
    path: str | os.PathLike[str],
    value: str | int | None = None,
    *,
    observed: str | int | None = None,
    censored: str | int | None = None,
    truncated_at: str | int | None = None,
    flag: str | int | Sequence[str | int] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    drop_invalid: bool = False,
) -> Reading:
    """Read a sample from a CSV, text, xlsx, Parquet, Stata or SAS file, compressed or not.

    The format, the encoding, the delimiter, the header and the decimal mark are found from the
    content, and every assumption is noted. A file that can be read in two ways is refused, with
    the option that settles it. :doc:`files` lists the forms and the limits.

    Parameters
    ----------
    path : str or path
        The file. It is only read.
    value : str or int, optional
        The column of values, which need not be named if it is the only one. A name is matched
        exactly, or else without case, spaces and accents, or else as a position from 1. A value
        written like ``12+`` is censored.
    observed, censored, truncated_at : str or int, optional
        The column of censoring indicators or of truncation bounds, as in :class:`Sample`.
    flag : str, int or list, optional
        The code that means yes among the censoring indicators, for codes like 1/2 or open/closed.
        If the codes are small whole numbers, or if several are given, every other code means no.
    missing : str, float or list, optional
        The codes that stand for a missing value, like ``[-9999]``. Their rows are refused, or left
        out with ``drop_invalid``. An empty list says that the file has no such code.
    sheet : str or int, optional
        The sheet of a workbook, or the file in a zip archive, by name or by position from 1.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which no value settles it.
    delimiter : str, optional
        The sign between the cells of a text file, or ``"tab"``, ``"space"`` or ``"aligned"``,
        which is two or more spaces.
    encoding : str, optional
        The encoding of a text file, by a name that Python knows, like ``"cp850"``.
    header_row : int, optional
        The row of the header, counted from 1, or 0 if there is none.
    drop_invalid : bool, default False
        Leave out and count the rows with a missing or unreadable cell, instead of refusing them.
        Rows that may hold the largest values, like ``>1000``, are still refused.

    Returns
    -------
    Reading
        The ``sample``, with ``notes`` on everything that was assumed or left out.

    Raises
    ------
    InputError
        If the file cannot be read, can be read in two ways, or has an invalid row. The message
        gives a remedy, and the row and the column of a cell at fault.

    Warns
    -----
    TailWarning
        If a value like -9999 or 99.99 looks like a code, and ``missing`` was not given.

    See Also
    --------
    Sample : For data that are already loaded.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     file = Path(folder, "trial.csv")
    ...     _ = file.write_text("Patient;Weeks\\nA;6,5\\nB;9+\\nC;13\\n")
    ...     reading = evt.read_sample(file, "weeks")
    >>> reading.sample
    Sample of 3 values, 1 right-censored
    """
    from evtlib._reading._assemble import read  # Arrow is loaded only when a file is read

    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"path must be the name of a file, not a {type(path).__name__}. For data that are "
            "already loaded, use Sample(values)."
        )
    asked = request(
        {"value": value, "observed": observed, "censored": censored, "truncated_at": truncated_at},
        flag=flag,
        missing=missing,
        sheet=sheet,
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        header_row=header_row,
    )
    return read(Path(os.path.expanduser(path)), asked, drop_invalid)  # noqa: PTH111 (never raises)
