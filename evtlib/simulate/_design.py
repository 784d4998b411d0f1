"""A distribution, and the way its draws are observed."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np

from evtlib import _checks
from evtlib._arrays import Distribution, Floats, quiet
from evtlib._data import Sample
from evtlib._errors import InputError

_PIECE = 30_000  # SciPy takes half the time on pieces that fit the cache. No draw depends on this.


def censoring_index(gamma: float, uncensored_share: float) -> float:
    r"""The extreme value index of censoring times that leave a share of a heavy tail uncensored.

    It solves :math:`p = \gamma_C / (\gamma + \gamma_C)` for :math:`\gamma_C`.

    Parameters
    ----------
    gamma : float
        The extreme value index of the variable of interest, above 0.
    uncensored_share : float
        The share p of the values far out in the tail that are uncensored, strictly between 0 and 1.

    Returns
    -------
    float
        The extreme value index :math:`\gamma_C` of the censoring times.

    Raises
    ------
    InputError
        If either argument is outside its range.

    See Also
    --------
    Design : Takes the distribution of the censoring times as ``censoring``.

    Examples
    --------
    >>> evt.simulate.censoring_index(2, 0.75)
    6.0
    """
    share = _checks.scalar(uncensored_share, "uncensored_share", above=0, below=1)
    return _checks.scalar(gamma, "gamma", above=0) * share / (1 - share)


@dataclass(frozen=True, repr=False)
class Design:
    """A recipe for simulated samples, complete, or randomly censored or truncated.

    Parameters
    ----------
    law : frozen SciPy distribution
        The distribution of the variable of interest.
    censoring : frozen SciPy distribution, optional
        The distribution of an independent censoring time. `censoring_index` helps to choose one.
    uncensored_share : float, optional
        Censor instead with the survival function :math:`S^{(1-p)/p}`, where S is that of ``law``.
        Values of every size are then uncensored with the same probability p, which may be 1.
    truncation : frozen SciPy distribution, optional
        The distribution of an independent truncation bound. A value above its bound is never seen,
        and pairs are drawn until n have been.
    min_at_risk : int, default 1
        The floor on the risk sets of truncated samples, as in `~evtlib.Sample`.
    entry : frozen SciPy distribution, optional
        The distribution of an independent entry, such as a deductible. It may be discrete, and may
        go with either kind of censoring. A row whose recorded value does not exceed its entry is
        never seen, and rows are drawn until n have been.

    Raises
    ------
    InputError
        If a distribution is not frozen, if more than one of ``censoring``, ``uncensored_share`` and
        ``truncation`` is given, if ``truncation`` has an ``entry`` too, if the share is not above 0
        and at most 1, or if ``min_at_risk`` is changed without either.

    See Also
    --------
    study : Apply estimators to many samples of a design.

    Examples
    --------
    >>> design = evt.simulate.Design(evt.simulate.pareto(0.5), uncensored_share=0.7)
    >>> batch = design.draw(1000, replicates=50, rng=1)
    >>> batch.values.shape, round(float(batch.observed.mean()), 2)
    ((50, 1000), 0.7)
    """

    law: Distribution
    _: KW_ONLY
    censoring: Distribution | None = None
    uncensored_share: float | None = None
    truncation: Distribution | None = None
    min_at_risk: int = 1
    entry: Distribution | None = None

    def __post_init__(self) -> None:
        _checks.distribution(self.law, "law")
        if self.censoring is not None:
            _checks.distribution(self.censoring, "censoring")
            if self.uncensored_share is not None:
                raise InputError("Give censoring or uncensored_share, not both.")
        _checks.count(self.min_at_risk, "min_at_risk")
        if self.truncation is not None:
            _checks.distribution(self.truncation, "truncation")
            if self.censoring is not None or self.uncensored_share is not None:
                raise InputError("Give truncation or a kind of censoring, not both.")
            if self.entry is not None:
                raise InputError("Give truncation or entry, not both.")
        elif self.entry is not None:
            _checks.distribution(self.entry, "entry")
        elif self.min_at_risk != 1:
            raise InputError(
                "min_at_risk is for truncated data. Give truncation or entry, or drop it."
            )
        if self.uncensored_share not in (None, 1):
            _checks.scalar(self.uncensored_share, "uncensored_share", above=0, below=1)

    @quiet
    def draw(self, n: int, *, replicates: int | None = None, rng: _checks.Seed = None) -> Sample:
        """Draw one sample, or a batch of replicates.

        Without truncation, one seed gives the same underlying values whatever the censoring, and
        the same first replicates whatever their number.

        Parameters
        ----------
        n : int
            The size of each sample. Under truncation it counts the values that are seen.
        replicates : int, optional
            The number of samples in a batch. By default there is one sample, and no batch.
        rng : int or Generator, optional
            The seed. By default every call gives other values.

        Returns
        -------
        Sample
            Its values have shape ``(n,)``, or ``(replicates, n)`` for a batch.

        Raises
        ------
        InputError
            If ``n`` or ``replicates`` is not a positive whole number, or if fewer than one value in
            a thousand is recorded.

        Examples
        --------
        >>> evt.simulate.Design(evt.simulate.pareto(0.5)).draw(100, rng=1).values.shape
        (100,)
        """
        rows = () if replicates is None else (_checks.count(replicates, "replicates"),)
        shape, stream = (*rows, _checks.count(n, "n")), _checks.generator(rng)
        make = Sample.batch if rows else Sample
        if self.truncation is not None:
            values, bounds = _first_recorded(self._below_bounds, 2, shape, stream)
            return make(values, truncated_at=bounds, min_at_risk=self.min_at_risk)
        if self.entry is not None:
            values, entry, events = _first_recorded(self._above_entries, 3, shape, stream)
            return make(values, observed=events, entry=entry, min_at_risk=self.min_at_risk)
        # Two uniforms for each value under every design. One seed then gives the same underlying
        # values whatever the censoring, and the same first replicates whatever their number.
        values, observed = np.empty(shape), np.empty(shape, dtype=bool)
        pieces = min(shape[0], 1 + values.size // _PIECE) if rows else 1
        for x, seen in zip(*(np.array_split(a, pieces) for a in (values, observed)), strict=True):
            uniform = 1 - stream.random((*x.shape[:-1], 2, n))
            x[:], times = (
                self.law.isf(uniform[..., 0, :]),
                self._censoring_times(uniform[..., 1, :]),
            )
            seen[:], x[:] = x <= times, np.minimum(x, times)
        return make(values, observed=None if observed.all() else observed)

    def _below_bounds(self, uniform: Floats) -> Floats:
        assert self.truncation is not None
        values, bounds = self.law.isf(uniform[0]), self.truncation.isf(uniform[1])
        return np.array([values, bounds])[:, values <= bounds]

    def _above_entries(self, uniform: Floats) -> Floats:
        assert self.entry is not None
        values, times = self.law.isf(uniform[0]), self._censoring_times(uniform[1])
        recorded, entry = np.minimum(values, times), self.entry.ppf(uniform[2])
        return np.array([recorded, entry, values <= times])[:, recorded > entry]

    def _censoring_times(self, uniform: Floats) -> Floats | float:
        if self.censoring is not None:
            return np.asarray(self.censoring.isf(uniform))
        if (share := self.uncensored_share) is None or share == 1:
            return np.inf
        return np.asarray(self.law.isf(uniform ** (share / (1 - share))))

    def __repr__(self) -> str:
        if self.truncation is not None:
            scheme = f"truncated by {_name(self.truncation)}"
        elif self.censoring is not None:
            scheme = f"censored by {_name(self.censoring)}"
        else:
            scheme = f"{self.uncensored_share or 1:.0%} uncensored"
        entry = "" if self.entry is None else f", entering at {_name(self.entry)}"
        floor = f", at least {self.min_at_risk} at risk" * (self.min_at_risk > 1)
        return f"Design: {_name(self.law)}, {scheme}{entry}{floor}"


def _first_recorded(
    recorded: Callable[[Floats], Floats],
    uniforms: int,
    shape: tuple[int, ...],
    stream: np.random.Generator,
) -> Floats:
    """The columns of the first rows that leave a record, each drawn from so many uniforms."""
    blocks, seen, drawn, size = [], 0, 0, int(np.prod(shape))
    while seen < size:
        if drawn > 100_000 and seen < drawn / 1000:
            raise InputError(
                f"Only {seen:,} of {drawn:,} values fell inside their truncation bounds. Give the "
                "bounds a distribution with larger values, or the entries one with smaller values."
            )
        uniform = 1 - stream.random((min(max(size, drawn), 1_000_000), uniforms))
        blocks.append(recorded(uniform.T))
        seen, drawn = seen + blocks[-1].shape[1], drawn + len(uniform)
    return np.hstack(blocks)[:, :size].reshape(-1, *shape)


def _name(distribution: Distribution) -> str:
    arguments = [f"{x:g}" for x in distribution.args]
    arguments += [f"{key}={x:g}" for key, x in distribution.kwds.items()]
    return f"{distribution.dist.name}({', '.join(arguments)})"
