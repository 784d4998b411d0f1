"""The likelihood estimator of the generalised Pareto law, as a path."""

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Integers, quiet
from evtlib._likelihood.fits import FEWEST_OBSERVED, IRREGULAR, fit_excesses
from evtlib._results import IndexPath
from evtlib._sample import SampleLike, refuse
from evtlib.index._upper_tail import upper_tail

_EVERY_K, _GROWTH = 2500, 1.05


def _grid(last: int) -> Integers:
    steps = np.arange(1, np.log(max(last / _EVERY_K, 1)) / np.log(_GROWTH))
    sparse = (_EVERY_K * _GROWTH**steps).astype(np.intp)
    return np.unique(np.r_[1 : min(last, _EVERY_K) + 1, sparse, last])


@quiet
def gpd(sample: SampleLike, k: ArrayLike | None = None) -> IndexPath:
    r"""Maximum likelihood estimator of any index above -1, from the excesses over the threshold.

    At each k it is the index of `~evtlib.fit_gpd` on :math:`Y_i - Y_{k+1}` for :math:`i \le k`.
    Censored values enter the likelihood as such, so there is no division by the uncensored
    share. The standard error comes from the observed information, and is NaN for an estimate at
    or below -1/2. For complete data it is about :math:`(1 + \gamma) / \sqrt k` (Smith, 1987).

    Parameters
    ----------
    k : array_like, optional
        Where to compute it. Each k needs a fit of its own, so by default the path has every k
        up to 2,500 and then goes in steps of 5%.

    Examples
    --------
    >>> evt.index.gpd(evt.datasets.load("danish")["loss"], k=[50, 500]).gamma.round(3)
    array([0.638, 0.664])
    """
    top = upper_tail(refuse("truncated", sample, "The GPD estimator"))
    n = top.sample.n
    ks = _grid(n - 1) if k is None else np.unique(_checks.ranks(k, n))
    values, flags = np.atleast_2d(top.descending, top.sample.observed[..., ::-1])
    counts = np.repeat(ks, len(values))  # k varies slowest, so that a block holds fits of one size
    fits = fit_excesses(values, flags, counts, values[:, ks].T.ravel())
    variance = np.where(fits.gamma > IRREGULAR, fits.covariance[:, 0, 0], np.nan)
    shape = (len(ks), *top.descending.shape[:-1])
    gamma, k_variance = (
        fits.gamma.reshape(shape).T,
        (variance * counts.astype(float)).reshape(shape).T,
    )
    needs = f"{FEWEST_OBSERVED} observed values, and a likelihood that has a maximum"
    return top.adapted_path("GPD", gamma, k_variance, needs=needs, takes_logs=False, k=ks)
