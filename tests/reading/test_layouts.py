"""Row names, aligned columns and rows of units: the header and the rows must agree."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evtlib as evt
from evtlib._reading import _files

X = [735, 320, 412, 958, 167, 240]


def lines(header, row, names=range(1, 7)):
    return "\n".join([header, *(row.format(n=n, x=x) for n, x in zip(names, X, strict=True))])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        # R's write.table and write.csv, and pandas' to_csv
        (lines('"x"', '"{n}" {x}'), None),
        (lines('"x"', '"{n}" {x}', [3, 9, 14, 15, 92, 65]), "x"),
        (lines('"x"', '"{n}" {x}', ["a b", *"cdefg"]), None),
        (lines('"x"', '"{n}",{x}'), None),
        (lines("x", "{n} {x}"), None),
        (lines("x", "{n}\t{x}"), "x"),
        (lines('"x" "dead"', '"{n}" {x} 1'), "x"),
        (lines('"id" "x"', '"{n}" "A{n}" {x}'), "x"),
        (lines('"x"\t"note"', '"{n}"\t{x}\t'), "x"),
        (lines("age x", "{n} 71.5 {x}"), "x"),
        (lines("id sex x", "{n} {n} F {x}"), "x"),
        (lines('"","x"', '"{n}",{x}'), None),
        (lines('"","x"', '"{n}",{x}'), 2),
        (lines(",0", "{n},{x}", range(6)), None),
        (lines(",x", "r{n},{x}"), "x"),
        (lines('"1" 1', '"1{n}" {x}').partition("\n")[2], 2),
        # set out with spaces or tabs
        (lines("year mo    x  rain  days", "200{n}  4  {x} 11.52     3"), "x"),
        (lines("YY   MM DD SPD    x  PER", "2020 01 0{n} 7.1  {x}  8.3"), "x"),
        (lines("year\t\tx\tcount", "200{n}\t{x}\t3"), "x"),
        (lines("year\tx\tcount", "200{n}\t\t{x}\t3"), "x"),
        (lines("claim no     x   when", "A{n}         {x}   3 May"), "x"),
        (lines("line of business      x", "Motor fleet A{n}      {x}"), "x"),
        (lines("a\t\tx", "{n}\tnote\t{x}"), "x"),
        # rows that describe the columns
        (lines("date,x\n,mm", "2001-01-0{n},{x}"), "x"),
        (lines("x\nm3/s", "{x}"), "x"),
        (lines("site,x\n,knots", "A{n},{x}"), "x"),
        (lines("#YY MM x\n#yr mo m", "2020 0{n} {x}"), "x"),
        (lines("# A gauge\n#\ncd\tday\tx\tq\n5s\t10d\t8s\t1s", "US\t2001-03-0{n}\t{x}\t"), "x"),
        (lines("Price,x,High\nTicker,ABC,ABC\nDate,,", "2024-01-0{n},{x},999.5"), "x"),
        (lines("id,x\nlabel,Amount paid\n,(EUR)", "{n},{x}"), "x"),
    ],
)
def test_the_same_six_values(read, text, name):
    reading = read(text, name)
    assert (reading.sample.values.tolist(), reading.rows) == (sorted(X), 6)


@pytest.mark.parametrize("drop", [False, True])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lines("id x", "{n} {x} 1"), "more cells"),
        (lines("year x", "199{n} {x} 1"), "more cells"),
        (lines("age x", "{n} 71 {x}"), "more cells"),
        (lines("x dead", "s{n} {x} 1"), "add a name"),
        (lines("x", "{n} {x}", [3, 9, 14, 15, 92, 95]) + "\n96 100\n99 200", "a row number"),
        (lines("a,x,b", "{n},{x}"), "fewer cells"),
        (lines("id,x,b", "a,1,{x},") + "\nb,5,6,7\n" * 7, "more cells"),
        (lines("id,x", "a,{x}") + "\nb,1,500", "never dropped"),
        (lines("id,paid,x", "a,5,{x}") + "\nb,1,500,7", "never dropped"),
        (lines("id      x     y", "a     {x}     1") + "\nb  1234.5-99.5", "never dropped"),
        (lines("my site  year mo  x   rain", "A{n}  2001  4    {x} 11.52"), "under their names"),
        (lines("year mo  x  flag", "2001000000  4  {x} A"), "in two ways"),
        (lines("id,x", "a,{x}") + "\nX,ID\n5,b", "second header"),
    ],
)
def test_a_disagreement_is_never_guessed_or_dropped(read, refusal, text, words, drop):
    message = refusal(read, text, "x", drop_invalid=drop)
    assert words in message
    assert "drop-invalid" not in message


def test_the_user_can_settle_a_disagreement(read):
    text = lines("year mo  x  flag", "2001000000  4  {x} A")
    assert read(text, "x", delimiter="space").sample.values.tolist() == sorted(X)
    assert read(text, "x", delimiter="aligned").sample.values.tolist() == [4] * 6


def test_a_ragged_row_can_be_dropped_but_is_not_advised_to_be(read, refusal):
    text = lines("x,note", "{x},late") + "\n5,late, very"
    assert "drop-invalid" not in refusal(read, text, "x")
    assert read(text, "x", drop_invalid=True).dropped == 1


@pytest.mark.parametrize("first", ["a,pending,3", "a,NA,NA", "a,,", "a,MM,MM\nb,MM,MM\nc,1,MM"])
def test_a_first_row_of_gaps_is_not_taken_for_units(read, refusal, first):
    assert refusal(read, lines(f"id,x,y\n{first}", "b,{x},{n}"), "x").startswith("Row 2,")


def test_a_gap_may_be_written_like_another_column(read):
    reading = read("YY MM x\n2020 01 1.5\n2020 01 MM\n2020 01 2.25\n", "x", drop_invalid=True)
    assert (reading.sample.values.tolist(), reading.dropped) == ([1.5, 2.25], 1)


def test_the_unused_columns_are_listed(read):
    assert read(lines('"year" "x" "n"', '"{n}" 2001 {x} 1'), "x").unused == ("year", "n")


def test_the_columns_have_a_limit(read, refusal, monkeypatch):
    assert "one value on each line" in refusal(read, ",".join(["1.5"] * 32_000))
    monkeypatch.setattr(_files, "MAX_COLUMNS", 5)
    assert "6 columns, and the limit is 5" in refusal(read, "a,b,c,d,e,f\n1,2,3,4,5,6\n", "a")


def set_out(rng, frame):
    """Each column as wide as its longest cell, with one to three spaces before it."""
    columns = [[name, *map(str, frame[name])] for name in frame]
    widths = [max(map(len, cells)) for cells in columns]
    pads = [(" " * rng.integers(1, 4), rng.choice([str.rjust, str.ljust])) for _ in columns]
    return "\n".join(
        "".join(gap + fill(x, w) for x, w, (gap, fill) in zip(row, widths, pads, strict=True))
        for row in zip(*columns, strict=True)
    )


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("layouts") / "data.txt"


@settings(max_examples=150)
@given(seed=st.integers(0, 2**32))
def test_a_table_set_out_with_spaces_gives_its_own_column(file, seed):
    rng = np.random.default_rng(seed)
    names, size = rng.permutation(["a", "mo", "peak", "rain", "pressure"]), rng.integers(5, 12)
    frame = pd.DataFrame(
        {name: rng.integers(1, 10 ** rng.integers(1, 6), size) for name in names}
    ) / rng.choice([1, 4], 5)
    frame = frame.apply(lambda x: x.astype(int) if (x % 1 == 0).all() else x)
    texts = [set_out(rng, frame), frame.to_string(index=False), frame.to_csv(sep=" ", index=False)]
    file.write_text(rng.choice(texts))
    reading = evt.read_sample(file, "peak", missing=[])
    assert reading.sample.values.tolist() == sorted(frame["peak"])
