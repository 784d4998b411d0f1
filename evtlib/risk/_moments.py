"""The mean, and the moments of what lies beyond the value at risk."""

from functools import partial

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats
from evtlib._errors import InputError
from evtlib._fitted import Fitted, Integral
from evtlib._fitted.integral import Payoff
from evtlib._inference import Estimate
from evtlib._inference.delta_method import Linearised
from evtlib.risk._evaluate import Floor, Model, as_fitted, evaluate, given_above, integrate
from evtlib.risk._soltane import mean_limits, soltane_intervals

# Every formula holds the value at risk, and its exceedance probability, fixed. To first order that
# loses nothing: a small move of the quantile changes its two terms by equal and opposite amounts.


def _excess_moments(fitted: Fitted, level: float, orders: int) -> tuple[Floats, list[Linearised]]:
    """The least value above the value at risk, and the first few conditional moments about it.

    About the value at risk itself, a wide gap above it would swamp the spread.
    """
    start = fitted.quantile(level)
    probability, least = given_above(fitted, start).value, fitted.past_gap(start)
    # Zero, but with the error of the probability, which the gap up to the least value multiplies.
    noise = -fitted.sf(start) + probability
    moments = [
        integrate(fitted, Integral(least, h=h, centre=least)) + noise * h(start - least)
        for h in map(Payoff, range(1, orders + 1))
    ]
    return least, [each / probability for each in moments]


def mean(model: Model) -> Estimate:
    r"""The mean.

    On a Pareto tail fit it is the area under the product-limit estimate up to the threshold t, plus
    :math:`s t \gamma / (1 - \gamma)`, where s is the exceedance probability of t. That is the
    estimator of Peng (2001) for complete data, and of Soltane (2016) for censored data.
    It is infinite from :math:`\gamma = 1` on.

    There it also has the confidence interval of her Corollary 4.1, as ``method="soltane"``:

    .. math:: \hat\mu \pm z \, t s \sqrt{V / k}

    V is the variance of her Theorem 4.1 as printed, at the estimates of :math:`\gamma` and of the
    uncensored share p. It can be negative. With :math:`c = 1 - 2p(1 - \gamma)`, which the theorem
    needs to be positive, ``method="soltane-corrected"`` takes instead

    .. math::
        V = \frac{\gamma^2}{(1 - \gamma)^2} \left(\frac{p}{c} + \frac{1}{p (1 - \gamma)^2}\right).

    Parameters
    ----------
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.

    Returns
    -------
    Estimate
        The mean: one number, or one for each replicate of a batch. Its default confidence interval
        is ``"drift"`` on a Pareto tail fit, and ``"log"`` on any other estimated distribution.
        `evtlib.risk` lists the other methods. A Pareto tail fit to censored or complete data also
        has ``"soltane"`` and ``"soltane-corrected"``.

    Raises
    ------
    InputError
        If the largest value is censored and no tail is fitted, so that the Kaplan-Meier estimate
        stops short.

    Warns
    -----
    TailWarning
        If the result is infinite or undefined, or has no standard error because the estimated
        distribution ends. A batch gives no warning.

    See Also
    --------
    premium : The expected payment of a layer, with or without a loading.

    References
    ----------
    Peng, L. (2001). Estimating the mean of a heavy tailed distribution. *Statistics & Probability
    Letters*, 52(3), 255-264. As cited in Soltane (2016).

    Soltane, L. (2016). *Analyse des valeurs extrêmes en présence de censure*. Doctoral thesis,
    Université Mohamed Khider, Biskra.

    Examples
    --------
    >>> evt.risk.mean(evt.fit_tail(evt.datasets.load("danish")["loss"], threshold=10))
    3.495 (se 0.2369; 95% confidence interval 3.137 to 4.232)
    >>> men = evt.datasets.load("aids2").query("sex == 'M'")
    >>> tail = evt.fit_tail(evt.Sample(men["time"], observed=men["event"]), 300)
    >>> evt.risk.mean(tail).interval(method="soltane")
    Interval(low=458.1, high=1,480)
    """
    formula, soltane = partial(integrate, integral=Integral()), soltane_intervals(mean_limits)
    return evaluate(as_fitted(model), "mean", formula, "smallest", own_intervals=soltane)


def tvar(model: Model, level: ArrayLike) -> Estimate:
    r"""Tail value at risk: the mean of the values at risk at all higher levels.

    .. math:: x_q + \frac{E(X - x_q)_+}{1 - q}

    Banking calls it expected shortfall. It is coherent, and it equals `cte` unless the
    distribution has an atom at :math:`x_q`, as a sample does.

    Parameters
    ----------
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.
    level : float or array_like
        The probability q of not exceeding the value at risk, strictly between 0 and 1, such as
        0.99.

    Returns
    -------
    Estimate
        The tail value at risk, with the shape of ``level``, after the replicates of a batch. Its
        default confidence interval is ``"drift"`` on a Pareto tail fit, and ``"log"`` on any other
        estimated distribution. `evtlib.risk` lists the other methods.

    Raises
    ------
    InputError
        If a level is out of range, or if censoring stops a Kaplan-Meier estimate short of what the
        measure needs.

    Warns
    -----
    TailWarning
        If the result is infinite or undefined, or has no standard error because the estimated
        distribution ends. A batch gives no warning.

    See Also
    --------
    cte : The mean of the values strictly above the value at risk.
    value_at_risk : The quantile :math:`x_q`.

    Examples
    --------
    >>> evt.risk.tvar([1, 2, 3, 10], 0.6).value, evt.risk.cte([1, 2, 3, 10], 0.6).value
    (7.375, 10.0)
    """
    fitted, levels = as_fitted(model), _checks.probabilities(level, "level")
    return evaluate(fitted, "tail value at risk", tvar_formula, "smallest", level=levels)


