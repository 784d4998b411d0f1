import io
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import evtlib as evt
from evtlib.simulate import _progress

FIRST = {"first": lambda batch: batch.values[:, 0]}


def test_chunks_take_the_spawned_streams_and_are_added_in_order(run):
    """Every simulated number in the book rests on this."""
    design = evt.simulate.Design(stats.expon())
    streams = np.random.SeedSequence(np.random.default_rng(1).integers(2**63, size=2)).spawn(3)
    total = 0.0
    for rows, stream in zip((25, 25, 10), streams, strict=True):
        total += (design.draw(10_000, replicates=rows, rng=stream).values[:, 0] - 0.5).sum()
    assert run(FIRST, design=design, replicates=60)["bias"].item() == total / 60


def test_memory_does_not_grow_with_the_replicates(run):
    def peak(replicates):
        tracemalloc.start()
        try:
            run({"all": lambda b: b.values[:, 1:]}, design=stats.uniform(), replicates=replicates)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(500) < 1.05 * peak(75)


def test_importing_the_library_loads_nothing_for_larger_studies():
    code = "import sys, evtlib; print(*{'joblib', 'tqdm', 'dask', 'cloudpickle'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


@pytest.mark.parametrize(
    ("where", "progress", "lasts", "shown"),
    [
        ("terminal", None, True, True),
        ("terminal", None, False, False),
        ("terminal", False, True, False),
        ("pipe", None, True, False),
        ("pipe", True, False, True),
        ("JupyterLab", None, True, True),
        ("papermill", None, True, False),
    ],
)
def test_a_bar_is_for_a_person_who_waits(run, monkeypatch, where, progress, lasts, shown):
    out, err = io.StringIO(), io.StringIO()
    err.isatty = lambda: where == "terminal"
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", err)
    monkeypatch.setattr(_progress, "_DELAY", 0 if lasts else 1e6)
    if notebook := where in {"JupyterLab", "papermill"}:
        request = {"content": {"allow_stdin": where == "JupyterLab"}}
        shell = SimpleNamespace(kernel=SimpleNamespace(get_parent=lambda: request))
        monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    run(FIRST, n=10, replicates=200, progress=progress)
    bar, other = (each.getvalue() for each in ((out, err) if notebook else (err, out)))
    assert ("/200" in bar, bool(bar), other) == (shown, shown, "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "at least 1, not 0"),
        ({"jobs": True}, "whole number"),
        ({"jobs": 2, "scheduler": "127.0.0.1:1"}, "not both"),
        ({"scheduler": ""}, "an address with a port"),
        ({"scheduler": 8786}, "an address with a port"),
        ({"checkpoint": True}, "name of a folder"),
        ({"checkpoint": "folder", "rng": None}, "without a seed"),
        ({"progress": "yes"}, "True, False or None"),
    ],
)
def test_refusals(run, options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(evt.InputError, match=message):
        run(FIRST, **options)
    assert not list(tmp_path.iterdir())


def test_a_path_cannot_change_its_length_between_chunks(run):
    fickle = {"fickle": lambda b: b.values[:, 1:] if len(b.values) == 25 else b.values[:, 0]}
    with pytest.raises(evt.InputError, match="fickle returned 9999 values"):
        run(fickle, replicates=30)
