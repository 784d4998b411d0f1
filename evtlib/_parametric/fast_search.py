"""Maximum likelihood for the GPD and the GEV distribution, as a search in one dimension.

Put the data on [0, 1]. For a fixed endpoint -1/theta of the distribution, the values
log(1 + theta y) / theta are exponential under a GPD and Gumbel under a GEV, and those two fits
are easy. That leaves theta, which is searched as u = log(1 + theta) over the whole line.

Both likelihoods can grow without bound as the endpoint nears a data point, so the estimate is the
highest *local* maximum. A scan over a summary of the data finds it, and a root of the exact score
settles it. There is no starting value to go wrong, and the unit of the data drops out.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from evtlib._arrays import Booleans, Floats, dot
from evtlib._parametric.gpd_formulas import log1p_ratio, standard_excess
from evtlib._parametric.rows import Rows, grouped

_NODES = 96  # half as many nodes change some fits that have two maxima
_MOST_SCANNED = 200_000  # the most values that one step of the scan handles at once


class Candidate(NamedTuple):
    """The best fit for a given u, in the unit of the rows."""

    loglik: Floats
    score: Floats  # the derivative of loglik with respect to theta
    gamma: Floats
    loc: Floats
    scale: Floats


Profile: TypeAlias = Callable[[Floats, Rows], Candidate]


def _theta(u: Floats) -> Floats:
    return np.expm1(np.where(np.abs(u) < 1e-8, 1e-8, u))


def gpd_profile(u: Floats, rows: Rows) -> Candidate:
    theta, events = _theta(u), rows.events
    # log is twice as fast as log1p. Taking theta y back from the rounded sum keeps the two terms
    # in step, so the rounding only moves the data by a hair.
    w = 1 + theta[..., None] * rows.y
    terms = np.log(w), (w - 1) / w
    logs, shares = (dot(each, rows.weight) for each in terms)
    observed_logs, observed_shares = logs, shares
    if (events < rows.size).any():
        observed_logs, observed_shares = (dot(each, rows.observed) for each in terms)
    if rows.entries:  # a value is at risk only from its entry on
        w = 1 + theta[..., None] * rows.entries.y
        logs = logs - dot(np.log(w), rows.entries.weight)
        shares = shares - dot((w - 1) / w, rows.entries.weight)
    scale = logs / events / theta
    loglik = -events * (np.log(scale) + 1) - observed_logs
    score = (events * (1 - shares / logs) - observed_shares) / theta
    return Candidate(loglik, score, theta * scale, np.zeros_like(scale), scale)


def gev_profile(u: Floats, rows: Rows) -> Candidate:
    theta, n = _theta(u), rows.size
    z = theta[..., None] * rows.y
    logs = np.log1p(z)
    v = logs / theta[..., None]
    spread, tilt = _gumbel_scale(v, rows.weight / n[..., None])
    mass = tilt.sum(-1)
    centre = -spread * np.log(mass)
    loglik = -n * (np.log(spread * mass) + 1) - dot(v / spread[..., None] + logs, rows.weight)
    by_v = (tilt * (n / mass)[..., None] - rows.weight) / spread[..., None]
    score = dot(by_v, rows.y**2 * log1p_ratio(z, 1)[1]) - dot(rows.y / (1 + z), rows.weight)
    return Candidate(
        loglik,
        score,
        theta * spread,
        standard_excess(theta, centre),
        spread * np.exp(theta * centre),
    )


def _gumbel_scale(v: Floats, share: Floats) -> tuple[Floats, Floats]:
    """Newton's method on the Gumbel likelihood equation, which is monotone in the scale."""
    mean = dot(v, share)
    scale = np.minimum(np.sqrt(6 * dot((v - mean[..., None]) ** 2, share)) / np.pi, mean)
    for _ in range(100):
        tilt = share * np.exp(-v / scale[..., None])
        first, second = (dot(power, tilt) / tilt.sum(-1) for power in (v, v**2))
        step = (scale - mean + first) / (1 + (second - first**2) / scale**2)
        if not (np.abs(step) > 1e-13 * scale).any():
            break
        scale = np.maximum(scale - step, scale / 4)
    return scale, tilt


def maximise(profile: Profile, rows: Rows, equivalent: Rows) -> Candidate:
    """The highest local maximum of each row, or NaN where there is none.

    ``equivalent`` has the same likelihood as the rows, in any order and perhaps in fewer terms.
    """
    groups = grouped(rows)
    rough = groups.weight.max(-1) > 1
    best = _refine(profile, equivalent, *_scan(profile, groups), slack=rough)
    # The summary can smooth away a shallow maximum, so a failure is tried again on all the data.
    if (again := np.flatnonzero(np.isnan(best[0]) & rough)).size:
        rows = rows.take(again)
        best[:, again] = _refine(profile, rows, *_scan(profile, rows), slack=~rough[again])
    return Candidate(*best)


def _scan(profile: Profile, rows: Rows) -> tuple[Floats, Floats]:
    """Two values of u around the highest peak of the likelihood, and their scores."""
    smallest = np.where(rows.y > 0, rows.y, 1).min(-1)
    first, last = -np.log(rows.size) - 10, np.minimum(10 - np.log(smallest), 300)
    nodes = 3 * np.sinh(np.linspace(np.arcsinh(first / 3), np.arcsinh(last / 3), _NODES))
    parts = np.array_split(nodes, min(_NODES, 1 + _NODES * rows.y.size // _MOST_SCANNED))
    loglik, score = np.concatenate([profile(part, rows)[:2] for part in parts], axis=1)
    turns = (score[:-1] > 0) & (score[1:] <= 0)
    best = np.where(turns, np.maximum(loglik[:-1], loglik[1:]), -np.inf).argmax(0)
    sides, found = np.array([best, best + 1]), np.where(turns.any(0), 1, np.nan)
    return found * np.take_along_axis(nodes, sides, 0), np.take_along_axis(score, sides, 0)


def _refine(profile: Profile, rows: Rows, ends: Floats, scores: Floats, slack: Booleans) -> Floats:
    """The fields of the Candidate at the root of the score, by secant steps kept inside a bracket.

    SciPy's bracketing solvers cannot start from the scan's guess, and need twice the passes over
    the data. With ``slack``, the root may lie a little outside the ends.
    """
    width = ends[1] - ends[0]
    low, high = ends[0] - 2 * width * slack, ends[1] + 2 * width * slack
    slope = (scores[1] - scores[0]) / width
    u, before = ends[0] - scores[0] / slope, np.full_like(ends, np.nan)
    result, i = np.full((len(Candidate._fields), len(u)), np.nan), np.flatnonzero(np.isfinite(u))
    for _ in range(100):
        if not i.size:
            break
        point = profile(u[i], rows.take(i))
        secant = (point.score - before[1, i]) / (u[i] - before[0, i])
        slope[i], before[:, i] = np.where(secant < 0, secant, slope[i]), (u[i], point.score)
        low[i], high[i] = np.where(point.score > 0, (u[i], high[i]), (low[i], u[i]))
        step = -point.score / slope[i]
        result[:, i] = np.where(np.abs(step) < 1e-5, point, np.nan)
        inside = (low[i] < u[i] + step) & (u[i] + step < high[i])
        u[i] = np.where(inside, u[i] + step, (low[i] + high[i]) / 2)
        i = i[np.minimum(np.abs(step), high[i] - low[i]) > 1e-10]
    return result
