"""What a build keeps, what it refuses, and what its settings change, on a toy book."""

import json
import shutil

import matplotlib as mpl
import pytest
from bs4 import BeautifulSoup

from evtlib._errors import BuildError
from evtlib.book import _cache, _fingerprint
from evtlib.book._cache import Cache
from evtlib.book._site import ledger_plot
from evtlib.book._source import Source

START = 'from evtlib import book\nchapter = book.Chapter("03_toy")'
DRAW = """import matplotlib.pyplot as plt, numpy as np, pandas as pd
data = pd.DataFrame({"y": np.random.default_rng(seed).random(5)})
fig = data.plot().figure
chapter.figure("toy-line", fig, caption="A <b>line</b> at $5.", alt='A "line".', data=data)"""


def append(path):
    path.write_text(path.read_text() + "\n")


@pytest.mark.parametrize("part", ["notebook", "parameters", "library", "data", "packages", "pages"])
def test_the_key_covers_all_that_a_run_depends_on(toy, tmp_path, monkeypatch, part):
    source, library = toy("x = 1"), tmp_path / "library"
    shutil.copytree(_cache.LIBRARY, library, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(_cache, "LIBRARY", library)
    (chapter,) = source.chapters
    before = Cache(tmp_path, source).key(chapter, {})
    files = {
        "notebook": chapter.path,
        "library": library / "index/_select.py",
        "data": source.root / "data/README.md",
        "pages": library / "book/_site/pages.py",
    }
    if part in files:
        append(files[part])
    if part == "packages":
        newer = _fingerprint.packages() | {"numpy": "99"}
        monkeypatch.setattr(_fingerprint, "packages", lambda: newer)
    after = Cache(tmp_path, source).key(chapter, {"seed": 2} if part == "parameters" else {})
    assert (after == before) == (part == "pages")


@pytest.fixture
def runs(tmp_path_factory, tmp_path, capsys):
    """Gets the runs through a cache. Returns the chapters that ran, and the figures' files."""

    def get(source, cache="cache"):
        source, work = Source(source.root), tmp_path_factory.mktemp("work")
        (work / "figures").mkdir()
        plan = [(chapter, {}) for chapter in source.chapters]
        found = Cache(tmp_path / cache, source).runs(plan, work, work / "figures", jobs=2)
        ran = [x.split()[1] for x in capsys.readouterr().out.splitlines() if x.startswith("Ran")]
        return sorted(ran), found, _fingerprint.files(work / "figures")

    return get


@pytest.mark.slow
def test_a_changed_chapter_runs_alone_and_a_stale_figure_stops_the_build(toy, runs, tmp_path):
    toy("x = 1", name="04_other")
    source = toy(START, DRAW)
    ran, first, files = runs(source)
    assert ran == ["03_toy", "04_other"]
    assert runs(source) == ([], first, files)
    assert runs(toy("x = 2", name="04_other"))[0] == ["04_other"]

    append(next(tmp_path.glob("cache/*/figures/toy-line.csv")))
    with pytest.raises(BuildError, match=r"toy-line\.csv is stale"):
        runs(source)
    ran, again, redrawn = runs(source)
    assert (ran, again[0], redrawn) == (["03_toy"], first[0], files)  # one seed, the same bytes


@pytest.mark.slow
def test_data_that_change_during_a_run_make_its_figures_stale(toy, runs, tmp_path):
    with pytest.raises(BuildError, match="stale"):
        runs(toy(f"open({str(tmp_path / 'toy/data/new.csv')!r}, 'w').close()"))


@pytest.mark.slow
def test_an_item_without_a_verdict_stops_the_build(command, toy, tmp_path):
    status, error = command(
        toy("x = 1", name="theses/harti2019"), "build", "--out", tmp_path / "out"
    )
    assert status == 1
    assert "No verdict on " in error


@pytest.mark.slow
def test_the_address_and_the_repository_appear_once_they_are_set(
    command, toy, tmp_path, monkeypatch
):
    source, html = toy(START, DRAW), tmp_path / "html"

    def build():
        assert command(source, "build", "--out", tmp_path) == (0, "")
        page = BeautifulSoup((html / "notebooks/03_toy.html").read_text(), "html.parser")
        links = [link["href"] for link in page.select("a[href^=http]")]
        assert "A <b>line</b> at $5." in page.figcaption.text
        return links, json.loads((html / "figures.json").read_text())["figures"][0]["bibtex"]

    links, bibtex = build()
    assert links == []
    assert "url" not in bibtex
    build()
    assert "Kept the pages" in command.out

    monkeypatch.setenv("EVTLIB_ADDRESS", "https://example.org/pages")
    assert "url = {https://example.org/pages/figures/toy-line.html}" in build()[1]

    config = source.root / "_config.yml"
    text = config.read_text().replace('baseurl: ""', "baseurl: https://example.org/evt/")
    config.write_text(text.replace(' url: ""', " url: https://github.com/owner/name"))
    links, bibtex = build()
    assert "Ran " not in command.out
    assert "url = {https://example.org/evt/figures/toy-line.html}" in bibtex
    launch = "urlpath=lab/tree/work/notebooks/03_toy.ipynb"
    assert f"https://mybinder.org/v2/gh/owner/name/main?{launch}" in links

    config.write_text(text.replace("https://example.org", "example.org"))
    assert "html.baseurl in _config.yml" in command(source, "build", "--out", tmp_path)[1]


def test_the_pdf_names_what_it_needs_before_anything_runs(command, toy, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, error = command(toy("1 / 0"), "build", "--pdf", "--out", tmp_path)
    assert status == 1
    assert "texlive-xetex" in error


def test_what_an_interrupted_pip_leaves_is_skipped(tmp_path, monkeypatch):
    before = _fingerprint.packages()
    for name in ("~umpy-1.26.4.dist-info", "half-1.dist-info", "noise-1.dist-info"):
        (tmp_path / name).mkdir()
    (tmp_path / "half-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\n")
    (tmp_path / "noise-1.dist-info/METADATA").write_bytes(b"\xff\xfe")
    monkeypatch.syspath_prepend(tmp_path)
    assert _fingerprint.packages() == before


def test_the_users_style_does_not_reach_the_ledgers_picture(tmp_path):
    ledger_plot.save([], tmp_path / "plain.png")
    with mpl.rc_context({"axes.facecolor": "black", "savefig.transparent": True}):
        ledger_plot.save([], tmp_path / "dark.png")
    assert (tmp_path / "plain.png").read_bytes() == (tmp_path / "dark.png").read_bytes()


@pytest.mark.slow
def test_a_chapter_runs_without_the_vector_code_that_only_some_processors_have(command, toy):
    found = "np.show_config(mode='dicts')['SIMD Extensions'].get('found', [])"
    source = toy(f"import numpy as np; assert not any('512' in x or 'V4' in x for x in {found})")
    assert command(source, "verify", "--update") == (0, "")
