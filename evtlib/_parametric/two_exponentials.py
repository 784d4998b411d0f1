"""The log-excesses of Hall's two-term tail (Peng and Qi, 2004).

They mix two exponential distributions, of means a > b, with weights w and 1 - w. The second weight
may be negative.
"""

import numpy as np

from evtlib._arrays import Booleans, Floats, dot
from evtlib._parametric.likelihood import Terms

# With a smaller b, the second term only fits the few values next to the threshold.
LEAST_B = 0.02


def admissible(a: Floats, b: Floats) -> Booleans:
    """For a mixture of mean 1: distinct terms, a positive w, and no negative density."""
    return (a > 1.001 * b) & (b >= LEAST_B) & (b < 1) & (a + b >= 1)


class TwoExponentials:
    def logsf(self, y: Floats, /, a: Floats, b: Floats, w: Floats) -> Floats:
        return np.log(w + (1 - w) * np.exp(y * (1 / a - 1 / b))) - y / a

    def logpdf(self, y: Floats, /, a: Floats, b: Floats, w: Floats) -> Floats:
        return np.log(w / a + (1 - w) / b * np.exp(y * (1 / a - 1 / b))) - y / a


def derivatives(terms: Terms, a: Floats, b: Floats, w: Floats) -> tuple[Floats, Floats]:
    """The score and the observed information in (a, b, w)."""
    y, weight, exact = terms.y, terms.weight, {"density": 1, "above": 0}[terms.kind]
    ratio = (a / b) ** exact * np.exp(y * (1 / a - 1 / b))  # the second term over the first
    first = 1 / (w + (1 - w) * ratio)  # each term over the mixture
    second = first * ratio
    by_a, by_b = (y - exact * a) / a**2, (y - exact * b) / b**2
    scores = np.stack([w * first * by_a, (1 - w) * second * by_b, first - second], axis=1)
    first, second, weighted = weight * first, weight * second, weight[:, None] * scores
    curvature = np.zeros((len(scores), 3, 3))
    curvature[:, 0, 0] = w[:, 0] * dot(first, by_a**2 + (exact * a - 2 * y) / a**3)
    curvature[:, 1, 1] = (1 - w[:, 0]) * dot(second, by_b**2 + (exact * b - 2 * y) / b**3)
    curvature[:, 0, 2] = curvature[:, 2, 0] = dot(first, by_a)
    curvature[:, 1, 2] = curvature[:, 2, 1] = -dot(second, by_b)
    return weighted.sum(-1), np.einsum("rik,rjk->rij", weighted, scores) - curvature
