"""The files by which the book is cited, published and launched."""

import subprocess
import sys

import pytest
import yaml

import evtlib as evt
from evtlib._home import HOME


def load(name):
    return yaml.safe_load((HOME / name).read_text())


@pytest.mark.parametrize(
    ("file", "schema"),
    [("CITATION.cff", "citation-file-format"), (".github/workflows/pages.yml", "github-workflows")],
)
def test_follows_its_schema(file, schema):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", schema, HOME / file]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_citation_is_that_of_this_book():
    citation, config = load("CITATION.cff"), load("_config.yml")
    assert (citation["version"], citation["title"]) == (evt.__version__, config["title"])
    assert str(citation["preferred-citation"]["year"]) == config["copyright"]


def test_binder_puts_the_notebooks_where_its_button_looks():
    folder = load("_config.yml")["repository"]["path_to_book"]
    assert f"evtlib notebooks {folder}/notebooks" in (HOME / ".binder/postBuild").read_text()
