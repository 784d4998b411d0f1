"""The data, and how they were observed."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
from typing_extensions import TypeAliasType

from evtlib import _checks
from evtlib._arrays import ArrayLike, Booleans, Floats
from evtlib._errors import InputError

Scheme: TypeAlias = Literal["complete", "censored", "truncated"]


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
        The censoring indicators: True or 1 where the value itself was seen, and False or 0 where
        the truth is only known to be larger.
    censored : array_like, optional
        The opposite indicators. Give at most one of ``observed`` and ``censored``.
    truncated_at : array_like, optional
        For each value, the truncation bound above which it would have left no record at all, or
        one bound for all. The bounds must be independent of the values. One may be infinite, or
        equal to its value. A sample cannot be both censored and truncated.
    min_at_risk : int, default 1
        A floor on the risk sets of a truncated sample, for every estimator that uses them. A
        risk set of one sends the Lynden-Bell estimate to zero, and a floor of 2 or more prevents
        that, at the price of a little less weight in the tail.

    Attributes
    ----------
    values : ndarray
        The values in ascending order. At a tie, an observed value ranks below a censored one,
        so nothing depends on the order of the rows.
    observed : ndarray
        The censoring indicators, in the same order.
    truncated_at : ndarray or None
        The truncation bounds, in the same order.
    min_at_risk : int
        As given.

    Raises
    ------
    InputError
        If the values are empty, missing or infinite, if the columns differ in length, if a
        censoring indicator is not boolean or 0/1, or if a value is above its truncation bound.

    See Also
    --------
    read_sample : Read a sample from a file.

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
        columns = _sorted(values, observed, censored, truncated_at, min_at_risk, ndim=1)
        _fill(self, *columns, min_at_risk)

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

        Parameters
        ----------
        values : array_like
            Finite numbers, of shape (replicates, n).
        observed, censored : array_like, optional
            The censoring indicators or their opposites, in the shape of ``values``. Give at most
            one.
        truncated_at : array_like, optional
            The truncation bounds, in the shape of ``values``, or one bound for all.
        min_at_risk : int, default 1
            A floor on the risk sets of each truncated replicate, as for one `Sample`.

        Returns
        -------
        Sample
            The batch, with each row in ascending order.

        Raises
        ------
        InputError
            If ``values`` does not have two axes, or for any reason that one sample would be
            refused.

        Examples
        --------
        >>> evt.Sample.batch([[1, 2, 4], [1, 3, 9]])
        Batch of 2 samples of 3 values, complete
        """
        batch = object.__new__(cls)
        columns = _sorted(values, observed, censored, truncated_at, min_at_risk, ndim=2)
        _fill(batch, *columns, min_at_risk)
        return batch

    @property
    def n(self) -> int:
        """The number of values, in each replicate if this is a batch."""
        return int(self.values.shape[-1])

    @property
    def scheme(self) -> Scheme:
        """How the data were observed, which is ``"complete"``, ``"censored"`` or ``"truncated"``.

        A sample is complete if no value is censored and no truncation bound is finite.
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


SampleLike = TypeAliasType("SampleLike", Sample | ArrayLike)


def presorted(
    values: Floats, observed: Booleans, truncated_at: Floats | None = None, min_at_risk: int = 1
) -> Sample:
    """A sample of rows that are known to be valid and in order."""
    sample = object.__new__(Sample)
    _fill(sample, values, observed, truncated_at, min_at_risk)
    return sample


def _fill(
    sample: Sample, values: Floats, observed: Booleans, bounds: Floats | None, min_at_risk: int
) -> None:
    for column in (values, observed, bounds):
        if column is not None:
            column.flags.writeable = False
    vars(sample).update(
        values=values, observed=observed, truncated_at=bounds, min_at_risk=min_at_risk
    )


def _sorted(
    data: object, observed: object, censored: object, bounds: object, min_at_risk: int, ndim: int
) -> tuple[Floats, Booleans, Floats | None]:
    """The values, censoring indicators and truncation bounds, checked and in order."""
    values, is_censored = _checks.measurements(data, ndim), None
    if observed is not None and censored is not None:
        raise InputError("Give observed or censored, not both: each is the other's opposite.")
    if observed is not None or censored is not None:
        name, given = ("censored", censored) if observed is None else ("observed", observed)
        is_censored = _checks.indicators(given, name, values.shape) ^ (name == "observed")
        _checks.same_rows(data, given, name)
    if _checks.count(min_at_risk, "min_at_risk") > 1 and bounds is None:
        raise InputError("min_at_risk is for truncated data. Give truncated_at, or drop it.")
    all_observed = np.ones(values.shape, dtype=bool)
    if bounds is not None:
        _checks.same_rows(data, bounds, "truncated_at")
        if np.isfinite(bounds := _checks.truncation_bounds(bounds, values)).any():
            if is_censored is not None and is_censored.any():
                raise InputError(
                    "A sample can be censored or truncated, but no estimator here takes both. "
                    "Give the censoring indicators or truncated_at."
                )
            values, bounds = _sort_with_bounds(values, bounds)
            return values, all_observed, bounds
    if is_censored is None:
        return np.sort(values), all_observed, None
    return *_sort_with_indicators(values, is_censored), None


def _sort_with_bounds(values: Floats, bounds: Floats) -> tuple[Floats, Floats]:
    """Sorted values and their truncation bounds, which ascend among ties."""
    # A value's leading bits, with its position in place of the rest, sort faster than argsort and
    # give nearly its order. Complex numbers sort by their real parts, then by their imaginary
    # ones, and on pairs that are nearly in order that is quick.
    mask = (1 << values.shape[-1].bit_length()) - 1
    order = values.view(np.int64) & ~mask
    order |= np.arange(values.shape[-1])
    order.sort()
    order &= mask
    pairs = np.empty(values.shape, dtype=complex)
    pairs.real, pairs.imag = (np.take_along_axis(each, order, -1) for each in (values, bounds))
    pairs.sort(kind="stable")
    return pairs.real.copy(), pairs.imag.copy()


def _sort_with_indicators(values: Floats, censored: Booleans) -> tuple[Floats, Booleans]:
    """Sorted values and their censoring indicators, with censored values last among ties."""
    if values.min() < 0:
        order = np.lexsort((censored, values))
        return np.take_along_axis(values, order, -1), ~np.take_along_axis(censored, order, -1)
    # Non-negative floats are ordered like their bits. Shifting the sign bit out makes room for
    # the indicator, so one plain sort does the work of lexsort in a fraction of its time.
    keys = values.view(np.uint64) << np.uint64(1)
    keys |= censored
    keys.sort()
    observed = (keys.astype(np.uint8) & 1) == 0
    keys >>= np.uint64(1)
    return keys.view(np.float64), observed
