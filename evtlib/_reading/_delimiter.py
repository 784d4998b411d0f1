"""What separates the cells of a text file, and the splitting of its lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from evtlib._errors import InputError
from evtlib._reading._grammar import is_number
from evtlib._reading._layout import HEAD, Row, has_names, likely_header
from evtlib._reading._request import Request
from evtlib._reading._words import BLANKS, option, quoted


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
        rows = (
            Row(number, [cell.strip(BLANKS) for cell in cells])
            for number, cells in self.split(self.regular(text), first)
        )
        head: list[Row] = []
        try:
            head.extend(islice((r for r in rows if any(r.cells)), HEAD + (request.header_row or 0)))
        except OpenQuoteError:
            if len(head) < 2:
                raise
        return head


def _stray_quote(number: int) -> str:
    return f"Row {number} opens a quote that it does not close. Close the quote or remove it."


NONE = Delimiter("\x1f", "one column")
_COMMA = Delimiter(",", "commas between the cells")
_SPACE = Delimiter(" ", "spaces between the cells", gap=1)
_WIDE = Delimiter("\t", "two or more spaces between the cells", gap=2)
# In order of preference: the later signs also stand inside numbers.
_USUAL = [
    Delimiter("\t", "tabs between the cells"),
    Delimiter(";", "semicolons between the cells"),
    Delimiter("|", "vertical bars between the cells"),
    NONE,
    _COMMA,
    _WIDE,
    _SPACE,
]


def named(sign: str) -> Delimiter:
    """The delimiter that the user or the file has named."""
    known = (each for each in _USUAL if each.sign == sign)
    return next(known, Delimiter(sign, f"{sign!r} between the cells"))


def detect(text: str, first: int, request: Request, notes: list[str]) -> Delimiter:
    """The delimiter under which the first rows look most like a table of numbers."""
    text = "\n".join(text.split("\n", limit := 20 * HEAD + (request.header_row or 0))[:limit])
    heads, failure = {}, None
    for each in _USUAL:
        if each is NONE or ("  " if each is _WIDE else each.sign) in text:
            try:
                heads[each] = each.head(text, first, request)
            except InputError as error:
                failure = failure or error
    scores = {each: _score(each, head) for each, head in heads.items()}
    if not any(scores.values()):
        if failure:
            raise failure
        split = (d for d, head in heads.items() if not d.gap and any(r.cells[1:] for r in head))
        return next(split, NONE)
    best = [each for each in heads if scores[each] >= 0.8 * max(scores.values())]
    # The names settle it, even if most rows are spoilt.
    fitting = [
        each
        for each in heads
        if scores[each] and not all(map(is_number, request.names.values()))
        if any(has_names(row, request) and (each is NONE or row.cells[1:]) for row in heads[each])
        if each in best or not each.gap
    ]
    if NONE in fitting and NONE not in best and len(fitting) > 1:
        fitting.remove(NONE)
    if fitting and not (fitting[0] in (_COMMA, _SPACE) and NONE in best):
        return next((each for each in fitting if each in best), fitting[0])
    rival = next((each for each in (_COMMA, _SPACE) if each in best), None)
    if best[0] is NONE and rival:
        return _one_or_two(heads[NONE], heads[rival], rival, request, notes)
    if best[0] is NONE and _COMMA in heads and _headed(heads[_COMMA]):
        return _COMMA
    return best[0]


def _score(delimiter: Delimiter, head: list[Row]) -> float:
    """The share of the rows that hold a number, among other cells if there is a delimiter."""
    widths = [len(row.cells) for row in head if any(map(is_number, row.cells))]
    counts = Counter(width for width in widths if width > 1 or delimiter is NONE)
    rows = max(counts.values(), default=0) if delimiter.gap else counts.total()
    return rows / max(len(head), 1)


def _headed(head: list[Row]) -> bool:
    """Whether the last row above the numbers has several cells, and so do most of the rest."""
    header, first = likely_header(head)
    wide = sum(len(row.cells) > 1 for row in head[first:])
    return header is not None and len(header.cells) > 1 and 2 * wide > len(head) - first


def _one_or_two(
    whole: list[Row], split: list[Row], rival: Delimiter, request: Request, notes: list[str]
) -> Delimiter:
    """Decide whether lines like 12,5 or 1 234 are one number or two."""
    header, first = likely_header(whole)
    if request.header_row is not None:
        header = next((row for row in whole if row.number == request.header_row), None)
        first = whole.index(header) + 1 if header else 0
    if header is None and len(request.names) == 1 and request.names.get("value") != "1":
        header = next((row for row in whole[first:][:1] if has_names(row, request)), None)
    lines = {row.number for row in whole[first:] if is_number(row.cells[0])}
    rows = [row for row in split if row.number in lines]
    pairs = [row.cells for row in rows if len(row.cells) > 1]
    if not pairs:
        return rival if header and len(request.names) > 1 else NONE
    several = len(request.names) > 1 or request.names.get("value", "1") != "1"
    flags = all(cells[1] in ("0", "1") for cells in pairs)
    # Only numbers that were cut in two have unequal numbers of parts, or parts like 05 and €.
    cut = len({len(row.cells) for row in rows}) > 1 or any(
        re.match("0[0-9]", cells[1]) or not all(map(is_number, cells)) for cells in pairs
    )
    if header:
        if has_names(header, request):
            return NONE
        names = next((row.cells for row in split if row.number == header.number), [])
        if len(names) == 1 or (rival is _SPACE and (not several or cut) and len(request.names) < 2):
            return NONE
        # A header like 'Amount, EUR' is one name, if the rows have no space after their comma.
        if rival is _SPACE or flags or ", " not in header.cells[0] or len(request.names) > 1:
            return rival
    elif several:
        return rival
    if cut or (rival is _COMMA and request.decimal == ","):
        return NONE
    counted = len(pairs) > 2 and [c[0] for c in pairs] == [str(i + 1) for i in range(len(pairs))]
    example = quoted(rival.sign.join(pairs[0]))
    two = option("delimiter", "," if rival is _COMMA else "space")
    if request.names or flags or counted:
        raise InputError(
            f"Row {rows[0].number} ({example}) and the rest may each be one number or two. "
            f"For two columns give {two}; for one, give {option('delimiter', ';')}."
        )
    notes.append(f"A line like {example} was read as one number. If it is two, give {two}.")
    return NONE
