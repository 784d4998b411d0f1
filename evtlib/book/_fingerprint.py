"""Digests of what a result depends on."""

import hashlib
import json
import platform
from collections.abc import Iterable
from contextlib import suppress
from email.parser import HeaderParser
from importlib import metadata
from pathlib import Path

import evtlib

LIBRARY = Path(evtlib.__file__).parent


def digest(*parts: object) -> str:
    """Of bytes, or of anything that JSON can hold."""
    each = (x if isinstance(x, bytes) else json.dumps(x, sort_keys=True).encode() for x in parts)
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in each)).hexdigest()


def files(folder: Path, pattern: str = "**/*", skip: Iterable[str] = ()) -> dict[str, str]:
    """The digest of each file by its name in the folder, but for names that start with ``skip``."""
    paths = {path.relative_to(folder).as_posix(): path for path in sorted(folder.glob(pattern))}
    return {
        name: digest(path.read_bytes())
        for name, path in paths.items()
        if path.is_file() and not name.startswith(tuple(skip))
    }


def packages() -> dict[str, str]:
    """The version of Python and of everything installed."""
    installed: dict[str, str] = {}
    for each in metadata.distributions():
        # An interrupted pip leaves folders with no metadata, or with half of it.
        with suppress(OSError, ValueError):
            text = each.read_text("METADATA") or each.read_text("PKG-INFO") or ""
            fields = HeaderParser().parsestr(text)
            if (name := fields["Name"]) and (version := fields["Version"]):
                installed.setdefault(name, version)
    return {"Python": platform.python_version(), **installed}
