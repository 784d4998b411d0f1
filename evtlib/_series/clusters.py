"""Excesses over a threshold, and the clusters that they form in time."""

from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Booleans, Floats, Integers
from evtlib._display import Shown, brief, number, summary
from evtlib._errors import InputError, warn
from evtlib._series.dates import Duration, duration, waits
from evtlib._series.record import Record, RecordKind, as_record

if TYPE_CHECKING:
    import pandas as pd

Run: TypeAlias = int | str | timedelta


@dataclass(frozen=True, repr=False, eq=False)
class Excesses(Shown):
    """The result of `excesses`. It can stand wherever an array of values does.

    Given to `fit_gpd`, it also brings the rate of the clusters, which a return level needs.

    Attributes
    ----------
    values : ndarray
        The peak of each cluster less the threshold, in time order.
    threshold : float
        The threshold, in the units of the record.
    sizes : ndarray
        The number of values above it in each cluster.

    See Also
    --------
    excesses : Makes it.

    Examples
    --------
    >>> found = evt.excesses([1, 7, 9, 2, 6, 1, 1, 8], threshold=5, run=2)
    >>> found.values, found.sizes.tolist()
    (array([4., 3.]), [3, 1])
    """

    values: Floats
    threshold: float
    sizes: Integers
    _record: "Record"  # in quotes, so that help() shows no private path
    _positions: Integers

    @property
    def assumed(self) -> str:
        """What kind of record it was taken for, in words."""
        return self._record.assumed

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for each cluster.

        Returns
        -------
        DataFrame
            Indexed by the local date of the cluster's peak, or without dates by its position. The
            columns are the ``peak``, its ``excess`` over the threshold, and the cluster's ``size``.
        """
        import pandas as pd

        dates, peaks = self._record.dates, self._record.values[self._positions]
        index = pd.Index(self._positions if dates is None else dates.local[self._positions])
        return pd.DataFrame({"peak": peaks, "excess": self.values, "size": self.sizes}, index=index)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        counts = {
            "values": len(self._record.values),
            "above": self.sizes.sum(),
            "clusters": len(self),
        }
        rows = {name: number(count) for name, count in counts.items()}
        rows |= {} if self._record.dates is None else {"assumed": self.assumed}
        return summary(f"Excesses over {number(self.threshold)}", rows)


def record_and_peaks(found: Excesses) -> tuple[Record, Integers]:
    """The record that the excesses come from, and the position in it of each cluster's peak."""
    return found._record, found._positions  # noqa: SLF001


def excesses(
    data: ArrayLike,
    threshold: float,
    *,
    run: Run = 0,
    record: RecordKind | None = None,
    step: Duration | None = None,
) -> Excesses:
    """The amounts by which a record passes a threshold, one for each cluster.

    Parameters
    ----------
    data : array_like or Series
        Values in time order, or a Series indexed by dates in any order.
    threshold : float
        Only values strictly above it count.
    run : int, str or timedelta, default 0
        A cluster ends after this many consecutive values at or below the threshold, and only its
        peak is kept. With 0, every value above is a cluster. A gap in a dated record of over ten
        usual steps ends a cluster too. With a duration such as ``"3D"``, which needs dates, two
        values above the threshold belong together if they are at most that far apart.
    record : {"regular", "events"}, optional
        Whether a long wait between dates is a gap or a quiet spell, as in `block_maxima`. By
        default the dates decide. With ``step``, it settles how long the record was watched.
    step : str or timedelta, optional
        The step of a regular record, such as ``"1D"``. By default it is found from the dates.

    Returns
    -------
    Excesses
        The peak of each cluster less the threshold, in time order, with the clusters' sizes.

    Raises
    ------
    InputError
        If no value is above the threshold, if a value is missing or infinite, if ``data`` is a
        `Sample`, which has lost its order, or if a duration is given without dates.

    Warns
    -----
    TailWarning
        If rows repeat both a date and a value, or if ``run`` counts values and many values
        above the threshold share a date, so that their order is unknown.

    See Also
    --------
    fit_gpd : Fit a generalised Pareto distribution to the excesses.
    extremal_index : How strongly the values above the threshold cluster.
    block_maxima : Take the largest value of each block instead.

    Examples
    --------
    >>> evt.excesses([1, 7, 9, 2, 6, 1, 1, 8], threshold=5, run=2).values
    array([4., 3.])
    """
    return _clusters(as_record(data, record, step), threshold, run, counts_values=run != 0)


