"""Tests that the largest values follow a Pareto distribution."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, quiet
from evtlib._data import SampleLike, require
from evtlib._errors import InputError
from evtlib.diagnostics._tests import ks_distance
from evtlib.index import hill
from evtlib.index._path import estimate_at

if TYPE_CHECKING:
    import pandas as pd


@quiet
def heavy_tail_tests(
    sample: SampleLike, k: ArrayLike, *, replicates: int = 0, rng: _checks.Seed = None
) -> "pd.DataFrame":
    r"""The Kolmogorov-Smirnov and Berk-Jones statistics of a Pareto tail, at each k.

    Let :math:`Y_i` be the i-th largest value, and :math:`H_k` Hill's estimate. Both statistics
    compare G, the empirical distribution of the k ratios :math:`Y_i / Y_{k+1}`, with
    :math:`F(r) = 1 - r^{-1/H_k}` (Koning and Peng, 2008). The first is
    :math:`\sqrt k \sup |G - F|`, and for large k it rejects at 5% above about 1.08. The second is
    :math:`2k \sup K(G, F)`, with K the Kullback-Leibler divergence between two Bernoulli
    distributions, and is more sensitive at the two ends. It is taken on both sides of each ratio
    above 1.

    Passing does not show that a tail is heavy: the largest values of many light tails pass too.

    Parameters
    ----------
    sample : Sample or array_like
        One complete sample. To test the recorded values of a censored one, pass ``sample.values``.
    k : int or array_like
        The numbers of largest values to test, from 1 to n - 1.
    replicates : int, default 0
        With more than 0, add p-values from this many simulated Pareto tails. The null distribution
        of each statistic depends on k alone, so they are exact up to simulation error.
    rng : int or Generator, optional
        The seed of the simulation, or a NumPy generator. By default each call differs.

    Returns
    -------
    DataFrame
        ``k``, ``threshold``, ``ks`` and ``berk_jones``, and on request ``ks_pvalue`` and
        ``berk_jones_pvalue``.

    Raises
    ------
    InputError
        If the sample is censored, truncated or a batch, if a threshold is not positive, or if the k
        largest values all equal it.

    See Also
    --------
    total_time_test : A Kolmogorov-Smirnov test that allows for censoring.
    tail_shape_test : A likelihood-ratio test against the generalised Pareto tail.

    References
    ----------
    Koning, A. J. and Peng, L. (2008). Goodness-of-fit tests for a heavy tailed distribution.
    *Journal of Statistical Planning and Inference*, 138(12), 3960-3981. As cited in Ameraoui
    (2017).

    Examples
    --------
    >>> evt.diagnostics.heavy_tail_tests(evt.datasets.load("danish")["loss"], [100]).round(2)
         k  threshold    ks  berk_jones
    0  100       10.5  0.71        2.93
    """
    import pandas as pd

    remedy = (
        "To test the recorded values, whose tail is heavy if both they and their censoring times "
        "or truncation bounds are, pass sample.values."
    )
    sample = require(sample, "heavy_tail_tests", "complete", batch=False, remedy=remedy)
    stream = _checks.generator(rng)
    counts = _checks.ranks(k, sample.n).ravel()
    total = _checks.count(replicates, "replicates", least=0)
    # This also refuses a threshold of zero or less.
    if (flat := estimate_at(hill(sample), counts).value == 0).any():
        raise InputError(
            f"The {counts[flat].max() + 1} largest values are all equal. Use a larger k."
        )
    thresholds = sample.values[-counts - 1]
    found = [
        _statistics(np.log(sample.values[-j:] / t)) for j, t in zip(counts, thresholds, strict=True)
    ]
    table = pd.DataFrame({"k": counts, "threshold": thresholds})
    table[["ks", "berk_jones"]] = np.reshape(found, (-1, 2))
    if total:
        simulated = (_statistics(_sorted_exponentials(stream, total, int(j))) for j in counts)
        above = [
            (null >= ours[:, None]).sum(-1) for null, ours in zip(simulated, found, strict=True)
        ]
        pvalues = (1 + np.reshape(above, (-1, 2))) / (1 + total)
        table[["ks_pvalue", "berk_jones_pvalue"]] = pvalues
    return table


def _sorted_exponentials(stream: np.random.Generator, rows: int, k: int) -> Floats:
    return (stream.standard_exponential((rows, k)) / np.arange(k, 0, -1)).cumsum(-1)  # by Rényi


def _statistics(log_excesses: Floats) -> Floats:
    """The Kolmogorov-Smirnov and Berk-Jones statistics of ascending log-excesses."""
    k = log_excesses.shape[-1]
    scaled = log_excesses / log_excesses.mean(-1, keepdims=True)
    below, above = -np.expm1(-scaled), np.exp(-scaled)
    sides = (np.arange(k) / k, np.arange(1, k + 1) / k)
    divergence = np.maximum(
        *(special.rel_entr(g, below) + special.rel_entr(1 - g, above) for g in sides)
    )
    largest = np.where(scaled == 0, 0, divergence).max(-1)
    return np.array([np.sqrt(k) * ks_distance(below), 2 * k * largest])
