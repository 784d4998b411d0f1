"""A study as numbered chunks, any of which can be computed alone and anywhere."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from evtlib._errors import InputError
from evtlib._sample import Sample
from evtlib.simulate import _identity
from evtlib.simulate._design import Design
from evtlib.simulate._tally import Result, Tally, tally

Estimator: TypeAlias = Callable[[Sample], Result]
Tallies: TypeAlias = tuple[Tally, ...]
"""One for each estimator."""


@dataclass(frozen=True)
class Plan:
    """All that the table of a study depends on."""

    design: Design
    estimators: dict[str, Estimator]
    truths: dict[str, float]
    confidence_level: float
    n: int
    replicates: int
    rows: int
    """The replicates in each chunk but the last."""
    entropy: tuple[int, ...]

    @property
    def chunks(self) -> int:
        return -(-self.replicates // self.rows)

    def replicates_in(self, chunks: int) -> int:
        """In so many chunks from the first."""
        return min(chunks * self.rows, self.replicates)

    def compute(self, chunk: int, *, alone: bool) -> Tallies:
        """With ``alone``, the chunk must not depend on those before it."""
        stream = np.random.SeedSequence(self.entropy, spawn_key=(chunk,))
        rows = self.replicates_in(chunk + 1) - self.replicates_in(chunk)
        batch, tallies = self.design.draw(self.n, replicates=rows, rng=stream), []
        for name, estimator in self.estimators.items():
            before = _identity.random_states(estimator) if alone else {}
            result = estimator(batch)
            if any(repr(generator.state) != state for generator, state in before.items()):
                raise InputError(
                    f"{name} draws from a generator that all chunks share, so workers or a "
                    "checkpoint would change its results. Give it a seed from its batch, like "
                    "rng=np.random.default_rng(batch.values[:, -1].view('u8'))."
                )
            tallies.append(tally(name, result, batch, self.truths[name], self.confidence_level))
            del result  # or it would be held while the next is computed
        return tuple(tallies)


@dataclass(frozen=True)
class Totals:
    """The sums over the first chunks. Frozen, so that an interrupt never leaves half a chunk."""

    chunks: int = 0
    tallies: Tallies = ()

    def plus(self, tallies: Tallies, plan: Plan) -> "Totals":
        """With the next chunk. Rounding depends on the order, so chunks are added in theirs."""
        if self.chunks:
            tallies = tuple(map(Tally.plus, self.tallies, tallies, plan.estimators))
        return Totals(self.chunks + 1, tallies)
