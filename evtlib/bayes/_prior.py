"""The priors on alpha whose posterior is known exactly."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from evtlib import _checks
from evtlib._arrays import Floats, only_where
from evtlib._display import brief
from evtlib._errors import InputError
from evtlib.bayes._conjugate import Conjugate


@dataclass(frozen=True)
class Gamma:
    r"""The conjugate prior, proportional to :math:`\alpha^{a-1} e^{-b\alpha}`.

    It is worth as much as a tail with a observed values and log-excesses that sum to b. Its mean is
    a/b. Zeros give an improper prior: ``Gamma(0, 0)`` is Jeffreys', and ``Gamma(1, 0)`` is
    Laplace's flat one.

    Parameters
    ----------
    shape, rate : float
        The a and b above, neither of them negative.

    Raises
    ------
    InputError
        If either is negative.

    See Also
    --------
    posterior : The exact posterior under this prior.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> round(evt.bayes.posterior(losses, 100, prior=evt.bayes.Gamma(20, 10)).mean, 2)
    1.66
    """

    shape: float
    rate: float

    def __post_init__(self) -> None:
        if min(_checks.scalar(self.shape, "shape"), _checks.scalar(self.rate, "rate")) < 0:
            raise InputError(f"{self} has a negative parameter. For a mean m, use rate=shape / m.")


Prior: TypeAlias = Literal["jeffreys", "mdi"] | Gamma


class ConjugatePrior(NamedTuple):
    name: str
    shape: float
    rate: float
    damping: float

    def log_density(self, alpha: Floats) -> Floats:
        return (self.shape - 1) * np.log(alpha) - self.rate * alpha - self.damping / alpha

    def updated(self, events: Floats, exposure: Floats) -> Conjugate:
        """The posterior, with NaN for its parameters where it is improper."""
        shape, rate = self.shape + events, self.rate + exposure
        proper = (shape > 0) & (rate > 0)
        return Conjugate(only_where(proper, shape), only_where(proper, rate), self.damping)


_NAMED = {"jeffreys": ConjugatePrior("Jeffreys", 0, 0, 0), "mdi": ConjugatePrior("MDI", 2, 0, 1)}


def conjugate_prior(prior: object) -> ConjugatePrior:
    if isinstance(prior, Gamma):
        return ConjugatePrior(f"Gamma({prior.shape:g}, {prior.rate:g})", prior.shape, prior.rate, 0)
    if not isinstance(prior, str) or prior not in _NAMED:
        raise InputError(
            f"Unknown prior {brief(prior)}. Choose from: jeffreys, mdi, bayes.Gamma(shape, rate). "
            "For any other, see bayes.metropolis."
        )
    return _NAMED[prior]
