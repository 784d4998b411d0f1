"""The ways of fitting a tail above a threshold."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from evtlib._arrays import ArrayLike, Floats, Integers, pick
from evtlib._errors import FitError
from evtlib._fit.laws import fit_law
from evtlib._fit.parametric import ParametricFit
from evtlib._fit.tail_intervals import effective_events
from evtlib._likelihood.fits import IRREGULAR, fit_excesses
from evtlib._likelihood.hall import fit_hall
from evtlib._results import Estimate
from evtlib._sample import Sample, Scheme
from evtlib.index import gpd, hill, moment
from evtlib.index._select import select_k
from evtlib.index._upper_tail import down_to

Model: TypeAlias = Literal["pareto", "moment", "gpd", "hall"]


class _Tail(NamedTuple):
    """What a model finds above the (k+1)-th largest value."""

    gamma: Estimate
    scale: Floats
    covariance: Floats  # of gamma, log scale, and any further parameters
    with_probability: Floats | float = 0.0
    origin: Floats | float = 0.0
    excess_fit: ParametricFit | None = None
    rho: Floats | float = np.nan
    weight: Floats | float = 1.0
    events: Floats | float = np.nan
    doubt: str = ""


def _matrix(variance: Floats, covariance: Floats, second_variance: Floats) -> Floats:
    return np.array([[variance, covariance], [covariance, second_variance]]).T


def _pareto(sample: Sample, k: Integers, threshold: Floats) -> _Tail:
    path = down_to(hill, sample, k)
    gamma = path._at(k)
    value, se = np.asarray(gamma.value), np.asarray(gamma.se)
    noise = np.stack([se, se / value], axis=-1)  # one source moves both gamma and log scale
    r, events = 0 * value, (value / se) ** 2
    if sample.scheme == "truncated":
        r = pick(path._index_ratio, k - 1)
        events = effective_events(k, r)
    # Under truncation the same large weights raise both the index and the tail probability.
    correlation = np.asarray(r / np.hypot(1, r))[..., None]
    covariance = noise[..., None] * noise[..., None, :]
    return _Tail(
        gamma,
        threshold * value,
        covariance,
        correlation * noise,
        events=events,
        doubt=path._doubt(k),
    )


def _moment(sample: Sample, k: Integers, threshold: Floats) -> _Tail:
    gamma, path = down_to(moment, sample, k).at(k), down_to(hill, sample, k)
    share, adapted_hill = pick(path.uncensored_share, k - 1), pick(path.gamma, k - 1)
    recorded = share * gamma.value
    scale = threshold * adapted_hill * (1 - (recorded - share * adapted_hill))
    # The log-excesses are in the limit generalised Pareto with index g, and these are the
    # variances of that law's moment estimators. The share adds binomial noise of its own.
    g, noise = np.minimum(recorded, 0), (1 - share) / share
    common = (1 - g) ** 2 / ((1 - 3 * g) * (1 - 4 * g))
    variance = 2 * common * (1 - 6 * g + 12 * g**2) / (1 - 2 * g)
    covariance = np.maximum(recorded, 0) - common * (1 - 4 * g + 12 * g**2)
    covariance = (covariance / share + gamma.value * noise) / k
    return _Tail(gamma, scale, _matrix(np.square(gamma.se), covariance, (variance + noise) / k))


def _gpd(sample: Sample, k: Integers, threshold: Floats) -> _Tail:
    if sample.values.ndim == 1:
        excesses = Sample(sample.values[-k:] - threshold, observed=sample.observed[-k:])
        fit = fit_law("GPD", excesses, "likelihood", remedy="Use a larger k, or model='moment'.")
        params, matrix = fit.params, fit._form.covariance
        gamma, scale = params["gamma"], np.array(params["scale"].value)
    else:
        values, observed = sample.values[:, ::-1], sample.observed[:, ::-1]
        fit, counts = None, np.broadcast_to(k, threshold.shape)
        index, scale, _, matrix = fit_excesses(values, observed, counts, threshold)
        matrix = np.where(index[:, None, None] > IRREGULAR, matrix, np.nan)
        gamma = Estimate(index, np.sqrt(matrix[:, 0, 0]))
    return _Tail(gamma, scale, matrix, origin=threshold - scale, excess_fit=fit)


def _hall(sample: Sample, k: Integers, threshold: Floats) -> _Tail:
    down_to(hill, sample, k)._at(k)  # refuses a threshold that is not positive
    log_excesses = np.log(
        np.atleast_2d(sample.values[..., : -k.max() - 1 : -1] / threshold[..., None])
    )
    counted = np.broadcast_to(np.arange(k.max()) < k[..., None], log_excesses.shape)
    found = fit_hall(log_excesses, counted)
    gamma, rho, weight, matrix = found if threshold.ndim else (each[0] for each in found)
    if threshold.ndim == 0 and np.isnan(gamma):
        raise FitError(
            f"The likelihood equations of Hall's model have no admissible root at k = {k}: these "
            "values show no distinct second term. Use a larger k, or model='pareto'."
        )
    # The scale is gamma times the threshold, so its logarithm repeats the noise of gamma.
    ones = np.ones_like(gamma)
    factors = np.stack([ones, 1 / gamma, ones, ones], axis=-1)
    matrix = matrix[..., [0, 0, 1, 2], :][..., [0, 0, 1, 2]]
    return _Tail(
        Estimate(gamma, np.sqrt(matrix[..., 0, 0])),
        threshold * gamma,
        factors[..., None] * matrix * factors[..., None, :],
        rho=rho,
        weight=weight + 0 * gamma,
    )


def _hall_k(sample: Sample) -> Integers:
    """Deeper than Hill's, since the second term shows only further down."""
    return np.asarray(np.maximum((sample.values > 0).sum(-1) ** 0.75, 1).astype(int))


class _Model(NamedTuple):
    fit: Callable[[Sample, Integers, Floats], _Tail]
    default_k: Callable[[Sample], ArrayLike]
    refuses: tuple[Scheme, ...] = ()
    positive: bool = True  # whether the threshold must be


MODELS = {
    "pareto": _Model(_pareto, select_k),
    "moment": _Model(_moment, partial(select_k, estimator=moment), ("truncated",)),
    "gpd": _Model(_gpd, partial(select_k, estimator=gpd), ("truncated",), positive=False),
    "hall": _Model(_hall, _hall_k, ("censored", "truncated")),
}
