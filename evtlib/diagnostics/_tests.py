"""Tests of the threshold model: of its Poisson counts, and of the distribution of its sizes."""

from dataclasses import dataclass, field

import numpy as np
from scipy import stats

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, quiet
from evtlib._data import Sample, require
from evtlib._display import Shown, number, summary
from evtlib._errors import FitError, InputError
from evtlib._inference.bootstrap import chunks
from evtlib._parametric import ParametricFit
from evtlib._series import excesses
from evtlib._series.clusters import Run, record_and_peaks
from evtlib._series.dates import Duration
from evtlib._series.division import WHOLE, BlockSize, divide
from evtlib._series.record import RecordKind
from evtlib._tail import TailFit, parametric_part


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
        The probability of a statistic at least this extreme, under the null hypothesis.
    basis : str
        What that probability rests on.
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
    block: BlockSize,
    *,
    run: Run = 0,
    record: RecordKind | None = None,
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
    data : array_like or Series
        Values in time order, or a Series indexed by dates in any order.
    threshold : float
        Only values strictly above it count.
    block : int or {"year", "quarter", "month", "week"}
        This many consecutive values, or a period of the calendar, which needs dates.
    run : int, str or timedelta, default 0
        Count clusters, each of which ends after this run of values at or below the threshold, as in
        `~evtlib.excesses`. With 0, every exceedance counts.
    record : {"regular", "events"}, optional
        Whether a long wait between dates is a gap or a quiet spell, as in `~evtlib.block_maxima`.
        By default the dates decide.
    step : str or timedelta, optional
        The step of a regular record, such as ``"1D"``. By default it is found from the dates.

    Returns
    -------
    TestResult
        The statistic is the index of dispersion, and ``basis`` says how many blocks were counted.

    Raises
    ------
    InputError
        If fewer than two blocks can be counted, or none of them holds an exceedance, and as
        `~evtlib.excesses` does.

    Warns
    -----
    TailWarning
        If the kind of record is in doubt and decides which blocks are whole, and as
        `~evtlib.excesses` does.

    See Also
    --------
    evtlib.extremal_index : How strongly the exceedances cluster.

    References
    ----------
    Cunnane, C. (1979). A note on the Poisson assumption in partial duration series models. *Water
    Resources Research*, 15(2), 489-494.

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

    A distribution fitted to the data is closer to them than the true one is, so the usual tables
    accept too readily. This is a parametric bootstrap: samples are drawn from the fitted
    distribution, and each is fitted again by the same method. Ties from rounding add to the
    distance, and make the test reject more often.

    Parameters
    ----------
    fit : ParametricFit or TailFit
        A fit to one complete sample. A tail fit must have ``model="gpd"``.
    replicates : int, default 999
        The number of simulated samples. Those that cannot be fitted are left out, and counted.
    rng : int or Generator, optional
        The seed of the simulation, or a NumPy generator. By default each call differs.

    Returns
    -------
    TestResult
        The statistic is the greatest distance between the empirical and the fitted distribution
        functions, and ``basis`` says how many samples were refitted.

    Raises
    ------
    InputError
        If the fit is of another kind, or its data are censored.
    FitError
        If no simulated sample can be fitted.

    See Also
    --------
    compare_fits : Rank several fits, of censored data too.

    Examples
    --------
    >>> fit = evt.fit_gev(evt.datasets.load("portpirie")["sea_level"])
    >>> round(evt.diagnostics.ks_test(fit, replicates=99, rng=1).statistic, 4)
    0.0606
    """
    fitted, stream = parametric_part(fit, "ks_test"), _checks.generator(rng)
    sample, model = (
        require(
            fitted.sample, "ks_test", "complete", remedy="See compare_fits.", early_entry=False
        ),
        fitted.distribution(fitted.theta),
    )
    total = _checks.count(replicates, "replicates")
    statistic = float(ks_distance(model.cdf(sample.values)))
    draws = (model.rvs(shape, random_state=stream) for shape in chunks(total, sample.n))
    distances = [ks_distance(fitted.cdf_of_refits(Sample.batch(each))) for each in draws]
    simulated = np.concatenate(distances)
    if (refitted := int(np.isfinite(simulated).sum())) == 0:
        raise FitError("No simulated sample could be fitted. Use more data, or more replicates.")
    pvalue = (1 + int((simulated >= statistic).sum())) / (1 + refitted)
    basis = f"{refitted} refitted samples of {total}"
    return TestResult("Kolmogorov-Smirnov test", statistic, pvalue, basis)


def ks_distance(ascending: Floats) -> Floats:
    """The Kolmogorov-Smirnov distance of sorted probabilities from the uniform distribution."""
    n = ascending.shape[-1]
    return np.asarray(np.abs(ascending - (np.arange(n) + 0.5) / n).max(-1) + 0.5 / n)
