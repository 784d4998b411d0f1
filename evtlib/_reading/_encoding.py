"""The characters of a text file."""

import codecs
import re
from pathlib import Path

from evtlib._errors import InputError
from evtlib._reading._files import SAVE_AGAIN
from evtlib._reading._words import option, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}


def detect(file: Path, given: str | None) -> tuple[str, str]:
    """An encoding in which the whole file is text, and a note that says so."""
    with file.open("rb") as stream:
        start = stream.read(4096)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    even, odd = (start[i::2].count(0) for i in (0, 1))
    if marked is None and max(even, odd) > max(len(start) / 4, 4 * min(even, odd)):
        marked = "UTF-16-LE" if odd > even else "UTF-16-BE"
    name = given or marked or "UTF-8"
    if re.search("^\0|[\x01-\x08\x0e-\x19]|\0.\0.\0", start.decode(name, errors="ignore")):
        raise InputError(
            f"{quoted(file.name)} is not text in {name}, nor a format that can be read. "
            + (f"Correct {option('encoding', ...)}, or leave it out." if given else SAVE_AGAIN)
        )
    if (line := _first_fault(file, name)) is None:
        return name, f"The encoding is {name}."
    if not (given or marked) and _first_fault(file, "Windows-1252") is None:
        return "Windows-1252", (
            "The text is not UTF-8, so it was read as Windows-1252. If accents or currency signs "
            f"look wrong, give {option('encoding', ...)}."
        )
    raise InputError(
        f"Row {line} is not text in {name}. Name the file's encoding, like "
        f"{option('encoding', 'cp850')}, or save it as UTF-8."
    )


def _first_fault(file: Path, name: str) -> int | None:
    """The line on which decoding fails, if it does."""
    decoder = codecs.getincrementaldecoder(name)()
    with file.open("rb") as stream:
        try:
            while data := stream.read(1 << 20):
                if not (name == "UTF-8" and data.isascii() and not decoder.getstate()[0]):
                    decoder.decode(data)
            decoder.decode(b"", final=True)
        except UnicodeError:
            pass
        else:
            return None
    line = 1
    try:
        with file.open(encoding=name, errors="replace") as text:
            while (chunk := text.read(1 << 20)) and "\ufffd" not in chunk:
                line += chunk.count("\n")
    except UnicodeError:
        return line
    return line + chunk.partition("\ufffd")[0].count("\n")
