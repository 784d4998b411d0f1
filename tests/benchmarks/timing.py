"""How a ratio is measured, and how it is printed."""

import operator
import time
import timeit
import tracemalloc
from typing import NamedTuple

import numpy as np

_TESTS = {"at most": operator.le, "at least": operator.ge, "over": operator.gt}


class Row(NamedTuple):
    """A ratio beside its target. A row with no target is for information."""

    name: str
    ratio: float
    unit: str
    target: tuple[str, float] | None = None
    note: str = ""

    @property
    def missed(self):
        return self.target is not None and not _TESTS[self.target[0]](self.ratio, self.target[1])

    def __str__(self):
        verdict = "MISSED" if self.missed else "met"
        target = f"{self.target[0]} {self.target[1]:g}: {verdict}" if self.target else ""
        return f"  {self.name:<38}{self.ratio:7.2f} {self.unit:<17}{target:<22}{self.note}".rstrip()


def best_times(*works, rounds=15):
    """The least CPU time of each. They take turns, so that all meet the same load."""
    timers = [timeit.Timer(work, timer=time.process_time) for work in works]
    return np.min([[timer.timeit(1) for timer in timers] for _ in range(rounds)], axis=0)


def peak_memory(work):
    """The most bytes that the work holds at once, NumPy's arrays included."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def cost(name, ours, theirs, at_most=None):
    """A row for our time as a multiple of the yardstick's."""
    target = ("at most", at_most) if at_most else None
    return Row(name, ours / theirs, "times the time", target, _both(ours, theirs))


def gain(name, ours, theirs, target=None):
    """A row for the yardstick's time as a multiple of ours."""
    return Row(name, theirs / ours, "times as fast", target, _both(ours, theirs))


def _both(ours, theirs):
    return f"{ours * 1e3:,.1f} against {theirs * 1e3:,.1f} ms"
