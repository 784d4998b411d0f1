"""Verdicts as Markdown that JupyterLab and the site both display."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

import pandas as pd

from evtlib._display import number
from evtlib.book._ledger import ComparisonCounts, Entry, Item, inventory, word_for
from evtlib.book._records import escape
from evtlib.book._source import Source

HEAD = ("Result", "Printed", "Recomputed", "Tolerance", "Agrees")
_OWN = " in this run, which is not the book's"


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value: float | str | None) -> str:
    return "–" if value is None else value if isinstance(value, str) else number(value)


def _ours(value: float | str | None, printed: str) -> str:
    """A recomputed value, with at least the decimals of the printed one."""
    short, decimals = _cell(value), len(printed.partition(".")[2])
    if isinstance(value, float) and "e" not in f"{short}{printed}".lower():
        return max(short, f"{value:,.{decimals}f}", key=len)
    return short


def rows(table: pd.DataFrame) -> list[list[str]]:
    """The comparisons as plain text, under `HEAD`."""
    columns = table[["name", "printed", "reproduced", "tolerance", "agrees", "informative"]]
    answers = {(True, True): "yes", (True, False): "too loose to count", (False, True): "no"}
    return [
        [name, printed, _ours(ours, printed), _cell(tolerance), answers[agrees, counts]]
        for name, printed, ours, tolerance, agrees, counts in columns.values
    ]


def score(entry: Entry) -> str:
    """Such as '12 of 14 agree; 6 more are too loose to count'."""
    compared, informative, agreeing = ComparisonCounts.of(entry["comparisons"])
    if not informative:
        return f"all {compared} are too loose to count" if compared else ""
    loose = compared - informative
    more = f"; {loose} more {'is' if loose == 1 else 'are'} too loose to count" * (loose > 0)
    return f"{agreeing} of {informative} {'agrees' if informative == 1 else 'agree'}{more}"


def comparison_text(entry: Entry, rows: Sequence[Sequence[str]], as_in_book: bool) -> str:
    """One item's verdict and note, above its table. A long table is folded."""
    body = _table(HEAD, ([*map(escape, cells), "**no**" if x == "no" else x] for *cells, x in rows))
    if len(rows) > 6:
        body = f"<details>\n<summary>All {len(rows)} comparisons</summary>\n\n{body}\n\n</details>"
    title = escape(inventory()[entry["id"]].title)
    return (
        f"**{title}: {word_for(entry)}{'' if as_in_book else _OWN}.** "
        f"Of the printed results, {score(entry)}. {escape(entry['note'])}\n\n{body}"
    )


def summary_text(
    source: Source,
    items: Iterable[Item],
    entries: Mapping[str, Entry],
    places: Mapping[str, str],
    as_in_book: bool,
) -> str:
    """A row for each compared item, and for each run of others with one place and one verdict.

    An item with no entry is one that a lesson draws, and only a run of that lesson has its verdict.
    Its place is the lesson's number in ``source``.
    """
    numbers = {chapter.name: chapter.number for chapter in source.chapters}

    def shared(item: Item) -> tuple[str, str, str]:
        if (entry := entries.get(item.id)) is None:
            return item.kind, "drawn in a lesson", f"Chapter {numbers[item.chapter]}"
        if entry["comparisons"]:
            return (
                item.id,
                word_for(entry),
                f"{score(entry).capitalize()}. {places.get(item.id, '')}",
            )
        return item.kind, word_for(entry), f"{places[item.id]}. {escape(entry['note'])}"

    lines = []
    for (_, verdict, detail), run in groupby(items, shared):
        first, *others = group = list(run)
        labels = f"{first.kind.title()}{'s' if others else ''} {', '.join(i.label for i in group)}"
        what = first.shows if first.kind == "result" else f"{labels}: {first.shows}"
        lines.append([escape(labels if others else what), verdict, detail.strip()])
    return _table(["Item", "Verdict" if as_in_book else f"Verdict{_OWN}", "Detail"], lines)
