"""Each path against its formula written as a plain loop, and against R packages."""

import dataclasses
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import evtlib as evt
from evtlib import index


def log_excesses(y, k):
    return np.log(y[:k] / y[k])


def hill(y, k):
    return log_excesses(y, k).mean()


def moment(y, k):
    m1, m2 = hill(y, k), (log_excesses(y, k) ** 2).mean()
    return m1 + 1 - 0.5 / (1 - m1**2 / m2)


def mixed_moment(y, k):
    shortfall = (1 - y[k] / y[:k]).mean()
    phi = (hill(y, k) - shortfall) / shortfall**2
    return (phi - 1) / (1 + 2 * min(phi - 1, 0))


def generalized_hill(y, k):
    return hill(y, k) + np.mean([np.log(hill(y, i) / hill(y, k)) for i in range(1, k + 1)])


def pickands(y, k, parts=2):
    high, middle, low = (y[k // parts**2 * parts**j - 1] for j in range(3))
    return np.log((high - middle) / (middle - low)) / np.log(parts)


def kernel(y, k, weight):
    i = np.arange(1, k + 1)
    return np.average(i * np.log(y[:k] / y[1 : k + 1]), weights=weight(i / k))


def zipf(y, k):
    return np.polyfit(np.log((k + 1) / np.arange(1, k + 1)), np.log(y[:k]), 1)[0]


def extended_pareto(y, k, rho):
    mean = ((y[:k] / y[k]) ** (rho / hill(y, k))).mean()
    delta = hill(y, k) * (1 - 2 * rho) * (1 - rho) ** 3 / rho**4 * (mean - 1 / (1 - rho))
    return hill(y, k) - delta * rho / (1 - rho)


@pytest.mark.parametrize("law", [evt.simulate.burr(0.7, -2), evt.simulate.gpd(-0.5)])
@pytest.mark.parametrize(
    ("function", "options", "loop"),
    [
        (index.hill, {}, hill),
        (index.moment, {}, moment),
        (index.mixed_moment, {}, mixed_moment),
        (index.generalized_hill, {}, generalized_hill),
        (index.pickands, {}, pickands),
        (index.generalized_pickands, {"theta": 1 / 3}, lambda y, k: pickands(y, k, 3)),
        (index.kernel, {"kernel": "triangular"}, lambda y, k: kernel(y, k, lambda u: 1 - u)),
        (index.kernel, {"kernel": "epanechnikov"}, lambda y, k: kernel(y, k, lambda u: 1 - u**2)),
        (index.kernel, {}, lambda y, k: kernel(y, k, lambda u: (1 - u**2) ** 2)),
        (index.zipf, {}, zipf),
        (index.extended_pareto, {}, lambda y, k: extended_pareto(y, k, -1)),
        (index.extended_pareto, {"rho": -0.4}, lambda y, k: extended_pareto(y, k, -0.4)),
    ],
)
def test_equals_its_formula_divided_by_the_uncensored_share(law, function, options, loop):
    sample = evt.simulate.Design(law, uncensored_share=0.7).draw(80, rng=1)
    y, seen = sample.values[::-1], sample.observed[::-1]
    expected = [loop(y, k) / seen[:k].mean() for k in range(9, 80)]
    assert_allclose(function(sample, **options).gamma[8:], expected, rtol=1e-9)


def test_worms_equals_its_published_form_with_the_censoring_curve():
    sample = evt.simulate.Design(evt.simulate.frechet(1), uncensored_share=0.6).draw(60, rng=2)
    y, n = sample.values[::-1], sample.n
    events = evt.product_limit(sample)
    censoring = evt.product_limit(evt.Sample(sample.values, censored=sample.observed))
    for k in range(8, n):
        terms = [i * np.log(y[i - 1] / y[i]) / censoring.sf(y[i]) for i in range(1, k + 1)]
        assert index.worms(sample).at(k).value == pytest.approx(sum(terms) / (n * events.sf(y[k])))


def test_the_extended_pareto_path_is_accurate_over_a_wide_range_of_hill_values():
    values = np.r_[evt.simulate.frechet(2).rvs(3000, random_state=1), 1e12 + np.arange(5) * 1e6]
    y, ks = np.sort(values)[::-1], [1, 2, 4, 5, 6, 50, 3004]
    expected = [extended_pareto(y, k, -1) for k in ks]
    assert_allclose(index.extended_pareto(values).at(ks).value, expected, rtol=1e-8)


# ReIns 1.0.16: Hill, Moment, EPD(rho = -1), and cHill and cMoment on rows sorted with events
# first. evt0 1.1.5: other.EVI("GH") and mop(p = 0, "RBMOP").
@pytest.mark.parametrize(
    ("data", "function", "peer"),
    [
        ("danish", index.hill, {10: 0.6765665662, 100: 0.6246392512, 2000: 0.7674453768}),
        ("danish", index.moment, {10: 0.5454387389, 100: 0.5379240333, 2000: 0.6851771580}),
        (
            "danish",
            index.extended_pareto,
            {10: 0.5948777954, 100: 0.4853268584, 2000: 0.6372172104},
        ),
        ("danish", index.generalized_hill, {10: 0.6501197079, 500: 0.6654193951}),
        ("danish", index.reduced_bias_hill, {10: 0.6764531065, 500: 0.6869464492}),
        ("aids", index.hill, {50: 0.9092859923, 162: 0.9001838918, 500: 0.6731464986}),
        ("aids", index.moment, {50: -2.020497233, 162: 0.09216257920, 500: 0.1554044604}),
        ("liability", index.hill, {11: 1.078718275, 200: 0.8564022309}),
        ("liability", index.moment, {11: 1.369993586, 200: 0.6347756045}),
    ],
)
def test_agrees_with_r(request, data, function, peer):
    path = function(request.getfixturevalue(data))
    assert_allclose(path.at(list(peer)).value, list(peer.values()), rtol=1e-8)


def test_second_order_parameters_agree_with_evt0_and_count_positive_values_only(danish):
    for values in (danish.values, np.r_[danish.values, np.zeros(50), -np.ones(500)]):
        found = index.second_order(values)
        assert_allclose([found.rho, found.beta], [-1.26878258154, 0.349962029826], rtol=1e-8)
        assert found.n == 2167


def test_soltanes_aids_index(aids):
    path = index.hill(aids)
    assert (round(path.at(162).value, 4), round(path.uncensored_share[161], 4)) == (0.9002, 0.2901)


@pytest.mark.parametrize("scheme", ["complete", "censored"])
def test_a_long_path_has_the_plain_sums_all_along(scheme):
    rng = np.random.default_rng(0)
    x = np.sort(1 + rng.pareto(2, 75_007))[::-1]
    seen = (rng.random(x.size) < 0.7) | (scheme == "complete")
    sample = evt.Sample(x, observed=seen)
    hill, moment = evt.index.hill(sample), evt.index.moment(sample)
    extended = evt.index.extended_pareto(sample)
    for k in [24_999, 25_000, 25_001, 25_002, 50_001, x.size - 1]:
        logs, p = np.log(x[:k] / x[k]), seen[:k].mean()
        m1, m2 = logs.mean(), (logs**2).mean()
        assert hill.at(k).value == pytest.approx(m1 / p, rel=1e-11)
        corrected = m1 * (1 + 12 * (np.exp(-logs / m1).mean() - 1 / 2))
        assert extended.at(k).value == pytest.approx(corrected / p, rel=1e-9)
        assert hill.at(k).se == pytest.approx(m1 / p / np.sqrt(k * p), rel=1e-11)
        assert moment.at(k).value == pytest.approx((m1 + 1 - 0.5 / (1 - m1**2 / m2)) / p, rel=1e-9)


def test_a_path_is_a_frozen_record_that_survives_pickling():
    path = evt.index.moment(evt.Sample([1, 2, 4, 9, 30], observed=[1, 0, 1, 1, 1]))
    again = pickle.loads(pickle.dumps(path))
    np.testing.assert_array_equal(again.se, dataclasses.asdict(path)["se"])
    assert again.k.tolist() == [1, 2, 3, 4]
    assert not any(array.flags.writeable for array in (path.k, path.se, path.gamma))
    with pytest.raises(dataclasses.FrozenInstanceError):
        path.se = path.gamma


def test_hills_standard_error_is_gamma_over_the_root_of_the_observed_count(danish, aids):
    assert_allclose(index.hill(danish).at(4).se, hill(danish.values[::-1], 4) / 2)
    found = index.hill(aids).at(162)
    assert_allclose(found.se, found.value / np.sqrt(47))
