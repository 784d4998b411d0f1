"""Rows under the header that are words, not data: repeated headers and footnotes."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from evtlib._arrays import Booleans
from evtlib._reading import _arrow, _words
from evtlib._reading._grammar import RULE, is_number, is_word
from evtlib._reading._layout import Row
from evtlib._reading._table import Table
from evtlib._reading._words import fold, quoted

_NOTE = re.compile(
    r"(?i)(sources?|notes?|n\.?b\.?|remarques?|champ|lecture)\s*:|([*†]+\s*|#+\s+|\(\w\)\s+)[^\W\d]|©"
    r"|(generated|exported|printed|extracted|généré|exporté|imprimé) (on|by|le|par)\b"
    r"|\(\d+ (rows?|lignes?)\b"
    r"|=(sum|subtotal|average)\((\d+,)?\$?(?P<column>[a-z]+)\$?\d+:\$?(?P=column)\$?\d"
)


def footnotes(table: Table, notes: list[str]) -> Booleans:
    """The rows at the end that speak about the table."""
    value, count = table.layout.positions["value"], 0
    foot = table.foot
    # Under an empty row that follows the last number, a word or two is enough for a footnote.
    last = max((j for j, row in enumerate(foot) if is_number(row.cell(value))), default=len(foot))
    gaps = [j for j in range(last + 1, len(foot)) if foot[j].number > foot[j - 1].number + 1]
    dense = (
        not table.spans and last < len(foot) and foot[last].number - foot[0].number < 1.5 * last + 1
    )
    for j in reversed(range(1, len(foot))):
        if not _is_footnote(foot[j], value, apart=dense and bool(gaps) and j >= gaps[0]):
            break
        count += 1
    found = np.zeros(table.numbers.size, bool)
    if count:
        found[-count:] = True
        notes.append(
            f"Skipped {_words.rows(table.numbers[found])} under the table, starting with "
            f"{quoted(next(filter(None, foot[-count].cells)))}."
        )
    return found


def _is_footnote(row: Row, value: int, *, apart: bool) -> bool:
    cells = [cell for cell in row.cells if cell]
    if all(map(RULE.fullmatch, cells)):
        return True
    if is_number(row.cell(value)):  # as when 'Source: ACME, 2019' is cut at its comma
        return bool(_NOTE.match(cells[0])) and ":" in cells[0] and cells[0] != row.cell(value)
    if _NOTE.match(cells[0]) or _NOTE.match(row.cell(value)):
        return True
    if apart and is_word(cells[0]) and re.search(r"\w\W+[^\W\d]{2}|[^\W\d]{6}", cells[0]):
        return row.cell(value) == cells[0] or not row.cell(value) or " " in cells[0]
    words = re.findall(r"[^\W\d]{2,}", " ".join(cells))
    return len(cells) == 1 and len(words) > 4


def headings(table: Table, unread: Booleans, notes: list[str]) -> Booleans:
    """Among the rows whose value is no number: the repeats of the header."""
    found = np.zeros_like(unread)
    header = table.layout.header
    if table.again.size:
        notes.append(f"Skipped the header again in {_words.rows(table.again)}.")
    if not _arrow.is_text(table.columns["value"]):
        return found
    if header and len(table.layout.names) == 1 and is_number(name := table.name("value")):
        same = table.numbers[_arrow.mask(pc.equal(table.columns["value"], name))]
        if same.size:
            notes.append(f"Kept {_words.rows(same)} as data, though {name} is also the header.")
    if header is None or not unread.any():
        return found
    cells, own = table.columns["value"].filter(pa.array(unread)), fold(table.name("value"))
    spellings = [text for text in cells[:10_000].unique().to_pylist() if fold(text) == own]
    found[unread] = _arrow.mask(pc.is_in(cells, pa.array(spellings, pa.string())))
    if found.any():
        notes.append(f"Skipped the header again in {_words.rows(table.numbers[found])}.")
    return found
