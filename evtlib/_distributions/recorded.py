"""A law as it appears when nothing below a threshold is recorded."""

from typing import Any

import numpy as np
from scipy import integrate, stats

from evtlib._arrays import Distribution, Floats, quiet


class _Recorded(stats.rv_continuous):
    def __init__(self, law: Distribution, **options: Any) -> None:
        super().__init__(**options)
        self._law, self._log_share = law, float(law.logsf(self.a))

    def _updated_ctor_param(self) -> dict[str, Any]:  # SciPy builds a new instance to freeze
        return {"law": self._law, "a": self.a, "name": self.name}

    def _logpdf(self, x: Floats) -> Floats:
        return np.asarray(self._law.logpdf(x) - self._log_share)

    def _pdf(self, x: Floats) -> Floats:
        return np.exp(self._logpdf(x))

    def _logsf(self, x: Floats) -> Floats:
        return np.asarray(self._law.logsf(x) - self._log_share)

    def _sf(self, x: Floats) -> Floats:
        return np.exp(self._logsf(x))

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(self._logsf(x))

    def _isf(self, q: Floats) -> Floats:
        return np.asarray(np.maximum(self._law.isf(q * np.exp(self._log_share)), self.a))

    def _ppf(self, q: Floats) -> Floats:
        lost = self._law.cdf(self.a)
        below = lost + q * np.exp(self._log_share)
        low = np.where(below > lost, np.maximum(self._law.ppf(below), self.a), self.a)
        return np.where(below < 0.5, low, self._isf(1 - q))

    @quiet
    def _munp(self, order: int) -> float:
        whole, share = self._law.moment(order), np.exp(self._log_share)
        if np.isinf(whole):
            return np.inf
        # The smaller part is the one to integrate, so that nothing cancels.
        lower = integrate.quad(lambda u: self._law.ppf(u * (1 - share)) ** order, 0, 1)[0]
        if lower * (1 - share) < 0.999 * whole:
            return float((whole - lower * (1 - share)) / share)
        return float(integrate.quad(lambda u: float(self._isf(np.array(u))) ** order, 0, 1)[0])


def recorded_above(law: Distribution, threshold: float | None) -> Distribution:
    """The law of a value given that it reaches the threshold, if there is one."""
    return law if threshold is None else _Recorded(law, a=threshold, name=law.dist.name)()
