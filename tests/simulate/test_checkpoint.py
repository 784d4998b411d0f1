import os
import signal
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtlib as evt
from evtlib.simulate import _plan
from evtlib.simulate._identity import fingerprint

LARGEST = {"largest": lambda batch: batch.values[:, -1]}
SMALL = {"replicates": 60}


@pytest.fixture
def computed(monkeypatch):
    """The chunks that this process computes. It is interrupted at the one in `.stop`."""

    class Log(list):
        stop = None

    log, compute = Log(), _plan.StudyPlan.compute

    def logged(plan, chunk, **options):
        if chunk == log.stop:
            log.stop = None
            raise KeyboardInterrupt
        log.append(chunk)
        return compute(plan, chunk, **options)

    monkeypatch.setattr(_plan.StudyPlan, "compute", logged)
    return log


def test_an_interrupted_study_resumes_with_the_same_table(run, same, mixed, computed, tmp_path):
    computed.stop = 4
    with pytest.raises(KeyboardInterrupt):
        run(mixed, checkpoint=tmp_path)
    resumed, again = run(mixed, checkpoint=tmp_path), run(mixed, checkpoint=tmp_path)
    assert computed == [0, 1, 2, 3, 0, 4, 5, 0]
    same(resumed, run(mixed))
    same(again, resumed)
    (path,) = tmp_path.iterdir()
    with np.load(path, allow_pickle=False) as stored:
        assert {stored[name].dtype.kind for name in stored} == {"i", "f", "U"}


def test_a_resumed_study_leaves_its_generator_where_a_plain_one_does(run, tmp_path):
    streams = [np.random.default_rng(5) for _ in range(3)]
    for stream, folder in zip(streams, (None, tmp_path, tmp_path), strict=True):
        run(LARGEST, rng=stream, checkpoint=folder, **SMALL)
    assert len({stream.random() for stream in streams}) == len(list(tmp_path.iterdir())) == 1


KILLED = """
import os, signal, sys, numpy as np, evtlib as evt
evt.simulate._checkpoint._SAVE_INTERVAL, savez = 0, np.savez
def half(file, **arrays):
    savez(file, **arrays)
    if arrays["chunks"] == 4:
        file.truncate(file.tell() // 2)
        os.kill(os.getpid(), signal.SIGKILL)
np.savez = half
design = evt.simulate.Design(evt.simulate.burr(0.5), uncensored_share=0.7)
evt.simulate.study(
    design, {"largest": lambda batch: batch.values[:, -1]},
    n=10_000, replicates=130, truth=0.5, rng=1, checkpoint=sys.argv[1],
)
"""


@pytest.mark.slow
def test_a_kill_in_the_middle_of_a_write_loses_only_that_write(run, same, computed, tmp_path):
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path]).returncode == -signal.SIGKILL
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".npz", ".part"]
    resumed = run(LARGEST, checkpoint=tmp_path)
    assert computed == [0, 3, 4, 5]
    same(resumed, run(LARGEST))


@pytest.mark.parametrize(
    "change",
    [
        {"design": evt.simulate.Design(evt.simulate.burr(0.5), uncensored_share=0.7 + 1e-15)},
        {"n": 9_999},
        {"replicates": 61},
        {"truth": 0.6},
        {"rng": 2},
        {"confidence_level": 0.9},
        {"estimators": {"renamed": LARGEST["largest"]}},
        {"estimators": {"largest": lambda batch: np.minimum(batch.values[:, -1], 1e300)}},
    ],
    ids=lambda change: next(iter(change)),
)
def test_another_study_starts_afresh_and_spares_the_first(run, computed, tmp_path, change):
    options = {"estimators": LARGEST, "checkpoint": tmp_path, **SMALL}
    for each in (options, options | change, options):
        run(**each)
    assert computed == [0, 1, 2, 0, 1, 2, 0]


def test_so_does_another_version_or_a_change_hidden_from_view(run, computed, tmp_path, monkeypatch):
    scaled = {"scaled": lambda batch: batch.values[:, -1] * float(os.getenv("SCALE", "1"))}
    run(scaled, checkpoint=tmp_path, **SMALL)
    monkeypatch.setenv("SCALE", "2")
    run(scaled, checkpoint=tmp_path, **SMALL)
    monkeypatch.setattr(evt, "__version__", "99")
    run(scaled, checkpoint=tmp_path, **SMALL)
    assert computed == [0, 1, 2] * 3


@pytest.mark.parametrize(
    "source",
    [
        "f = lambda b: b + {}",
        "f = lambda b, k={}: b",
        "k = {}\nf = lambda b: [k for _ in b]",
        "f = (lambda k: lambda b: k)({})",
        "def g(b):\n    return g(b) + {}\nf = lambda b: g(b)",
        "f = partial(max, {})",
        "x = np.full(5000, 9)\nx[2500] = {}\nf = lambda b: x",
        "x = pd.Series([{}])\nf = lambda b: x",
        "x = stats.expon({})\nf = lambda b: x",
        "x = evt.bayes.Gamma({}, 1)\nf = lambda b: x",
        "f = lambda b: b in {{'a', 'b', {}}}",
        "class F:\n    def __call__(self, b):\n        return {}\nf = F()",
        "class F:\n    def at(self, b): ...\nx = F()\nx.k, x.me = {}, x\nf = x.at",
    ],
)
def test_a_fingerprint_follows_what_an_estimator_refers_to(source):
    def of(text):
        scope = {"__name__": "__main__", "partial": partial}
        scope |= {"np": np, "pd": pd, "stats": stats, "evt": evt}
        exec(text, scope)
        return fingerprint(scope["f"])

    assert of(source.format(1)) == of(f"# moved\n{source.format(1)}") != of(source.format(2))


@pytest.mark.parametrize("fault", ["text", "cut short", "another study's", "edited"])
def test_a_file_that_is_not_its_own_is_refused_and_kept(run, tmp_path, fault):
    for seed in (1, 2):
        run(LARGEST, checkpoint=tmp_path / str(seed), rng=seed, **SMALL)
    (path,), (other,) = ((tmp_path / seed).iterdir() for seed in "12")
    if fault == "edited":
        with np.load(path) as stored:
            arrays = dict(stored, chunks=2)
        np.savez(path, **arrays)
    else:
        contents = {"text": b"mine", "cut short": path.read_bytes()[:-99]}
        path.write_bytes(contents.get(fault, other.read_bytes()))
    before = path.read_bytes()
    with pytest.raises(evt.InputError, match="not this study's checkpoint"):
        run(LARGEST, checkpoint=path.parent, **SMALL)
    with pytest.raises(evt.InputError, match="is a file"):
        run(LARGEST, checkpoint=path)
    assert path.read_bytes() == before
