"""A study as numbered chunks, any of which can be computed alone and anywhere."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from typing_extensions import TypeAliasType

from evtlib._data import Sample
from evtlib._errors import InputError
from evtlib.simulate import _identity
from evtlib.simulate._design import Design
from evtlib.simulate._error_sums import ErrorSums, EstimatorResult, sum_errors

Estimator = TypeAliasType(
    "Estimator", Callable[[Sample], EstimatorResult | Mapping[str, EstimatorResult]]
)
ChunkSums: TypeAlias = tuple[ErrorSums, ...]
"""One for each estimator, or for each of its named results."""


@dataclass(frozen=True)
class StudyPlan:
    """All that the table of a study depends on."""

    design: Design
    estimators: dict[str, Estimator]
    truth: float | dict[str, float]
    confidence_level: float
    method: str | dict[str, str] | None
    n: int
    replicates: int
    batch_size: int
    """The replicates in each chunk but the last."""
    entropy: tuple[int, ...]

    @property
    def chunks(self) -> int:
        return -(-self.replicates // self.batch_size)

    def replicates_in(self, chunks: int) -> int:
        """In so many chunks from the first."""
        return min(chunks * self.batch_size, self.replicates)

    def compute(self, chunk: int, *, alone: bool) -> ChunkSums:
        """With ``alone``, the chunk must not depend on those before it."""
        stream = np.random.SeedSequence(self.entropy, spawn_key=(chunk,))
        rows = self.replicates_in(chunk + 1) - self.replicates_in(chunk)
        batch, error_sums = self.design.draw(self.n, replicates=rows, rng=stream), []
        for name, estimator in self.estimators.items():
            before = _identity.random_states(estimator) if alone else {}
            result = estimator(batch)
            if any(repr(generator.state) != state for generator, state in before.items()):
                raise InputError(
                    f"{name} draws from a generator that all chunks share, so workers or a "
                    "checkpoint would change its results. Give it a seed from its batch, like "
                    "rng=np.random.default_rng(batch.values[:, -1].view('u8'))."
                )
            parts = result if isinstance(result, Mapping) else {name: result}
            error_sums += [self._sum_errors(key, parts[key], batch) for key in parts]
            del result, parts  # or they would be held while the next is computed
        names = [each.name for each in error_sums]
        if len(set(names)) < len(names):
            raise InputError(f"Two results share a name, among {names}. Rename one.")
        if isinstance(self.method, dict) and (unknown := self.method.keys() - set(names)):
            raise InputError(f"method names {sorted(unknown)}, but the results are {names}.")
        return tuple(error_sums)

    def _sum_errors(self, name: str, result: EstimatorResult, batch: Sample) -> ErrorSums:
        truth = self.truth.get(name) if isinstance(self.truth, dict) else self.truth
        if truth is None:
            raise InputError(f"truth has no value for {[name]}. Give one for each estimator.")
        method = self.method.get(name) if isinstance(self.method, dict) else self.method
        return sum_errors(name, result, batch, truth, self.confidence_level, method)


@dataclass(frozen=True)
class Totals:
    """The sums over the first chunks. Frozen, so that an interrupt never leaves half a chunk."""

    chunks: int = 0
    error_sums: ChunkSums = ()

    def plus(self, error_sums: ChunkSums) -> "Totals":
        """With the next chunk. Rounding depends on the order, so chunks are added in theirs."""
        if self.chunks:
            if [each.name for each in error_sums] != [each.name for each in self.error_sums]:
                raise InputError("An estimator must return the same names for every batch.")
            error_sums = tuple(map(ErrorSums.plus, self.error_sums, error_sums))
        return Totals(self.chunks + 1, error_sums)
