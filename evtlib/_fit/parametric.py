"""A law fitted to a whole sample, of whatever family."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Distribution, Floats, quiet
from evtlib._display import Shown, number, summary
from evtlib._errors import InputError
from evtlib._fit.cluster_levels import ClusterModel
from evtlib._fit.form import STEP, Form, Parameter
from evtlib._fit.overflow import warn_of_overflow
from evtlib._fit.resampling import percentile_limits, resamples
from evtlib._results import Estimate, Interval, Limits, normal_limits
from evtlib._sample import Sample
from evtlib._series import Excesses
from evtlib._series.rate import cluster_rate

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class ParametricFit(Shown):
    """A law fitted by `fit_gev`, `fit_gpd`, `fit_lpc`, `fit_lognormal` or `fit_pareto`.

    Attributes
    ----------
    family : str
        The law's name, such as ``"GEV"`` or ``"LPC"``.
    method : str
        How it was fitted.
    sample : Sample
        The data.
    threshold : float or None
        The level below which nothing was recorded, if one was given.
    """

    family: str
    method: str
    sample: Sample
    threshold: float | None
    _form: Form
    _excesses: Excesses | None = None  # if a GPD fit was given them, with their record

    @property
    @quiet
    def params(self) -> Mapping[str, Estimate]:
        """The estimates by name: ``"gamma"``, ``"scale"`` and ``"loc"`` for a GEV law.

        The default interval is ``"normal"`` for the GEV and generalised Pareto laws. For the others
        it is ``"log"``, which keeps a parameter within its range. A likelihood fit also has
        ``method="profile"``, whose limit is infinite where the likelihood never falls far enough.
        ``method="bootstrap"`` takes the percentiles of ``bootstrap(999, rng=0)``.
        """
        named = {name: self._estimate(each) for name, each in self._form.parameters.items()}
        return named | self._form.irregular()

    @property
    @quiet
    def loglik(self) -> float:
        """The log-likelihood at the estimate."""
        return self._form.loglik(self._form.estimate)

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice the number of parameters, less twice `loglik`."""
        return 2 * len(self._form.estimate) - 2 * self.loglik

    @property
    def distribution(self) -> Distribution:
        """The fitted law of a recorded value, as a frozen SciPy distribution."""
        return self._form.law(self._form.estimate)

    def return_level(self, period: ArrayLike, per_period: float | None = None) -> Estimate:
        """The level exceeded once in ``period``, on average.

        For a GEV law the period counts blocks, and the level is the quantile of level
        ``1 - 1 / period``. For the other laws of a whole sample it counts values.

        For `fit_gpd` on the result of `excesses`, it is the level that one cluster exceeds in
        ``period`` years. The rate of the clusters comes from the time for which the record was
        watched, and its uncertainty is part of the interval.

        For both extreme value laws, a likelihood fit's interval comes from the profile likelihood,
        and ``method="normal"`` gives the symmetric one.

        Parameters
        ----------
        period : float or array_like
            The return period.
        per_period : float, optional
            The number of blocks or values in one unit of the period: 12 for monthly maxima and a
            period in years. For excesses it counts all the values of the record, such as 365 for
            daily ones, and it is needed if they have no dates.

        Examples
        --------
        >>> storms = evt.excesses(evt.datasets.load("rain")["rain"], 30, run=2)
        >>> round(evt.fit_gpd(storms).return_level(100, per_period=365).value)
        107
        """
        if per_period is not None:
            per_period = _checks.scalar(per_period, "per_period", above=0)
        if self._excesses is None:
            self._require_whole("A return level")
            rate = per_period or 1
            return self._quantile_estimate(1 / (rate * _checks.periods(period, shortest=1 / rate)))
        rate, count = cluster_rate(self._excesses, per_period)
        scale = float(self.params["scale"].value)
        model = ClusterModel(self._form, self._excesses.threshold, scale, count)
        clusters = rate * _checks.periods(period, shortest=1 / rate)
        return model.level(clusters, by_likelihood=self.method == "likelihood")

    @quiet
    def bootstrap(self, replicates: int = 999, rng: _checks.Seed = None) -> "pd.DataFrame":
        """The parameters, fitted again to values drawn with replacement, each with its flag.

        There is a row for each replicate, and it is NaN where the fit does not exist. Pareto's
        minimum has no column, since resampling says nothing of it.
        """
        import pandas as pd

        points = self._resampled(_checks.count(replicates, "replicates"), _checks.generator(rng))
        return pd.DataFrame({name: each.at(points) for name, each in self._form.parameters.items()})

    @quiet
    def _resampled(self, replicates: int, stream: np.random.Generator) -> Floats:
        batches = resamples(self.sample, replicates, stream)
        points = np.concatenate([self._form.refit(batch) for batch in batches])
        return np.where(np.isfinite(points).all(-1, keepdims=True), points, np.nan)

    @cached_property
    def _default_resamples(self) -> Floats:
        return self._resampled(999, np.random.default_rng(0))

    def _require_whole(self, task: str) -> None:
        if self.family == "GPD":
            raise InputError(
                f"{task} needs the threshold and its exceedance probability, and the distribution "
                "of the excesses holds neither. For a record in time, whose extremes may cluster, "
                "use fit_gpd(excesses(record, threshold, run=...)).return_level. For independent "
                "values, such as claims, use fit_tail(sample, threshold=..., model='gpd')."
            )

    @quiet
    def _quantile_estimate(self, chances: Floats, levels: Floats | None = None) -> Estimate:
        """The values exceeded with these chances. Give the levels too if they may be tiny."""
        found = self._form.quantiles(chances, 1 - chances if levels is None else levels)
        warn_of_overflow(found.value)
        return found

    def _estimate(self, parameter: Parameter) -> Estimate:
        form = self._form
        weights = np.zeros(len(form.covariance))
        weights[: len(parameter.weights)] = parameter.weights
        centre, spread = float(weights @ form.estimate), float(form.se(weights))
        below, value, above = parameter.natural(centre + STEP * np.array([-1.0, 0, 1])).tolist()
        se = spread * (above - below) / (2 * STEP)
        on_own_scale = partial(_transformed, parameter, centre, spread)
        limits: dict[str, Limits] = {
            form.interval: on_own_scale
            if form.interval == "log"
            else partial(normal_limits, value, se)
        }
        if self.method == "likelihood":
            limits["profile"] = partial(self._profile_limits, parameter, weights, centre, spread)
        limits["bootstrap"] = partial(self._bootstrap_limits, parameter, value)
        return Estimate(value, se, _limits=limits)

    @quiet
    def _profile_limits(
        self, parameter: Parameter, weights: Floats, centre: float, spread: float, z: float
    ) -> Interval:
        dropped = int(np.flatnonzero(weights)[-1])

        def solve(target: float, others: Floats) -> float:
            return float((target - np.delete(weights, dropped) @ others) / weights[dropped])

        limits = self._form.profile(dropped, solve, centre, spread, z)
        return Interval(*parameter.natural(limits).tolist())

    @quiet
    def _bootstrap_limits(self, parameter: Parameter, value: float, z: float) -> Interval:
        return percentile_limits(parameter.at(self._default_resamples), value, z)

    def __repr__(self) -> str:
        recorded = "" if self.threshold is None else f", recorded from {self.threshold:g} up"
        rows = {"data": f"{self.sample!r}{recorded}"}
        rows |= {name: f"{number(x.value)} (se {number(x.se)})" for name, x in self.params.items()}
        rows |= {"loglik": f"{self.loglik:.3f}", "aic": f"{self.aic:.3f}"}
        return summary(f"{self.family} fit by {self.method}", rows)


@quiet
def _transformed(parameter: Parameter, centre: float, spread: float, z: float) -> Interval:
    return Interval(*parameter.natural(centre + spread * np.array([-z, z])).tolist())
