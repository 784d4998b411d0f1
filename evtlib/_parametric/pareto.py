"""Pareto's distribution, whose logarithm is exponential."""

from functools import partial

import numpy as np
from scipy import special, stats

from evtlib._arrays import Distribution, Floats, quiet
from evtlib._data import Sample, SampleLike, risk_table
from evtlib._inference import Estimate, Interval, with_intervals
from evtlib._parametric.family import Family, Parameter
from evtlib._parametric.fitted import Parametric
from evtlib._parametric.positive_fits import checked_data, checked_fit
from evtlib._parametric.result import ParametricFit


class Exponential:
    """The distribution of a log-excess over the start of a Pareto tail, which is at ``origin``."""

    def logsf(self, y: Floats, /, log_alpha: Floats, origin: Floats | float = 0) -> Floats:
        return np.asarray(-np.exp(log_alpha) * np.maximum(y - origin, 0))

    def logpdf(self, y: Floats, /, log_alpha: Floats, origin: Floats | float = 0) -> Floats:
        return np.where(y >= origin, log_alpha + self.logsf(y, log_alpha, origin), -np.inf)


class Pareto(Exponential, Family):
    """y is log(x / unit). theta is log alpha and, if no threshold gives it, y at the minimum."""

    name = "Pareto"

    def __init__(self, unit: float) -> None:
        self.unit, self.parameters = unit, {"alpha": Parameter((1,), np.exp)}

    def standardise(self, x: Floats) -> Floats:
        return np.log(x / self.unit)

    def log_jacobian(self, x: Floats) -> Floats:
        return -np.log(x)

    def distribution(self, log_alpha: Floats, origin: Floats | float = 0) -> Distribution:
        return stats.pareto(np.exp(log_alpha), scale=self.unit * np.exp(origin))

    def start(self, sample: Sample, threshold: float | None) -> Floats:
        """The maximum itself: alpha is the number of events over the sum of the log-excesses."""
        y, observed = np.atleast_2d(self.standardise(sample.values), sample.observed)
        origin = 0 if threshold else np.where(observed, y, np.inf).min(-1, keepdims=True)
        entry = -np.inf if sample.entry is None else self.standardise(sample.entry)
        exposure = np.maximum(y - np.fmax(entry, origin), 0).sum(-1)
        log_alpha = np.log(observed.sum(-1) / exposure)[:, None]
        return np.asarray(log_alpha if threshold else np.c_[log_alpha, origin])

    def refit(self, batch: Sample, threshold: float | None, theta: Floats) -> Floats:
        return self.start(batch, threshold)

    def irregular(self, covariance: Floats) -> dict[str, Estimate]:
        if len(covariance) == 1:
            return {}
        gap = float(np.sqrt(covariance[1, 1]))
        limits = {"exponential": partial(_below, self.unit, gap)}
        return {"minimum": with_intervals(self.unit, self.unit * gap, limits)}


def _below(smallest: float, gap: float, z: float) -> Interval:
    return Interval(float(smallest * (2 * special.ndtr(-z)) ** gap), smallest)


def pareto_fit(sample: Sample, threshold: float | None) -> Parametric:
    """The maximum likelihood fit, with no check and no warning."""
    family = Pareto(threshold or float(sample.values[sample.observed][0]))
    (theta,) = family.start(sample, threshold)
    # The logarithm of the smallest value passes the true minimum by an exponential amount.
    mean_gap = (
        np.exp(-theta[0]) / risk_table(sample).at_risk[sample.values.searchsorted(family.unit)]
    )
    covariance = np.diag([1 / sample.observed.sum(), mean_gap**2][: len(theta)])
    return Parametric(family, sample, threshold, theta, covariance)


def pareto_edge(fit: Parametric) -> dict[str, Parametric]:
    """Above a threshold, many families have Pareto's distribution as a limit."""
    return {"Pareto": pareto_fit(fit.sample, fit.lower_end)} if fit.lower_end > 0 else {}


@quiet
def fit_pareto(sample: SampleLike, *, threshold: float | None = None) -> ParametricFit:
    r"""Fit a Pareto distribution by maximum likelihood.

    .. math:: S(x) = (x / x_0)^{-\alpha}, \quad x \ge x_0

    Parameters
    ----------
    sample : Sample or array_like
        One sample of positive values, complete, censored or left-truncated. At least five must be
        observed, three of them distinct.
    threshold : float, optional
        A known positive level, :math:`x_0`, at which the distribution starts. By default it starts
        at the smallest observed value, which is then a second parameter.

    Returns
    -------
    ParametricFit
        Its parameters are the tail index ``"alpha"`` and, with no threshold, ``"minimum"``. For the
        tail index the default confidence interval is ``"log"``: see `ParametricFit.params` for the
        others.

    Raises
    ------
    InputError
        If a value is not positive or is below the threshold, or if the data are right-truncated,
        too few or a batch.

    Warns
    -----
    TailWarning
        If many values are tied, as at a cap or at the threshold.

    See Also
    --------
    fit_lognormal : A lognormal distribution, for the same data.
    fit_lpc : A lognormal body with a Pareto tail, for the same data.
    fit_weibull : A Weibull distribution, for the same data.
    fit_tail : A Pareto tail for the largest values alone.

    Examples
    --------
    >>> evt.fit_pareto(np.exp([1, 2, 3, 4, 5]), threshold=1).params["alpha"]
    0.3333 (se 0.1491; 95% confidence interval 0.1387 to 0.8008)
    """
    data, entry = checked_data(sample, threshold, "fit_pareto")
    return checked_fit(pareto_fit(data, entry), {}, minimum=data.values[data.observed][0])
