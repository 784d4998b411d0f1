"""Laidi's bias-reduced tail expectation, and its extension to censored samples."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, broadcast, only_where, plain, quiet
from evtlib._data import SampleLike
from evtlib._errors import InputError, warn
from evtlib._fitted import Integral
from evtlib._inference import Estimate, Interval
from evtlib._inference.delta_method import Linearised
from evtlib._inference.estimate import normal_limits
from evtlib._intervals import Quantity
from evtlib._tail.fit import splice
from evtlib._tail.location import require_values
from evtlib._tail.models import MODELS
from evtlib._tail.spliced import Spliced
from evtlib.risk._evaluate import evaluate
from evtlib.risk._moments import tvar_formula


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
        Complete or right-censored data: one sample, or a batch.
    level : float or array_like
        The probability q of not exceeding the value at risk, strictly between 0 and 1.
    k : int or array_like of int, optional
        How many of the largest values to use, by default :math:`n^{3/4}`. A batch also takes one
        for each replicate.
    form : {"corrected", "printed"}, default "corrected"
        ``"printed"`` follows our copy of the thesis to the letter, for complete data only. Its
        (5.15) gives the second term the opposite sign, and its standard error is that of Theorem
        5.1, which is too large. Use it only to study the thesis.

    Returns
    -------
    Estimate
        The conditional tail expectation, with the shape of ``level``, after the replicates of a
        batch. It is infinite if the fitted :math:`\gamma` is 1 or more, and NaN for a replicate
        with no admissible root. The printed form has only the ``"normal"`` confidence interval of
        his section 5.6.

        The corrected form has the delta method's standard error for the exact integral, and the
        confidence intervals ``"log"`` (the default), ``"normal"`` and ``"bootstrap"`` of
        `evtlib.risk`. For complete data, ``"asymptotic"`` is his confidence interval with the
        corrected limiting variance,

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

    Warns
    -----
    TailWarning
        If the result is infinite, or if the form is ``"printed"`` and the fitted :math:`\gamma` is
        1/2 or less. A batch gives no warning.

    See Also
    --------
    cte : The conditional tail expectation of any model.

    References
    ----------
    Laidi, M. (2021). *Les mesures de risques et les distributions à queues lourdes*. Doctoral
    thesis, Université Saad Dahlab, Blida 1. Chapter 5.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> evt.risk.reduced_bias_cte(losses, 0.9)
    19.64 (se 3.725; 95% confidence interval 13.6 to 28.57)
    >>> evt.risk.reduced_bias_cte(losses, 0.9, form="printed")
    19.54 (se 5.479; 95% confidence interval 8.797 to 30.27)
    """
    printed = _checks.choice(form, "form", ["corrected", "printed"]) == "printed"
    sample = require_values(sample, "The bias-reduced tail expectation", "complete", "censored")
    levels, complete = _checks.probabilities(level, "level"), sample.scheme == "complete"
    if printed and not complete:
        raise InputError("Laidi's printed formula is for complete data. Use form='corrected'.")
    fit = splice(MODELS["hall"], sample, k)
    gamma, rho = fit.shape.gamma, fit.shape.rho
    variance = _printed_variance(gamma, rho) if printed else _corrected_variance(gamma, rho)
    se = _asymptotic_se(fit, variance, levels)
    estimate = evaluate(
        fit,
        "conditional tail expectation",
        partial(_laidi_cte, sign=-1 if printed else 1),
        "smallest",
        own_intervals={"asymptotic": partial(_asymptotic, se)} if complete else None,
        level=levels,
    )
    if not printed:
        return estimate
    if fit.single and gamma <= 0.5:
        warn(
            f"The printed variance needs gamma above 1/2, and the fit gives {gamma:.3g}, so there "
            "is no standard error. Use form='corrected'."
        )
    return Estimate(estimate.value, plain(se))


def _laidi_cte(fit: Spliced, level: float, *, sign: int) -> Linearised:
    """Formula (5.16), with the gradient of the exact integral that it approximates."""
    shape, body = fit.shape, fit.body
    t, gamma, rho, w = shape.threshold, shape.gamma, shape.rho, shape.weight
    second_term = sign * gamma * (1 - w) * w ** (rho - 1) / (1 - gamma - rho)
    tail_mean = t * w**gamma * (1 / (1 - gamma) + second_term)

    # By parts, the integral of the quantiles is the area under the body's S from x_q to t.
    x_q = body.quantile(level)
    to_threshold, to_quantile = (
        body.up_to(end, Integral(), with_gradient=False) for end in (t, x_q)
    )
    area = to_threshold.value - to_quantile.value
    value = x_q + (area + fit.probability * (tail_mean - t)) / (1 - level)
    return replace(tvar_formula(fit, level), value=value)


def _printed_variance(gamma: Floats, rho: Floats) -> Floats:
    """That of Theorem 5.1, whose beta / (beta - alpha) is (rho - 1) / rho."""
    alpha = 1 / gamma
    of_index = alpha * ((rho - 1) / rho / (alpha - 1)) ** 2
    return np.asarray(of_index**2 + 2 / (2 - alpha) + 2 * of_index)


def _corrected_variance(gamma: Floats, rho: Floats) -> Floats:
    """The classical estimator's, times the price of fitting rho and w."""
    classical = (gamma / (1 - gamma)) ** 4 / (2 * gamma - 1)
    return np.asarray(classical * ((gamma - rho) / (1 - gamma - rho)) ** 4)


def _asymptotic_se(fit: Spliced, variance: Floats, levels: Floats) -> Floats:
    """From the variance of the limiting distribution (5.24), which holds for 1/2 < gamma < 1."""
    shape, gamma = fit.shape, fit.shape.gamma
    se = np.sqrt(variance * fit.k) * shape.threshold * shape.weight**gamma / fit.body.sample.n
    return broadcast(only_where((gamma > 0.5) & (gamma < 1), se), levels) / (1 - levels)


def _asymptotic(se: Floats, quantity: Quantity, z: float) -> Interval:
    return normal_limits(quantity.value, se, z)
