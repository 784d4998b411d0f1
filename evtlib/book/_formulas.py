"""The formulas of data/published, evaluated in the theses' own letters at three sets of values."""

import re
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import integrate, special, stats

Namespace: TypeAlias = dict[str, Any]
Trials: TypeAlias = Iterable[tuple[Namespace, Any]]
"""The values of the letters, and the truth there."""

SETS: list[Namespace] = pd.DataFrame(  # type: ignore[assignment]
    [
        (0.8, 2.5, 1.5, 2.0, 2, 0.3, 0.5, 1.5, 0.5),
        (1.5, 0.7, 2.0, 1.5, 3, -0.4, 0.8, 2.0, 1.0),
        (5.0, 1.2, 0.6, 3.0, 4, 1.0, 1.3, 3.0, 3.0),
    ],
    columns=["α", "β", "τ", "λ", "m", "μ", "σ", "k", "n"],
).to_dict("records")
NAMES: Namespace = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "Γ": special.gamma, "π": np.pi}
NAMES |= {"inf": np.inf, "x_F": 4, "τ_F": 4, "t": 0.2, "γ": np.euler_gamma}
NAMES |= {"stats": stats, "quad": integrate.quad}
PYTHON = {"−": "-", "·": "*", "^": "**", "∞": "inf", "∈ ℝ": "< inf"}


def evaluate(formula: str, values: Namespace) -> Any:
    """The value of a formula's right side. What follows a semicolon is a remark."""
    code = formula.split(";")[0].split(" = ")[-1]
    code = re.sub(r" ∫\[(.+)\] (.+) du", r"*quad(lambda u: \2, \1)[0]", code)
    for printed, python in PYTHON.items():
        code = code.replace(printed, python)
    return eval(code, NAMES | values)


def judge(formula: str, distribution: str, trials: Trials, **tolerance: Any) -> str:
    """The formula if it gives the truth in every trial, and otherwise its worst failure."""
    failures = []
    for values, truth in trials:
        value = evaluate(formula, values)
        if not np.isclose(value, truth, **(tolerance or {"rtol": 1e-5})):
            failures.append((truth, value, NAMES | values))
    if not failures:
        return formula
    truth, value, values = max(failures, key=lambda trial: abs(trial[0] - trial[1]))
    letters = dict.fromkeys(re.findall(r"\w+", f"x {distribution} {formula}"))
    shown = {"x", "x_F", *SETS[0]} & values.keys()
    where = ", ".join(f"{name} = {values[name]:.4g}" for name in letters if name in shown)
    return f"true {truth:.3g}, formula {value:.3g}, at {where}".replace("-", "−")
