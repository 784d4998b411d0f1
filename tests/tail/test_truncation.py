"""Tail fits to right-truncated data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import evtlib as evt
from evtlib import index, simulate


def test_limits_that_bind_nowhere_change_nothing():
    x = simulate.frechet(0.5).rvs(200, random_state=1)
    assert evt.Sample(x, truncated_at=np.inf).scheme == "complete"
    loose = evt.Sample(x, truncated_at=np.where(np.arange(200) % 2, np.inf, 1e9))
    assert_allclose(index.hill(loose).to_frame(), index.hill(x).to_frame(), rtol=1e-10)
    with pytest.raises(evt.InputError, match="100 of them are infinite"):
        index.gardes_stupfler(loose)
    curves = [evt.product_limit(each) for each in (loose, x)]
    assert_allclose(*(curve.to_frame()[["sf", "se"]] for curve in curves), rtol=1e-10)
    for measure in (evt.risk.mean, lambda tail: evt.risk.value_at_risk(tail, [0.3, 0.999])):
        ours, plain = (measure(evt.fit_tail(each, 30)) for each in (loose, x))
        assert_allclose([ours.value, *ours.interval()], [plain.value, *plain.interval()], 1e-8)


def test_truncation_that_no_weight_can_repair_is_reported():
    x = simulate.pareto(0.5).rvs(5000, random_state=1)
    cut = evt.Sample(x[x < 10], truncated_at=10)
    for call in (
        evt.fit_tail,
        lambda s, k: index.hill(s).at(k),
        lambda s, k: index.benchaira(s).at(k),
    ):
        with pytest.warns(evt.TailWarning, match="bounds end at 10, well inside the fitted tail"):
            call(cut, 500)
    heavy = simulate.Design(simulate.pareto(1), truncation=simulate.pareto(0.3), min_at_risk=2)
    with pytest.warns(evt.TailWarning, match="no heavier than that of the values"):
        tail = evt.fit_tail(heavy.draw(2000, rng=1), 300)
    assert 0 < tail.gamma.interval().low < tail.gamma.value
    assert np.isnan([tail.gamma.se, *tail.interval(50)]).all()
    assert (
        tail.gamma.interval().high == evt.risk.value_at_risk(tail, 0.999).interval().high == np.inf
    )


def test_a_threshold_below_all_the_data_is_no_hole(truncated_design):
    sample = simulate.Design(truncated_design.law, truncation=truncated_design.truncation).draw(
        500, rng=1
    )
    whole, nearly = evt.fit_tail(sample, threshold=1), evt.fit_tail(sample, 499)
    assert whole.gamma.se == pytest.approx(nearly.gamma.se, rel=0.05)
    assert np.isfinite(evt.risk.mean(whole).interval()).all()


@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@pytest.mark.parametrize("floor", [1, 3, 55])
@pytest.mark.parametrize("seed", range(5))
def test_a_fit_from_the_top_alone_is_the_point_of_the_whole_path(seed, floor):
    rng = np.random.default_rng(seed)
    x = (1 + rng.pareto(2, (4, 60))).round(1)
    limits = (x * (1 + rng.pareto(0.8, x.shape))).round(1)
    batch = evt.Sample.batch(x, truncated_at=limits, min_at_risk=floor)
    path = evt.index.hill(batch)
    for k in (8, 20, 40):
        fitted = evt.fit_tail(batch, k).gamma
        np.testing.assert_allclose(fitted.value, path.gamma[:, k - 1], rtol=1e-12)
        np.testing.assert_allclose(fitted.se, path.se[:, k - 1], rtol=1e-9)
