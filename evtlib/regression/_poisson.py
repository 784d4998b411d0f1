"""The likelihood of censored log-excesses, maximised as that of a Poisson model."""

import warnings
from functools import partial
from typing import NamedTuple

import numpy as np

from evtlib._arrays import Booleans, Floats, norm
from evtlib._errors import FitError
from evtlib._likelihood.newton import climb

# A column is a combination of others if this share of its length is all that they leave.
COLLINEAR = 1e-10


class Maximum(NamedTuple):
    """The fit, in coordinates that make the design's columns orthonormal.

    There the units and origins of the covariates are gone, and no variance is a small difference.
    """

    basis: Floats  # the design times this is orthonormal
    coordinates: Floats
    root: Floats  # times its transpose, the covariance of the coordinates
    loglik: float

    def linear(self, rows: Floats) -> tuple[Floats, Floats]:
        """Each row's combination of the coefficients, and its standard error."""
        rows = rows @ self.basis
        return rows @ self.coordinates, norm(rows @ self.root)


def unit_columns(design: Floats) -> tuple[Floats, Floats]:
    """The columns divided by their lengths, and those lengths. Zeros are left alone."""
    lengths = norm(design.T)
    lengths = np.where(lengths > 0, lengths, 1)
    return design / lengths, lengths


def spans(design: Floats, other: Floats) -> bool:
    """Whether every column of the other is a combination of the design's."""
    axes, other = np.linalg.qr(unit_columns(design)[0]).Q, unit_columns(other)[0]
    return bool(norm((other - axes @ (axes.T @ other)).T).max() < 1e3 * COLLINEAR)


def maximise(design: Floats, observed: Booleans, log_excesses: Floats) -> Maximum:
    """Maximise the sum of ``observed * log(alpha) - alpha * log_excess``, which has a maximum."""
    scaled, lengths = unit_columns(design)
    axes, triangle = np.linalg.qr(scaled)
    for search in (_reweighted, _damped):
        try:
            coordinates = search(axes, observed, log_excesses)
            loglik, score, information = _derivatives(coordinates, axes, observed, log_excesses)
            root = np.linalg.inv(np.linalg.cholesky(information)).T
        except ValueError:  # as is NumPy's LinAlgError
            continue
        # The distance that is left to the maximum, in standard errors.
        if norm(score @ root) < 1e-5:
            return Maximum(np.linalg.inv(triangle) / lengths[:, None], coordinates, root, loglik)
    raise FitError(
        "The search for the coefficients did not converge. Look for an outlying covariate, or "
        "use fewer terms or a lower threshold."
    )


def _derivatives(
    coordinates: Floats, axes: Floats, observed: Booleans, log_excesses: Floats
) -> tuple[float, Floats, Floats]:
    """The log-likelihood, its gradient and the observed information."""
    log_alpha = axes @ coordinates
    expected = np.exp(log_alpha) * log_excesses
    loglik = float(log_alpha[observed].sum() - expected.sum())
    return loglik, (observed - expected) @ axes, axes.T * expected @ axes


def _reweighted(axes: Floats, observed: Booleans, log_excesses: Floats) -> Floats:
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings(action="ignore"):
        model = GLM(1.0 * observed, axes, Poisson(), exposure=log_excesses, hasconst=False)
        return np.asarray(model.fit(tol=1e-10).params)


def _damped(axes: Floats, observed: Booleans, log_excesses: Floats) -> Floats:
    """Newton's method with shortened steps, for outlying covariates.

    There statsmodels can overshoot, and it floors a tiny mean, which moves its maximum.
    """
    at = partial(_derivatives, axes=axes, observed=observed, log_excesses=log_excesses)
    pooled = axes.sum(0) * np.log(observed.sum() / log_excesses.sum())
    found, _ = climb(
        lambda _, points: np.array([at(points[0])[0]]),
        lambda _, points: (at(points[0])[1][None], at(points[0])[2][None]),
        pooled[None],
        size=len(axes),
        steps=200,
    )
    return np.asarray(found[0])
