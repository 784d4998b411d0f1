"""The priors on alpha whose posterior is known exactly."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from evtlib import _checks
from evtlib._arrays import Floats
from evtlib._display import brief
from evtlib._errors import InputError
from evtlib._likelihood.conjugate import Conjugate


@dataclass(frozen=True)
class Gamma:
    r"""The conjugate prior, proportional to :math:`\alpha^{a-1} e^{-b\alpha}`.

    It is worth a observed excesses whose logarithms sum to b, and its mean is a/b. Zeros give an
    improper prior: ``Gamma(0, 0)`` is Jeffreys', and ``Gamma(1, 0)`` is Laplace's flat one.

    Parameters
    ----------
    shape, rate : float
        a and b, neither of them negative.
    """

    shape: float
    rate: float

    def __post_init__(self) -> None:
        if min(_checks.scalar(self.shape, "shape"), _checks.scalar(self.rate, "rate")) < 0:
            raise InputError(f"{self} has a negative parameter. For a mean m, use rate=shape / m.")


Prior: TypeAlias = Literal["jeffreys", "mdi"] | Gamma


class Exact(NamedTuple):
    name: str
    shape: float
    rate: float
    damping: float

    def log_density(self, alpha: Floats) -> Floats:
        return (self.shape - 1) * np.log(alpha) - self.rate * alpha - self.damping / alpha

    def updated(self, events: Floats, exposure: Floats) -> Conjugate:
        """The posterior, with NaN for its parameters where it is improper."""
        shape, rate = self.shape + events, self.rate + exposure
        improper = np.where((shape > 0) & (rate > 0), 0, np.nan)
        return Conjugate(np.asarray(shape + improper), np.asarray(rate + improper), self.damping)


_NAMED = {"jeffreys": Exact("Jeffreys", 0, 0, 0), "mdi": Exact("MDI", 2, 0, 1)}


def exact(prior: object) -> Exact:
    if isinstance(prior, Gamma):
        return Exact(f"Gamma({prior.shape:g}, {prior.rate:g})", prior.shape, prior.rate, 0)
    if not isinstance(prior, str) or prior not in _NAMED:
        raise InputError(
            f"Unknown prior {brief(prior)}. Choose from: jeffreys, mdi, bayes.Gamma(shape, rate). "
            "For any other, see bayes.metropolis."
        )
    return _NAMED[prior]
