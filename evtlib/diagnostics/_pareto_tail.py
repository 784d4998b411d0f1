"""Tests of a Pareto tail above the (k+1)-th largest value, which allow for censoring."""

from typing import Literal

import numpy as np
from scipy import stats

from evtlib import _checks
from evtlib._arrays import Integers, quiet
from evtlib._data import Sample, SampleLike, require, risk_table
from evtlib._data.derived import largest, transformed
from evtlib._data.warning_signs import has_enough_observed
from evtlib._errors import InputError
from evtlib._inference.estimate import Estimate, two_sided_pvalue
from evtlib._parametric.extreme_value import GPD
from evtlib._parametric.fast_fits import fit_excesses
from evtlib.diagnostics._tests import TestResult, ks_distance
from evtlib.index._heavy import hill_path
from evtlib.index._path import estimate_at
from evtlib.index._upper_tail import down_to


@quiet
def tail_shape_test(
    sample: SampleLike, k: int, null: Literal["pareto", "exponential"] = "pareto"
) -> TestResult:
    """Test a Pareto or an exponential tail against the generalised Pareto one, which holds both.

    The statistic is the signed root of the likelihood-ratio statistic. It is about standard normal
    if the null hypothesis holds, and positive if the data ask for a heavier tail. Where no
    generalised Pareto distribution can be fitted, its uniform limit stands in, and ``basis`` says
    so. The statistic is then too near to zero, and it has no p-value if that limit fits worse than
    the null hypothesis does.

    Parameters
    ----------
    sample : Sample or array_like
        One sample, complete or censored.
    k : int
        How many of the largest values to use. The next one must be positive.
    null : {"pareto", "exponential"}, default "pareto"
        The tail to test.

    Returns
    -------
    TestResult
        With a two-sided p-value.

    Raises
    ------
    InputError
        If the sample is truncated or a batch, if the threshold is not positive, or if the k values
        are all censored or all equal to it.

    See Also
    --------
    total_time_test : A test of a Pareto tail against any other.
    index_stability_test : A test that Hill's estimate is stable over k.

    Notes
    -----
    The normal approximation needs about 100 observed values or more. With 20 to 30, a test at 5%
    rejects a true null hypothesis up to twice as often, mostly in favour of a lighter tail.
    Coarse rounding makes it reject more often too.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> nulls = ["pareto", "exponential"]
    >>> [round(evt.diagnostics.tail_shape_test(losses, 100, x).statistic, 1) for x in nulls]
    [-1.1, 6.3]
    """
    _checks.choice(null, "null", ["pareto", "exponential"])
    ratios, hill = _over_threshold(sample, k, "tail_shape_test")
    excesses, events = transformed(ratios, lambda x: x - 1), ratios.observed.sum()
    fit = fit_excesses(excesses, np.array([excesses.n]), np.zeros(1))
    gamma, scale = fit.gamma[0], fit.scale[0]
    if not (fitted := has_enough_observed(excesses) and np.isfinite(gamma)):
        # A uniform distribution, which ends one mean spacing beyond the largest excess.
        gamma, scale = -1.0, excesses.values[-1] * (1 + 1 / events)
    null_gamma, null_scale = (
        (hill, hill) if null == "pareto" else (0, excesses.values.sum() / events)
    )
    loglik = GPD(scale=1).likelihood(excesses)
    (gain,) = loglik(gamma, np.log(scale)) - loglik(null_gamma, np.log(null_scale))
    statistic = float(np.sign(gamma - null_gamma) * np.sqrt(2 * max(gain, 0)))
    name = f"Test of {'a Pareto' if null == 'pareto' else 'an exponential'} tail"
    basis = f"the likelihood of {'a generalised Pareto' if fitted else 'a uniform'} tail"
    return TestResult(
        name, statistic, two_sided_pvalue(statistic) if fitted or gain > 0 else np.nan, basis
    )


