"""`evtlib run` hands --jobs, --scheduler and --checkpoint to the studies in its notebook."""

import nbformat
import psutil
import pytest

from evtlib import _cli

STUDY = """
import os
from pathlib import Path
from evtlib import simulate

simulate._progress._DELAY = 0

def largest(batch):
    (Path(log) / str(os.getpid())).touch()
    return batch.values[:, -1]

law = simulate.pareto(0.5)
simulate.study(law, {"x": largest}, n=10_000, replicates=60, truth=1, rng=seed)["mean"].item()
"""
KERNEL = "Path(log, 'kernel').write_text(str(os.getpid()));"


@pytest.mark.slow
def test_workers_and_a_checkpoint_leave_the_notebook_as_it_is(toy, tmp_path, monkeypatch, capsys):
    (log := tmp_path / "log").mkdir()
    source = toy(STUDY, KERNEL, parameters=f"seed = 1\nlog = {str(log)!r}")
    monkeypatch.setattr(_cli, "HOME", source.root)
    monkeypatch.chdir(tmp_path)
    assert _cli.main(["run", "toy", "-o", "a.ipynb", "--jobs", "2", "--checkpoint", "kept"]) == 0
    workers = [int(path.name) for path in log.glob("[0-9]*")]
    assert workers
    assert int((log / "kernel").read_text()) not in workers
    alive = [psutil.Process(pid) for pid in workers if psutil.pid_exists(pid)]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    assert len(list((tmp_path / "kept").iterdir())) == 1
    assert "does not call" not in capsys.readouterr().out

    assert _cli.main(["run", "toy", "-o", "b.ipynb"]) == 0
    assert (tmp_path / "a.ipynb").read_bytes() == (tmp_path / "b.ipynb").read_bytes()
    cells = nbformat.read(tmp_path / "a.ipynb", 4).cells
    outputs = [output.output_type for cell in cells for output in cell.get("outputs", [])]
    assert outputs == ["execute_result"]


def test_a_chapter_that_gains_nothing_says_so(toy, tmp_path, monkeypatch, capsys):
    def stop(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(_cli, "HOME", toy("1").root)
    monkeypatch.setattr("evtlib.book._commands.execute", stop)
    _cli.main(["run", "toy", "-o", str(tmp_path / "a.ipynb"), "--jobs", "2"])
    assert "toy does not call simulate.study" in capsys.readouterr().out
