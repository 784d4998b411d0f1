"""Citations and references as plain text."""

import re
import unicodedata
from pathlib import Path
from typing import Any

from pybtex.backends import plaintext
from pybtex.database import parse_string
from pybtex.richtext import Text

from evtlib._errors import InputError


class Bibliography:
    def __init__(self, path: Path) -> None:
        self._text = path.read_text(encoding="utf-8")
        self._entries = parse_string(self._text, "bibtex").entries

    def _entry(self, key: str) -> Any:
        if key not in self._entries:
            raise InputError(f"references.bib has no entry {key!r}.")
        return self._entries[key]

    def cite(self, keys: list[str], *, in_brackets: bool) -> str:
        """Either 'Hill (1975)' or '(Hill, 1975)'."""
        parts = []
        for key in keys:
            names, year = _surnames(self._entry(key)), self._entry(key).fields["year"]
            authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
            parts.append(f"{authors}, {year}" if in_brackets else f"{authors} ({year})")
        return f"({'; '.join(parts)})" if in_brackets else ", ".join(parts)

    def bibtex(self, key: str) -> str:
        """An entry as the file has it. Pybtex would write its escapes twice."""
        return str(re.findall(rf"(?ms)^@\w+\{{{self._entry(key).key},.*?^\}}", self._text)[0])

    def reference(self, key: str) -> str:
        """One line of a reference list."""
        fields = {name.lower(): _text(value) for name, value in self._entry(key).fields.items()}
        *others, last = _surnames(self._entry(key))
        authors = f"{', '.join(others)} and {last}" if others else last
        names = (
            "journal",
            "booktitle",
            "school",
            "publisher",
            "institution",
            "volume",
            "pages",
            "note",
        )
        place = ", ".join(fields[name] for name in names if name in fields)
        return f"{authors} ({fields['year']}). *{fields['title']}*. {place}."


def _surnames(entry: Any) -> list[str]:
    return [_text(" ".join(one.prelast_names + one.last_names)) for one in entry.persons["author"]]


def order(entry: Any) -> tuple[list[str], str]:
    """An entry's place in the list of references."""
    return [letters(name) for name in _surnames(entry)], entry.fields["year"]


def letters(text: str) -> str:
    """A key for alphabetical order, which ignores accents, case and punctuation."""
    return re.sub(r"[^\w ]", "", unicodedata.normalize("NFD", text.casefold()))


def _text(latex: str) -> str:
    return str(Text.from_latex(latex).render(plaintext.Backend())).replace("--", "–")
