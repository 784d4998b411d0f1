"""Dated records: their gaps, their time zones, their copies, and the levels of their storms."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, signal, stats

import evtlib as evt

D = pd.date_range


def gauge(*parts, seed=0):
    dates = parts[0].append(list(parts[1:]))
    return pd.Series(np.random.default_rng(seed).gumbel(size=len(dates)), dates)


def claims(rng, count=3000):
    days = pd.Timestamp("2010") + pd.to_timedelta(rng.integers(0, 3652, count), "D")
    return pd.Series(rng.pareto(2, count), days)


def coverage(series, block="year", **options):
    return evt.block_maxima(series, block, incomplete="keep", **options).to_frame()["coverage"]


def test_a_gap_is_measured_at_the_step_of_its_own_time():
    series = gauge(
        D("1980", "2007-12-31 23:00", freq="h"), D("2008", "2009-12-31 23:54", freq="6min")
    )
    series = series.drop(series["1985-01-10":"1985-12-20"].index)
    with pytest.warns(evt.TailWarning, match="1985.*1 hour, then 6 minutes from 2008-01-01"):
        table = evt.block_maxima(series, "year").to_frame()
    assert table.loc["1985", "coverage"] == pytest.approx(20 / 365)
    assert (table["coverage"].drop("1985") == 1).all()


@pytest.mark.parametrize(("first", "then"), [("3h", "h"), ("h", "3h"), ("D", "h"), ("7D", "D")])
def test_a_change_of_step_is_no_gap(first, then):
    early = D("1990", "2000", freq=first, inclusive="left")
    series = gauge(early, D("2000", "2020", freq=then, inclusive="left"))
    assert len(evt.block_maxima(series, "year")) == 30


def test_years_are_short_even_when_most_are():
    series = gauge(D("1990", "2019-12-31"))
    series = series[(series.index.year >= 2008) | (series.index.month <= 6)]
    maxima = evt.block_maxima(series, "year", incomplete="drop")
    assert (len(maxima.short), len(maxima)) == (18, 12)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("block", ["year", "quarter", "month", "week"])
def test_coverage_is_the_share_of_the_days_present(block, seed):
    rng, whole = np.random.default_rng(seed), gauge(D("2001-01-01", "2006-12-31"))
    kept = rng.random(len(whole)) > 0.05
    for start in rng.integers(1, len(whole) - 200, 4):
        kept[start : start + rng.integers(150)] = False
    kept[[0, -1]] = True
    expected = pd.Series(kept).groupby(whole.index.to_period(block[0].upper())).mean()
    found = coverage(whole[kept], block)
    assert found.index.tolist() == expected.index.tolist()
    assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("step", ["B", "MS", "ME", "W", "QS", "bh"])
def test_a_calendar_of_its_own_has_no_gaps(step):
    assert len(evt.block_maxima(gauge(D("2001", "2010-12-31 23:00", freq=step)), "year")) == 10


def test_a_stated_step_makes_weekends_gaps():
    weekdays = gauge(D("2001", "2003-12-31", freq="B"))
    assert_allclose(coverage(weekdays, step="1D"), 5 / 7, atol=0.005)


@pytest.mark.parametrize("count", [600, 3000, 30_000])
def test_a_quiet_spell_among_claims_is_no_gap(count):
    listed = claims(np.random.default_rng(0), count)
    maxima = evt.block_maxima(listed, "month", incomplete="drop")
    assert len(maxima) == listed.index.to_period("M").nunique()
    assert "a list of events" in maxima.assumed


def test_the_danish_fires_are_a_list_of_events():
    fires = evt.datasets.load("danish").set_index("date")["loss"]
    assert len(evt.block_maxima(fires, "month")) == 132


def test_a_close_call_is_left_to_the_user():
    thinned = gauge(D("2001", "2010-12-31")).sample(frac=0.55, random_state=0)
    with pytest.warns(evt.TailWarning) as caught:
        evt.block_maxima(thinned, "year")
    assert any("Pass record='regular' or record='events'" in str(x.message) for x in caught)
    assert_allclose(coverage(thinned, record="regular"), 0.55, atol=0.1)
    assert_allclose(coverage(thinned, record="events"), 1)
    assert evt.block_maxima(thinned, "year", record="events").assumed.endswith("as stated")


def test_the_dispersion_test_keeps_its_level_on_dated_claims():
    rng, runs = np.random.default_rng(0), 400
    tests = (evt.diagnostics.dispersion_test(claims(rng), 1, "month") for _ in range(runs))
    assert stats.binomtest(sum(test.pvalue < 0.05 for test in tests), runs, 0.05).pvalue > 0.001


@pytest.mark.parametrize("zone", ["UTC", "Europe/Paris", "Europe/London"])
@pytest.mark.parametrize("run", [1, "10min"])
def test_a_storm_stays_whole_when_the_clocks_go_back(zone, run):
    dates = D("2021-10-30 23:00", periods=24, freq="10min", tz="UTC")
    for values in ([0] * 6 + [6, 7, 8, 9, 7, 6] + [0] * 12, [0] * 9 + [6, 7, 8, 9, 7, 6] + [0] * 9):
        storm = pd.Series(values, dates).tz_convert(zone)
        assert evt.excesses(storm, 5, run=run).values.tolist() == [4]


@pytest.mark.parametrize("parse", [True, False])
def test_dates_with_two_offsets_survive_a_csv_file(parse):
    series = gauge(D("2020", "2021-12-31", tz="Europe/Paris"))
    back = pd.read_csv(io.StringIO(series.to_csv()), index_col=0, parse_dates=parse).iloc[:, 0]
    assert_allclose(evt.block_maxima(back, "year"), series.groupby(series.index.year).max())


@pytest.mark.parametrize(
    ("first", "last", "unit"),
    [(1850, 2200, "ns"), (1678, 2261, "ns"), (1500, 1510, "s"), (2270, 2290, "us")],
)
def test_any_span_of_dates_will_do(first, last, unit):
    days = np.arange(str(first), str(last + 1), dtype="datetime64[D]")
    series = gauge(pd.DatetimeIndex(days.astype(f"datetime64[{unit}]")))
    assert_array_equal(evt.block_maxima(series, "year"), series.groupby(series.index.year).max())
    by_time, by_rows = (evt.excesses(series, 4, run=run) for run in ("3D", 3))
    assert_array_equal(by_time, by_rows)


@pytest.mark.parametrize(
    "use",
    [
        lambda series: evt.extremal_index(series, 4),
        lambda series: evt.excesses(series, 4),
        lambda series: evt.block_maxima(series, "year"),
        lambda series: evt.diagnostics.dispersion_test(series, 4, "year"),
    ],
)
def test_repeated_rows_are_reported(use):
    series = gauge(D("1990", "2019-12-31"))
    doubled = pd.concat([series, series["2000":"2009"]])
    with pytest.warns(evt.TailWarning, match="Rows repeat: 3,653 of 14,610.*first on 2000-01-01"):
        use(doubled)
    use(doubled[~doubled.reset_index().duplicated().to_numpy()])  # as the warning advises


def test_round_claims_on_one_day_are_not_taken_for_copies():
    rounded = claims(np.random.default_rng(0), 20_000).round(1)
    assert len(evt.excesses(rounded, 1)) == (rounded > 1).sum()
    with pytest.warns(evt.TailWarning, match="Rows repeat"):
        evt.excesses(pd.concat([rounded, rounded]), 1)


def storms(rng, years=40, rate=4, gamma=0.1):
    """Four-day storms above 10, on calm days."""
    days = np.zeros(int(years * 365.25))
    slots = len(days) // 8
    starts = 8 * np.flatnonzero(rng.random(slots) < years * rate / slots)
    days[starts] = 10 + stats.genpareto(gamma, scale=4).rvs(len(starts), random_state=rng)
    return pd.Series(signal.lfilter([1, 0.99, 0.98, 0.97], 1, days), D("1980", periods=len(days)))


def test_the_return_level_counts_storms_and_not_days():
    series = storms(np.random.default_rng(0))
    found = evt.excesses(series, 10, run=3)
    fit = evt.fit_gpd(found)
    expected = 10 + fit.distribution.isf(40 / (100 * len(found)))
    assert fit.return_level(100).value == pytest.approx(expected, rel=1e-4)
    undated = evt.fit_gpd(evt.excesses(series.to_numpy(), 10, run=3))
    assert undated.return_level(100, per_period=365.25).value == pytest.approx(expected)
    with pytest.raises(evt.InputError, match="per_period=365"):
        undated.return_level(100)
    with pytest.warns(evt.TailWarning, match="one storm is counted several times"):
        evt.fit_gpd(evt.excesses(series, 10)).return_level(100)


def test_the_level_of_a_storm_is_that_of_evd():
    """From the estimates of fpot(rain, 30, npp=365, cmax=TRUE, r=2) in evd 2.3-6.1."""
    fit = evt.fit_gpd(evt.excesses(evt.datasets.load("rain")["rain"], 30, run=2))
    assert fit.return_level(100, per_period=365).value == pytest.approx(107.1346, rel=1e-4)


def test_the_rate_counts_only_the_time_that_was_watched():
    series = storms(np.random.default_rng(0))
    broken = pd.concat([series[:"1999"], series["2000":].shift(7305, "D")])
    levels = [evt.fit_gpd(evt.excesses(x, 10, run=3)).return_level(100) for x in (series, broken)]
    assert levels[1].value == pytest.approx(levels[0].value, rel=1e-3)


@pytest.mark.parametrize("period", [0.5, 100])
def test_the_interval_is_where_the_joint_likelihood_falls(period):
    found = evt.excesses(storms(np.random.default_rng(1)).to_numpy(), 10, run=3)
    level = evt.fit_gpd(found).return_level(period, per_period=365.25)

    def profile(height):
        def cost(point):
            gamma, rate = point
            scale = (height - 10) / stats.genpareto.isf(1 / (rate * period), gamma)
            sizes = stats.genpareto.logpdf(found.values, gamma, scale=scale).sum()
            return -sizes - stats.poisson.logpmf(len(found), 40 * rate)

        return optimize.minimize(cost, [0.1, 4], method="Nelder-Mead").fun

    drops = [2 * (profile(limit) - profile(level.value)) for limit in level.interval()]
    assert_allclose(drops, stats.chi2.ppf(0.95, 1), atol=0.01)


@pytest.mark.slow
def test_the_interval_covers_the_true_level():
    rng, runs = np.random.default_rng(2), 100
    truth = 10 + stats.genpareto.isf(1 / 400, 0.1, scale=4)
    fits = (evt.fit_gpd(evt.excesses(storms(rng), 10, run=3)) for _ in range(runs))
    covered = sum(x.low < truth < x.high for x in (f.return_level(100).interval() for f in fits))
    assert stats.binomtest(covered, runs, 0.95).pvalue > 0.001


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"record": "daily"}, "regular"),
        ({"step": 1}, "duration like"),
        ({"step": "0D"}, "longer than zero"),
        ({"step": "1D", "record": "events"}, "no step"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.block_maxima(gauge(D("2001", "2003")), "year", **options)
