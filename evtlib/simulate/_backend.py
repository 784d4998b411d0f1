"""Where a study runs and where it keeps its progress. Neither changes its table."""

import json
import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias
from urllib.parse import urlsplit

from evtlib import _checks
from evtlib._display import brief
from evtlib._errors import InputError
from evtlib.simulate import _dask, _joblib, _remote
from evtlib.simulate._plan import ChunkSums, StudyPlan

Folder: TypeAlias = str | os.PathLike[str]
Compute: TypeAlias = Callable[[range], Generator[ChunkSums]]
_VARIABLE = "EVTLIB_STUDY_BACKEND"  # how `evtlib run` reaches the studies in its notebook


@dataclass(frozen=True)
class Backend:
    jobs: int | None = None
    scheduler: str | None = None
    checkpoint: Folder | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and (type(self.jobs), self.jobs) != (int, -1):
            _checks.count(self.jobs, "jobs, unless it is -1 for all cores,")
        if self.scheduler is not None:
            if self.jobs is not None:
                raise InputError("Give jobs or scheduler, not both. A cluster has its own workers.")
            if not _is_address(self.scheduler):
                raise InputError(
                    "scheduler must be an address with a port, like tcp://127.0.0.1:8786, "
                    f"not {brief(self.scheduler)}."
                )
        if (folder := self.checkpoint) is not None:
            if not isinstance(folder, str | os.PathLike) or folder == "":
                raise InputError(f"checkpoint must be the name of a folder, not {brief(folder)}.")
            if Path(folder).exists() and not Path(folder).is_dir():
                raise InputError(f"checkpoint must be a folder, but {folder} is a file.")

    def environment(self) -> dict[str, str]:
        """Makes this the default of the studies in another process."""
        folder = self.checkpoint and str(Path(self.checkpoint).resolve())
        return {_VARIABLE: json.dumps(asdict(self) | {"checkpoint": folder})}

    def with_defaults(self) -> "Backend":
        default = Backend(**json.loads(os.environ.get(_VARIABLE, "{}")))
        workers = default if self.jobs is None and self.scheduler is None else self
        return Backend(workers.jobs, workers.scheduler, self.checkpoint or default.checkpoint)

    def check(self) -> None:
        """Refuse now what the first study would refuse."""
        if self.scheduler:
            with _dask.connect(self.scheduler):
                pass
        if self.checkpoint:
            Path(self.checkpoint).mkdir(parents=True, exist_ok=True)

    @contextmanager
    def open(self, plan: StudyPlan) -> Iterator[Compute]:
        """A function that computes the given chunks, a few at a time, and yields them in order."""
        jobs = int(self.jobs or 1)
        if self.scheduler:
            payload = _remote.dump_plan(plan)
            with _dask.connect(self.scheduler) as client:
                yield partial(
                    _load_replies, partial(_dask.replies, client, self.scheduler, payload)
                )
        elif jobs != 1 and plan.chunks > 1:
            yield partial(_load_replies, partial(_joblib.replies, jobs, _remote.dump_plan(plan)))
        else:
            alone = jobs != 1 or self.checkpoint is not None
            yield lambda chunks: (plan.compute(chunk, alone=alone) for chunk in chunks)


def _load_replies(
    replies: Callable[[range], Generator[bytes]], chunks: range
) -> Generator[ChunkSums]:
    with closing(replies(chunks)) as each:
        yield from map(_remote.load_reply, each)


def _is_address(text: object) -> bool:
    if isinstance(text, str):
        with suppress(ValueError):
            parts = urlsplit(text if "://" in text else f"tcp://{text}")
            return bool(parts.hostname and parts.port)
    return False
