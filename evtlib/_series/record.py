"""A record in time order, and what kind of record it is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from scipy import stats

from evtlib import _checks
from evtlib._arrays import Booleans, Floats, Integers
from evtlib._data import Sample
from evtlib._errors import InputError, warn
from evtlib._series.dates import Dates, Duration, dates_of, duration
from evtlib._series.schedule import Schedule

RecordKind: TypeAlias = Literal["regular", "events"]


@dataclass(frozen=True, eq=False)
class Record:
    """Values in time order, with their dates if they have any, and what the user said of them."""

    values: Floats
    dates: Dates | None
    stated: RecordKind | None = None
    step: float | None = None

    def dated(self, task: str, otherwise: str) -> Dates:
        if self.dates is None:
            raise InputError(
                f"{task} needs a Series indexed by dates, like "
                f"table.set_index(pd.to_datetime(table['date']))['x']. Without dates, {otherwise}."
            )
        return self.dates

    @cached_property
    def _new_date(self) -> Booleans:
        assert self.dates is not None
        return np.append(True, self.dates.instants[1:] != self.dates.instants[:-1])

    @cached_property
    def date_number(self) -> Integers:
        """Of each value, among the distinct dates."""
        return np.asarray(self._new_date.cumsum() - 1)

    @cached_property
    def schedule(self) -> Schedule:
        assert self.dates is not None
        return Schedule(Dates(*(each[self._new_date] for each in self.dates)), self.step)

    @cached_property
    def _duplicates(self) -> Booleans:
        """The rows with the date and the value of the row before."""
        return np.asarray(~self._new_date & np.append(False, self.values[1:] == self.values[:-1]))

    @cached_property
    def _regularity(self) -> float:
        if self.stated:
            return float(self.stated == "regular")
        # A gauge gives as many values on one date as on the next. Claims dated by day do not.
        per_date = np.bincount(self.date_number[~self._duplicates])
        if np.count_nonzero(np.diff(per_date)) > max(2, per_date.size / 20):
            return 0.0
        return self.schedule.regularity

    @property
    def regular(self) -> bool:
        return self._regularity >= 0.5

    @property
    def assumed(self) -> str:
        if self.dates is None:
            return "values in time order, with no gaps"
        source = "as stated" if self.stated else "judged from the dates"
        return f"{self.schedule.describe(regular=self.regular)}; {source}"

    @property
    def kind_in_doubt(self) -> bool:
        return 0.2 <= self._regularity < 0.8

    def warn_of_kind(self) -> None:
        warn(
            "The dates fit both a regular record with many gaps and a list of events, and the "
            f"result depends on which it is. It was taken for {self.assumed}. "
            "Pass record='regular' or record='events'."
        )

    def warn_of_duplicates(self, tolerated: float = 0) -> bool:
        """Warn if over this share of the rows repeat others, and say whether they do."""
        if self.dates is None:
            return False
        if (count := int(self._duplicates.sum())) <= tolerated * len(self.values):
            return False
        if not self.regular and stats.poisson.sf(count - 1, self._expected_duplicates()) > 1e-4:
            return False
        first = np.datetime_as_string(self.dates.local[self._duplicates][0], unit="auto")
        warn(
            f"Rows repeat: {count:,} of {len(self.values):,} have the date and the value of "
            f"another, first on {first}. They were all kept. If they are copies, as from files "
            "that overlap, remove them with s[~s.reset_index().duplicated().to_numpy()]."
        )
        return True

    def _expected_duplicates(self) -> float:
        """How many events would share a date and a value with another, if none were a copy."""
        _, tied = np.unique(self.values[~self._duplicates], return_counts=True)
        equal = _pairs(tied) / max(_pairs(tied.sum(keepdims=True)), 1)
        # One in 200 is allowed besides, for events that come in like pairs.
        return _pairs(np.bincount(self.date_number)) * equal + len(self.values) / 200


def _pairs(sizes: Integers) -> float:
    return float((sizes * (sizes - 1.0)).sum() / 2)


def as_record(data: object, kind: RecordKind | None = None, step: Duration | None = None) -> Record:
    if isinstance(data, Sample):
        raise InputError(
            "A Sample is sorted, and has lost its order in time. Pass the record itself."
        )
    values, length = _checks.measurements(data, ndim=1), None
    if kind is not None:
        _checks.choice(kind, "kind of record", ["regular", "events"])
    dates = dates_of(getattr(data, "index", None))
    if step is not None:
        Record(values, dates).dated("step", "leave it out")
        if kind == "events":
            raise InputError("A list of events has no step. Leave out step or record='events'.")
        if (length := duration(step, "step", "a duration like '1D' or '10min'")) == 0:
            raise InputError("step must be longer than zero, like '1D' or '10min'.")
        kind = "regular"
    if dates is None:
        return Record(values, None)
    order = np.lexsort((values, dates.instants))
    return Record(values[order], Dates(*(each[order] for each in dates)), kind, length)
