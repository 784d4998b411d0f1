"""Chunks on this machine's cores, through joblib."""

import os
import threading
import time
import warnings
from collections.abc import Generator
from contextlib import suppress

from evtlib._errors import InputError
from evtlib.simulate import _remote

# joblib hands out work whether or not its results have been taken. Rounds of so many chunks for
# each worker bound what can pile up, and idle a worker for at most one chunk in a round.
_CHUNKS_PER_ROUND = 64


def replies(jobs: int, payload: bytes, chunks: range) -> Generator[bytes]:
    """In the order of the chunks. The processes stay for the next study."""
    import joblib
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    size = _CHUNKS_PER_ROUND * joblib.effective_n_jobs(jobs)
    for start in range(0, len(chunks), size):
        parallel = joblib.Parallel(
            jobs,
            backend="loky",
            return_as="generator",
            batch_size=1,
            initializer=_exit_with_parent,
            initargs=(os.getpid(),),
        )
        tasks = (
            joblib.delayed(_remote.run_chunk)(payload, i) for i in chunks[start : start + size]
        )
        results = parallel(tasks)
        try:
            for reply in results:  # noqa: UP028, since `yield from` would close it aloud
                yield reply
        except TerminatedWorkerError as error:
            raise InputError(
                "A worker died, for lack of memory or by a crash in an estimator. Use fewer jobs."
            ) from error
        finally:
            if results.gi_frame:  # stopped early, and joblib would warn of the unused chunks
                with warnings.catch_warnings(action="ignore"):
                    results.close()


def _exit_with_parent(parent: int) -> None:
    """Let a worker exit when its caller is killed. On Windows, os.getppid would never show that."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            caller = psutil.Process(parent)
            while caller.is_running() and caller.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
