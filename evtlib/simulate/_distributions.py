"""The distributions of the simulation studies, each given by its extreme value index."""

from scipy import stats

from evtlib import _checks
from evtlib._arrays import Distribution


def _alpha(gamma: float) -> float:
    return 1 / _checks.scalar(gamma, "gamma", above=0)


def pareto(gamma: float) -> Distribution:
    r"""Pareto's law, :math:`S(x) = x^{-1/\gamma}` for :math:`x \ge 1`.

    Examples
    --------
    >>> float(evt.simulate.pareto(0.5).sf(10))
    0.01
    """
    return stats.pareto(_alpha(gamma))


def frechet(gamma: float) -> Distribution:
    r"""Fréchet's law, :math:`F(x) = \exp(-x^{-1/\gamma})`. Its :math:`\rho` is -1."""
    return stats.invweibull(_alpha(gamma))


def burr(gamma: float, rho: float = -1.0) -> Distribution:
    r"""Burr's law, :math:`S(x) = (1 + x^{-\rho/\gamma})^{1/\rho}`, with any negative ``rho``.

    Soltane's (2016) family :math:`(1 + x^{1/\eta})^{-\eta/\gamma}` is ``rho=-gamma / eta``.
    """
    rho = _checks.scalar(rho, "rho", below=0)
    return stats.burr12(-rho * _alpha(gamma), -1 / rho)


def log_logistic(gamma: float) -> Distribution:
    r"""The log-logistic law, :math:`S(x) = 1 / (1 + x^{1/\gamma})`. Its :math:`\rho` is -1."""
    return burr(gamma, rho=-1)


def gpd(gamma: float) -> Distribution:
    r"""The generalised Pareto law, :math:`S(x) = (1 + \gamma x)^{-1/\gamma}`, for any real index.

    It is exponential at 0 and uniform at -1. For a positive index, :math:`\rho = -\gamma`.
    """
    return stats.genpareto(_checks.scalar(gamma, "gamma"))
