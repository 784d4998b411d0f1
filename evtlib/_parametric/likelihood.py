"""The likelihood of a sample, however it was observed.

An observation says two things: that the value lies in some set, and that it would have been
recorded only inside some window. So

    log L = sum of log P(set) - log P(window),

with the density in place of P(set) for an exact value. Every fit maximises this. The searches for
the GPD and the GEV distribution take short cuts, and are tested against it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from evtlib._arrays import Booleans, Floats, Integers, dot
from evtlib._data import Sample, require

Kind: TypeAlias = Literal["density", "above", "below"]


class LogProbabilities(Protocol):
    """All that the likelihood needs of a family. The parameters broadcast with the values."""

    def logpdf(self, y: Floats, /, *theta: Any, **_: Any) -> Floats: ...

    def logsf(self, y: Floats, /, *theta: Any, **_: Any) -> Floats: ...


class Terms(NamedTuple):
    """Weighted logarithms of the density at y, or of the probability above or below y."""

    kind: Kind
    y: Floats  # with a row for each replicate, or one row for them all
    weight: Floats
    positions: Integers | None = None  # in the sample, if they are not all of it

    def parameter(self, value: Floats | float) -> Floats | float:
        """The entries that belong to these terms, if a parameter has one for each observation."""
        if self.positions is None or np.shape(value)[-1:] in {(), (1,)}:
            return value
        return np.take_along_axis(np.atleast_2d(value), self.positions, -1)

    def total(self, values: Floats) -> Floats:
        return dot(self.weight, values if self.weight.all() else np.where(self.weight, values, 0))

    def of(self, replicates: Integers) -> Self:
        if len(self.y) == 1:
            return self
        positions = None if self.positions is None else self.positions[replicates]
        return type(self)(self.kind, self.y[replicates], self.weight[replicates], positions)


def _terms(sample: Sample, entry: float | None) -> Iterator[Terms]:
    """The one statement of what each scheme contributes."""
    require(sample, "The likelihood", "complete", "censored", "truncated", "left-truncated")
    values, observed = np.atleast_2d(sample.values), np.atleast_2d(sample.observed)
    yield _where(observed, "density", values)
    if not observed.all():
        yield _where(~observed, "above", values)
    if sample.entry is not None:
        entries = np.atleast_2d(sample.entry if entry is None else np.maximum(sample.entry, entry))
        late = _where(entries > -np.inf, "above", np.where(entries > -np.inf, entries, values))
        yield late._replace(weight=-late.weight)
    elif entry is not None:
        yield Terms("above", np.full((1, 1), entry), np.full((1, 1), -float(sample.n)))
    if sample.truncated_at is not None:
        bounds = np.atleast_2d(sample.truncated_at)
        yield Terms("below", bounds, np.where(bounds < np.inf, -1.0, 0.0))


def _where(chosen: Booleans, kind: Kind, values: Floats) -> Terms:
    """The chosen values. A replicate with fewer than another is padded with weights of zero."""
    if chosen.all():
        return Terms(kind, values, np.ones(values.shape))
    positions = np.argsort(~chosen, kind="stable")[:, : chosen.sum(-1).max()]
    weight = np.take_along_axis(chosen, positions, -1).astype(float)
    return Terms(kind, np.take_along_axis(values, positions, -1), weight, positions)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Of one sample, or of each replicate. Use it under ``quiet``."""

    family: LogProbabilities
    terms: tuple[Terms, ...]
    size: int  # the number of observations
    entry: float | None

    @classmethod
    def of(cls, family: LogProbabilities, sample: Sample, entry: float | None = None) -> Self:
        """``entry`` is a level below which nothing was recorded."""
        return cls(family, tuple(_terms(sample, entry)), sample.n, entry)

    def __call__(self, *theta: Floats | float) -> Floats:
        """The log-likelihood, and minus infinity where the data are impossible.

        A parameter is a number, a column with an entry for each replicate or trial point, or a row
        with an entry for each observation.
        """
        total = sum(terms.total(self._log_probabilities(terms, theta)) for terms in self.terms)
        return np.where(np.isfinite(total), total, -np.inf)

    def _log_probabilities(self, terms: Terms, theta: tuple[Floats | float, ...]) -> Floats:
        own = map(terms.parameter, theta)
        if terms.kind == "density":
            return self.family.logpdf(terms.y, *own)
        log_above = self.family.logsf(terms.y, *own)
        if terms.kind == "above":
            return log_above
        # The window's probability is that above the entry, times this one given that.
        log_entry = 0 if self.entry is None else self.family.logsf(np.array([self.entry]), *theta)
        return np.log(-np.expm1(log_above - log_entry))

    def at(self, points: Floats) -> Floats:
        """The same, with the parameters in the columns of an array."""
        return self(*points.T[..., None])

    def derivatives(
        self, of_terms: Callable[..., tuple[Floats, Floats]], points: Floats
    ) -> tuple[Floats, Floats]:
        """The score and the observed information, from those of each kind of term."""
        parts = [of_terms(terms, *points.T[..., None]) for terms in self.terms]
        score, information = (sum(each[1:], each[0]) for each in zip(*parts, strict=True))
        return score, information

    def take(self, replicates: Integers) -> Self:
        """The likelihood of these replicates, which may repeat."""
        return replace(self, terms=tuple(terms.of(replicates) for terms in self.terms))
