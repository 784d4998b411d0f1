"""The price of a layer: what is paid above a retention, up to a limit."""

from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats
from evtlib._errors import InputError, warn
from evtlib._results import Estimate
from evtlib.risk._data_views import TailView
from evtlib.risk._evaluate import Model, evaluate, given_above, integrate, view_of
from evtlib.risk._integrand import Distortion
from evtlib.risk._linear import Linear
from evtlib.risk._soltane import premium_limits, with_soltane_intervals
from evtlib.risk._view import Integral, View

Retention: TypeAlias = ArrayLike | Literal["threshold"]


def checked_retentions(view: View, retention: Retention) -> tuple[Floats | float, Floats]:
    """The retentions, as a part for each replicate and a part that they share."""
    if isinstance(retention, str) and retention == "threshold":
        if not isinstance(view, TailView):
            raise InputError("Only a tail fit has a threshold. Give the retention as a number.")
        return view.shape.threshold, np.zeros(())
    if (view.smallest < 0).any():
        return 0.0, _checks.within(retention, "retention", "finite", np.isfinite)
    wanted = "finite and not negative, like the values"
    return 0.0, _checks.within(retention, "retention", wanted, lambda r: (r >= 0) & (r < np.inf))


def checked_limits(limit: ArrayLike | None) -> Floats:
    wanted = "zero or more: it is the width of the layer above the retention"
    return _checks.within(np.inf if limit is None else limit, "limit", wanted, lambda x: x >= 0)


def premium(
    model: Model, retention: Retention = 0, aversion: ArrayLike = 1, limit: ArrayLike | None = None
) -> Estimate:
    r"""The proportional hazard premium of a layer (Wang, 1995), for one claim.

    .. math:: \int_R^{R + L} S(x)^{1/\varrho} \, dx

    On a Pareto tail fit it is the estimator of Soltane (2016) for censored data, and those of
    Ben Ali (2017) for truncated data. With no limit it needs :math:`\varrho\gamma < 1`.

    Soltane gives a normal limit, her Theorem 3.1, and states no confidence interval. For unlimited
    cover above the threshold t, whose tail probability is s, ``method="soltane"`` makes one from
    that theorem as she does for the `mean`:

    .. math:: \hat\Pi \pm z \, t s^{1/\varrho} \sqrt{V / k}

    Her V, as printed, is negative unless about half of the tail is censored. With p the uncensored
    share and :math:`g = 1 - \varrho\gamma`, ``method="soltane-corrected"`` takes instead

    .. math:: V = \frac{\gamma^2}{g^2} \left(p + \frac{\varrho^2}{p g^2}\right).

    Parameters
    ----------
    retention : float, array_like or "threshold"
        Where the layer starts, R. ``"threshold"`` is that of a tail fit, in each replicate.
    aversion : float or array_like
        :math:`\varrho`, at least 1. At 1 the premium is the expected payment.
    limit : float or array_like, optional
        The most that is paid, L. The layer ends at ``retention + limit``.

    Examples
    --------
    >>> tail = evt.fit_tail(evt.datasets.load("danish")["loss"], threshold=10)
    >>> evt.risk.premium(tail, retention=50, limit=100)
    0.1495 (se 0.05045; 95% confidence interval 0.07252 to 0.2773)
    >>> evt.risk.premium(tail, retention=50, aversion=[1, 1.2, 1.5], limit=100).value.round(2)
    array([0.15, 0.43, 1.27])
    >>> evt.risk.premium(tail, "threshold").interval(method="soltane-corrected")
    Interval(low=0.3866, high=1.251)
    """
    view = view_of(model)
    own, retentions = checked_retentions(view, retention)
    wanted = "finite and at least 1: the survival function is raised to the power 1 / aversion"
    aversions = _checks.within(aversion, "aversion", wanted, lambda a: (a >= 1) & (a < np.inf))
    limits = checked_limits(limit)
    price = evaluate(
        view,
        "premium",
        partial(_premium, own=own),
        "zero",
        ceiling=limits,
        retention=retentions,
        aversion=aversions,
        limit=limits,
    )
    warn_if_below_the_data(view, own, retentions, limits)
    return with_soltane_intervals(
        price, view, premium_limits, own=own, retention=retentions, aversion=aversions, limit=limits
    )


def warn_if_below_the_data(
    view: View, own: Floats | float, retentions: Floats, limits: Floats
) -> None:
    if not (view.estimated and view.single):
        return
    tops = np.asarray(own + retentions + limits)
    if (below := (tops <= view.smallest) & (limits > 0)).any():
        warn(
            f"The layer that ends at {tops[below].max():g} lies below the smallest value, "
            f"{view.smallest:g}, so every recorded claim uses all of it. If smaller claims went "
            "unrecorded, the data say nothing there: the premium is for one recorded claim."
        )


def _premium(
    view: View, retention: float, aversion: float, limit: float, *, own: Floats | float
) -> Linear:
    low, g = own + retention, Distortion.of_power(1 / aversion)
    return integrate(view, Integral(low, low + limit, centre=low, g=g))


def stop_loss(model: Model, retention: Retention) -> Estimate:
    r"""The stop-loss premium, :math:`E(X - R)_+`: `premium` with no aversion and no limit.

    Examples
    --------
    >>> evt.risk.stop_loss([1, 2, 3, 10], [0, 2]).value
    array([4.  , 2.25])
    """
    return premium(model, retention)


def mean_excess(model: Model, retention: Retention) -> Estimate:
    r"""The mean excess, :math:`E(X - R \mid X > R)`.

    To choose a threshold by it, see `evtlib.diagnostics.mean_excess`.

    Examples
    --------
    >>> evt.risk.mean_excess([1, 2, 3, 10], 2).value
    4.5
    """
    view = view_of(model)
    own, retentions = checked_retentions(view, retention)
    return evaluate(
        view, "mean excess", partial(_mean_excess, own=own), "zero", retention=retentions
    )


def _mean_excess(view: View, retention: float, *, own: Floats | float) -> Linear:
    low = np.asarray(own + retention)
    return integrate(view, Integral(low, centre=low)) / given_above(view, low)
