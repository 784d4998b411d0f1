"""From a model and a formula to an Estimate."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from evtlib import _checks
from evtlib._arrays import Distribution, Floats, plain, quiet
from evtlib._empirical import SurvivalCurve, product_limit
from evtlib._errors import InputError, warn
from evtlib._fit import ParametricFit, TailFit
from evtlib._fit.tail_intervals import Cell, Target
from evtlib._results import Estimate, Interval, Limits, log_limits, normal_limits
from evtlib._sample import SampleLike
from evtlib.risk._data_views import CurveView, TailView
from evtlib.risk._law_views import FittedView, known_law
from evtlib.risk._linear import Linear
from evtlib.risk._view import Integral, View

Model: TypeAlias = TailFit | ParametricFit | SurvivalCurve | SampleLike | Distribution
Floor: TypeAlias = Literal["zero", "smallest", "none"]

TOO_HEAVY = "is too heavy for it"


def resolve(model: Model, task: str) -> TailFit | ParametricFit | SurvivalCurve | Distribution:
    """A checked fit, curve or law. A sample stands for its product-limit curve."""
    if isinstance(model, ParametricFit):
        model._require_whole(task)
    if isinstance(model, TailFit | ParametricFit | SurvivalCurve):
        return model
    if hasattr(model, "isf") or hasattr(model, "iccdf"):
        _checks.distribution(model, "model")
        return model
    return product_limit(model)


@quiet
def view_of(model: Model) -> View:
    model = resolve(model, "A risk measure")
    if isinstance(model, TailFit):
        return TailView(model)
    if isinstance(model, ParametricFit):
        return FittedView(model)
    return CurveView(model) if isinstance(model, SurvivalCurve) else known_law(model)


def integrate(view: View, integral: Integral) -> Linear:
    """An integral, with no standard error where it lies wholly beyond an estimated endpoint."""
    found = view.integrate(integral)
    if not view.estimated:
        return found
    outside = np.where(integral.low >= view.largest, np.nan, 0)
    return Linear(found.value, found.slopes + outside[..., None], found.divergence)


def given_above(view: View, x: Floats) -> Linear:
    """The chance of passing x, as something to divide by."""
    chance = view.sf(x)
    if view.single and chance.value == 0 and x < np.inf:
        remedy = "fit a tail with fit_tail" if isinstance(view, CurveView) else "use tvar"
        raise InputError(
            f"No value is above {x:g}, so there is nothing to average. Ask lower down, or {remedy}."
        )
    if not isinstance(view, CurveView):
        return chance
    # The values above show no spread if the largest is the only one.
    alone = ((view.values > x[..., None]) & (view.values < view.largest[..., None])).sum(-1) == 0
    return Linear.of(chance.value, chance.slopes + np.where(alone, np.nan, 0)[..., None])


@quiet
def evaluate(
    view: View,
    name: str,
    formula: Callable[..., Linear],
    floor: Floor,
    /,
    *,
    ceiling: Floats | float = np.inf,
    fault: str = TOO_HEAVY,
    **arguments: Floats,
) -> Estimate:
    """A formula of the view at each combination of its arguments, with replicates first.

    ``floor`` is what the measure cannot fall below, and so the origin of its interval's log scale.
    ``ceiling`` is what it cannot pass. ``fault`` is what a warning says of a tail that makes it
    infinite.
    """
    try:
        grids = np.broadcast_arrays(*arguments.values())
    except ValueError:
        shapes = ", ".join(f"{key} {array.shape}" for key, array in arguments.items())
        raise InputError(
            f"These shapes do not match: {shapes}. Give each one number, or arrays of one length."
        ) from None
    shape = grids[0].shape if grids else ()
    value, se, divergence, in_curve, by_noise = (
        np.empty(np.shape(view.smallest) + shape) for _ in range(5)
    )
    for index in np.ndindex(shape):
        found, cell = _apply(formula, grids, view, index), (..., *index)
        value[cell], divergence[cell] = found.value, found.divergence
        se[cell], in_curve[cell], by_noise[cell] = view.errors(found.slopes)
    value = np.where(divergence == 0, value, divergence)
    se = np.where(np.isfinite(value), se, np.nan) if view.estimated else se
    if view.single:
        _warn_of_gaps(view, name, fault, value, se, divergence)
    origin = np.asarray({"zero": 0.0, "smallest": view.smallest, "none": -np.inf}[floor])
    origin = origin.reshape(origin.shape + (1,) * len(shape))
    limits: dict[str, Limits] = (
        {"log": partial(_limits, value, se, origin)} if view.estimated else {}
    )
    if isinstance(view, TailView):
        read = partial(_under_another_fit, formula, grids)
        limits = Target(view.tail, read, value, in_curve, by_noise, origin).methods(limits["log"])
    limits = {
        key: partial(_capped, each, np.maximum(ceiling, value)) for key, each in limits.items()
    }
    return Estimate(plain(value), plain(se), _limits=limits, _of=view.of)


def _capped(limits: Limits, ceiling: Floats, z: float) -> Interval:
    low, high = limits(z)
    return Interval(low, plain(np.minimum(high, ceiling)))


def _apply(
    formula: Callable[..., Linear], grids: Sequence[Floats], view: View, cell: Cell
) -> Linear:
    return formula(view, *(float(grid[cell]) for grid in grids))


def _under_another_fit(
    formula: Callable[..., Linear], grids: Sequence[Floats], tail: TailFit, cell: Cell
) -> Floats:
    found = _apply(formula, grids, TailView(tail, slopes=False), cell)
    return np.where(found.divergence == 0, found.value, found.divergence)


def _warn_of_gaps(
    view: View, name: str, fault: str, value: Floats, se: Floats, divergence: Floats
) -> None:
    if (np.isnan(value) & (divergence == 0)).any() or (
        isinstance(view, CurveView) and divergence.any()
    ):
        raise InputError(
            f"The {name} is too large for floating point. Use a larger unit or a lower order."
        )
    if np.isnan(divergence).any():
        warn(f"The {name} does not exist: its integral diverges in both tails.")
    elif divergence.any():
        index = f", with gamma = {view.tail.gamma.value:.3g}," if isinstance(view, TailView) else ""
        warn(
            f"The {name} is infinite: the tail{index} {fault}. "
            "A value at risk, or the premium of a layer with a limit, is always finite."
        )
    elif view.estimated and np.isfinite(view.largest) and np.isnan(se).any():
        warn(
            f"The {name} has no standard error. The estimated distribution ends at "
            f"{view.largest:g}, and the data cannot show that nothing lies beyond. See fit_tail "
            "for a tail that goes on."
        )


@quiet
def _limits(value: Floats, se: Floats, origin: Floats, z: float) -> Interval:
    """On the log scale above the origin. An infinite estimate rules out nothing above it."""
    pairs = zip(log_limits(value, se, origin, z), normal_limits(value, se, z), strict=True)
    low, high = (np.where((value > origin) & np.isfinite(origin), *pair) for pair in pairs)
    endless = value == np.inf
    return Interval(plain(np.where(endless, origin, low)), plain(np.where(endless, np.inf, high)))
