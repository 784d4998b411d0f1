"""The mean of (Y_i / Y_(k+1)) ** power over i <= k, when the power changes with k.

Summing afresh at each k would cost n² operations. For one fixed power, a cumulative sum gives
every k at once. And as a function of u = log(-power), each term exp(-e^u x) is analytic and
bounded by 1 on the strip |Im u| < π/2, whatever the data. So Chebyshev interpolation in u,
between a few dozen fixed powers, converges geometrically and reaches rounding error.
"""

import numpy as np

from evtlib._arrays import Floats, prepend
from evtlib.index._upper_tail import UpperTail, ks_in_pieces

_ACCURACY = 1e-14


def power_mean(top: UpperTail, power: Floats) -> Floats:
    """The mean for each k, at that k's negative power. NaN where the power is not finite."""
    u = np.log(-power)
    u[~np.isfinite(u)] = np.nan
    if np.isnan(u).all():
        return u
    centre, radius = (np.nanmax(u) + np.nanmin(u)) / 2, (np.nanmax(u) - np.nanmin(u)) / 2 + 0.1
    count = int(np.ceil(-np.log(_ACCURACY) / np.arcsinh(np.pi / 2 / radius)))
    angles = (np.arange(count) + 0.5) * np.pi / count
    nodes, signs = centre + radius * np.cos(angles), (-1) ** np.arange(count) * np.sin(angles)
    depth = prepend(0, top.spacings.cumsum(-1))  # log(Y_1 / Y_i)

    means, before = np.empty_like(u), np.zeros((count, *u.shape[:-1], 1))
    for piece, k in ks_in_pieces(u.shape[-1]):
        depths = depth[..., int(k[0]) - 1 : int(k[-1]) + 1]
        depths, here = depths - depths[..., :1], u[piece]
        total, weights = np.zeros_like(here), np.zeros_like(here)
        for j, node in enumerate(nodes):  # the barycentric formula, one node at a time
            sums = _sums(np.exp(node) * depths, before[j])
            before[j] = sums[..., -1:]
            weight = signs[j] / np.where(here == node, 1e-100, here - node)
            total += weight * sums
            weights += weight
        means[piece] = total / weights / k
    return means


def _sums(exponents: Floats, before: Floats) -> Floats:
    """The sum of the first k exponentials and of those ``before`` them, over the next one."""
    if (exponents > 600).any():  # logarithms avoid the overflow, at five times the cost
        logs = np.logaddexp(np.logaddexp.accumulate(exponents[..., :-1], axis=-1), np.log(before))
        return np.asarray(np.exp(logs - exponents[..., 1:]))
    terms = np.exp(exponents)
    return np.asarray((before + terms[..., :-1].cumsum(-1)) / terms[..., 1:])
