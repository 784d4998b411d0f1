"""The inventory of source items, their printed numbers, and the rules that give verdicts."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypedDict

import numpy as np
import pandas as pd

from evtlib._display import brief
from evtlib._errors import InputError
from evtlib._home import HOME

PUBLISHED = HOME / "data" / "published"
WORKS = {
    "ameraoui2016": "Ameraoui et al. (2016)",
    "ameraoui2017": "Ameraoui (2017)",
    "benali2017": "Ben Ali (2017)",
    "harti2019": "Harti and Mounine (2019)",
    "laidi2021": "Laidi (2021)",
    "soltane2016": "Soltane (2016)",
}
VERDICTS = (
    "reproduced",
    "corrected",
    "partial",
    "inconclusive",
    "differs",
    "redrawn",
    "substituted",
)


class Item(NamedTuple):
    """A row of the inventory. ``chapter`` is the lesson that teaches its subject."""

    id: str
    source: str
    kind: str
    label: str
    chapter: str
    shows: str
    position: int

    @property
    def title(self) -> str:
        if self.kind == "result":
            return f"{WORKS[self.source]}, {self.shows[0].lower()}{self.shows[1:]}"
        return f"{WORKS[self.source]}, {self.kind.title()} {self.label}"


class Comparison(TypedDict):
    name: str
    published: float | str
    reproduced: float | str | None
    tolerance: float | None
    agrees: bool
    informative: bool


class Entry(TypedDict):
    id: str
    verdict: str
    inconclusive: bool
    note: str
    comparisons: list[Comparison]


@dataclass(frozen=True)
class MonteCarlo:
    """The tolerance for a simulated number: 3.5 combined standard errors, plus its rounding.

    The source's standard error is taken to be ours, scaled to its number of replicates. For a
    single unseeded run, both numbers are 1 and the standard error is that of one run.

    Parameters
    ----------
    replicates : int
        The number of replicates behind our result.
    published : int
        The number of replicates behind the printed one.

    See Also
    --------
    Chapter.compare : Takes it as ``rule``.
    Optimiser : The rule for a number found by a numerical search.

    Examples
    --------
    >>> from evtlib import book
    >>> book.MonteCarlo(2000, published=100)
    MonteCarlo(replicates=2000, published=100)
    """

    replicates: int
    published: int


@dataclass(frozen=True)
class Optimiser:
    """The tolerance for a fitted number: a hundredth of its standard error, plus its rounding.

    That is how far from the maximum a search may stop when the log-likelihood is within 0.00005
    of its greatest value, about what the default settings of common optimisers reach.

    See Also
    --------
    Chapter.compare : Takes it as ``rule``.
    MonteCarlo : The rule for a simulated number.

    Examples
    --------
    >>> from evtlib import book
    >>> book.Optimiser()
    Optimiser()
    """


Rule: TypeAlias = MonteCarlo | Optimiser | None


def _tolerance(rule: MonteCarlo | Optimiser, se: float) -> float:
    """What a rule allows beyond rounding, for a number with this standard error."""
    if isinstance(rule, MonteCarlo):
        return float(3.5 * se * np.sqrt(1 + rule.replicates / rule.published))
    if isinstance(rule, Optimiser):
        return se / 100
    raise InputError(f"rule must be book.MonteCarlo(...) or book.Optimiser(), not {brief(rule)}.")


@cache
def inventory() -> dict[str, Item]:
    with (PUBLISHED / "inventory.csv").open(encoding="utf-8", newline="") as file:
        return {row["id"]: Item(**row, position=i) for i, row in enumerate(csv.DictReader(file))}


def is_checkable(item: str) -> bool:
    """Whether it prints results, from data that can be had."""
    return (PUBLISHED / f"{item}.csv").is_file() and "not public" not in inventory()[item].shows


def printed(item: str) -> pd.DataFrame:
    """An item's printed results as text, which keeps their number of decimals."""
    file = PUBLISHED / f"{item}.csv"
    if not file.is_file():
        raise InputError(f"{item} has no printed numbers. Transcribe them into {file.name} first.")
    return pd.read_csv(file, dtype=str, keep_default_na=False)


