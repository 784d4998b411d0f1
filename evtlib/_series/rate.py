"""How often the clusters of a record come."""

import calendar
from typing import NamedTuple

import numpy as np
from scipy import stats

from evtlib._errors import InputError, warn
from evtlib._series.clusters import Excesses, record_and_peaks
from evtlib._series.division import divide


class Rate(NamedTuple):
    value: float
    events: float  # the Poisson count that would give it as precisely


def cluster_rate(found: Excesses, per_period: float | None) -> Rate:
    """In a period of so many values or, if that is not given, in a year of watched time."""
    record, peaks = record_and_peaks(found)
    if per_period is None:
        per_year = (
            "give the number of values in a year, like per_period=365. For independent values, "
            "fit_tail(sample, threshold=..., model='gpd') gives any quantile"
        )
        record.dated("A return period in years", per_year)
    _warn_of_clusters(found)
    if per_period is not None:
        return Rate(len(found) / len(record.values) * per_period, len(found))
    if record.date_number[-1] == 0:
        raise InputError("Every value has the same date, so there is no yearly rate. Check them.")
    months = divide(record, "month")
    if months.in_doubt:
        record.warn_of_kind()
    if not record.regular:
        return Rate(len(found) / record.schedule.years_spanned(), len(found))
    # Each month of the year has a rate of its own, since gaps may favour the calm season.
    month = np.asarray(months.labels.month) - 1  # type: ignore[attr-defined]
    years = np.bincount(month, months.coverage, minlength=12)
    if (unwatched := np.flatnonzero(years == 0)).size:
        names = ", ".join(calendar.month_name[int(each) + 1] for each in unwatched)
        warn(
            f"The record has no values in {names}. The return level assumes that the threshold is "
            "never passed then."
        )
    shares = 1 / years[month[months.member[peaks]]]
    return Rate(float(shares.sum()), float(shares.sum() ** 2 / (shares**2).sum()))


def _warn_of_clusters(found: Excesses) -> None:
    """If a fifth of the excesses directly follow another, over and above chance."""
    record, peaks = record_and_peaks(found)
    count = len(found)
    if (found.sizes > 1).any() or (record.dates is not None and not record.regular):
        return
    following, expected = int((np.diff(peaks) == 1).sum()), count**2 / len(record.values)
    if following > expected + count / 5 and stats.poisson.sf(following - 1, expected) < 1e-3:
        warn(
            f"{following:,} of the {count:,} excesses directly follow another, so one storm is "
            "counted several times, and its level comes out too high. Give run to excesses."
        )
