import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlib as evt
from evtlib import simulate

MODELS = ["pareto", "moment", "gpd"]


def test_weissmans_quantile_agrees_with_evt0(danish):
    ours = [evt.risk.value_at_risk(evt.fit_tail(danish, k), 0.999).value for k in (10, 100, 500)]
    assert_allclose(ours, [107.3693182, 114.9945194, 144.3271399], rtol=1e-8)  # mop.q, 1.1.5


def test_agrees_with_reins_once_its_conventions_are_taken(danish):
    """ReIns 1.0.16 takes (k+1)/(n+1) for k/n, and in QuantMOM the scale t H (1 - min(M, 0))."""
    pareto, moment = (evt.fit_tail(danish, 100, model=model) for model in MODELS[:2])
    ratio = (101 / 2168) / (100 / 2167)
    assert pareto.quantile(1 - 0.001 / ratio) == pytest.approx(115.6781369, rel=1e-8)
    assert pareto.sf(300) * ratio == pytest.approx(0.0002174831489, rel=1e-8)
    excess = (moment.quantile(1 - 0.001 / ratio) - 10.5) * pareto.scale / moment.scale
    assert 10.5 + excess == pytest.approx(94.57845544, rel=1e-8)


# ReIns 1.0.16: cQuant, cQuantMOM and cProb. Its chance of passing the threshold is its
# Kaplan-Meier value there, after every tied value, and for the AIDS data without the zeros.
@pytest.mark.parametrize(
    ("data", "k", "x", "chance", "peer"),
    [
        ("aids", 162, 3650, 0.174757881206, [107299.7164, 8581.527057, 0.04276785919]),
        ("aids", 50, 3650, 0.122965632194, [110703.7174, 2497.358413, 0.04262913819]),
        ("liability", 200, 3e6, 0.138009323007, [5099291.751, 2717573.241, 0.001857886403]),
    ],
)
def test_censored_fits_agree_with_reins(request, data, k, x, chance, peer):
    pareto, moment = (evt.fit_tail(request.getfixturevalue(data), k, model=m) for m in MODELS[:2])
    ratio = chance / pareto.tail_probability
    level = 1 - 0.001 / ratio
    ours = [pareto.quantile(level), moment.quantile(level), pareto.sf(x) * ratio]
    assert_allclose(ours, peer, rtol=1e-8)


def test_the_tail_probability_is_k_over_n_even_at_a_tie():
    tail = evt.fit_tail([1, 2, 2, 2, 8], k=2)
    assert (tail.threshold, tail.tail_probability) == (2, 0.4)
    assert tail.gamma.value == pytest.approx(np.log(2))


@pytest.mark.parametrize("threshold", [0.99, 10, 10.5])
def test_a_threshold_measures_the_excesses_from_itself(danish, threshold):
    above = danish.values[danish.values > threshold]
    tail = evt.fit_tail(danish, threshold=threshold)
    assert (tail.k, tail.threshold) == (len(above), threshold)
    assert tail.tail_probability == len(above) / danish.n
    assert tail.gamma.value == pytest.approx(np.log(above / threshold).mean())


def test_the_default_k_is_select_ks(danish):
    assert evt.fit_tail(danish).k == evt.select_k(danish)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("data", ["danish", "aids", "liability"])
def test_body_and_tail_make_one_distribution(request, data, model):
    sample = request.getfixturevalue(data)
    tail, curve = evt.fit_tail(sample, 120, model=model), evt.product_limit(sample)
    levels = 1 - np.geomspace(0.99, 1e-5, 400)
    risk = evt.risk.value_at_risk(tail, levels)
    in_tail = levels > 1 - tail.tail_probability
    assert (np.diff(risk.value) >= 0).all()
    assert (np.diff(tail.sf(np.r_[-np.inf, risk.value, np.inf])) <= 0).all()
    assert_allclose(tail.cdf(risk.value[in_tail]), levels[in_tail])
    assert_allclose(risk.value[~in_tail], curve.quantile(levels[~in_tail]))
    for (low, high), value in [
        (risk.interval(), risk.value),
        (tail.interval(risk.value), tail.sf(risk.value)),
    ]:
        assert ((low <= value) & (value <= high)).all()


def test_a_negative_index_gives_an_endpoint():
    with pytest.warns(evt.TailWarning, match="ends at 100.99.*below the largest value, 101"):
        tail = evt.fit_tail(np.linspace(100, 101, 5000), 2000, model="moment")
    assert tail.endpoint == pytest.approx(101, abs=0.01)
    assert tail.sf([102, np.inf]).tolist() == [0, 0]
    assert tail.interval(101).low == 0 < tail.interval(101).high < 0.05
    assert evt.fit_tail([1, 2, 4], 2).endpoint == np.inf


