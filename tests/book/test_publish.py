"""The output folder: replaced whole or not at all, and the user's own files kept."""

from pathlib import Path

import pytest

import evtlib as evt
from evtlib.book._site import publish as _publish


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def read(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".evtlib" not in path.name)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def html(tmp_path):
    target = tmp_path / "out" / "html"
    _publish.publish(write(tmp_path / "first", {"index.html": "1", "old/page.html": "1"}), target)
    return target


def test_stale_pages_go_and_the_users_files_stay(html, tmp_path):
    own = {"html/CNAME": "a", "html/old/notes.txt": "b", "html/.git/HEAD": "c", "thesis.tex": "d"}
    write(html.parent, own)
    (html / "empty").mkdir()
    (html / "link").symlink_to(tmp_path / "first")
    for _ in range(2):
        _publish.publish(write(tmp_path / "second", {"index.html": "2"}), html)
        assert (html / "empty").is_dir()
        assert (html / "link").readlink() == tmp_path / "first"
        assert read(html.parent) == own | {"html/index.html": "2"}
    assert read(tmp_path / "first") == {"index.html": "1", "old/page.html": "1"}


def test_a_users_file_in_the_way_stops_the_swap(html, tmp_path):
    before = read(write(html, {"new.html": "mine"}).parent)
    with pytest.raises(evt.InputError, match=r"new\.html is in the way"):
        _publish.publish(write(tmp_path / "second", {"index.html": "2", "new.html": "2"}), html)
    assert read(html.parent) == before


def test_an_interruption_between_the_renames_restores_the_last_site(html, tmp_path, monkeypatch):
    before, rename = read(html.parent), Path.rename

    def interrupted(path, target):
        if path.name == "new":
            raise KeyboardInterrupt
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        _publish.publish(write(tmp_path / "second", {"index.html": "2"}), html)
    assert read(html.parent) == before


@pytest.mark.parametrize("name", ["out", "out/html", "out/html/index.html"])
def test_what_is_certain_to_be_in_the_way_is_refused_before_the_build(tmp_path, name):
    write(tmp_path, {name: "mine"})
    with pytest.raises(evt.InputError, match="in the way"):
        _publish.check(tmp_path / "out" / "html")


def test_a_site_is_current_only_for_its_key_and_while_it_is_as_written(html, tmp_path):
    _publish.publish(write(tmp_path / "second", {"index.html": "2"}), html, "key")
    write(html, {"CNAME": "mine"})
    assert _publish.is_current(html, "key")
    assert not _publish.is_current(html, "another")
    assert not _publish.is_current(write(html, {"index.html": "edited"}), "key")
