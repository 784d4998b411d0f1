"""The net premium under right truncation, with the index of Gardes and Stupfler."""

from dataclasses import replace
from functools import partial

import numpy as np

from evtlib._arrays import ArrayLike, Floats, pick, plain, quiet
from evtlib._errors import warn
from evtlib._fit import TailFit, fit_tail
from evtlib._results import Estimate
from evtlib._sample import Sample, SampleLike, refuse
from evtlib.index import gardes_stupfler
from evtlib.index._upper_tail import upper_tail
from evtlib.risk._premiums import Retention, premium

# With the default first. "drift" is left out, since it models the bias of Hill's estimator.
_METHODS = ("profile", "posterior", "log", "bootstrap")


def necir_premium(sample: SampleLike, k: ArrayLike, retention: Retention = 0) -> Estimate:
    r"""The net premium of a right-truncated claim, by the estimator of Necir et al.

    .. math:: \frac{\hat\gamma}{1 - \hat\gamma} \, t \, \hat S(t) \, (R / t)^{1 - 1/\hat\gamma}

    Here t is the (k+1)-th largest value, :math:`\hat S` is the Lynden-Bell estimate of the survival
    function, and :math:`\hat\gamma` is from `~evtlib.index.gardes_stupfler`. If the retention R is
    below t, the area under :math:`\hat S` from R to t is added to the premium at t. So it differs
    from `premium` on a Pareto tail fit only in the index, and for complete data not at all.

    Parameters
    ----------
    sample : Sample or array_like
        Truncated or complete data: one sample, or a batch.
    k : int
        How many of the largest values, and of the largest truncation limits, to use. A batch also
        takes one for each replicate.
    retention : float, array_like or "threshold"
        Where the cover starts, R, as in `premium`. ``"threshold"`` is t, in each replicate.

    Returns
    -------
    Estimate
        The premium for one claim, recorded or not. It is infinite if the index is 1 or more. Its
        confidence intervals are those of `evtlib.risk` but for ``"drift"``, and the default is
        ``"profile"``. None of them allows for bias.

    Raises
    ------
    InputError
        If the sample is censored, if a truncation limit is infinite, or if the index of one sample
        is undefined at k. In a batch, such a replicate is NaN.

    Warns
    -----
    TailWarning
        If the premium is infinite, or the truncation is too heavy for a standard error.

    Notes
    -----
    The limits must be independent of the values, and follow one Pareto distribution from t upwards.
    Otherwise the index is badly biased, and `premium` is the safer choice.

    The standard error comes from the delta method, and not from the published limit theorem. With r
    the index of the values over that of the limits, k times the variance of the premium's logarithm
    at R = t is about

    .. math:: \frac{(1 + r)^2 + r^2}{(1 - \gamma)^2} + \frac{2r(1 + r)}{1 - \gamma}
              + \frac{1}{1 - r^2}, \qquad r < 1.

    References
    ----------
    Necir et al. (2015), as cited in Ben Ali (2017), section 2.1.3. The thesis describes the index
    only in words. Those, and the constants of its Theorem 26, fit that of Gardes and Stupfler.

    Examples
    --------
    The true premium above 5 is 0.2 in this simulated sample.

    >>> design = evt.simulate.Design(evt.simulate.pareto(0.5), truncation=evt.simulate.pareto(2.9))
    >>> evt.risk.necir_premium(design.draw(2000, rng=1), k=200, retention=5)
    0.188 (se 0.0553; 95% confidence interval 0.1075 to 0.345)
    """
    tail = _fit(refuse("censored", sample, "The premium of Necir et al."), k)
    price = premium(tail, retention)
    return replace(price, _limits={name: price._limits[name] for name in _METHODS})


@quiet
def _fit(sample: Sample, k: ArrayLike) -> TailFit:
    """The Pareto tail fit, with the index of Gardes and Stupfler in place of the weighted one."""
    index = gardes_stupfler(sample)._at(k)
    weighted = fit_tail(sample, k)
    gamma = np.asarray(index.value)
    r = gamma / pick(upper_tail(sample).mean_log_excess, np.asarray(weighted.k) - 1) - 1
    # The tail probability has no finite variance if either estimate of r is 1 or more.
    warned = np.isnan(weighted.gamma.se)
    if gamma.ndim == 0 and r >= 1 and not warned:
        warn(
            f"At k = {weighted.k} the largest truncation bounds have a tail no heavier than that "
            "of the values, so the premium has no standard error. Compare it with risk.premium on "
            "a tail fit, which does not rely on them."
        )
    se = np.where(warned | (r >= 1), np.nan, index.se)
    noise = np.stack([se, se / gamma], axis=-1)  # one source moves both gamma and log scale
    return replace(
        weighted,
        gamma=Estimate(index.value, plain(se)),
        scale=plain(weighted.threshold * gamma),
        _covariance=noise[..., None] * noise[..., None, :],
        _with_probability=_correlation(r)[..., None] * noise,
        _events=np.asarray((gamma / index.se) ** 2),
        _refit=partial(_fit, k=k),
    )


def _correlation(r: Floats) -> Floats:
    """Of the logarithms of the index and of the tail probability.

    Times k, their covariance is r (1 + r), and their variances are (1 + r)² + r² and 1 / (1 - r²).
    """
    return np.asarray(r * (1 + r) * np.sqrt(1 - r**2) / np.hypot(1 + r, r))
