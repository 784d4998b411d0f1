"""Hill's estimator and its weighted relatives, for a positive index."""

from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial

from evtlib import _checks
from evtlib._arrays import Floats, quiet
from evtlib._empirical import product_limit
from evtlib._results import IndexPath
from evtlib._sample import SampleLike, refuse
from evtlib.index._truncated import lynden_bell_hill
from evtlib.index._upper_tail import upper_tail

_KERNELS = {
    "uniform": Polynomial([1]),
    "triangular": 2 * Polynomial([1, -1]),
    "epanechnikov": 3 / 2 * Polynomial([1, 0, -1]),
    "biweight": 15 / 8 * Polynomial([1, 0, -1]) ** 2,
}


@quiet
def hill(sample: SampleLike) -> IndexPath:
    r"""Hill's (1975) estimator of a positive extreme value index.

    .. math:: H_k = \frac1k \sum_{i=1}^k \log \frac{Y_i}{Y_{k+1}}

    Its variance is :math:`\gamma^2 / k`, and :math:`\gamma^2 / (kp)` under censoring.

    Under truncation each log-excess is weighted by its mass under the Lynden-Bell curve (Worms and
    Worms, 2016; Haouas et al., 2017). With :math:`r` the ratio of :math:`\gamma` to the
    index of the limits, the variance is
    :math:`\gamma^2 (1 + r^2) / ((1 + r)(1 - r)^3 k)`. It needs :math:`r < 1`, and elsewhere the
    standard error is NaN.

    Examples
    --------
    >>> evt.index.hill(np.exp([0, 1, 2, 3])).gamma
    array([1. , 1.5, 2. ])
    >>> evt.index.hill(evt.Sample(np.exp([0, 1, 2, 3]), observed=[1, 1, 1, 0])).gamma
    array([nan,  3.,  3.])
    """
    top = upper_tail(sample)
    if top.sample.scheme == "truncated":
        return lynden_bell_hill(top)
    return top.path("Hill", top.mean_log_excess, np.square)


@quiet
def kernel(
    sample: SampleLike,
    *,
    kernel: Literal["uniform", "triangular", "epanechnikov", "biweight"] = "biweight",
) -> IndexPath:
    r"""Kernel estimator of a positive index (Csörgő, Deheuvels and Mason, 1985).

    .. math:: \frac{\sum_{i \le k} K(i/k)\, i \log(Y_i / Y_{i+1})}{\sum_{i \le k} K(i/k)}

    A kernel that vanishes at 1 gives a smooth path, and the uniform kernel gives Hill's. The
    variance is :math:`\gamma^2 \int_0^1 K^2 / k`.

    Examples
    --------
    >>> evt.index.kernel(np.exp([0, 1, 2, 3]), kernel="uniform").gamma
    array([1. , 1.5, 2. ])
    """
    weight = _KERNELS[_checks.choice(kernel, "kernel", _KERNELS)]
    top = upper_tail(sample)
    k = top.count

    def weighted_sum(terms: Floats) -> Floats:
        # K is a polynomial, so each of its powers needs one cumulative sum.
        powers = (c * (k**j * terms).cumsum(-1) / k**j for j, c in enumerate(weight.coef) if c)
        return np.asarray(sum(powers))

    total = weighted_sum(np.ones_like(k))
    gamma = np.maximum(weighted_sum(k * top.spacings), 0) / np.where(total > 1e-9, total, np.nan)
    roughness = float((weight**2).integ()(1))
    return top.path("Kernel", gamma, lambda g: roughness * g**2, needs="k of at least 2")


@quiet
def zipf(sample: SampleLike) -> IndexPath:
    r"""Zipf estimator of a positive index (Kratz and Resnick, 1996; Schultze and Steinebach, 1996).

    It is the least-squares slope of :math:`\log Y_i` on :math:`\log((k+1)/i)` for
    :math:`i \le k`: the slope of the Pareto quantile plot. Its variance is
    :math:`2\gamma^2 / k`.

    Examples
    --------
    >>> evt.index.zipf(1 / np.arange(1, 6) ** 0.5).gamma
    array([nan, 0.5, 0.5, 0.5])
    """
    top = upper_tail(sample)
    abscissa = top.running_mean(np.log1p(1.0 / top.k) * top.k)  # mean excess of -log(i)
    gamma = top.covariance(top.mean_log_excess, abscissa) / top.covariance(abscissa, abscissa)
    return top.path("Zipf", gamma, lambda g: 2 * g**2, needs="k of at least 2")


@quiet
def worms(sample: SampleLike) -> IndexPath:
    r"""Worms and Worms' (2014) estimator of a positive index under censoring.

    .. math:: \sum_{i=1}^k \frac{\hat S_i}{\hat S_k} \log \frac{Y_i}{Y_{i+1}}

    Here :math:`\hat S_i` is the product-limit value after the :math:`n - i` smallest points.
    It does not divide by the uncensored share :math:`p`, and with nothing censored it is
    Hill's estimator. Its variance is :math:`\gamma^2 p / ((2p - 1) k)` for :math:`p > 1/2`
    (Beirlant, Worms and Worms, 2019); elsewhere the standard error is NaN.

    Examples
    --------
    >>> evt.index.worms(evt.Sample(np.exp([0, 1, 2, 3]), observed=[1, 0, 1, 1])).gamma
    array([1. , 1.5, 2.5])
    """
    top = upper_tail(refuse("truncated", sample, "The Worms estimator"))
    survival, share = product_limit(top.sample)._survival[..., -2:0:-1], top.uncensored_share
    gamma = np.where(share > 0, top.weighted_log_excess(survival), np.nan)
    k_variance = np.where(share > 0.5, gamma**2 * share / (2 * share - 1), np.nan)
    return top.adapted_path("Worms", gamma, k_variance, needs="an observed value")
