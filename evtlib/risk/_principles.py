"""The classical premium principles, on a claim or on a layer."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats
from evtlib._errors import InputError
from evtlib._fitted import Fitted, Integral
from evtlib._fitted.integral import Payoff
from evtlib._inference import Estimate
from evtlib._inference.delta_method import Linearised
from evtlib.risk._evaluate import TOO_HEAVY, Floor, Model, as_fitted, evaluate, integrate
from evtlib.risk._premiums import (
    Retention,
    checked_limits,
    checked_retentions,
    warn_if_below_the_data,
)


class _Payment:
    """What a layer pays on one claim. With a retention of minus infinity, the claim itself."""

    def __init__(self, fitted: Fitted, retention: Floats, limit: float) -> None:
        self.fitted, self.low = fitted, retention
        self.base = np.where(np.isinf(retention), 0, retention)
        self.high = self.base + limit
        self.most = np.clip(fitted.largest, self.low, self.high) - self.base
        self.mean = self.expected(Payoff(), 0.0)

    def expected(self, h: Payoff, about: Floats | float) -> Linearised:
        """The mean of h(payment - about)."""
        rise = integrate(self.fitted, Integral(self.low, self.high, h, self.base + about))
        return rise + np.where(np.isinf(self.low), 0, h(np.negative(about)))

    def variance(self) -> Linearised:
        variance = self.expected(Payoff(2), np.nan_to_num(self.mean.value, posinf=0, neginf=0))
        return variance * np.where(variance.value < 0, 0.0, 1.0)

    def certainty_equivalent(self, rate: float) -> Linearised:
        """c + log E exp(rate (Y - c)) / rate, with c sought so that nothing over- or underflows.

        c starts at the mean, and rises by doubling strides until the expectation is finite. If that
        goes too far, it is bisected. The premium is infinite if no c will do.
        """
        about = np.nan_to_num(self.mean.value, posinf=0, neginf=0)
        found = self.expected(Payoff(rate=rate), about)
        low, high, stride = about, np.full_like(about, np.inf), 500 / rate  # exp(709) overflows
        for _ in range(40):
            over = np.isfinite(self.mean.value) & ~np.isfinite(found.value)
            if not (out_of_range := over | (found.value < 1e-250)).any():
                break
            low, high = np.where(over, about, low), np.where(out_of_range & ~over, about, high)
            about = np.where(out_of_range, np.minimum((low + high) / 2, low + stride), about)
            found, stride = self.expected(Payoff(rate=rate), about), 2 * stride
        result = found.log() / rate + about
        return Linearised(
            result.value, result.gradient, np.where(out_of_range, np.inf, result.divergence)
        )

    def maximum(self) -> Linearised:
        """The largest payment. It has no standard error if an estimated endpoint sets it."""
        unknown = self.fitted.estimated & (self.fitted.largest < self.high)
        return Linearised.of(self.most).without_error(unknown)


class _Principle(NamedTuple):
    price: Callable[[_Payment, float], Linearised]  # of a payment, at a loading a
    is_mixture: bool = False  # so that its loading is a weight
    fault: str = TOO_HEAVY


_PRINCIPLES = {
    "net": _Principle(lambda paid, _: paid.mean),
    "expected-value": _Principle(lambda paid, a: (1 + a) * paid.mean),
    "variance": _Principle(lambda paid, a: paid.mean + a * paid.variance()),
    "standard-deviation": _Principle(lambda paid, a: paid.mean + a * paid.variance() ** 0.5),
    "exponential": _Principle(_Payment.certainty_equivalent),
    "maximal-loss": _Principle(
        lambda paid, a: (1 - a) * paid.mean + a * paid.maximum(),
        is_mixture=True,
        fault="has no end",
    ),
}


def premium_principle(
    model: Model,
    principle: Literal[
        "net", "expected-value", "variance", "standard-deviation", "exponential", "maximal-loss"
    ],
    loading: ArrayLike | None = None,
    *,
    retention: Retention | None = None,
    limit: ArrayLike | None = None,
) -> Estimate:
    r"""A classical premium for the claim, or for what a layer pays on it.

    With Y the payment and a the loading:

    ========================  ================================
    ``"net"``                 :math:`E Y`, with no loading
    ``"expected-value"``      :math:`(1 + a) E Y`
    ``"variance"``            :math:`E Y + a \operatorname{Var} Y`
    ``"standard-deviation"``  :math:`E Y + a \sqrt{\operatorname{Var} Y}`
    ``"exponential"``         :math:`a^{-1} \log E e^{aY}`
    ``"maximal-loss"``        :math:`(1 - a) E Y + a \max Y`
    ========================  ================================

    The exponential principle is that of zero utility, for an exponential utility. The quantile
    principle is `value_at_risk`, and the risk-adjusted one is `premium`, whose ``retention`` and
    ``limit`` these are. Without a policy limit, a heavy tail makes the last two infinite.

    Parameters
    ----------
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.
    principle : str
        One of the six names in the table.
    loading : float or array_like, optional
        The loading a: zero or more, and at most 1 for ``"maximal-loss"``. Every principle needs one
        but ``"net"``, which takes none. A loading of zero gives the net premium.
    retention : float, array_like or "threshold", optional
        Where the layer starts, as in `premium`. By default the payment is the claim itself, even if
        that is negative.
    limit : float or array_like, optional
        The policy limit, which is the most that is paid. By default the cover is unlimited.

    Returns
    -------
    Estimate
        The premium for one claim, with the shape to which the arguments broadcast, after the
        replicates of a batch. Its default confidence interval is ``"drift"`` on a Pareto tail fit,
        and ``"log"`` on any other estimated distribution. `evtlib.risk` lists the other methods.

    Raises
    ------
    InputError
        If the principle is unknown, if the loading is missing or unwanted, if an argument is out of
        range, or if censoring stops a Kaplan-Meier estimate short of what the measure needs.

    Warns
    -----
    TailWarning
        If the premium is infinite, if it has no standard error because the estimated distribution
        ends, or if the layer lies below the smallest value. A batch gives no warning.

    See Also
    --------
    premium : The proportional hazard premium.

    Examples
    --------
    >>> evt.risk.premium_principle([1, 3], "standard-deviation", 0.5).value
    2.5
    """
    fitted = as_fitted(model)
    rule = _PRINCIPLES[_checks.choice(principle, "principle", _PRINCIPLES)]
    if (loading is None) != (principle == "net"):
        need = "needs a loading, like 0.1" if loading is None else "takes no loading"
        raise InputError(f"The {principle} principle {need}.")
    wanted, most = ("from 0 to 1", 1) if rule.is_mixture else ("zero or more", 1e300)
    loadings = _checks.within(
        0 if loading is None else loading, "loading", wanted, lambda a: (a >= 0) & (a <= most)
    )
    per_replicate, retentions = (
        (0.0, np.array(-np.inf)) if retention is None else checked_retentions(fitted, retention)
    )
    floor: Floor = "none" if retention is None and (fitted.smallest < 0).any() else "zero"
    limits = checked_limits(limit)
    price = evaluate(
        fitted,
        f"{principle} premium",
        partial(_by_principle, principle=principle, per_replicate=per_replicate),
        floor,
        fault=rule.fault,
        loading=loadings,
        retention=retentions,
        limit=limits,
    )
    warn_if_below_the_data(
        fitted, per_replicate, np.where(np.isinf(retentions), 0, retentions), limits
    )
    return price


def _by_principle(
    fitted: Fitted,
    loading: float,
    retention: float,
    limit: float,
    *,
    principle: str,
    per_replicate: Floats | float,
) -> Linearised:
    paid = _Payment(fitted, np.asarray(per_replicate + retention), limit)
    return _PRINCIPLES[principle].price(paid, loading) if loading else paid.mean
