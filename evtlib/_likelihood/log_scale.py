"""Likelihoods of laws that are location-scale families in the logarithm of the value.

A point is (rate, shift), and for a composite law with a free weight also log c. With y the
logarithm, the standardised value is w = rate y - shift. Both standard laws are log-concave, so for
a fixed c and no reporting threshold the log-likelihood is concave, however the data are censored.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy import special

from evtlib._arrays import Booleans, Floats, Integers, dot
from evtlib._distributions import composite
from evtlib._likelihood.newton import climb

Kind: TypeAlias = Literal["lognormal", "fixed", "free"]

# Beyond these the body's weight is within rounding of 0 or 1 for any sample.
_LOG_C = np.log([1e-3, 12])


# The derivatives of each term of a log-likelihood: twice in w, and if c is free also in s = log c.
# They come in the order w, ww, s, ws, ss.
Terms: TypeAlias = tuple[Floats, ...]


def _density_terms(kind: Kind, w: Floats, c: Floats) -> Terms:
    if kind == "lognormal":
        return -w, np.full_like(w, -1)
    ratio = np.minimum(w, 0) / c
    in_w = -1 - ratio / c, (w < 0) / -(c**2)
    return in_w if kind == "fixed" else (*in_w, ratio**2, 2 * ratio / c, -2 * ratio**2)


def _mass_terms(kind: Kind, w: Floats, c: Floats) -> Terms:
    if kind == "lognormal":
        w = np.maximum(w, -40)
        hazard = np.sqrt(2 / np.pi) / special.erfcx(w / np.sqrt(2))
        return -hazard, hazard * (w - hazard)
    w = np.clip(w, -c * (c + 40), 0)
    log_mass = composite.log_mass(w, c)
    hazard = np.exp(composite.log_height(w, c) - log_mass)
    in_w = -hazard, hazard * (1 + w / c**2 - hazard)
    if kind == "fixed":
        return in_w
    # The derivatives in s are moments of the body above w, which follow from each other by parts.
    m0, m1 = -np.expm1(-log_mass), c**2 * (hazard - 1)
    m2 = c**2 * (m0 - m1 + w * hazard)
    m3 = c**2 * (2 * m1 - m2 + w**2 * hazard)
    m4 = c**2 * (3 * m2 - m3 + w**3 * hazard)
    s = m2 / c**2
    return (*in_w, s, hazard * (s - (w / c) ** 2), m4 / c**4 - s**2 - 2 * s)


@dataclass(frozen=True, eq=False)
class LogScale:
    """The likelihood of the logarithms in each row. Use it under ``quiet``."""

    kind: Kind
    logs: Floats
    observed: Booleans
    floor: float  # the logarithm of the reporting threshold, or minus infinity

    def _standardised(self, logs: Floats | float, points: Floats) -> tuple[Floats, Floats]:
        c = np.exp(points[:, 2:]) if self.kind == "free" else np.array(composite.FIXED_C)
        return points[:, :1] * logs - points[:, 1:2], c

    def _log_mass(self, w: Floats, c: Floats) -> Floats:
        return special.log_ndtr(-w) if self.kind == "lognormal" else composite.log_mass(w, c)

    def log_sf(self, logs: Floats, points: Floats) -> Floats:
        """Of a recorded value."""
        above, recorded = (
            self._log_mass(*self._standardised(y, points)) for y in (logs, self.floor)
        )
        return above - recorded

    def loglik(self, rows: Integers, points: Floats) -> Floats:
        """Of these rows, which may repeat, each at its own point."""
        seen, (w, c) = self.observed[rows], self._standardised(self.logs[rows], points)
        normal = self.kind == "lognormal"
        terms = -(w**2 + np.log(2 * np.pi)) / 2 if normal else composite.log_height(w, c)
        terms[~seen] = self._log_mass(*_where(~seen, w, c))
        recorded = self._log_mass(*self._standardised(self.floor, points))[:, 0]
        total = terms.sum(-1) + seen.sum(-1) * np.log(points[:, 0]) - w.shape[-1] * recorded
        log_c = points[:, 2:]
        inside = np.isfinite(total) & ((log_c > _LOG_C[0]) & (log_c < _LOG_C[1])).all(-1)
        return np.where(inside, total, -np.inf)

    def derivatives(self, rows: Integers, points: Floats) -> tuple[Floats, Floats]:
        """The score and the observed information."""
        y, seen = self.logs[rows], self.observed[rows]
        w, c = self._standardised(y, points)
        terms = _density_terms(self.kind, w, c)
        for term, censored in zip(terms, _mass_terms(self.kind, *_where(~seen, w, c)), strict=True):
            term[~seen] = censored
        score, hessian = _chain(terms, y)
        if self.kind == "free" or self.floor > -np.inf:  # otherwise the total mass is a constant
            at_floor = _mass_terms(self.kind, *self._standardised(self.floor, points))
            less = _chain(at_floor, np.full((len(y), 1), np.nan_to_num(self.floor, neginf=0)))
            score, hessian = score - y.shape[-1] * less[0], hessian - y.shape[-1] * less[1]
        score[:, 0] += seen.sum(-1) / points[:, 0]
        hessian[:, 0, 0] -= seen.sum(-1) / points[:, 0] ** 2
        return score, -hessian

    def maximise(self, rows: Integers, starts: Floats) -> tuple[Floats, Floats]:
        """The local maximum for each of these rows from its own start, and its height."""
        return climb(
            lambda i, at: self.loglik(rows[i], at),
            lambda i, at: self.derivatives(rows[i], at),
            starts,
            self.logs.shape[-1],
            steps=100,
        )


def _where(chosen: Booleans, w: Floats, c: Floats) -> tuple[Floats, Floats]:
    return w[chosen], np.broadcast_to(c, w.shape)[chosen] if c.ndim else c


def _chain(terms: Terms, y: Floats) -> tuple[Floats, Floats]:
    """The gradient and the Hessian of their sum, in (rate, shift) and perhaps s."""
    w, ww, *in_s = terms
    score, both = [dot(w, y), -w.sum(-1)], -dot(ww, y)
    hessian = [[dot(ww, y**2), both], [both, ww.sum(-1)]]
    if in_s:
        s, ws, ss = in_s
        last = [dot(ws, y), -ws.sum(-1), ss.sum(-1)]
        score, hessian = [*score, s.sum(-1)], [[*hessian[0], last[0]], [*hessian[1], last[1]], last]
    return np.array(score).T, np.array(hessian).T


def global_maximum(problem: LogScale) -> tuple[Floats, float]:
    """For one row of standardised logarithms: the highest local maximum, and its height.

    Unless the likelihood is concave, the search starts from a grid of joins and weights. A long
    sample is thinned for that, and each distinct maximum is then refined on the whole.
    """
    starts = np.array([[1.0, 0.0]])
    if problem.kind == "free" or (problem.kind == "fixed" and problem.floor > -np.inf):
        seen = problem.logs[problem.observed]
        joins = np.quantile(seen, special.expit(np.linspace(-1, 1, 15) * np.log(len(seen))))
        rates = [1 / max((seen[seen >= join] - join).mean(), 0.05) for join in joins]
        starts = np.c_[rates, rates * joins]
        if problem.kind == "free":
            starts = np.array([[*start, s] for start in starts for s in (-2, -0.5, 1)])
        if (n := problem.logs.shape[-1]) > 3000:
            kept = ((np.arange(3000) + 0.5) * n / 3000).astype(np.intp)
            thin = LogScale(
                problem.kind, problem.logs[:, kept], problem.observed[:, kept], problem.floor
            )
            rough, heights = thin.maximise(np.zeros(len(starts), np.intp), starts)
            best = np.unique(-heights.round(4), return_index=True)[1][:4]
            starts = np.r_[rough[best], starts[len(starts) // 6 :: len(starts) // 3]]
    points, heights = problem.maximise(np.zeros(len(starts), np.intp), starts)
    return points[heights.argmax()], float(heights.max())
