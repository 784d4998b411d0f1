"""Who is still at risk at each value: the one place where the curves meet the scheme."""

from typing import TYPE_CHECKING

import numpy as np

from evtlib._arrays import Booleans, Floats, Integers, append, prepend
from evtlib._sample import Sample, single

if TYPE_CHECKING:
    import pandas as pd


def at_risk_by_rank(sample: Sample) -> Floats:
    """The size of the risk set as the sorted values leave it one by one, ties included.

    They leave from the smallest upwards, but under truncation from the largest downwards.
    """
    if sample.scheme == "truncated":
        return sample._at_risk_downwards
    return np.arange(float(sample.n), 0, -1)


def at_risk_by_value(sample: Sample) -> Floats:
    """For each sorted value, the size of the risk set before any value tied with it has left."""
    if sample.scheme == "truncated":
        return at_end_of_tie(sample, at_risk_by_rank(sample))
    first_of_tie = prepend(True, last_of_tie(sample)[..., :-1])
    return np.minimum.accumulate(np.where(first_of_tie, at_risk_by_rank(sample), np.inf), axis=-1)


def holes(sample: Sample) -> Integers:
    """How many values of a truncated sample lie below its highest risk set of one."""
    alone = at_risk_by_rank(sample) == 1
    alone[..., 0] = True
    return np.asarray(sample.n - 1 - alone[..., ::-1].argmax(-1))


def at_end_of_tie(sample: Sample, by_rank: Floats) -> Floats:
    """For each sorted value, the entry of the last one that is tied with it."""
    ends = np.where(last_of_tie(sample), np.arange(sample.n), sample.n)
    ends = np.minimum.accumulate(ends[..., ::-1], axis=-1)[..., ::-1]
    return np.take_along_axis(by_rank, ends, -1)


def last_of_tie(sample: Sample) -> Booleans:
    """Marks the ranks at which a curve takes the value that it has at that point."""
    return append(sample.values[..., 1:] > sample.values[..., :-1], True)


def by_value(sample: Sample, *by_rank: Floats) -> list[Floats]:
    """The heights of some curves at each distinct value of one sample."""
    last = prepend(False, last_of_tie(single(sample, "A life table")))
    return [curve[last] for curve in by_rank]


def life_table(sample: Sample, **columns: Floats) -> "pd.DataFrame":
    """A row for each distinct value, with its counts and these columns, which are not copied."""
    import pandas as pd

    last = last_of_tie(sample)
    bounds = np.flatnonzero(prepend(True, last))  # how many lie below each distinct value, then n
    events = np.diff(prepend(0, sample.observed.cumsum())[bounds])
    upwards = sample.scheme != "truncated"
    counts = {
        "value": sample.values[last],
        "at_risk": sample.n - bounds[:-1] if upwards else at_risk_by_rank(sample)[last].astype(int),
        "events": events,
        "censored": np.diff(bounds) - events,
    }
    return pd.DataFrame(counts | columns, copy=False)
