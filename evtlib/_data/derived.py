"""Samples made from another. Only here and in `Sample` must every column be known."""

from collections.abc import Callable
from operator import itemgetter

import numpy as np

from evtlib._arrays import Floats, Integers, prepend
from evtlib._data.sample import Sample, in_order, presorted


def largest(sample: Sample, count: int) -> Sample:
    """So many of the largest values."""
    top = itemgetter((..., slice(-count, None)))
    return presorted(
        top(sample.values), top(sample.observed), sample.min_at_risk, **_window(sample, top)
    )


def transformed(sample: Sample, rising: Callable[[Floats], Floats]) -> Sample:
    """The same observations on another scale. An entry off that scale truncates nothing on it."""
    window = _window(sample, lambda x: np.fmax(rising(x), -np.inf))
    return presorted(rising(sample.values), sample.observed, sample.min_at_risk, **window)


def rows_at(sample: Sample, positions: Integers) -> Sample:
    """The rows of one sample at these positions, which may repeat. Two axes make a batch."""
    rows = itemgetter(positions)
    return in_order(
        rows(sample.values), ~rows(sample.observed), sample.min_at_risk, **_window(sample, rows)
    )


def raised_to(sample: Sample, threshold: float) -> Sample:
    """With one more value at the threshold, and all that is lower raised to it.

    The threshold is then an order statistic, and the risk sets above it are unchanged.
    """

    def raised(column: Floats) -> Floats:
        return prepend(threshold, np.maximum(column, threshold))

    censored = prepend(False, ~sample.observed)
    return in_order(raised(sample.values), censored, sample.min_at_risk, **_window(sample, raised))


def without_early_entry(sample: Sample) -> Sample:
    """Without its entries, if they are all below its smallest value and so change no risk set."""
    if sample.entry is None or (sample.entry >= sample.values[..., :1]).any():
        return sample
    return presorted(sample.values, sample.observed)


def smallest_entry(sample: Sample) -> Floats:
    """In each replicate, that of the rows that are ever at risk. Results are conditional on it."""
    if sample.entry is None:
        return np.full(sample.values.shape[:-1], -np.inf)
    return np.asarray(sample.entry.min(-1, where=sample.entry < sample.values, initial=np.inf))


def _window(sample: Sample, f: Callable[[Floats], Floats]) -> dict[str, Floats]:
    """A function of each column that bounds where a value could be recorded."""
    columns = {"truncated_at": sample.truncated_at, "entry": sample.entry}
    return {name: f(column) for name, column in columns.items() if column is not None}
