"""The methods that give a confidence interval for any number read off a fitted distribution."""

from evtlib._intervals.methods import intervals
from evtlib._intervals.quantity import Quantity

__all__ = ["Quantity", "intervals"]
