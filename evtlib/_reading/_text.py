"""Delimited text, read a block at a time.

Arrow splits a block whose rows are all alike and take a line each. The ``csv`` module splits any
other, more slowly, so an odd row costs only its own block.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from evtlib._errors import InputError
from evtlib._reading import _delimiter, _detection, _encoding, _files
from evtlib._reading._delimiter import Delimiter, OpenQuoteError
from evtlib._reading._grammar import is_date, is_number
from evtlib._reading._layout import HEAD, TableLayout, locate
from evtlib._reading._request import Request
from evtlib._reading._table import RowBlock, Table, gather, transposed

BLOCK = 1 << 20  # characters
_LONGEST_LINE = 1 << 22
# Large numbers fill their columns, and leave one space between them or none.
_RUN_TOGETHER = re.compile(r"-?[\d.]+( -?[\d.]+)+|-?\d*\.\d+([-.]\d[\d.]*)+")


def read(file: Path, request: Request, notes: list[str]) -> Table:
    """The table in a text file."""
    encoding, note = _encoding.detect(file, request.encoding)
    with file.open(encoding=encoding) as stream:
        texts = _texts(stream)
        text, first = next(texts, "").lstrip("\ufeff"), 1
        wanted = HEAD + (request.header_row or 0)
        while text.count("\n") < wanted and len(text) < 1 << 25 and (more := next(texts, "")):
            text += more
        sign = request.delimiter
        if declared := re.match(r'(?i)"?sep=([\t!#-/:-@|~ ])"?[,;\t]*\n', text):
            sign, text, first = sign or declared[1], text[declared.end() :], 2
        remarks: list[str] = []
        delimiter = (
            _delimiter.named(sign) if sign else _detection.detect(text, first, request, remarks)
        )
        if not (head := delimiter.head(text, first, request)):
            raise _files.empty()
        layout = locate(head, request)
        notes += [f"The file is text, with {delimiter.words}.", note, *remarks, *layout.notes]
        text = text.split("\n", layout.start - first)[-1]
        splitter = _Splitter(delimiter, layout)
        table = gather(splitter.blocks(chain([text], texts)), layout)
    if splitter.spans:
        notes.append(
            "Some quoted cells hold line ends. Rows are numbered by their line in a text editor."
        )
    return replace(table, commas=delimiter.sign == "," and splitter.usual > 1, spans=splitter.spans)


def _texts(stream: TextIO) -> Iterator[str]:
    """Runs of whole lines, with every kind of line end made one."""
    while text := stream.read(BLOCK):
        if len(rest := stream.readline(_LONGEST_LINE)) == _LONGEST_LINE:
            raise InputError(
                f"A line has more than {_LONGEST_LINE:,} characters. Put one value on each line."
            )
        text += rest
        yield text if text.endswith("\n") else text + "\n"


class _Splitter:
    """Turns the text under the header into blocks, and remembers what was odd."""

    def __init__(self, delimiter: Delimiter, layout: TableLayout) -> None:
        self.delimiter, self.line = delimiter, layout.start
        self.usual = Counter(len(row.cells) for row in layout.body).most_common(1)[0][0]
        self.width = len(layout.header.cells) if layout.header else self.usual
        self.needed = max(layout.names) + 1
        # A cell too many pushes the last one out. If that is never empty, empty extras are safe.
        self.padding = all(row.cell(self.width - 1) for row in layout.body[:-3] or layout.body)
        self.value, self.spans = layout.positions["value"], False

    def blocks(self, texts: Iterator[str]) -> Iterator[RowBlock]:
        """One block for each text, or for two if a quoted cell straddles them."""
        for text in texts:
            while True:
                regular = self.delimiter.regular(text)
                lines = regular.count("\n")
                try:
                    block = self._quickly(regular, lines) or self._carefully(regular)
                    break
                except OpenQuoteError:
                    if not (more := next(texts, "")):
                        raise
                    text += more
            self.line += lines
            yield block

    def _quickly(self, text: str, lines: int) -> RowBlock | None:
        sign = self.delimiter.sign
        if '"' in text:
            if f'{sign} "' in text or '\n "' in text or (self.usual == 1 and '""' in text):
                return None
            try:
                list(self.delimiter.split(text[text.rfind("\n", 0, -1) + 1 :], 0))
            except InputError:
                return None
        names = [str(i) for i in range(self.usual)]
        data = text.encode()
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(data),
                pyarrow.csv.ReadOptions(
                    use_threads=False, column_names=names, block_size=len(data) + 1
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=sign, newlines_in_values=True, ignore_empty_lines=False
                ),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        cells = {
            i: column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
            for i, column in enumerate(table.columns)
        }
        extra = any(any(cells[i].unique().to_pylist()) for i in range(self.width, self.usual))
        if table.num_rows != lines or extra or self.usual < min(self.width, self.needed):
            return None
        return RowBlock(np.arange(self.line, self.line + lines), cells)

    def _carefully(self, text: str) -> RowBlock:
        numbers, rows = [], []
        for number, cells in self.delimiter.split(text, self.line):
            if cells:
                numbers.append(number)
                rows.append(cells)
        widths = np.array([len(cells) for cells in rows])
        ragged, cut = widths > self.width, np.zeros(len(rows), bool)
        for j in np.flatnonzero(ragged):
            cut[j] = self._cuts_a_number(rows[j])
            tolerated = self.padding or len(rows[j]) == self.usual
            ragged[j] = not tolerated or bool("".join(rows[j][self.width :]).strip())
            rows[j][self.width :] = [" ".join(rows[j][self.width :])]
        short = widths < min(self.width, self.needed)
        if self.delimiter.gap:
            ragged |= short
            for j in np.flatnonzero(short):
                cut[j] = any(_RUN_TOGETHER.fullmatch(x) and not is_date(x) for x in rows[j])
        if self.width == 1 and '""' in text:  # how a program writes a missing value in one column
            source = text.split("\n")
            rows = [
                ['""'] if source[number - self.line] == '""' else cells
                for number, cells in zip(numbers, rows, strict=True)
            ]
        self.spans |= '"' in text and any("\n" in cell for cells in rows for cell in cells)
        return RowBlock(
            np.array(numbers), transposed(rows), ragged=ragged, short=short, cut=cut & ragged
        )

    def _cuts_a_number(self, cells: list[str]) -> bool:
        """Whether the delimiter also marks the value's decimals, or any amount's thousands."""
        return any(
            (i == self.value or re.match(r"\d{3}(?!\d)", after))
            and is_number(f"{before}{self.delimiter.sign}{after}")
            for i, (before, after) in enumerate(pairwise(cells))
        )
