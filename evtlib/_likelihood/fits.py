"""Maximum likelihood estimates with their covariance, in the unit of the data."""

from typing import NamedTuple

import numpy as np

from evtlib._arrays import Booleans, Floats, Integers, in_pieces
from evtlib._likelihood.rows import Rows, condensed
from evtlib._likelihood.search import gev_profile, gpd_profile, maximise
from evtlib._likelihood.surface import Family, information, invert

# At or below this index the likelihood is not regular, and its curvature gives no variance.
IRREGULAR = -0.5
FEWEST_OBSERVED = 5
_CELLS = 50_000  # the most excesses fitted at once


class Solution(NamedTuple):
    """One fit for each row, all NaN where the likelihood has no maximum."""

    gamma: Floats
    scale: Floats
    loc: Floats
    covariance: Floats  # of (gamma, log scale), and for a GEV law also location / scale


def fit_maxima(descending: Floats) -> Solution:
    """GEV fits to the rows of a 2-D array."""
    origin, unit = descending[:, -1], descending[:, 0] - descending[:, -1]
    ones = np.ones(descending.shape)
    rows = Rows((descending - origin[:, None]) / unit[:, None], ones, ones)
    return _fit("GEV", rows, origin, unit)


def fit_excesses(
    descending: Floats, observed: Booleans, k: Integers, thresholds: Floats
) -> Solution:
    """GPD fits to the k largest values of one row, or of each row, less the thresholds."""
    rows = np.arange(len(k)) % len(descending)
    blocks = np.split(np.arange(len(k)), np.flatnonzero(np.diff(k.cumsum() // _CELLS)) + 1)
    parts = []
    for block in blocks:
        top = (rows[block], slice(k[block].max()))
        inside = np.arange(k[block].max()) < k[block, None]
        seen = observed[top] & inside
        y = descending[top] - thresholds[block, None]
        unit = np.where(seen.sum(-1) >= FEWEST_OBSERVED, y[:, 0], np.nan)
        y /= unit[:, None]
        y *= inside
        parts.append(_fit("GPD", Rows(y, inside.astype(float), seen.astype(float)), 0, unit))
    return Solution(*map(np.concatenate, zip(*parts, strict=True)))


def _fit(family: Family, rows: Rows, origin: Floats | float, unit: Floats) -> Solution:
    short = rows if family == "GEV" else condensed(rows)
    best = maximise(gev_profile if family == "GEV" else gpd_profile, rows, short)

    def curvature(y: Floats, count: Floats, observed: Floats) -> Floats:
        w = (y - best.loc[:, None]) / best.scale[:, None]
        return information(family, w, count, observed, best.gamma)

    covariance = invert(in_pieces(curvature, short.y, short.weight, short.observed))
    # A stationary point counts only if the likelihood curves down in every direction.
    failed = 0 * covariance[:, 0, 0]
    gamma, scale, loc = best.gamma, best.scale * unit, origin + best.loc * unit
    return Solution(gamma + failed, scale + failed, loc + failed, covariance)
