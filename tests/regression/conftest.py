"""A table with known coefficients, and short ways to fit it and read the results."""

import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import regression

THETA = np.array([0.2, 0.8, -0.3])


@pytest.fixture(scope="session")
def true_theta():
    return THETA


@pytest.fixture(scope="session")
def draw():
    def rows(n, rng):
        """Pareto values above 1, whose limits depend on a covariate too."""
        w, urban = rng.random(n), rng.random(n) < 0.5
        x = rng.random(n) ** -np.exp(-(THETA[0] + THETA[1] * w + THETA[2] * urban))
        limit = rng.random(n) ** (-1 / (0.3 + 0.6 * w))
        return pd.DataFrame({"z": np.minimum(x, limit), "seen": x <= limit, "w": w, "urban": urban})

    return rows


@pytest.fixture(scope="module")
def table(draw):
    rng = np.random.default_rng(17)
    return draw(1500, rng).assign(region=rng.choice(["east", "north", "west"], 1500))


@pytest.fixture(scope="session")
def fit():
    def censored_fit(formula, data, threshold=2):
        return regression.fit(formula, data, threshold=threshold, observed="seen")

    return censored_fit


@pytest.fixture(scope="session")
def sample_of():
    def sample(rows):
        return evt.Sample(rows["z"], observed=rows["seen"])

    return sample


@pytest.fixture(scope="session")
def numbers():
    def value_and_se(estimate):
        return np.array([estimate.value, estimate.se])

    return value_and_se
