"""The classical premium principles, on a claim or on a layer."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats
from evtlib._errors import InputError
from evtlib._results import Estimate
from evtlib.risk._evaluate import TOO_HEAVY, Floor, Model, evaluate, integrate, view_of
from evtlib.risk._integrand import Payoff
from evtlib.risk._linear import Linear
from evtlib.risk._premiums import (
    Retention,
    checked_limits,
    checked_retentions,
    warn_if_below_the_data,
)
from evtlib.risk._view import Integral, View


class _Payment:
    """What a layer pays on one claim. With a retention of minus infinity, the claim itself."""

    def __init__(self, view: View, retention: Floats, limit: float) -> None:
        self.view, self.low = view, retention
        self.base = np.where(np.isinf(retention), 0, retention)
        self.high = self.base + limit
        self.most = np.clip(view.largest, self.low, self.high) - self.base
        self.mean = self.expected(Payoff(), 0.0)

    def expected(self, h: Payoff, about: Floats | float) -> Linear:
        """The mean of h(payment - about)."""
        rise = integrate(self.view, Integral(self.low, self.high, h, self.base + about))
        return rise + np.where(np.isinf(self.low), 0, h(np.negative(about)))

    def variance(self) -> Linear:
        variance = self.expected(Payoff(2), np.nan_to_num(self.mean.value, posinf=0, neginf=0))
        return variance * np.where(variance.value < 0, 0.0, 1.0)

    def certainty_equivalent(self, rate: float) -> Linear:
        """Where the exponential overflows, a search finds a centre at which it does not."""
        about = np.nan_to_num(self.mean.value, posinf=0, neginf=0)
        found = self.expected(Payoff(rate=rate), about)
        low, high, stride = about, np.full_like(about, np.inf), 500 / rate
        for _ in range(40):
            over = np.isfinite(self.mean.value) & ~np.isfinite(found.value)
            if not (lost := over | (found.value < 1e-250)).any():
                break
            low, high = np.where(over, about, low), np.where(lost & ~over, about, high)
            about = np.where(lost, np.minimum((low + high) / 2, low + stride), about)
            found, stride = self.expected(Payoff(rate=rate), about), 2 * stride
        result = found.log() / rate + about
        return Linear(result.value, result.slopes, np.where(lost, np.inf, result.divergence))

    def maximum(self) -> Linear:
        """An estimated endpoint has no standard error here."""
        unknown = self.view.estimated & (self.view.largest < self.high)
        return Linear.of(self.most, np.where(unknown, np.nan, 0)[..., None])


class _Principle(NamedTuple):
    price: Callable[[_Payment, float], Linear]  # of a payment, at a loading a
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
    ``limit`` these are. Without a limit, a heavy tail makes the last two infinite.

    Examples
    --------
    >>> evt.risk.premium_principle([1, 3], "standard-deviation", 0.5).value
    2.5
    """
    view = view_of(model)
    rule = _PRINCIPLES[_checks.choice(principle, "principle", _PRINCIPLES)]
    if (loading is None) != (principle == "net"):
        need = "needs a loading, like 0.1" if loading is None else "takes no loading"
        raise InputError(f"The {principle} principle {need}.")
    wanted, most = ("from 0 to 1", 1) if rule.is_mixture else ("zero or more", 1e300)
    loadings = _checks.within(
        0 if loading is None else loading, "loading", wanted, lambda a: (a >= 0) & (a <= most)
    )
    own, retentions = (
        (0.0, np.array(-np.inf)) if retention is None else checked_retentions(view, retention)
    )
    floor: Floor = "none" if retention is None and (view.smallest < 0).any() else "zero"
    limits = checked_limits(limit)
    price = evaluate(
        view,
        f"{principle} premium",
        partial(_by_principle, principle=principle, own=own),
        floor,
        fault=rule.fault,
        loading=loadings,
        retention=retentions,
        limit=limits,
    )
    warn_if_below_the_data(view, own, np.where(np.isinf(retentions), 0, retentions), limits)
    return price


def _by_principle(
    view: View,
    loading: float,
    retention: float,
    limit: float,
    *,
    principle: str,
    own: Floats | float,
) -> Linear:
    paid = _Payment(view, np.asarray(own + retention), limit)
    return _PRINCIPLES[principle].price(paid, loading) if loading else paid.mean
