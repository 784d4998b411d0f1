"""The theses' tables of common distributions, held against SciPy and numerical limits."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import integrate, optimize

from evtlib._errors import InputError
from evtlib.book._formulas import NAMES, SETS, Namespace, evaluate, judge

Isf: TypeAlias = Callable[[Any], Any]

# Each distribution by the value that it exceeds with probability p.
ISF_FORMULAS = {
    "Pareto": "stats.pareto.isf(p, α)",
    "Burr": "stats.burr12.isf(p, τ, λ, scale=β^(1/τ))",
    "Fréchet": "stats.invweibull.isf(p, α)",
    "Loggamma": "exp(stats.gamma.isf(p, m)/λ)",
    "Loglogistic": "stats.fisk.isf(p, α, scale=β^(−1/α))",
    "Uniform": "stats.uniform.isf(p)",
    "ReverseBurr": "x_F − 1/stats.burr12.isf(p, τ, λ, scale=β^(1/τ))",
    "Gamma": "stats.gamma.isf(p, m)/λ",
    "Gumbel": "stats.gumbel_r.isf(p, μ, β)",
    "Logistic": "stats.logistic.isf(p)",
    "Lognormale": "exp(stats.norm.isf(p, μ, σ))",
    "Weibull": "stats.weibull_min.isf(p, τ, scale=λ^(−1/τ))",
    "Beta": "stats.beta.isf(p, α, λ)",
    "Exponentielle": "stats.expon.isf(p)/λ",
    "Normale": "stats.norm.isf(p, μ, σ)",
    "Student": "stats.t.isf(p, m)",
    "Chi-deux": "stats.chi2.isf(p, m)",
    "Cauchy": "stats.cauchy.isf(p)",
}
SPELLINGS = {
    "Loggamma": ["Log gamma"],
    "Loglogistic": ["Log logistic", "Log-logistic"],
    "Uniform": ["U[0, 1]", "Uniforme"],
    "ReverseBurr": ["Burr inversée", "Reverse Burr"],
    "Gumbel": ["Gumble"],
    "Logistic": ["logistic", "Logistique"],
    "Lognormale": ["Log gamma (μ, σ)", "Log normale", "Log-Normale"],
}
CANONICAL_NAMES = {other: name for name, others in SPELLINGS.items() for other in others}


def isf_of(name: str, values: Namespace) -> Isf:
    return lambda p: evaluate(ISF_FORMULAS[CANONICAL_NAMES.get(name, name)], values | {"p": p})


def local_index(isf: Isf, t: Any) -> Any:
    """From the ratio of two gaps between quantiles, which tends to 2 to the power gamma."""
    low, middle, high = (isf(1 / (step * t)) for step in (1, 2, 4))
    return np.log2((high - middle) / (middle - low))


def limit_index(isf: Isf) -> Any:
    """The local index far out for a bounded distribution, and otherwise its extrapolated limit."""
    if np.isfinite(isf(0.0)):
        return local_index(isf, 1e8)
    t = np.array([1e25, 1e50, 1e100])  # the slowest distributions settle like 1/√(log t)
    return np.polyfit(np.log(t) ** -0.5, local_index(isf, t), 2)[-1]


def check_row(name: str, tail: str, index: str) -> Namespace:
    """The verdicts on one distribution's tail and index, and the indices as numbers."""
    distribution, tails, limits = ISF_FORMULAS[CANONICAL_NAMES.get(name, name)], [], []
    for values in SETS:
        isf = isf_of(name, values)
        limits.append((values, limit_index(isf)))
        for p in (0.3, 0.1, 0.01):
            density = 2e-7 / (isf(p - 1e-7) - isf(p + 1e-7))
            tails.append((values | {"x": isf(p)}, density if "f(x)" in tail else p))
    return {
        "law": name,
        "tail": judge(tail, distribution, tails),
        "index": judge(index, distribution, limits, atol=0.01, rtol=0),
        "formula": index,
        "printed": [evaluate(index, values) for values in SETS],
        "computed": [limit for _, limit in limits],
    }


def domain(name: str) -> str:
    limits = np.array([limit_index(isf_of(name, values)) for values in SETS])
    signs = np.where(np.abs(limits) < 0.01, 0, np.sign(limits))
    return " or ".join({-1: "Weibull", 0: "Gumbel", 1: "Fréchet"}[s] for s in np.unique(signs))


LIMIT_DISTRIBUTIONS = {
    "Weibull": "stats.weibull_min(k, scale=λ)",
    "Gumbel": "stats.gumbel_r(μ, β)",
    "Fréchet": "stats.invweibull(α)",
}


def expectation(distribution: Any, function: Callable[[Any], Any]) -> Any:
    """An integral over the quantiles, called infinite if it still grows far out."""

    def integrand(s: Any) -> Any:
        return function(distribution.isf(np.exp(-s))) * np.exp(-s)

    near, far = integrate.tanhsinh(integrand, 1e-14, np.array([100.0, 200.0])).integral
    return far if np.isclose(near, far) else np.inf


def numerical_properties(
    name: str, distribution: Any, values: Namespace
) -> Iterator[tuple[str, Namespace, Any]]:
    """Each property of a distribution, with the values that its formula needs."""
    mean, square = expectation(distribution, lambda x: x), expectation(distribution, np.square)
    peak = optimize.minimize_scalar(
        lambda x: -distribution.pdf(x),
        bounds=distribution.ppf([0.01, 0.9]),
        options={"xatol": 1e-9},
    )
    if name.startswith("Gumbel"):
        moments = expectation(distribution, lambda x: np.exp(NAMES["t"] * x))
    else:
        moments = expectation(distribution, lambda x: x ** values["n"])
        values = values | {"μ": mean}
    yield from [("mean", values, mean), ("median", values, distribution.median())]
    yield from [("mode", values, peak.x), ("moments", values, moments)]
    yield "variance", values, square - mean**2 if square < np.inf else np.inf
    for x in (0.5, 1.5, 3):
        yield "cdf", values | {"x": x}, distribution.cdf(x)
        yield "density", values | {"x": x}, distribution.pdf(x)
    for x in (-1, -0.01, 0.01, 50):
        yield "support", values | {"x": x}, distribution.ppf(0) < x < distribution.ppf(1)


def check_properties(printed: Namespace) -> Namespace:
    name, trials = printed["law"], dict[str, list[tuple[Namespace, Any]]]()
    distribution = LIMIT_DISTRIBUTIONS[name.split()[0]]
    for values in SETS:
        for key, where, truth in numerical_properties(name, evaluate(distribution, values), values):
            trials.setdefault(key, []).append((where, truth))
    return {"law": name} | {key: judge(printed[key], distribution, trials[key]) for key in trials}


def check(printed: pd.DataFrame) -> pd.DataFrame:
    """The columns of the table say what kind it is."""
    if list(printed) == ["law", "tail", "index"]:
        return pd.DataFrame([check_row(*row) for row in printed.to_numpy()])
    if list(printed) == ["law", "domain"]:
        return printed.assign(domain=printed["law"].map(domain))
    if {"law", "moments"} <= set(printed):
        return pd.DataFrame([check_properties(dict(row)) for _, row in printed.iterrows()])
    raise InputError("That item is no table of distributions. Recompute it, and use compare.")
