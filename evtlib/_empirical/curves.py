"""The product-limit estimators: one curve for each scheme of observation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evtlib._arrays import Floats, append, pointwise, quiet, reverse_cumsum
from evtlib._empirical.risk_sets import at_end_of_tie, at_risk_by_rank, holes
from evtlib._empirical.survival import SurvivalCurve
from evtlib._errors import HOLE_REMEDY, warn
from evtlib._sample import Sample, SampleLike, as_sample, refuse


@dataclass(frozen=True, repr=False, eq=False)
class _DownwardCurve(SurvivalCurve):
    """A curve whose distribution function is a product taken from the largest value downwards."""

    _name: str
    _steps: Floats

    @property
    def name(self) -> str:
        return self._name

    @cached_property
    @quiet
    def _log_variance(self) -> Floats:
        above = append(reverse_cumsum(self._steps), 0)
        return pointwise(
            lambda s, sums: np.where(s < 1, sums * (1 / s - 1) ** 2, 0), self._survival, above
        )

    @quiet
    def _loadings(self, slopes: Floats) -> Floats:
        lever = (slopes * (1 - self._survival))[..., :-1].cumsum(-1)
        return np.where(lever == 0, 0, lever * np.sqrt(self._steps))


def _downwards(sample: Sample, name: str, log_factors: Floats, steps: Floats) -> SurvivalCurve:
    survival = _heights(sample)
    survival[..., -1] = 0
    log_cdf = log_factors[..., :0:-1].cumsum(-1, out=survival[..., -2:0:-1])[..., ::-1]
    np.negative(np.expm1(log_cdf, out=log_cdf), out=log_cdf)
    return _DownwardCurve(sample, survival, name, steps)


def _heights(sample: Sample) -> Floats:
    """Room for a curve, which is filled in place: on long arrays, allocating costs the most."""
    return np.ones((*sample.values.shape[:-1], sample.n + 1))


@quiet
def quiet_product_limit(sample: Sample) -> SurvivalCurve:
    """`product_limit` without its warning."""
    at_risk = at_risk_by_rank(sample)
    if sample.scheme == "truncated":
        log_factors, steps = (
            pointwise(lambda r: np.log1p(-1 / r), at_risk),
            pointwise(lambda r: 1 / (r * (r - 1)), at_risk),
        )
        return _downwards(sample, "Lynden-Bell", log_factors, steps)
    survival = _heights(sample)
    after = survival[..., 1:]
    if sample.scheme == "complete":  # The product telescopes, and this form is exact.
        np.subtract(at_risk, 1, out=after)
        after /= sample.n
    else:
        np.divide(sample.observed.view(np.uint8), at_risk, out=after)
        np.subtract(1, after, out=after)
        survival.cumprod(-1, out=survival)
    return SurvivalCurve(sample, survival)


def product_limit(sample: SampleLike) -> SurvivalCurve:
    r"""Product-limit estimator of the survival function.

    With :math:`d_j` events among :math:`r_j` at risk at the value :math:`z_j`, it is
    :math:`\prod_{z_j \le x} (1 - d_j / r_j)`: the empirical survival function of a complete
    sample, and the estimator of Kaplan and Meier (1958) for a censored one.

    For a truncated sample it is that of Lynden-Bell (1971),
    :math:`1 - \prod_{z_j > x} (1 - d_j / r_j)`. At risk are then the values at or below
    :math:`z_j` whose limits are at or above it. Whatever lies beyond the largest limit leaves no
    trace, so the curve is conditional on not passing it.

    Warns
    -----
    TailWarning
        If a risk set holds only the values that leave it, so that the Lynden-Bell distribution
        function is zero from there down.

    Examples
    --------
    >>> curve = evt.product_limit(evt.Sample([1, 2, 3, 4], observed=[1, 0, 1, 1]))
    >>> curve.sf([1, 2, 3, 4])
    array([0.75 , 0.75 , 0.375, 0.   ])
    >>> curve.quantile(0.5)
    3.0
    >>> evt.product_limit(evt.Sample([1, 2, 4], truncated_at=[3, 5, 6])).cdf([1, 2, 4])
    array([0.25, 0.5 , 1.  ])
    """
    sample = as_sample(sample)
    if sample.scheme == "truncated" and sample.values.ndim == 1 and (lost := int(holes(sample))):
        warn(
            f"No smaller value has a truncation bound that reaches {sample.values[lost]:g}, so the "
            f"Lynden-Bell distribution function is zero below it, and gives no weight to {lost:,} "
            f"of the {sample.n:,} values. {HOLE_REMEDY}"
        )
    return quiet_product_limit(sample)


@quiet
def woodroofe(sample: SampleLike) -> SurvivalCurve:
    r"""Woodroofe's (1985) estimator for a truncated sample.

    Its distribution function is :math:`\exp(-\sum_{z_j > x} d_j / r_j)`, with the risk sets of
    `product_limit`. It lies above Lynden-Bell's, and a risk set of one does not send it to zero.
    The smallest value takes what is left below it.

    Examples
    --------
    >>> evt.woodroofe(evt.Sample([1, 2, 4], truncated_at=[3, 5, 6])).cdf([1, 2, 4]).round(3)
    array([0.368, 0.607, 1.   ])
    """
    sample = refuse("censored", sample, "Woodroofe's estimator")
    at_risk = at_end_of_tie(sample, sample._at_risk_downwards)
    return _downwards(sample, "Woodroofe", -1 / at_risk, 1 / at_risk**2)
