"""Coverage and the interval score: one rule, on a batch at hand and in a study."""

import numpy as np
import pytest
from scipy import stats

import evtlib as evt
from evtlib import simulate

LAW, SETTING = simulate.pareto(0.5), {"n": 200, "replicates": 2000, "rng": 1}


def index(batch):
    return evt.fit_tail(batch, 20).gamma


def test_both_equal_a_plain_loop():
    low, high = np.sort(np.random.default_rng(0).normal(size=(2, 500)), axis=0)
    low[:7] = np.nan
    pairs, limits = list(zip(low, high, strict=True)), evt.Interval(low, high)
    hits = [a <= 0.3 <= b for a, b in pairs]
    scores = [b - a + 20 * (max(a - 0.3, 0) + max(0.3 - b, 0)) for a, b in pairs[7:]]
    for ours, theirs in [
        (simulate.coverage(limits, 0.3), hits),
        (simulate.interval_score(limits, 0.3, 0.9), scores),
    ]:
        assert (ours.value, ours.se) == pytest.approx((np.mean(theirs), stats.sem(theirs)))


def test_an_unbounded_interval_covers_and_has_an_infinite_score():
    limits = evt.Interval([0, 0], [2, np.inf])
    assert simulate.coverage(limits, 1).value == 1
    assert simulate.interval_score(limits, 1).value == np.inf


def test_a_study_takes_a_method_for_each_row_of_one_fit():
    """On Pareto data, Hill's estimate over gamma has a gamma law, so coverages are known."""

    def rows(batch):
        gamma = index(batch)
        own = gamma.value, gamma.interval(method="normal")
        return {"exact": gamma, "normal": gamma, "own": own}

    methods = {"exact": "posterior", "normal": "normal"}
    table = simulate.study(LAW, {"all": rows}, truth=0.5, method=methods, **SETTING)
    table, law, half = table.set_index("estimator"), stats.gamma(20, scale=1 / 20), 1.96 / 20**0.5
    known = [0.95, *[law.cdf(1 / (1 - half)) - law.cdf(1 / (1 + half))] * 2]
    assert (abs(table["coverage"] - known) < 3.5 * table["coverage_se"]).all()
    assert table.loc["own", "score"] == table.loc["normal", "score"]


def test_a_study_and_a_batch_go_by_one_rule():
    seen = []

    def failing(batch):
        values = np.where(batch.values[:, -1] > 30, np.inf, index(batch).value)
        seen.append(evt.Estimate(values, np.full(2000, 0.1)))
        return seen[-1]

    row = simulate.study(LAW, {"x": failing}, truth=0.5, batch_size=2000, **SETTING).iloc[0]
    (estimates,) = seen
    assert row["failed"] > 0
    assert row["coverage"] == pytest.approx(simulate.coverage(estimates, 0.5).value)
    assert row["score"] == pytest.approx(simulate.interval_score(estimates, 0.5).value)


def test_named_rows_resume_from_a_checkpoint(tmp_path):
    options = SETTING | {"truth": {"a": 0.5, "b": 1}, "batch_size": 300, "checkpoint": tmp_path}
    rows = {"both": lambda batch: {"a": index(batch), "b": batch.values[:, 0]}}
    first, again = (simulate.study(LAW, rows, **options) for _ in range(2))
    assert first.equals(again)
    assert first["truth"].tolist() == [0.5, 1]


@pytest.mark.parametrize(
    ("estimators", "options", "message"),
    [
        ({"a": index, "b": lambda x: {"a": index(x)}}, {}, "share a name"),
        ({"a": index}, {"method": {"b": "log"}}, "method names"),
        ({"a": index}, {"method": "wald"}, "Choose from"),
        ({"a": lambda x: {str(x.values[0, 0]): index(x)}}, {"batch_size": 5}, "the same names"),
    ],
)
def test_refusals(estimators, options, message):
    with pytest.raises(evt.InputError, match=message):
        simulate.study(LAW, estimators, n=50, replicates=10, truth=0.5, rng=1, **options)
