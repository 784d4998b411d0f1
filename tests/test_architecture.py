"""Rules of the source that neither import-linter's layers nor Ruff can state."""

import ast
import graphlib
import re
from collections import defaultdict

import grimp

from evtlib._home import HOME

SOURCES = {path: path.read_text(encoding="utf-8") for path in HOME.glob("evtlib/**/*.py")}


def test_no_modules_import_each_other_in_a_circle_even_for_type_checking():
    graph = grimp.build_graph("evtlib", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(SOURCES)


def test_an_exception_to_ruffs_rule_reads_a_private_attribute_of_its_own_file():
    of_other_libraries = {"_getframe", "_bit_generator"}
    for path, source in SOURCES.items():
        for line in re.findall(r".*noqa: SLF001", source):
            for name in set(re.findall(r"\.(_[a-z]\w*)", line)) - of_other_libraries:
                defined = rf"^    {name}:|self\.{name}\b.* = |def {name}\("
                assert re.search(defined, source, re.MULTILINE), f"{path} reads {name}"


def test_the_name_of_a_class_or_an_alias_means_one_thing():
    places = defaultdict(set)
    for path, source in SOURCES.items():
        classes = [x.name for x in ast.parse(source).body if isinstance(x, ast.ClassDef)]
        for name in classes + re.findall(r"^(\w+)(?:: TypeAlias =| = TypeAliasType)", source, re.M):
            places[name.lstrip("_")].add(path.name)
    assert not {name: files for name, files in places.items() if len(files) > 1}
