"""Distributions given by a formula: SciPy's laws, known or fitted."""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import stats

from evtlib._arrays import Distribution, Floats
from evtlib._empirical.survival import reach
from evtlib._errors import InputError
from evtlib._fit import ParametricFit
from evtlib.risk._law_side import Side
from evtlib.risk._linear import Linear, slope
from evtlib.risk._view import Errors, Integral, View

_MOST_ATOMS = 2**21


class LawView(View):
    """A known law, which has no slopes."""

    estimated = False

    def __init__(self, law: Distribution) -> None:
        self.law = law
        self.smallest, self.largest = (np.asarray(end, dtype=float) for end in law.support())

    def quantile(self, level: Floats | float) -> Floats:
        return np.asarray(self.law.ppf(level))

    def sf(self, x: Floats) -> Linear:
        return Linear.of(self.law.sf(x))

    def errors(self, slopes: Floats) -> Errors:
        return Errors(np.zeros(slopes.shape[:-1]))

    @cached_property
    def _sides(self) -> tuple[Side, Side]:
        return Side(self.law, -1), Side(self.law, 1)

    def integrate(self, integral: Integral) -> Linear:
        low, high, centre = (float(x) for x in (integral.low, integral.high, integral.centre))
        with warnings.catch_warnings(action="ignore"):  # SciPy's, from far out in a tail
            lower, upper = self._sides
            above = upper.integrate(integral.g.log, integral.h, centre, low, high)
            below = lower.integrate(integral.g.log_dual, integral.h, centre, low, high)
        return Linear.of(integral.certain(upper.median) + above) + Linear.of(-below)


class AtomsView(LawView):
    """A known discrete law."""

    def quantile(self, level: Floats | float) -> Floats:
        """Rounding must not make it miss a step that it meets."""
        return super().quantile(np.maximum(1 - reach(np.asarray(level)), level * (1 - 1e-9)))

    def sf(self, x: Floats) -> Linear:
        median = self.law.median()
        return super().sf(median + np.floor(x - median) if self._listed is None else x)

    @cached_property
    def _listed(self) -> Floats | None:
        """The values of a law that is given as a table."""
        values = getattr(self.law.dist, "xk", None)
        return None if values is None else values + (self.smallest - values[0])

    def past_gap(self, x: Floats) -> Floats:
        if (values := self._listed) is None:
            return x
        return np.asarray(values[(values > x) & (self.law.dist.pk > 0)].min(initial=self.largest))

    def integrate(self, integral: Integral) -> Linear:
        law, median = self.law, self.law.median()
        if self._listed is not None:
            return Linear.of(_sum_over(self._listed, np.log(law.dist.pk), integral))
        # Ever wider stretches of the lattice, until the sum settles.
        start = median if np.isinf(integral.low) else integral.low
        width, sums = int(max(32, *abs(np.r_[start, law.ppf([0.1, 0.9])] - median))), []
        while (width := 2 * width) <= _MOST_ATOMS:
            values = median + np.arange(-float(width), width + 1.0)
            sums.append(_sum_over(values, law.logpmf(values), integral))
            steps = np.diff(sums)
            if np.isinf(sums[-1]) or (abs(steps[-1:]) <= 1e-11 * abs(sums[-1])).any():
                return Linear.of(sums[-1])
        if len(sums) < 8:
            raise InputError(
                f"This needs more than {_MOST_ATOMS:,} values of the discrete distribution, too "
                "many to add up. Use a continuous one in its place."
            )
        # A power tail makes the steps a geometric series.
        ratio = steps[-1] / steps[-2]
        return Linear.of(sums[-1] + steps[-1] * (ratio / (1 - ratio) if ratio < 0.999 else np.inf))


def _sum_over(values: Floats, log_masses: Floats, integral: Integral) -> float:
    values, log_masses = (each[log_masses > -np.inf] for each in (values, log_masses))
    above = np.minimum(np.logaddexp.accumulate(log_masses[:0:-1])[::-1], 0)
    paid = np.clip(values, integral.low, integral.high) - integral.centre
    return float(
        integral.certain(values[0]) + integral.h.rises_times(paid, integral.g.log(above)).sum()
    )


def known_law(law: Distribution) -> LawView:
    return (AtomsView if isinstance(law.dist, stats.rv_discrete) else LawView)(law)


class FittedView(View):
    """Slopes are in the coordinates of the fit's covariance."""

    def __init__(self, fit: ParametricFit) -> None:
        self.form, self.law = fit._form, LawView(fit.distribution)
        pairs = self.form.neighbours()
        self.neighbours = [[LawView(self.form.law(point)) for point in pair] for pair in pairs]
        self.smallest, self.largest = fit.sample.values[0], self.law.largest
        self.of = "the block maximum" if fit.family == "GEV" else ""

    def quantile(self, level: float) -> Floats:
        return self.law.quantile(level)

    def sf(self, x: Floats) -> Linear:
        return self._with_slopes(lambda law: law.sf(x))

    def integrate(self, integral: Integral) -> Linear:
        return self._with_slopes(lambda law: law.integrate(integral))

    def _with_slopes(self, f: Callable[[LawView], Linear]) -> Linear:
        value = f(self.law).value
        slopes = [slope(f(down).value, value, f(up).value) for up, down in self.neighbours]
        return Linear.of(value, np.array(slopes))

    def errors(self, slopes: Floats) -> Errors:
        return Errors(self.form.se(slopes))
