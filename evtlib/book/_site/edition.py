"""Everything that one build of the book shows: its runs, figures, verdicts and settings."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import yaml

from evtlib._errors import BuildError
from evtlib.book import _fingerprint, _verdict_text
from evtlib.book._execute import ChapterRun
from evtlib.book._ledger import Entry, Item, inventory, is_checkable, word_for
from evtlib.book._markdown import PlainMarkdown
from evtlib.book._site import provenance
from evtlib.book._source import Source


@dataclass(frozen=True)
class RegisteredFigure:
    """A registered figure, with its number in this edition."""

    id: str
    label: str
    record: dict[str, Any]
    run: ChapterRun


@dataclass(frozen=True)
class Verdict:
    """An item of the inventory, and what its chapter found."""

    item: Item
    entry: Entry
    rows: list[list[str]]
    run: ChapterRun

    @property
    def score(self) -> str:
        return _verdict_text.score(self.entry)

    @property
    def word(self) -> str:
        return word_for(self.entry)

    @property
    def anchor(self) -> str:
        """The label of its comparison, on the page of its run."""
        return f"item-{self.item.id}"


@dataclass(frozen=True)
class Edition:
    source: Source
    runs: Sequence[ChapterRun]
    figure_files: Path
    has_pdf: bool

    @cached_property
    def plain(self) -> PlainMarkdown:
        return PlainMarkdown(self.source)

    @cached_property
    def present(self) -> set[str]:
        return {run.chapter.name for run in self.runs}

    @cached_property
    def commit(self) -> tuple[str, bool]:
        return provenance.commit(self.source.root)

    @cached_property
    def versions(self) -> dict[str, str]:
        return provenance.versions()

    @property
    def caveat(self) -> str:
        return next((run.caveat for run in self.runs if run.caveat), "")

    def settings(self, name: str) -> dict[str, Any]:
        """The content of _config.yml or _toc.yml."""
        try:
            return dict(yaml.safe_load((self.source.root / name).read_text(encoding="utf-8")))
        except yaml.YAMLError as error:
            raise BuildError(f"{name} is not valid YAML: {' '.join(str(error).split())}") from None

    def _url(self, section: str, name: str, variable: str) -> str:
        """From _config.yml or, if that leaves it empty, from the environment."""
        url = self.settings("_config.yml").get(section, {}).get(name) or os.environ.get(variable)
        url = str(url or "").rstrip("/")
        if url and (urlsplit(url).scheme not in {"http", "https"} or set(url) & set(' "<>{}\\`')):
            raise BuildError(
                f"{section}.{name} in _config.yml, or {variable}, must be empty or a plain address "
                f"that starts with https://, not {url!r}."
            )
        return url

    @cached_property
    def address(self) -> str:
        """Where the site is published, if that has been set."""
        return self._url("html", "baseurl", "EVTLIB_ADDRESS")

    @cached_property
    def repository(self) -> str:
        return self._url("repository", "url", "EVTLIB_REPOSITORY")

    @cached_property
    def figures(self) -> dict[str, RegisteredFigure]:
        listed = [
            RegisteredFigure(record["id"], f"Figure {run.chapter.number}.{position}", record, run)
            for run in self.runs
            for position, record in enumerate(run.records("figure"), 1)
        ]
        if twice := [name for name, n in Counter(x.id for x in listed).items() if n > 1]:
            raise BuildError(f"More than one figure has the id {twice[0]}. Rename the newer.")
        return {figure.id: figure for figure in listed}

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        found = {}
        for run in self.runs:
            rows = {each["entry"]["id"]: each["rows"] for each in run.records("comparison")}
            for entry in run.verdicts:
                name = entry["id"]
                if name in rows or name not in found:
                    found[name] = Verdict(inventory()[name], entry, rows.get(name, []), run)
        # The notebook of its work compares an item with printed numbers. Either may draw another.
        for item in inventory().values():
            places = {item.source} if is_checkable(item.id) else {item.source, item.chapter}
            compared = item.id in found and (found[item.id].rows or not is_checkable(item.id))
            if places <= self.present and not compared:
                raise BuildError(f"No verdict on {item.id}. Compare it, or name it as a source.")
        return found

    @cached_property
    def seeds(self) -> dict[str, Counter[str]]:
        """For each item that depends on the seed, its verdicts under the seeds that were tried."""
        found: dict[str, Counter[str]] = {}
        for row in self.source.table("seeds"):
            found.setdefault(row["id"], Counter())[row["verdict"]] += 1
        return found

    def key(self, runs: Sequence[str]) -> str:
        """A digest of all that the pages depend on, given the keys of the runs."""
        root = self.source.root
        texts = [
            _fingerprint.files(root, x) for x in ("book/**/*", "_*.yml", "notebooks/**/*.ipynb")
        ]
        code = _fingerprint.files(Path(__file__).parent, "*.py")
        return _fingerprint.digest(
            runs, texts, code, self.commit, self.has_pdf, self.address, self.repository
        )
