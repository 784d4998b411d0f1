import doctest

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import settings

import evtlib as evt
from evtlib._public import DEFINED_IN

mpl.use("agg")
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

_by_module_name = doctest.DocTestFinder._from_module


def _by_source(finder, module, member):
    """Collect the doctests of a public name from the file that defines it.

    Going by ``__module__``, doctest would look in the package, and drop those of the methods.
    """
    if member in DEFINED_IN:
        return DEFINED_IN[member] == module.__name__
    return _by_module_name(finder, module, member)


doctest.DocTestFinder._from_module = _by_source


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    doctest_namespace.update(evt=evt, np=np)


@pytest.fixture(autouse=True)
def _close_the_figures_of_doctests(request):
    yield
    if isinstance(request.node, pytest.DoctestItem):
        plt.close("all")