def tvar_formula(fitted: Fitted, level: float) -> Linearised:
    start = fitted.quantile(level)
    return start + integrate(fitted, Integral(start, centre=start)) / (1 - level)


def cte(model: Model, level: ArrayLike) -> Estimate:
    r"""Conditional tail expectation: :math:`E(X \mid X > x_q)`, with :math:`x_q` the value at risk.

    On a Pareto tail fit to complete data, at a level in the body, it is the estimator of Necir,
    Rassoul and Zitikis (2010), and on ``model="hall"`` it is Laidi's (2021) bias-reduced one. His
    two-term tail is integrated exactly, where his formula (5.16) first inverts it to first order.

    Where a large atom lies at :math:`x_q`, the standard error errs on the large side.

    Parameters
    ----------
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.
    level : float or array_like
        The probability q of not exceeding the value at risk, strictly between 0 and 1, such as
        0.99.

    Returns
    -------
    Estimate
        The conditional tail expectation, with the shape of ``level``, after the replicates of a
        batch. Its default confidence interval is ``"drift"`` on a Pareto tail fit, and ``"log"`` on
        any other estimated distribution. `evtlib.risk` lists the other methods.

    Raises
    ------
    InputError
        If a level is out of range, if nothing lies above the value at risk (as for a sample at a
        level above 1 - 1/n), or if censoring stops a Kaplan-Meier estimate short of what the
        measure needs.

    Warns
    -----
    TailWarning
        If the result is infinite or undefined, or has no standard error because the estimated
        distribution ends. A batch gives no warning.

    See Also
    --------
    tvar : The coherent version, which differs at an atom.
    reduced_bias_cte : Laidi's formula (5.16) itself.

    References
    ----------
    Laidi, M. (2021). *Les mesures de risques et les distributions à queues lourdes*. Doctoral
    thesis, Université Saad Dahlab, Blida 1.

    Necir, A., Rassoul, A. and Zitikis, R. (2010). Estimating the conditional tail expectation in
    the case of heavy-tailed losses. *Journal of Probability and Statistics*, 2010, 596839. As cited
    in Laidi (2021).

    Examples
    --------
    >>> evt.risk.cte(evt.fit_tail(evt.datasets.load("danish")["loss"], threshold=10), 0.99)
    71.47 (se 18.46; 95% confidence interval 45.99 to 134.6)
    """
    fitted, levels = as_fitted(model), _checks.probabilities(level, "level")
    return evaluate(fitted, "conditional tail expectation", _cte, "smallest", level=levels)


def _cte(fitted: Fitted, level: float) -> Linearised:
    start = fitted.quantile(level)
    probability = given_above(fitted, start).value
    return start + integrate(fitted, Integral(start, centre=start)) / probability


def tail_moment(model: Model, level: ArrayLike, order: ArrayLike) -> Estimate:
    r"""Conditional tail moment: :math:`E(X^a \mid X > x_q)`, not centred.

    The order a is positive, and whole if the value at risk is negative. A heavy tail needs
    :math:`a\gamma < 1` (El Methni, Gardes and Girard, 2014).

    Parameters
    ----------
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.
    level : float or array_like
        The probability q of not exceeding the value at risk, strictly between 0 and 1, such as
        0.99.
    order : float or array_like
        The power a, positive and finite.

    Returns
    -------
    Estimate
        The conditional tail moment, with the shape to which the arguments broadcast, after the
        replicates of a batch. Its default confidence interval is ``"drift"`` on a Pareto tail fit,
        and ``"log"`` on any other estimated distribution. `evtlib.risk` lists the other methods.

    Raises
    ------
    InputError
        If an argument is out of range, if nothing lies above the value at risk, if that is negative
        and the order is not whole, or if censoring stops a Kaplan-Meier estimate short of what
        the measure needs.

    Warns
    -----
    TailWarning
        If the result is infinite or undefined, or has no standard error because the estimated
        distribution ends. A batch gives no warning.

    See Also
    --------
    cte : The moment of order 1.
    tail_variance : The centred moment of order 2.

    References
    ----------
    El Methni, J., Gardes, L. and Girard, S. (2014). Non-parametric estimation of extreme risk
    measures from conditional heavy-tailed distributions. *Scandinavian Journal of Statistics*,
    41(4), 988-1012. As cited in Laidi (2021).

    Examples
    --------
    >>> round(evt.risk.tail_moment(evt.simulate.pareto(0.25), 0.9999, order=2).value, 6)
    200.0
    """
    fitted, levels = as_fitted(model), _checks.probabilities(level, "level")
    orders = _checks.within(order, "order", "positive and finite", lambda a: (a > 0) & (a < np.inf))
    floor: Floor = "none" if (fitted.smallest < 0).any() and (orders % 2).any() else "zero"
    return evaluate(fitted, "tail moment", _tail_moment, floor, level=levels, order=orders)


