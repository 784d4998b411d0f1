"""The time and memory of `evtlib report` on a large CSV file, against pandas.read_csv; and the
time of a small report, against importing what it is made with.

Times are CPU seconds of every process involved, the least of three rounds. Memory is the peak of
their sum.
Run it as: python tests/benchmarks/report.py [ROWS] [complete|censored|truncated ...]
"""

import contextlib
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
from pyarrow import csv

OPTIONS = {
    "complete": [],
    "censored": ["--observed", "closed"],
    "truncated": ["--truncated-at", "limit"],
}


def write(path, rows, scheme):
    rng = np.random.default_rng(0)
    loss = (1000 * (1 + rng.pareto(2, rows))).round(2)
    columns = {"loss": loss}
    if scheme == "censored":
        columns["closed"] = (rng.random(rows) < 0.8).astype(int)
    if scheme == "truncated":
        columns["limit"] = (loss * (1 + rng.pareto(0.5, rows))).round(2)
    csv.write_csv(pa.table(columns), path)


def spent():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def report(path, scheme):
    """Seconds, and gigabytes at the peak."""
    command = [sys.executable, "-m", "evtlib", "report", path, "--value", "loss", *OPTIONS[scheme]]
    command += ["--retention", "1e5", "--limit", "1e5", "-o", path.with_suffix("")]
    before, peak = spent(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.02)
    assert process.returncode == 0
    return spent() - before, peak / 1e9


def read_csv(path):
    started = time.process_time()
    pd.read_csv(path)
    return time.process_time() - started


def imports():
    before = spent()
    subprocess.check_call([sys.executable, "-c", "import evtlib, pandas, matplotlib.pyplot"])
    return spent() - before


def main(rows="10000000", *schemes):
    with tempfile.TemporaryDirectory() as folder:
        for scheme in schemes or OPTIONS:
            small, large = (Path(folder, f"{scheme}-{size}.csv") for size in ("small", "large"))
            write(small, 2000, scheme)
            write(large, int(rows), scheme)
            rounds = [
                (read_csv(large), imports(), report(small, scheme)[0], *report(large, scheme))
                for _ in range(3)
            ]
            (pandas, floor, fixed, total, _), peak = (
                np.min(rounds, axis=0),
                np.max(rounds, axis=0)[-1],
            )
            page = (large.with_suffix("") / "report.html").stat().st_size
            print(
                f"{scheme}: {total:.1f} s, of which {fixed:.1f} s are fixed: {fixed / floor:.2f} "
                f"times the imports' {floor:.1f} s, for a target of 2. The rest is "
                f"{(total - fixed) / pandas:.1f} times read_csv's {pandas:.1f} s. "
                f"Peak {peak:.2f} GB, page {page / 1e3:.0f} kB."
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
