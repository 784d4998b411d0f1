"""Signs in the data that a fit cannot be made, or should not be trusted."""

import numpy as np

from evtlib._arrays import ArrayLike, Floats
from evtlib._data.derived import smallest_entry
from evtlib._data.sample import Sample
from evtlib._errors import InputError, warn

FEWEST_OBSERVED = 5


def has_enough_observed(sample: Sample) -> bool:
    """Whether any distribution can be fitted to one sample."""
    seen = sample.values if sample.scheme == "complete" else sample.values[sample.observed]
    return len(seen) >= FEWEST_OBSERVED and int(np.count_nonzero(seen[1:] > seen[:-1])) >= 2


def require_observed(sample: Sample, task: str, remedy: str) -> None:
    if not has_enough_observed(sample):
        seen = sample.values[sample.observed]
        found = f"there are {len(seen)}, with {len(np.unique(seen))} distinct"
        raise InputError(
            f"{task} needs at least {FEWEST_OBSERVED} observed values, 3 of them distinct, but "
            f"{found if len(seen) else 'every value is censored'}. {remedy}"
        )


def warn_of_cap(sample: Sample, size: int) -> None:
    """Warn if a fit to so many of the largest values of one sample meets a pile at the top."""
    values = sample.values
    top, below = _tied_at(sample, values[-1]), values[: _block(values, values[-1]).start]
    # Rounding ties the next few values as well; a cap does not.
    if top >= 5 and (top >= size / 5 or len(np.unique(below[-top:])) >= max(5, top / 2)):
        warn(
            f"{top} values equal the largest, {values[-1]:g}. If that is a cap, mark them as "
            "censored: read as exact, they make the tail look far too light."
        )


def warn_of_ties(sample: Sample, start: float | None = None) -> None:
    """Warn if a continuous distribution meets a pile of ties, above all at its lower end."""
    levels, counts = np.unique(sample.values[sample.observed], return_counts=True)
    # A pile of m at the start moves gamma by m / n of itself; its relative error is 1 / sqrt(n).
    if levels[0] == start and counts[0] >= max(10, min(sample.n / 4, 2 * sample.n**0.5)):
        warn(
            f"{counts[0]} values equal the threshold, {start:g}, so the fit depends on how they "
            "were rounded. If they were rounded to the nearest unit, lower the threshold by half "
            "a unit. If they are counts, a continuous distribution fits only the larger ones."
        )
    # A pile at the top is a cap, which has its own warning.
    elif counts[pile := counts[:-1].argmax()] >= max(10, sample.n / 4):
        warn(
            f"{counts[pile]} of the {sample.n} values equal {levels[pile]:g}, which a continuous "
            "distribution cannot give, so the fit depends on how they were rounded. Fit only the "
            "larger values, or count those apart."
        )


def warn_of_threshold(sample: Sample, k: ArrayLike, threshold: ArrayLike) -> None:
    """Warn of a cap, of ties at the threshold, and of a gap above it. A batch is let through."""
    if sample.values.ndim > 1:
        return
    values, size, start = sample.values, int(np.asarray(k)), float(np.asarray(threshold))
    warn_of_cap(sample, size)
    if (tied := _tied_at(sample, start)) >= max(10, size / 4):
        warn(
            f"{tied} values equal the threshold, {start:g}, so the fit depends on how they were "
            "rounded. Give a threshold midway between two distinct values."
        )
    near = min(max(20, sample.n // 20, _block(values, values[0]).stop), sample.n - 1)
    if values[0] - max(start, float(smallest_entry(sample))) > values[near] - values[0]:
        warn(
            f"The threshold, {start:g}, is far below the smallest value, {values[0]:g}, and the "
            "empty stretch distorts the fit. Check its unit, and subtract it from excesses."
        )


def _tied_at(sample: Sample, x: float) -> int:
    return int(sample.observed[_block(sample.values, x)].sum())


def _block(ascending: Floats, x: float) -> slice:
    return slice(int(ascending.searchsorted(x)), int(ascending.searchsorted(x, side="right")))
