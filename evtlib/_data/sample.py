"""The data, and how they were observed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
from typing_extensions import TypeAliasType

from evtlib import _checks
from evtlib._arrays import ArrayLike, Booleans, Floats
from evtlib._data.sorting import sort_with_bounds, sort_with_entry, sort_with_indicators
from evtlib._errors import InputError, warn

Scheme: TypeAlias = Literal["complete", "censored", "truncated", "left-truncated"]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sample:
    """Values of one variable, complete, right-censored, or truncated on either side.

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
        equal to its value. A right-truncated sample cannot be censored too, or have an entry.
    entry : array_like, optional
        Left truncation: for each value, or for all, the level that it had to exceed to be recorded,
        such as a deductible or an age at entry. The values stay on the ground-up scale, and may be
        censored. The entries must be independent of them, and minus infinity is no truncation. A
        row is at risk at t if ``entry < t <= value``. Results then describe ground-up values, given
        that they exceed the smallest entry.
    min_at_risk : int, default 1
        A floor on the risk sets of a sample truncated on either side, for the product-limit
        estimate and all that uses it. A risk set of one sends that estimate to zero, and a floor of
        2 or more prevents it, at the price of some bias.

    Attributes
    ----------
    values : ndarray
        The values in ascending order. At a tie, an observed value ranks below a censored one,
        so nothing depends on the order of the rows.
    observed : ndarray
        The censoring indicators, in the same order.
    truncated_at : ndarray or None
        The truncation bounds, in the same order.
    entry : ndarray or None
        The entries, in the same order.
    min_at_risk : int
        As given.

    Raises
    ------
    InputError
        If the values are empty, missing or infinite, if the columns differ in length, if a
        censoring indicator is not boolean or 0/1, or if a value is above its truncation bound or
        below its entry.

    Warns
    -----
    TailWarning
        If a value equals its entry. Such a row is never at risk, and is kept as censored.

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
    >>> evt.Sample([12, 7, 50], censored=[0, 0, 1], entry=[10, 5, 10])
    Sample of 3 values, left-truncated, 1 right-censored
    """

    values: Floats
    observed: Booleans
    truncated_at: Floats | None
    entry: Floats | None
    min_at_risk: int

    def __init__(
        self,
        values: ArrayLike,
        *,
        observed: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        truncated_at: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        min_at_risk: int = 1,
    ) -> None:
        given = dict(observed=observed, censored=censored, truncated_at=truncated_at, entry=entry)  # noqa: C408
        vars(self).update(vars(_checked(values, given, min_at_risk, ndim=1)))

    @classmethod
    def batch(
        cls,
        values: ArrayLike,
        *,
        observed: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        truncated_at: ArrayLike | None = None,
        entry: ArrayLike | None = None,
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
        entry : array_like, optional
            The entries, in the shape of ``values``, or one entry for all.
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
        given = dict(observed=observed, censored=censored, truncated_at=truncated_at, entry=entry)  # noqa: C408
        vars(batch).update(vars(_checked(values, given, min_at_risk, ndim=2)))
        return batch

    @property
    def n(self) -> int:
        """The number of values, in each replicate if this is a batch."""
        return int(self.values.shape[-1])

    @property
    def scheme(self) -> Scheme:
        """How the data were observed.

        It is ``"truncated"`` if they are on the right, and ``"left-truncated"`` if they have an
        entry, whether censored or not. Otherwise it is ``"censored"`` or ``"complete"``. Indicators
        that censor nothing do not count, nor do bounds or entries that are all infinite.
        """
        if self.truncated_at is not None:
            return "truncated"
        if self.entry is not None:
            return "left-truncated"
        return "complete" if self.observed.all() else "censored"

    def __repr__(self) -> str:
        facts = {
            "right-truncated": self.truncated_at is not None,
            "left-truncated": self.entry is not None,
            f"{(~self.observed).sum():,} right-censored": not self.observed.all(),
        }
        state = ", ".join(fact for fact, holds in facts.items() if holds) or "complete"
        if self.min_at_risk > 1:
            state += f", at least {self.min_at_risk} at risk"
        what = "Sample" if self.values.ndim == 1 else f"Batch of {len(self.values):,} samples"
        return f"{what} of {self.n:,} values, {state}"


SampleLike = TypeAliasType("SampleLike", Sample | ArrayLike)


def presorted(
    values: Floats,
    observed: Booleans,
    min_at_risk: int = 1,
    *,
    truncated_at: Floats | None = None,
    entry: Floats | None = None,
) -> Sample:
    """A sample of rows that are known to be valid and in order."""
    columns = {"values": values, "observed": observed, "truncated_at": truncated_at, "entry": entry}
    for column in columns.values():
        if column is not None:
            column.flags.writeable = False
    sample = object.__new__(Sample)
    vars(sample).update(columns, min_at_risk=min_at_risk)
    return sample


def in_order(
    values: Floats,
    censored: Booleans | None,
    min_at_risk: int = 1,
    *,
    truncated_at: Floats | None = None,
    entry: Floats | None = None,
) -> Sample:
    """A sample of rows that are known to be valid. Infinite bounds truncate nothing."""
    if truncated_at is not None and np.isfinite(truncated_at).any():
        values, bounds = sort_with_bounds(values, truncated_at)
        return presorted(values, np.ones(values.shape, bool), min_at_risk, truncated_at=bounds)
    if entry is not None and np.isfinite(entry).any():
        censored = (values == entry) | (False if censored is None else censored)
        values, observed, entry = sort_with_entry(values, censored, entry)
        return presorted(values, observed, min_at_risk, entry=entry)
    if censored is None:
        return presorted(np.sort(values), np.ones(values.shape, bool), min_at_risk)
    return presorted(*sort_with_indicators(values, censored), min_at_risk)


def _checked(data: object, given: Mapping[str, object], min_at_risk: int, ndim: int) -> Sample:
    """The sample of some values and of the other columns that were given."""
    values, censored, bounds, entry = _checks.measurements(data, ndim), None, None, None
    given = {name: column for name, column in given.items() if column is not None}
    if {"observed", "censored"} <= given.keys():
        raise InputError("Give observed or censored, not both: each is the other's opposite.")
    for name in given.keys() & {"observed", "censored"}:
        censored = _checks.indicators(given[name], name, values.shape) ^ (name == "observed")
    is_truncated = "truncated_at" in given or "entry" in given
    if _checks.count(min_at_risk, "min_at_risk") > 1 and not is_truncated:
        raise InputError(
            "min_at_risk is for truncated data. Give truncated_at or entry, or drop it."
        )
    for name, column in given.items():
        _checks.same_rows(data, column, name)
    if "entry" in given:
        entry = _checks.entries(given["entry"], values)
    if "truncated_at" in given:
        bounds = _checks.truncation_bounds(given["truncated_at"], values)
    if bounds is not None and np.isfinite(bounds).any():
        if censored is not None and censored.any():
            raise InputError(
                "A sample can be censored or truncated on the right, but no estimator here takes "
                "both. Give the censoring indicators or truncated_at."
            )
        if entry is not None and np.isfinite(entry).any():
            raise InputError(
                "A sample can be truncated on the left or on the right, but no estimator here "
                "takes both. Give entry or truncated_at."
            )
    if entry is not None and (idle := values == entry).any():
        warn(
            f"{_checks.culprits(idle, 'equal to the entry')}. Such a row is never at risk, so it "
            "is kept as censored and adds nothing to an estimate. If rounding did this, lower "
            "those entries by half a unit."
        )
    return in_order(values, censored, min_at_risk, truncated_at=bounds, entry=entry)
