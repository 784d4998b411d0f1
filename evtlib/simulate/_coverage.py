"""How well confidence intervals do against a known truth. A study goes by the same two rules."""

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, plain, quiet
from evtlib._errors import InputError
from evtlib._inference import Estimate, Interval
from evtlib.simulate._mean import Mean


def covers(low: Floats, high: Floats, truth: ArrayLike) -> Floats:
    """1 or 0. A replicate with no interval counts as a miss."""
    return np.asarray(np.less_equal(low, truth) & np.greater_equal(high, truth), float)


def scores(low: Floats, high: Floats, truth: ArrayLike, confidence_level: float) -> Floats:
    missed_by = np.maximum(np.subtract(low, truth), 0) + np.maximum(np.subtract(truth, high), 0)
    return np.asarray(high - low + 2 / (1 - confidence_level) * missed_by)


@quiet
def limits_of(estimate: Estimate, confidence_level: float, method: str | None) -> Floats:
    """The lower and the upper limits. An estimate that is not finite has failed, and has none."""
    limits = np.array(estimate.interval(confidence_level, method=method), float)
    return np.where(np.isfinite(estimate.value), limits, np.nan)


def _limits(given: Estimate | Interval, confidence_level: float, method: str | None) -> Floats:
    if isinstance(given, Estimate):
        limits = limits_of(given, confidence_level, method)
    elif method is not None:
        raise InputError(
            "method chooses the confidence interval of an Estimate. With confidence limits, leave "
            "it out."
        )
    else:
        limits = np.array(np.broadcast_arrays(*given), float)
    if len(limits) != 2 or limits.ndim < 2 or limits.shape[1] < 2:
        raise InputError(
            "Give the estimates of a batch of samples, or their (low, high) confidence limits."
        )
    return limits


def _mean(values: Floats) -> Estimate:
    found = Mean.of(values)
    return Estimate(plain(found.mean), plain(found.se))


@quiet
def coverage(
    estimates: Estimate | Interval,
    truth: ArrayLike,
    confidence_level: float = 0.95,
    *,
    method: str | None = None,
) -> Estimate:
    """The share of the replicates whose confidence interval holds the truth.

    A replicate with no finite estimate, or with no interval, counts as a miss. To leave it out
    would flatter a method that fails on the hard samples.

    Parameters
    ----------
    estimates : Estimate or Interval
        The results for a batch, with the replicates along the first axis: an `~evtlib.Estimate`, or
        an `~evtlib.Interval` of two arrays of confidence limits.
    truth : float or array_like
        The true value. An array is broadcast against the confidence limits.
    confidence_level : float, default 0.95
        The level at which to compute the confidence intervals of an ``Estimate``.
    method : str, optional
        The kind of confidence interval, as in `~evtlib.Estimate.interval`. By default it is the
        estimate's own. It cannot be given with an ``Interval``.

    Returns
    -------
    Estimate
        The share, with its Monte Carlo standard error. It keeps any axes after the first.

    Raises
    ------
    InputError
        If there are fewer than two replicates, or if ``method`` comes with an ``Interval``.

    See Also
    --------
    interval_score : Weighs the misses against the width.
    study : Reports both for several estimators.

    Examples
    --------
    >>> evt.simulate.coverage(evt.Interval([0, 0, 2, np.nan], [3, 3, 3, np.nan]), truth=1).value
    0.5
    """
    low, high = _limits(estimates, confidence_level, method)
    return _mean(covers(low, high, truth))


@quiet
def interval_score(
    estimates: Estimate | Interval,
    truth: ArrayLike,
    confidence_level: float = 0.95,
    *,
    method: str | None = None,
) -> Estimate:
    r"""The mean width of the confidence intervals plus a penalty for each miss. Lower is better.

    .. math:: (u - l) + \frac{2}{\alpha} (l - \theta)_+ + \frac{2}{\alpha} (\theta - u)_+

    Here :math:`(l, u)` is a confidence interval of level :math:`1 - \alpha`, and :math:`\theta` the
    truth. Coverage can be bought with width, but this score cannot (Gneiting and Raftery, 2007). It
    is infinite if any interval is unbounded, and leaves out the replicates with no interval.

    Parameters
    ----------
    estimates : Estimate or Interval
        The results for a batch, with the replicates along the first axis: an `~evtlib.Estimate`, or
        an `~evtlib.Interval` of two arrays of confidence limits.
    truth : float or array_like
        The true value. An array is broadcast against the confidence limits.
    confidence_level : float, default 0.95
        The level :math:`1 - \alpha`, which sets the penalty. For an ``Interval``, give the level at
        which it was computed.
    method : str, optional
        The kind of confidence interval, as in `~evtlib.Estimate.interval`. By default it is the
        estimate's own. It cannot be given with an ``Interval``.

    Returns
    -------
    Estimate
        The mean score, with its Monte Carlo standard error. It keeps any axes after the first.

    Raises
    ------
    InputError
        If there are fewer than two replicates, or if ``method`` comes with an ``Interval``.

    See Also
    --------
    coverage : The share of the confidence intervals that hold the truth.

    References
    ----------
    Gneiting, T. and Raftery, A. E. (2007). Strictly proper scoring rules, prediction, and
    estimation. *Journal of the American Statistical Association*, 102(477), 359-378.

    Examples
    --------
    >>> round(evt.simulate.interval_score(evt.Interval([0, 2], [3, 3]), truth=1).value, 9)
    22.0
    """
    low, high = _limits(estimates, confidence_level, method)
    return _mean(scores(low, high, truth, _checks.confidence(confidence_level)))
