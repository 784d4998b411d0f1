"""The likelihood of censored log-excesses, maximised as that of a Poisson model."""

from typing import NamedTuple

import numpy as np

from evtlib._arrays import Floats, Integers, norm
from evtlib._data import Sample
from evtlib._errors import FitError
from evtlib._inference.newton import newton
from evtlib._parametric.likelihood import Likelihood
from evtlib._parametric.pareto import Exponential

# A column is a combination of others if this share of its length is all that they leave.
COLLINEAR = 1e-10


class Maximum(NamedTuple):
    """The fit, in coordinates that make the design's columns orthonormal.

    There the units and origins of the covariates are gone, and no variance is a small difference.
    """

    basis: Floats  # the design times this is orthonormal
    coordinates: Floats
    cholesky: Floats  # times its transpose, the covariance of the coordinates
    loglik: float

    def linear(self, rows: Floats) -> tuple[Floats, Floats]:
        """Each row's combination of the coefficients, and its standard error."""
        rows = rows @ self.basis
        return rows @ self.coordinates, norm(rows @ self.cholesky)


def unit_columns(design: Floats) -> tuple[Floats, Floats]:
    """The columns divided by their lengths, and those lengths. Zeros are left alone."""
    lengths = norm(design.T)
    lengths = np.where(lengths > 0, lengths, 1)
    return design / lengths, lengths


def spans(design: Floats, other: Floats) -> bool:
    """Whether every column of the other is a combination of the design's."""
    axes, other = np.linalg.qr(unit_columns(design)[0]).Q, unit_columns(other)[0]
    return bool(norm((other - axes @ (axes.T @ other)).T).max() < 1e3 * COLLINEAR)


def maximise(design: Floats, log_excesses: Sample) -> Maximum:
    """The fit in which each row's log alpha is a combination of the columns of the design.

    Newton's method shortens its steps, which an outlying covariate needs.
    """
    scaled, lengths = unit_columns(design)
    axes, triangle = np.linalg.qr(scaled)
    likelihood, observed = Likelihood.of(Exponential(), log_excesses), log_excesses.observed

    def loglik(_: Integers, points: Floats) -> Floats:
        return likelihood(points @ axes.T)

    def derivatives(_: Integers | None, points: Floats) -> tuple[Floats, Floats]:
        """Those of a Poisson model for the indicators, with the log-excesses as exposures."""
        expected = np.exp(points @ axes.T) * log_excesses.values
        return (observed - expected) @ axes, axes.T * expected[:, None] @ axes

    pooled = axes.sum(0) * np.log(observed.sum() / log_excesses.values.sum())
    points, (height,) = newton(loglik, derivatives, pooled[None], len(axes), steps=200)
    if height == -np.inf:
        raise FitError(
            "The search for the coefficients did not converge. Look for an outlying covariate, or "
            "use fewer terms or a lower threshold."
        )
    cholesky = np.linalg.inv(np.linalg.cholesky(derivatives(None, points)[1][0])).T
    return Maximum(np.linalg.inv(triangle) / lengths[:, None], points[0], cholesky, float(height))
