"""Estimators that need no likelihood. Each takes ascending values, and returns one Solution."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize, special

from evtlib._arrays import Floats, prepend
from evtlib._parametric.fast_fits import Solution
from evtlib._parametric.gpd_formulas import standard_excess, standard_excess_by_gamma

_Weight = Callable[[Floats, int], Floats | float]  # of the i-th smallest of n values


def gpd_by_moments(x: Floats) -> Solution:
    """gamma = (1 - mean² / s²) / 2 and scale = mean (1 - gamma), with s² the unbiased variance."""
    unit = x.mean()
    mean, square = (_means(y, lambda i, n: 1.0) for y in (x / unit, (x / unit) ** 2))
    sizes = np.r_[len(x), np.full(len(x), len(x) - 1)]
    gamma = (1 - mean**2 / (square - mean**2) * (sizes - 1) / sizes) / 2
    return _jackknife(gamma, unit * mean * (1 - gamma))


def gpd_by_weighted_moments(x: Floats) -> Solution:
    """gamma = 2 - mean / (mean - 2 a). Here a is E[X (1 - F(X))] with F = (i - 0.35) / n."""
    mean, weighted = _means(x, lambda i, n: 1.0), _means(x, lambda i, n: 1 - (i - 0.35) / n)
    gamma = 2 - mean / (mean - 2 * weighted)
    return _jackknife(gamma, mean * (1 - gamma))


def gev_by_weighted_moments(x: Floats) -> Solution:
    """From the unbiased estimates b_r of E[X F(X)^r].

    gamma solves (3^gamma - 1) / (2^gamma - 1) = (3 b2 - b0) / (2 b1 - b0). With G the gamma
    function at 1 - gamma, scale = (2 b1 - b0) gamma / (G (2^gamma - 1)), and
    loc = b0 - scale (G - 1) / gamma.
    """
    weights: Sequence[_Weight] = (
        lambda i, n: 1.0,
        lambda i, n: (i - 1) / (n - 1),
        lambda i, n: (i - 1) * (i - 2) / ((n - 1) * (n - 2)),
    )
    b0, b1, b2 = (_means(x - x[0], weight) for weight in weights)
    target = np.log((3 * b2 - b0) / (2 * b1 - b0))
    start = (target - np.log(np.log2(3))) / (np.log(1.5) / 2)

    def gap(gamma: Floats) -> Floats:
        return np.asarray(
            np.log(standard_excess(gamma, np.log(3)) / standard_excess(gamma, np.log(2))) - target
        )

    gamma = optimize.newton(gap, start, x1=start + 0.01, tol=1e-12, disp=False)
    gamma = np.where(np.abs(gamma) < 1e-8, 1e-8, gamma)
    scale = (2 * b1 - b0) / special.gamma(1 - gamma) / standard_excess(gamma, np.log(2))
    return _jackknife(
        gamma, scale, x[0] + b0 - scale * np.expm1(special.gammaln(1 - gamma)) / gamma
    )


def gpd_by_percentiles(x: Floats) -> Solution:
    """The upper quartile over the median is (4^gamma - 1) / (2^gamma - 1) = 2^gamma + 1."""
    median, quartile = np.quantile(x, [0.5, 0.75], method="inverted_cdf")
    gamma, hazards = np.log2(quartile / median - 1), np.log([2, 4])
    # The two quantiles as functions of (gamma, log scale), and their sample covariance.
    inverse = np.linalg.pinv(
        np.nan_to_num(
            np.c_[standard_excess_by_gamma(gamma, hazards), standard_excess(gamma, hazards)]
        )
    )
    rates = np.exp(gamma * hazards)
    covariance = inverse @ (np.outer(rates, rates) * [[1, 1], [1, 3]]) @ inverse.T / len(x)
    return Solution(gamma, median / standard_excess(gamma, hazards[0]), np.zeros(()), covariance)


def _means(x: Floats, weight: _Weight) -> Floats:
    """A weighted mean of order statistics, followed by its n values with one point left out.

    Entry 0 is the mean of weight(i, n) x_i. Entry j is the same without x_j: the values below it
    keep their rank i among n - 1, and those above it move down to rank i - 1.
    """
    n, i = len(x), np.arange(1.0, len(x) + 1)
    below = prepend(0, (weight(i, n - 1) * x).cumsum()[:-1])
    above = prepend(0, (weight(i - 1, n - 1) * x)[::-1].cumsum()[:-1])[::-1]
    return np.asarray(np.r_[np.mean(weight(i, n) * x), (below + above) / (n - 1)])


def _jackknife(gamma: Floats, scale: Floats, loc: Floats | None = None) -> Solution:
    """The estimates in entry 0, with the jackknife covariance from the n entries after it.

    That is n - 1 times the mean of the products of their deviations. It is the covariance of
    gamma, and of the scale and the location in units of the estimated scale.
    """
    rows = [gamma, scale / scale[0]] + ([] if loc is None else [(loc - loc[0]) / scale[0]])
    covariance = (len(gamma) - 2) * np.cov(np.array(rows)[:, 1:], ddof=0)
    return Solution(gamma[0], scale[0], np.zeros(()) if loc is None else loc[0], covariance)
