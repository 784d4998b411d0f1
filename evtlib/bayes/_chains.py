"""Markov chains, and the checks on them."""

from dataclasses import dataclass

import numpy as np

from evtlib import _checks
from evtlib._arrays import Floats, quiet
from evtlib._display import Shown, number, summary
from evtlib._errors import InputError
from evtlib._inference import Interval


@dataclass(frozen=True, repr=False, eq=False)
class Chains(Shown):
    r"""Draws of :math:`\alpha` from `metropolis`, or from a sampler of your own.

    Attributes
    ----------
    draws : ndarray
        The one argument, of shape (chain, draw) as ArviZ reads them, and without the warm-up. Each
        chain needs at least 4 draws.

    Raises
    ------
    InputError
        If ``draws`` does not have that shape.

    See Also
    --------
    metropolis : Draw the chains.

    Examples
    --------
    >>> chains = evt.bayes.Chains([[1, 1, 2, 2, 4], [3, 2, 1, 2, 2]])
    >>> chains.mean, chains.acceptance_rate
    (2.0, array([0.5 , 0.75]))
    """

    draws: Floats

    def __post_init__(self) -> None:
        draws = _checks.reals(self.draws, "draws")
        if draws.ndim != 2 or draws.shape[1] < 4:
            raise InputError(
                f"draws must have a row of at least 4 for each chain, not the shape {draws.shape}."
            )
        object.__setattr__(self, "draws", draws)

    @property
    def acceptance_rate(self) -> Floats:
        """The share of its steps on which each chain moved."""
        return np.asarray((np.diff(self.draws) != 0).mean(-1))

    @property
    def mean(self) -> float:
        """The estimate of the posterior mean."""
        return float(self.draws.mean())

    @property
    def mean_se(self) -> float:
        """The Monte Carlo standard error of `mean`."""
        return float(self.draws.std(ddof=1) / np.sqrt(self.ess))

    def interval(self, confidence_level: float = 0.95) -> Interval:
        r"""The equal-tailed credible interval, from the quantiles of all the draws.

        Parameters
        ----------
        confidence_level : float, default 0.95
            The posterior probability that the interval holds, between 0 and 1.

        Returns
        -------
        Interval
            The lower and upper credible limits of :math:`\alpha`.
        """
        outside = (1 - _checks.confidence(confidence_level)) / 2
        return Interval(*np.quantile(self.draws, [outside, 1 - outside]).tolist())

    @quiet
    def autocorrelation(self, lags: int = 50) -> Floats:
        """The sample autocorrelation function of each chain.

        Parameters
        ----------
        lags : int, default 50
            The greatest lag. It is held to one less than the length of a chain.

        Returns
        -------
        ndarray
            A row for each chain, and a column for each lag from 0. The row of a chain that never
            moved is NaN.
        """
        covariances = _autocovariance(self.draws)[:, : _checks.count(lags, "lags") + 1]
        return covariances / covariances[:, :1]

    @property
    @quiet
    def rhat(self) -> float:
        """Split R-hat: the spread of all the draws against that within half a chain.

        It falls to 1 as the chains come to agree (Gelman et al., 2013).

        References
        ----------
        Gelman, A., Carlin, J. B., Stern, H. S., Dunson, D. B., Vehtari, A. and Rubin, D. B. (2013).
        *Bayesian Data Analysis*, third edition. Chapman and Hall/CRC.
        """
        _, within, total = self._halves()
        return float(np.sqrt(total / within))

    @property
    @quiet
    def ess(self) -> float:
        """The effective sample size: how many independent draws would give as precise a mean.

        Correlations are summed by Geyer's (1992) initial monotone sequence, over split chains.

        References
        ----------
        Geyer, C. J. (1992). Practical Markov chain Monte Carlo. *Statistical Science*, 7(4),
        473-483.
        """
        halves, within, total = self._halves()
        # ESS = N / tau, with tau = 1 + 2 (rho_1 + rho_2 + ...) = 2 (P_0 + P_1 + ...) - 1 and
        # P_j = rho_2j + rho_(2j+1). The true P_j are positive and falling, so these are made so.
        correlations = 1 - (within - _autocovariance(halves).mean(0)) / total
        pairs = correlations[:-1:2] + correlations[1::2]
        tau = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
        # Negative correlations could bring tau to zero, so the ESS is capped at N log10(N).
        return float(halves.size / np.maximum(tau, 1 / np.log10(halves.size)))

    def _halves(self) -> tuple[Floats, np.float64, np.float64]:
        """The half-chains, their mean variance W, and W (n - 1) / n + the variance of the means."""
        n = self.draws.shape[1] // 2
        halves = np.vstack([self.draws[:, :n], self.draws[:, -n:]])
        within = halves.var(-1, ddof=1).mean()
        return halves, within, within * (n - 1) / n + halves.mean(-1).var(ddof=1)

    def __repr__(self) -> str:
        low, high = map(number, self.interval())
        rows = {
            "mean": f"{number(self.mean)} (Monte Carlo se {number(self.mean_se)})",
            "95% credible interval": f"{low} to {high}",
            "acceptance rate": f"{self.acceptance_rate.mean():.2f}",
            "effective size": f"{self.ess:,.0f}",
            "split R-hat": f"{self.rhat:.3f}",
        }
        return summary("{} chains of {:,} draws of alpha".format(*self.draws.shape), rows)


def _autocovariance(chains: Floats) -> Floats:
    n = chains.shape[-1]
    spectrum = np.fft.rfft(chains - chains.mean(-1, keepdims=True), 2 * n)
    return np.asarray(np.fft.irfft(np.abs(spectrum) ** 2)[:, :n] / n)
