"""Distortion risk measures."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, quiet
from evtlib._errors import InputError
from evtlib._fitted import Fitted, Integral
from evtlib._fitted.integral import Distortion, Weighting
from evtlib._inference import Estimate
from evtlib._inference.delta_method import Linearised
from evtlib.risk._evaluate import Model, as_fitted, evaluate, integrate
from evtlib.risk._moments import tvar
from evtlib.risk._quantile import value_at_risk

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
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.
    g : str or callable
        One of those names, or any function of an exceedance probability u that rises from g(0) = 0
        to g(1) = 1.
    parameter : float or array_like, optional
        The a of a named distortion, in the range that the table gives. Give it for those that have
        an a, and for no other.
    level : float or array_like, optional
        For ``"var"`` and ``"tvar"`` alone, the probability q of not exceeding the value at risk.

    Returns
    -------
    Estimate
        The distorted mean, with the shape of ``parameter`` or ``level``, after the replicates of a
        batch. Its default confidence interval is ``"drift"`` on a Pareto tail fit, and ``"log"`` on
        any other estimated distribution. `evtlib.risk` lists the other methods. ``"var"`` has those
        of `value_at_risk`.

    Raises
    ------
    InputError
        If ``g`` is not a distortion, if ``parameter`` or ``level`` is missing, unwanted or out of
        range, or if censoring stops a Kaplan-Meier estimate short of what the measure needs.

    Warns
    -----
    TailWarning
        If the result is infinite or undefined, or has no standard error because the estimated
        distribution ends. A batch gives no warning.

    See Also
    --------
    premium : The proportional hazard distortion, applied to a layer.

    References
    ----------
    Laidi, M. (2021). *Les mesures de risques et les distributions à queues lourdes*. Doctoral
    thesis, Université Saad Dahlab, Blida 1.

    Wang, S. (1996). Premium calculation by transforming the layer premium density. *ASTIN
    Bulletin*, 26, 71-92.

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
    fitted, custom = as_fitted(model), _checked(g) if callable(g) else None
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
        fitted,
        "distorted mean",
        partial(_distorted, name=name, custom=custom),
        "smallest",
        parameter=values,
    )


def _distorted(
    fitted: Fitted, a: float, *, name: str | None, custom: Weighting | None
) -> Linearised:
    function = custom or partial(_BY_PARAMETER[str(name)], a)
    power = a if name == "proportional-hazard" else None
    in_logs = partial(_log_wang, a) if name == "wang" else None
    return integrate(fitted, Integral(g=Distortion(function, power, in_logs)))


def _log_wang(shift: float, log_u: Floats) -> Floats:
    return np.asarray(special.log_ndtr(special.ndtri_exp(log_u) + shift))


@quiet
def _checked(g: Callable[[Any], Any]) -> Weighting:
    """A user's distortion as a function of arrays, even if it was written for single numbers."""
    _checks.takes_one_argument(g, "g", "lambda u: u**0.8")
    grid = np.linspace(0, 1, 1025)
    custom = _Custom(g, takes_arrays=True)
    try:
        heights = custom.heights(grid)
    except (TypeError, ValueError):
        heights = (custom := _Custom(g, takes_arrays=False)).heights(grid)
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
    return custom


@dataclass
class _Custom:
    """A user's function. An estimate keeps it for the bootstrap, and must pickle even a lambda."""

    g: Callable[[Any], Any]
    takes_arrays: bool

    def heights(self, u: Floats) -> Floats:
        g = self.g if self.takes_arrays else np.vectorize(self.g, otypes=[float])
        return np.asarray(g(u), dtype=float).reshape(np.shape(u))

    def __call__(self, u: Floats) -> Floats:
        return np.where(u > 0, np.maximum(self.heights(u), 0), 0)

    def __getstate__(self) -> bytes:
        import cloudpickle

        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))
