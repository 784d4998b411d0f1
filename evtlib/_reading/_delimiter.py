"""The signs that can separate the cells of a text file, and the splitting of its lines."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from evtlib._errors import InputError
from evtlib._reading import _files
from evtlib._reading._grammar import is_number
from evtlib._reading._layout import HEAD, Row
from evtlib._reading._request import Request
from evtlib._reading._row_names import with_row_names
from evtlib._reading._words import BLANKS


class OpenQuoteError(InputError):
    """The text ends inside a quoted cell. More text may yet close it."""


@dataclass(frozen=True)
class Delimiter:
    """A sign between cells. With a ``gap``, any run of that many spaces stands for the sign."""

    sign: str
    words: str
    gap: int = 0

    def regular(self, text: str) -> str:
        """The same lines with exactly one sign between cells."""
        if not self.gap:
            return text
        if self.gap > 1:
            text = re.sub(r" [ \t]+|\t[ \t]*", "\t", text)
        else:
            text = text.replace("\t", " ")
            while "  " in text:
                text = text.replace("    ", " ").replace("  ", " ")
        for edge in {" ", self.sign}:
            text = text.replace(f"\n{edge}", "\n").replace(f"{edge}\n", "\n").strip(edge)
        return re.sub(rf"(?m)^#{self.sign}", "#", text) if "#" in text else text

    def split(self, text: str, first: int) -> Iterator[tuple[int, list[str]]]:
        """The cells of regular text, with the number of the line on which each row starts."""
        lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
        reader = csv.reader([*lines, "\n"], delimiter=self.sign, skipinitialspace=True)
        done = 0
        try:
            for cells in reader:
                if done == len(lines):
                    return
                if reader.line_num > len(lines):
                    raise OpenQuoteError(_stray_quote(first + done))
                if reader.line_num > done + 1:
                    self._check_span(lines[done : reader.line_num], len(cells), first + done)
                yield first + done, cells
                done = reader.line_num
        except csv.Error:
            raise InputError(
                f"Row {first + done} has a quote that is not closed, or a cell of more than "
                f"{csv.field_size_limit():,} characters. Correct that row."
            ) from None

    def _check_span(self, lines: list[str], width: int, number: int) -> None:
        """Two stray quotes would swallow the rows between them."""
        list(csv.reader(lines, delimiter=self.sign, skipinitialspace=True, strict=True))
        rows = (line.replace('"', "").rstrip("\n").split(self.sign) for line in lines)
        if all(len(cells) == width and any(map(is_number, cells)) for cells in rows):
            raise InputError(_stray_quote(number))

    def head(self, text: str, first: int, request: Request) -> list[Row]:
        """The first rows that hold something."""
        lines = text.split("\n")
        rows = (
            Row(number, [cell.strip(BLANKS) for cell in cells], lines[number - first])
            for number, cells in self.split(self.regular(text), first)
        )
        head: list[Row] = []
        try:
            head.extend(islice((r for r in rows if any(r.cells)), HEAD + (request.header_row or 0)))
        except OpenQuoteError:
            if len(head) < 2:
                raise
        _files.narrow_enough(max((len(row.cells) for row in head), default=0))
        return head if request.header_row == 0 else with_row_names(head, self.sign)


def _stray_quote(number: int) -> str:
    return f"Row {number} opens a quote that it does not close. Close the quote or remove it."


NONE = Delimiter("\x1f", "one column")
TAB = Delimiter("\t", "tabs between the cells")
COMMA = Delimiter(",", "commas between the cells")
SPACE = Delimiter(" ", "spaces between the cells", gap=1)
WIDE = Delimiter("\t", "two or more spaces between the cells", gap=2)
# In order of preference: the later signs also stand inside numbers.
USUAL = [
    TAB,
    Delimiter(";", "semicolons between the cells"),
    Delimiter("|", "vertical bars between the cells"),
    NONE,
    COMMA,
    WIDE,
    SPACE,
]


def named(sign: str) -> Delimiter:
    """The delimiter that the user or the file has named."""
    known = (each for each in USUAL if each.sign == sign)
    return WIDE if sign == "  " else next(known, Delimiter(sign, f"{sign!r} between the cells"))
