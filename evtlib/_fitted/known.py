"""A frozen SciPy distribution, taken as the truth."""

import warnings
from functools import cached_property

import numpy as np
from scipy import stats

from evtlib._arrays import Distribution, Floats, plain, survival_at_level
from evtlib._errors import InputError, warn_of_overflow
from evtlib._fitted.half import Half
from evtlib._fitted.integral import Integral
from evtlib._fitted.protocol import Fitted, StandardErrors
from evtlib._inference import Estimate
from evtlib._inference.delta_method import Linearised

_MOST_ATOMS = 2**21


class Known(Fitted):
    """A continuous distribution, of which nothing is estimated."""

    estimated = False

    def __init__(self, distribution: Distribution) -> None:
        self.distribution = distribution
        self.smallest, self.largest = (
            np.asarray(end, dtype=float) for end in distribution.support()
        )

    def quantile(self, level: Floats | float, exceedance: Floats | None = None) -> Floats:
        values = self.distribution.ppf(level)
        if exceedance is not None:
            values = np.where(level < exceedance, values, self.distribution.isf(exceedance))
        return np.asarray(values)

    def estimate_quantile(self, level: Floats, exceedance: Floats) -> Estimate:
        warn_of_overflow(values := self.quantile(level))
        return Estimate(plain(values), plain(np.zeros_like(level)))

    def sf(self, x: Floats) -> Linearised:
        return Linearised.of(self.distribution.sf(x))

    def errors(self, gradient: Floats) -> StandardErrors:
        return StandardErrors(np.zeros(gradient.shape[:-1]))

    @cached_property
    def _halves(self) -> tuple[Half, Half]:
        return Half(self.distribution, -1), Half(self.distribution, 1)

    def integrate(self, integral: Integral) -> Linearised:
        low, high, centre = (float(x) for x in (integral.low, integral.high, integral.centre))
        with warnings.catch_warnings(action="ignore"):  # SciPy's, from far out in a tail
            lower, upper = self._halves
            above = upper.integrate(integral.g.log, integral.h, centre, low, high)
            below = lower.integrate(integral.g.log_dual, integral.h, centre, low, high)
        return Linearised.of(integral.certain(upper.median) + above) + Linearised.of(-below)


class KnownDiscrete(Known):
    """A known discrete distribution."""

    def quantile(self, level: Floats | float, exceedance: Floats | None = None) -> Floats:
        """Rounding must not make it miss a step that it meets."""
        return super().quantile(
            np.maximum(1 - survival_at_level(np.asarray(level)), level * (1 - 1e-9))
        )

    def sf(self, x: Floats) -> Linearised:
        median = self.distribution.median()
        return super().sf(median + np.floor(x - median) if self._listed is None else x)

    @cached_property
    def _listed(self) -> Floats | None:
        """The values of a distribution that is given as a table."""
        values = getattr(self.distribution.dist, "xk", None)
        return None if values is None else values + (self.smallest - values[0])

    def past_gap(self, x: Floats) -> Floats:
        if (values := self._listed) is None:
            return x
        return np.asarray(
            values[(values > x) & (self.distribution.dist.pk > 0)].min(initial=self.largest)
        )

    def integrate(self, integral: Integral) -> Linearised:
        distribution, median = self.distribution, self.distribution.median()
        if self._listed is not None:
            return Linearised.of(_sum_over(self._listed, np.log(distribution.dist.pk), integral))
        # Ever wider stretches of the lattice, until the sum settles.
        start = median if np.isinf(integral.low) else integral.low
        reach = np.abs(np.r_[start, distribution.ppf([0.1, 0.9])] - median).max()
        width, sums = int(max(32, np.nan_to_num(reach, nan=_MOST_ATOMS))), []  # SciPy may give up
        while (width := 2 * width) <= _MOST_ATOMS:
            values = median + np.arange(-float(width), width + 1.0)
            sums.append(_sum_over(values, distribution.logpmf(values), integral))
            steps = np.diff(sums)
            if np.isinf(sums[-1]) or (abs(steps[-1:]) <= 1e-11 * abs(sums[-1])).any():
                return Linearised.of(sums[-1])
        if len(sums) < 8:
            raise InputError(
                f"This needs more than {_MOST_ATOMS:,} values of the discrete distribution, too "
                "many to add up. Use a continuous one in its place."
            )
        # A power tail makes the steps a geometric series.
        ratio = steps[-1] / steps[-2]
        return Linearised.of(
            sums[-1] + steps[-1] * (ratio / (1 - ratio) if ratio < 0.999 else np.inf)
        )


def _sum_over(values: Floats, log_masses: Floats, integral: Integral) -> float:
    values, log_masses = (each[log_masses > -np.inf] for each in (values, log_masses))
    above = np.minimum(np.logaddexp.accumulate(log_masses[:0:-1])[::-1], 0)
    paid = np.clip(values, integral.low, integral.high) - integral.centre
    return float(
        integral.certain(values[0]) + integral.h.rises_times(paid, integral.g.log(above)).sum()
    )


def known(distribution: Distribution) -> Known:
    return (KnownDiscrete if isinstance(distribution.dist, stats.rv_discrete) else Known)(
        distribution
    )
