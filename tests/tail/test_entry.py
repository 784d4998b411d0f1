"""Tails and their risk measures under left truncation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlib as evt
from evtlib import risk, simulate

# From R's optim on the likelihood, with which longevity agrees to 2e-5: the threshold, k, gamma,
# the scale, their standard errors, the log-likelihood, and gamma under a Pareto tail.
REFERENCE = [
    (
        "lives",
        80,
        296,
        -0.623046235,
        14.57509417,
        0.1183136,
        1.5733156,
        -411.667353833,
        0.127878418,
    ),
    (
        "lives",
        85,
        136,
        -0.420323264,
        9.715312364,
        0.2262113,
        1.7160118,
        -194.317387048,
        0.088105725,
    ),
    (
        "above_deductibles",
        20,
        416,
        0.710612512,
        38.41636488,
        0.0899462,
        4.024924,
        -2088.265073763,
        1.169595347,
    ),
    (
        "above_deductibles",
        60,
        217,
        0.55919188,
        80.01151831,
        0.1258654,
        10.472574,
        -1145.673810234,
        0.947738516,
    ),
]


@pytest.mark.filterwarnings("ignore:gamma is -0.623", "ignore:.* values equal the threshold")
@pytest.mark.parametrize("row", REFERENCE)
def test_agrees_with_r(request, row):
    name, threshold, k, gamma, scale, gamma_se, scale_se, loglik, pareto = row
    sample = request.getfixturevalue(name)
    tail = evt.fit_tail(sample, threshold=threshold, model="gpd")
    assert tail.k == k
    assert_allclose([tail.gamma.value, tail.scale], [gamma, scale], rtol=2e-5)
    assert evt.fit_tail(sample, threshold=threshold).gamma.value == pytest.approx(pareto, rel=1e-8)
    top = {"observed": sample.observed[-k:], "entry": sample.entry[-k:] - threshold}
    fit = evt.fit_gpd(evt.Sample(sample.values[-k:] - threshold, **top))
    assert fit.loglik == pytest.approx(loglik, abs=1e-7)
    assert_allclose([x.se for x in fit.params.values()], [gamma_se, scale_se], rtol=5e-3)
    table = evt.diagnostics.parameter_stability(sample, [threshold])
    assert table.loc[0, "gamma"] == pytest.approx(tail.gamma.value)


def test_hills_path_and_the_posterior_are_exposure_over_events(above_deductibles):
    x, seen, entry = (
        getattr(above_deductibles, name)[::-1] for name in ("values", "observed", "entry")
    )
    path = evt.index.hill(above_deductibles)
    for k in (30, 200, 600):
        exposure, events = np.log(x[:k] / np.maximum(entry[:k], x[k])).sum(), seen[:k].sum()
        assert path.at(k).value == pytest.approx(exposure / events)
        assert path.at(k).se == pytest.approx(exposure / events**1.5)
        assert evt.bayes.posterior_path(above_deductibles).mean[k - 1] == pytest.approx(
            events / exposure
        )


@pytest.mark.parametrize("model", ["pareto", "gpd", "moment"])
def test_entries_below_every_value_change_no_result(liability, model):
    early = evt.Sample(liability.values, observed=liability.observed, entry=0)
    found = [
        risk.premium(evt.fit_tail(x, 150, model=model), 2e5, 1, 3e5) for x in (early, liability)
    ]
    assert_allclose(*([x.value, x.se, *x.interval()] for x in found), rtol=1e-9)


@pytest.mark.parametrize("model", ["pareto", "gpd"])
def test_neither_the_unit_nor_a_batch_changes_a_result(model):
    design = simulate.Design(simulate.pareto(0.5), uncensored_share=0.8, entry=stats.expon(scale=3))
    batch = design.draw(400, replicates=3, rng=0)
    together = risk.value_at_risk(evt.fit_tail(batch, [60, 150, 90], model=model), 0.999).interval()
    for i, (k, unit) in enumerate([(60, 1), (150, 1e-50), (90, 1e50)]):
        alone = evt.Sample(
            unit * batch.values[i], observed=batch.observed[i], entry=unit * batch.entry[i]
        )
        found = risk.value_at_risk(evt.fit_tail(alone, k, model=model), 0.999).interval()
        assert_allclose(np.divide(found, unit), np.array(together)[:, i], rtol=1e-6)


def test_a_threshold_below_every_entry_is_refused_and_fails_only_its_own_replicate(lives):
    x = 10 + np.arange(1.0, 41) ** 2
    with pytest.raises(evt.InputError, match="below every entry"):
        evt.fit_tail(evt.Sample(x, entry=10), threshold=5, model="moment")
    batch = evt.Sample.batch([x, x], entry=np.repeat([[10], [10.5]], 40, axis=1))
    assert np.isnan(evt.fit_tail(batch, threshold=10).gamma.value).tolist() == [False, True]
    with pytest.raises(evt.InputError, match=r"below every entry.*Raise it to 61\.08"):
        evt.fit_tail(lives, threshold=50)


DEDUCTIBLES = stats.rv_discrete(values=([0, 2, 5, 20], [0.25] * 4))()


@pytest.mark.parametrize("entry", [DEDUCTIBLES, stats.expon(scale=5)], ids=["four", "continuous"])
@pytest.mark.parametrize("family", [simulate.pareto, simulate.frechet, simulate.burr])
def test_default_intervals_cover_the_ground_up_truth(family, entry):
    truth = family(gamma := 0.6)
    design = simulate.Design(truth, uncensored_share=0.8, entry=entry)
    tail, start = evt.fit_tail(design.draw(1000, replicates=1000, rng=0)), truth.isf(0.01)
    measures = [
        lambda x: risk.value_at_risk(x, 0.999),
        lambda x: risk.premium(x, start, 1, 4 * start),
    ]
    for found, true in [(tail.gamma, gamma), *((f(tail), f(truth).value) for f in measures)]:
        assert 0.92 <= simulate.coverage(found, true).value <= 0.98


def test_the_bootstrap_resamples_each_value_with_its_entry(above_deductibles):
    gamma = evt.fit_tail(above_deductibles, threshold=22).gamma
    assert_allclose(
        gamma.interval(method="bootstrap"), gamma.interval(method="log"), atol=0.6 * gamma.se
    )
