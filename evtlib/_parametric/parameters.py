"""The estimate of one parameter, with its confidence intervals."""

from functools import partial

import numpy as np

from evtlib._arrays import Floats, quiet
from evtlib._fitted import Fitted, StandardErrors
from evtlib._inference import Estimate, Interval, Limits, with_intervals
from evtlib._inference.delta_method import STEP, derivative
from evtlib._intervals import Quantity, intervals
from evtlib._intervals.quantity import Index
from evtlib._parametric.family import Parameter
from evtlib._parametric.fitted import Parametric


@quiet
def estimate_parameter(fit: Parametric, name: str) -> Estimate:
    parameter = fit.family.parameters[name]
    weights = np.zeros(len(fit.theta))
    weights[: len(parameter.weights)] = parameter.weights
    centre, spread = float(weights @ fit.theta), float(fit.errors(weights).total)
    below, value, above = parameter.natural(centre + STEP * np.array([-1.0, 0, 1]))
    se = spread * derivative(below, value, above)
    own: dict[str, Limits] = {}
    if fit.family.default_interval == "log":
        own["log"] = partial(_symmetric_in_theta, parameter, centre, spread)
    if fit.method == "likelihood":
        own["profile"] = partial(_profile, fit, parameter, weights, centre, spread)
    quantity = Quantity(fit, partial(_read, parameter), value, StandardErrors(se))
    return with_intervals(value, se, intervals(quantity, own, default=fit.family.default_interval))


def _read(parameter: Parameter, fit: Fitted, _: Index) -> Floats:
    assert isinstance(fit, Parametric)
    return parameter.at(fit.theta)


@quiet
def _symmetric_in_theta(parameter: Parameter, centre: float, spread: float, z: float) -> Interval:
    return Interval(*parameter.natural(centre + spread * np.array([-z, z])).tolist())


@quiet
def _profile(
    fit: Parametric, parameter: Parameter, weights: Floats, centre: float, spread: float, z: float
) -> Interval:
    dropped = int(np.flatnonzero(weights)[-1])

    def solve(target: float, others: Floats) -> float:
        return float((target - np.delete(weights, dropped) @ others) / weights[dropped])

    limits = fit.profile.limits(dropped, solve, centre, spread, z)
    return Interval(*parameter.natural(limits).tolist())
