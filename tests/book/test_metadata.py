"""The files by which the book is cited, published and launched."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
import yaml

import evtlib as evt
from evtlib._home import HOME


def load(name):
    return yaml.safe_load((HOME / name).read_text())


@pytest.mark.parametrize(
    ("file", "schema"),
    [
        ("CITATION.cff", "citation-file-format"),
        *((f".github/workflows/{x}.yml", "github-workflows") for x in ("pages", "platforms")),
    ],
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


def test_every_package_that_is_imported_is_declared():
    project = tomllib.loads((HOME / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras, providers = project["optional-dependencies"], metadata.packages_distributions()
    # Outside the book, these are imported only when they are there.
    optional = {"simulate": extras["dask"], "report": ["ipython"], "book": extras["book"]}

    def names(requirements):
        return {re.match(r"[\w.-]+", x)[0].lower().replace("_", "-") for x in requirements}

    undeclared = set()
    for path in (HOME / "evtlib").rglob("*.py"):
        part = path.relative_to(HOME / "evtlib").parts[0]
        declared = names(project["dependencies"] + optional.get(part, []))
        for node in ast.walk(ast.parse(path.read_bytes())):
            modules = [x.name for x in node.names] if isinstance(node, ast.Import) else []
            modules += [node.module] if isinstance(node, ast.ImportFrom) else []
            tops = {x.partition(".")[0] for x in modules} - {"evtlib", *sys.stdlib_module_names}
            undeclared |= {(part, top) for top in tops if not names(providers[top]) & declared}
    assert not undeclared
