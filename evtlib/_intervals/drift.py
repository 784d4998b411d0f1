"""What the k largest values say about second-order bias.

The *drift* is that of the local tail index, which at the threshold may not yet have settled.

Where the survival function is S, the hazard of the log-values is taken to be
alpha (1 - beta S ** -rho). That is exact for Burr's distributions, with beta = 1, and nearly so for
Fréchet's, with beta = 1/2 and rho = -1. Pareto's has beta = 0. Under Jeffreys' prior alpha
integrates out, which leaves a small grid of (rho, beta). Chapter 16 derives this, and tests the
prior by simulation.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from evtlib._arrays import Booleans, Floats, append, quiet
from evtlib._data import risk_table
from evtlib._data.derived import largest
from evtlib._data.risk_table import time_before_entry
from evtlib._fitted import ParetoTail

_RATES = 2 ** np.arange(-1.5, 2.1, 0.5)[:, None]  # -rho
_SIZES = np.arange(-1, 2.01, 0.25)  # beta
_BINS = 12


def _normal_prior(size: float, size_sd: float, rate: float, log_rate_sd: float) -> Floats:
    squares = ((_SIZES - size) / size_sd) ** 2 + (np.log(_RATES / rate) / log_rate_sd) ** 2
    return np.asarray(special.softmax(-squares / 2))


# A usual drift, none at all, and a wide remainder that lets the data overrule both.
_PRIOR = (
    0.75 * _normal_prior(0.75, 0.25, 1.1, 0.3)
    + 0.2 * (_SIZES == 0) / len(_RATES)
    + 0.05 * _normal_prior(0.5, 1, 1, 1)
)


class DriftPosterior(NamedTuple):
    """For each replicate, its last two axes run over (rho, beta)."""

    weights: Floats
    log_gamma: Floats  # its mean at each point of the grid
    variance: Floats  # of log gamma, the same at each point
    at_threshold: Floats  # beta S ** -rho there

    def effective_index(self, sensitivity: Floats) -> tuple[Floats, Floats]:
        """The shape and rate of a Gamma distribution for the tail index that a measure depends on.

        A measure averages the local tail index over the tail. ``sensitivity`` is the share of a
        drift with rho = -1 that reaches it: 1 at the threshold, and 0 infinitely far out.
        """
        near = sensitivity[..., None, None]
        share = near / (near + _RATES * (1 - near))
        logs = np.where(self.weights > 0, self.log_gamma - np.log1p(-self.at_threshold * share), 0)
        mean = (self.weights * logs).sum((-2, -1), keepdims=True)
        # Match the mean and variance of the logarithm. That variance is near 1 / (shape - 1/2).
        shape = 1 / ((self.weights * (logs - mean) ** 2).sum((-2, -1)) + self.variance) + 0.5
        return shape, np.exp(mean[..., 0, 0] + special.digamma(shape))


@quiet
def drift_posterior(tail: ParetoTail) -> DriftPosterior:
    """The posterior of the drift among the values above the threshold."""
    k = np.broadcast_to(tail.k, tail.gamma.shape)[..., None]
    table = risk_table(tail.sample, top=(depth := max(int(k.max()), 1)))
    logs = np.log(np.maximum(table.values[..., ::-1] / tail.threshold[..., None], 1))
    survival = tail.heights[..., -2 : -depth - 2 : -1]
    events, at_risk = table.events[..., ::-1].astype(float), np.arange(1.0, depth + 1)
    if table.downwards:  # under truncation each value counts for its mass
        at_risk = survival * np.asarray(tail.events / tail.probability)[..., None]
        events = np.diff(at_risk, prepend=0)
    exposure = at_risk * -np.diff(append(logs, 0))
    if tail.sample.entry is not None:  # less the part of each spacing that lies before an entry
        lower_ends = tail.threshold[..., None] * np.exp(append(logs[..., 1:], 0))
        exposure -= np.diff(time_before_entry(largest(tail.sample, depth), lower_ends), prepend=0)
    return _on_grid(events, exposure, survival, np.arange(depth) < k)


def _on_grid(
    events: Floats, exposure: Floats, survival: Floats, counted: Booleans
) -> DriftPosterior:
    """From the events, the exposure and the survival estimate at each rank, from the top down."""
    rows, k = events.shape[:-1], counted.sum(-1, keepdims=True)
    # Bins of ranks, narrower towards the top, make the cost independent of k.
    bins = np.minimum(
        _BINS * (np.arange(events.shape[-1]) / np.maximum(k, 1)) ** (2 / 3), _BINS - 1
    )
    cells = bins.astype(np.intp) + _BINS * np.arange(k.size).reshape(k.shape)

    def binned(terms: Floats | float) -> Floats:
        sums = np.bincount(cells.ravel(), np.where(counted, terms, 0).ravel(), _BINS * k.size)
        return sums.reshape(*rows, 1, 1, _BINS).astype(float)

    heights = binned(survival) / np.maximum(binned(1.0), 1)
    factors = 1 - _SIZES[:, None] * heights ** _RATES[..., None]
    at_threshold = _SIZES * (survival * counted).max(-1)[..., None, None] ** _RATES
    seen, total = binned(events), (factors * binned(exposure)).sum(-1)
    count = seen.sum(-1)
    log_posterior = (np.log(factors) * seen).sum(-1) - count * np.log(total) + np.log(_PRIOR)
    # Where beta S ** -rho nears 1, the hazard at the threshold would vanish.
    weights = special.softmax(np.where(at_threshold < 0.98, log_posterior, -np.inf), axis=(-2, -1))
    variance = special.polygamma(1, count[..., 0, 0])
    return DriftPosterior(weights, np.log(total) - special.digamma(count), variance, at_threshold)
