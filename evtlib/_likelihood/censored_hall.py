"""The likelihood of Hall's two-term tail when some of the largest values are censored."""

import numpy as np

from evtlib._arrays import Booleans, Floats, Integers, dot
from evtlib._likelihood.hall import _admissible
from evtlib._likelihood.newton import climb
from evtlib._likelihood.surface import invert

# Where the censored search starts: the means a and b of the two terms, and the weight w that gives
# their mixture a mean of 1. The unit is the censored Hill estimate.
_STARTS = np.array([(a, b, (1 - b) / (a - b)) for a in (0.97, 1.2) for b in (0.03, 0.1, 0.3, 0.6)])
_STEPS = 60


def maximise(x: Floats, observed: Booleans) -> tuple[Floats, Floats]:
    """Each row's highest admissible local maximum (a, b, w), and its covariance.

    The log-excesses x mix two exponential distributions, of means a and b, with weights w and
    1 - w. A censored zero adds nothing to the likelihood, so it pads a row with a smaller k.
    """
    row = np.repeat(np.arange(len(x)), len(_STARTS))

    def loglik(i: Integers, at: Floats) -> Floats:
        a, b, w = at.T
        mean = w * a + (1 - w) * b
        heights, inside = np.full(len(i), -np.inf), (mean > 0) & _admissible(a / mean, b / mean)
        heights[inside] = _loglik(x[row[i[inside]]], observed[row[i[inside]]], at[inside])
        return heights

    def derivatives(i: Integers, at: Floats) -> tuple[Floats, Floats]:
        return _score_and_information(x[row[i]], observed[row[i]], at)

    points, heights = climb(loglik, derivatives, np.tile(_STARTS, (len(x), 1)), x.shape[-1], _STEPS)
    best = points[heights.reshape(len(x), -1).argmax(-1) + len(_STARTS) * np.arange(len(x))]
    return best, invert(_score_and_information(x, observed, best)[1])


def _second_over_first(x: Floats, observed: Booleans, a: Floats, b: Floats) -> Floats:
    """The ratio of the terms' densities, or at a censored value of their survival functions."""
    return np.asarray(np.where(observed, a / b, 1) * np.exp(x * (1 / a - 1 / b)))


def _loglik(x: Floats, observed: Booleans, points: Floats) -> Floats:
    a, b, w = points.T[..., None]
    mixture = w + (1 - w) * _second_over_first(x, observed, a, b)
    return np.asarray((np.log(mixture) - observed * np.log(a) - x / a).sum(-1))


def _score_and_information(x: Floats, observed: Booleans, points: Floats) -> tuple[Floats, Floats]:
    a, b, w = points.T[..., None]
    ratio = _second_over_first(x, observed, a, b)
    first = 1 / (w + (1 - w) * ratio)  # each term's likelihood over the mixture's
    second = first * ratio
    by_a, by_b = (x - observed * a) / a**2, (x - observed * b) / b**2
    scores = np.stack([w * first * by_a, (1 - w) * second * by_b, first - second], axis=1)
    curvature = np.zeros((len(x), 3, 3))
    curvature[:, 0, 0] = dot(w * first, by_a**2 + (observed * a - 2 * x) / a**3)
    curvature[:, 1, 1] = dot((1 - w) * second, by_b**2 + (observed * b - 2 * x) / b**3)
    curvature[:, 0, 2] = curvature[:, 2, 0] = dot(first, by_a)
    curvature[:, 1, 2] = curvature[:, 2, 1] = -dot(second, by_b)
    return scores.sum(-1), scores @ scores.mT - curvature
