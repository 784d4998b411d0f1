"""The division of a record into blocks, and how much of each was watched."""

from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from evtlib import _checks
from evtlib._arrays import Booleans, Floats, Integers
from evtlib._series.dates import DAY, Times, seconds
from evtlib._series.record import Record

if TYPE_CHECKING:
    import pandas as pd

BlockSize: TypeAlias = int | Literal["year", "quarter", "month", "week"]

WHOLE = 0.9  # the coverage from which a calendar block counts as whole
_FREQUENCIES = {"year": "Y", "quarter": "Q", "month": "M", "week": "W"}
_MONTHS = {"year": 12, "quarter": 3, "month": 1}


class BlockDivision(NamedTuple):
    labels: "pd.Index[Any]"
    member: Integers  # the block of each value
    counts: Integers
    coverage: Floats
    whole: Booleans
    lengths: Floats  # in any one unit; years count as equal
    in_doubt: bool = False  # whether other blocks are whole if the kind of record was misjudged


def divide(record: Record, block: BlockSize) -> BlockDivision:
    import pandas as pd

    if not isinstance(block, str):
        size = _checks.count(block, "block")
        member = np.arange(len(record.values)) // size
        counts = np.bincount(member)
        numbers = pd.RangeIndex(len(counts))
        return BlockDivision(
            numbers, member, counts, counts / size, counts == size, np.ones(len(counts))
        )
    frequency = _FREQUENCIES[_checks.choice(block, "block", _FREQUENCIES)]
    dates = record.dated(f"block={block!r}", "give the number of values in a block")
    periods = _period_of(dates.local, block)
    spanned = np.arange(periods.min(), periods.max() + 2)
    member, bounds = periods - spanned[0], _start_of(spanned, block)
    coverage = record.schedule.coverage(bounds, regular=record.regular)
    whole, in_doubt = coverage >= WHOLE, False
    if record.kind_in_doubt:
        otherwise = record.schedule.coverage(bounds, regular=not record.regular) >= WHOLE
        in_doubt = bool((whole != otherwise).any())
    lengths = np.ones(len(whole)) if block == "year" else np.diff(record.schedule.position(bounds))
    labels = pd.PeriodIndex.from_ordinals(spanned[:-1], freq=frequency)
    return BlockDivision(labels, member, np.bincount(member), coverage, whole, lengths, in_doubt)


def _period_of(local: Times, block: str) -> Integers:
    """Numbered as in pandas, whose week 1 starts on the Monday three days before 1970."""
    if block == "week":
        return (local.astype("datetime64[D]").astype(np.intp) + 3) // 7 + 1
    return local.astype("datetime64[M]").astype(np.intp) // _MONTHS[block]


def _start_of(periods: Integers, block: str) -> Floats:
    """In seconds. The end of the last block may lie beyond the dates that nanoseconds can hold."""
    if block == "week":
        return np.asarray((7 * (periods - 1) - 3) * DAY)
    return seconds((periods * _MONTHS[block]).astype("datetime64[M]").astype("datetime64[s]"))
