"""The net premium under right truncation, with the estimator of Gardes and Stupfler."""

from dataclasses import replace

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, Integers, only_where, pick
from evtlib._data import Sample, SampleLike, require
from evtlib._inference import Estimate
from evtlib._tail import TailFit
from evtlib._tail.estimate import TailEstimate, pareto_estimate
from evtlib._tail.fit import splice
from evtlib._tail.models import MODELS, estimate_pareto
from evtlib.index import gardes_stupfler
from evtlib.index._path import estimate_at
from evtlib.index._upper_tail import upper_tail
from evtlib.risk._premiums import Retention, premium


def necir_premium(sample: SampleLike, k: ArrayLike, retention: Retention = 0) -> Estimate:
    r"""The net premium of a right-truncated claim, by the estimator of Necir et al.

    .. math:: \frac{\hat\gamma}{1 - \hat\gamma} \, t \, \hat S(t) \, (R / t)^{1 - 1/\hat\gamma}

    Here t is the (k+1)-th largest value, :math:`\hat S` is the Lynden-Bell estimate of the survival
    function, and :math:`\hat\gamma` is from `~evtlib.index.gardes_stupfler`. If the retention R is
    below t, the area under :math:`\hat S` from R to t is added to the premium at t. So it differs
    from `premium` on a Pareto tail fit only in the extreme value index, and for complete data not
    at all.

    Parameters
    ----------
    sample : Sample or array_like
        Truncated or complete data: one sample, or a batch.
    k : int or array_like of int
        How many of the largest values, and of the largest truncation bounds, to use. A batch also
        takes one for each replicate.
    retention : float, array_like or "threshold", default 0
        Where the cover starts, R, as in `premium`. ``"threshold"`` is t, in each replicate.

    Returns
    -------
    Estimate
        The premium for one claim, recorded or not, with the shape of ``retention``, after the
        replicates of a batch. It is infinite if :math:`\hat\gamma` is 1 or more. Its confidence
        intervals are ``"profile"`` (the default), ``"posterior"``, ``"log"``, ``"normal"`` and
        ``"bootstrap"``, as in `evtlib.risk`. None of them allows for bias.

    Raises
    ------
    InputError
        If the sample is censored, if a truncation bound is infinite, or if the extreme value index
        of one sample is undefined at k. In a batch, such a replicate is NaN.

    Warns
    -----
    TailWarning
        If the premium is infinite, or the truncation is too heavy for a standard error.

    See Also
    --------
    premium : Does not need the truncation bounds to follow one Pareto distribution.

    Notes
    -----
    The truncation bounds must be independent of the values, and follow one Pareto distribution from
    t upwards. Otherwise :math:`\hat\gamma` is badly biased, and `premium` is the safer choice.

    The standard error comes from the delta method, and not from the published limit theorem. With r
    the extreme value index of the values over that of the truncation bounds, k times the variance
    of the premium's logarithm at R = t is about

    .. math:: \frac{(1 + r)^2 + r^2}{(1 - \gamma)^2} + \frac{2r(1 + r)}{1 - \gamma}
              + \frac{1}{1 - r^2}, \qquad r < 1.

    References
    ----------
    Ben Ali, A. (2017). *Estimation de la prime des dépassements des risques extrêmes par
    l'intégrale de Lynden-Bell sous des données tronquées à droite*. Master's thesis, Université
    Kasdi Merbah, Ouargla. Section 2.1.3 cites the estimator as that of Necir et al. (2015), a work
    that its bibliography does not list. It describes the estimator of the extreme value index only
    in words. Those, and the constants of its Theorem 26, fit that of Gardes and Stupfler.

    Gardes, L. and Stupfler, G. (2015). Estimating extreme quantiles under random truncation.
    *TEST*, 24(2), 207-227. As cited in Ben Ali (2017).

    Examples
    --------
    The true premium above 5 is 0.2 in this simulated sample.

    >>> design = evt.simulate.Design(evt.simulate.pareto(0.5), truncation=evt.simulate.pareto(2.9))
    >>> evt.risk.necir_premium(design.draw(2000, rng=1), k=200, retention=5)
    0.188 (se 0.0553; 95% confidence interval 0.1075 to 0.345)
    """
    sample = require(sample, "The premium of Necir et al.", "complete", "truncated")
    model = MODELS["pareto"]._replace(estimate=_estimate)
    return premium(TailFit(splice(model, sample, _checks.ranks(k, sample.n))), retention)


def _estimate(sample: Sample, k: Integers, threshold: Floats) -> TailEstimate:
    """The Pareto tail, with the Gardes-Stupfler estimate of gamma in place of the weighted one."""
    index = estimate_at(gardes_stupfler(sample), k)
    weighted, gamma = estimate_pareto(sample, k, threshold), np.asarray(index.value)
    r = gamma / pick(upper_tail(sample).mean_log_excess, k - 1) - 1
    # The estimate of P(X > t) has no finite variance if either estimate of r is 1 or more.
    warned, doubts = np.isnan(weighted.gamma_se), weighted.doubts
    if gamma.ndim == 0 and r >= 1 and not warned:
        doubts += (
            f"At k = {k} the largest truncation bounds have a tail no heavier than that of the "
            "values, so the premium has no standard error. Compare it with risk.premium on a tail "
            "fit, which does not rely on them.",
        )
    se = only_where(~warned & (r < 1), index.se)
    found = pareto_estimate(threshold, gamma, se, _correlation(r), (gamma / index.se) ** 2)
    return replace(found, doubts=doubts)


def _correlation(r: Floats) -> Floats:
    """Between the logarithms of the estimates of gamma and of the exceedance probability of t.

    Times k, their covariance is r (1 + r), and their variances are (1 + r)² + r² and 1 / (1 - r²).
    """
    return np.asarray(r * (1 + r) * np.sqrt(1 - r**2) / np.hypot(1 + r, r))
