"""Reading a large CSV file, against pandas.read_csv on the clean one.

Run it as `python tests/benchmarks/reading.py [ROWS]`. Each reader gets a process of its own, so
that its peak memory can be told. Times are CPU times, imports aside. Ours include sorting the
sample, which pandas leaves to the analysis.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

FRENCH = str.maketrans({",": "\u202f", ".": ","})
# For each form: the header, one line from an id, an amount and a flag, and the column of flags.
FORMS = {
    "clean": ("id,loss,paid", lambda i, x, o: f"{i},{x:.2f},{o:d}", "paid"),
    "decimal commas": (
        "id;loss;paid",
        lambda i, x, o: f"{i};{x:.2f};{o:d}".translate(FRENCH),
        "paid",
    ),
    "quoted thousands": ("id,loss,paid", lambda i, x, o: f'{i},"${x:,.2f}",{o:d}', "paid"),
    "1 234,50 € and oui/non": (
        "id;loss;paid",
        lambda i, x, o: f"{i};{x:,.2f} €;{'oui' if o else 'non'}".translate(FRENCH),
        "paid",
    ),
    "12+": ("id,loss", lambda i, x, o: f"{i},{x:.2f}{'' if o else '+'}", None),
}
PROGRAM = """
import re, sys, time, pandas, evtlib, evtlib._reading._assemble, evtlib._reading._text
file, start = sys.argv[1], time.process_time()
{}
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.process_time() - start, int(peak) * 1024)
"""


def cost(statement, file):
    """Seconds and bytes, in the better of two rounds. The peak is as Linux reports it."""
    command = [sys.executable, "-c", PROGRAM.format(statement), file]
    return min(tuple(map(float, subprocess.check_output(command).split())) for _ in range(2))


def main(rows=10_000_000):
    rng, size = np.random.default_rng(0), min(rows, 500_000)
    amounts, flags = 500 * (1 + rng.pareto(1.5, size)), rng.random(size) < 0.8
    with TemporaryDirectory() as folder:
        file, yardstick = Path(folder, "claims.csv"), None
        for name, (header, line, observed) in FORMS.items():
            lines = "\n".join(map(line, range(size), amounts.tolist(), flags.tolist())) + "\n"
            file.write_text(f"{header}\n" + lines * (rows // size), encoding="utf-8")
            if yardstick is None:
                yardstick, peak = cost("pandas.read_csv(file)", file)
                print(f"{'pandas.read_csv':<24}{yardstick:5.2f} s{peak / 1e6:24,.0f} MB")
            seconds, peak = cost(f"evtlib.read_sample(file, 'loss', observed={observed!r})", file)
            print(
                f"{name:<24}{seconds:5.2f} s{seconds / yardstick:8.2f} times{peak / 1e6:10,.0f} MB"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
