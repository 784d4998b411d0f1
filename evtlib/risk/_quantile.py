"""Value at risk."""

from evtlib import _checks
from evtlib._arrays import ArrayLike, quiet
from evtlib._inference import Estimate
from evtlib.risk._evaluate import Model, as_fitted


@quiet
def value_at_risk(model: Model, level: ArrayLike) -> Estimate:
    """The value not exceeded with probability ``level``.

    In the tail of a tail fit, the standard error comes from the delta method. It allows for the
    extreme value index, the scale and the exceedance probability of the threshold, but not for bias
    or for the choice of k. The confidence intervals are those of `evtlib.risk`. For the ``"gpd"``
    model the log scale starts one tail scale below the threshold. That model also has
    ``method="profile"``, which holds the exceedance probability of the threshold fixed.

    For a sample or a product-limit estimate, the default confidence interval, ``"band"``, holds the
    values at which the pointwise log-log confidence interval of the survival function contains
    ``1 - level``. The only other method is ``"normal"``. In the body of a tail
    fit, every method but ``"normal"`` gives the band's interval. It is unbounded where the data run
    out, unless a fitted tail takes over.

    On a generalised extreme value (GEV) fit it describes the maximum of a block, not a single
    value. Its confidence intervals are those of `~evtlib.ParametricFit.return_level`:
    ``"profile"``, for a maximum likelihood fit, ``"normal"`` and ``"bootstrap"``.

    Parameters
    ----------
    model : TailFit, ParametricFit, SurvivalCurve, Sample, array_like or SciPy distribution
        The distribution of the values, estimated or known, as described in `evtlib.risk`.
    level : float or array_like
        The probability of not exceeding the result, strictly between 0 and 1, such as 0.999.

    Returns
    -------
    Estimate
        The quantile, with the shape of ``level``, after the replicates of a batch. Its default
        confidence interval is ``"drift"`` on a Pareto tail fit, ``"band"`` on a sample or a
        product-limit estimate, the first of those above on a GEV fit, and ``"log"`` on any other
        fit.

    Raises
    ------
    InputError
        If a level is out of range, if the model is a bare `~evtlib.fit_gpd` result, or if censoring
        stops a Kaplan-Meier estimate short of what the measure needs.

    Warns
    -----
    TailWarning
        If a value is too large for floating point. It is then ``inf``.

    See Also
    --------
    tvar : The mean of the values at risk at all higher levels.

    Examples
    --------
    >>> tail = evt.fit_tail(evt.datasets.load("danish")["loss"], threshold=10)
    >>> evt.risk.value_at_risk(tail, 0.999)
    113.2 (se 27.13; 95% confidence interval 73.14 to 190.3)
    """
    levels = _checks.probabilities(level, "level")
    return as_fitted(model, "A value at risk").estimate_quantile(levels, 1 - levels)
