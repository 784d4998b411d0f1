"""An estimated survival function, and what can be read off it."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import (
    ArrayLike,
    Floats,
    Values,
    append,
    broadcast,
    norm,
    pick,
    plain,
    pointwise,
    prepend,
    quiet,
    reverse_cumsum,
    step_function,
)
from evtlib._display import Shown, number, summary
from evtlib._empirical.risk_sets import at_risk_by_rank, by_value, last_of_tie, life_table
from evtlib._errors import InputError, warn
from evtlib._results import Estimate, Interval, normal_score, se_from_width
from evtlib._sample import Sample

if TYPE_CHECKING:
    import pandas as pd


def reach(levels: Floats) -> Floats:
    """1 - level, and a hair more: rounding must not make a curve miss a step that it meets."""
    return (1 - levels) * (1 + 1e-12) + 2e-16


@quiet
def _log_log_limits(survival: Floats, log_variance: Floats, z: float) -> Interval:
    """Limits for a probability, symmetric on the scale of log(-log survival)."""

    def limits(s: Floats, variance: Floats) -> tuple[Floats, Floats]:
        log_s = np.log(s)
        power = np.exp(np.sqrt(variance) * -z / log_s)
        low, high = (np.where(s == 1, 1, np.exp(x)) for x in (log_s * power, log_s / power))
        return low, high

    return Interval(*map(plain, pointwise(limits, survival, log_variance)))


@dataclass(frozen=True, repr=False, eq=False)
class SurvivalCurve(Shown):
    """The step function returned by `product_limit` or `woodroofe`.

    If the largest value is censored, the curve stops above zero and stays level from there on.
    The data say nothing about that stretch: `fit_tail` extends the curve with a model.

    Attributes
    ----------
    sample : Sample
        The data.
    """

    sample: Sample
    # The height of the curve after the j smallest values, for j = 0, ..., n.
    _survival: Floats

    @property
    def name(self) -> str:
        """What this estimator is called under the sample's scheme."""
        return {"complete": "Empirical", "censored": "Kaplan-Meier"}[self.sample.scheme]

    @cached_property
    @quiet
    def _greenwood_steps(self) -> Floats:
        seen = self.sample.observed.view(np.uint8)  # which casts faster than booleans
        steps = pointwise(lambda d, r: d / (r * (r - 1)), seen, at_risk_by_rank(self.sample))
        steps[..., -1] = np.where(seen[..., -1], np.inf, 0)
        return steps

    @cached_property
    def _log_variance(self) -> Floats:
        """Greenwood's variance of the logarithm of the curve, by rank."""
        sums = np.zeros(self._survival.shape)
        self._greenwood_steps.cumsum(-1, out=sums[..., 1:])
        return sums

    @quiet
    def _loadings(self, slopes: Floats) -> Floats:
        """How a number that moves with the heights at these slopes depends on each step's noise.

        The steps are independent, so the norm of the result is that number's standard error.
        """
        lever = reverse_cumsum((slopes * self._survival)[..., 1:])
        return np.where(lever == 0, 0, lever * np.sqrt(self._greenwood_steps))

    def _at(self, by_rank: Floats, x: ArrayLike) -> Floats:
        return step_function(self.sample.values, by_rank, _checks.reals(x, "x"))

    def sf(self, x: ArrayLike) -> Values:
        """The estimated chance of a value strictly above ``x``."""
        return plain(self._at(self._survival, x))

    def cdf(self, x: ArrayLike) -> Values:
        """The estimated chance of a value at or below ``x``."""
        return 1 - self.sf(x)

    @quiet
    def se(self, x: ArrayLike) -> Values:
        """Greenwood's standard error of ``sf(x)``. It is NaN once the curve has reached zero."""
        return plain(self.sf(x) * np.sqrt(self._at(self._log_variance, x)))

    def interval(
        self,
        x: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: Literal["log-log", "greenwood"] = "log-log",
    ) -> Interval:
        """Pointwise limits for ``sf(x)``, NaN once the curve has reached zero.

        ``"greenwood"`` gives the symmetric interval, cut off at 0 and 1. ``"log-log"`` is
        symmetric on the scale of log(-log sf), and covers better in small samples.
        """
        z, survival = normal_score(confidence_level), self._at(self._survival, x)
        if _checks.choice(method, "method", ["log-log", "greenwood"]) == "log-log":
            return _log_log_limits(survival, self._at(self._log_variance, x), z)
        margin = z * self.se(x)
        return Interval(*(plain(np.clip(survival + side, 0, 1)) for side in (-margin, margin)))

    def quantile(self, level: ArrayLike) -> Values:
        """The smallest value at which ``cdf`` reaches ``level``.

        Raises
        ------
        InputError
            If the curve stops short of the level. A batch holds NaN there.
        """
        levels = _checks.probabilities(level, "level")
        values = self._quantile(levels)
        if self.sample.values.ndim == 1 and (short := np.isnan(values)).any():
            raise InputError(
                f"The Kaplan-Meier estimate stops at level {1 - self._survival[-1]:.4g}, short of "
                f"{levels[short][0]:g}, because the largest value is censored. "
                "A tail fit is needed to go further: see fit_tail."
            )
        return plain(values)

    def _quantile(self, levels: Floats) -> Floats:
        values = self._first_below(self._survival, levels)
        return np.where(np.isinf(values), np.nan, values)

    def _first_below(self, by_rank: Floats, levels: Floats) -> Floats:
        """The first value at which a curve falls to 1 - level, and infinity if it never does."""
        heights = np.where(last_of_tie(self.sample), by_rank[..., 1:], np.nan)
        lowest_yet = np.minimum.accumulate(np.nan_to_num(heights, nan=2), axis=-1)
        values = append(self.sample.values, np.inf)
        return step_function(-lowest_yet, values, np.nextafter(-reach(levels), -1))

    def _quantile_limits(self, levels: Floats, z: float) -> Interval:
        """Where the log-log band crosses 1 - level (Brookmeyer and Crowley, 1982)."""
        low, high = _log_log_limits(self._survival, self._log_variance, z)
        # At heights 1 and 0 the band has no width, so the exact binomial limits stand in.
        risk = special.ndtr(-z)
        high = np.where(self._survival == 0, 1 - risk ** self._survival[..., -2:-1], high)
        first, last = (self._first_below(edge, levels) for edge in (np.nan_to_num(low), high))
        first_step = broadcast(np.maximum(1 - self._survival[..., 1], 1 / self.sample.n), levels)
        first = np.where(1 - levels >= risk**first_step, -np.inf, first)
        if (limits := self.sample.truncated_at) is not None:  # the curve is conditional on this
            last = np.minimum(last, broadcast(limits.max(-1), levels))
        return Interval(plain(first), plain(last))

    @quiet
    def _quantile_estimate(self, levels: Floats) -> Estimate:
        """Quantiles with those limits. The standard error is read off their 95% width."""
        band = partial(self._quantile_limits, levels)
        return Estimate(plain(self._quantile(levels)), se_from_width(band), _limits={"band": band})

    @quiet
    def mean(self, limit: float | None = None) -> Estimate:
        r"""The mean of :math:`\min(X, \text{limit})` under the curve.

        For positive values this is the area under the curve up to ``limit``. Its variance is
        :math:`\sum_j A_j^2 d_j / (r_j (r_j - d_j))`, with :math:`A_j` the area to the right of
        the j-th value (Klein and Moeschberger, 1997).

        Parameters
        ----------
        limit : float, optional
            Where to stop. The default is the largest value, which gives the ordinary mean of a
            complete sample.

        Warns
        -----
        TailWarning
            If the curve stops above zero and ``limit`` is absent or lies beyond the data.

        Examples
        --------
        >>> evt.product_limit(evt.Sample([1, 2, 3, 5], observed=[1, 0, 1, 1])).mean().value
        3.25
        """
        values, largest = self.sample.values, self.sample.values[..., -1:]
        end = largest if limit is None else np.full_like(largest, _checks.scalar(limit, "limit"))
        if ((self._survival[..., -1:] > 0) & ((end > largest) | (limit is None))).any():
            effect = "is too low" if limit is None else "takes it to be level up to the limit"
            warn(
                "The largest value is censored, so the Kaplan-Meier estimate stops above zero and "
                f"this mean {effect}. Pass a limit within the data for a restricted mean."
            )
        widths = prepend(0, np.diff(np.minimum(values, end), append=end))
        value = np.minimum(values[..., 0], end[..., 0]) + (self._survival * widths).sum(-1)
        return Estimate(plain(value), plain(norm(self._loadings(widths))))

    def _after(self, count: ArrayLike) -> tuple[Floats, Floats]:
        """The height after so many of the smallest values, and the variance of its logarithm."""
        return pick(self._survival, count), pick(self._log_variance, count)

    @quiet
    def to_frame(self) -> "pd.DataFrame":
        """The life table: a row for each distinct value, with 95% log-log limits."""
        sf, log_variance = by_value(self.sample, self._survival, self._log_variance)
        low, high = _log_log_limits(sf, log_variance, normal_score(0.95))
        return life_table(self.sample, sf=sf, se=np.sqrt(log_variance) * sf, low=low, high=high)

    def __repr__(self) -> str:
        median = self._first_below(self._survival, np.array(0.5))
        rows = {
            "data": repr(self.sample),
            "median": number(median).replace("inf", "not reached"),
            "ends at": number(self._survival[..., -1]),
        }
        return summary(f"{self.name} survival curve", rows)
