"""How often each warning of a report sounds, on simulated samples. book/report.md quotes this."""

import sys
from collections import Counter

import numpy as np
import pandas as pd
from scipy import stats

import evtlib as evt
from evtlib import simulate
from evtlib.report._analysis import Analysis
from evtlib.report._evidence import Evidence
from evtlib.report._warnings import doubts

PARETO = simulate.pareto(0.5)


def changed(change):
    return lambda n, rng: evt.Sample(change(PARETO.rvs(n, random_state=rng)))


def drawn(law, **scheme):
    return lambda n, rng: simulate.Design(law, **scheme).draw(n, rng=rng)


def truncated(ratio):
    def draw(n, rng):
        x, top = (
            law.rvs(4 * n, random_state=rng) for law in (PARETO, simulate.pareto(0.5 / ratio))
        )
        return evt.Sample(x[x <= top][:n], truncated_at=top[x <= top][:n])

    return draw


CASES = {
    "Pareto 0.25": drawn(simulate.pareto(0.25)),
    "Pareto 0.5": drawn(PARETO),
    "Fréchet 0.5": drawn(simulate.frechet(0.5)),
    "Burr 0.5": drawn(simulate.burr(0.5)),
    "Fréchet 0.5, p 0.6": drawn(simulate.frechet(0.5), uncensored_share=0.6),
    "Pareto 0.5, r 0.25": truncated(0.25),
    "Exponential": drawn(stats.expon()),
    "Normal": drawn(stats.norm(100, 15)),
    "Uniform": drawn(stats.uniform()),
    "Lognormal": drawn(stats.lognorm(1)),
    "Top 2% capped": changed(lambda x: np.minimum(x, PARETO.isf(0.02))),
    "Rounded": changed(np.round),
    "Top 2% tripled": changed(lambda x: np.where(x > PARETO.isf(0.02), 3 * x, x)),
    "Pareto 1.25": drawn(simulate.pareto(1.25)),
    "Study ends at 80%": drawn(PARETO, censoring=stats.uniform(1, PARETO.isf(0.2) - 1)),
    "Pareto 0.5, r 1.5": truncated(1.5),
}


def heard(sample):
    analysis = Analysis(sample, None, [])
    found = doubts(analysis, analysis.tail and Evidence(analysis, analysis.tail))
    names = {each.code + ("?" if each.severity == "caution" else "") for each in found}
    grave = {each.severity for each in found} - {"caution"}
    return names | ({"GRAVE"} if grave else set()) | ({"FATAL"} if "fatal" in grave else set())


def main(replicates=200):
    rng = np.random.default_rng(0)
    print(f"Percent of {replicates} samples. A ? marks a caution; GRAVE is serious or fatal.")
    for name, draw in CASES.items():
        for n in (500, 5000):
            counts = Counter(x for _ in range(replicates) for x in heard(draw(n, rng)))
            shares = (100 * pd.Series(counts, dtype=float) / replicates).sort_values()[::-1]
            print(f"{name}, n = {n}:", ", ".join(f"{k} {x:.1f}" for k, x in shares.items()))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
