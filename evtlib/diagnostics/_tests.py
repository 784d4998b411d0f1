"""Tests of the two halves of the threshold model: Poisson counts, and the law of the sizes."""

from dataclasses import dataclass, field

import numpy as np
from scipy import stats

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, quiet
from evtlib._display import Shown, number, summary
from evtlib._errors import FitError, InputError
from evtlib._fit import ParametricFit, TailFit, fitted_law
from evtlib._fit.resampling import chunks
from evtlib._sample import Sample, complete
from evtlib._series import excesses
from evtlib._series.clusters import Run, record_and_peaks
from evtlib._series.dates import Duration
from evtlib._series.division import WHOLE, Block, divide
from evtlib._series.record import Kind


@dataclass(frozen=True, repr=False)
class TestResult(Shown):
    """The outcome of a test.

    Attributes
    ----------
    name : str
        The test.
    statistic : float
        As the test defines it.
    pvalue : float
        The chance of a statistic this extreme if the model is right.
    basis : str
        What that chance rests on.
    assumed : str
        For a test on calendar blocks, what kind of record it was taken for.
    """

    name: str
    statistic: float
    pvalue: float
    basis: str
    assumed: str = ""
    __test__: bool = field(default=False, init=False)  # or pytest would collect it by its name

    def __repr__(self) -> str:
        rows = {"statistic": number(self.statistic), "p-value": number(self.pvalue)}
        rows |= {"based on": self.basis} | ({"assumed": self.assumed} if self.assumed else {})
        return summary(self.name, rows)


def dispersion_test(
    data: ArrayLike,
    threshold: float,
    block: Block,
    *,
    run: Run = 0,
    record: Kind | None = None,
    step: Duration | None = None,
) -> TestResult:
    """Cunnane's (1979) test that the number of exceedances in a block is Poisson.

    The statistic is the variance of the counts over their mean. It is near 1 for Poisson counts,
    and above 1 if exceedances cluster or their rate drifts. Times one less than the number of
    blocks, it is about chi-squared, and the p-value is two-sided.

    Only whole blocks are counted or, if none is whole, those watched about as long as the best.
    A block's expected count allows for its gaps, and for the length of its month or quarter.

    Parameters
    ----------
    data, threshold, run
        As in `~evtlib.excesses`.
    block, record, step
        As in `~evtlib.block_maxima`.

    Examples
    --------
    >>> losses = evt.datasets.load("danish").set_index("date")["loss"]
    >>> evt.diagnostics.dispersion_test(losses, 10, "year")
    Dispersion test
      statistic  0.8367
      p-value    0.8139
      based on   11 whole blocks of 11
      assumed    a list of events (the longest quiet spell is 22 days); judged from the dates
    """
    found = excesses(data, threshold, run=run, record=record, step=step)
    series, peaks = record_and_peaks(found)
    blocks = divide(series, block)
    if blocks.in_doubt:
        series.warn_of_kind()
    used = blocks.whole if blocks.whole.any() else blocks.coverage > WHOLE * blocks.coverage.max()
    counts = np.bincount(blocks.member[peaks], minlength=len(used))[used]
    if len(counts) < 2 or not counts.any():
        raise InputError(
            f"The test needs two whole blocks and an exceedance in one, but there are "
            f"{len(counts)} with {counts.sum()}. Use shorter blocks or a lower threshold."
        )
    exposure = (blocks.lengths * blocks.coverage)[used]
    expected = counts.sum() * exposure / exposure.sum()
    pearson, freedom = float(((counts - expected) ** 2 / expected).sum()), len(counts) - 1
    pvalue = 2 * min(side(pearson, freedom) for side in (stats.chi2.cdf, stats.chi2.sf))
    basis = f"{len(counts)} {'whole' if blocks.whole.any() else 'like'} blocks of {len(used)}"
    assumed = found.assumed if isinstance(block, str) else ""
    return TestResult("Dispersion test", pearson / freedom, float(pvalue), basis, assumed)


@quiet
def ks_test(
    fit: ParametricFit | TailFit, *, replicates: int = 999, rng: _checks.Seed = None
) -> TestResult:
    """The Kolmogorov-Smirnov test of a fit, with a p-value that allows for its fitted parameters.

    A law fitted to the data is closer to them than the true law is, so the usual tables accept
    too readily. Here samples are drawn from the fitted law, and each is fitted again by the same
    method. Ties from rounding add to the distance, and make the test reject more often.

    Parameters
    ----------
    fit : ParametricFit, or a TailFit with ``model="gpd"``
        Of complete data.
    replicates : int
        The number of simulated samples. Those that cannot be fitted are left out, and counted.
    rng : int or Generator, optional
        The seed.

    Examples
    --------
    >>> fit = evt.fit_gev(evt.datasets.load("portpirie")["sea_level"])
    >>> round(evt.diagnostics.ks_test(fit, replicates=99, rng=1).statistic, 4)
    0.0606
    """
    fit = fitted_law(fit, "ks_test")
    sample, stream = complete(fit.sample, "ks_test"), _checks.generator(rng)
    total, law, form = _checks.count(replicates, "replicates"), fit.distribution, fit._form
    statistic = float(ks_distance(law.cdf(sample.values)))
    batches = (
        Sample.batch(law.rvs(shape, random_state=stream)) for shape in chunks(total, sample.n)
    )
    distances = [ks_distance(form.cdf(batch.values, form.refit(batch))) for batch in batches]
    simulated = np.concatenate(distances)
    if (fitted := int(np.isfinite(simulated).sum())) == 0:
        raise FitError("No simulated sample could be fitted. Use more data, or more replicates.")
    pvalue = (1 + int((simulated >= statistic).sum())) / (1 + fitted)
    basis = f"{fitted} refitted samples of {total}"
    return TestResult("Kolmogorov-Smirnov test", statistic, pvalue, basis)


def ks_distance(ascending: Floats) -> Floats:
    """The greatest gap between the empirical law of sorted probabilities and the uniform."""
    n = ascending.shape[-1]
    return np.asarray(np.abs(ascending - (np.arange(n) + 0.5) / n).max(-1) + 0.5 / n)
