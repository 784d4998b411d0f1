"""Run chapters side by side, with progress, and gather what they registered."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import nbformat
import numpy as np
from nbformat import NotebookNode
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from evtlib._errors import BuildError, InputError
from evtlib.book import _records, _worker
from evtlib.book._source import Notebook
from evtlib.simulate._backend import Backend

BuildPlan: TypeAlias = Sequence[tuple[Notebook, Mapping[str, Any]]]
_THREADS = ("MKL_NUM", "OMP_NUM", "OPENBLAS_NUM", "VECLIB_MAXIMUM")
_PERSONAL = {"PYTHONSTARTUP", "PYTHONINSPECT", "PYTHONOPTIMIZE", "PYTHONWARNINGS"}


@dataclass(frozen=True)
class ChapterRun:
    """An executed chapter, with this run's numbers already in its text."""

    chapter: Notebook
    parameters: dict[str, Any]
    notebook: NotebookNode
    numbers: dict[str, object]

    @property
    def caveat(self) -> str:
        return self.chapter.caveat(self.parameters)

    @property
    def verdicts(self) -> list[Any]:
        """An entry for each item that it has drawn or compared. A comparison has the last word."""
        drawn = [entry for record in self.records("figure") for entry in record["entries"]]
        compared = [record["entry"] for record in self.records("comparison")]
        return list({entry["id"]: entry for entry in drawn + compared}.values())

    def records(self, kind: str) -> list[Any]:
        outputs = (output for cell in self.notebook.cells for output in cell.get("outputs", []))
        return [content for found, content in map(_records.record_of, outputs) if found == kind]


def execute(
    plan: BuildPlan,
    work: Path,
    figures: Path | None,
    jobs: int,
    done: Callable[[ChapterRun], None] = lambda run: None,
    backend: Backend | None = None,
) -> list[ChapterRun]:
    """Run each chapter with its changed parameters. The first failure stops them all."""
    columns = (
        "{task.description}",
        BarColumn(),
        MofNCompleteColumn(),
        "cells",
        TimeElapsedColumn(),
    )
    with Progress(*columns, transient=True) as progress, ThreadPoolExecutor(jobs) as pool:
        runner = _Runner(work, figures, progress)
        runner.environment |= (backend or Backend()).environment()
        try:
            # The theses take longest, and would be left running alone at the end.
            futures = [pool.submit(runner.run, *each) for each in reversed(plan)]
            for future in as_completed(futures):
                done(future.result())
        finally:
            runner.stop()
    return [future.result() for future in reversed(futures)]


class _Runner:
    def __init__(self, work: Path, figures: Path | None, progress: Progress) -> None:
        self.work, self.progress = work, progress
        self.environment = _environment(work, figures)
        self.processes: list[subprocess.Popen[str]] = []
        self.stopped, self.lock = False, threading.Lock()

    def stop(self) -> None:
        """End every worker. A kernel exits by itself when its parent is gone."""
        with self.lock:
            self.stopped = True
            for process in self.processes:
                process.kill()

    def run(self, chapter: Notebook, changes: Mapping[str, Any]) -> ChapterRun:
        started, path = time.monotonic(), self.work / chapter.path.name
        notebook = chapter.with_parameters(changes)
        nbformat.write(notebook, path)
        with self.lock:
            if self.stopped:
                raise BuildError("Stopped.")
            # The name alone, since papermill would take braces in the folder's path for fields.
            process = subprocess.Popen(
                [sys.executable, "-P", _worker.__file__, path.name],
                cwd=self.work,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
            )
            self.processes.append(process)
        task = self.progress.add_task(chapter.path.stem, total=len(notebook.cells))
        state: dict[str, Any] = {"cell": 0}
        with process:
            for line in process.stdout or ():
                if line.startswith(_worker.MARK):
                    state |= json.loads(line.removeprefix(_worker.MARK))
                    self.progress.update(task, completed=state["cell"])
                elif line.strip():
                    state["last words"] = line.strip()
        if "error" in state or process.returncode:
            cause = state.get("error") or state.get("last words", "The run was killed.")
            if "MemoryError" in cause or "DeadKernelError" in cause:
                cause += " If memory ran out, use fewer replicates, or fewer --jobs."
            raise chapter.failure(state["cell"], " ".join(cause.split()))
        executed = nbformat.read(path, as_version=4)
        numbers = _fill_in(chapter, executed)
        self.progress.remove_task(task)
        memory = f", with at most {state['memory'] / 1e6:,.0f} MB" if "memory" in state else ""
        self.progress.console.out(
            f"Ran {chapter.path.stem} in {time.monotonic() - started:.0f} s{memory}",
            highlight=False,
        )
        return ChapterRun(chapter, chapter.defaults | dict(changes), executed, numbers)


def _environment(work: Path, figures: Path | None) -> dict[str, str]:
    """Make 'python3' mean this interpreter, and keep the user's settings from reaching it."""
    kernel = work / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": command, "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    (work / "matplotlibrc").touch()
    return {name: x for name, x in os.environ.items() if name not in _PERSONAL} | {
        "MATPLOTLIBRC": str(work / "matplotlibrc"),
        "JUPYTER_CONFIG_DIR": str(work / "jupyter"),
        "PYTHONIOENCODING": "utf-8",
        "JUPYTER_PATH": str(work / "jupyter"),
        "IPYTHONDIR": str(work / "ipython"),  # no start-up file or history of the user's
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        _records.FIGURE_FOLDER: str(figures or ""),
        # One thread each: chapters run side by side, and sums must not depend on the cores.
        **{f"{library}_THREADS": "1" for library in _THREADS},
        "NPY_DISABLE_CPU_FEATURES": _wide_vectors(),
    }


def _wide_vectors() -> str:
    """NumPy's names for AVX-512, whose logarithms round otherwise, and what is already off.

    A few simulations turn on the last bit, and the record is to hold on processors without it too.
    """
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    wide = [name for name in found if name.startswith(("AVX512", "X86_V4"))]
    return " ".join([*os.environ.get("NPY_DISABLE_CPU_FEATURES", "").split(), *wide])


def _fill_in(chapter: Notebook, notebook: NotebookNode) -> dict[str, object]:
    """Put the numbers in the text and return them. Remove what differs between two runs."""
    numbers: dict[str, object] = {}
    notebook.metadata.pop("papermill", None)
    for position, cell in enumerate(notebook.cells):
        for stamp in ("papermill", "execution"):
            cell.metadata.pop(stamp, None)
        for output in list(cell.get("outputs", [])):
            kind, content = _records.record_of(output)
            if kind == "numbers":
                numbers |= content
                cell.outputs.remove(output)
            elif output.output_type == "error":  # papermill takes sys.exit(0) for a success
                raise chapter.failure(position, f"{output.ename}: {output.evalue}")
        if cell.cell_type == "markdown":
            try:
                cell.source = _records.fill(cell.source, numbers)
            except (InputError, ValueError) as error:
                raise chapter.failure(position, str(error)) from None
    return numbers
