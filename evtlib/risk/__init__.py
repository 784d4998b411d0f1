r"""Risk measures, on complete, censored and truncated data alike.

Each takes a ``model`` of the distribution and returns an `~evtlib.Estimate`.

`~evtlib.TailFit`
    The product-limit curve up to the threshold, and the fitted tail beyond.
`~evtlib.Sample`, `~evtlib.SurvivalCurve` or bare values
    The curve alone. If censoring stops it short of what the measure needs, the call raises
    `~evtlib.InputError`. Its standard errors presume a finite variance.
`~evtlib.ParametricFit`
    The fitted law. A GEV fit describes the maximum of a block, and a bare `~evtlib.fit_gpd` result
    is refused.
A frozen SciPy distribution, continuous or discrete
    The true value, to about ten digits, with a standard error of zero. Where SciPy's survival
    function and density have both underflowed, the tail is continued as a power.

Levels, retentions and other numbers may be arrays, which broadcast. In a batch the replicates come
first. A divergent integral is ``inf``, with one `~evtlib.TailWarning` unless in a batch.

Standard errors come from the delta method, with Greenwood's variance for the curve and the fit's
own for the tail. They do not allow for bias. An estimate's ``interval`` takes these methods:

``"drift"``
    The default on a Pareto tail fit. Limits for the index come from a posterior that allows it to
    be still drifting at the threshold. They are carried through the measure, and the curve's noise
    is added. The upper limit is infinite if the measure may be. When k is a large share of n and
    the tail is exactly Pareto, it is longer than it need be.
``"posterior"``, ``"profile"``
    The same with no drift, from Jeffreys' posterior or from the likelihood ratio of the index.
``"log"``
    The default elsewhere: symmetric on the log scale of the distance from the least that the
    measure could be. Its upper limit is too low when the measure is near to diverging.
``"normal"``
    Symmetric about the value.
``"bootstrap"``
    Percentiles over 999 resamples of one sample, each with its tail fitted anew. Their seed is
    fixed.
``"soltane"``, ``"soltane-corrected"``
    For the `mean` and the `premium` of a Pareto tail fit to censored or complete data. They are
    symmetric, with the limiting variance of Soltane (2016) as printed, or as corrected. They serve
    to study her method: for an analysis, take the default. The limits are NaN where the estimate is
    infinite or the formula gives no variance, with a `~evtlib.TailWarning` unless in a batch.
"""

from evtlib import _public
from evtlib.risk._distortion import distortion
from evtlib.risk._moments import cte, mean, tail_moment, tail_skewness, tail_variance, tvar
from evtlib.risk._necir import necir_premium
from evtlib.risk._path import RiskPath, over_k
from evtlib.risk._premiums import mean_excess, premium, stop_loss
from evtlib.risk._principles import premium_principle
from evtlib.risk._quantile import value_at_risk
from evtlib.risk._reduced_bias import reduced_bias_cte

__all__ = [
    "RiskPath",
    "cte",
    "distortion",
    "mean",
    "mean_excess",
    "necir_premium",
    "over_k",
    "premium",
    "premium_principle",
    "reduced_bias_cte",
    "stop_loss",
    "tail_moment",
    "tail_skewness",
    "tail_variance",
    "tvar",
    "value_at_risk",
]

_public.publish(globals())
