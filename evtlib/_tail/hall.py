"""Hall's two-term tail, at the highest admissible local maximum of its likelihood.

The log-excesses are measured in units of Hill's estimate.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evtlib._arrays import Booleans, Floats, Integers, only_where
from evtlib._data import Sample
from evtlib._data.sample import presorted
from evtlib._errors import FitError
from evtlib._inference.newton import invert, newton
from evtlib._parametric.likelihood import Likelihood
from evtlib._parametric.two_exponentials import TwoExponentials, admissible, derivatives
from evtlib._tail.estimate import TailEstimate
from evtlib._tail.hall_starts import peaks
from evtlib._tail.shape import TailShape
from evtlib.index._heavy import hill_path
from evtlib.index._path import estimate_at
from evtlib.index._upper_tail import down_to

# Where a censored search starts: (a, b), and the weight w that gives their mixture a mean of 1.
_CENSORED_STARTS = np.array(
    [(a, b, (1 - b) / (a - b)) for a in (0.97, 1.2) for b in (0.03, 0.1, 0.3, 0.6)]
)


def estimate_hall(sample: Sample, k: Integers, threshold: Floats) -> TailEstimate:
    hill = np.asarray(estimate_at(down_to(hill_path, sample, k), k).value)
    excesses, usable = _log_excesses(sample, k, threshold, hill), np.atleast_1d(hill > 0)
    likelihood = Likelihood.of(TwoExponentials(), excesses)
    if complete := sample.scheme == "complete":
        starts = only_where(usable[:, None, None], peaks(excesses.values, excesses.observed))
        theta = _with_weight(_highest(likelihood, starts, _ON_SURFACE))
    else:
        starts = only_where(usable[:, None, None], _CENSORED_STARTS)
        theta = _highest(likelihood, starts, _IN_ALL_THREE)
    covariance = invert(_in_all_three(likelihood, theta)[1]).reshape(*hill.shape, 3, 3)
    a, b, w = only_where(np.isfinite(covariance[..., 0, 0]), theta.T.reshape(3, *hill.shape))
    if hill.ndim == 0 and np.isnan(a):
        raise FitError(_why_no_fit(k, complete))
    jacobian = np.zeros((*hill.shape, 4, 3))  # of (gamma, log scale, rho, w) in (a, b, w)
    jacobian[..., :3, 0] = np.stack([hill, 1 / a, -1 / b], axis=-1)
    jacobian[..., 2, 1], jacobian[..., 3, 2] = a / b**2, 1
    shape = TailShape(*map(np.asarray, (threshold, hill * a, threshold * hill * a, 1 - a / b, w)))
    return TailEstimate(shape, jacobian @ covariance @ jacobian.mT)


def _log_excesses(sample: Sample, k: Integers, threshold: Floats, unit: Floats) -> Sample:
    """As a batch. A censored zero adds nothing to the likelihood, so it pads a smaller k."""
    top, counted = (..., slice(-k.max(), None)), np.arange(k.max(), 0, -1) <= k[..., None]
    logs = np.log(sample.values[top] / threshold[..., None]) / unit[..., None]
    logs = np.where(counted & np.isfinite(logs), logs, 0)
    return presorted(*np.atleast_2d(logs, sample.observed[top] & counted))


class _Search(NamedTuple):
    """The coordinates in which Newton's method runs."""

    to_theta: Callable[[Floats], Floats]
    is_admissible: Callable[..., Booleans]
    derivatives: Callable[[Likelihood, Floats], tuple[Floats, Floats]]
    steps: int


def _highest(likelihood: Likelihood, starts: Floats, search: _Search) -> Floats:
    """The best of the maxima that each replicate's starts lead to, and NaN if there is none."""
    replicates, each, size = starts.shape

    def loglik(i: Integers, points: Floats) -> Floats:
        heights, inside = np.full(len(i), -np.inf), search.is_admissible(*points.T)
        heights[inside] = likelihood.take(i[inside] // each).at(search.to_theta(points[inside]))
        return heights

    points, heights = newton(
        loglik,
        lambda i, points: search.derivatives(likelihood.take(i // each), points),
        starts.reshape(-1, size),
        likelihood.size,
        search.steps,
    )
    best = heights.reshape(replicates, each).argmax(-1)
    return np.asarray(points[best + each * np.arange(replicates)])


def _is_admissible(a: Floats, b: Floats, w: Floats) -> Booleans:
    mean = w * a + (1 - w) * b
    return (mean > 0) & admissible(a / mean, b / mean)


def _in_all_three(likelihood: Likelihood, theta: Floats) -> tuple[Floats, Floats]:
    return likelihood.derivatives(derivatives, theta)


def _with_weight(points: Floats) -> Floats:
    """For complete data every root gives the mixture a mean of 1, so w follows from (a, b)."""
    a, b = points.T
    return np.stack([a, b, (1 - b) / (a - b)], axis=-1)


def _on_surface(likelihood: Likelihood, points: Floats) -> tuple[Floats, Floats]:
    """The score and the observed information in (a, b), with w following them."""
    a, b = points.T
    score, information = _in_all_three(likelihood, _with_weight(points))
    jacobian = np.zeros((len(a), 3, 2)) + np.eye(3, 2)
    jacobian[:, 2] = np.c_[b - 1, 1 - a] / (a - b)[:, None] ** 2
    hessian_of_w = np.array([[2 * (1 - b), a + b - 2], [a + b - 2, 2 * (1 - a)]]) / (a - b) ** 3
    information = jacobian.mT @ information @ jacobian - (score[:, 2] * hessian_of_w).T
    return (score[:, None] @ jacobian)[:, 0], information


_ON_SURFACE = _Search(_with_weight, admissible, _on_surface, steps=40)
_IN_ALL_THREE = _Search(np.asarray, _is_admissible, _in_all_three, steps=60)


def _why_no_fit(k: Integers, complete: bool) -> str:
    cause = f"at k = {k}: these values show no distinct second term. Use a larger k, or"
    if complete:
        return (
            f"The likelihood equations of Hall's model have no admissible root {cause} "
            "model='pareto'."
        )
    return (
        f"The censored likelihood of Hall's model has no admissible maximum {cause} risk.cte on "
        "fit_tail(sample)."
    )
