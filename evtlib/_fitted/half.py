"""Half of a continuous SciPy distribution, followed further than its own functions reach."""

from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy import special

from evtlib._arrays import Distribution, Floats, Integers
from evtlib._fitted.integral import Payoff, Weighting
from evtlib._inference.quadrature import integrate

_NODES, _WEIGHTS = special.roots_laguerre(16)
# From this position on, a power of the distance from any point is one of that from the median.
_REMOTE = 50.0


class Half:
    """The part beyond the median: the upper if ``sign`` is 1, and the lower if it is -1.

    A *position* is linear in the distance from the median near it, and logarithmic far from it.
    Use it under ``quiet``.
    """

    def __init__(self, distribution: Distribution, sign: int) -> None:
        self.distribution, self.sign, self.median = distribution, sign, float(distribution.median())
        self.beyond, self.inverse = (
            (distribution.sf, distribution.isf)
            if sign > 0
            else (distribution.cdf, distribution.ppf)
        )
        reaches = (sign * (self.inverse(p) - self.median) for p in (0.25, 1e-3, 1e-9))
        self.scale = float(next((reach for reach in reaches if reach > 1e-200), 1))
        self.end = self.position(distribution.support()[sign > 0])

    def position(self, x: float) -> float:
        return float(np.arcsinh(self.sign * (x - self.median) / self.scale))

    def value(self, position: Floats) -> Floats:
        return self.median + self.sign * self.scale * np.sinh(position)

    def _log_stretch(self, position: Floats) -> Floats:
        return np.asarray(np.log(self.scale / 2) + np.logaddexp(position, -position))

    def _log_density(self, position: Floats) -> Floats:
        return np.asarray(
            self.distribution.logpdf(self.value(position)) + self._log_stretch(position)
        )

    @cached_property
    def _trusted(self) -> float:
        """The position up to which SciPy's probability agrees with its inverse."""
        if self.end < np.inf:
            return self.end
        for p in (1e-280, 1e-100, 1e-40, 1e-20, 1e-10, 1e-7):
            with suppress(ArithmeticError, RuntimeError, ValueError):
                x = self.inverse(p)
                if abs(self.beyond(x) / p - 1) < 1e-10 and self.position(x) < 700:
                    return self.position(x)
        return min(self.position(self.inverse(1e-5)), 700)

    @cached_property
    def _far(self) -> float:
        """The position up to which the probability can be had, from SciPy or from the density."""
        positions = np.arange(self._trusted, 700, 0.5)
        with suppress(ArithmeticError, RuntimeError, ValueError):
            logs = self._log_density(positions)
            logs = logs[np.logical_and.accumulate(np.isfinite(logs))]
            # The last stretch may be the density's underflow, and the nodes need room beyond.
            return float(positions[: len(logs)][logs > logs[-1:] + 80].max(initial=self._trusted))
        return self._trusted

    @cached_property
    def _power(self) -> tuple[float, float, float] | None:
        """The start, gamma and scale of a power tail so steep that SciPy loses it early.

        At evenly spaced cumulative hazards the gaps between a power's quantiles grow by one ratio.
        """
        if self._far >= _REMOTE:
            return None
        step = -self._log_trusted / 5
        with suppress(ArithmeticError, RuntimeError, ValueError):
            values = self.sign * self.inverse(np.exp(-step * np.arange(2, 6)))
            gaps = np.diff(values)
            before, ratio = gaps[1:] / gaps[:-1]
            if ratio > 1 + 1e-6 and abs(ratio / before - 1) < 1e-11:
                gamma = np.log(ratio) / step
                scale = gamma * gaps[-1] / (1 - 1 / ratio)
                return values[-1], gamma, scale
        return None

    @cached_property
    def _log_trusted(self) -> float:
        return float(np.log(self.beyond(self.value(np.asarray(self._trusted)))))

    def log_beyond(self, position: Floats) -> Floats:
        """Of lying beyond. Past what is trusted, a power goes on, or the density is integrated."""
        logs, past = np.empty_like(position), position > self._trusted
        logs[~past] = np.log(self.beyond(self.value(position[~past])))
        if past.any() and self._power:
            origin, gamma, scale = self._power
            excess = self.sign * self.value(position[past]) - origin
            logs[past] = self._log_trusted - np.log1p(gamma * (excess / scale)) / gamma
        elif past.any():  # by Laguerre's rule
            start = position[past][:, None]
            here = self._log_density(start)
            rate = (self._log_density(start - 1e-4) - here) / 1e-4
            # Rounding swamps the correction once the density's logarithm is huge.
            rest = np.minimum(self._log_density(start + _NODES / rate) - here + _NODES, _NODES)
            found = here[:, 0] + np.log(np.exp(rest) @ _WEIGHTS / rate[:, 0])
            logs[past] = np.where(np.isnan(found), -np.inf, found)
        return logs

    def integrate(self, log_weight: Weighting, h: Payoff, centre: float, *ends: float) -> float:
        """The weight of the probability of lying beyond, against the payoff, between two values."""

        def integrand(position: Floats, _: Integers) -> Floats:
            logs = log_weight(self.log_beyond(position)) + self._log_stretch(position)
            return h.derivative_times(self.value(position) - centre, logs)

        start, stop = np.clip(sorted(map(self.position, ends)), 0, self.end)
        if goes_on := stop == np.inf:
            stop = max(_REMOTE if self._power else self._far, start + 1)
        return float(
            integrate(integrand, np.array([start]), np.array([stop]), np.array([goes_on]))[0]
        )
