"""What the notebook of ``evtlib report`` uses. It needs the ``book`` extra.

The page and ``summary.json`` are written by the command, whose machinery is private.
"""

from evtlib.report._handover import read
from evtlib.report._report import Report

__all__ = ["Report", "read"]
