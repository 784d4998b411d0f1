"""Runs kept between builds, so that only what has changed is run again."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat

from evtlib._errors import BuildError
from evtlib.book import _fingerprint
from evtlib.book._execute import BuildPlan, ChapterRun, execute
from evtlib.book._fingerprint import LIBRARY, digest
from evtlib.book._source import Notebook, Source


class Cache:
    """The last run of each chapter with each set of parameters."""

    def __init__(self, folder: Path, source: Source) -> None:
        self.folder, self._source = folder, source
        self._shared = self._shared_key()

    def _shared_key(self) -> str:
        library = _fingerprint.files(LIBRARY, "**/*.py", skip=["book/_site/"])
        data = _fingerprint.files(self._source.root / "data")
        return digest(library, data, _fingerprint.packages())

    def key(self, chapter: Notebook, changes: Mapping[str, Any]) -> str:
        """It covers the notebook, its parameters, the library, the data and package versions."""
        return digest(chapter.path.read_bytes(), dict(changes), self._shared)

    def _entry(self, chapter: Notebook, changes: Mapping[str, Any]) -> Path:
        return self.folder / f"{chapter.path.stem}-{digest(dict(changes))[:8]}"

    def runs(self, plan: BuildPlan, work: Path, figures: Path, jobs: int) -> list[ChapterRun]:
        """A run of each chapter, kept or new, with the files of its figures put in ``figures``."""
        keys = {chapter: self.key(chapter, changes) for chapter, changes in plan}
        entries = {chapter: self._entry(chapter, changes) for chapter, changes in plan}
        found = {c: _load(c, entries[c], keys[c], figures) for c in keys}

        def keep(run: ChapterRun) -> None:
            chapter = run.chapter
            if (self._shared_key(), self.key(chapter, dict(plan)[chapter])) != (
                self._shared,
                keys[chapter],
            ):
                raise BuildError(
                    f"The notebook, the library or the data changed while {chapter.path.stem} ran, "
                    "so its figures are stale. Build again."
                )
            _store(run, entries[chapter], keys[chapter], figures)

        missing = [(chapter, changes) for chapter, changes in plan if found[chapter] is None]
        if kept := len(plan) - len(missing):
            print(f"Kept the runs of {kept} of {len(plan)} chapters, which have not changed")
        new = {run.chapter: run for run in execute(missing, work, figures, jobs, done=keep)}
        runs = [found[chapter] or new[chapter] for chapter in keys]
        for run in runs:
            if stale := _stale(run, figures):
                shutil.rmtree(entries[run.chapter])
                raise BuildError(
                    f"The figure file {stale[0]} is stale: it is not what {run.chapter.path.stem} "
                    "drew. Check that no other figure has its id, and build again."
                )
        return runs


def _figure_files(run: ChapterRun) -> dict[str, str]:
    return {name: x for record in run.records("figure") for name, x in record["files"].items()}


def _stale(run: ChapterRun, figures: Path) -> list[str]:
    return [
        name
        for name, drawn in _figure_files(run).items()
        if not (figures / name).is_file() or digest((figures / name).read_bytes()) != drawn
    ]


def _store(run: ChapterRun, entry: Path, key: str, figures: Path) -> None:
    shutil.rmtree(entry, ignore_errors=True)
    (entry / "figures").mkdir(parents=True)
    for name in _figure_files(run):
        shutil.copy(figures / name, entry / "figures")
    kept = {"parameters": run.parameters, "notebook": run.notebook, "numbers": run.numbers}
    # This is written last, so an entry that was cut short is no entry.
    (entry / "run.json").write_text(json.dumps({"key": key, **kept}), encoding="utf-8")


def _load(chapter: Notebook, entry: Path, key: str, figures: Path) -> ChapterRun | None:
    try:
        kept = json.loads((entry / "run.json").read_text(encoding="utf-8"))
        if kept["key"] != key:
            return None
        shutil.copytree(entry / "figures", figures, dirs_exist_ok=True)
    except (OSError, ValueError):
        return None
    return ChapterRun(
        chapter, kept["parameters"], nbformat.from_dict(kept["notebook"]), kept["numbers"]
    )
