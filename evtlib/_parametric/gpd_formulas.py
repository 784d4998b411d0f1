"""The formulas of the generalised Pareto distribution (GPD), smooth through gamma = 0.

At a standardised value w its cumulative hazard is H = log(1 + gamma w) / gamma, so its survival
function is exp(-H). The generalised extreme value (GEV) distribution function is exp(-exp(-H)).
"""

from math import perm

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from evtlib._arrays import ArrayLike, Floats, dot

# The first terms of the power series of log(1 + z) / z, and of its two derivatives, in columns.
_SERIES = np.array(
    [[(-1) ** (i + j) * perm(i + j, j) / (i + j + 1) for j in range(3)] for i in range(5)]
)


def log1p_ratio(z: Floats, order: int = 0) -> list[Floats]:
    """log(1 + z) / z and its derivatives up to order 2, by series where they would cancel."""
    w = 1 + z
    inverse = 1 / (w - 1)  # of z as it was rounded in w, which makes log as accurate as log1p
    results = [np.log(w) * inverse]
    if order > 0:
        reciprocal = 1 / w
        results.append((reciprocal - results[0]) * inverse)
    if order > 1:
        results.append((-2 * results[1] - reciprocal**2) * inverse)
    if (small := np.abs(z) < 1e-3).any():
        for result, series in zip(results, polyval(z[small], _SERIES[:, : order + 1]), strict=True):
            result[small] = series
    return results


def cumulative_hazard(gamma: Floats | float, w: Floats) -> Floats:
    """H, which is infinite beyond an endpoint."""
    return np.asarray(w * log1p_ratio(np.maximum(gamma * w, -1))[0])


def standard_excess(gamma: ArrayLike, hazard: ArrayLike) -> Floats:
    """The inverse of `cumulative_hazard`: (exp(gamma H) - 1) / gamma."""
    return np.asarray(np.multiply(hazard, special.exprel(np.multiply(gamma, hazard))))


def standard_excess_by_gamma(gamma: ArrayLike, hazard: ArrayLike) -> Floats:
    """The derivative of `standard_excess` with respect to gamma."""
    z = np.clip(np.multiply(gamma, hazard), -700, 700)
    return np.asarray(np.square(hazard) * special.hyp1f1(2, 3, z) / 2)


def observed_information(
    w: Floats, count: Floats, observed: Floats, gamma: Floats, *, gev: bool
) -> Floats:
    """The observed information of (gamma, log scale, location / scale), for each row.

    Each value stands for ``count`` of them, of which some are ``observed``. A GPD has no location.
    """
    g = gamma[..., None]
    z = g * w
    ratio, ratio_first, ratio_second = log1p_ratio(z, 2)
    reciprocal, square = 1 / (1 + z), w**2
    scaled = w * reciprocal
    # The derivatives of H with respect to the parameters.
    first = [square * ratio_first, -scaled]
    second = {(0, 0): square * w * ratio_second, (0, 1): scaled**2, (1, 1): scaled * reciprocal}
    weight = count + g * observed
    if gev:
        expected = count * np.exp(-w * ratio)
        weight -= expected
        first.append(-reciprocal)
        second |= {(0, 2): scaled * reciprocal, (1, 2): reciprocal**2, (2, 2): -g * reciprocal**2}
    matrix = np.empty((*gamma.shape, len(first), len(first)))
    for (i, j), curvature in second.items():
        entry = dot(weight, curvature)
        if i == 0:
            entry = entry + (1 + (j == 0)) * dot(observed, first[j])
        if gev:
            entry = entry + dot(expected * first[i], first[j])
        matrix[..., i, j] = matrix[..., j, i] = entry
    return matrix
