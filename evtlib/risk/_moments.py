"""The mean, and the moments of what lies beyond the value at risk."""

from functools import partial

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats
from evtlib._errors import InputError
from evtlib._results import Estimate
from evtlib.risk._evaluate import Floor, Model, evaluate, given_above, integrate, view_of
from evtlib.risk._integrand import Payoff
from evtlib.risk._linear import Linear
from evtlib.risk._soltane import mean_limits, with_soltane_intervals
from evtlib.risk._view import Integral, View

# Every formula holds the value at risk, and the chance of passing it, fixed. To first order that
# loses nothing: a small move of the quantile changes its two terms by equal and opposite amounts.


def _excess_moments(view: View, level: float, orders: int) -> tuple[Floats, list[Linear]]:
    """The least value that passes the value at risk, and the first few moments about it.

    About the value at risk itself, a wide gap above it would swamp the spread.
    """
    start = view.quantile(level)
    chance, least = given_above(view, start).value, view.past_gap(start)
    lost = view.sf(start) * -1.0 + chance  # nothing, but its slopes carry the gap's error
    return least, [
        (integrate(view, Integral(least, h=h, centre=least)) + lost * h(start - least)) / chance
        for h in map(Payoff, range(1, orders + 1))
    ]


def mean(model: Model) -> Estimate:
    r"""The mean.

    On a Pareto tail fit it is the area under the curve up to the threshold t, plus
    :math:`s t \gamma / (1 - \gamma)`: the estimator of Peng (2001) for complete data, and of
    Soltane (2016) for censored data. It is infinite from :math:`\gamma = 1` on.

    There it also has the confidence interval of her Corollary 4.1, as ``method="soltane"``:

    .. math:: \hat\mu \pm z \, t s \sqrt{V / k}

    V is the variance of her Theorem 4.1 as printed, at the estimates of :math:`\gamma` and of the
    uncensored share p. It can be negative. With :math:`c = 1 - 2p(1 - \gamma)`, which the theorem
    needs to be positive, ``method="soltane-corrected"`` takes instead

    .. math::
        V = \frac{\gamma^2}{(1 - \gamma)^2} \left(\frac{p}{c} + \frac{1}{p (1 - \gamma)^2}\right).

    Examples
    --------
    >>> evt.risk.mean(evt.fit_tail(evt.datasets.load("danish")["loss"], threshold=10))
    3.495 (se 0.2369; 95% confidence interval 3.137 to 4.232)
    >>> men = evt.datasets.load("aids2").query("sex == 'M'")
    >>> tail = evt.fit_tail(evt.Sample(men["time"], observed=men["event"]), 300)
    >>> evt.risk.mean(tail).interval(method="soltane")
    Interval(low=458.1, high=1,480)
    """
    view = view_of(model)
    estimate = evaluate(view, "mean", partial(integrate, integral=Integral()), "smallest")
    return with_soltane_intervals(estimate, view, mean_limits)


def tvar(model: Model, level: ArrayLike) -> Estimate:
    r"""Tail value at risk: the mean of the values at risk at all higher levels.

    .. math:: x_q + \frac{E(X - x_q)_+}{1 - q}

    Banking calls it expected shortfall. It is coherent, and it equals `cte` unless the
    distribution has an atom at :math:`x_q`, as a sample does.

    Examples
    --------
    >>> evt.risk.tvar([1, 2, 3, 10], 0.6).value, evt.risk.cte([1, 2, 3, 10], 0.6).value
    (7.375, 10.0)
    """
    view, levels = view_of(model), _checks.probabilities(level, "level")
    return evaluate(view, "tail value at risk", _tvar, "smallest", level=levels)


def _tvar(view: View, level: float) -> Linear:
    start = view.quantile(level)
    return start + integrate(view, Integral(start, centre=start)) / (1 - level)


