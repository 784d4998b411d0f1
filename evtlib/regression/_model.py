"""A fitted tail index regression, and what can be read off it."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, Values, broadcast, plain, quiet
from evtlib._display import Shown, number, stacked, summary
from evtlib._empirical.survival import _log_log_limits
from evtlib._errors import InputError
from evtlib._fit.overflow import warn_of_overflow
from evtlib._results import Estimate, log_limits
from evtlib._sample import Sample
from evtlib.regression import _kernel, _nested
from evtlib.regression._columns import Columns, Points, describe, read_points
from evtlib.regression._design import Design
from evtlib.regression._kernel import Bandwidth
from evtlib.regression._poisson import Maximum
from evtlib.regression._support import Top, warn_of_extrapolation

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class TailRegression(Shown):
    r"""The result of `fit`.

    Its methods take the covariates as ``at``: a DataFrame, or a dict such as
    ``{"age": [30, 40], "sex": "M"}``. Single values give a single estimate. A level that was not
    fitted raises `~evtlib.InputError`. At a point away from all the values above the threshold,
    `gamma` and `quantile` give a `~evtlib.TailWarning`. No interval allows for bias, or for a
    wrong formula.

    Attributes
    ----------
    formula : str
        As given.
    k : int
        The number of values strictly above the threshold.
    events : int
        How many of them are uncensored.
    threshold : float
        Where the tail starts, for all covariates alike.
    params : dict of Estimate
        The coefficients of :math:`\log \alpha = -\log \gamma`, by name.
    loglik : float
        The log-likelihood of the log-excesses. It compares fits with the same threshold only.
    """

    formula: str
    k: int
    events: int
    threshold: float
    params: dict[str, Estimate]
    loglik: float
    _sample: Sample
    _design: Design
    _top: Top
    # The covariates whose values are levels, to be matched and not smoothed.
    _groups: frozenset[str]
    _maximum: Maximum

    def to_frame(self, confidence_level: float = 0.95) -> "pd.DataFrame":
        """A row for each coefficient, with normal limits and Wald's two-sided p-value."""
        import pandas as pd

        rows = [(x.value, x.se, *x.interval(confidence_level)) for x in self.params.values()]
        names = pd.Index(list(self.params), name="coefficient")
        table = pd.DataFrame(rows, index=names, columns=["value", "se", "low", "high"])
        return table.assign(pvalue=2 * special.ndtr(-np.abs(table["value"] / table["se"])))

    @quiet
    def likelihood_ratio(self, smaller: str | None = None) -> "pd.DataFrame":
        """Likelihood-ratio tests of smaller models, fitted to the same excesses.

        Parameters
        ----------
        smaller : str, optional
            A formula that is a special case of the fitted one, or its right side: ``"1"`` tests
            all the covariates at once. By default each term is dropped in turn, except one that
            is part of an interaction.

        Returns
        -------
        DataFrame
            A row for each test: ``statistic``, ``df`` and the chi-squared ``pvalue``.

        Examples
        --------
        >>> men = evt.datasets.load("aids2").query("sex == 'M'")
        >>> fit = evt.regression.fit("time ~ age", men, threshold=700, observed="event")
        >>> fit.likelihood_ratio().loc["age"].round(2).to_dict()
        {'statistic': 0.42, 'df': 1.0, 'pvalue': 0.52}
        """
        return _nested.tests(self.formula, self._design, self._top, self.loglik, smaller)

    @property
    @quiet
    def residuals(self) -> Sample:
        """The log-excesses, each times its own fitted alpha (Cox and Snell, 1968).

        They keep their flags. If the model holds, they are close to a censored sample of the
        standard exponential law. `evtlib.plot.regression_residuals` draws them.
        """
        log_alpha, _ = self._maximum.linear(self._design.matrix[self._top.rows])
        return Sample(np.exp(log_alpha) * self._top.log_excesses, observed=self._top.observed)

    @quiet
    def gamma(self, at: Points = None) -> Estimate:
        """The extreme value index at these covariates. Its default interval is ``"log"``."""
        points, shape = read_points(at, self._design.columns, self._groups)
        return _positive(*self._gamma(points, shape))

    @quiet
    def local_gamma(self, at: Points = None, *, bandwidth: Bandwidth = None) -> Estimate:
        r"""The index from the excesses near each point, as a check on the formula.

        It is the censored Hill estimator with kernel weights, :math:`\sum K_i E_i / \sum K_i
        \delta_i` for log-excesses :math:`E_i`, and takes from the formula only which columns to
        use. The weights and ``bandwidth`` are those of `tail_probability`, but the default is
        wider: ``events`` takes the place of n. Near the edge of the data it flattens a slope.

        Raises
        ------
        evtlib.InputError
            If no uncensored excess is near a point.
        """
        points, shape = read_points(at, self._design.columns, self._groups)
        needed = self._sample.observed & (self._sample.values > self.threshold)
        found = _kernel.near_each(
            partial(_kernel.local_hill, self._top),
            needed,
            "uncensored values above the threshold",
            self._design.columns,
            points,
            int(np.prod(shape)),
            _kernel.half_widths(self._design.columns, self._groups, bandwidth, self.events),
        )
        return _positive(*(each.reshape(shape) for each in found))

    @quiet
    def tail_probability(self, at: Points = None, *, bandwidth: Bandwidth = None) -> Estimate:
        r"""The chance of passing the threshold, by Beran's (1981) product-limit estimator.

        A row counts only if its factors match the point's. Each numeric column then weights it by
        :math:`1 - (\text{distance}/b)^2`, or by zero beyond the bandwidth b. Distances are in the
        table's own columns, so give a very skewed covariate a column of logarithms. The default
        interval is ``"log-log"``. With more than two or three covariates few rows are near.

        Parameters
        ----------
        at : DataFrame or dict
            The covariates.
        bandwidth : float or dict, optional
            The b of each numeric covariate, in its own unit. One number will do for one
            covariate. With m of them, the default is :math:`2.34\, n^{-1/(4 + m)}` standard
            deviations.

        Raises
        ------
        evtlib.InputError
            If no value above the threshold is near a point.
        """
        points, shape = read_points(at, self._design.columns, self._groups)
        chance, log_se = self._chance(points, shape, bandwidth)
        limits = {"log-log": partial(_log_log_limits, chance, log_se**2)}
        return Estimate(plain(chance), plain(chance * log_se), _limits=limits)

    @quiet
    def quantile(
        self, level: ArrayLike, at: Points = None, *, bandwidth: Bandwidth = None
    ) -> Estimate:
        r"""The value not exceeded with probability ``level``, at these covariates.

        It is Weissman's :math:`t\,d^{\gamma(w)}`, where d is `tail_probability` over
        ``1 - level``, and ``bandwidth`` is that method's. The default interval, ``"log"``, allows
        for the error of both parts. With several points and levels, each point has a row.

        Raises
        ------
        evtlib.InputError
            If a quantile lies below the threshold, or no value above it is near a point.

        Examples
        --------
        >>> men = evt.datasets.load("aids2").query("sex == 'M'")
        >>> fit = evt.regression.fit("time ~ age", men, threshold=700, observed="event")
        >>> fit.quantile(0.9, {"age": 35})
        1,530 (se 98.54; 95% confidence interval 1,348 to 1,736)
        """
        levels = _checks.probabilities(level, "level")
        points, shape = read_points(at, self._design.columns, self._groups)
        chance, chance_se = (broadcast(x, levels) for x in self._chance(points, shape, bandwidth))
        depth = np.log(chance / (1 - levels))
        if (depth < -1e-12).any():
            lowest = int(chance.argmin())
            raise InputError(
                f"The quantile at level {levels.min():g} lies below the threshold"
                f"{f' for {describe(points, lowest)}' * bool(points)}, where the model says "
                f"nothing. Ask for a level above {1 - chance.min():.4g}, or lower the threshold."
            )
        gamma, gamma_se = (broadcast(x, levels) for x in self._gamma(points, shape))
        values = self.threshold * np.exp(gamma * depth)
        warn_of_overflow(values)
        return _positive(values, gamma * np.hypot(depth * gamma_se, chance_se))

    def _gamma(self, points: Columns, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """The index, and the standard error of its logarithm."""
        rows = self._design.at(points, int(np.prod(shape)))
        warn_of_extrapolation(self._design, self._top, self._groups, self._maximum, points, rows)
        log_alpha, se = self._maximum.linear(rows)
        return np.exp(-log_alpha).reshape(shape), se.reshape(shape)

    def _chance(
        self, points: Columns, shape: tuple[int, ...], bandwidth: Bandwidth
    ) -> tuple[Floats, Floats]:
        """The chance of passing the threshold, and the standard error of its logarithm."""
        chance, log_se = _kernel.near_each(
            partial(_kernel.beran, self._sample.observed, self.k),
            self._sample.values > self.threshold,
            "values above the threshold",
            self._design.columns,
            points,
            int(np.prod(shape)),
            _kernel.half_widths(self._design.columns, self._groups, bandwidth, self._sample.n),
        )
        return chance.reshape(shape), log_se.reshape(shape)

    def __repr__(self) -> str:
        rows = {
            "data": repr(self._sample),
            "k": number(self.k) + f", with {self.events:,} uncensored" * (self.events < self.k),
            "threshold": number(self.threshold),
        }
        coefficients = {name: repr(estimate) for name, estimate in self.params.items()}
        return stacked(
            summary(f"Tail index regression, {self.formula}", rows),
            summary("Coefficients of log alpha = -log gamma", coefficients),
        )


def _positive(value: Values, log_se: Values) -> Estimate:
    """An estimate whose logarithm is about normal."""
    value, se = np.asarray(value), np.asarray(value * log_se)
    limits = {"log": partial(log_limits, value, se, np.zeros(()))}
    return Estimate(plain(value), plain(se), _limits=limits)
