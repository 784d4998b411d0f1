"""Tests that the largest values follow Pareto's law."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, quiet
from evtlib._errors import InputError
from evtlib._sample import SampleLike, single
from evtlib.diagnostics._tests import ks_distance
from evtlib.index import hill

if TYPE_CHECKING:
    import pandas as pd


@quiet
def heavy_tail_tests(
    sample: SampleLike, k: ArrayLike, *, replicates: int = 0, rng: _checks.Seed = None
) -> "pd.DataFrame":
    r"""The Kolmogorov-Smirnov and Berk-Jones statistics of a Pareto tail, at each k.

    Both compare G, the empirical law of the k ratios :math:`Y_i / Y_{k+1}`, with
    :math:`F(r) = 1 - r^{-1/H_k}` (Koning and Peng, 2008). The first is
    :math:`\sqrt k \sup |G - F|`, and for large k it rejects at 5% above about 1.08. The second is
    :math:`2k \sup K(G, F)`, with K the Kullback-Leibler divergence between two Bernoulli laws,
    and is more sensitive at the two ends. It is taken on both sides of each ratio above 1.

    Passing does not show that a tail is heavy: the largest values of many light tails pass too.

    Parameters
    ----------
    sample : Sample or array_like
        Complete data. To test the recorded values of a censored sample, pass ``sample.values``.
    k : array_like
        The numbers of largest values to test.
    replicates : int
        With more than 0, add p-values from so many simulated Pareto tails. The law of each
        statistic depends on k alone, so they are exact up to simulation error.
    rng : int or Generator, optional
        The seed for that.

    Returns
    -------
    DataFrame
        ``k``, ``threshold``, ``ks`` and ``berk_jones``, and on request ``ks_pvalue`` and
        ``berk_jones_pvalue``.

    Examples
    --------
    >>> evt.diagnostics.heavy_tail_tests(evt.datasets.load("danish")["loss"], [100]).round(2)
         k  threshold    ks  berk_jones
    0  100       10.5  0.71        2.93
    """
    import pandas as pd

    sample, stream = single(sample, "heavy_tail_tests"), _checks.generator(rng)
    if sample.scheme != "complete":
        raise InputError(
            f"heavy_tail_tests has no theory for {sample.scheme} data. To test the recorded "
            "values, whose tail is heavy if both they and their censoring times or truncation "
            "bounds are, pass sample.values."
        )
    ks, total = _checks.ranks(k, sample.n).ravel(), _checks.count(replicates, "replicates", least=0)
    if (flat := hill(sample)._at(ks).value == 0).any():  # this refuses a threshold of zero or less
        raise InputError(f"The {ks[flat].max() + 1} largest values are all equal. Use a larger k.")
    thresholds = sample.values[-ks - 1]
    found = [
        _statistics(np.log(sample.values[-j:] / t)) for j, t in zip(ks, thresholds, strict=True)
    ]
    table = pd.DataFrame({"k": ks, "threshold": thresholds})
    table[["ks", "berk_jones"]] = np.reshape(found, (-1, 2))
    if total:
        simulated = (_statistics(_sorted_exponentials(stream, total, int(j))) for j in ks)
        above = [
            (null >= ours[:, None]).sum(-1) for null, ours in zip(simulated, found, strict=True)
        ]
        pvalues = (1 + np.reshape(above, (-1, 2))) / (1 + total)
        table[["ks_pvalue", "berk_jones_pvalue"]] = pvalues
    return table


def _sorted_exponentials(stream: np.random.Generator, rows: int, k: int) -> Floats:
    return (stream.standard_exponential((rows, k)) / np.arange(k, 0, -1)).cumsum(-1)  # by Rényi


def _statistics(log_excesses: Floats) -> Floats:
    """Of ascending log-excesses."""
    k = log_excesses.shape[-1]
    scaled = log_excesses / log_excesses.mean(-1, keepdims=True)
    below, above = -np.expm1(-scaled), np.exp(-scaled)
    sides = (np.arange(k) / k, np.arange(1, k + 1) / k)
    divergence = np.maximum(
        *(special.rel_entr(g, below) + special.rel_entr(1 - g, above) for g in sides)
    )
    largest = np.where(scaled == 0, 0, divergence).max(-1)
    return np.array([np.sqrt(k) * ks_distance(below), 2 * k * largest])
