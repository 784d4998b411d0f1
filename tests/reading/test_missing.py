"""Codes for a missing value."""

import warnings

import numpy as np
import pandas as pd
import pytest

import evtlib as evt


def column(*values):
    return "id,x\n" + "".join(f"a,{value}\n" for value in values)


@pytest.mark.parametrize(
    ("cell", "missing"),
    [
        *[("-9999", [-9999]), ("-9999.0", -9999), ("99.99", ["99,99"]), ("-9999", np.r_[-9999, 0])],
        *[("MM", "MM"), ("****", ["****"]), ("0.0T", ["0.0T"]), ("9.96921e+36", 9.96921e36)],
    ],
)
def test_a_declared_code_is_a_gap(read, refusal, cell, missing):
    text = column(1.5, cell, 7)
    assert "is a missing value" in refusal(read, text, "x", missing=missing)
    reading = read(text, "x", missing=missing, drop_invalid=True)
    assert (reading.sample.values.tolist(), reading.dropped) == ([1.5, 7], 1)


def test_a_code_survives_single_precision(tmp_path):
    pd.DataFrame({"x": np.float32([1.5, 999.9, 7])}).to_parquet(file := tmp_path / "x.parquet")
    with pytest.warns(evt.TailWarning, match=r"--missing 999.9 \(missing=\[999.9\]\)"):
        evt.read_sample(file)
    assert evt.read_sample(file, missing=999.9, drop_invalid=True).dropped == 1


def test_a_code_is_a_gap_among_the_limits_too(read):
    text = "x,top\n1,5\n2,9999\n3,8\n"
    assert read(text, "x", truncated_at="top", missing=9999, drop_invalid=True).dropped == 1


@pytest.mark.parametrize(
    ("code", "count"),
    [(-9999, 1), (-99.9, 2), (-1, 40), (99.99, 30), (999.9, 3), (9999, 1), (32767, 1), (1e20, 5)],
)
def test_a_likely_code_is_reported(read, code, count):
    values = (10 * np.random.default_rng(0).pareto(2.5, 2000)).round(2)
    text = column(*values, *[code] * count)
    with pytest.warns(evt.TailWarning, match=f"^{count} of the values.*--missing") as caught:
        assert read(text, "x").notes[-1] == str(caught[0].message)
    assert read(text, "x", missing=[]).sample.n == 2000 + count


def test_a_second_code_is_still_reported(read):
    with pytest.warns(evt.TailWarning, match="999.9"):
        read(column(1.5, 2.5, -9999, 999.9, 4), "x", missing=-9999, drop_invalid=True)


def test_ordinary_nines_are_seldom_taken_for_codes(read):
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(40):
            size, places = rng.choice([30, 3000]), rng.integers(0, 3)
            read(column(*rng.integers(0, 100, size)), "x")
            read(column(*(50 * rng.pareto(1.5, size)).round(places)), "x")
            read(column(*rng.normal(0, 100, size).round(places)), "x")
    assert len(caught) <= 1