def _tail_moment(fitted: Fitted, level: float, order: float) -> Linearised:
    start = fitted.quantile(level)
    if fitted.single and start < 0 and order % 1:
        raise InputError(
            f"The value at risk at level {level:g} is negative, {start:g}, and has no power "
            f"{order:g}. Use a whole order or a higher level."
        )
    rise = integrate(fitted, Integral(start, h=Payoff(order)))
    return start**order + rise / given_above(fitted, start).value


def tail_variance(model: Model, level: ArrayLike) -> Estimate:
    r"""The variance of a value that exceeds the value at risk. It needs :math:`\gamma < 1/2`.

    Parameters
    ----------
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.
    level : float or array_like
        The probability q of not exceeding the value at risk, strictly between 0 and 1, such as
        0.99.

    Returns
    -------
    Estimate
        :math:`\operatorname{Var}(X \mid X > x_q)`, with the shape of ``level``, after the
        replicates of a batch. Its default confidence interval is ``"drift"`` on a Pareto tail fit,
        and ``"log"`` on any other estimated distribution. `evtlib.risk` lists the other methods.

    Raises
    ------
    InputError
        If a level is out of range, if nothing lies above the value at risk, or if censoring stops a
        Kaplan-Meier estimate short of what the measure needs.

    Warns
    -----
    TailWarning
        If the result is infinite or undefined, or has no standard error because the estimated
        distribution ends. A batch gives no warning.

    See Also
    --------
    cte : The mean of the same values.
    tail_moment : Their moments about zero.

    Examples
    --------
    >>> round(evt.risk.tail_variance(evt.simulate.gpd(0), 0.99).value, 9)
    1.0
    """
    fitted, levels = as_fitted(model), _checks.probabilities(level, "level")
    return evaluate(fitted, "tail variance", _tail_variance, "zero", level=levels)


def _tail_variance(fitted: Fitted, level: float) -> Linearised:
    first, second = _excess_moments(fitted, level, 2)[1]
    return _variance(first, second)


def tail_skewness(model: Model, level: ArrayLike, *, centred: bool = True) -> Estimate:
    r"""The skewness of a value that exceeds the value at risk. It needs :math:`\gamma < 1/3`.

    With ``centred=False`` the third moment is taken about zero, as in Laidi's (2021) Table 4.2.
    That version changes when a constant is added to the values.

    Parameters
    ----------
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.
    level : float or array_like
        The probability q of not exceeding the value at risk, strictly between 0 and 1, such as
        0.99.
    centred : bool, default True
        Whether the third moment is taken about the conditional tail expectation, or about zero.
        Either is divided by the tail variance to the power 3/2.

    Returns
    -------
    Estimate
        The tail skewness, with the shape of ``level``, after the replicates of a batch. Its default
        confidence interval is ``"drift"`` on a Pareto tail fit, and otherwise symmetric about the
        value. `evtlib.risk` lists the other methods.

    Raises
    ------
    InputError
        If a level is out of range, if fewer than two distinct values lie above the value at risk,
        or if censoring stops a Kaplan-Meier estimate short of what the measure needs.

    Warns
    -----
    TailWarning
        If the result is infinite or undefined, or has no standard error because the estimated
        distribution ends. A batch gives no warning.

    See Also
    --------
    tail_variance : The variance of the same values.

    References
    ----------
    Laidi, M. (2021). *Les mesures de risques et les distributions à queues lourdes*. Doctoral
    thesis, Université Saad Dahlab, Blida 1.

    Examples
    --------
    >>> round(evt.risk.tail_skewness(evt.simulate.gpd(0), 0.99).value, 9)
    2.0
    """
    fitted, levels = as_fitted(model), _checks.probabilities(level, "level")
    return evaluate(
        fitted, "tail skewness", partial(_tail_skewness, centred=centred), "none", level=levels
    )


def _tail_skewness(fitted: Fitted, level: float, *, centred: bool) -> Linearised:
    least, (first, second, third) = _excess_moments(fitted, level, 3)
    variance, shift = _variance(first, second), -first if centred else Linearised.of(least)
    if fitted.single and variance.value == 0:
        raise InputError(
            f"The values above {fitted.quantile(level):g} are all equal, and have no skewness. "
            "Ask lower down."
        )
    cube = third + 3.0 * second * shift + 3.0 * first * shift**2 + shift**3
    return cube / variance**1.5


def _variance(first: Linearised, second: Linearised) -> Linearised:
    """From two raw moments. A difference that is only rounding is zero."""
    variance = second - first**2
    return variance * np.where(variance.value <= 1e-13 * second.value, 0.0, 1.0)
