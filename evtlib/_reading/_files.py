"""What kind of file this is, judged by its content, and the limits on its size."""

import stat
from pathlib import Path
from typing import Literal

from evtlib._errors import InputError
from evtlib._reading._words import quoted

MAX_BYTES = 4 * 10**9
MAX_WORKBOOK_BYTES = 10**9  # once unpacked
MAX_ROWS = 50_000_000

SAVE_AGAIN = "Save the table as CSV, xlsx or Parquet."
_PACKED = "a compressed file. Unpack it first."
_OTHERS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as xlsx or CSV, "
    "without a password.",
    b"%PDF-": f"a PDF document. {SAVE_AGAIN}",
    b"\x1f\x8b": _PACKED,
    b"BZh91AY": _PACKED,
    b"\xfd7zXZ": _PACKED,
    b"7z\xbc\xaf": _PACKED,
    b"\x28\xb5\x2f\xfd": _PACKED,
    b"Rar!\x1a": _PACKED,
    b"SQLite format": f"a database. {SAVE_AGAIN}",
    b"\x89PNG": f"a picture. {SAVE_AGAIN}",
    b"\xff\xd8\xff": f"a picture. {SAVE_AGAIN}",
    b"{\\rtf": f"a rich text document. {SAVE_AGAIN}",
    **dict.fromkeys(
        (b"<?xml", b"<html", b"<HTML", b"<!DOCTYPE", b"<!doctype", b"<table"),
        f"a web page or XML. {SAVE_AGAIN}",
    ),
    **dict.fromkeys((b'{"', b"{\n", b"{\r", b"[{", b"[\n", b"[\r"), f"JSON. {SAVE_AGAIN}"),
}


def kind(file: Path) -> Literal["text", "xlsx", "parquet"]:
    """The format of a file that exists, holds something and is not too large."""
    name = quoted(file.name or str(file))
    try:
        status = file.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(f"There is no file {str(file)!r}. Check its name and folder.") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError(f"{name} is a folder. Name a file in it.")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{name} is a pipe or a device. Save the data to a file first.")
    within(status.st_size, MAX_BYTES, f"{name} takes")
    with file.open("rb") as stream:
        start = stream.read(64)
    if start.startswith(b"PK\x03\x04"):
        return "xlsx"
    if start.startswith(b"PAR1\x15"):
        return "parquet"
    for signature, what in _OTHERS.items():
        if start.removeprefix(b"\xef\xbb\xbf").startswith(signature):
            raise InputError(f"{name} is {what}")
    return "text"


def within(size: int, limit: int, subject: str) -> None:
    """Refuse a size in bytes that is past its limit."""
    if size > limit:
        raise InputError(
            f"{subject} {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB. "
            "Save only the columns that you need, as CSV or Parquet."
        )


def few_enough(count: int) -> None:
    """Refuse more rows than memory can be expected to hold."""
    if count > MAX_ROWS:
        raise InputError(
            f"The table has more than {MAX_ROWS:,} rows, which is the limit. Read it yourself, "
            "and pass its columns to evtlib.Sample."
        )


def empty(what: str = "The file") -> InputError:
    """The refusal of a file or a sheet with nothing in it."""
    return InputError(f"{what} is empty. Check that the data were saved to it.")
