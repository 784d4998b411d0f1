"""Chunks on a Dask cluster."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib import import_module
from itertools import islice
from typing import Any

from evtlib._errors import InputError
from evtlib.simulate._identity import versions

_CONNECT_TIMEOUT = 5  # seconds for the scheduler to answer, and again for a first worker to join
_RESULT_TIMEOUT = 30  # seconds without a result, before asking whether any worker is left
_PREFETCH = 4  # chunks submitted for each worker, beyond which results cannot pile up


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of a cluster that has workers, all with the caller's versions."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A scheduler needs the dask extra. In a clone of the repository, run: "
            "pip install '.[dask]'"
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, or start one with "
            "'dask scheduler --host ADDRESS'."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT)
        except TimeoutError:
            raise _no_workers(address) from None
        for worker, found in client.get_versions()["workers"].items():
            # A function sent by value is bytecode, which could crash another Python.
            python = found["packages"]["python"].split(".")[:2]
            if tuple(map(int, python)) != sys.version_info[:2]:
                raise _incompatible(worker, f"has Python {'.'.join(python)}")
        for worker, fault in client.run(_task(), versions()).items():
            if fault:
                raise _incompatible(worker, fault)
        yield client


def replies(client: Any, address: str, payload: bytes, chunks: range) -> Generator[bytes]:
    """In the order of the chunks. Dask computes again what a lost worker held."""
    from distributed import KilledWorker

    task, waiting = _task(), iter(chunks)
    futures: deque[Any] = deque()
    try:
        for position in range(len(chunks)):
            if position % 64 == 0:  # workers may join or leave
                prefetch = _PREFETCH * max(len(client.nthreads()), 1)
            for chunk in islice(waiting, max(prefetch - len(futures), 0)):
                futures.append(
                    client.submit(task, versions(), payload, chunk, pure=False, priority=-chunk)
                )
            reply = _result(client, address, futures.popleft())
            if isinstance(reply, str):
                raise _incompatible("that joined late", reply)
            yield reply
    except KilledWorker as error:
        raise InputError(
            "One chunk has killed several workers, for lack of memory or by a crash in an "
            "estimator. See the workers' logs."
        ) from error
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError | CancelledError):
            raise
        raise InputError(
            f"The Dask scheduler at {address} was lost. Start it and run the study again."
        ) from error


def _result(client: Any, address: str, future: Any) -> Any:
    while True:
        try:
            return future.result(timeout=_RESULT_TIMEOUT)
        except TimeoutError:
            if not client.nthreads():
                raise _no_workers(address) from None


def _task() -> Callable[..., bytes | str]:
    """A local function is sent by value, so even a worker without evtlib can say what it lacks."""

    def evtlib_study(wanted: str, payload: bytes = b"", chunk: int = 0) -> bytes | str:
        try:
            evtlib = import_module("evtlib")
        except ImportError as error:
            return f"cannot import evtlib ({error})"
        try:
            from evtlib.simulate import _identity, _remote
        except ImportError:
            return f"has evtlib {evtlib.__version__}"
        if _identity.versions() != wanted:
            return f"has {_identity.versions()}"
        return payload and _remote.run_chunk(payload, chunk)

    return evtlib_study


def _incompatible(worker: str, fault: str) -> InputError:
    return InputError(f"The Dask worker {worker} {fault}. Every worker needs {versions()}.")


def _no_workers(address: str) -> InputError:
    return InputError(
        f"The Dask cluster at {address} has no workers. Start some with "
        f"'dask worker {address} --nworkers auto --nthreads 1'."
    )
