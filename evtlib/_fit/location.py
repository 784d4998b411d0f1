"""Where a tail starts: from k, from a threshold, or from the data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, Integers, pick, prepend
from evtlib._errors import ANY_SIGN, FitError, InputError
from evtlib._sample import Sample, SampleLike, as_sample
from evtlib._series import Excesses
from evtlib.index._select import select_k


class Location(NamedTuple):
    above: Sample  # a sample with the same tail, whose (rank + 1)-th largest value is the threshold
    rank: Integers  # k, but at least 1: a replicate with an empty tail gets one excess of zero
    k: Integers
    threshold: Floats

    def require_positive(self) -> None:
        """Refuse one sample's threshold if it has no logarithm."""
        if self.threshold.ndim == 0 and self.threshold <= 0:
            raise InputError(
                f"The threshold at k = {self.k}, {self.threshold:g}, is not positive, and the "
                f"likelihood takes logarithms. Use a smaller k. {ANY_SIGN}"
            )

    def no_tail(self) -> FitError:
        """The error for one sample that has no value above its threshold."""
        return FitError(
            f"The {self.k} largest values all equal the threshold, {self.threshold:g}, so they "
            "show no tail. Use a larger k, and if this is a cap, mark the values at it as censored."
        )


def values_not_excesses(sample: SampleLike) -> Sample:
    """A sample to locate a tail in. Excesses have lost their threshold and their rate."""
    if isinstance(sample, Excesses):
        raise InputError(
            "A tail is fitted to values, not to excesses. For the level of a storm, use "
            "fit_gpd(excesses).return_level(period)."
        )
    return as_sample(sample)


def positive_threshold(given: object) -> float:
    if (threshold := _checks.scalar(given, "threshold")) <= 0:
        raise InputError(
            f"threshold must be one finite number above 0, not {threshold:g}, since this model "
            f"takes logarithms. {ANY_SIGN}"
        )
    return threshold


def locate(
    sample: Sample,
    k: ArrayLike | None,
    threshold: float | None,
    default_k: Callable[[Sample], ArrayLike] = select_k,
    *,
    positive: bool = True,
) -> Location:
    if threshold is None:
        count = _checks.ranks(default_k(sample) if k is None else k, sample.n)
        _checks.per_replicate(count, sample.values.shape[:-1])
        return Location(sample, count, count, pick(sample.values, sample.n - 1 - count))
    if k is not None:
        raise InputError("Give k or threshold, not both: each determines the other.")
    threshold = (
        positive_threshold(threshold) if positive else _checks.scalar(threshold, "threshold")
    )
    count = np.asarray((sample.values > threshold).sum(-1))
    if count.ndim == 0:
        _checks.exceeded(threshold, sample.values[-1])
    # Whatever lies below the threshold is raised to it, which leaves the risk sets above alone.
    limits = sample.truncated_at
    above = sample._like(
        prepend(threshold, np.maximum(sample.values, threshold)),
        prepend(True, sample.observed),
        None if limits is None else prepend(threshold, np.maximum(limits, threshold)),
    )
    return Location(above, np.asarray(np.maximum(count, 1)), count, np.full(count.shape, threshold))
