"""Fitting a tail, and joining it to the product-limit curve."""

from dataclasses import replace
from functools import partial

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, plain, quiet
from evtlib._empirical import SurvivalCurve, product_limit
from evtlib._fit.doubts import warn_of_doubts, warn_of_fit
from evtlib._fit.location import locate, values_not_excesses
from evtlib._fit.tail import TailFit
from evtlib._fit.tail_intervals import Cell, Target
from evtlib._fit.tail_models import MODELS, Model
from evtlib._results import log_limits
from evtlib._sample import SampleLike, refuse


@quiet
def fit_tail(
    sample: SampleLike,
    k: ArrayLike | None = None,
    *,
    threshold: float | None = None,
    model: Model = "pareto",
) -> TailFit:
    r"""Fit a tail to the largest values, and join it to the product-limit curve.

    ``"pareto"``
        A heavy tail, with Hill's estimator. Its quantiles are those of Weissman (1978). It alone
        takes a truncated sample.
    ``"moment"``
        A tail of any kind, with the moment estimator M. The scale is
        :math:`t H_k (1 + H_k - M) / p`, with :math:`H_k` and M computed on the recorded values
        and p the uncensored share (Beirlant et al., 2007; Soltane, 2016, Definition 2.25).
    ``"gpd"``
        A tail of any kind, with `fit_gpd` on the excesses. It alone does not depend on where zero
        is, and stays valid when the censoring limits are bounded.
    ``"hall"``
        A heavy tail with a second term, which takes up Hill's bias at the price of more variance.
        It is for complete data, and is the fit behind Laidi's (2021) bias-reduced tail expectation.
        The estimate is the highest local maximum of the likelihood of Peng and Qi (2004) that has
        two distinct terms and no negative density. A sample may have none. By default k is
        :math:`n^{3/4}`.

    Parameters
    ----------
    sample : Sample or array_like
        The data.
    k : int, optional
        How many of the largest values to use. A batch also takes one for each replicate.
    threshold : float, optional
        Use instead the values strictly above this. With neither, `select_k` chooses k for the
        model's estimator.
    model : str
        One of the models above. All but ``"gpd"`` need a positive threshold.

    Raises
    ------
    InputError
        If the model's estimator is undefined there, as when the whole tail is censored, or if
        the model has no theory for the sample's scheme.
    FitError
        If the tail values all equal the threshold, or the likelihood has no admissible maximum.

    Warns
    -----
    TailWarning
        If many values are tied at the maximum or at the threshold, if the threshold is far below
        all the data, if the fitted tail ends before the data do, or if truncation is too heavy.

    Examples
    --------
    >>> evt.fit_tail(evt.datasets.load("danish")["loss"], threshold=10)
    Tail fit, pareto model
      data              Sample of 2,167 values, complete
      k                 109
      threshold         10
      tail probability  0.0503
      gamma             0.6194 (se 0.05933; 95% confidence interval 0.503 to 0.748)
      scale             6.194
    """
    way = MODELS[_checks.choice(model, "model", MODELS)]
    sample = values_not_excesses(sample)
    for scheme in way.refuses:
        refuse(scheme, sample, f"The {model} model")
    where = locate(sample, k, threshold, way.default_k, positive=way.positive)
    count, start = where.k, where.threshold
    tail = way.fit(where.above, where.rank, start)
    if sample.values.ndim == 1 and not tail.scale > 0:
        raise where.no_tail()
    failed = np.where(tail.scale > 0, 0, np.nan)
    value, se = (plain(each + failed) for each in (tail.gamma.value, tail.gamma.se))
    curve = product_limit(sample)
    probability, log_variance = curve._after(sample.n - count)
    result = TailFit(
        model=model,
        k=plain(count),
        threshold=plain(start + failed),
        tail_probability=plain(probability + failed),
        gamma=replace(tail.gamma, value=value, se=se),
        scale=plain(tail.scale + failed),
        rho=plain(tail.rho + failed),
        weight=plain(tail.weight + np.zeros_like(failed)),
        curve=curve,
        _covariance=tail.covariance,
        _with_probability=np.broadcast_to(tail.with_probability, tail.covariance.shape[:-1]),
        _log_probability_variance=log_variance,
        _origin=tail.origin + failed,
        _excess_fit=tail.excess_fit,
        _events=tail.events + failed,
        _refit=partial(
            fit_tail, k=count if threshold is None else None, threshold=threshold, model=model
        ),
    )
    warn_of_doubts(sample, count, start)
    warn_of_fit(result, tail.doubt)
    return _with_index_intervals(result) if model == "pareto" else result


def on_curve(tail: TailFit, curve: SurvivalCurve) -> TailFit:
    """The same tail above another body: a curve whose largest values are those of the fit."""
    probability, variance = curve._after(curve.sample.n - tail.k)
    moved = replace(
        tail, curve=curve, tail_probability=plain(probability), _log_probability_variance=variance
    )
    # The index's intervals depend on the curve, and are bound to the fit that they were made for.
    return _with_index_intervals(moved) if tail.model == "pareto" else moved


def _with_index_intervals(tail: TailFit) -> TailFit:
    value, se = np.asarray(tail.gamma.value), tail.gamma.se
    zero = np.zeros_like(value)
    target = Target(tail, _index, value, zero, zero, origin=zero)
    methods = target.methods(log=partial(log_limits, value, se, zero))
    return replace(tail, gamma=replace(tail.gamma, _limits=methods))


def _index(tail: TailFit, _: Cell) -> Floats:
    return np.asarray(tail.gamma.value)
