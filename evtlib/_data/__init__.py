"""The record of the data, the schemes that a method takes, and the risk table."""

from evtlib._data.risk_table import RiskTable, risk_table
from evtlib._data.sample import Sample, SampleLike, Scheme
from evtlib._data.schemes import require

__all__ = ["RiskTable", "Sample", "SampleLike", "Scheme", "require", "risk_table"]
