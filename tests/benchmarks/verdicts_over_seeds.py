"""Recompute the theses under five seeds, and write book/tables/seeds.csv. The ledger quotes it.

Run it as: python tests/benchmarks/verdicts_over_seeds.py [NAME ...]
With names, only those theses are run, and the rows of the others stay.
"""

import csv
import os
import sys
import tempfile
from pathlib import Path

from evtlib._home import HOME
from evtlib.book._execute import execute
from evtlib.book._ledger import ComparisonCounts, inventory, word_for
from evtlib.book._source import Source

TABLE = HOME / "book/tables/seeds.csv"
OTHER_SEEDS = [1, 2, 3, 4]


def entries(theses, seed):
    plan = [(thesis, {} if seed is None else {"seed": seed}) for thesis in theses]
    with tempfile.TemporaryDirectory() as work:
        for run in execute(plan, Path(work).resolve(), None, os.cpu_count()):
            yield from ((run.parameters["seed"], x) for x in run.verdicts if x["comparisons"])


def main(*names):
    theses = [chapter for chapter in Source(HOME).select(names) if chapter.is_thesis]
    found = {}
    for asked in [None, *OTHER_SEEDS]:
        for seed, entry in entries(theses, asked):
            found.setdefault(entry["id"], []).append((seed, entry))
    rows = [
        [item, seed, word_for(entry), *ComparisonCounts.of(entry["comparisons"])]
        for item, runs in found.items()
        if any(entry["comparisons"] != runs[0][1]["comparisons"] for _, entry in runs)
        for seed, entry in runs
    ]
    if names:
        _, *old = csv.reader(TABLE.read_text(encoding="utf-8").splitlines())
        rows += [row for row in old if inventory()[row[0]].source not in names]
    rows.sort(key=lambda row: inventory()[row[0]].position)
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        head = ["id", "seed", "verdict", *ComparisonCounts._fields]
        csv.writer(file, lineterminator="\n").writerows([head, *rows])


if __name__ == "__main__":
    main(*sys.argv[1:])
