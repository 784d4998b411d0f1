"""A bootstrap confidence interval for the mean of simulated estimates."""

import numpy as np
from scipy import special, stats

from evtlib import _checks
from evtlib._arrays import ArrayLike, plain, quiet
from evtlib._errors import InputError
from evtlib._inference import Estimate, Interval, with_intervals
from evtlib._inference.bootstrap import chunks
from evtlib._inference.estimate import normal_limits


@quiet
def bootstrap_mean(
    estimates: ArrayLike, *, resamples: int = 10_000, rng: _checks.Seed = None
) -> Estimate:
    """The mean of an estimator, from its values in m simulated samples, by the bootstrap.

    This is Algorithm 1 of Ameraoui (2017, chapter IV). It resamples the estimates with replacement
    and averages each resample. The confidence interval is for the estimator's *mean*, so it can
    show a bias. It shrinks to nothing as m grows, and does not give the error of one estimate.

    Parameters
    ----------
    estimates : array_like
        The m estimates, along the last axis. Any other axes share the same resampled positions.
    resamples : int, default 10000
        The number of resamples, at least 2.
    rng : int or Generator, optional
        The seed. By default every call draws other resamples.

    Returns
    -------
    Estimate
        The mean and the standard deviation of the resampled means. The default confidence interval,
        ``"student"``, has m - 1 degrees of freedom. The thesis writes n - 1, and has n = m.

    Raises
    ------
    InputError
        If an estimate is not finite, or if there are fewer than two estimates or two resamples.

    See Also
    --------
    study : The bias of an estimator, with its Monte Carlo standard error.

    References
    ----------
    Ameraoui, A. (2017). *Étude d'un modèle des valeurs extrêmes en présence de censure aléatoire à
    droite*. Doctoral thesis, Université des Sciences et de la Technologie Houari Boumediene.

    Examples
    --------
    >>> mean = evt.simulate.bootstrap_mean(np.arange(101), rng=1)
    >>> round(mean.value), round(mean.se)
    (50, 3)
    """
    values = _checks.within(estimates, "estimates", "finite", np.isfinite)
    if values.ndim == 0 or (m := values.shape[-1]) < 2:
        raise InputError("estimates must hold at least two values, one for each simulated sample.")
    resamples, stream = _checks.count(resamples, "resamples", least=2), _checks.generator(rng)
    rows, parts = values.reshape(-1, m), []
    for shape in chunks(resamples, m):
        picks = stream.integers(m, size=shape)
        parts.append([row[picks].mean(-1) for row in rows])
    means = np.concatenate(parts, axis=-1).reshape(*values.shape[:-1], resamples)
    centre, se = plain(means.mean(-1)), plain(means.std(-1, ddof=1))

    def student(z: float) -> Interval:
        return normal_limits(centre, se, stats.t.ppf(special.ndtr(z), m - 1))

    return with_intervals(centre, se, {"student": student})
