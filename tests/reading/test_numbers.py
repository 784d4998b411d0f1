"""Numbers and flags, as they are written."""

import pytest

from evtlib._reading import _text


def table(*cells):
    return "id;x\n" + "".join(f"c{i};{cell}\n" for i, cell in enumerate(cells))


def flagged(*codes):
    return "x;dead\n" + "".join(f"{10 + i};{code}\n" for i, code in enumerate(codes))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1.234.567", 1234567),
        ("1,234,567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("1'234.5", 1234.5),
        ("1’234.–", 1234),
        ("12,-", 12),
        ("1 234,567", 1234.567),
        ("1\u00a0234", 1234),
        ("1\u202f234\u2009567,5\u00a0€", 1234567.5),
        ("0,123", 0.123),
        ("0.123", 0.123),
        (",5", 0.5),
        ("5.", 5),
        ("$1,234.50", 1234.5),
        ("EUR 12", 12),
        ("12,5EUR", 12.5),
        ("Fr.5", 5),
        ("1 200 DA", 1200),
        ("1,5E+03", 1500),
        ("1.234e-2", 0.01234),
        ("1e3 €", 1000),
        ("(1,234.50)", -1234.5),
        ("$ (12.50)", -12.5),
        ("-$12", -12),
        ("$-12", -12),
        ("−12,5", -12.5),
        ("12,5-", -12.5),
        ("+12", 12),
        ("007", 7),
        ("'12", 12),
        ("1.1%", 0.011),
        ("12,5 %", 0.125),
        ("9007199254740993", 9007199254740992),
        ("2,2250738585072014e-308", 2.2250738585072014e-308),
    ],
)
def test_one_number(read, cell, value):
    assert read(table(cell), "x").sample.values.tolist() == [value]


@pytest.mark.parametrize(
    ("cell", "why"),
    [
        ("", "the value is missing"),
        *((cell, "is a missing value") for cell in ("NA", "n/a", "nan", "-", "#N/A")),
        *((cell, "is a date") for cell in ("2020-01-02", "01.02.2020", "1/2/20", "12:30")),
        ("#DIV/0!", "is a spreadsheet error"),
        *((cell, "finite") for cell in ("inf", "1e999")),
        *(
            (cell, "is not a number")
            for cell in ("12k", "1.2M", "12 k€", "<5", "10-20", "1,23,4", "12 34", "--5", "(-5)")
        ),
        *((cell, "is not a number") for cell in ("12€50", "1_000", "0x10", "1e", "5²", "1..2")),
    ],
)
def test_an_unreadable_value_is_refused_or_dropped(read, refusal, cell, why):
    text = table("7.5", cell, "9")
    message = refusal(read, text, "x")
    assert message.startswith("Row 3, column 'x': ")
    assert why in message
    assert "--drop-invalid (drop_invalid=True)" in message
    reading = read(text, "x", drop_invalid=True)
    assert (reading.sample.values.tolist(), reading.rows, reading.dropped) == ([7.5, 9], 3, 1)
    assert "Dropped 1 of 3 rows as invalid: row 3." in reading.notes[-1]


@pytest.mark.parametrize(("mark", "other"), [",.", ".,"])
def test_three_digits_after_the_mark_read_two_ways(read, refusal, mark, other):
    text = table(f"1{mark}234", "950", f"12{mark}500")
    message = refusal(read, text, "x")
    assert '--decimal , (decimal=",")' in message
    assert '--decimal . (decimal=".")' in message
    assert read(text, "x", decimal=mark).sample.values.tolist() == [1.234, 12.5, 950]
    assert read(text, "x", decimal=other).sample.values.tolist() == [950, 1234, 12500]


def test_three_decimals_between_commas_are_read_and_noted(read, refusal):
    reading = read("id,x\na,1.234\nb,12.500\n", "x")
    assert reading.sample.values.tolist() == [1.234, 12.5]
    assert any("--decimal ," in note for note in reading.notes)
    assert "two ways" in refusal(read, "id,x\na,1.234\nb,950\n", "x")
    assert "two ways" in refusal(read, 'id,x\na,"1,234"\nb,"12,500"\n', "x")


@pytest.mark.parametrize(
    ("usual", "last", "value"),
    [
        ("1,234", "2,5", 1.234),
        ("1,234", "2.5", 1234),
        ("1.234", "2,5", 1234),
        ("1.234", "1.000.000", 1234),
        ("1.234", "0.500", 1.234),
    ],
)
def test_a_row_far_down_settles_the_mark(read, monkeypatch, usual, last, value):
    monkeypatch.setattr(_text, "BLOCK", 5000)
    reading = read(table(*[usual] * 3000, last), "x")
    assert (reading.sample.values == value).sum() == 3000
    assert any("row 3002" in note for note in reading.notes)


