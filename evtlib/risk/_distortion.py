"""Distortion risk measures."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, quiet
from evtlib._errors import InputError
from evtlib._results import Estimate
from evtlib.risk._evaluate import Model, evaluate, integrate, view_of
from evtlib.risk._integrand import Distortion, Weighting
from evtlib.risk._linear import Linear
from evtlib.risk._moments import tvar
from evtlib.risk._quantile import value_at_risk
from evtlib.risk._view import Integral, View

_BY_LEVEL = {"var": value_at_risk, "tvar": tvar}
_BY_PARAMETER: dict[str, Callable[[float, Floats], Floats]] = {
    "proportional-hazard": lambda a, u: u**a,
    "dual-power": lambda a, u: -np.expm1(np.log1p(-u) / a),
    "gini": lambda a, u: u * (1 + a * (1 - u)),
    "exponential": lambda a, u: u * special.exprel(u * np.log(a)) / special.exprel(np.log(a)),
    "wang": lambda a, u: special.ndtr(special.ndtri(u) + a),
}


def distortion(
    model: Model,
    g: str | Callable[[Any], Any],
    parameter: ArrayLike | None = None,
    *,
    level: ArrayLike | None = None,
) -> Estimate:
    r"""The mean after the survival function S has been replaced by g(S) (Wang, 1996).

    For values that are not negative it is :math:`\int_0^\infty g(S(x)) \, dx`. It is coherent if g
    is concave. The names are those of Laidi's (2021) Table 4.1, and the Wang transform:

    =========================  =====================================  ======================
    ``"var"``                  1 if :math:`u > 1 - q`, and else 0     ``level``, q
    ``"tvar"``                 :math:`\min(u / (1 - q), 1)`           ``level``, q
    ``"proportional-hazard"``  :math:`u^a`                            :math:`0 < a \le 1`
    ``"dual-power"``           :math:`1 - (1 - u)^{1/a}`              :math:`0 < a \le 1`
    ``"gini"``                 :math:`(1 + a) u - a u^2`              :math:`0 < a \le 1`
    ``"exponential"``          :math:`(1 - a^u) / (1 - a)`            :math:`0 < a \le 1`
    ``"wang"``                 :math:`\Phi(\Phi^{-1}(u) + a)`         :math:`a \ge 0`
    =========================  =====================================  ======================

    Parameters
    ----------
    g : str or callable
        One of those names, or any function that rises from g(0) = 0 to g(1) = 1.
    parameter : float or array_like
        The a of a named distortion.
    level : float or array_like
        For ``"var"`` and ``"tvar"``, the probability of not exceeding the value at risk.

    Examples
    --------
    >>> round(evt.risk.distortion(evt.simulate.pareto(0.5), "dual-power", 0.5).value, 6)
    2.666667
    >>> round(evt.risk.distortion(evt.simulate.pareto(0.5), lambda u: 2 * u - u**2).value, 6)
    2.666667
    """
    name = None if callable(g) else _checks.choice(g, "g", [*_BY_LEVEL, *_BY_PARAMETER])
    given = {"parameter": parameter is not None, "level": level is not None}
    wanted = {"parameter": name in _BY_PARAMETER, "level": name in _BY_LEVEL}
    if given != wanted:
        takes = next((f"{key}=... alone" for key in wanted if wanted[key]), "no further argument")
        raise InputError(f"The distortion {name or 'given as a function'} takes {takes}.")
    if name in _BY_LEVEL and level is not None:
        return _BY_LEVEL[name](model, level)
    view, own = view_of(model), _checked(g) if callable(g) else None
    if name == "wang":
        values = _checks.within(
            parameter, "parameter", "zero or more", lambda a: (a >= 0) & (a < np.inf)
        )
    else:
        given_or_one = 1 if parameter is None else parameter
        values = _checks.within(
            given_or_one, "parameter", "in (0, 1]", lambda a: (a > 0) & (a <= 1)
        )
    return evaluate(
        view,
        "distorted mean",
        partial(_distorted, name=name, own=own),
        "smallest",
        parameter=values,
    )


def _distorted(view: View, a: float, *, name: str | None, own: Weighting | None) -> Linear:
    function = own or partial(_BY_PARAMETER[str(name)], a)
    power = a if name == "proportional-hazard" else None
    in_logs = partial(_log_wang, a) if name == "wang" else None
    return integrate(view, Integral(g=Distortion(function, power, in_logs)))


def _log_wang(shift: float, log_chance: Floats) -> Floats:
    return np.asarray(special.log_ndtr(special.ndtri_exp(log_chance) + shift))


@quiet
def _checked(g: Callable[[Any], Any]) -> Weighting:
    """A user's distortion as a function of arrays, even if it was written for single numbers."""
    _checks.takes_one_argument(g, "g", "lambda u: u**0.8")
    grid = np.linspace(0, 1, 1025)

    def function(u: Floats) -> Floats:
        return np.asarray(g(u), dtype=float).reshape(np.shape(u))

    weighting: Weighting = function
    try:
        heights = weighting(grid)
    except (TypeError, ValueError):
        weighting = np.vectorize(g, otypes=[float])
        heights = weighting(grid)
    if not np.allclose(heights[[0, -1]], [0, 1], rtol=0, atol=1e-12):
        raise InputError(
            f"A distortion has g(0) = 0 and g(1) = 1, but this one has {heights[0]:g} and "
            f"{heights[-1]:g}. It acts on an exceedance probability."
        )
    if (falls := ~(np.diff(heights) >= -1e-12)).any():
        raise InputError(
            f"A distortion never falls, but this one falls or is undefined after "
            f"u = {grid[falls.argmax()]:.3g}. Check its formula."
        )
    return lambda u: np.where(u > 0, np.maximum(weighting(u), 0), 0)
