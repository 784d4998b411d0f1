"""Samples made from another. Only here and in `Sample` must every column be known."""

from collections.abc import Callable

import numpy as np

from evtlib._arrays import Booleans, Floats, Integers, prepend
from evtlib._data.sample import Sample, presorted


def largest(sample: Sample, count: int) -> Sample:
    """So many of the largest values."""
    rows = (..., slice(-count, None))
    bounds = None if sample.truncated_at is None else sample.truncated_at[rows]
    return presorted(sample.values[rows], sample.observed[rows], bounds, sample.min_at_risk)


def transformed(sample: Sample, rising: Callable[[Floats], Floats]) -> Sample:
    """The same observations on another scale."""
    bounds = None if sample.truncated_at is None else rising(sample.truncated_at)
    return presorted(rising(sample.values), sample.observed, bounds, sample.min_at_risk)


def rows_at(sample: Sample, positions: Integers) -> Sample:
    """The rows of one sample at these positions, which may repeat. Two axes make a batch."""
    bounds = None if sample.truncated_at is None else sample.truncated_at[positions]
    return _like(sample, sample.values[positions], sample.observed[positions], bounds)


def raised_to(sample: Sample, threshold: float) -> Sample:
    """With one more value at the threshold, and all that is lower raised to it.

    The threshold is then an order statistic, and the risk sets above it are unchanged.
    """

    def raised(column: Floats) -> Floats:
        return prepend(threshold, np.maximum(column, threshold))

    bounds = None if sample.truncated_at is None else raised(sample.truncated_at)
    return _like(sample, raised(sample.values), prepend(True, sample.observed), bounds)


def _like(sample: Sample, values: Floats, observed: Booleans, bounds: Floats | None) -> Sample:
    make = Sample.batch if values.ndim > 1 else Sample
    if bounds is None:
        return make(values, observed=observed)
    return make(values, truncated_at=bounds, min_at_risk=sample.min_at_risk)
