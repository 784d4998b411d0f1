"""A folder in which output is put together, before a rename moves it into place."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from evtlib._errors import InputError


@contextmanager
def staging(parent: Path) -> Iterator[Path]:
    """A new hidden folder, with the usual permissions of its place.

    One from `tempfile` is private to its owner, and on Windows so is all that is moved out of it.
    """
    folder = parent / f".evtlib-{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_writable(folder: Path, remedy: str) -> None:
    """Refuse now, and not after the work, a folder that cannot be made or written in."""
    existing = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    if not existing.is_dir():
        raise InputError(f"{existing} is not a folder. {remedy}")
    try:  # os.access would not see Windows' access lists
        with staging(existing):
            pass
    except OSError as error:
        raise InputError(f"You cannot write in {existing} ({error.strerror}). {remedy}") from None
