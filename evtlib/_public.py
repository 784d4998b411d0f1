"""Public names for what is defined in private modules."""

import inspect
from collections.abc import Mapping
from typing import Any

# The module that holds the source of each published object, which doctest and Sphinx need.
DEFINED_IN: dict[object, str] = {}


def publish(package: Mapping[str, Any]) -> None:
    """Make the functions and classes in a package's ``__all__`` name that package as their module.

    A repr, a traceback, ``help`` and a pickle then hold the name that users import. The price is
    that `inspect.getsource` cannot find such a class, though it finds each of its methods.
    ``package`` is the package's ``globals()``, so a submodule that loads on demand stays unloaded.
    """
    for member in map(package.get, package["__all__"]):
        if inspect.isfunction(member) or inspect.isclass(member):
            DEFINED_IN.setdefault(member, member.__module__)
            member.__module__ = package["__name__"]
