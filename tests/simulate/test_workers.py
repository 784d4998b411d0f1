"""Real processes: joblib's, and a Dask scheduler with two workers on the loopback interface."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import warnings
from contextlib import contextmanager
from types import ModuleType, SimpleNamespace

import numpy as np
import psutil
import pytest
from distributed import Client
from joblib.externals.loky import get_reusable_executor

import evtlib as evt
from evtlib import _cli
from evtlib.simulate import _dask, _joblib

pytestmark = pytest.mark.slow
HILL = {"Hill": evt.index.hill}
LONG = 120  # seconds, after which something is broken rather than slow


def wait_for(condition):
    deadline = time.monotonic() + LONG
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@contextmanager
def dask_cluster(folder, workers):
    processes, file = [], folder / "scheduler.json"

    def start(*arguments):
        private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *private, "--scheduler-file", file]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
        with (folder / f"{len(processes)}.log").open("w") as log:
            processes.append(subprocess.Popen(command, stdout=log, stderr=log, env=environment))

    try:
        start("scheduler", "--port", "0")
        for _ in range(workers):
            start("worker", "--no-nanny", "--nthreads", "2")
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        address = json.loads(file.read_text())["address"]
        yield SimpleNamespace(address=address, scheduler=processes[0], workers=processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with (
        dask_cluster(tmp_path_factory.mktemp("dask"), workers=2) as started,
        Client(started.address, timeout=LONG, set_as_default=False) as started.client,
    ):
        started.client.wait_for_workers(2, timeout=LONG)
        yield started


@pytest.fixture(scope="module", autouse=True)
def _end_the_local_workers():
    yield
    get_reusable_executor(reuse=True).shutdown(kill_workers=True)


@pytest.fixture(autouse=True)
def _allow_for_load(monkeypatch):
    monkeypatch.setattr(_dask, "_CONNECT_TIMEOUT", LONG)


@pytest.fixture(params=["joblib", "Dask"])
def away(request):
    if request.param == "joblib":
        return {"jobs": 2}
    return {"scheduler": request.getfixturevalue("cluster").address}


@pytest.fixture(scope="module")
def serial(run, mixed):
    return run(mixed)


def test_workers_give_the_serial_table(run, same, mixed, serial, away, tmp_path, monkeypatch):
    monkeypatch.setattr(_joblib, "_CHUNKS_PER_ROUND", 2)
    same(run(mixed, checkpoint=tmp_path, **away), serial)
    same(run(mixed, checkpoint=tmp_path), serial)
    assert len(list(tmp_path.iterdir())) == 1


def test_a_chunk_that_is_overtaken_keeps_its_place(run, same, marks, tmp_path):
    def overtaken(batch):
        (tmp_path / str(batch.values[0, 0])).touch()
        deadline = time.monotonic() + LONG
        while batch.values[0, 0] == marks[0] and len(list(tmp_path.iterdir())) < 4:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return batch.values[:, -1]

    same(run({"x": overtaken}, jobs=2), run({"x": overtaken}))


def test_warnings_reach_the_caller_as_they_do_serially(run, away):
    def noisy(batch):
        warnings.warn(f"{len(batch.values)} rows", DeprecationWarning, stacklevel=1)
        return np.log(0 * batch.values[:, 0])

    def heard(action, **options):
        # The library's warning points at the user's estimator, or else at the call of the study.
        estimators = {"noisy": noisy, "inner": lambda batch: beyond(batch), "direct": beyond}
        with warnings.catch_warnings(record=True, action=action) as log:
            run(estimators, replicates=27, **options)
        return [(w.category, str(w.message), w.filename, w.lineno) for w in log]

    as_in_the_library = {"__name__": "evtlib.stand_in", "warn": evt._errors.warn}
    beyond = eval("lambda batch: warn('Far out.') or batch.values[:, 0]", as_in_the_library)
    for action in ("always", "default"):
        expected = heard(action)
        assert {w[0] for w in expected} == {DeprecationWarning, RuntimeWarning, evt.TailWarning}
        assert heard(action, **away) == expected
    with np.errstate(divide="ignore"):
        assert RuntimeWarning not in {w[0] for w in heard("always", **away)}


def test_the_first_error_reaches_the_caller(run, marks, away):
    class Awkward(Exception):
        def __init__(self, chunk, lock):
            super().__init__(f"chunk {chunk}")
            self.lock = lock

    def failing(batch):
        if (chunk := marks.index(batch.values[0, 0])) >= 4:
            raise Awkward(chunk, threading.Lock())
        return batch.values[:, 0]

    with pytest.raises(Awkward, match="chunk 4") as caught:
        run({"x": failing}, **away)
    assert "in failing" in caught.value.__notes__[0]


def test_what_cannot_run_elsewhere_is_refused(run, same, cluster, tmp_path, monkeypatch):
    rng, lock, away = np.random.default_rng(1), threading.Lock(), {"scheduler": cluster.address}
    shared = {"shared": lambda batch: rng.random(len(batch.values))}
    for options in (away, {"checkpoint": tmp_path}, {"jobs": 2, "replicates": 2}):
        with pytest.raises(evt.InputError, match="shared draws from a generator"):
            run(shared, **options)
    own = {"own": lambda b: np.random.default_rng(b.values[:, -1].view("u8")).random(len(b.values))}
    same(run(own, **away), run(own))

    with pytest.raises(evt.InputError, match="locked cannot be sent"):
        run({"locked": lambda batch: lock}, **away)
    monkeypatch.setitem(sys.modules, "only_here", module := ModuleType("only_here"))
    with pytest.raises(evt.InputError, match="No module named 'only_here'"):
        run({"x": lambda batch: module}, **away)


@pytest.mark.parametrize(
    ("where", "name", "value", "message"),
    [
        ("sys.modules", "evtlib", None, "cannot import evtlib"),
        ("vars(evtlib)", "__version__", "0.0.1", "has evtlib 0.0.1"),
    ],
)
def test_a_worker_without_this_evtlib_is_named(run, cluster, where, name, value, message):
    def swap(new):
        scope = eval(where, {"sys": sys, "evtlib": sys.modules["evtlib"]})
        sys.kept, scope[name] = scope[name], sys.kept if new == "kept" else new

    worker = min(cluster.client.nthreads())
    cluster.client.run(exec, "import evtlib", {})
    cluster.client.run(swap, value, workers=[worker])
    try:
        with pytest.raises(evt.InputError, match=f"{worker} {message}"):
            run(HILL, scheduler=cluster.address)
    finally:
        cluster.client.run(swap, "kept", workers=[worker])


def test_losing_a_worker_midway_changes_nothing(run, same, mixed, serial, marks, cluster, tmp_path):
    for process in (cluster.scheduler, *cluster.workers):
        sockets = psutil.Process(process.pid).net_connections()
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}

    def fatal_once(batch):
        if batch.values[0, 0] == marks[3] and not (tmp_path / "victim").exists():
            (tmp_path / "victim").write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return evt.index.hill(batch)

    same(run(mixed | {"Hill": fatal_once}, scheduler=cluster.address), serial)
    victim, survivor = sorted(
        cluster.workers, key=lambda each: str(each.pid) != (tmp_path / "victim").read_text()
    )
    assert (victim.wait(LONG), survivor.poll()) == (-signal.SIGKILL, None)
    assert not cluster.client.run_on_scheduler(lambda: "evtlib" in sys.modules)


def test_a_cluster_that_is_empty_or_lost_is_an_error(run, tmp_path, monkeypatch):
    with dask_cluster(tmp_path, workers=0) as empty:
        wait = Client.wait_for_workers
        monkeypatch.setattr(Client, "wait_for_workers", lambda c, n, timeout: wait(c, n, 0.1))
        with pytest.raises(evt.InputError, match="has no workers"):
            run(HILL, scheduler=empty.address)

        monkeypatch.setattr(_dask, "_RESULT_TIMEOUT", 0.1)
        with Client(empty.address, timeout=LONG, set_as_default=False) as client:
            with pytest.raises(evt.InputError, match="has no workers"):  # all left after the start
                next(_dask.replies(client, empty.address, b"", range(2)))
            client._timeout = 0.1  # for which it tries to reconnect
            empty.scheduler.kill()
            wait_for(lambda: client.status == "closed")
            with pytest.raises(evt.InputError, match="was lost"):
                next(_dask.replies(client, empty.address, b"", range(2)))


def test_an_unreachable_scheduler_is_refused_before_any_kernel(run, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(_dask, "_CONNECT_TIMEOUT", 0.2)
    monkeypatch.setattr("evtlib.book._commands.execute", None)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(evt.InputError, match=f"No Dask scheduler answers at {address}"):
            run(HILL, scheduler=address)
        out = str(tmp_path / "x.ipynb")
        assert _cli.main(["run", "censoring", "--scheduler", address, "-o", out]) == 1
        assert capsys.readouterr().err.startswith("evtlib: No Dask scheduler answers")
        assert not list(tmp_path.iterdir())

        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(evt.InputError, match="needs the dask extra"):
            run(HILL, scheduler=address)
