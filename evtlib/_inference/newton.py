"""Newton's method for many small likelihoods at once. SciPy's optimisers take one at a time."""

from collections.abc import Callable

import numpy as np

from evtlib._arrays import Floats, Integers, norm, only_where

_DIFFERENCE = 1e-4  # at which a second difference loses as much to rounding as to its width


def newton(
    loglik: Callable[[Integers, Floats], Floats],
    derivatives: Callable[[Integers, Floats], tuple[Floats, Floats]],
    starts: Floats,
    size: int,
    steps: int,
) -> tuple[Floats, Floats]:
    """The local maximum from each start, and its height: NaN and minus infinity if there is none.

    Both functions take the numbers of some starts and a point for each. The first gives minus
    infinity out of bounds, and the second the score and the observed information. ``size`` is the
    number of terms in a log-likelihood, which sets how much of it is rounding.
    """
    points, found = starts.copy(), np.zeros(len(starts), dtype=bool)
    heights = loglik(np.arange(len(starts)), points)
    active = np.flatnonzero(heights > -np.inf)
    for _ in range(steps):
        if not len(active):
            break
        score, information = derivatives(active, points[active])
        # Where the surface bends upwards, the size of its curvature still makes a step uphill.
        curvatures, axes = np.linalg.eigh(np.nan_to_num(information))
        gradient = (score[:, None] @ axes)[:, 0]
        flat = 1e-12 * np.abs(curvatures).max(-1, keepdims=True)
        along = gradient / np.maximum(np.abs(curvatures), flat)
        settled = (gradient * along).sum(-1) < 1e-18 * size
        found[active[settled]] = (curvatures > flat)[settled, 0]
        # Along a flat direction the step would have no end.
        along /= np.maximum(norm(along) / (2 + norm(points[active])), 1)[:, None]
        step = (axes @ along[..., None])[..., 0]
        active, step = active[~settled], step[~settled]
        waiting = np.arange(len(active))
        for shrink in 0.25 ** np.arange(7):
            if not len(rows := active[waiting]):
                break
            trial = points[rows] + shrink * step[waiting]
            better = (reached := loglik(rows, trial)) > heights[rows] - 1e-12 * size
            points[rows[better]], heights[rows[better]] = trial[better], reached[better]
            waiting = waiting[~better]
        active = np.delete(active, waiting)
    return only_where(found[:, None], points), np.where(found, heights, -np.inf)


def numerical_derivatives(
    loglik: Callable[[Floats], Floats], points: Floats
) -> tuple[Floats, Floats]:
    """The score and the observed information at each point, by central differences."""
    steps = _DIFFERENCE * np.eye(points.shape[-1])
    near, far = (
        np.array([loglik(points + a) - loglik(points - a) for a in size * steps]) for size in (1, 2)
    )
    score = (8 * near - far) / (12 * _DIFFERENCE)  # to the fourth order, which a flat ridge needs
    along, across = (
        np.array([[loglik(points + a + b) + loglik(points - a - b) for a in steps] for b in others])
        for others in (steps, -steps)
    )
    return score.T, (across - along).T / (2 * _DIFFERENCE) ** 2


def invert(information: Floats) -> Floats:
    """Covariances from information matrices, and NaN for any that is not positive definite."""
    identity = np.eye(information.shape[-1])
    usable = np.isfinite(information).all((-1, -2), keepdims=True)
    usable &= np.linalg.eigvalsh(np.where(usable, information, identity))[..., :1, None] > 0
    return only_where(usable, np.linalg.inv(np.where(usable, information, identity)))
