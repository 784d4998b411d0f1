"""Many integrals at once, each on a mesh of its own.

SciPy's vectorised rules either share one mesh or presume a smooth integrand. A distortion may have
a kink or a jump, and it lies at another place in each replicate.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from evtlib._arrays import Booleans, Floats, Integers, dot

Integrand: TypeAlias = Callable[[Floats, Integers], Floats]
"""Takes a row of points for each panel, and a column that says which integral each belongs to."""

_EDGES = np.r_[0, 2.0 ** np.arange(-1, 17), np.inf]
_TOLERANCE, _HALVINGS, _PANELS_EACH = 1e-10, 45, 2000


def _clenshaw_curtis(degree: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]. The ends are nodes, so no jump can hide beside one."""
    nodes = -np.cos(np.linspace(0, np.pi, degree + 1))
    means = [0 if j % 2 else 1 / (1 - j**2) for j in range(degree + 1)]
    return (nodes + 1) / 2, np.linalg.solve(chebvander(nodes, degree).T, means).astype(float)


(_NODES, _FINE), (_, _COARSE) = _clenshaw_curtis(24), _clenshaw_curtis(12)


def integrate(f: Integrand, start: Floats, stop: Floats, goes_on: Booleans) -> Floats:
    """The integral over each range, to about ten digits.

    Where it ``goes_on``, the integrand is continued past ``stop`` at the exponential rate that it
    has there. That is exact for a power law on a log scale, and infinite if it does not fall.
    """
    edges = np.minimum(start[:, None] + _EDGES, stop[:, None])
    owner, panel = np.nonzero(np.diff(edges) > 0)
    left, width = edges[owner, panel], np.diff(edges)[owner, panel]
    total = np.where(np.isnan(start + stop), np.nan, 0)
    for halving in range(_HALVINGS + 1):
        if not len(owner):
            break
        heights = f(left[:, None] + width[:, None] * _NODES, owner[:, None])
        area, rough = width * dot(heights, _FINE), width * dot(heights[:, ::2], _COARSE)
        size = np.abs(total) + np.bincount(owner, np.abs(area), len(total))
        again = (np.abs(area - rough) > _TOLERANCE * size[owner]) & (halving < _HALVINGS)
        again &= np.bincount(owner)[owner] < _PANELS_EACH  # more means rounding noise
        total += np.bincount(owner[~again], area[~again], len(total))
        owner, half = np.tile(owner[again], 2), width[again] / 2
        left, width = np.r_[left[again], left[again] + half], np.r_[half, half]

    if len(rest := np.flatnonzero(goes_on & (stop > start) & np.isfinite(total))):
        back = np.minimum((stop - start)[rest] / 4, 8)
        before, last = f(np.c_[stop[rest] - back, stop[rest]], rest[:, None]).T
        rate = np.log(before / last) / back
        total[rest] += np.where(last == 0, 0, last / np.where(rate > 1e-9, rate, 0))
    return total
