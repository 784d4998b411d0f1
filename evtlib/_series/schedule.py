"""When a dated record should have had a value, and so how much of the time it was watched.

In a regular record, such as a gauge's, a wait of several steps is a gap. In a list of events, such
as claims, it is only a quiet spell, and nothing but the two ends of the list can be unwatched.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from evtlib._arrays import Booleans, Floats
from evtlib._series.dates import DAY, Dates, in_words, seconds, waits

_WEEK = 7 * DAY
_ALIKE = 1.15  # waits within this ratio are the same step, like the lengths of two months
_RUN = 10  # so many like waits in a row establish a step
_BREAK = 10  # steps; after a longer wait the record starts afresh
_ROOM = 3  # mean waits; a list of events may have been open this long before its first


@dataclass(frozen=True, eq=False)
class Schedule:
    """The distinct dates of a record, in order, and the step in seconds if the user gave one."""

    dates: Dates
    stated_step: float | None

    @cached_property
    def _waits(self) -> Floats:
        return waits(self.dates.instants)

    @cached_property
    def _local(self) -> Floats:
        return np.maximum.accumulate(seconds(self.dates.local))

    @cached_property
    def _clock(self) -> Callable[[Floats], Floats] | None:
        """A clock on which calendar steps are even, if they are not so on the ordinary one."""
        if self.stated_step is not None or self._local[-1] - self._local[0] < 4 * _WEEK:
            return None
        if np.diff(self.dates.local.astype("datetime64[M]")).astype(bool).all():
            return _months_of_28_days
        slots = round(_WEEK / np.clip(np.median(self._waits), 60, DAY))
        visited = np.unique(self._local // (_WEEK / slots)).astype(np.int64)
        visits = np.bincount(visited % slots, minlength=slots)
        is_open = visits > np.median(visits[visits > 0]) / 10
        return None if is_open.all() else partial(_opening_hours, is_open)

    def position(self, local: Floats) -> Floats:
        """Local times in seconds, on the record's own clock."""
        return local if self._clock is None else self._clock(local)

    @cached_property
    def _spacings(self) -> Floats:
        """The waits on that clock, which only ever shortens them."""
        if self._clock is None:
            return self._waits
        return np.clip(np.diff(self._clock(self._local)), 0, self._waits)

    @cached_property
    def _steps(self) -> Floats:
        """The step in force during each wait. Where it changes, a wait gets the longer one."""
        spacings = self._spacings
        if self.stated_step is not None:
            return np.full(spacings.size, self.stated_step)
        run = np.r_[0, (~_alike(spacings[1:], spacings[:-1])).cumsum()]
        known = np.flatnonzero((np.bincount(run)[run] >= _RUN) & (spacings > 0))
        if not known.size:
            return np.full(spacings.size, _commonest(spacings))
        places = np.arange(spacings.size)
        before = known[np.maximum(known.searchsorted(places, side="right") - 1, 0)]
        after = known[np.minimum(known.searchsorted(places), known.size - 1)]
        return np.maximum(spacings[before], spacings[after])

    @cached_property
    def _real_steps(self) -> Floats:
        """The same on the ordinary clock."""
        moving = self._spacings > 0
        return self._steps * np.median(self._waits[moving] / self._spacings[moving])

    @cached_property
    def regularity(self) -> float:
        """The share of the waits that are one step long. For random events it is about 0.1."""
        if self._waits.size < 2:
            return 1.0
        usual = _alike(self._spacings, _commonest(self._spacings))
        return float(np.mean(usual | _alike(self._spacings, self._steps)))

    def breaks(self, *, regular: bool) -> Booleans:
        """Whether each wait is so long that no cluster reaches across it."""
        if not self._waits.size:
            return np.zeros(0, dtype=bool)
        return self._waits > _BREAK * (self._real_steps if regular else np.median(self._waits))

    def coverage(self, bounds: Floats, *, regular: bool) -> Floats:
        """The share of the time that was watched, from each of these local times to the next."""
        if not self._waits.size:
            return np.zeros(len(bounds) - 1)
        if regular:
            bounds = self.position(bounds)
            return np.clip(1 - self._lost(bounds) / np.diff(bounds), 0, 1)
        room = _ROOM * self._waits.mean()
        watched = np.clip(bounds, self._local[0] - room, self._local[-1] + room)
        return np.diff(watched) / np.diff(bounds)

    def _lost(self, bounds: Floats) -> Floats:
        """The time between bounds for which values are lacking: one step for each."""
        times, skipped = self.position(self._local), np.round(self._spacings / self._steps) - 1
        inside = np.r_[0, (np.maximum(skipped, 0) * self._steps).cumsum()]
        # Each bound lies in a wait, or beyond an end. A block's values run from first to last.
        wait = times.searchsorted(bounds)
        step, in_gap = np.pad(self._steps, 1, "edge")[wait], np.r_[True, skipped > 0, True][wait]
        first, last = np.minimum(wait[:-1], times.size - 1), np.maximum(wait[1:] - 1, 0)
        before = np.floor((times[first] - bounds[:-1]) / step[:-1] + 1e-6) * step[:-1]
        after = (np.ceil((bounds[1:] - times[last]) / step[1:] - 1e-6) - 1) * step[1:]
        lost = in_gap[:-1] * before + inside[last] - inside[first] + in_gap[1:] * after
        return np.asarray(np.where(np.diff(wait) > 0, lost, in_gap[:-1] * np.diff(bounds)))

    def years_spanned(self) -> float:
        """From a mean wait before the first date to a mean wait after the last."""
        count = self._waits.size
        return float(self._waits.sum() * (count + 2) / max(count, 1) / (365.25 * DAY))

    def describe(self, *, regular: bool) -> str:
        if not self._waits.size:
            return "a record with one date"
        if not regular:
            longest = in_words(self._waits.max())
            return f"a list of events (the longest quiet spell is {longest})"
        steps = self._real_steps
        starts = np.flatnonzero(np.r_[True, ~_alike(steps[1:], steps[:-1])])
        lengths = [in_words(np.median(part)) for part in np.split(steps, starts[1:])[:4]]
        days = self.dates.local[starts[1:4]].astype("datetime64[D]")
        changes = "".join(
            f", then {x} from {day}" for x, day in zip(lengths[1:], days, strict=True)
        )
        more = f", and {len(starts) - 4} more changes" * (len(starts) > 4)
        closed = isinstance(self._clock, partial) and steps[0] < 6 * DAY
        pauses = ", which pauses at the same times each week" * int(closed)
        return f"a regular record with a step of {lengths[0]}{changes}{more}{pauses}"


def _alike(first: Floats, second: Floats | float) -> Booleans:
    return (first <= _ALIKE * second) & (second <= _ALIKE * first)


def _commonest(spacings: Floats) -> float:
    """The length that the most waits are alike to."""
    ordered = np.sort(spacings[spacings > 0])
    starts, ends = ordered.searchsorted(ordered / _ALIKE), ordered.searchsorted(ordered * _ALIKE)
    best = (ends - starts).argmax()
    return float(np.median(ordered[starts[best] : ends[best]]))


def _months_of_28_days(local: Floats) -> Floats:
    """For a record with at most one value a month: only the month of a date counts."""
    months = np.floor(local).astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
    return np.asarray(months.astype(float) * 28 * DAY)


def _opening_hours(is_open: Booleans, local: Floats) -> Floats:
    """A clock that stops in the parts of the week with next to no values, such as weekends."""
    weeks, within = np.divmod(local, _WEEK)
    elapsed = np.r_[0, is_open.cumsum()] * _WEEK / is_open.size
    edges = np.linspace(0, _WEEK, is_open.size + 1)
    return np.asarray(weeks * elapsed[-1] + np.interp(within, edges, elapsed))
