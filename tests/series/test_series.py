import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import evtlib as evt

records = st.lists(st.integers(-3, 9), min_size=1, max_size=40)


def dated(start, end, step="D", **options):
    dates = pd.date_range(start, end, freq=step, **options)
    return pd.Series(np.random.default_rng(1).normal(size=len(dates)), dates)


@given(records, st.integers(1, 9))
def test_maxima_equal_a_plain_loop(record, size):
    chunks = [record[i : i + size] for i in range(0, len(record), size)]
    kept, dropped = (evt.block_maxima(record, size, incomplete=way) for way in ("keep", "drop"))
    assert kept.values.tolist() == [max(chunk) for chunk in chunks]
    assert dropped.values.tolist() == [max(chunk) for chunk in chunks if len(chunk) == size]
    assert len(kept.short) == len(kept) - len(dropped)


def test_date_objects_are_dates():
    series = dated("2000", "2001-12-31")
    shuffled = series.set_axis(series.index.date).sample(frac=1, random_state=1)
    assert_array_equal(evt.excesses(shuffled, 1, run=3), evt.excesses(series, 1, run=3))


def test_missing_and_short_blocks_are_reported_in_any_row_order():
    series = dated("2000-07-01", "2006-12-31")
    series = series.drop(series["2002":"2003-03"].index).drop(series["2005"].index[::3])
    with pytest.warns(evt.TailWarning, match=r"Missing blocks: 2002\. .*: 2000, 2003, 2005\."):
        found = evt.block_maxima(series.sample(frac=1, random_state=1), "year")
    assert_array_equal(found, series.groupby(series.index.year).max())
    table = evt.block_maxima(series, "year", incomplete="drop").to_frame()
    assert table.index[table["used"]].year.tolist() == [2001, 2004, 2006]
    assert table.loc["2000", "coverage"] == pytest.approx(184 / 366)


@pytest.mark.parametrize(
    "series",
    [
        dated("2000", "2004-12-31"),
        dated("2000", "2004-12-31", "B"),
        dated("2000", "2004-12-31", "MS"),
        dated("2000", "2004-12-31", "ME"),
        dated("2000", "2004-12-31", "YE"),
        dated("2000", "2004-12-31", "MS").to_period(),
        dated("2000", "2004-12-31 23:00", "h", tz="Australia/Adelaide"),
        evt.datasets.load("danish").set_index("date")["loss"],
    ],
)
def test_a_whole_record_has_no_short_year(series):
    assert_array_equal(evt.block_maxima(series, "year"), series.groupby(series.index.year).max())


@given(records, st.integers(0, 4))
def test_declustering_equals_a_plain_loop(record, run):
    record, clusters, quiet = [*record, 6], [], np.inf
    for value in record:
        if value > 5:
            clusters += [[]] * (quiet >= run)
            clusters[-1] = [*clusters[-1], value]
        quiet = 0 if value > 5 else quiet + 1
    found = evt.excesses(record, 5, run=run)
    assert found.values.tolist() == [max(cluster) - 5 for cluster in clusters]
    assert found.sizes.tolist() == [len(cluster) for cluster in clusters]


def test_a_gap_is_found_despite_summer_time_and_a_repeated_row():
    series = dated("2010", "2014-12-31 23:00", "h", tz="Europe/Paris")
    series = pd.concat([series.drop(series["2012-02":"2012-11"].index), series[:1]])
    assert evt.block_maxima(series, "year", incomplete="drop").short == (pd.Period("2012"),)


def test_a_break_in_the_record_ends_a_cluster():
    summers = pd.concat([dated("2000-06", "2000-08-31"), dated("2001-06", "2001-08-31")]) * 0
    summers[["2000-08-31", "2001-06-01"]] = [9, 8]
    assert evt.excesses(summers, 5, run=1).values.tolist() == [4, 3]


def test_a_duration_measures_time_and_not_rows():
    series = pd.Series([7, 9, 8], pd.to_datetime(["2001-01-01", "2001-01-04", "2001-06-01"]))
    table = evt.excesses(series, 5, run="3D").to_frame()
    assert table.index.strftime("%m-%d").tolist() == ["01-04", "06-01"]
    assert table.to_numpy().tolist() == [[9, 4, 2], [8, 3, 1]]
    assert len(evt.excesses(series, 5, run="2D")) == 3


@pytest.mark.parametrize("window", [1, 2, 4])
@pytest.mark.parametrize("run", [None, 1])
def test_the_extremal_index_of_a_moving_maximum(window, run):
    noise = np.random.default_rng(1).random((20, 100_000))
    series = np.lib.stride_tricks.sliding_window_view(noise, window, axis=1).max(-1)
    found = [evt.extremal_index(row, 0.998, run=run) for row in series]
    # Capping at 1 and chance meetings of clusters both pull it down, by up to 3%.
    assert np.mean(found) == pytest.approx(1 / window, abs=0.03 + 4 * np.std(found) / 20**0.5)


def test_the_intervals_estimator_is_ferro_and_segers_formula():
    record = np.isin(np.arange(30), [0, 1, 2, 3, 13, 14, 15, 27]).astype(float)
    # The waits are five of 1, a 10 and a 12.
    assert evt.extremal_index(record, 0.5) == pytest.approx(2 * 20**2 / (7 * (9 * 8 + 11 * 10)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: evt.block_maxima([1, 2], "year"), "indexed by dates"),
        (lambda: evt.block_maxima([1, 2], 0), "at least 1"),
        (lambda: evt.block_maxima(dated("2000", "2001"), "decade"), "Choose from: year"),
        (lambda: evt.block_maxima([1, np.nan], 1), "1 value is NaN"),
        (lambda: evt.block_maxima(evt.Sample([1, 2]), 1), "lost its order"),
        (lambda: evt.block_maxima(pd.Series([1], pd.DatetimeIndex([None])), 1), "undated"),
        (lambda: evt.excesses([1, 2], 2), "No value is above"),
        (lambda: evt.excesses([1, 2], 0, run="3D"), "indexed by dates"),
        (lambda: evt.excesses(dated("2000", "2001"), 0, run="3"), "like '3D'"),
        (lambda: evt.excesses(dated("2000", "2001"), 0, run="soon"), "like '3D'"),
        (lambda: evt.extremal_index([1, 2], 1), "two values above"),
        (lambda: evt.extremal_index([0, 1, 1, 1, 0], 0.5), "one stretch"),
        (lambda: evt.fit_tail(evt.excesses(range(99), 5)), "not to excesses"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(evt.InputError, match=message):
        call()
