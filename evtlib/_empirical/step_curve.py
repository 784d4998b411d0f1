"""A product-limit estimate as a fitted distribution."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import special

from evtlib._arrays import (
    Booleans,
    Floats,
    Integers,
    append,
    broadcast,
    dot,
    norm,
    only_where,
    pick,
    plain,
    prepend,
    quiet,
    reverse_cumsum,
    step_function,
    survival_at_level,
)
from evtlib._data import Sample
from evtlib._data.risk_table import last_of_tie
from evtlib._empirical.doubts import RiskSetDoubt
from evtlib._errors import InputError
from evtlib._fitted import Fitted, Integral, StandardErrors
from evtlib._inference import Estimate, Interval, with_intervals
from evtlib._inference.bootstrap import resamples
from evtlib._inference.delta_method import Linearised
from evtlib._inference.estimate import log_log_limits, se_from_width


@dataclass(eq=False)
class StepCurve(Fitted):
    """A survival function that steps down at the values. Gradients are in its n + 1 heights."""

    sample: Sample
    name: str
    heights: Floats  # after the j smallest values, for j = 0, ..., n
    # What each step adds to the variance of the logarithm of the product. That is the survival
    # function, or if it is taken downwards the distribution function.
    variances: Floats
    estimator: Callable[[Sample], "StepCurve"]
    downwards: bool = False
    doubt: RiskSetDoubt | None = None

    has_tail = False

    def __post_init__(self) -> None:
        self.values = self.sample.values
        self.smallest, self.largest = self.values[..., 0], self.values[..., -1]

    @cached_property
    @quiet
    def log_variance(self) -> Floats:
        """The variance of the logarithm of each height, by Greenwood's formula."""
        if not self.downwards:
            return prepend(0, self.variances).cumsum(-1)
        of_log_cdf = append(reverse_cumsum(self.variances), 0)
        return np.where(self.heights < 1, of_log_cdf * (1 / self.heights - 1) ** 2, 0)

    @quiet
    def loadings(self, gradient: Floats) -> Floats:
        """How a number with this gradient depends on the noise of each step.

        The steps are independent, so the norm of the result is that number's standard error.
        """
        if self.downwards:
            by_step = (gradient * (1 - self.heights))[..., :-1].cumsum(-1)
        else:
            by_step = reverse_cumsum((gradient * self.heights)[..., 1:])
        return np.where(by_step == 0, 0, by_step * np.sqrt(self.variances))

    def errors(self, gradient: Floats) -> StandardErrors:
        return StandardErrors(norm(self.loadings(gradient)))

    def refits(self) -> Iterator["StepCurve"]:
        return map(self.estimator, resamples(self.sample))

    def first_below(self, heights: Floats, level: Floats) -> Floats:
        """The first value at which these heights fall to 1 - level, or else infinity."""
        at_values = only_where(last_of_tie(self.values), heights[..., 1:])
        lowest_yet = np.minimum.accumulate(np.nan_to_num(at_values, nan=2), axis=-1)
        target = np.nextafter(-survival_at_level(level), -1)
        return step_function(-lowest_yet, append(self.values, np.inf), target)

    def quantile_or_infinity(self, level: Floats) -> Floats:
        return self.first_below(self.heights, level)

    def quantile(self, level: Floats | float, exceedance: Floats | None = None) -> Floats:
        values = self.quantile_or_infinity(level := np.asarray(level))
        if self.single and (short := np.isinf(values)).any():
            raise InputError(
                f"The Kaplan-Meier estimate stops at level {1 - self.heights[-1]:.4g}, short of "
                f"{level[short][0]:g}, because the largest value is censored. "
                "A tail fit is needed to go further: see fit_tail."
            )
        return only_where(np.isfinite(values), values)

    def quantile_limits(self, level: Floats, z: float) -> Interval:
        """Where the log-log band crosses 1 - level (Brookmeyer and Crowley, 1982)."""
        low, high = log_log_limits(self.heights, self.log_variance, z)
        # At heights 1 and 0 the band has no width, so exact binomial confidence limits stand in.
        half_alpha = special.ndtr(-z)
        high = np.where(self.heights == 0, 1 - half_alpha ** self.heights[..., -2:-1], high)
        first, last = (self.first_below(edge, level) for edge in (np.nan_to_num(low), high))
        first_step = broadcast(np.maximum(1 - self.heights[..., 1], 1 / self.sample.n), level)
        first = np.where(1 - level >= half_alpha**first_step, -np.inf, first)
        if (bounds := self.sample.truncated_at) is not None:  # the estimate is conditional on this
            last = np.minimum(last, broadcast(bounds.max(-1), level))
        return Interval(plain(first), plain(last))

    def estimate_quantile(self, level: Floats, exceedance: Floats) -> Estimate:
        """The standard error is read off the width of the 95% confidence interval.

        A bootstrap cannot see beyond the data, as the band does, and so is not offered.
        """
        value, band = self.quantile(level), partial(self.quantile_limits, level)
        return with_intervals(value, se_from_width(band), {"band": band})

    def sf(self, x: Floats) -> Linearised:
        rank = (self.values <= np.asarray(x)[..., None]).sum(-1)
        return Linearised.of(pick(self.heights, rank), self.gradient_of_height(rank))

    def gradient_of_height(self, rank: Integers) -> Floats:
        return np.asarray(np.arange(self.sample.n + 1) == np.asarray(rank)[..., None], float)

    def past_gap(self, x: Floats) -> Floats:
        above = (self.values > x[..., None]) & self.sample.observed
        return np.asarray(np.where(above, self.values, self.largest[..., None]).min(-1))

    def shows_no_spread(self, x: Floats) -> Booleans:
        between = (self.values > x[..., None]) & (self.values < self.largest[..., None])
        return np.asarray(~between.any(-1))

    def integrate(self, integral: Integral) -> Linearised:
        left = self.heights[..., -1]
        short = (integral.g(left) > 0) & (integral.high > self.largest)
        if self.single and short:
            raise InputError(
                f"The Kaplan-Meier estimate stops at level {1 - left:.4g}, because the largest "
                f"value, {self.largest:g}, is censored, and this measure depends on what lies "
                "beyond. A tail fit is needed to go further: see fit_tail."
            )
        return self.up_to(self.largest, integral) + only_where(~short, 0)

    def up_to(self, end: Floats, integral: Integral, *, with_gradient: bool = True) -> Linearised:
        """The integral if every value above ``end`` were lowered to it."""
        first, heights, g = np.minimum(self.smallest, end), self.heights, integral.g
        if (integral.low >= end).all():
            zeros = np.zeros(heights.shape) if with_gradient else None
            return Linearised.of(integral.certain(first), zeros)
        steps = np.minimum(append(self.values, np.inf), end[..., None])
        widths = prepend(0, np.diff(integral.payoff(steps)))
        value = integral.certain(first) + dot(g(heights), widths)
        if not with_gradient:
            return Linearised.of(value)
        noise = heights * np.sqrt(self.log_variance) if g.power is None else heights
        return Linearised.of(value, g.derivative(heights, noise) * widths)
