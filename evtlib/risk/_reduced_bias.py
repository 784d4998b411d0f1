"""Laidi's bias-reduced tail expectation, and its extension to censored samples."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, broadcast, plain, quiet
from evtlib._errors import FitError, InputError, warn
from evtlib._fit import TailFit, fit_tail
from evtlib._fit.location import values_not_excesses
from evtlib._fit.tail_models import MODELS
from evtlib._likelihood import censored_hall
from evtlib._results import Estimate, normal_limits
from evtlib._sample import Sample, SampleLike, refuse
from evtlib.risk._data_views import TailView
from evtlib.risk._evaluate import evaluate
from evtlib.risk._linear import Linear
from evtlib.risk._moments import _tvar
from evtlib.risk._view import Integral


@quiet
def reduced_bias_cte(
    sample: SampleLike,
    level: ArrayLike,
    k: ArrayLike | None = None,
    *,
    form: Literal["corrected", "printed"] = "corrected",
) -> Estimate:
    r"""The bias-reduced conditional tail expectation of Laidi (2021), formula (5.16).

    It is meant for a finite mean and an infinite variance, :math:`1/2 < \gamma < 1`. Hall's
    two-term tail is fitted above the threshold t, as by `~evtlib.fit_tail`, and its quantiles are
    expanded to first order in the weight :math:`1 - w` of the second term:

    .. math:: \frac{1}{1 - q} \left( \int_q^{1 - s} \hat x_u \, du + s t w^\gamma \left(
              \frac{1}{1 - \gamma} + \frac{\gamma (1 - w) w^{\rho - 1}}{1 - \gamma - \rho}
              \right) \right)

    Here :math:`\hat x_u` is the sample quantile, and s = k/n. If the level q is above 1 - s, the
    integral runs backwards. The expansion errs upwards when w is far from 1. For complete data,
    `tvar` on ``fit_tail(sample, k, model="hall")`` integrates the same tail exactly.

    For a right-censored sample, the quantiles and s come from the Kaplan-Meier estimate, and a
    censored value enters the likelihood through the tail's survival function. That extension is
    not Laidi's. It has been checked by simulation, and has no limit theorem.

    Parameters
    ----------
    sample : Sample or array_like
        The data, complete or right-censored.
    level : float or array_like
        The level q.
    k : int, optional
        How many of the largest values to use, by default :math:`n^{3/4}`. A batch also takes one
        for each replicate.
    form : {"corrected", "printed"}
        ``"printed"`` follows our copy of the thesis to the letter, for complete data only. Its
        (5.15) gives the second term the opposite sign, and its standard error is that of Theorem
        5.1, which is too large. Use it only to study the thesis.

    Returns
    -------
    Estimate
        It is infinite if the fitted :math:`\gamma` is 1 or more, and NaN for a replicate with no
        admissible root. The printed form has the ``"normal"`` interval of his section 5.6.

        The corrected form has the delta method's standard error for the exact integral, and the
        intervals ``"log"`` (the default), ``"normal"`` and ``"bootstrap"`` of `evtlib.risk`. For
        complete data, ``"asymptotic"`` is his interval with the corrected limiting variance,

        .. math:: \frac{\gamma^4}{(1 - \gamma)^4 (2\gamma - 1)}
                  \left( \frac{\gamma - \rho}{1 - \gamma - \rho} \right)^4.

        Neither limiting variance exists if the fitted :math:`\gamma` is 1/2 or less, and those
        confidence limits are then NaN.

    Raises
    ------
    InputError
        If the sample is truncated, if it is censored and the form is ``"printed"``, or if the
        Kaplan-Meier estimate stops short of the level.
    FitError
        If the likelihood has no admissible maximum, which is common.

    References
    ----------
    Laidi, M. (2021). *Les mesures de risques et les distributions à queues lourdes*. Doctoral
    thesis, Université Blida 1, chapter 5.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> evt.risk.reduced_bias_cte(losses, 0.9)
    19.64 (se 3.725; 95% confidence interval 13.6 to 28.57)
    >>> evt.risk.reduced_bias_cte(losses, 0.9, form="printed")
    19.54 (se 5.479; 95% confidence interval 8.797 to 30.27)
    """
    printed = _checks.choice(form, "form", ["corrected", "printed"]) == "printed"
    sample, levels = values_not_excesses(sample), _checks.probabilities(level, "level")
    refuse("truncated", sample, "The bias-reduced tail expectation")
    censored = sample.scheme == "censored"
    if censored and printed:
        raise InputError("Laidi's printed formula is for complete data. Use form='corrected'.")
    tail = _fit_censored(sample, k) if censored else fit_tail(sample, k, model="hall")
    view, formula = TailView(tail), partial(_laidi_cte, sign=-1 if printed else 1)
    estimate = evaluate(view, "conditional tail expectation", formula, "smallest", level=levels)
    if censored:
        return estimate

    gamma, rho = view.shape.gamma, view.shape.rho
    variance = _printed_variance(gamma, rho) if printed else _corrected_variance(gamma, rho)
    se = _asymptotic_se(tail, variance, levels)
    if not printed:
        asymptotic = partial(normal_limits, estimate.value, se)
        return replace(estimate, _limits={**estimate._limits, "asymptotic": asymptotic})
    if view.single and gamma <= 0.5:
        warn(
            f"The printed variance needs gamma above 1/2, and the fit gives {gamma:.3g}, so there "
            "is no standard error. Use form='corrected'."
        )
    return Estimate(estimate.value, plain(se))


def _laidi_cte(view: TailView, level: float, *, sign: int) -> Linear:
    """Formula (5.16), with the slopes of the exact integral that it approximates."""
    shape, body = view.shape, view.body
    t, gamma, rho, w = shape.threshold, shape.gamma, shape.rho, shape.weight
    second_term = sign * gamma * (1 - w) * w ** (rho - 1) / (1 - gamma - rho)
    tail_mean = t * w**gamma * (1 / (1 - gamma) + second_term)

    # By parts, the integral of the quantiles becomes the area under the curve from x_q to t.
    x_q = body.quantile(level)
    to_threshold, to_quantile = (body.up_to(end, Integral(), slopes=False) for end in (t, x_q))
    area = to_threshold.value - to_quantile.value
    value = x_q + (area + view.tail.tail_probability * (tail_mean - t)) / (1 - level)
    return replace(_tvar(view, level), value=value)


def _printed_variance(gamma: Floats, rho: Floats) -> Floats:
    """That of Theorem 5.1, whose beta / (beta - alpha) is (rho - 1) / rho."""
    alpha = 1 / gamma
    of_index = alpha * ((rho - 1) / rho / (alpha - 1)) ** 2
    return np.asarray(of_index**2 + 2 / (2 - alpha) + 2 * of_index)


def _corrected_variance(gamma: Floats, rho: Floats) -> Floats:
    """The classical estimator's, times the price of fitting rho and w."""
    classical = (gamma / (1 - gamma)) ** 4 / (2 * gamma - 1)
    return np.asarray(classical * ((gamma - rho) / (1 - gamma - rho)) ** 4)


