"""Models of a tail, joined to the product-limit estimate."""

from evtlib._tail.fit import fit_tail
from evtlib._tail.result import TailFit, parametric_part

__all__ = ["TailFit", "fit_tail", "parametric_part"]