def compare(
    published: pd.DataFrame, ours: pd.DataFrame, settings: Sequence[str], rule: Rule
) -> pd.DataFrame:
    """A row for each printed result. The columns named in ``settings`` identify the rows."""
    quantities = [name for name in published.columns if name not in settings]
    needed = [*settings, *quantities, *(f"{name}_se" for name in quantities if rule)]
    if missing := [name for name in needed if name not in ours]:
        raise InputError(f"Every printed result must be compared, but ours lack {missing}.")
    rows = []
    for _, row in published.iterrows():
        setting = ", ".join(f"{name} = {row[name]}" for name in settings)
        mine = _matching(ours, {name: row[name] for name in settings})
        for quantity in (name for name in quantities if row[name]):
            noise = _tolerance(rule, mine[f"{quantity}_se"]) if rule else 0.0
            name = f"{setting}: {quantity}" if setting else quantity
            judged = _judge(name, row[quantity], mine[quantity], noise)
            labels = {"setting": setting, "quantity": quantity, "printed": row[quantity]}
            rows.append({**labels, **judged, "loose": noise > 0 and not judged["informative"]})
    return pd.DataFrame(rows, dtype=object)


def _matching(ours: pd.DataFrame, setting: Mapping[str, str]) -> "pd.Series[Any]":
    for name, text in setting.items():
        same = ours[name].astype(str) == text
        if (number := _number(text)) is not None:
            same |= np.isclose(pd.to_numeric(ours[name], errors="coerce"), float(number))
        ours = ours[same]
    if len(ours) != 1:
        raise InputError(f"One recomputed row must match {dict(setting)}, but {len(ours)} do.")
    return ours.iloc[0]


def _number(text: str) -> Decimal | None:
    try:
        number = Decimal(text)
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _judge(name: str, text: str, ours: Any, noise: float) -> Comparison:
    if (number := _number(text)) is None:
        claim = str(ours)
        return Comparison(
            name=name,
            published=text,
            reproduced=claim,
            tolerance=None,
            agrees=claim == text,
            informative=True,
        )
    rounding = 0.5 * 10.0 ** int(number.as_tuple().exponent)
    tolerance = rounding + (noise if np.isfinite(noise) else 0)
    agrees = bool(abs(ours - float(number)) <= tolerance)
    return Comparison(
        name=name,
        published=float(number),
        reproduced=float(ours) if np.isfinite(ours) else None,
        tolerance=tolerance,
        agrees=agrees,
        informative=not agrees or bool(tolerance <= abs(float(number)) / 4),
    )


class ComparisonCounts(NamedTuple):
    """Of an item's comparisons: all, the informative ones, and those of them that agree."""

    compared: int
    informative: int
    agreeing: int

    @classmethod
    def of(cls, comparisons: Sequence[Comparison]) -> "ComparisonCounts":
        telling = [each["agrees"] for each in comparisons if each["informative"]]
        return cls(len(comparisons), len(telling), sum(telling))


def verdict_of(counts: ComparisonCounts, *, simulated: bool) -> str:
    """Only informative comparisons count. The preface of the book states this rule."""
    compared, informative, agreeing = counts
    if informative and 4 * agreeing <= informative:
        return "differs"
    enough = 2 * informative >= compared if simulated else informative > 0
    if enough and 100 * agreeing >= (85 if simulated else 100) * informative:
        return "reproduced"
    return "inconclusive" if agreeing == informative else "partial"


def judged_entry(item: str, table: pd.DataFrame, rule: Rule, note: str, misprint: str) -> Entry:
    """The verdict that the comparisons give. In ledger.json, inconclusive is a kind of partial."""
    if not (note or table["agrees"].all()):
        raise InputError(f"{item} does not reproduce. Say in a note what was tried, and why not.")
    records: Any = table[list(Comparison.__annotations__)].to_dict("records")
    word = verdict_of(ComparisonCounts.of(records), simulated=isinstance(rule, MonteCarlo))
    stored = {"inconclusive": "partial", "reproduced": "corrected" if misprint else word}
    return Entry(
        id=item,
        verdict=stored.get(word, word),
        inconclusive=word == "inconclusive",
        note=f"{misprint} {note}".strip(),
        comparisons=records,
    )


def drawn_entry(item: str, note: str, *, substituted: bool) -> Entry:
    verdict = "substituted" if substituted else "redrawn"
    return Entry(id=item, verdict=verdict, inconclusive=False, note=note, comparisons=[])


def word_for(entry: Entry) -> str:
    """The verdict as the pages say it."""
    return "inconclusive" if entry["inconclusive"] else entry["verdict"]
