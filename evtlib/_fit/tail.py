"""A product-limit curve for the body, joined at a threshold to a fitted tail."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Booleans, Floats, Values, bisect, broadcast, dot, plain, quiet
from evtlib._display import Shown, number, summary
from evtlib._empirical.survival import SurvivalCurve, reach
from evtlib._errors import InputError, warn
from evtlib._fit.overflow import warn_of_overflow
from evtlib._fit.parametric import ParametricFit
from evtlib._fit.shape import Shape
from evtlib._fit.tail_intervals import Cell, Target, drift_of
from evtlib._likelihood.drift import Drift
from evtlib._results import Estimate, Interval, Limits, log_limits, normal_score, se_from_width
from evtlib._sample import Sample

# A probability smaller than the estimate by this many powers of e counts as zero.
_FAR = 50


@dataclass(frozen=True, repr=False, eq=False)
class TailFit(Shown):
    r"""The whole distribution as estimated by `fit_tail`.

    Below the threshold t it is the product-limit curve. From there on,

    .. math:: S(x) = s \left(1 + \gamma \frac{x - t}{\sigma}\right)^{-1/\gamma},

    which for the Pareto model, where :math:`\sigma = \gamma t`, is :math:`s (x/t)^{-1/\gamma}`.
    Hall's model multiplies the last by :math:`w + (1 - w)(x/t)^{\rho/\gamma}`.

    Attributes
    ----------
    model : str
        How the tail was fitted.
    k : int
        The number of values in the tail.
    threshold : float
        Where the tail starts, t.
    tail_probability : float
        The chance of passing the threshold, s: the product-limit value after the n - k smallest
        points, which is k/n for complete data.
    gamma : Estimate
        The extreme value index. Under the Pareto model it has the intervals of `evtlib.risk`.
    scale : float
        The scale of the excesses, :math:`\sigma`.
    rho, weight : float
        The :math:`\rho` and w of Hall's model. Under the others they are NaN and 1.
    curve : SurvivalCurve
        The product-limit curve of the whole sample.
    """

    model: str
    k: Values
    threshold: Values
    tail_probability: Values
    gamma: Estimate
    scale: Values
    rho: Values
    weight: Values
    curve: SurvivalCurve
    # Of (gamma, log scale), and under Hall's model also of (rho, weight).
    _covariance: Floats
    # Of those with log tail_probability, over its standard error. It is zero unless truncated.
    _with_probability: Floats
    _log_probability_variance: Values
    # The point from which the log scale of a quantile's interval is measured.
    _origin: Values
    # The likelihood fit to the excesses of one sample, under the model that has one.
    _excess_fit: ParametricFit | None
    # Under the Pareto model, the number of complete values that are worth as much as this tail.
    _events: Floats
    # The same fit to other data.
    _refit: Callable[[Sample], "TailFit"]

    @cached_property
    def _drift(self) -> Drift:
        return drift_of(self)

    @cached_property
    def _shape(self) -> Shape:
        parts = (self.threshold, self.gamma.value, self.scale, self.rho, self.weight)
        return Shape(*map(np.asarray, parts))

    @property
    @quiet
    def endpoint(self) -> Values:
        """The largest possible value: infinite unless the index is negative.

        Under the moment model it may fall below the largest value, and the fit then warns.
        """
        gamma = np.asarray(self.gamma.value)
        return plain(np.where(gamma >= 0, np.inf, self.threshold - self.scale / gamma))

    @quiet
    def sf(self, x: ArrayLike) -> Values:
        """The estimated chance of a value above ``x``."""
        points = _checks.reals(x, "x")
        tail = broadcast(self.tail_probability, points) * np.exp(-self._depth_of(points))
        return plain(np.where(self._in_body(points), self.curve.sf(points), tail))

    def cdf(self, x: ArrayLike) -> Values:
        """The estimated chance of a value at or below ``x``."""
        return 1 - self.sf(x)

    @quiet
    def interval(self, x: ArrayLike, confidence_level: float = 0.95) -> Interval:
        """Pointwise limits for ``sf(x)``.

        In the body they are the curve's. In the tail they hold every probability whose quantile
        has ``x`` within its ``"log"`` interval, so they remain meaningful beyond the endpoint.
        """
        points, z = _checks.reals(x, "x"), normal_score(confidence_level)
        probability = broadcast(self.tail_probability, points)
        depth = np.maximum(self._depth_of(points), 0)
        deepest = np.where(np.isinf(depth), 0, depth) + _FAR

        def band(trial: Floats) -> Interval:
            return log_limits(
                *self._quantile_at(trial, points)[:2], broadcast(self._origin, points), z
            )

        inner = bisect(
            lambda d: band(d).high >= points, np.log(probability), np.minimum(depth, deepest)
        )
        outer = bisect(lambda d: band(d).low > points, depth, deepest)
        low = np.where(band(deepest).low > points, probability * np.exp(-outer), 0 * deepest)
        unknown = 0 * broadcast(self.gamma.se, points)
        tail = Interval(low + unknown, probability * np.exp(-inner) + unknown)
        return _either(self._in_body(points), self.curve.interval(x, confidence_level), tail)

    def quantile(self, level: ArrayLike) -> Values:
        """The value not exceeded with probability ``level``.

        `evtlib.risk.value_at_risk` gives the same number with its interval.
        """
        values = self._quantile(1 - _checks.probabilities(level, "level"))
        warn_of_overflow(values, single=np.ndim(self.scale) == 0)
        return plain(values)

    def return_level(self, period: ArrayLike, per_period: float = 1) -> Estimate:
        """The level exceeded once in ``period`` on average.

        ``per_period`` is the number of values in one unit of the period, such as 365 for daily
        values and a period in years. It is `evtlib.risk.value_at_risk` at the level
        ``1 - 1 / (period * per_period)``, and has the same intervals.
        """
        rate = _checks.scalar(per_period, "per_period", above=0)
        return self._quantile_estimate(1 / (rate * _checks.periods(period, shortest=1 / rate)))

    def _chance_in_body(self, chances: Floats) -> Booleans:
        reached = broadcast(self.tail_probability, chances) <= reach(1 - chances)
        return reached & ~np.isnan(broadcast(self.gamma.value, chances))

    @quiet
    def _quantile(self, chances: Floats) -> Floats:
        """The values exceeded with these chances, which keep digits that a level would lose."""
        depth = np.log(broadcast(self.tail_probability, chances) / chances)
        value = self._shape.broadcast(chances).quantile(depth)[0]
        if not (in_body := self._chance_in_body(chances)).any():
            return value
        return np.where(in_body, self.curve._quantile(1 - chances), value)

    @quiet
    def _quantile_estimate(self, chances: Floats) -> Estimate:
        probability, origin = (broadcast(x, chances) for x in (self.tail_probability, self._origin))
        value, se, noise = self._quantile_at(np.log(probability / chances), chances)
        in_body = self._chance_in_body(chances)
        warn_of_overflow(value[~in_body], single=np.ndim(self.scale) == 0)
        target = Target(
            self, partial(_one_quantile, chances), value, noise, noise, origin, ~in_body
        )
        methods = target.methods(log=partial(log_limits, value, se, origin))
        if self._excess_fit is not None:
            methods["profile"] = partial(self._profile_limits, chances / probability, in_body, se)
        if not in_body.any():
            return Estimate(plain(value), plain(se), _limits=methods)
        body = partial(self._body_limits, 1 - chances, methods["log"])
        return Estimate(
            plain(self._quantile(chances)),
            plain(np.where(in_body, se_from_width(body), se)),
            _limits={name: partial(_joined, in_body, body, tail) for name, tail in methods.items()},
        )

    def _body_limits(self, levels: Floats, tail: Limits, z: float) -> Interval:
        """The curve's limits, but above the threshold it is the fitted tail that sets them."""
        low, high = self.curve._quantile_limits(levels, z)
        start = broadcast(self.threshold, levels)
        return Interval(low, np.where(high > start, np.fmax(start, tail(z).high), high))

    @quiet
    def _profile_limits(self, chances: Floats, in_body: Booleans, se: Floats, z: float) -> Interval:
        assert self._excess_fit is not None
        left_out = (
            self.scale * chances**-self.gamma.value / se
        ) ** 2 * self._log_probability_variance
        if (left_out[~in_body] > 0.2).any():
            warn(
                "The profile likelihood interval holds the threshold's exceedance probability "
                "fixed, and this near the threshold that makes it too narrow. Use the default "
                "confidence interval."
            )
        limits = np.full((2, *chances.shape), np.nan)
        limits[:, ~in_body] = self._excess_fit._quantile_estimate(chances[~in_body])._at_score(z)
        return Interval(*map(plain, self.threshold + limits))

    def _in_body(self, points: Floats) -> Booleans:
        return points < broadcast(self.threshold, points)

    def _depth_of(self, points: Floats) -> Floats:
        """log(s / S(x)): how far into the tail each point lies."""
        shape = self._shape.broadcast(points)
        return shape.depth(shape.position(points))

    def _quantile_at(self, depth: Floats, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The tail's quantile at this depth, its standard error, and the curve's part of that."""
        value, by_parameter, by_depth = self._shape.broadcast(points).quantile(depth)
        by_noise = by_depth * np.sqrt(broadcast(self._log_probability_variance, points))
        se = self._se(by_parameter, by_noise, np.abs(by_noise))
        return value, broadcast(self.scale, points) * se, broadcast(self.scale, points) * by_noise

    def _se(self, by_parameter: Floats, by_noise: Floats, in_curve: Floats) -> Floats:
        """The standard error of a number that depends on the tail's parameters and on the curve.

        ``in_curve`` is the error that the curve alone gives it, and ``by_noise`` the part of that
        which it shares with the tail probability.
        """
        rows = (slice(None),) * np.ndim(self.scale) + (None,) * (
            in_curve.ndim - np.ndim(self.scale)
        )
        size = np.maximum(np.abs(by_parameter).max(-1), in_curve)
        size = np.where(size > 0, size, 1)
        slopes = by_parameter / size[..., None]
        variance = (
            dot(slopes, dot(self._covariance[rows], slopes[..., None, :]))
            + 2 * dot(slopes, self._with_probability[rows]) * by_noise / size
            + (in_curve / size) ** 2
        )
        return np.asarray(size * np.sqrt(variance))

    def __repr__(self) -> str:
        gamma = number(self.gamma.value) if np.ndim(self.gamma.value) else repr(self.gamma)
        rows = {
            "data": repr(self.curve.sample),
            "k": number(self.k),
            "threshold": number(self.threshold),
            "tail probability": number(self.tail_probability),
            "gamma": gamma,
            "scale": number(self.scale),
        }
        if self.model == "hall":
            rows |= {"rho": number(self.rho), "weight": number(self.weight)}
        return summary(f"Tail fit, {self.model} model", rows)


def _one_quantile(chances: Floats, tail: TailFit, cell: Cell) -> Floats:
    return tail._quantile(np.asarray(chances[cell]))


def _joined(in_body: Booleans, body: Limits, tail: Limits, z: float) -> Interval:
    return _either(in_body, body(z), tail(z))


def _either(in_body: Booleans, body: Interval, tail: Interval) -> Interval:
    return Interval(*(plain(np.where(in_body, *pair)) for pair in zip(body, tail, strict=True)))


def fitted_law(fit: object, task: str) -> ParametricFit:
    """A parametric fit itself, or the one behind a generalised Pareto tail."""
    law = fit._excess_fit if isinstance(fit, TailFit) else fit
    if not isinstance(law, ParametricFit):
        raise InputError(
            f"{task} takes the result of fit_gev or its like, or of fit_tail(model='gpd') on one "
            "sample."
        )
    return law
