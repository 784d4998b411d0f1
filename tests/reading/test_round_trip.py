"""Random tables, written in random forms, come back with the same bits."""

import csv
import io
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evtlib as evt
from evtlib._reading import _text

FLAGS = ["1 0", "TRUE FALSE", "Yes no", "oui NON", "Vrai Faux", "2 1", "closed open"]
NAMES = ["loss", " Coût  Total ", "DURÉE (jours)", "2019", "True", '<b>"$x{0}']
REMARKS = ["", "late", "a, b; c", 'a 5" pipe', "two\nlines", "Total loss", "é", "12,5", "=1+1"]


def pick(rng, options):
    return options[rng.integers(len(options))]


def claims(rng):
    values = (rng.pareto(1.2, rng.integers(8, 60)) + 1) * 10.0 ** rng.integers(0, 6)
    places = pick(rng, [0, 1, 2, 3, 6, None])
    observed = rng.random(values.size) < 0.7
    observed[:2] = True, False
    return (values if places is None else values.round(places)), observed


def writer(rng, values):
    """A way to write numbers, and its decimal mark."""
    mark = pick(rng, ".,")
    group = pick(rng, ["", "", ",."[mark == ","], "'", "’", " ", "\u00a0", "\u202f", "\u2009"])
    money = pick(rng, ["{}", "{}", "${}", "{} €", "EUR {}", "£ {}", " {} "])
    scientific, whole = rng.random() < 0.15, (values == values.round()).all()

    def write(value):
        text = f"{value:.16E}" if scientific else f"{int(value) if whole else float(value):,}"
        return money.format(text.translate({ord(","): group, ord("."): mark}))

    return write, mark


def messy(rng, values, observed, write):
    """Rows as someone might lay them out, and the options that go with them."""
    name, (yes, no) = pick(rng, NAMES), pick(rng, FLAGS).split()
    options = {"value": name.lower().replace("û", "u").strip()}
    if plus := write is not float and rng.random() < 0.25:
        columns = {name: [write(v) + "+" * (not o) for v, o in zip(values, observed, strict=True)]}
    else:
        columns = {name: list(map(write, values)), "Réglé": [yes if o else no for o in observed]}
        options |= {"observed": "regle"} | ({"flag": yes} if yes in ("2", "closed") else {})
    if rng.random() < 0.4:
        columns["remark"] = [pick(rng, REMARKS) for _ in values]
    order = [list(columns)[i] for i in rng.permutation(len(columns))]
    columns["id"] = [f"C{i}" for i in range(values.size)]
    order = ["id", *order] if rng.random() < 0.7 or not plus else order
    rows = [order, *map(list, zip(*(columns[each] for each in order), strict=True))]
    if rng.random() < 0.3 and order != ["2019"]:  # alone, that header again would be a value
        rows.insert(rng.integers(2, len(rows)), pick(rng, [[], [""] * len(order), order]))
    if rng.random() < 0.4:
        total = {
            "id": pick(rng, ["Total", "TOTAL GÉNÉRAL", ""]),
            name: write(values.sum().round(6)),
        }
        rows.append([total.get(each, "") for each in order])
    rows += pick(rng, [[], [], [[]], [[], ["Source: the ledger, 2020"]]])
    rows = pick(rng, [[], [], [["Claims, all lines"], []], [[], ["Sinistres 2019"]]]) + rows
    margin = [""] * pick(rng, [0, 0, 2])
    return [margin + row if row else row for row in rows], options


def as_text(rng, rows):
    stream = io.StringIO()
    quoting = pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(stream, delimiter=pick(rng, ",;\t"), quoting=quoting).writerows(
        row for row in rows if row != [""]
    )
    text = stream.getvalue().replace("\r\n", pick(rng, ["\n", "\r\n", "\r"]))
    try:
        return text.encode(pick(rng, ["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    except UnicodeEncodeError:
        return text.encode()


def check(file, values, observed, mark, /, **options):
    """The file gives the clean sample, once told the decimal mark if it asks for it."""
    try:
        reading = evt.read_sample(file, **options)
    except evt.InputError as error:
        if "two ways" not in str(error):
            raise
        reading = evt.read_sample(file, decimal=mark, **options)
    clean = evt.Sample(values, observed=observed)
    assert reading.sample.values.tobytes() == clean.values.tobytes()
    assert (reading.sample.observed == clean.observed).all()
    assert (reading.rows, reading.dropped) == (len(values), 0)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trip") / "data"


def text_round_trip(file, seed):
    rng = np.random.default_rng(seed)
    values, observed = claims(rng)
    write, mark = writer(rng, values)
    rows, options = messy(rng, values, observed, write)
    file.write_bytes(as_text(rng, rows))
    with patch.object(_text, "BLOCK", pick(rng, [50, 1 << 20])), patch.object(_text, "HEAD", 30):
        check(file, values, observed, mark, **options)


@settings(max_examples=120)
@given(seed=st.integers(0, 2**32))
def test_text(file, seed):
    text_round_trip(file, seed)


@given(seed=st.integers(0, 2**32))
def test_one_column_without_a_header(file, seed):
    rng = np.random.default_rng(seed)
    values, _ = claims(rng)
    write, mark = writer(rng, values)
    file.write_text("\n".join(map(write, values)), encoding="utf-8")
    check(file, values, None, mark)


@settings(max_examples=15)
@given(seed=st.integers(0, 2**32))
def test_workbooks(workbook, seed):
    rng = np.random.default_rng(seed)
    values, observed = claims(rng)
    values = values.round(6)  # openpyxl writes 16 digits
    write, mark = pick(rng, [(float, "."), writer(rng, values)])
    rows, options = messy(rng, values, observed, write)
    check(workbook(rows), values, observed, mark, **options)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=3))
def test_any_float_keeps_its_bits(file, numbers):
    pq.write_table(pa.table({"x": numbers}), file)
    check(file, numbers, None, ".")
    for mark in ".,":
        file.write_text("x\n" + "".join(f"{x!r}\n".replace(".", mark) for x in numbers))
        check(file, numbers, None, mark, value="x")


@settings(max_examples=120)
@given(
    st.lists(st.sampled_from([*'\n\n\n,,;\t ."+-%(\0', "x", "y", "1", "0", "250", "Total", "€"])),
    st.sampled_from([{}, {"value": "x"}, {"value": 1, "observed": 2}, {"header_row": 0}]),
)
def test_any_text_is_read_or_refused(file, parts, options):
    file.write_text("".join(parts), encoding="utf-8")
    try:
        reading = evt.read_sample(file, drop_invalid=True, **options)
    except evt.InputError as error:
        outcome = "\n" not in str(error)
    else:
        outcome = reading.sample.n == reading.rows - reading.dropped > 0
    assert outcome
