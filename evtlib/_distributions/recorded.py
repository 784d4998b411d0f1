"""A distribution as it appears when nothing below a threshold is recorded."""

from typing import Any

import numpy as np
from scipy import integrate, stats

from evtlib._arrays import Distribution, Floats, quiet


class _Recorded(stats.rv_continuous):
    def __init__(self, whole: Distribution, **options: Any) -> None:
        super().__init__(**options)
        self._whole, self._log_share = whole, float(whole.logsf(self.a))

    def _updated_ctor_param(self) -> dict[str, Any]:  # SciPy builds a new instance to freeze
        return {"whole": self._whole, "a": self.a, "name": self.name}

    def _logpdf(self, x: Floats) -> Floats:
        return np.asarray(self._whole.logpdf(x) - self._log_share)

    def _pdf(self, x: Floats) -> Floats:
        return np.exp(self._logpdf(x))

    def _logsf(self, x: Floats) -> Floats:
        return np.asarray(self._whole.logsf(x) - self._log_share)

    def _sf(self, x: Floats) -> Floats:
        return np.exp(self._logsf(x))

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(self._logsf(x))

    def _isf(self, q: Floats) -> Floats:
        return np.asarray(np.maximum(self._whole.isf(q * np.exp(self._log_share)), self.a))

    def _ppf(self, q: Floats) -> Floats:
        lost = self._whole.cdf(self.a)
        below = lost + q * np.exp(self._log_share)
        low = np.where(below > lost, np.maximum(self._whole.ppf(below), self.a), self.a)
        return np.where(below < 0.5, low, self._isf(1 - q))

    @quiet
    def _munp(self, order: int) -> float:
        moment, share = self._whole.moment(order), np.exp(self._log_share)
        if np.isinf(moment):
            return np.inf
        # The smaller part is the one to integrate, so that nothing cancels.
        lower = integrate.quad(lambda u: self._whole.ppf(u * (1 - share)) ** order, 0, 1)[0]
        if lower * (1 - share) < 0.999 * moment:
            return float((moment - lower * (1 - share)) / share)
        return float(integrate.quad(lambda u: float(self._isf(np.array(u))) ** order, 0, 1)[0])


def recorded_above(whole: Distribution, threshold: float | None) -> Distribution:
    """The distribution of a value given that it reaches the threshold, if there is one."""
    if threshold is None or threshold <= whole.support()[0]:
        return whole
    return _Recorded(whole, a=threshold, name=whole.dist.name)()
