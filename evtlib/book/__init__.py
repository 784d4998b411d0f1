"""What a chapter's notebook uses to register its numbers, figures and verdicts.

It needs the ``book`` extra. The machinery that builds the site is private, and is reached through
the ``evtlib`` command.
"""

from evtlib import _public
from evtlib.book._chapter import Chapter
from evtlib.book._comparison_plot import plot_comparison
from evtlib.book._explorer import Explorer
from evtlib.book._ledger import MonteCarlo, Optimiser

__all__ = ["Chapter", "Explorer", "MonteCarlo", "Optimiser", "plot_comparison"]

_public.publish(globals())
