"""The bootstrap: values drawn with replacement, each with its flag or its limit."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from evtlib._arrays import Booleans, Floats
from evtlib._errors import FitError, warn
from evtlib._results import Interval, holding
from evtlib._sample import Sample

# The most simulated values held at once. A study draws each chunk from a stream of its own, so
# changing this changes every simulated number.
_CELLS = 250_000


def chunks(replicates: int, n: int) -> Iterator[tuple[int, int]]:
    """The shapes of batches that make up so many replicates."""
    starts = np.arange(0, replicates, max(_CELLS // n, 1))
    return ((int(rows), n) for rows in np.diff(starts, append=replicates))


def resamples(sample: Sample, replicates: int, stream: np.random.Generator) -> Iterator[Sample]:
    """Batches of them."""
    for shape in chunks(replicates, sample.n):
        picks, limits = stream.integers(sample.n, size=shape), sample.truncated_at
        limits = None if limits is None else limits[picks]
        yield sample._like(sample.values[picks], sample.observed[picks], limits)


def percentile_limits(
    draws: Floats, value: Floats | float, z: float, *, shown: Booleans | bool = True
) -> Interval:
    """From draws along the first axis, in which NaN marks a failure and infinity is a value."""
    if (failed := int(np.isnan(draws).sum(0).max(initial=0))) == len(draws):
        raise FitError("No resample could be fitted. Use more data, or another method.")
    if failed:
        warn(
            f"{failed} of {len(draws)} resamples could not be fitted. They are left out, so this "
            "confidence interval may be too narrow. Compare the default one."
        )

    def percentiles(score: float) -> Interval:
        levels = special.ndtr([-score, score])
        return Interval(*np.nanquantile(draws, levels, axis=0, method="inverted_cdf"))

    return holding(value, percentiles, z, shown=shown)
