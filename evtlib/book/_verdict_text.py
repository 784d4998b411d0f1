"""Verdicts as Markdown that JupyterLab and the site both display."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

import pandas as pd

from evtlib._display import number
from evtlib.book._ledger import WORKS, Entry, inventory
from evtlib.book._records import escape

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
    columns = table[["name", "printed", "reproduced", "tolerance", "agrees"]]
    return [
        [name, printed, _ours(ours, printed), _cell(tolerance), "yes" if agrees else "no"]
        for name, printed, ours, tolerance, agrees in columns.values
    ]


def score(entry: Entry) -> str:
    agree = [comparison["agrees"] for comparison in entry["comparisons"]]
    return f"{sum(agree)} of {len(agree)}"


def comparison_text(entry: Entry, rows: Sequence[Sequence[str]], as_in_book: bool) -> str:
    """One item's verdict and note, above its table. A long table is folded."""
    body = _table(HEAD, ([*map(escape, cells), x.replace("no", "**no**")] for *cells, x in rows))
    if len(rows) > 6:
        body = f"<details>\n<summary>All {len(rows)} comparisons</summary>\n\n{body}\n\n</details>"
    title = escape(inventory()[entry["id"]].title)
    return (
        f"**{title}: {entry['verdict']}{'' if as_in_book else _OWN}.** "
        f"Printed results that agree: {score(entry)}. {escape(entry['note'])}\n\n{body}"
    )


def summary_text(entries: Iterable[Entry], places: Mapping[str, str], as_in_book: bool) -> str:
    """A row for each run of items that share a work, a place in the chapter and a verdict."""

    def shared(entry: Entry) -> tuple[str, str, str, str]:
        item = inventory()[entry["id"]]
        if entry["comparisons"]:
            return item.source, item.id, entry["verdict"], f"{score(entry)} agree."
        return item.source, item.kind, entry["verdict"], f"{places[item.id]}. {entry['note']}"

    lines = []
    for (source, _, verdict, detail), run in groupby(entries, shared):
        first, *others = items = [inventory()[entry["id"]] for entry in run]
        labels = f"{first.kind.title()}{'s' if others else ''} {', '.join(i.label for i in items)}"
        what = first.shows if first.kind == "result" else labels
        lines.append([f"{WORKS[source]}: {escape(what)}", verdict, escape(detail)])
    return _table(["Source item", "Verdict" if as_in_book else f"Verdict{_OWN}", "Here"], lines)
