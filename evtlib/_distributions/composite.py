"""The lognormal-Pareto composite distribution.

It is simplest in w = beta log(x / theta), whose density is proportional to exp(-w) above zero and
to exp(-w - w² / (2 c²)) below. The tail has a mass of 1 on that scale, and c sets the body's.
Chapter 15 writes v for this variable, and keeps w for the weight of the body.
"""

from typing import Any

import numpy as np
from scipy import optimize, special, stats

from evtlib import _checks
from evtlib._arrays import Distribution, Floats, quiet

# The root of exp(-c²) = 2 pi c², at which the two pieces need no weights of their own.
FIXED_C = float(np.sqrt(special.lambertw(1 / (2 * np.pi)).real))


def _log_bell(c: Floats) -> Floats:
    """The logarithm of the mass that the body's formula would have on the whole line."""
    return np.asarray(np.log(np.sqrt(2 * np.pi) * c) + c**2 / 2)


def log_odds(c: Floats) -> Floats:
    """The log odds of the body against the tail."""
    return np.asarray(_log_bell(c) + special.log_ndtr(c))


def log_height(w: Floats, c: Floats) -> Floats:
    """The logarithm of the density of w, before it is normalised."""
    return np.asarray(-w - (np.minimum(w, 0) / c) ** 2 / 2)


def log_mass(w: Floats, c: Floats) -> Floats:
    """The logarithm of the mass above w, before it is normalised."""
    # How much more mass the tail has than the body's formula would give it.
    surplus = 1 - c * np.sqrt(np.pi / 2) * special.erfcx(c / np.sqrt(2))
    body = np.logaddexp(np.log(surplus), _log_bell(c) + special.log_ndtr(-w / c - c))
    return np.where(w < 0, body, -w)


def log_total(c: Floats) -> Floats:
    """The logarithm of the mass that normalises the density."""
    return np.asarray(np.logaddexp(0, log_odds(c)))


def _w(x: Floats, beta: Floats, theta: Floats) -> Floats:
    return np.asarray(beta * (np.log(x) - np.log(theta)))


class _Composite(stats.rv_continuous):
    """Each probability is computed on the side where it is small, so both tails are accurate."""

    @quiet
    def _logpdf(self, x: Floats, *shapes: Floats) -> Floats:
        beta, theta, c = shapes
        of_w = log_height(_w(x, beta, theta), c) - log_total(c)
        return np.where(x > 0, of_w + np.log(beta) - np.log(x), -np.inf)

    def _pdf(self, x: Floats, *shapes: Floats) -> Floats:
        return np.asarray(np.exp(self._logpdf(x, *shapes)))

    @quiet
    def _logs(self, x: Floats, beta: Floats, theta: Floats, c: Floats) -> tuple[Floats, Floats]:
        w = _w(x, beta, theta)
        below = _log_bell(c) + special.log_ndtr(w / c + c) - log_total(c)
        above = log_mass(w, c) - log_total(c)
        low = (w < 0) & (below < above)
        return (
            np.where(low, below, np.log1p(-np.exp(above))),
            np.where(low, np.log1p(-np.exp(below)), above),
        )

    def _logcdf(self, x: Floats, *shapes: Floats) -> Floats:
        return self._logs(x, *shapes)[0]

    def _logsf(self, x: Floats, *shapes: Floats) -> Floats:
        return self._logs(x, *shapes)[1]

    def _cdf(self, x: Floats, *shapes: Floats) -> Floats:
        return np.exp(self._logcdf(x, *shapes))

    def _sf(self, x: Floats, *shapes: Floats) -> Floats:
        return np.exp(self._logsf(x, *shapes))

    @quiet
    def _quantile(self, log_cdf: Floats, log_sf: Floats, *shapes: Floats) -> Floats:
        beta, theta, c = shapes
        tail = -log_sf - log_total(c)
        # The share of the bell below the quantile, with its complement taken from the other side.
        below = log_cdf + log_total(c) - _log_bell(c)
        above = np.expm1(-tail) * np.exp(-_log_bell(c)) + special.ndtr(-c)
        score = np.where(above < 0.5, -special.ndtri(above), special.ndtri_exp(below))
        return np.asarray(np.exp(np.log(theta) + np.where(tail < 0, c * (score - c), tail) / beta))

    def _ppf(self, q: Floats, *shapes: Floats) -> Floats:
        return self._quantile(np.log(q), np.log1p(-q), *shapes)

    def _isf(self, q: Floats, *shapes: Floats) -> Floats:
        return self._quantile(np.log1p(-q), np.log(q), *shapes)

    @quiet
    def _munp(self, order: int, *shapes: Floats) -> Floats:
        beta, theta, c = shapes
        rest = 1 - order / np.asarray(beta)
        mass = np.logaddexp(0, log_odds(c * rest)) - log_total(c)
        return np.where(rest > 0, np.exp(order * np.log(theta) + mass) / rest, np.inf)


composite: Any = _Composite(a=0, name="lpc", shapes="beta, theta, c")


def lpc(beta: float, theta: float, weight: float | None = None) -> Distribution:
    r"""The lognormal-Pareto composite distribution.

    It is lognormal up to :math:`\theta` and Pareto beyond, and its density is smooth at the join:

    .. math:: f(x) = (1 - w) \frac{\beta \theta^\beta}{x^{\beta + 1}}
              \exp\left(-\frac{\beta^2}{2c^2} \log^2 \min(x / \theta, 1)\right)

    The body's weight w and the constant c fix each other, by
    :math:`w / (1 - w) = \sqrt{2\pi}\, c\, e^{c^2/2}\, \Phi(c)`.

    Parameters
    ----------
    beta : float
        The tail index, :math:`1/\gamma`, above 0.
    theta : float
        Where the tail starts, above 0.
    weight : float, optional
        The probability below ``theta``, strictly between 0 and 1, which Scollnik (2007) leaves
        free. The default is that of Cooray and Ananda (2005), 0.392, at which
        :math:`e^{-c^2} = 2\pi c^2`.

    Returns
    -------
    frozen SciPy distribution
        It has the usual methods, such as ``pdf``, ``sf``, ``ppf``, ``mean`` and ``rvs``.

    Raises
    ------
    InputError
        If a parameter is not one number within its range.

    See Also
    --------
    fit_lpc : Estimate the parameters from a sample.

    References
    ----------
    Cooray, K. and Ananda, M. M. A. (2005). Modeling actuarial data with a composite
    lognormal-Pareto model. *Scandinavian Actuarial Journal*, 2005(5), 321-334.

    Scollnik, D. P. M. (2007). On composite lognormal-Pareto models. *Scandinavian Actuarial
    Journal*, 2007(1), 20-33.

    Examples
    --------
    >>> composite = evt.lpc(beta=1.5, theta=5)
    >>> composite.cdf([5, 50]).round(4), round(float(composite.mean()), 3)
    (array([0.3921, 0.9808]), 10.688)
    """
    beta, theta = _checks.scalar(beta, "beta", above=0), _checks.scalar(theta, "theta", above=0)
    if weight is None:
        return composite(beta, theta, FIXED_C)
    target = special.logit(_checks.scalar(weight, "weight", above=0, below=1))
    log_c = optimize.brentq(lambda s: float(log_odds(np.exp(s)) - target), -745, 3, xtol=1e-15)
    return composite(beta, theta, float(np.exp(log_c)))
