"""The command has read the file to check it, and hands the result to its notebook."""

import os
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from evtlib._reading import Reading, read_sample

_VARIABLE = "EVTLIB_REPORT_READING"
_NAMES = {"value", "observed", "censored", "truncated_at", "flag", "sheet"}


def read(file: str | os.PathLike[str], value: str | None = None, **options: Any) -> Reading:
    """`~evtlib.read_sample`, which a run of ``evtlib report`` does not repeat.

    The names of columns, sheets and flags are taken as text, since papermill's ``-p`` turns 2019
    into a number.
    """
    if handed := os.environ.get(_VARIABLE):
        with Path(handed).open("rb") as stream:
            reading: Reading = pickle.load(stream)
        return reading
    options["value"] = value
    options |= {key: str(x) for key, x in options.items() if key in _NAMES and x is not None}
    return read_sample(file, **options)


def store(reading: Reading, work: Path) -> None:
    """Keep a reading in a folder that only this user can write to."""
    with (work / "reading").open("wb") as stream:
        pickle.dump(reading, stream, protocol=5)


@contextmanager
def offered(work: Path) -> Iterator[None]:
    """Kernels started meanwhile get the stored reading."""
    os.environ[_VARIABLE] = str(work / "reading")
    try:
        yield
    finally:
        del os.environ[_VARIABLE]
