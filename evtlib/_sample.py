"""The data, and how they were observed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Booleans, Floats, Integers
from evtlib._errors import InputError

Scheme: TypeAlias = Literal["complete", "censored", "truncated"]

_WHAT_TAKES: dict[Scheme, str] = {
    "censored": "See product_limit, index.hill, fit_gpd and fit_tail with the pareto, moment or "
    "gpd model, which allow for censoring.",
    "truncated": (
        "See product_limit, woodroofe, index.hill, index.benchaira, index.gardes_stupfler and "
        "fit_tail(model='pareto'), which allow for truncation."
    ),
}


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sample:
    """Values of one variable, complete, right-censored or right-truncated.

    Every estimator takes a ``Sample`` and adapts to the way it was observed. A list, an array
    or a Series may stand for a complete one.

    Parameters
    ----------
    values : array_like
        One column of finite numbers. Ties, zeros and negative values are kept.
    observed : array_like, optional
        True or 1 where the value itself was seen; False or 0 where the truth is only known to
        be larger.
    censored : array_like, optional
        The opposite flags. Give at most one of ``observed`` and ``censored``.
    truncated_at : array_like, optional
        For each value, the limit above which it would have left no record at all. The limits
        must be independent of the values. One may be infinite, or equal to its value. A sample
        cannot be both censored and truncated.
    min_at_risk : int
        A floor on the risk sets of a truncated sample, for every estimator that uses them. A
        risk set of one sends the Lynden-Bell estimate to zero, and a floor of 2 or more prevents
        that, at the price of a little less weight in the tail.

    Attributes
    ----------
    values : ndarray
        The values in ascending order. At a tie, an observed value ranks below a censored one,
        so nothing depends on the order of the rows.
    observed : ndarray
        The flags, in the same order.
    truncated_at : ndarray or None
        The limits, in the same order.
    min_at_risk : int
        As given.

    Examples
    --------
    >>> sample = evt.Sample([9, 6, 6, 13], observed=[0, 0, 1, 1])
    >>> sample
    Sample of 4 values, 2 right-censored
    >>> sample.values, sample.observed
    (array([ 6.,  6.,  9., 13.]), array([ True, False, False,  True]))
    >>> evt.Sample([2, 1, 4], truncated_at=[5, 3, 6])
    Sample of 3 values, right-truncated
    """

    values: Floats
    observed: Booleans
    truncated_at: Floats | None
    min_at_risk: int

    def __init__(
        self,
        values: ArrayLike,
        *,
        observed: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        truncated_at: ArrayLike | None = None,
        min_at_risk: int = 1,
    ) -> None:
        self._fill(values, observed, censored, truncated_at, min_at_risk, ndim=1)

    @classmethod
    def batch(
        cls,
        values: ArrayLike,
        *,
        observed: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        truncated_at: ArrayLike | None = None,
        min_at_risk: int = 1,
    ) -> Self:
        """Simulated replicates of one size, one in each row.

        Results gain a leading axis with one entry per replicate. Where one sample would raise
        an error because an estimate does not exist, its replicate holds NaN instead.

        Examples
        --------
        >>> evt.Sample.batch([[1, 2, 4], [1, 3, 9]])
        Batch of 2 samples of 3 values, complete
        """
        batch = object.__new__(cls)
        batch._fill(values, observed, censored, truncated_at, min_at_risk, ndim=2)
        return batch

    def _fill(
        self,
        data: object,
        observed: object,
        censored: object,
        truncated_at: object,
        min_at_risk: int,
        ndim: int,
    ) -> None:
        values, flags, limits = _checks.measurements(data, ndim), None, None
        if observed is not None and censored is not None:
            raise InputError("Give observed or censored, not both: each is the other's opposite.")
        if observed is not None or censored is not None:
            name, given = ("censored", censored) if observed is None else ("observed", observed)
            flags = _checks.flags(given, name, values.shape) ^ (observed is not None)
            _checks.same_rows(data, given, name)
        if _checks.count(min_at_risk, "min_at_risk") > 1 and truncated_at is None:
            raise InputError("min_at_risk is for truncated data. Give truncated_at, or drop it.")
        if truncated_at is not None:
            _checks.same_rows(data, truncated_at, "truncated_at")
            limits = _checks.truncation_limits(truncated_at, values)
            limits = None if np.isinf(limits).all() else limits
        seen = np.ones(values.shape, dtype=bool)
        if limits is not None:
            if flags is not None and flags.any():
                raise InputError(
                    "A sample can be censored or truncated, but no estimator here takes both. "
                    "Give the censoring indicators or truncated_at."
                )
            values, limits = _sort_pairs(values, limits)
            limits.flags.writeable = False
        elif flags is not None:
            values, seen = _sort_together(values, flags)
        else:
            values = np.sort(values)
        self._hold(values, seen, limits, min_at_risk)

    def _hold(
        self, values: Floats, seen: Booleans, limits: Floats | None, min_at_risk: int
    ) -> None:
        values.flags.writeable = seen.flags.writeable = False
        fields = {"values": values, "observed": seen, "truncated_at": limits}
        for field, content in (fields | {"min_at_risk": min_at_risk}).items():
            object.__setattr__(self, field, content)

    @staticmethod
    def _sorted(
        values: Floats, seen: Booleans, limits: Floats | None = None, min_at_risk: int = 1
    ) -> "Sample":
        """A sample of rows that are known to be valid and in order."""
        sample = object.__new__(Sample)
        sample._hold(values, seen, limits, min_at_risk)
        return sample

    def _like(self, values: Floats, observed: Booleans, truncated_at: Floats | None) -> "Sample":
        """Other data with the same settings: one sample or a batch, as their shape says."""
        make = Sample.batch if values.ndim > 1 else Sample
        if truncated_at is None:
            return make(values, observed=observed)
        return make(values, truncated_at=truncated_at, min_at_risk=self.min_at_risk)

    def _largest(self, count: int) -> "Sample":
        """So many of the largest values, which have the same risk sets as in the whole sample."""
        if count >= self.n:
            return self
        rows = (..., slice(-count, None))
        limits = None if self.truncated_at is None else self.truncated_at[rows]
        top = self._sorted(self.values[rows], self.observed[rows], limits, self.min_at_risk)
        if limits is not None:
            vars(top)["_all_limits"] = self._all_limits
        return top

    @cached_property
    def _all_limits(self) -> Floats:
        """The truncation limits in ascending order, with those of any rows left out below."""
        assert self.truncated_at is not None
        return np.sort(self.truncated_at)

    def _limits_below(self, points: Floats, *, or_at: bool = False) -> Integers:
        """For each of some ascending points, the number of truncation limits below it."""
        rows = zip(*np.atleast_2d(self._all_limits, points), strict=True)
        side: Literal["left", "right"] = "right" if or_at else "left"
        counts = [np.searchsorted(*row, side=side) for row in rows]
        return counts[0] if points.ndim == 1 else np.array(counts)

    @cached_property
    def _at_risk_downwards(self) -> Floats:
        """For each sorted value, how many of those up to its rank have limits that reach it."""
        first = 1 if self.truncated_at is None else self._all_limits.shape[-1] - self.n + 1
        rank = np.arange(float(first), first + self.n)
        if self.truncated_at is not None:
            lowest = rank[: max(self.min_at_risk - first, 0)]  # too low for the floor to hold
            rank = rank - self._limits_below(self.values)
            np.maximum(rank, self.min_at_risk, out=rank)[..., : len(lowest)] = lowest
        rank.flags.writeable = False
        return rank

    @property
    def n(self) -> int:
        """The number of values, in each replicate if this is a batch."""
        return int(self.values.shape[-1])

    @property
    def scheme(self) -> Scheme:
        """How the data were observed: ``"complete"``, ``"censored"`` or ``"truncated"``.

        A sample is complete if its flags censor nothing and none of its limits is finite.
        """
        if self.truncated_at is not None:
            return "truncated"
        return "complete" if self.observed.all() else "censored"

    def __repr__(self) -> str:
        state = {
            "complete": "complete",
            "censored": f"{(~self.observed).sum():,} right-censored",
            "truncated": "right-truncated",
        }[self.scheme]
        if self.min_at_risk > 1:
            state += f", at least {self.min_at_risk} at risk"
        what = "Sample" if self.values.ndim == 1 else f"Batch of {len(self.values):,} samples"
        return f"{what} of {self.n:,} values, {state}"


SampleLike: TypeAlias = Sample | ArrayLike


def as_sample(sample: SampleLike) -> Sample:
    """Bare values stand for a complete sample."""
    return sample if isinstance(sample, Sample) else Sample(sample)


def single(sample: SampleLike, task: str) -> Sample:
    """One sample, for a task that makes no sense on a batch."""
    sample = as_sample(sample)
    if sample.values.ndim > 1:
        raise InputError(f"{task} needs one sample, not a batch. Draw a single replicate.")
    return sample


def refuse(scheme: Scheme, sample: SampleLike, task: str) -> Sample:
    """A sample of any scheme but this one, for which the task has no theory."""
    sample = as_sample(sample)
    if sample.scheme == scheme:
        raise InputError(f"{task} has no theory for {scheme} data. {_WHAT_TAKES[scheme]}")
    return sample


def complete(sample: Sample, task: str) -> Sample:
    """A complete sample, for a task with no theory for any other."""
    if sample.scheme != "complete":
        raise InputError(
            f"{task} needs complete data, and this sample is {sample.scheme}. "
            + _WHAT_TAKES[sample.scheme]
        )
    return sample


def _sort_pairs(values: Floats, limits: Floats) -> tuple[Floats, Floats]:
    """Sorted values and their limits, which ascend among ties."""
    # A value's leading bits, with its position in place of the rest, sort faster than argsort and
    # give nearly its order. Complex numbers sort by their real parts, then by their imaginary
    # ones, and on pairs that are nearly in order that is quick.
    mask = (1 << values.shape[-1].bit_length()) - 1
    order = values.view(np.int64) & ~mask
    order |= np.arange(values.shape[-1])
    order.sort()
    order &= mask
    pairs = np.empty(values.shape, dtype=complex)
    pairs.real, pairs.imag = (np.take_along_axis(each, order, -1) for each in (values, limits))
    pairs.sort(kind="stable")
    return pairs.real.copy(), pairs.imag.copy()


def _sort_together(values: Floats, censored: Booleans) -> tuple[Floats, Booleans]:
    """Sorted values and their observed flags, with censored values last among ties."""
    if values.min() < 0:
        order = np.lexsort((censored, values))
        return np.take_along_axis(values, order, -1), ~np.take_along_axis(censored, order, -1)
    # Non-negative floats are ordered like their bits. Shifting the sign bit out makes room for
    # the flag, so one plain sort does the work of lexsort in a fraction of its time.
    keys = values.view(np.uint64) << np.uint64(1)
    keys |= censored
    keys.sort()
    observed = (keys.astype(np.uint8) & 1) == 0
    keys >>= np.uint64(1)
    return keys.view(np.float64), observed