def _asymptotic_se(tail: TailFit, variance: Floats, levels: Floats) -> Floats:
    """From the variance of the limit (5.24), which holds for 1/2 < gamma < 1."""
    gamma = np.asarray(tail.gamma.value)
    se = np.sqrt(variance * tail.k) * tail.threshold * tail.weight**gamma / tail.curve.sample.n
    return broadcast(np.where((gamma > 0.5) & (gamma < 1), se, np.nan), levels) / (1 - levels)


def _fit_censored(sample: Sample, k: ArrayLike | None) -> TailFit:
    """The censored Pareto fit, with Hall's two terms in the place of its one."""
    pareto = fit_tail(sample, MODELS["hall"].default_k(sample) if k is None else k)
    counts, threshold, hill = map(np.asarray, (pareto.k, pareto.threshold, pareto.gamma.value))
    top = np.s_[..., : -counts.max() - 1 : -1]
    counted = np.arange(counts.max()) < counts[..., None]
    x = np.where(counted, np.log(sample.values[top] / threshold[..., None]) / hill[..., None], 0)
    found, covariance = censored_hall.maximise(*np.atleast_2d(x, sample.observed[top] & counted))
    if threshold.ndim == 0:
        found, covariance = found[0], covariance[0]
        if np.isnan(found).any():
            raise FitError(
                f"The censored likelihood of Hall's model has no admissible maximum at k = "
                f"{counts}: these values show no distinct second term. Use a larger k, or "
                "risk.cte on fit_tail(sample)."
            )
    a, b, w = found.T
    gamma = hill * a
    jacobian = np.zeros((*a.shape, 4, 3))  # of (gamma, log scale, rho, w) in (a, b, w)
    jacobian[..., :3, 0] = np.stack([hill, 1 / a, -1 / b], axis=-1)
    jacobian[..., 2, 1], jacobian[..., 3, 2] = a / b**2, 1
    covariance = jacobian @ covariance @ jacobian.mT
    return replace(
        pareto,
        model="hall",
        gamma=Estimate(plain(gamma), plain(np.sqrt(covariance[..., 0, 0]))),
        scale=plain(gamma * threshold),
        rho=plain(1 - a / b),
        weight=plain(w),
        _covariance=covariance,
        _with_probability=np.zeros(covariance.shape[:-1]),
        _refit=partial(_fit_censored, k=counts),
    )
