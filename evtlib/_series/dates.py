"""The dates of a record, from whatever kind of index holds them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evtlib import _checks
from evtlib._arrays import Floats
from evtlib._display import brief
from evtlib._errors import InputError

Times = NDArray[np.datetime64]
Duration = str | timedelta

DAY = 86_400.0  # seconds
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Dates(NamedTuple):
    """Order and distance go by the instant. Years, months and weeks go by the local clock."""

    instants: Times
    local: Times


def dates_of(index: Any) -> Dates | None:
    """The dates in a pandas index, or None if it holds something else."""
    import pandas as pd

    if not isinstance(index, pd.Index):
        return None
    if isinstance(index, pd.PeriodIndex):
        starts = np.asarray(index.asfreq("us", how="S").asi8).view("datetime64[us]")
        dates: Dates | None = Dates(starts, starts)
    elif index.dtype.kind == "M":
        stamps = pd.DatetimeIndex(index)
        local = stamps.tz_localize(None).to_numpy()
        dates = Dates(local if stamps.tz is None else stamps.tz_convert(None).to_numpy(), local)
    elif index.inferred_type in {"date", "datetime", "string", "mixed"} and index.nlevels == 1:
        dates = _from_objects(np.where(index.isna(), np.array(None), index.to_numpy(object)))
    else:
        return None
    if dates is not None and (missing := np.isnat(dates.instants)).any():
        undated = _checks.culprits(missing, "undated")
        raise InputError(f"Every value needs a date, but {undated}. Fill in or remove those rows.")
    return dates


def _from_objects(items: NDArray[Any]) -> Dates | None:
    """pandas leaves dates as text or as objects when their offsets differ, as in summer time."""
    try:
        stamps = [None if item is None else _as_datetime(item) for item in items]
    except ValueError:
        return None
    offsets = [stamp.utcoffset() for stamp in stamps if stamp]
    if not offsets:
        return None
    if 0 < (naive := offsets.count(None)) < len(offsets):
        raise InputError(
            f"{naive:,} of the dates have no time zone and {len(offsets) - naive:,} have one, so "
            "they cannot be put in order. Give each part its zone, with tz_localize."
        )
    local = np.array([stamp and stamp.replace(tzinfo=None) for stamp in stamps], "datetime64[us]")
    if naive or len(offsets) < len(stamps):
        return Dates(local, local)
    return Dates(local - np.array(offsets, "timedelta64[us]"), local)


def _as_datetime(item: object) -> datetime:
    if isinstance(item, datetime):
        return item
    if isinstance(item, date):
        return datetime.combine(item, time())
    if isinstance(item, str) and _ISO_DATE.match(item):
        return datetime.fromisoformat(item)
    raise ValueError


def _per_second(times: Times) -> float:
    unit, _ = np.datetime_data(times.dtype)
    return {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}[unit]


def seconds(times: Times) -> Floats:
    """Since the start of 1970."""
    return times.view(np.int64) / _per_second(times)


def waits(ascending: Times) -> Floats:
    """The seconds from each time to the next. As signed nanoseconds, 300 years would overflow."""
    return np.asarray(np.diff(ascending.view(np.uint64)) / _per_second(ascending), float)


def duration(given: object, name: str, wanted: str) -> float:
    """In seconds."""
    import pandas as pd

    length: Any = None
    # pandas would read a bare number as nanoseconds.
    if isinstance(given, str | timedelta | np.timedelta64) and re.search("[^0-9. ]", str(given)):
        with suppress(ValueError, OverflowError):
            length = pd.Timedelta(given)
    if length is None or not length >= pd.Timedelta(0):
        raise InputError(f"{name} must be {wanted}, not {brief(given)}.")
    return float(length.to_timedelta64() / np.timedelta64(1, "s"))


def in_words(length: float) -> str:
    """So many seconds, as '6 minutes' or '1 day'."""
    units = {"year": 365.25 * DAY, "month": 30.4 * DAY, "day": DAY, "hour": 3600, "minute": 60}
    unit = next((name for name, size in units.items() if length >= 0.97 * size), "second")
    count = length / units.get(unit, 1)
    shown = f"{count:.0f}" if abs(count - round(count)) < 0.03 * count else f"{count:.2g}"
    return f"{shown} {unit}{'s' * (shown != '1')}"
