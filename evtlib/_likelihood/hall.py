"""The likelihood of Hall's two-term tail (Peng and Qi, 2004).

Its log-excesses are a mixture of two exponential laws, and the second weight may be negative. In
units of their mean, the laws have means a > b. Every root of the likelihood equations gives the
mixture a mean of 1, and so the first law the weight (1 - b) / (a - b): the search is over (a, b).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from evtlib._arrays import Booleans, Floats, Integers, append, dot, pick, prepend
from evtlib._likelihood.newton import climb
from evtlib._likelihood.surface import invert

# With a smaller b, the second term only fits the few values next to the threshold.
_LEAST_B = 0.02
_STARTS, _STEPS = 3, 40
# The data are spread over these points, so that one table gives the likelihood on a whole grid.
_SPACING = 0.02
_NODES = 0.02 * np.sinh(np.arange(450) * _SPACING)
_A = 1 + 0.02 * np.sinh(np.linspace(-3.9, 5.7, 129))
_B = 1 / (1 + np.geomspace(1 / _LEAST_B - 1, 0.02, 40))


class HallSolution(NamedTuple):
    """For each row, and NaN where there is no admissible root."""

    gamma: Floats
    rho: Floats
    weight: Floats
    covariance: Floats  # of those three


def _admissible(a: Floats, b: Floats) -> Booleans:
    """Two distinct terms, the heavier with a positive weight, and no negative density."""
    return (a > 1.001 * b) & (b >= _LEAST_B) & (b < 1) & (a + b >= 1)


def _log_density(x: Floats, a: Floats, b: Floats) -> Floats:
    mixture = (1 - b) / a + (a - 1) / b * np.exp(x * (1 / a - 1 / b))
    return np.asarray(np.log(mixture / (a - b)) - x / a)


@cache
def _table() -> Floats:
    a, b = _A, _B[:, None]
    table = _log_density(_NODES[:, None, None], a, b)
    return np.where(_admissible(a, b) & np.isfinite(table), table, -1e6).reshape(len(_NODES), -1)


def _starts(x: Floats, counted: Booleans) -> tuple[Floats, Floats]:
    """The highest peaks of the profile likelihood in b, and NaN where there are fewer."""
    left = np.minimum(np.arcsinh(x / 0.02) / _SPACING, len(_NODES) - 2).astype(np.intp)
    share = (x - _NODES[left]) / np.diff(_NODES)[left]
    cells, size = left + len(_NODES) * np.arange(len(x))[:, None], len(x) * len(_NODES)
    counts = sum(
        np.bincount((cells + side).ravel(), (part * counted).ravel(), size)
        for side, part in enumerate([1 - share, share])
    )
    grid = (np.reshape(counts, (len(x), -1)) @ _table()).reshape(len(x), len(_B), len(_A))
    best = np.clip(grid.argmax(-1), 1, len(_A) - 2)
    low, middle, high = (pick(grid, best + side) for side in (-1, 0, 1))
    inner = (np.minimum(low, high) > middle - 1e5) & (2 * middle > low + high)
    shift = np.where(inner, (high - low) / (2 * (2 * middle - low - high)), 0)
    profile = middle + shift * (high - low) / 4
    a = np.interp(best + shift, np.arange(len(_A)), _A)
    peak = (profile >= prepend(-np.inf, profile[:, :-1])) & (
        profile >= append(profile[:, 1:], -np.inf)
    )
    order = np.argsort(np.where(peak, -profile, np.inf), axis=-1)[:, :_STARTS]
    a, peak = (np.take_along_axis(each, order, -1) for each in (a, peak))
    return np.where(peak, a, np.nan), _B[order]


def _derivatives(x: Floats, counted: Booleans, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The score and the observed information of (a, b, weight), each taken as free."""
    a, b = a[:, None], b[:, None]
    w, ratio = (1 - b) / (a - b), a / b * np.exp(x * (1 / a - 1 / b))
    first = counted / (w + (1 - w) * ratio)  # each law's density over the mixture's
    second = first * ratio
    by_a, by_b = (x - a) / a**2, (x - b) / b**2
    scores = np.stack([w * first * by_a, (1 - w) * second * by_b, first - second], axis=1)
    matrix = np.einsum("rik,rjk->rij", scores, scores)
    matrix[:, 0, 0] -= w[:, 0] * dot(first, by_a**2 + (a - 2 * x) / a**3)
    matrix[:, 1, 1] -= (1 - w[:, 0]) * dot(second, by_b**2 + (b - 2 * x) / b**3)
    cross = np.stack([-dot(first, by_a), dot(second, by_b)], axis=-1)
    matrix[:, :2, 2] += cross
    matrix[:, 2, :2] += cross
    return scores.sum(-1), matrix


def _on_surface(x: Floats, counted: Booleans, points: Floats) -> tuple[Floats, Floats]:
    """The same for (a, b) alone, with the weight following them so that the mean stays 1."""
    a, b = points.T
    score, matrix = _derivatives(x, counted, a, b)
    along = np.zeros((len(a), 3, 2)) + np.eye(3, 2)
    along[:, 2] = np.c_[b - 1, 1 - a] / (a - b)[:, None] ** 2
    bend = np.array([[2 * (1 - b), a + b - 2], [a + b - 2, 2 * (1 - a)]]) / (a - b) ** 3
    return (score[:, None] @ along)[:, 0], along.mT @ matrix @ along - (score[:, 2] * bend).T


def fit_hall(log_excesses: Floats, counted: Booleans) -> HallSolution:
    """The highest admissible local maximum in each row, among the entries that are counted."""
    mean = np.where(counted, log_excesses, 0).sum(-1) / counted.sum(-1)
    x = np.nan_to_num(np.where(counted, log_excesses / mean[:, None], 0))
    starts = np.stack(_starts(x, counted), axis=-1).reshape(-1, 2)
    row = np.arange(len(starts)) // _STARTS

    def loglik(i: Integers, at: Floats) -> Floats:
        heights, inside = np.full(len(i), -np.inf), _admissible(*at.T) & (mean[row[i]] > 0)
        rows = row[i[inside]]
        terms = _log_density(x[rows], at[inside, :1], at[inside, 1:])
        heights[inside] = np.where(counted[rows], terms, 0).sum(-1)
        return heights

    def derivatives(i: Integers, at: Floats) -> tuple[Floats, Floats]:
        return _on_surface(x[row[i]], counted[row[i]], at)

    points, heights = climb(loglik, derivatives, starts, x.shape[-1], _STEPS)
    a, b = points[heights.reshape(-1, _STARTS).argmax(-1) + _STARTS * np.arange(len(x))].T
    matrix = invert(_derivatives(x, counted, a, b)[1])
    a, b = np.where(np.isnan(matrix[:, 0, 0]), np.nan, [a, b])
    zero = 0 * a
    change = np.array([[mean, zero, zero], [-1 / b, a / b**2, zero], [zero, zero, 1 + zero]])
    change = np.moveaxis(change, -1, 0)
    return HallSolution(a * mean, 1 - a / b, (1 - b) / (a - b), change @ matrix @ change.mT)
