"""The Nelson-Aalen estimator."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, Values, plain, prepend, quiet, step_function
from evtlib._display import Shown, number, summary
from evtlib._empirical.risk_sets import at_risk_by_value, by_value, life_table
from evtlib._results import Interval, normal_score
from evtlib._sample import Sample, SampleLike, refuse

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class CumulativeHazard(Shown):
    """The step function returned by `nelson_aalen`.

    Attributes
    ----------
    sample : Sample
        The data.
    """

    sample: Sample
    _hazard: Floats
    _se: Floats

    def _at(self, by_rank: Floats, x: ArrayLike) -> Floats:
        return step_function(self.sample.values, by_rank, _checks.reals(x, "x"))

    def cumulative_hazard(self, x: ArrayLike) -> Values:
        """The hazard accumulated up to and including ``x``."""
        return plain(self._at(self._hazard, x))

    def se(self, x: ArrayLike) -> Values:
        """The standard error of the cumulative hazard."""
        return plain(self._at(self._se, x))

    @quiet
    def interval(self, x: ArrayLike, confidence_level: float = 0.95) -> Interval:
        """Pointwise limits for the cumulative hazard, symmetric on the log scale."""
        hazard, se = self._at(self._hazard, x), self._at(self._se, x)
        factor = np.exp(normal_score(confidence_level) * np.where(hazard > 0, se / hazard, 0))
        return Interval(plain(hazard / factor), plain(hazard * factor))

    def sf(self, x: ArrayLike) -> Values:
        """Breslow's survival estimate: the exponential of minus the cumulative hazard."""
        return plain(np.exp(-self._at(self._hazard, x)))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each distinct value."""
        hazard, se = by_value(self.sample, self._hazard, self._se)
        return life_table(self.sample, cumulative_hazard=hazard, se=se)

    def __repr__(self) -> str:
        rows = {"data": repr(self.sample), "ends at": number(self._hazard[..., -1])}
        return summary("Nelson-Aalen cumulative hazard", rows)


def nelson_aalen(sample: SampleLike) -> CumulativeHazard:
    r"""Nelson-Aalen estimator of the cumulative hazard.

    With :math:`d_j` events among :math:`r_j` at risk at the value :math:`z_j`, it is
    :math:`\sum_{z_j \le x} d_j / r_j`, and its variance is the sum of :math:`d_j / r_j^2`
    (Nelson, 1972; Aalen, 1978). Tied events share one risk set.

    Examples
    --------
    >>> hazard = evt.nelson_aalen(evt.Sample([1, 2, 3, 4], observed=[1, 0, 1, 1]))
    >>> hazard.cumulative_hazard(3)
    0.75
    """
    sample = refuse("truncated", sample, "The Nelson-Aalen estimator")
    at_risk = at_risk_by_value(sample)
    steps = sample.observed / at_risk
    variance = (steps / at_risk).cumsum(-1)
    return CumulativeHazard(sample, prepend(0, steps.cumsum(-1)), prepend(0, np.sqrt(variance)))
