"""Profile-likelihood confidence limits, for any model and any quantity."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import optimize

from evtlib._arrays import Floats, plain
from evtlib._errors import warn
from evtlib._inference.estimate import Interval

Solve: TypeAlias = Callable[[float, Floats], float]

_STEPS = 80
_FAR = 1e6  # a confidence limit more standard errors away than this is infinite


class _LostRidgeError(Exception):
    """The other parameters have no maximum within reach."""


class ProfileLikelihood(NamedTuple):
    """A log-likelihood, with the place of its maximum and the covariance there."""

    loglik: Callable[[Floats], float]
    estimate: Floats
    covariance: Floats

    def limits(self, dropped: int, solve: Solve, value: float, se: float, z: float) -> Floats:
        """Both confidence limits of a quantity whose estimate is ``value``.

        The quantity takes the place of the coordinate numbered ``dropped``, which ``solve`` gives
        back from it and from the other coordinates.
        """

        def constrained(target: float, others: Floats) -> float:
            return self.loglik(np.insert(others, dropped, solve(target, others)))

        others = np.delete(self.estimate, dropped)
        spread = np.delete(np.diag(self.covariance) ** 0.5, dropped)
        steps = (-z * se / 2, z * se / 2)
        limits = np.array([_one_limit(constrained, value, s, others, spread, z) for s in steps])
        if np.isinf(limits).any():
            warn(
                "The profile likelihood does not fall far enough on one side, so that confidence "
                "limit is infinite, or as far as the parameter can go. The data are too few to "
                "bound it."
            )
        return limits


def for_each(arguments: Floats, limits: Callable[[float], Floats]) -> Interval:
    """An array of confidence intervals, each of which needs a search of its own."""
    found = np.reshape([limits(float(each)) for each in arguments.flat], (*arguments.shape, 2))
    return Interval(plain(found[..., 0]), plain(found[..., 1]))


def _one_limit(
    loglik: Callable[[float, Floats], float],
    value: float,
    step: float,
    others: Floats,
    spread: Floats,
    z: float,
) -> float:
    """Where the log-likelihood, maximised over the other parameters, has fallen by z²/2.

    The search walks away from the estimate ``value``, first by ``step``, whose sign chooses the
    side. It carries the best ``others`` along, so that it stays on the ridge of the maximum;
    ``spread`` is their rough uncertainty. If the likelihood never falls that far, the confidence
    limit is infinite. So it is where the ridge is lost above that height, as on the way to a spike
    of an unbounded likelihood: a search that has stalled would give one that is too near.
    """
    floor, unit = loglik(value, others) - z**2 / 2, abs(step)
    found = {value: (z**2 / 2, others)}  # the room above the floor at each point, and where

    def room_at(at: float) -> float:
        if at not in found:
            nearest = sorted(found, key=lambda known: abs(known - at))[:2]
            starts = [found[known][1] for known in nearest]
            if len(nearest) == 2:  # the line through the two nearest solutions
                share = (at - nearest[0]) / (nearest[1] - nearest[0])
                starts.append(starts[0] + share * (starts[1] - starts[0]))
            height, best, settled = _maximise(partial(loglik, at), starts, spread)
            if not settled and height > floor:
                raise _LostRidgeError
            if not settled:
                return -np.inf
            found[at] = (height - floor, best)
        return found[at][0]

    inner = value
    with suppress(_LostRidgeError):
        for _ in range(_STEPS):
            room = room_at(inner + step)
            if room == -np.inf:  # off the support or the ridge: a shorter stride
                step /= 2
            elif room < 0:
                bracket = (inner, inner + step)
                return optimize.brentq(
                    lambda at: max(room_at(at), -1e6), *bracket, xtol=1e-7 * unit
                )
            else:
                inner, step = inner + step, 1.5 * step
            if not 1e-6 < abs(step) / unit < _FAR:
                break
    return float(np.copysign(np.inf, step))


def _maximise(
    loglik: Callable[[Floats], float], starts: list[Floats], spread: Floats
) -> tuple[float, Floats, bool]:
    """The highest point found from the best start, and whether it is a local maximum.

    If all the starts are off the support, it looks around them.
    """
    start, moves = max(starts, key=loglik), np.diag(spread)
    if not len(start):  # a family with one parameter has nothing left to maximise over
        return loglik(start), start, loglik(start) > -np.inf
    if loglik(start) == -np.inf:
        start = max((start + far * move for far in (-3, -1, 1, 3) for move in moves), key=loglik)
        if loglik(start) == -np.inf:
            return -np.inf, start, False
    options: Any = {
        "initial_simplex": np.vstack([start, start + moves / 2]),
        "xatol": 1e-5 * spread.min(),
        "fatol": 1e-9,
        "maxfev": 400 * len(start),
    }

    def cost(others: Any) -> float:
        return -loglik(others)

    best = optimize.minimize(cost, start.tolist(), method="Nelder-Mead", options=options)
    return -best.fun, best.x, bool(best.success)