def test_mixtures_are_refused_even_when_dropping(read, refusal):
    for cells, word in [
        (("1.5", "2,5"), "'1.5' in row 2 needs a point, and '2,5' in row 3 a comma"),
        (("€1", "$2"), "'€' in row 2 and '$' in row 3"),
        (("1%", "2"), "percentage"),
    ]:
        assert word in refusal(read, table(*cells), "x", drop_invalid=True)
    assert read(table("€1", "2 EUR", "4"), "x").sample.values.tolist() == [1, 2, 4]


def test_a_column_of_currencies_is_noted(read):
    assert "'EUR', 'USD'" in read("x,unit\n1,EUR\n5,USD\n", "x").notes[-1]


def test_a_long_column_of_the_wrong_kind_is_refused(read, refusal):
    text = "id,x,y\n" + "".join(f"c{i},{i},{i}\n" for i in range(1200))
    assert "no number either" in refusal(read, text, "id")
    assert "too many different values" in refusal(read, text, "x", observed="y")


def test_a_given_mark_is_held_to(read, refusal):
    assert "decimal comma" in refusal(read, table("1,5", "2.5"), "x", decimal=",")
    assert "Row 3" in refusal(read, table("1.5", "0,123"), "x", decimal=".")


@pytest.mark.parametrize(
    "codes", ["1 0", "1.0 0.0", "1,00 0", "TRUE False", "Yes NO", "oui Non", "VRAI faux", "y n"]
)
def test_usual_flags(read, codes):
    text = flagged(*codes.split())
    assert read(text, "x", observed="dead").sample.observed.tolist() == [True, False]
    assert read(text, "x", censored="dead").sample.observed.tolist() == [False, True]


@pytest.mark.parametrize(
    ("codes", "flag"),
    [("2 1 2", 2), ("1 2 1", "1"), ("Décédé vivant DECEDE", "décédé"), ("0 1 0", 0)],
)
def test_other_codes_need_a_flag(read, codes, flag):
    sample = read(flagged(*codes.split()), "x", observed="dead", flag=flag).sample
    assert sample.observed.tolist() == [True, False, True]


@pytest.mark.parametrize("drop", [False, True])
def test_a_whole_outcome_is_never_dropped(read, refusal, drop):
    def message(*codes, **options):
        return refusal(read, flagged(*codes), "x", observed="dead", drop_invalid=drop, **options)

    assert "column 'dead': '2' is not a flag" in message(1, 2, 1, 2)
    assert "--flag" in message(1, 1, 1, 2)
    assert "'0', '1', '2'" in message(0, 1, 2, 0, 1, 2)
    assert "third code" in message(*["open", "closed", "reopened"] * 2, flag="closed")
    assert "third code" in message("open", "closed", "reopened", "closed", flag="closed")
    assert "never holds 'died'" in message("dead", "alive", flag="died")
    assert "gaps" in message("x", "", "", "x", flag="x")


def test_a_stray_code_is_a_fault_of_its_row(read, refusal):
    text = flagged(*["dead", "alive"] * 3, "daed", "")
    assert "Row 8, column 'dead'" in refusal(read, text, "x", observed="dead", flag="dead")
    reading = read(text, "x", observed="dead", flag="dead", drop_invalid=True)
    assert (reading.dropped, reading.sample.observed.sum()) == (2, 3)


def test_a_plus_marks_a_censored_value(read, refusal):
    assert read("6\n7+\n9,5 +\n").sample.observed.tolist() == [True, False, False]
    agree = read("x,dead\n6,1\n7+,0\n9,0\n", "x", observed="dead")
    assert agree.sample.observed.tolist() == [True, False, False]
    assert "Row 3, column 'x'" in refusal(read, "x,dead\n6,1\n7+,1\n", "x", observed="dead")


def test_truncation_limits(read, refusal):
    sample = read("x;top\n1,234;2,5\n3;inf\n", "x", truncated_at="top").sample
    assert sample.values.tolist() == [1.234, 3]
    assert sample.truncated_at.tolist() == [2.5, float("inf")]
    assert "Row 3" in refusal(read, "x,top\n1,2\n5,4\n", "x", truncated_at="top")
    assert "Row 3, column 'top'" in refusal(read, "x,top\n1,2\n5,\n", "x", truncated_at="top")
    assert "Row 3 is censored" in refusal(read, "x,top\n1,2\n3+,4\n", "x", truncated_at="top")
