"""What the notebook of ``evtlib report`` uses.

The page and ``summary.json`` are written by the command, whose machinery is private.
"""

from evtlib import _public
from evtlib.report._data import read
from evtlib.report._report import Report

__all__ = ["Report", "read"]

_public.publish(globals())