def cte(model: Model, level: ArrayLike) -> Estimate:
    r"""Conditional tail expectation: :math:`E(X \mid X > x_q)`, with :math:`x_q` the value at risk.

    On a Pareto tail fit to complete data, at a level in the body, it is the estimator of Necir,
    Rassoul and Zitikis (2010), and on ``model="hall"`` it is Laidi's (2021) bias-reduced one. His
    two-term tail is integrated exactly, where his formula (5.16) first inverts it to first order.

    Where a large atom lies at :math:`x_q`, the standard error errs on the large side.

    Raises
    ------
    InputError
        If nothing lies above the value at risk, as for a sample at a level above 1 - 1/n.

    Examples
    --------
    >>> evt.risk.cte(evt.fit_tail(evt.datasets.load("danish")["loss"], threshold=10), 0.99)
    71.47 (se 18.46; 95% confidence interval 45.99 to 134.6)
    """
    view, levels = view_of(model), _checks.probabilities(level, "level")
    return evaluate(view, "conditional tail expectation", _cte, "smallest", level=levels)


def _cte(view: View, level: float) -> Linear:
    start = view.quantile(level)
    chance = given_above(view, start).value
    return start + integrate(view, Integral(start, centre=start)) / chance


def tail_moment(model: Model, level: ArrayLike, order: ArrayLike) -> Estimate:
    r"""Conditional tail moment: :math:`E(X^a \mid X > x_q)`, not centred.

    The order a is positive, and whole if the value at risk is negative. A heavy tail needs
    :math:`a\gamma < 1` (El Methni, Gardes and Girard, 2014).

    Examples
    --------
    >>> round(evt.risk.tail_moment(evt.simulate.pareto(0.25), 0.9999, order=2).value, 6)
    200.0
    """
    view, levels = view_of(model), _checks.probabilities(level, "level")
    orders = _checks.within(order, "order", "positive and finite", lambda a: (a > 0) & (a < np.inf))
    floor: Floor = "none" if (view.smallest < 0).any() and (orders % 2).any() else "zero"
    return evaluate(view, "tail moment", _tail_moment, floor, level=levels, order=orders)


def _tail_moment(view: View, level: float, order: float) -> Linear:
    start = view.quantile(level)
    if view.single and start < 0 and order % 1:
        raise InputError(
            f"The value at risk at level {level:g} is negative, {start:g}, and has no power "
            f"{order:g}. Use a whole order or a higher level."
        )
    rise = integrate(view, Integral(start, h=Payoff(order)))
    return start**order + rise / given_above(view, start).value


def tail_variance(model: Model, level: ArrayLike) -> Estimate:
    r"""The variance of a value that passes the value at risk. It needs :math:`\gamma < 1/2`.

    Examples
    --------
    >>> round(evt.risk.tail_variance(evt.simulate.gpd(0), 0.99).value, 9)
    1.0
    """
    view, levels = view_of(model), _checks.probabilities(level, "level")
    return evaluate(view, "tail variance", _tail_variance, "zero", level=levels)


def _tail_variance(view: View, level: float) -> Linear:
    first, second = _excess_moments(view, level, 2)[1]
    return _variance(first, second)


def tail_skewness(model: Model, level: ArrayLike, *, centred: bool = True) -> Estimate:
    r"""The skewness of a value that passes the value at risk. It needs :math:`\gamma < 1/3`.

    With ``centred=False`` the third moment is taken about zero, as in Laidi's (2021) Table 4.2.
    That version changes when a constant is added to the values.

    Examples
    --------
    >>> round(evt.risk.tail_skewness(evt.simulate.gpd(0), 0.99).value, 9)
    2.0
    """
    view, levels = view_of(model), _checks.probabilities(level, "level")
    return evaluate(
        view, "tail skewness", partial(_tail_skewness, centred=centred), "none", level=levels
    )


def _tail_skewness(view: View, level: float, *, centred: bool) -> Linear:
    least, (first, second, third) = _excess_moments(view, level, 3)
    variance, shift = _variance(first, second), first * -1.0 if centred else first * 0.0 + least
    if view.single and variance.value == 0:
        raise InputError(
            f"The values above {view.quantile(level):g} are all equal, and have no skewness. "
            "Ask lower down."
        )
    cube = third + 3.0 * second * shift + 3.0 * first * shift**2 + shift**3
    return cube / variance**1.5


def _variance(first: Linear, second: Linear) -> Linear:
    """From two raw moments. A difference that is only rounding is zero."""
    variance = second - first**2
    return variance * np.where(variance.value <= 1e-13 * second.value, 0.0, 1.0)
