"""Newton's method for many small likelihoods at once."""

from collections.abc import Callable

import numpy as np

from evtlib._arrays import Floats, Integers, norm


def climb(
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
        bends, axes = np.linalg.eigh(np.nan_to_num(information))
        slope = (score[:, None] @ axes)[:, 0]
        flat = 1e-12 * np.abs(bends).max(-1, keepdims=True)
        along = slope / np.maximum(np.abs(bends), flat)
        settled = (slope * along).sum(-1) < 1e-18 * size
        found[active[settled]] = (bends > flat)[settled, 0]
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
    return np.where(found[:, None], points, np.nan), np.where(found, heights, -np.inf)
