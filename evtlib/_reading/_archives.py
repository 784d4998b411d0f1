"""A compressed file, unpacked into a temporary one."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from evtlib._errors import InputError
from evtlib._reading import _files
from evtlib._reading._layout import named_part
from evtlib._reading._request import Request
from evtlib._reading._words import listed, option, quoted

_STREAMS: dict[str, Callable[[Path], Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
KINDS = {*_STREAMS, "zip"}
_NO_DATA = re.compile(r"(?i)/$|(^|/)(__MACOSX/|\.[^/]*$|(read_?me|licen[cs]e|lisez-?moi)[^/]*$)")


def unpack(
    file: Path, kind: str, request: Request, notes: list[str], stack: ExitStack
) -> tuple[Path, Request]:
    """The content, which lasts as long as the stack, and what is left of the request."""
    folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
    # It keeps the archive's name, for messages. A name from inside is never used as a path.
    target, name = Path(folder, file.name), quoted(file.name)
    try:
        if kind == "zip":
            archive = stack.enter_context(zipfile.ZipFile(file))
            member, request = _member(archive, name, request)
            notes.append(f"The file is a zip archive, from which {quoted(member)} was read.")
            source = stack.enter_context(archive.open(member))
        else:
            notes.append(f"The file is compressed with {kind}.")
            source = stack.enter_context(_STREAMS[kind](file))
        with target.open("wb") as stream:
            while data := source.read(1 << 20):
                _files.within(
                    stream.tell() + len(data), _files.MAX_BYTES, f"Unpacked, {name} passes"
                )
                stream.write(data)
    except RuntimeError:
        raise InputError(f"{name} has a password or a rare compression. Unpack it first.") from None
    except (EOFError, OSError, lzma.LZMAError, zlib.error, zipfile.BadZipFile) as error:
        if getattr(error, "errno", None):
            raise
        raise InputError(
            f"{name} is a damaged or incomplete {kind} file. Fetch it again."
        ) from None
    return target, request


def _member(archive: zipfile.ZipFile, name: str, request: Request) -> tuple[str, Request]:
    members = [each for each in archive.namelist() if not _NO_DATA.search(each)]
    if not members:
        raise _files.empty("The archive")
    if len(members) == 1 and request.sheet not in (members[0], Path(members[0]).name):
        return members[0], request
    if request.sheet is None:
        raise InputError(
            f"{name} holds several files: {listed(members, 8)}. "
            f"Name one with {option('sheet', ...)}."
        )
    inside = [each for each in members if Path(each).name == request.sheet]
    member = inside[0] if len(inside) == 1 else named_part(request.sheet, members, "file")
    return member, replace(request, sheet=None)
