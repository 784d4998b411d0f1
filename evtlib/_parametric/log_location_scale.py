"""Families in which the logarithm of the value is a shifted and scaled standard variable.

theta is the log rate and the location of y, and any shape. The search runs in (rate, shift), where
the standard variable is w = rate y - shift. If its density is log-concave, then for a fixed shape
and no reporting threshold so is the likelihood, however the data are censored.
"""

from abc import abstractmethod
from typing import TypeAlias

import numpy as np

from evtlib._arrays import Floats, dot
from evtlib._inference.newton import invert, newton
from evtlib._parametric.family import STEPS, LogScaleFamily
from evtlib._parametric.likelihood import Likelihood, Terms

Partials: TypeAlias = tuple[Floats, ...]
"""Derivatives in w and in any shape s, in the order w, ww, s, ws, ss."""


class LogLocationScale(LogScaleFamily):
    """The exact derivatives that a subclass supplies make its search fast.

    Its density and survival function may leave out a constant factor, which `log_total` gives.
    """

    @abstractmethod
    def log_density(self, w: Floats, *shape: Floats) -> Floats: ...

    @abstractmethod
    def log_survival(self, w: Floats, *shape: Floats) -> Floats: ...

    @abstractmethod
    def log_density_partials(self, w: Floats, *shape: Floats) -> Partials: ...

    @abstractmethod
    def log_survival_partials(self, w: Floats, *shape: Floats) -> Partials: ...

    def log_total(self, *shape: Floats) -> Floats | float:
        return 0.0

    def log_total_partials(self, *shape: Floats) -> Partials:
        """The first two derivatives in the shape, if there is one."""
        return ()

    def logpdf(self, y: Floats, /, log_rate: Floats, location: Floats, *shape: Floats) -> Floats:
        w = (y - location) * np.exp(log_rate)
        return self.log_density(w, *shape) + (log_rate - self.log_total(*shape))

    def logsf(self, y: Floats, /, log_rate: Floats, location: Floats, *shape: Floats) -> Floats:
        return self.log_survival((y - location) * np.exp(log_rate), *shape) - self.log_total(*shape)

    def sigma(self, coordinate: Floats) -> Floats:
        """The spread of log x, from the logarithm of that of y."""
        return np.exp(coordinate) * self.spread

    def search(self, likelihood: Likelihood, starts: Floats) -> tuple[Floats, Floats]:
        points, heights = newton(
            lambda i, points: likelihood.take(i).at(_theta(points)),
            lambda i, points: likelihood.take(i).derivatives(self._derivatives, points),
            _rate_and_shift(starts),
            likelihood.size,
            STEPS,
        )
        return _theta(points), heights

    def covariance(self, likelihood: Likelihood, theta: Floats) -> Floats:
        point = _rate_and_shift(theta[None])
        (rate, shift), jacobian = point[0, :2], np.eye(len(theta))
        jacobian[:2, :2] = [[1 / rate, 0], [-shift / rate**2, 1 / rate]]
        (inverse,) = invert(likelihood.derivatives(self._derivatives, point)[1])
        return np.asarray(jacobian @ inverse @ jacobian.T)

    def _derivatives(
        self, terms: Terms, rate: Floats, shift: Floats, *shape: Floats
    ) -> tuple[Floats, Floats]:
        """The score and the observed information in (rate, shift) and any shape."""
        kinds = {"density": self.log_density_partials, "above": self.log_survival_partials}
        y, weight = terms.y, terms.weight
        w, ww, *in_shape = kinds[terms.kind](rate * y - shift, *shape)
        # A density has the factor rate besides.
        events, rate = weight.sum(-1) * (terms.kind == "density"), rate[:, 0]
        score, mixed = [dot(w, weight * y) + events / rate, -dot(w, weight)], -dot(ww, weight * y)
        hessian = [[dot(ww, weight * y**2) - events / rate**2, mixed], [mixed, dot(ww, weight)]]
        if in_shape:
            s, ws, ss = in_shape
            total_s, total_ss = (x[:, 0] * weight.sum(-1) for x in self.log_total_partials(*shape))
            last = [dot(ws, weight * y), -dot(ws, weight), dot(ss, weight) - total_ss]
            score.append(dot(s, weight) - total_s)
            hessian = [[*hessian[0], last[0]], [*hessian[1], last[1]], last]
        return np.array(score).T, -np.array(hessian).T


def _theta(points: Floats) -> Floats:
    theta = points.copy()
    theta[:, 0], theta[:, 1] = np.log(points[:, 0]), points[:, 1] / points[:, 0]
    return theta


def _rate_and_shift(theta: Floats) -> Floats:
    points = theta.copy()
    points[:, 0], points[:, 1] = np.exp(theta[:, 0]), theta[:, 1] * np.exp(theta[:, 0])
    return points
