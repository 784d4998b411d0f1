"""The distributions of the simulation studies, each given by its extreme value index."""

from scipy import stats

from evtlib import _checks
from evtlib._arrays import Distribution


def _alpha(gamma: float) -> float:
    return 1 / _checks.scalar(gamma, "gamma", above=0)


def pareto(gamma: float) -> Distribution:
    r"""The Pareto distribution, :math:`S(x) = x^{-1/\gamma}` for :math:`x \ge 1`.

    Parameters
    ----------
    gamma : float
        The extreme value index, above 0. The tail index is its reciprocal.

    Returns
    -------
    frozen SciPy distribution
        It is ``scipy.stats.pareto(1 / gamma)``.

    Raises
    ------
    InputError
        If ``gamma`` is not a positive number.

    See Also
    --------
    burr : A Pareto-type tail, with a second-order bias of your choice.

    Examples
    --------
    >>> float(evt.simulate.pareto(0.5).sf(10))
    0.01
    """
    return stats.pareto(_alpha(gamma))


def frechet(gamma: float) -> Distribution:
    r"""The Fréchet distribution, :math:`F(x) = \exp(-x^{-1/\gamma})` for :math:`x > 0`.

    Its second-order parameter :math:`\rho` is -1.

    Parameters
    ----------
    gamma : float
        The extreme value index, above 0. The tail index is its reciprocal.

    Returns
    -------
    frozen SciPy distribution
        It is ``scipy.stats.invweibull(1 / gamma)``.

    Raises
    ------
    InputError
        If ``gamma`` is not a positive number.

    See Also
    --------
    burr : A tail with any second-order parameter.

    Examples
    --------
    >>> round(float(evt.simulate.frechet(0.5).cdf(1)), 4)
    0.3679
    """
    return stats.invweibull(_alpha(gamma))


def burr(gamma: float, rho: float = -1.0) -> Distribution:
    r"""The Burr distribution, :math:`S(x) = (1 + x^{-\rho/\gamma})^{1/\rho}` for :math:`x > 0`.

    Soltane's (2016) family :math:`(1 + x^{1/\eta})^{-\eta/\gamma}` is ``rho=-gamma / eta``.

    Parameters
    ----------
    gamma : float
        The extreme value index, above 0. The tail index is its reciprocal.
    rho : float, default -1.0
        The second-order parameter, below 0. The nearer it is to 0, the more slowly the tail comes
        to look like a Pareto tail.

    Returns
    -------
    frozen SciPy distribution
        It is ``scipy.stats.burr12(-rho / gamma, -1 / rho)``.

    Raises
    ------
    InputError
        If ``gamma`` is not a positive number, or ``rho`` is not a negative one.

    See Also
    --------
    log_logistic : The case ``rho=-1``.

    References
    ----------
    Soltane, L. (2016). *Analyse des valeurs extrêmes en présence de censure*. Doctoral thesis,
    Université Mohamed Khider, Biskra.

    Examples
    --------
    >>> round(float(evt.simulate.burr(0.5, rho=-0.5).sf(9)), 4)
    0.01
    """
    rho = _checks.scalar(rho, "rho", below=0)
    return stats.burr12(-rho * _alpha(gamma), -1 / rho)


def log_logistic(gamma: float) -> Distribution:
    r"""The log-logistic distribution, :math:`S(x) = 1 / (1 + x^{1/\gamma})` for :math:`x > 0`.

    Its second-order parameter :math:`\rho` is -1.

    Parameters
    ----------
    gamma : float
        The extreme value index, above 0. The tail index is its reciprocal.

    Returns
    -------
    frozen SciPy distribution
        It is ``burr(gamma, rho=-1)``.

    Raises
    ------
    InputError
        If ``gamma`` is not a positive number.

    See Also
    --------
    burr : The same with any second-order parameter.

    Examples
    --------
    >>> round(float(evt.simulate.log_logistic(0.5).sf(3)), 4)
    0.1
    """
    return burr(gamma, rho=-1)


def gpd(gamma: float) -> Distribution:
    r"""The generalised Pareto distribution, :math:`S(x) = (1 + \gamma x)^{-1/\gamma}`.

    It starts at 0. It is exponential at :math:`\gamma = 0` and uniform at -1. For a positive
    :math:`\gamma`, the second-order parameter is :math:`\rho = -\gamma`.

    Parameters
    ----------
    gamma : float
        The extreme value index, of any sign. Below 0, the values end at ``-1 / gamma``.

    Returns
    -------
    frozen SciPy distribution
        It is ``scipy.stats.genpareto(gamma)``, with scale 1.

    Raises
    ------
    InputError
        If ``gamma`` is not a finite number.

    See Also
    --------
    evtlib.fit_gpd : Fit this distribution to excesses.

    Examples
    --------
    >>> round(float(evt.simulate.gpd(0.5).sf(2)), 4)
    0.25
    """
    return stats.genpareto(_checks.scalar(gamma, "gamma"))
