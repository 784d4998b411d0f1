"""The record of the book's results, and what has moved since it was written."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from evtlib._errors import BuildError
from evtlib.book import _fingerprint
from evtlib.book._execute import ChapterRun
from evtlib.book._ledger import word_for
from evtlib.book._source import Source

# Wide enough for another processor's rounding, and far below any digit that the book prints.
RELATIVE, ABSOLUTE = 1e-6, 1e-10

RecordedResults: TypeAlias = dict[str, Any]


def _rounded(value: Any) -> Any:
    return float(f"{value:.8g}") if isinstance(value, float) else value


def results(run: ChapterRun) -> RecordedResults:
    """Each number that a run quotes, each verdict and comparison, and each figure and table."""
    found: RecordedResults = {
        f"text {name}": _rounded(value) for name, value in run.numbers.items()
    }
    for entry in run.verdicts:
        ours = [_rounded(each["reproduced"]) for each in entry["comparisons"]]
        found[f"item {entry['id']}"] = [word_for(entry), *ours]
    for kind in ("figure", "table"):
        for record in run.records(kind):
            found[f"{kind} {record['id']}"] = {k: _rounded(x) for k, x in record["summary"].items()}
    return found


def data(source: Source) -> RecordedResults:
    files = _fingerprint.files(source.root / "data", "**/*.csv")
    return {name: digest[:12] for name, digest in files.items()}


def changed_data(recorded: RecordedResults, now: RecordedResults) -> list[str]:
    what = {(True, True): "has changed", (True, False): "is gone", (False, True): "is new"}
    return [
        f"data/{name} {what[name in recorded, name in now]}"
        for name in recorded | now
        if recorded.get(name) != now.get(name)
    ]


def moved(recorded: RecordedResults, run: ChapterRun) -> list[str]:
    """A line for each result that differs from the record."""
    names = {f"item {e['id']}": [each["name"] for each in e["comparisons"]] for e in run.verdicts}
    old, new = dict(_flat(recorded, names)), dict(_flat(results(run), names))
    lines = []
    for name in old | new:
        if name not in new:
            lines.append(f"{name} is gone")
        elif name not in old:
            lines.append(f"{name} is new")
        elif change := _change(old[name], new[name]):
            lines.append(f"{name}: {change}")
    return lines


def _flat(results: RecordedResults, names: Mapping[str, list[str]]) -> Iterator[tuple[str, Any]]:
    for name, value in results.items():
        if isinstance(value, list):
            parts = dict(enumerate(["verdict", *names.get(name, [])]))
            value = {parts.get(i, f"result {i}"): each for i, each in enumerate(value)}
        if isinstance(value, dict):
            yield from ((f"{name}, {part}", each) for part, each in value.items())
        else:
            yield name, value


def _change(old: Any, new: Any) -> str:
    if not all(isinstance(value, int | float) for value in (old, new)):
        return "" if old == new else f"{old!r} -> {new!r}"
    if math.isclose(old, new, rel_tol=RELATIVE, abs_tol=ABSOLUTE):
        return ""
    return f"{old} -> {new}" + (f" ({100 * (new - old) / abs(old):+.3g}%)" if old else "")


def read(path: Path) -> dict[str, RecordedResults]:
    try:
        record: dict[str, RecordedResults] = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        raise BuildError(
            f"{path} is missing or unreadable. Restore it, or write it with: evtlib verify --update"
        ) from None
    return record


def write(record: Mapping[str, RecordedResults], path: Path) -> None:
    """One result to a line, so that a commit shows which of them it moves."""

    def line(name: str, value: object) -> str:
        return json.dumps({name: value}, ensure_ascii=False, separators=(",", ":"))[1:-1]

    parts = [
        f'"{part}":{{\n' + ",\n".join(line(*each) for each in found.items()) + "\n}"
        for part, found in sorted(record.items())
    ]
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8", newline="\n")
