"""The posterior law of alpha, or of its reciprocal."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, Values, bisect, plain, quiet
from evtlib._display import Shown, number, summary
from evtlib._errors import warn
from evtlib._likelihood.conjugate import Conjugate
from evtlib._results import Interval, normal_limits, normal_score


@dataclass(frozen=True, repr=False, eq=False)
class PosteriorLaw(Shown):
    r"""The posterior law of :math:`\alpha` or of :math:`\gamma`.

    For a batch or a path it stands for an array of laws, and every result gains their axes in
    front. It is NaN where the posterior is improper.
    """

    _alpha: Conjugate
    _reciprocal: bool

    @property
    @quiet
    def mean(self) -> Values:
        """The posterior mean, which is best under squared error."""
        mean = 1 / self._alpha.moment_ratio(-1) if self._reciprocal else self._alpha.moment_ratio(0)
        return _finite_or_warned(mean, "mean")

    @property
    @quiet
    def sd(self) -> Values:
        """The posterior standard deviation."""
        ratio = self._alpha.moment_ratio
        first, second = (1 / ratio(-1), 1 / ratio(-2)) if self._reciprocal else (ratio(0), ratio(1))
        sd = np.where(np.isinf(second), np.inf, np.sqrt(first * (second - first)))
        return _finite_or_warned(sd, "standard deviation")

    @property
    @quiet
    def mode(self) -> Values:
        """The maximum a posteriori estimate."""
        return plain(1 / self._alpha.peak(2) if self._reciprocal else self._alpha.peak(0))

    @property
    def median(self) -> Values:
        """The posterior median, which is best under absolute error."""
        return self.quantile(0.5)

    @property
    def gamma(self) -> "PosteriorLaw":
        r"""The law that the posterior induces on :math:`\gamma = 1/\alpha`."""
        return PosteriorLaw(self._alpha, _reciprocal=True)

    @quiet
    def pdf(self, x: ArrayLike) -> Values:
        """The density."""
        points = _checks.reals(x, "x")
        return plain(np.exp(self._against(points)._logpdf(points)))

    @quiet
    def cdf(self, x: ArrayLike) -> Values:
        """The posterior probability of a value at or below ``x``."""
        points = _checks.reals(x, "x")
        return plain(self._against(points)._cdf(points))

    @quiet
    def quantile(self, level: ArrayLike) -> Values:
        """The inverse of `cdf`."""
        levels = _checks.probabilities(level, "level")
        alpha = self._alpha.broadcast(levels)
        return plain(1 / alpha.ppf(1 - levels) if self._reciprocal else alpha.ppf(levels))

    @quiet
    def draws(self, size: int, rng: _checks.Seed = None) -> Floats:
        """Independent draws, along the last axis."""
        alpha = self._alpha.draw(_checks.count(size, "size"), _checks.generator(rng))
        return 1 / alpha if self._reciprocal else alpha

    @quiet
    def interval(
        self,
        confidence_level: float = 0.95,
        *,
        method: Literal["equal-tailed", "highest-density", "normal"] = "equal-tailed",
    ) -> Interval:
        """A credible interval.

        ``"equal-tailed"`` leaves the same probability on each side, and ``"highest-density"`` is
        the shortest. ``"normal"`` comes from `normal_approximation`.
        """
        z = normal_score(confidence_level)
        match _checks.choice(method, "method", ["equal-tailed", "highest-density", "normal"]):
            case "normal":
                return normal_limits(*self.normal_approximation(), z)
            case "highest-density":
                return self._shortest(confidence_level)
        return Interval(*(self.quantile(0.5 + side * confidence_level / 2) for side in (-1, 1)))

    @quiet
    def normal_approximation(self) -> tuple[Values, Values]:
        """The mean and standard deviation of the normal law with the same mode and curvature.

        The second is NaN if the mode is at zero.
        """
        alpha, mode = self._alpha, np.asarray(self.mode)
        power, pull = (
            (-alpha.shape, alpha.rate) if self._reciprocal else (alpha.shape, alpha.damping)
        )
        sd = np.where(mode > 0, mode / np.sqrt(power - 1 + 2 * pull / mode), np.nan)
        return plain(mode), plain(sd)

    def _against(self, points: Floats) -> "PosteriorLaw":
        return replace(self, _alpha=self._alpha.broadcast(points))

    def _logpdf(self, x: Floats) -> Floats:
        if not self._reciprocal:
            return self._alpha.logpdf(x)
        inside = self._alpha.logpdf(1 / x) - 2 * np.log(x)
        return np.where((x > 0) & (x < np.inf), inside, -np.inf + 0 * self._alpha.shape)

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._alpha.cdf(1 / np.maximum(x, 0)) if self._reciprocal else self._alpha.cdf(x)

    def _shortest(self, mass: float) -> Interval:
        """The two points of equal density that hold the mass between them."""
        mode = np.asarray(self.mode)
        highs = (np.log(self.quantile(level)) for level in (mass, 1 - (1 - mass) * 1e-9))

        def partner(high: Floats) -> Floats:
            height = self._logpdf(high)
            return bisect(lambda low: self._logpdf(low) > height, 0 * mode, mode)

        def holds_it(log_high: Floats) -> Floats:
            high = np.exp(log_high)
            return self._cdf(high) - self._cdf(partner(high))

        high = np.exp(bisect(lambda log_high: holds_it(log_high) > mass, *highs))
        return Interval(plain(partner(high)), plain(high))

    def _rows(self) -> dict[str, str]:
        low, high = map(number, self.interval())
        centres = {"median": self.median, "mode": self.mode}
        if not self._reciprocal:  # the mean of gamma may be infinite, and would warn
            centres = {"mean": self.mean} | centres
        return {name: number(x) for name, x in centres.items()} | {
            "95% credible interval": f"{low} to {high}"
        }

    def __repr__(self) -> str:
        return summary(f"Posterior of {'gamma' if self._reciprocal else 'alpha'}", self._rows())


def _finite_or_warned(values: Floats, what: str) -> Values:
    if np.isinf(values).any():
        warn(f"With so few observed values, the {what} of gamma is infinite. Use its median.")
    return plain(values)
