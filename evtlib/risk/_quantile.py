"""Value at risk."""

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, plain, quiet
from evtlib._empirical import SurvivalCurve
from evtlib._fit import ParametricFit, TailFit
from evtlib._fit.overflow import warn_of_overflow
from evtlib._results import Estimate
from evtlib.risk._evaluate import Model, resolve
from evtlib.risk._law_views import known_law


@quiet
def value_at_risk(model: Model, level: ArrayLike) -> Estimate:
    """The value not exceeded with probability ``level``.

    In the tail of a fit, the standard error comes from the delta method. It allows for the index,
    the scale and the chance of passing the threshold, but not for bias or for the choice of k.
    The intervals are those of this module. For the ``"gpd"`` model the log scale starts one tail
    scale below the threshold. That model also has ``method="profile"``, which holds the chance of
    passing the threshold fixed.

    In the body, and for a sample, the interval holds the values at which the log-log band of the
    product-limit curve contains ``1 - level``. It is unbounded where the data run out, unless a
    fitted tail takes over.

    On a GEV fit it describes the maximum of a block, not a single value, and its interval is that
    of `~evtlib.ParametricFit.return_level`. A bare `~evtlib.fit_gpd` result is refused.

    A value too large for floating point is ``inf``, with a `~evtlib.TailWarning`.

    Parameters
    ----------
    level : float or array_like
        The probability of not exceeding the result, such as 0.999.

    Examples
    --------
    >>> tail = evt.fit_tail(evt.datasets.load("danish")["loss"], threshold=10)
    >>> evt.risk.value_at_risk(tail, 0.999)
    113.2 (se 27.13; 95% confidence interval 73.14 to 190.3)
    """
    levels, model = _checks.probabilities(level, "level"), resolve(model, "A value at risk")
    if isinstance(model, ParametricFit):
        return model._quantile_estimate(1 - levels, levels)
    if isinstance(model, TailFit):
        return model._quantile_estimate(1 - levels)
    if isinstance(model, SurvivalCurve):
        model.quantile(levels)  # refuses a level that the curve does not reach
        return model._quantile_estimate(levels)
    values = known_law(model).quantile(levels)
    warn_of_overflow(values)
    return Estimate(plain(values), plain(np.zeros_like(levels)))