def _clusters(record: Record, threshold: float, run: Run, *, counts_values: bool) -> Excesses:
    threshold = _checks.scalar(threshold, "threshold")
    _checks.exceeded(threshold, record.values.max())
    above = np.flatnonzero(record.values > threshold)
    by_duration = isinstance(run, str | timedelta | np.timedelta64)
    apart = (_apart_in_time if by_duration else _apart_in_values)(record, above, run)
    if not record.warn_of_duplicates() and counts_values and not by_duration:
        _warn_of_shared_dates(record, above)
    cluster = np.r_[0, apart.cumsum()]
    sizes = np.bincount(cluster)
    peaks = above[np.lexsort((-record.values[above], cluster))[sizes.cumsum() - sizes]]
    return Excesses(record.values[peaks] - threshold, threshold, sizes, record, peaks)


def _apart_in_time(record: Record, above: Integers, run: Run) -> Booleans:
    dates = record.dated(f"run={brief(run)}", "give a number of values")
    longest = duration(run, "run", "a number of values, or a duration like '3D'")
    return waits(dates.instants[above]) > longest


def _apart_in_values(record: Record, above: Integers, run: Run) -> Booleans:
    apart = np.diff(above) > _checks.count(run, "run", least=0)
    if record.dates is None or run == 0:
        return apart
    stretch = np.r_[0, record.schedule.breaks(regular=record.regular).cumsum()]
    return np.asarray(apart | (np.diff(stretch[record.date_number[above]]) > 0))


def _warn_of_shared_dates(record: Record, above: Integers) -> None:
    if record.dates is None:
        return
    if (shared := int((np.diff(record.date_number[above]) == 0).sum())) > len(above) / 20:
        warn(
            f"{shared:,} of the {len(above):,} values above the threshold share a date with "
            "another, so their order is unknown, and they were taken as neighbours. Give run as a "
            "duration, like '1D'."
        )


def extremal_index(
    data: ArrayLike,
    threshold: float,
    *,
    run: Run | None = None,
    record: RecordKind | None = None,
    step: Duration | None = None,
) -> float:
    """The reciprocal of the mean size of a cluster of extremes: 1 if they come singly.

    With ``run``, it is the number of clusters that `excesses` finds, over the number of values
    above the threshold. Without, it is the intervals estimator of Ferro and Segers (2003), which
    needs no such choice, and counts the waits between exceedances in values, not in time.

    Parameters
    ----------
    data : array_like or Series
        Values in time order, or a Series indexed by dates in any order.
    threshold : float
        Only values strictly above it count.
    run : int, str or timedelta, optional
        What ends a cluster, as in `excesses`: a number of values at or below the threshold, or a
        duration such as ``"3D"``. By default the intervals estimator is used.
    record : {"regular", "events"}, optional
        Whether a long wait between dates is a gap or a quiet spell, as in `block_maxima`. By
        default the dates decide.
    step : str or timedelta, optional
        The step of a regular record, such as ``"1D"``. By default it is found from the dates.

    Returns
    -------
    float
        The estimate, which is above 0 and at most 1.

    Raises
    ------
    InputError
        If `excesses` would refuse the arguments, or if fewer than two values are above the
        threshold. Without ``run``, also if no two successive exceedances are more than two
        positions apart.

    Warns
    -----
    TailWarning
        If rows repeat both a date and a value, or if the waits are counted in values and many
        values above the threshold share a date, so that their order is unknown.

    See Also
    --------
    excesses : The clusters themselves.

    References
    ----------
    Ferro, C. A. T. and Segers, J. (2003). Inference for clusters of extreme values. *Journal of the
    Royal Statistical Society, Series B*, 65(2), 545-556.

    Examples
    --------
    >>> evt.extremal_index([1, 7, 9, 2, 6, 1, 1, 8], threshold=5, run=2)
    0.5
    """
    series = as_record(data, record, step)
    found = _clusters(series, threshold, 0 if run is None else run, counts_values=run != 0)
    if found.sizes.sum() < 2:
        raise InputError("The extremal index needs two values above the threshold. Lower it.")
    if run is not None:
        return float(1 / found.sizes.mean())
    _, peaks = record_and_peaks(found)
    between = np.diff(peaks).astype(float)
    if between.max() <= 2:
        raise InputError(
            "The values above the threshold form one stretch, so their waits show nothing. "
            "Use a longer record, or give run."
        )
    return min(1.0, float(2 * (between.mean() - 1) ** 2 / np.mean((between - 1) * (between - 2))))