@pytest.mark.parametrize(
    ("model", "law", "share"),
    [
        ("pareto", simulate.pareto(0.5), 1),
        ("pareto", simulate.pareto(0.5), 0.5),
        ("gpd", stats.genpareto(0.3, loc=-5), 0.6),
        ("moment", simulate.pareto(0.5), 1),
        ("moment", simulate.pareto(0.5), 0.6),
        ("moment", stats.expon(loc=1e4), 1),
        ("moment", stats.genpareto(-0.4, loc=1e4), 1),
        ("moment", stats.genpareto(-0.4, loc=1e4), 0.6),
    ],
)
@pytest.mark.parametrize("level", [0.85, 0.999])
def test_standard_errors_match_the_spread_and_intervals_cover(model, law, share, level):
    replicates, truth = 1000, law.ppf(level)
    batch = simulate.Design(law, uncensored_share=share).draw(4000, replicates=replicates, rng=1)
    tail = evt.fit_tail(batch, 2000, model=model)
    risk = evt.risk.value_at_risk(tail, level)
    spread = risk.value.std()
    assert abs(np.sqrt(np.mean(risk.se**2)) / spread - 1) < 4 / np.sqrt(2 * replicates)
    margin = 4 * np.sqrt(0.95 * 0.05 / replicates)
    delta_method = [(risk.interval(method="log"), truth), (tail.interval(truth), 1 - level)]
    for (low, high), value in delta_method:
        assert abs(np.mean((low <= value) & (value <= high)) - 0.95) < margin
    # Half the sample is in this tail, so the default allows for a drift that these laws lack.
    low, high = risk.interval()
    assert np.mean((low <= truth) & (truth <= high)) > 0.95 - margin


def test_a_failed_replicate_is_nan_and_spares_the_others():
    batch = evt.Sample.batch(
        [[1, 2, 4, 8], [1, 5, 5, 5], [1, 2, 4, 8]], observed=np.arange(12).reshape(3, 4) < 10
    )
    for where in ({"k": 2}, {"threshold": 5}):
        risk = evt.risk.value_at_risk(evt.fit_tail(batch, **where), [0.1, 0.99])
        assert np.isnan(risk.value).all(1).tolist() == [False, True, True]


QUANTILES = (np.arange(1000, 0, -1) / 1001) ** -0.5


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        (np.minimum(QUANTILES, 5), {}, "40 values equal the largest, 5. If that is a cap"),
        (np.round(QUANTILES), {"k": 159}, "equal the threshold, 3, so the fit depends"),
        (QUANTILES, {"threshold": 0.5}, "far below the smallest value"),
    ],
)
def test_a_doubtful_fit_warns_at_the_callers_line(sample, options, message):
    with pytest.warns(evt.TailWarning, match=message) as caught:
        evt.fit_tail(sample, **options)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_tail_bounds_a_body_quantile_where_the_data_run_out(liability):
    risk = evt.risk.value_at_risk(evt.fit_tail(liability, 10), [0.99, 0.992, 0.995])
    assert np.isfinite(risk.se).all()
    assert (np.diff(risk.interval().high) >= 0).all()


def test_sample_quantile_limits_at_the_two_ends():
    assert evt.risk.value_at_risk(np.minimum(QUANTILES, 2), 0.9).interval() == (2, 2)
    # By the binomial law, 100 values bound a level only from 1 - 0.025 ** 0.01 = 0.0362 inwards.
    low, high = evt.risk.value_at_risk(range(100), [0.036, 0.037, 0.963, 0.964]).interval()
    assert np.isinf([*low[:2], *high[2:]]).tolist() == [True, False, False, True]


def test_results_survive_pickling(danish):
    risk = evt.risk.value_at_risk(evt.fit_tail(danish), [0.5, 0.999])
    assert_allclose(pickle.loads(pickle.dumps(risk)).interval(), risk.interval())


def test_value_at_risk_of_a_law_and_of_bare_values(six_mp):
    exact = evt.risk.value_at_risk(simulate.pareto(0.5), 0.99)
    assert_allclose([exact.value, *exact.interval()], 10)
    assert evt.risk.value_at_risk(range(1, 101), 0.99).value == 99
    median = evt.risk.value_at_risk(six_mp, 0.5)
    assert (median.value, *median.interval()) == (23, 13, np.inf)  # R prints 23, 13, NA


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: evt.fit_tail([1, 2, 3], 3), evt.InputError, "from 1 to 2"),
        (lambda: evt.fit_tail([1, 2, 3], [1, 2]), evt.InputError, "takes one k"),
        (lambda: evt.fit_tail([1, 2, 3], 1, threshold=2), evt.InputError, "not both"),
        (lambda: evt.fit_tail([1, 2, 3], threshold=3), evt.InputError, "No value is above"),
        (
            lambda: evt.fit_tail([1, 2, 3], threshold=0),
            evt.InputError,
            "threshold must be one finite number above 0",
        ),
        (lambda: evt.fit_tail([1, 2, 3], model="t"), evt.InputError, "Choose from: pareto"),
        (lambda: evt.fit_tail([1, 3, 3, 3], 2), evt.FitError, "all equal the threshold"),
        (
            lambda: evt.fit_tail(evt.Sample([1, 2, 3, 4], censored=[0, 0, 1, 1]), 2),
            evt.InputError,
            "all of the 2 largest values are censored",
        ),
        (lambda: evt.risk.value_at_risk([1, 2], 99), evt.InputError, "Write 99% as 0.99"),
        (lambda: evt.risk.value_at_risk([1, 2], [0.5, 1]), evt.InputError, "position 1"),
        (
            lambda: evt.risk.value_at_risk(evt.Sample([1, 2], censored=[0, 1]), 0.9),
            evt.InputError,
            "A tail fit is needed",
        ),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("where", [{"threshold": -8}, {"k": 50}, {}])
def test_negative_values_are_pointed_to_the_model_that_takes_them(where):
    minima = -np.random.default_rng(0).lognormal(3, 0.5, 999)
    with pytest.raises((evt.InputError, evt.FitError), match="model='gpd'"):
        evt.fit_tail(minima, **where)
    assert evt.fit_tail(minima, model="gpd", **where).gamma.value < 0
