"""Where to search for the maxima of Hall's likelihood on complete data: the peaks of a grid."""

from functools import cache

import numpy as np

from evtlib._arrays import Booleans, Floats, append, only_where, pick, prepend
from evtlib._parametric.two_exponentials import LEAST_B, TwoExponentials, admissible

_STARTS = 3
# The data are spread over these points, so that one table gives the likelihood on a whole grid.
_SPACING = 0.02
_NODES = 0.02 * np.sinh(np.arange(450) * _SPACING)
_A = 1 + 0.02 * np.sinh(np.linspace(-3.9, 5.7, 129))
_B = 1 / (1 + np.geomspace(1 / LEAST_B - 1, 0.02, 40))


@cache
def _table() -> Floats:
    a, b = _A, _B[:, None]
    table = TwoExponentials().logpdf(_NODES[:, None, None], a, b, (1 - b) / (a - b))
    return np.where(admissible(a, b) & np.isfinite(table), table, -1e6).reshape(len(_NODES), -1)


def peaks(x: Floats, counted: Booleans) -> Floats:
    """For each row, (a, b) at the highest peaks of the profile in b. NaN if there are fewer."""
    grid = (_counts_at_nodes(x, counted) @ _table()).reshape(len(x), len(_B), len(_A))
    a, profile = _best_a(grid)
    left, right = prepend(-np.inf, profile[:, :-1]), append(profile[:, 1:], -np.inf)
    is_peak = (profile >= left) & (profile >= right)
    order = np.argsort(np.where(is_peak, -profile, np.inf), axis=-1)[:, :_STARTS]
    return np.stack([np.take_along_axis(only_where(is_peak, a), order, -1), _B[order]], axis=-1)


def _counts_at_nodes(x: Floats, counted: Booleans) -> Floats:
    """Each value is shared between the two nodes beside it, the nearer taking more."""
    left = np.minimum(np.arcsinh(x / 0.02) / _SPACING, len(_NODES) - 2).astype(np.intp)
    share = (x - _NODES[left]) / np.diff(_NODES)[left]
    cells, size = left + len(_NODES) * np.arange(len(x))[:, None], len(x) * len(_NODES)
    counts = sum(
        np.bincount((cells + side).ravel(), (part * counted).ravel(), size)
        for side, part in enumerate([1 - share, share])
    )
    return np.reshape(counts, (len(x), -1))


def _best_a(grid: Floats) -> tuple[Floats, Floats]:
    """For each b, the place and height of the parabola's top through the best three values of a."""
    best = np.clip(grid.argmax(-1), 1, len(_A) - 2)
    low, middle, high = (pick(grid, best + side) for side in (-1, 0, 1))
    inner = (np.minimum(low, high) > middle - 1e5) & (2 * middle > low + high)
    shift = np.where(inner, (high - low) / (2 * (2 * middle - low - high)), 0)
    return np.interp(best + shift, np.arange(len(_A)), _A), middle + shift * (high - low) / 4
