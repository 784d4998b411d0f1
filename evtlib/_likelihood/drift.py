"""What the k largest values say about an index that is still drifting towards its limit.

Where the survival function is S, the hazard of the log-values is taken to be
alpha (1 - beta S ** -rho). That is exact for Burr's laws, with beta = 1, and nearly so for
Fréchet's, with beta = 1/2 and rho = -1. Pareto's has beta = 0. Under Jeffreys' prior alpha
integrates out, which leaves a small grid of (rho, beta).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from evtlib._arrays import Booleans, Floats

_RATES = 2 ** np.arange(-1.5, 2.1, 0.5)[:, None]  # -rho
_SIZES = np.arange(-1, 2.01, 0.25)  # beta
_BINS = 12


def _bell(size: float, size_sd: float, rate: float, log_rate_sd: float) -> Floats:
    squares = ((_SIZES - size) / size_sd) ** 2 + (np.log(_RATES / rate) / log_rate_sd) ** 2
    return np.asarray(special.softmax(-squares / 2))


# A usual drift, none at all, and a wide remainder that lets the data overrule both.
_PRIOR = (
    0.75 * _bell(0.75, 0.25, 1.1, 0.3)
    + 0.2 * (_SIZES == 0) / len(_RATES)
    + 0.05 * _bell(0.5, 1, 1, 1)
)


class Drift(NamedTuple):
    """A posterior. For each replicate, its last two axes run over (rho, beta)."""

    weights: Floats
    log_gamma: Floats  # its mean at each point of the grid
    variance: Floats  # of log gamma, the same at each point
    at_threshold: Floats  # beta S ** -rho there

    def felt(self, nearness: Floats) -> tuple[Floats, Floats]:
        """The shape and rate of a Gamma law for the tail index that some measure feels.

        A measure averages the local index over the tail. ``nearness`` is the share that it feels of
        a drift with rho = -1: 1 at the threshold, and 0 infinitely far out.
        """
        near = nearness[..., None, None]
        share = near / (near + _RATES * (1 - near))
        logs = np.where(self.weights > 0, self.log_gamma - np.log1p(-self.at_threshold * share), 0)
        mean = (self.weights * logs).sum((-2, -1), keepdims=True)
        shape = 1 / ((self.weights * (logs - mean) ** 2).sum((-2, -1)) + self.variance) + 0.5
        return shape, np.exp(mean[..., 0, 0] + special.digamma(shape))


def drift(events: Floats, exposure: Floats, survival: Floats, counted: Booleans) -> Drift:
    """From the events, the exposure and the curve's height at each rank, from the largest down."""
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
    weights = special.softmax(np.where(at_threshold < 0.98, log_posterior, -np.inf), axis=(-2, -1))
    variance = special.polygamma(1, count[..., 0, 0])
    return Drift(weights, np.log(total) - special.digamma(count), variance, at_threshold)
