import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import evtlib as evt
from evtlib import simulate

X = np.array([1.5, 4, 1e3])


@pytest.mark.parametrize(
    ("law", "survival"),
    [
        (simulate.pareto(0.4), X**-2.5),
        (simulate.frechet(0.4), -np.expm1(-(X**-2.5))),
        (simulate.gpd(0.4), (1 + 0.4 * X) ** -2.5),
        (simulate.log_logistic(0.4), 1 / (1 + X**2.5)),
        (simulate.burr(0.4, rho=-0.4 / 0.25), (1 + X**4) ** (-0.25 / 0.4)),
    ],
)
def test_laws_have_their_formula_and_their_index(law, survival):
    assert_allclose(law.sf(X), survival)
    assert np.log10(law.isf(1e-13) / law.isf(1e-12)) == pytest.approx(0.4, abs=1e-4)


@pytest.mark.parametrize("share", [0.2, 0.9])
def test_both_designs_leave_the_chosen_share_of_the_tail_uncensored(share):
    law, k = simulate.frechet(0.5), 2000
    by_law = simulate.Design(law, censoring=simulate.frechet(simulate.censoring_index(0.5, share)))
    for design in (by_law, simulate.Design(law, uncensored_share=share)):
        seen = design.draw(400_000, rng=1).observed[-k:].mean()
        assert abs(seen - share) < 4 * np.sqrt(share * (1 - share) / k)


def test_more_replicates_extend_a_batch():
    design = simulate.Design(stats.expon(), uncensored_share=0.5)
    few, many = (design.draw(20, replicates=r, rng=3) for r in (2, 5))
    assert_array_equal(few.values, many.values[:2])


def test_a_study_equals_a_direct_summary_across_chunks():
    seen = []

    def estimator(batch):
        seen.append(np.where(batch.values[:, 0] < 2e-5, np.nan, batch.values.mean(1)))
        return evt.Estimate(seen[-1], seen[-1] / 100)

    table = simulate.study(stats.expon(), {"m": estimator}, n=10_000, replicates=60, truth=1, rng=1)
    row, values = table.iloc[0], np.concatenate(seen)
    kept = values[~np.isnan(values)]
    covered = abs(values - 1) <= stats.norm.ppf(0.975) * values / 100
    assert (len(seen), len(values), len(set(kept))) == (3, 60, len(kept))
    assert row["failed"] == 60 - len(kept) > 0
    assert "k" not in table
    expected = {
        "mean": kept.mean(),
        "bias_se": stats.sem(kept),
        "sd": kept.std(ddof=1),
        "sd_se": kept.std() * np.sqrt((stats.kurtosis(kept) + 2) / (4 * len(kept))),
        "mse": np.mean((kept - 1) ** 2),
        "mse_se": stats.sem((kept - 1) ** 2),
        "coverage": covered.mean(),
        "reported_se": kept.mean() / 100,
    }
    for name, value in expected.items():
        assert row[name] == pytest.approx(value, rel=0.02 if name == "sd_se" else 1e-9), name


def test_a_study_of_paths_is_seeded_and_finds_hills_exact_variance():
    def run(seed):
        estimators = {"Hill": evt.index.hill, "share": lambda b: evt.index.hill(b).uncensored_share}
        truth = {"Hill": 2, "share": 1}
        return simulate.study(
            simulate.pareto(2), estimators, n=30, replicates=100_000, truth=truth, rng=seed
        )

    table = run(1)
    pd.testing.assert_frame_equal(table, run(1))
    assert not table.equals(run(2))
    hill = table.query("estimator == 'Hill'")
    assert (abs(hill["mse"] - 4 / hill["k"]) < 4 * hill["mse_se"]).all()
    assert table.query("estimator == 'share'")["coverage"].isna().all()


def study(estimators, **options):
    defaults = {"n": 10, "replicates": 5, "truth": 1}
    return simulate.study(simulate.pareto(1), estimators, **defaults | options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate.pareto(0), "gamma must be one finite number above 0"),
        (lambda: simulate.burr(1, rho=1), "rho must be"),
        (lambda: simulate.Design(stats.expon), "frozen SciPy distribution"),
        (lambda: simulate.Design(stats.expon(), uncensored_share=40), "uncensored_share must"),
        (lambda: simulate.Design(stats.expon()).draw(1.5), "n must be a whole number"),
        (lambda: simulate.Design(stats.expon()).draw(5, rng=-1), "rng must be"),
        (lambda: study([evt.index.hill]), "must map names"),
        (lambda: study({"a": evt.index.hill}, truth={}), "truth has no value"),
        (lambda: study({"a": evt.index.hill}, replicates=1), "at least 2"),
        (lambda: study({"a": lambda batch: batch.values.mean()}), "a returned shape"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(evt.InputError, match=message):
        call()


def test_a_large_batch_is_one_stream_of_uniforms():
    law = evt.simulate.pareto(0.5)
    batch = evt.simulate.Design(law, censoring=law).draw(1000, replicates=100, rng=0)
    draws = (1 - np.random.default_rng(0).random((100, 2, 1000))) ** -0.5
    np.testing.assert_allclose(batch.values, np.sort(draws.min(1)), rtol=1e-14)
