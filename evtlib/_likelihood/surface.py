"""The two log-likelihoods and their curvature, smooth through gamma = 0.

Both laws are simple in the depth D = log(1 + gamma w) / gamma of a standardised value w. The GPD
has survival function exp(-D), and the GEV law has distribution function exp(-exp(-D)).
"""

from math import perm
from typing import Literal, TypeAlias

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from evtlib._arrays import ArrayLike, Floats, dot

Family: TypeAlias = Literal["GEV", "GPD"]

# The first terms of the power series of log(1 + z) / z, and of its two derivatives, in columns.
_SERIES = np.array(
    [[(-1) ** (i + j) * perm(i + j, j) / (i + j + 1) for j in range(3)] for i in range(5)]
)


def log_ratios(z: Floats, order: int = 0) -> list[Floats]:
    """log(1 + z) / z and its derivatives up to order 2, by series where they would cancel."""
    w = 1 + z
    inverse = 1 / (w - 1)  # of z as it was rounded in w, which makes log as accurate as log1p
    results = [np.log(w) * inverse]
    if order > 0:
        slope = 1 / w
        results.append((slope - results[0]) * inverse)
    if order > 1:
        results.append((-2 * results[1] - slope**2) * inverse)
    if (small := np.abs(z) < 1e-3).any():
        for result, series in zip(results, polyval(z[small], _SERIES[:, : order + 1]), strict=True):
            result[small] = series
    return results


def height(gamma: ArrayLike, depth: ArrayLike) -> Floats:
    """The standardised value at a depth: (exp(gamma depth) - 1) / gamma."""
    return np.asarray(np.multiply(depth, special.exprel(np.multiply(gamma, depth))))


def height_by_gamma(gamma: ArrayLike, depth: ArrayLike) -> Floats:
    """The derivative of `height` with respect to gamma."""
    z = np.clip(np.multiply(gamma, depth), -700, 700)
    return np.asarray(np.square(depth) * special.hyp1f1(2, 3, z) / 2)


def loglik(family: Family, w: Floats, observed: ArrayLike, gamma: float) -> float:
    """Of standardised values, so without the term in the scale. Minus infinity off the support."""
    depth = w * log_ratios(gamma * w)[0]
    terms = (1 + gamma * np.asarray(observed)) * depth + (np.exp(-depth) if family == "GEV" else 0)
    total = -float(terms.sum())
    return total if np.isfinite(total) else -np.inf


def information(
    family: Family, w: Floats, count: Floats, observed: Floats, gamma: Floats
) -> Floats:
    """The observed information of (gamma, log scale, location / scale), for each row.

    Each value stands for ``count`` of them, of which some are ``observed``. A GPD has no location.
    """
    g = gamma[..., None]
    z = g * w
    ratio, ratio_slope, ratio_bend = log_ratios(z, 2)
    slope, square = 1 / (1 + z), w**2
    lever = w * slope
    # The derivatives of the depth with respect to the parameters.
    first = [square * ratio_slope, -lever]
    second = {(0, 0): square * w * ratio_bend, (0, 1): lever**2, (1, 1): lever * slope}
    weight = count + g * observed
    if family == "GEV":
        expected = count * np.exp(-w * ratio)
        weight -= expected
        first.append(-slope)
        second |= {(0, 2): lever * slope, (1, 2): slope**2, (2, 2): -g * slope**2}
    matrix = np.empty((*gamma.shape, len(first), len(first)))
    for (i, j), curvature in second.items():
        entry = dot(weight, curvature)
        if i == 0:
            entry = entry + (1 + (j == 0)) * dot(observed, first[j])
        if family == "GEV":
            entry = entry + dot(expected * first[i], first[j])
        matrix[..., i, j] = matrix[..., j, i] = entry
    return matrix


def invert(matrices: Floats) -> Floats:
    """Covariances from information matrices, and NaN for any that is not positive definite."""
    identity = np.eye(matrices.shape[-1])
    usable = np.isfinite(matrices).all((-1, -2), keepdims=True)
    usable &= np.linalg.eigvalsh(np.where(usable, matrices, identity))[..., :1, None] > 0
    return np.where(usable, np.linalg.inv(np.where(usable, matrices, identity)), np.nan)
