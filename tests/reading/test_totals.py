"""A total is not the largest claim, and the largest claim is not a total."""

import pytest

CLAIMS = [30, 110, 250, 420, 700, 1900]
A, B = "a,110 b,250 c,30", "d,700 e,420 f,1900"


def table(rows):
    return "id,x\n" + rows.replace(" ", "\n").replace("_", " ") + "\n"


@pytest.mark.parametrize(
    "rows",
    [
        *(
            f"{A} {B} {label},3410"
            for label in ("Total", "TOTAL_GÉNÉRAL", "Somme_:", "Total_paid", "", "Gesamt")
        ),
        f"{A} {B}  Total,3410",
        f"{A} {B} Total,3411",
        f"{A} {B} Total,9999",
        f"{A} {B} Total,",
        f"{A} {B} Total,#REF!",
        f"Total,3410 {A} {B}",
        f",3410 {A} {B}",
        f"{A} Sous-total,390 {B} Sous-total,3020 Total,3410",
        f"{A} Total,390 {B} Total,3020 Total,3410",
        f"{A} Motor_Total,390 {B} Home_Total,3020 Grand_Total,3410",
        f"Total_motor,390 {A} Total_home,3020 {B}",
        f"{A} ,390 {B} ,3020 ,3410",
        f"{A} ,390 {B} ,3020",
        f"{A} Total,390 {B} Total,3020 ,3410",
        f"{A} {B} Total_2019,810 Total_2020,2600 Total,3410",
        f"{A} {B} Total,3410 Moyenne,568 Max,1900 Count,6",
        f"{A} {B} Average,568.33",
        f"{A} Subtotal,390 Average,130 {B} Subtotal,3020 Average,1006.67",
        f"{A} {B} Total,3410 Source:_ledger",
    ],
)
def test_totals_are_left_out(read, rows):
    reading = read(table(rows), "x")
    assert (reading.sample.values.tolist(), reading.rows) == (CLAIMS, 6)
    assert any(note.startswith("Left out") for note in reading.notes)


@pytest.mark.parametrize(
    "rows",
    [
        "110 250 30 700 420 1900 3410",
        "110 250 30 700 420 1900 Total 3410",
        "110 250 30 700 420 1900 Total:_3410",
        "110 250 30 390  700 420 1900 3020  3410",
    ],
)
def test_totals_in_a_single_column(read, rows):
    assert read(table(rows).removeprefix("id,")).sample.values.tolist() == CLAIMS


@pytest.mark.parametrize(
    "rows",
    [
        "a,110 Total_loss,250 c,30 Total_loss,700 e,420 Total_loss,1900",
        "Total,110 Partial,250 Partial,30 Total,700 Partial,420 Total,1900",
        "a,110 Total_loss,250 c,30 Total_loss,700 e,420 f,1900 Total,3410",
        "a,110 b,250 c,30 Total_Energies,700 e,420 f,1900",
        "a,110 b,250 c,30 d,700 f,1900 Max,420",
        "a,110 Summers,250 c,30 Totaro,700 e,420 f,1900",
    ],
)
def test_claims_with_such_words_are_kept(read, rows):
    assert read(table(rows), "x").sample.values.tolist() == CLAIMS


def test_sums_by_chance_are_kept(read):
    assert read("1\n2\n3\n").sample.n == 3
    assert read(table("a,100 b,200 c,200 d,500 e,70"), "x").sample.n == 5
    assert read(table("a,100 b,200 ,300 d,50 e,70 f,10"), "x").sample.n == 6
    assert read(table(f"{A} {B} g,3412"), "x").sample.n == 7


@pytest.mark.parametrize(
    ("rows", "row"),
    [
        (f"{A} Total,999 {B}", 5),
        (f"{A} {B} Total_paid,9999", 8),
        (f"{A} {B} ,3000", 8),
        (f"{A} {B}  ,15", 9),
        (f"{A} {B} Total,3410 Tax,682", 9),
    ],
)
def test_a_doubtful_row_is_refused(read, refusal, rows, row):
    assert refusal(read, table(rows), "x").startswith(f"Row {row}, column 'x'")
    assert read(table(rows), "x", drop_invalid=True).sample.values.tolist() == CLAIMS


def test_a_total_may_be_rounded(read):
    text = table("a,1.23456789012 b,2.5 c,7.1 d,3.3 e,0.7 ,14.8346")
    assert read(text, "x").sample.values.max() == 7.1


def test_totals_of_long_runs(read):
    group = "".join(f"c,{i}\n" for i in range(1, 1001)) + "Total,500500\n"
    sample = read(f"id,x\n{group * 3},1501500\n", "x").sample
    assert (sample.n, sample.values.max()) == (3000, 1000)


def test_a_short_unlabelled_sum_is_refused(read, refusal):
    assert "may be a total" in refusal(read, "10\n20\n30\n60\n")


def test_the_flag_of_a_total_is_no_third_code(read):
    reading = read("id,x,dead\na,5,1\nb,7,0\nc,9,1\nTotal,21,2\n", "x", observed="dead")
    assert reading.sample.observed.tolist() == [True, False, True]
