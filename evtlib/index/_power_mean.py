"""The mean of (Y_i / Y_(k+1)) ** power over i <= k, when the power changes with k.

Summing afresh at each k would cost n² operations. For one fixed power, a cumulative sum gives
every k at once. And as a function of u = log(-power), each term exp(-e^u x) is analytic and
bounded by 1 on the strip |Im u| < π/2, whatever the data. So Chebyshev interpolation in u,
between a few dozen fixed powers, converges geometrically and reaches rounding error.
"""

import numpy as np

from evtlib._arrays import Floats, prepend
from evtlib.index._upper_tail import UpperTail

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
    below_largest = prepend(0, top.spacings.cumsum(-1))  # log(Y_1 / Y_i)
    total, weights = np.zeros_like(u), np.zeros_like(u)
    for node, sign in zip(nodes, signs, strict=True):  # the barycentric formula
        weight = sign / np.where(u == node, 1e-100, u - node)
        total += weight * _sums(np.exp(node) * below_largest)
        weights += weight
    return np.asarray(total / weights / top.count)


def _sums(exponents: Floats) -> Floats:
    """At each k, the sum of exp(x_i) over i <= k, divided by exp(x_(k+1))."""
    if (exponents > 600).any():  # logarithms avoid the overflow, at five times the cost
        log_sums = np.logaddexp.accumulate(exponents[..., :-1], axis=-1)
        return np.asarray(np.exp(log_sums - exponents[..., 1:]))
    terms = np.exp(exponents)
    return np.asarray(terms[..., :-1].cumsum(-1) / terms[..., 1:])
