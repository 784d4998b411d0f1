"""What a study gains from a second core, and its memory, as ratios in one run.

Run it on an idle machine with two cores or more. On a busy one, only the CPU accounts mean much.
"""

import argparse
import pickle
import subprocess
import sys
import time
import timeit
from pathlib import Path

import numpy as np
import psutil

import evtlib as evt
from evtlib.simulate import _remote
from evtlib.simulate._plan import StudyPlan, Totals

N, ROWS = 1000, 250
DESIGN = evt.simulate.Design(evt.simulate.burr(0.5), uncensored_share=0.7)
ESTIMATORS = {"Hill": evt.index.hill, "Moment": evt.index.moment}


def study(replicates, **options):
    return evt.simulate.study(
        DESIGN, ESTIMATORS, n=N, replicates=replicates, truth=0.5, rng=1, progress=False, **options
    )


def measure(replicates, **options):
    """The table, and the seconds of the clock, of this process and of its workers."""

    def clocks():
        workers = sum(sum(each.cpu_times()[:2]) for each in psutil.Process().children())
        return np.array([time.perf_counter(), time.process_time(), workers])

    start = clocks()
    return study(replicates, **options), clocks() - start


def speed(replicates, rounds):
    _, (start, _, _) = measure(4 * ROWS, jobs=2)
    runs = [[measure(replicates, jobs=jobs) for jobs in (1, 2)] for _ in range(rounds)]
    assert all(one.equals(two) for (one, _), (two, _) in runs)
    (one, serial, _), (two, caller, workers) = np.min([[t for _, t in r] for r in runs], axis=0)
    print(f"{replicates:,} censored samples of {N:,}, Hill and moment paths:")
    print(f"  Two cores against one      {one / two:.2f} times as fast ({two:.1f} s; target 1.7)")
    print(f"  Allowed by the CPU time    {2 * serial / (caller + workers):.2f} times")
    print(f"  Starting the workers       {start:.1f} s, once in a session")
    print(f"  Work in a chunk            {serial / replicates * ROWS * 1e3:.1f} ms")
    print(f"  The caller's part, joblib  {caller / replicates * ROWS * 1e3:.2f} ms a chunk")


def reduction():
    plan = StudyPlan(
        DESIGN, ESTIMATORS, dict.fromkeys(ESTIMATORS, 0.5), 0.95, None, N, ROWS, ROWS, (1,)
    )
    payload = _remote.dump_plan(plan)
    reply = _remote.run_chunk(payload, 0)
    totals = Totals(1, pickle.loads(reply)[0])
    seconds = min(timeit.repeat(lambda: totals.plus(_remote.load_reply(reply)), number=1))
    print(f"  Of which adding it up      {seconds * 1e3:.2f} ms")
    print(f"  Sent and returned          {len(payload) / 1e3:.0f} kB, {len(reply) / 1e3:.0f} kB")


def cluster(replicates, address):
    study(4 * ROWS, scheduler=address)
    _, (_, caller, _) = measure(replicates, scheduler=address)
    print(f"  The caller's part, Dask    {caller / replicates * ROWS * 1e3:.2f} ms a chunk")


def peak(replicates, jobs):
    """In a fresh process: its own peak, and that of its largest worker."""
    hill, sizes = {"Hill": evt.index.hill}, {"n": 200, "replicates": replicates}
    evt.simulate.study(DESIGN, hill, **sizes, truth=0.5, rng=1, jobs=jobs, progress=False)
    # Linux only. getrusage would start each process at its parent's peak.
    family = [psutil.Process(), *psutil.Process().children()]
    statuses = (Path(f"/proc/{each.pid}/status").read_text() for each in family)
    own, *workers = (1024 * int(text.split("VmHWM:")[1].split()[0]) for text in statuses)
    return own, max(workers, default=0)


def memory(many):
    def peaks(replicates, jobs):
        command = [sys.executable, __file__, "--peak", str(replicates), str(jobs)]
        return np.array(subprocess.check_output(command).split(), dtype=float)

    print(f"Peak memory of Hill paths on samples of 200, {many:,} replicates against 10,000:")
    for jobs, names in ((1, ["Serial"]), (2, ["The caller of two workers", "The larger worker"])):
        for name, small, large in zip(names, peaks(10_000, jobs), peaks(many, jobs), strict=False):
            print(f"  {name:<27}{large / small:.2f} times ({large / 1e6:.0f} MB)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=40_000, help="for the speed")
    parser.add_argument("--rounds", type=int, default=3, help="of which the best counts")
    parser.add_argument("--many", type=int, default=1_000_000, help="for the memory; 0 skips it")
    parser.add_argument("--scheduler", help="also account for this Dask cluster")
    parser.add_argument("--peak", type=int, nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.peak:
        print(*peak(*options.peak))
    else:
        speed(options.replicates, options.rounds)
        reduction()
        if options.scheduler:
            cluster(options.replicates, options.scheduler)
        if options.many and sys.platform == "linux":
            memory(options.many)