@quiet
def total_time_test(sample: SampleLike, k: int) -> TestResult:
    """The Kolmogorov-Smirnov test of a Pareto tail, by the total time on test of the log-excesses.

    The total time on test at a point is the sum of the k log-excesses, each cut off at that point.
    Under a Pareto tail and any independent censoring, the observed values fall uniformly along that
    time, whatever the extreme value index.

    A tie is spread over the time to the next distinct value, which allows for mild rounding. Coarse
    rounding still counts as a misfit, above all if k divides a group of equal values. Choose k so
    that the threshold is the lowest of its group: one less than the number of values that reach it.

    Parameters
    ----------
    sample : Sample or array_like
        One sample, complete or censored.
    k : int
        How many of the largest values to use. The next one must be positive.

    Returns
    -------
    TestResult
        The statistic is the greatest distance from the uniform distribution.

    Raises
    ------
    InputError
        If the sample is truncated or a batch, if the threshold is not positive, if all the k values
        equal it, or if none of them below the largest is observed.

    See Also
    --------
    tail_shape_test : A test against the generalised Pareto tail.
    heavy_tail_tests : Two more tests, for complete data.

    Examples
    --------
    >>> evt.diagnostics.total_time_test(evt.datasets.load("danish")["loss"], 100)
    Total time on test of a Pareto tail
      statistic  0.09109
      p-value    0.3622
      based on   99 observed values
    """
    table = risk_table(_over_threshold(sample, k, "total_time_test")[0])
    time = (table.at_risk * np.diff(np.log(table.values), prepend=0)).cumsum()
    distinct, first = np.unique(time, return_index=True)
    time = np.interp(np.arange(k), np.r_[first, k], np.r_[distinct, distinct[-1]])
    shares = time[:-1][table.events[:-1]] / time[-1]
    if not len(shares):
        raise InputError("The test needs an observed value below the largest. Use a larger k.")
    distance = float(ks_distance(shares))
    pvalue, basis = float(stats.kstwo.sf(distance, len(shares))), f"{len(shares):,} observed values"
    return TestResult("Total time on test of a Pareto tail", distance, pvalue, basis)


@quiet
def index_stability_test(sample: SampleLike, k: int, larger_k: int) -> TestResult:
    r"""Test that Hill's estimator has the same mean at two numbers of largest values.

    .. math:: \frac{\log \hat\gamma_2 - \log \hat\gamma_1}{\sqrt{v_1 - v_2}}

    Here :math:`v_i` is the variance of :math:`\log \hat\gamma_i`. The second estimate uses all the
    values of the first, which is why their variances are subtracted. If the tail is Pareto's down
    to the lower threshold, the statistic is about standard normal.

    Parameters
    ----------
    sample : Sample or array_like
        One sample, complete, censored or truncated.
    k, larger_k : int
        The two numbers. A ratio of about 4 serves well.

    Returns
    -------
    TestResult
        With a two-sided p-value. The statistic is positive if the estimate rises with k. It is NaN
        if the larger k gives no smaller standard error, as under heavy truncation.

    Raises
    ------
    InputError
        If the sample is a batch, if ``larger_k`` is not above k and below n, or if Hill's estimator
        is undefined or zero at either.

    See Also
    --------
    evtlib.index.hill : The estimate at every k.

    Notes
    -----
    Under truncation the test is conservative: it rejects less often than its level says.
    Coarse rounding makes it reject far more often.

    Examples
    --------
    >>> evt.diagnostics.index_stability_test(evt.datasets.load("danish")["loss"], 100, 400)
    Test of a stable extreme value index
      statistic  0.9486
      p-value    0.3428
      based on   estimates of 0.625 at k = 100 and 0.678 at k = 400
    """
    task = "index_stability_test"
    sample = require(
        sample, task, "complete", "censored", "truncated", "left-truncated", batch=False
    )
    first = _checks.count(k, "k")
    ks = _checks.ranks([first, _checks.count(larger_k, "larger_k", least=first + 1)], sample.n)
    hill = _hill(sample, ks)
    (near, far), variances = hill.value, (hill.se / hill.value) ** 2
    difference = variances[0] - variances[1]
    statistic = float(np.log(far / near) / np.sqrt(difference)) if difference > 0 else np.nan
    basis = f"estimates of {near:.3g} at k = {k:,} and {far:.3g} at k = {larger_k:,}"
    return TestResult(
        "Test of a stable extreme value index", statistic, two_sided_pvalue(statistic), basis
    )


def _over_threshold(sample: SampleLike, k: int, task: str) -> tuple[Sample, float]:
    """The k largest values divided by the next one, and Hill's estimate from them."""
    sample = require(sample, task, "complete", "censored", batch=False)
    hill = _hill(sample, _checks.ranks(_checks.count(k, "k"), sample.n)).value
    threshold = sample.values[-k - 1]
    return transformed(largest(sample, k), lambda x: x / threshold), hill


def _hill(sample: Sample, k: Integers) -> Estimate:
    hill = estimate_at(down_to(hill_path, sample, k), k)
    if np.min(hill.value) == 0:
        raise InputError(f"The {k.min() + 1} largest values are all equal. Use a larger k.")
    return hill
