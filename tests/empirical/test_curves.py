import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import evtlib as evt

rows = st.lists(st.tuples(st.integers(-3, 8), st.booleans()), min_size=1, max_size=30)


@given(rows)
def test_curves_equal_a_plain_loop(rows):
    sample = evt.Sample([x for x, _ in rows], observed=[seen for _, seen in rows])
    curve, hazard = evt.product_limit(sample), evt.nelson_aalen(sample)
    survival, greenwood, cumulative, variance = 1.0, 0.0, 0.0, 0.0
    for x in range(-4, 10):
        if events := rows.count((x, True)):
            at_risk = sum(value >= x for value, _ in rows)
            survival *= 1 - events / at_risk
            greenwood += events / (at_risk * (at_risk - events)) if survival else np.nan
            cumulative += events / at_risk
            variance += events / at_risk**2
        assert_allclose([curve.sf(x), curve.se(x)], [survival, survival * greenwood**0.5])
        assert_allclose([hazard.cumulative_hazard(x), hazard.se(x)], [cumulative, variance**0.5])


# R's survival 3.5-3, survfit(conf.type = "log-log"): surv, its se and limits, cumhaz and its se.
@pytest.mark.parametrize(
    ("data", "x", "peer"),
    [
        (
            "six_mp",
            6,
            [0.857142857, 0.0763603548, 0.619717955, 0.951551748, 0.142857143, 0.0824786099],
        ),
        (
            "six_mp",
            35,
            [0.448179272, 0.134591457, 0.188052006, 0.680142628, 0.752113573, 0.279467747],
        ),
        (
            "aids",
            0,
            [0.990559187, 0.00184273529, 0.986164946, 0.993562298, 0.00944081336, 0.00185149583],
        ),
        (
            "aids",
            1976,
            [0.0724405342, 0.0141828252, 0.0479216249, 0.103520465, 2.60410639, 0.189726877],
        ),
    ],
)
def test_agrees_with_r(request, data, x, peer):
    sample = request.getfixturevalue(data)
    curve, hazard = evt.product_limit(sample), evt.nelson_aalen(sample)
    ours = [curve.sf(x), curve.se(x), *curve.interval(x), hazard.cumulative_hazard(x), hazard.se(x)]
    assert_allclose(ours, peer, rtol=1e-8)


@pytest.mark.parametrize(("ours", "theirs"), [("greenwood", "linear"), ("log-log", "log-log")])
def test_intervals_agree_with_scipy(liability, ours, theirs):
    peer = stats.ecdf(stats.CensoredData.right_censored(liability.values, ~liability.observed)).sf
    x = [100, 5e4, 5e5]
    with pytest.warns(RuntimeWarning, match="undefined"):
        band = peer.confidence_interval(0.9, method=theirs)
    limits = evt.product_limit(liability).interval(x, 0.9, method=ours)
    assert_allclose(limits, [band.low.evaluate(x), band.high.evaluate(x)])


def test_life_table(six_mp):
    table = evt.product_limit(six_mp).to_frame()
    assert table.iloc[0, :4].tolist() == [6, 21, 3, 1]
    assert (table["events"].sum(), table["censored"].sum()) == (9, 12)


@pytest.mark.parametrize("n", [1, 7, 10, 100, 1000])
def test_the_quantile_at_an_exact_step_is_that_order_statistic(n):
    values, ranks = np.arange(1.0, n + 2), np.arange(1, n + 1)
    for observed in (values > 0, values <= n):  # the second takes the cumulative product
        curve = evt.product_limit(evt.Sample(values, observed=observed))
        assert_allclose(curve.quantile(ranks / (n + 1)), ranks)
        assert curve.quantile(1e-30) == 1


def test_a_level_beyond_the_curve_asks_for_a_tail_fit(six_mp):
    curve = evt.product_limit(six_mp)
    assert curve.quantile(0.5) == 23
    with pytest.raises(evt.InputError, match=r"stops at level 0.5518.*tail fit"):
        curve.quantile(0.6)


@given(st.lists(st.integers(-50, 50), min_size=1))
def test_the_mean_of_a_complete_sample_is_the_usual_one(values):
    curve = evt.product_limit(values)
    for mean, capped in [(curve.mean(), values), (curve.mean(3), np.minimum(values, 3))]:
        expected = [np.mean(capped), np.std(capped) / len(values) ** 0.5]
        assert_allclose([mean.value, mean.se], expected, atol=1e-12)


def test_the_restricted_mean_of_the_leukaemia_trial(six_mp):
    curve = evt.product_limit(six_mp)
    mean = curve.mean(35)
    assert (round(mean.value, 3), round(mean.se, 3)) == (23.287, 2.827)  # as R's print(rmean=35)
    with pytest.warns(evt.TailWarning, match="too low") as caught:
        assert curve.mean().value == mean.value
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(evt.TailWarning, match="level up to the limit"):
        assert curve.mean(36).value == pytest.approx(mean.value + curve.sf(35))


@pytest.mark.parametrize(
    ("estimate", "truth"),
    [
        (lambda b: evt.Estimate((c := evt.product_limit(b)).sf(1), c.se(1)), np.exp(-1)),
        (lambda b: evt.Estimate((h := evt.nelson_aalen(b)).cumulative_hazard(1), h.se(1)), 1),
        (lambda b: evt.product_limit(b).mean(1.5), 1 - np.exp(-1.5)),
        (lambda b: evt.risk.value_at_risk(b, 0.5), np.log(2)),
    ],
)
def test_recovers_a_known_truth_with_the_right_spread(estimate, truth):
    design = evt.simulate.Design(stats.expon(), uncensored_share=0.6)
    table = evt.simulate.study(design, {"": estimate}, n=1000, replicates=1000, truth=truth, rng=1)
    row = table.iloc[0]
    assert abs(row["bias"]) < 4 * row["bias_se"]
    assert abs(row["reported_se"] - row["sd"]) < 4 * row["sd_se"]
    assert abs(row["coverage"] - 0.95) < 4 * row["coverage_se"]


def test_a_batch_gives_each_replicates_own_result():
    batch = evt.simulate.Design(stats.poisson(5), censoring=stats.poisson(6)).draw(
        30, replicates=4, rng=1
    )
    x = [[2, 4], [5, 7]]
    for i, row in enumerate(zip(batch.values, batch.observed, strict=True)):
        one = evt.Sample(row[0], observed=row[1])
        for read in (
            lambda s: evt.product_limit(s).interval(x).low,
            lambda s: evt.product_limit(s).quantile([0.1, 0.3]),
            lambda s: evt.product_limit(s).mean(5).se,
            lambda s: evt.nelson_aalen(s).interval(x).high,
            lambda s: evt.nelson_aalen(s).sf(4),
        ):
            assert_allclose(read(batch)[i], read(one))
