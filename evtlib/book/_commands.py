"""What the commands do."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import nbformat

from evtlib._errors import BuildError, InputError
from evtlib._staging import check_writable, staging
from evtlib.book import _reader, _verify
from evtlib.book._cache import Cache
from evtlib.book._execute import execute
from evtlib.book._markdown import PlainMarkdown
from evtlib.book._site import assemble, publish, render
from evtlib.book._site.edition import Edition
from evtlib.book._source import Source
from evtlib.simulate._backend import Backend

CACHE = ".evtlib-cache"
_LISTED = 40  # moved results of one chapter


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="evtlib-", ignore_cleanup_errors=True) as folder:
        yield Path(folder).resolve()


def build(
    source: Source, out: Path, *, quick: bool, jobs: int, only: Sequence[str], pdf: bool
) -> None:
    """Run the chapters and build ``out/html``. Nothing there changes until all has succeeded."""
    plan = [(chapter, chapter.quick() if quick else {}) for chapter in source.select(only)]
    target, cache = out / "html", Cache(out / CACHE, source)
    publish.check(target)
    check_writable(out, "Give another --out.")
    if pdf:
        render.check_latex()
    with _scratch() as work:
        figures = work / "figures"
        figures.mkdir()
        edition = Edition(source, cache.runs(plan, work, figures, jobs), figures, pdf)
        key = edition.key([cache.key(*each) for each in plan])
        if publish.is_current(target, key):
            print("Kept the pages, which have not changed")
        else:
            publish.publish(assemble.site(edition, work, jobs), target, key)
    print(f"The book is at {target / 'index.html'}")
    if pdf:
        print(f"Its PDF is at {target / assemble.PDF}")


def verify(source: Source, *, jobs: int, only: Sequence[str], update: bool) -> None:
    """Run the chapters afresh, and compare their results with the record or write them to it."""
    plan = [(chapter, dict[str, object]()) for chapter in source.select(only)]
    record = {} if update and not source.record.exists() else _verify.read(source.record)
    if update:
        check_writable(source.record.parent, "Update the record in a clone of your own.")
    data = _verify.data(source)
    edited = _verify.changed_data(record.get("data", {}), data)
    for line in edited:
        print(line, flush=True)
    with _scratch() as work:
        runs = execute(plan, work, None, jobs)
    total = 0
    for run in runs:
        lines = _verify.moved(record.get(run.chapter.path.stem, {}), run)
        total += len(lines)
        if lines:
            more = [f"and {len(lines) - _LISTED} more"] if lines[_LISTED:] and not only else []
            shown = [*lines[:_LISTED], *more] if more else lines
            print(f"Moved in {run.chapter.path.stem}:", *shown, sep="\n  ")
    if update:
        kept = {c.path.stem: record.get(c.path.stem, {}) for c in source.chapters}
        new = {run.chapter.path.stem: _verify.results(run) for run in runs}
        _verify.write(kept | new | {"data": data}, source.record)
        print(f"Wrote {source.record}")
    elif total or edited:
        raise BuildError(
            f"The record does not hold. Results that moved: {total}. Data files that changed: "
            f"{len(edited)}.\nAdd --chapter NAME to list all of a chapter's, or --update to accept."
        )
    else:
        print("Every result agrees with the record.")


def run(
    source: Source, name: str, settings: Sequence[Sequence[str]], out: Path, backend: Backend
) -> None:
    """Run one chapter with other parameters into a notebook."""
    (chapter,) = source.select([name])
    changes = {key: chapter.parse(key, text) for key, text in settings}
    if out.suffix != ".ipynb" or out.is_dir():
        raise InputError(f"{out} is not a notebook's name. Give a file that ends in .ipynb.")
    if out.resolve().parent in {each.path.resolve().parent for each in source.chapters}:
        raise InputError(f"{out.parent} holds the book's own notebooks. Write somewhere else.")
    if out.exists() and out.stat().st_size and not _reader.is_untouched_run(out):
        raise InputError(f"{out} holds work that a run did not write. Move it, or give another -o.")
    check_writable(out.parent, "Give another -o.")
    backend.check()
    code = (cell.source for cell in chapter.read().cells if cell.cell_type == "code")
    if backend != Backend() and not any("simulate.study(" in text for text in code):
        print(f"{name} does not call simulate.study, so it runs on one core and cannot resume.")
    plain = PlainMarkdown(source)
    with _scratch() as work:
        (done,) = execute([(chapter, changes)], work, None, jobs=1, backend=backend)
    out.parent.mkdir(parents=True, exist_ok=True)
    with staging(out.parent) as stage:
        nbformat.write(_reader.executed_copy(done, plain), stage / "done")
        (stage / "done").replace(out)
    print(f"Wrote {out}")


def notebooks(source: Source, folder: Path) -> None:
    """Write a working copy of each chapter that the folder does not hold yet."""
    plain = PlainMarkdown(source)
    folder.mkdir(parents=True, exist_ok=True)
    for chapter in source.chapters:
        path = folder / chapter.path.relative_to(source.root / "notebooks")
        text = nbformat.writes(_reader.working_copy(chapter, plain))
        path.parent.mkdir(exist_ok=True)
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(text + "\n")
            print(f"Wrote {path}")
        except FileExistsError:
            print(f"Kept {path}, which already exists")
