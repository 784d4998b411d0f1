"""Write a report's three files together, over nothing but an earlier report that is unedited.

The last line of the page holds the checksums of all three, which is how a later run can tell.
"""

import contextlib
import hashlib
import os
import signal
from collections.abc import Iterator, Mapping
from pathlib import Path

from evtlib._errors import InputError
from evtlib._staging import check_writable, staging

PAGE, NOTEBOOK, SUMMARY = "report.html", "report.ipynb", "summary.json"
_NAMES = (PAGE, NOTEBOOK, SUMMARY)
_SEAL = b"<!-- evtlib report, SHA-256: "


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def _content(path: Path) -> bytes:
    """Nothing for a link, a folder, or a file far larger than any report."""
    plain = path.is_file() and not path.is_symlink() and path.stat().st_size < 2**26
    return path.read_bytes() if plain else b""


def check(out: Path) -> None:
    """Refuse a folder that `write` could not fill without harm."""
    check_writable(out, "Give another -o.")
    page, _, seal = _content(out / PAGE).rpartition(_SEAL)
    sealed = seal.removesuffix(b" -->\n").split(b" ")
    for name, digest in zip(_NAMES, sealed if len(sealed) == 3 else [b""] * 3, strict=True):
        path = out / name
        if os.path.lexists(path) and digest != _digest(page if name == PAGE else _content(path)):
            raise InputError(
                f"{path} is in the way, and is not the unedited output of an earlier report. "
                "Move it, or give another -o."
            )


def write(out: Path, texts: Mapping[str, str]) -> None:
    contents = {name: texts[name].encode() for name in _NAMES}
    contents[PAGE] += _SEAL + b" ".join(map(_digest, contents.values())) + b" -->\n"
    new = [each for each in (out, *out.absolute().parents) if not each.exists()]
    with _uninterrupted():
        try:
            out.mkdir(parents=True, exist_ok=True)
            with staging(out) as stage:
                for name, content in contents.items():
                    (stage / name).write_bytes(content)
                check(out)  # again, since the run took a while
                for name in _NAMES:
                    (stage / name).replace(out / name)
        except OSError:
            for folder in new:
                with contextlib.suppress(OSError):
                    folder.rmdir()
            raise


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """For the moment that it takes to finish, Ctrl-C is too late."""
    before = {each: signal.signal(each, signal.SIG_IGN) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
