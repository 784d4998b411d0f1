"""Registering numbers, figures and comparisons, and the verdicts that follow."""

from types import SimpleNamespace

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import book
from evtlib.book import _chapter, _ledger, _records, _verdict_text

AIDS, KIDNEY = "soltane2016-result-aids-index", "harti2019-result-kidney-domain"
TABLE, SETTINGS = "soltane2016-table-2-7", ["p", "gamma", "n"]


@pytest.fixture
def chapter(monkeypatch):
    monkeypatch.setattr(_records, "display", lambda *args, **kwargs: None)
    with mpl.rc_context():
        yield book.Chapter("07_censoring")
    plt.close("all")


def draw(chapter, name="a-figure", **options):
    figure, ax = plt.subplots()
    ax.plot([1, 2])
    defaults = {"caption": "A line.", "alt": "A line.", "data": pd.DataFrame({"y": [1, 2]})}
    chapter.figure(name, figure, **defaults | options)


def test_a_figure_left_over_from_an_earlier_cell_is_stale(chapter):
    figure = plt.figure()
    options = {"caption": "A line.", "alt": "A line.", "data": pd.DataFrame({"y": [1]})}
    for _ in range(2):
        chapter.figure("first-figure", figure, **options)
    with pytest.raises(evt.InputError, match="stale: it is first-figure"):
        chapter.figure("second-figure", figure, **options)


@pytest.mark.parametrize(("seed", "warns"), [(2026, False), (7, True)])
def test_verdicts_under_other_parameters_are_not_passed_off_as_the_books(monkeypatch, seed, warns):
    shown, shell = [], SimpleNamespace(user_ns={"seed": seed, "replicates": 1000})
    monkeypatch.setattr(_records, "display", lambda data, **_: shown.append(data["text/markdown"]))
    monkeypatch.setattr(_chapter, "get_ipython", lambda: shell)
    with mpl.rc_context():
        book.Chapter("07_censoring").compare(KIDNEY, {"domain": "Weibull"})
    assert ("This run used seed = 7," in shown[0]) == warns
    assert ("reproduced in this run, which is not the book's" in shown[-1]) == warns


@pytest.mark.parametrize(
    ("ours", "printed", "text"),
    [(1083.594, "1083.61", "1,083.59"), (0.90023, "0.9", "0.9002"), (1.23e-7, "0.000", "1.23e-07")],
)
def test_a_recomputed_number_shows_the_printed_decimals(ours, printed, text):
    assert _verdict_text._ours(ours, printed) == text


@pytest.mark.parametrize(
    ("gamma", "share", "misprint", "verdict"),
    [
        (0.9049, 0.2851, "", "reproduced"),
        (0.9, 0.29, "The two are exchanged.", "corrected"),
        (0.9051, 0.29, "The two are exchanged.", "partial"),
        (np.nan, 0.2849, "", "differs"),
    ],
)
def test_the_last_printed_digit_sets_the_verdict(chapter, gamma, share, misprint, verdict):
    ours = {"k": 162, "gamma": gamma, "uncensored_share": share}
    table = chapter.compare(AIDS, ours, settings=["k"], note="Tried.", misprint=misprint)
    assert chapter._entries[AIDS]["verdict"] == verdict
    assert table["tolerance"].tolist() == pytest.approx([0.005, 0.005])
    assert table["reproduced"][0] == (None if np.isnan(gamma) else gamma)


def test_a_claim_has_text_on_both_sides_and_no_tolerance(chapter):
    chapter.compare(KIDNEY, {"domain": "Weibull"})
    claim = {"published": "Weibull", "reproduced": "Weibull", "tolerance": None, "agrees": True}
    assert chapter._entries[KIDNEY]["comparisons"] == [
        {"name": "domain", "informative": True, **claim}
    ]


def test_the_monte_carlo_tolerance_and_rows_in_any_order(chapter):
    ours = chapter.printed(TABLE).astype(float).assign(mean_se=0.01, abs_bias_se=0, mse_se=0)[::-1]
    ours.loc[0, "mean"] += 0.0701
    ours.loc[1, "mean"] += 0.0700
    rule = book.MonteCarlo(3000, published=1000)
    table = chapter.compare(TABLE, ours, settings=SETTINGS, rule=rule, note="Tried.")
    assert table["tolerance"][0] == pytest.approx(3.5 * 0.01 * 2 + 0.00005)
    assert table["agrees"].tolist() == [False] + [True] * 35
    points = book.plot_comparison(table, {"mean": "Mean"}).axes[0].lines[-2:]
    assert [len(line.get_xdata()) for line in points] == [11, 1]


def test_a_setting_may_be_given_as_its_printed_text(chapter):
    ours = pd.DataFrame({"k": ["5/36", "162"], "gamma": [0, 0.9], "uncensored_share": 0.29})
    assert chapter.compare(AIDS, ours, settings=["k"])["agrees"].all()


def test_the_optimiser_tolerance(chapter):
    ours = {"k": 162, "gamma": 0.9, "gamma_se": 0.2, "uncensored_share": 0.29}
    ours["uncensored_share_se"] = 0
    table = chapter.compare(AIDS, ours, settings=["k"], rule=book.Optimiser())
    assert table["tolerance"].tolist() == pytest.approx([0.007, 0.005])
    with pytest.raises(evt.InputError, match="rule must be"):
        chapter.compare(AIDS, ours, settings=["k"], rule="optimiser")


def test_a_figure_gives_its_sources_a_verdict_but_never_overrules_a_comparison(chapter):
    chapter.compare(KIDNEY, {"domain": "Weibull"})
    draw(chapter, sources={KIDNEY: "", "harti2019-fig-4-3": "Smaller."})
    draw(chapter, "another-figure", sources=["harti2019-fig-4-4"], substituted=True)
    found = [(entry["verdict"], entry["note"]) for entry in chapter._entries.values()]
    assert found == [("reproduced", ""), ("redrawn", "Smaller."), ("substituted", "")]


def test_figure_files_are_the_same_on_every_run(chapter, tmp_path, monkeypatch):
    monkeypatch.setenv(_records.FIGURE_FOLDER, str(tmp_path))
    draw(chapter, "first-run")
    draw(chapter, "second-run")
    for suffix in _records.FIGURE_FORMATS:
        first, second = (tmp_path / f"{run}-run.{suffix}" for run in ("first", "second"))
        assert first.read_bytes() == second.read_bytes()


def test_numbers_in_text():
    text = "{glue}`a:.1f`, {glue}`b:.1f`, {glue}`n:,`, $k = {glue}`n`$ and {glue}`word`"
    numbers = {"a": -1.26, "b": -0.01, "n": 2167, "word": "log-log"}
    assert _records.fill(text, numbers) == "−1.3, 0.0, 2,167, $k = 2167$ and log-log"


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [(-0.001, "z.2f", "0.00"), (-0.001, "+z.2f", "+0.00"), (0.25, "+.1%", "+25.0%")],
)
def test_a_format_in_text_may_have_its_own_sign_options(value, spec, text):
    assert _records.fill(f"{{glue}}`x:{spec}`", {"x": value}) == text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.compare(AIDS, {"k": 162, "gamma": 0.9}, settings=["k"]), "uncensored_share"),
        (lambda c: c.compare(KIDNEY, {"domain": "Gumbel"}), "Say in a note"),
        (lambda c: c.compare("soltane2016-table-2-6", {}), "no item .* in the chapter censoring"),
        (lambda c: c.compare("harti2019-fig-4-3", {}), "no printed numbers"),
        (
            lambda c: c.compare(AIDS, {"k": 1, "gamma": 1, "uncensored_share": 1}, settings=["k"]),
            "but 0 do",
        ),
        (lambda c: c.verdicts(), "No verdict yet on ameraoui2017-fig-ii-2"),
        (lambda c: c.glue(x=np.nan), "not one number"),
        (lambda c: c.glue(x=np.ones(2)), "not one number"),
        (lambda c: c.text("{glue}`x`"), "no earlier cell"),
        (lambda c: draw(c, "../Figure 1"), "slug of words"),
        (lambda c: draw(c, alt=""), "alt text"),
        (lambda c: book.Chapter("censoring"), "named like its file"),
    ],
)
def test_refusals(chapter, call, message):
    with pytest.raises(evt.InputError, match=message):
        call(chapter)


def test_each_printed_table_belongs_to_the_inventory():
    assert len(_ledger.inventory()) == 148
    files = {path.stem for path in _ledger.PUBLISHED.glob("*.csv")} - {"inventory"}
    assert files <= set(_ledger.inventory())


@pytest.mark.parametrize(
    ("se", "informative", "word"),
    [
        (0.001, [True, True], "reproduced"),
        (0.02, [True, False], "reproduced"),
        (0.1, [False, False], "inconclusive"),
    ],
)
def test_an_agreement_within_a_wide_tolerance_does_not_count(chapter, se, informative, word):
    ours = {
        "k": 162,
        "gamma": 0.9,
        "uncensored_share": 0.29,
        "gamma_se": se,
        "uncensored_share_se": se,
    }
    table = chapter.compare(AIDS, ours, settings=["k"], rule=book.MonteCarlo(1, 1))
    assert table["informative"].tolist() == informative == [not x for x in table["loose"]]
    entry = chapter._entries[AIDS]
    assert (_ledger.word_for(entry), entry["verdict"]) == (
        word,
        word.replace("inconclusive", "partial"),
    )


@pytest.mark.parametrize(
    ("counts", "simulated", "deterministic"),
    [
        ((96, 0, 0), "inconclusive", "inconclusive"),
        ((96, 47, 47), "inconclusive", "reproduced"),
        ((96, 48, 48), "reproduced", "reproduced"),
        ((96, 47, 46), "partial", "partial"),
        ((48, 48, 47), "reproduced", "partial"),
        ((20, 20, 17), "reproduced", "partial"),
        ((20, 20, 16), "partial", "partial"),
        ((72, 72, 19), "partial", "partial"),
        ((72, 72, 18), "differs", "differs"),
        ((96, 1, 0), "differs", "differs"),
    ],
)
def test_the_verdict_follows_from_the_counts(counts, simulated, deterministic):
    found = [
        _ledger.verdict_of(_ledger.ComparisonCounts(*counts), simulated=x) for x in (True, False)
    ]
    assert found == [simulated, deterministic]


@pytest.mark.usefixtures("chapter")
def test_a_thesis_must_compare_its_own_printed_items_and_no_others():
    thesis = book.Chapter("harti2019")
    with pytest.raises(evt.InputError, match="no item"):
        thesis.printed(AIDS)
    for item in (f"harti2019-table-2-{i}" for i in (1, 2, 3)):
        table = thesis.compare(item, thesis.check_laws(item), settings=["law"], note="Tried.")
    assert table.set_index("name")["agrees"][
        ["law = Gamma: index", "law = Gamma: tail"]
    ].tolist() == [True, False]
    with pytest.raises(evt.InputError, match=f"No verdict yet on {KIDNEY}\\."):
        thesis.verdicts()
    with pytest.raises(evt.InputError, match="no table of distributions"):
        thesis.check_laws(KIDNEY)


def test_a_number_in_a_formula_is_tex():
    numbers, both = {"x": -1234.0, "p": 0.5}, "{glue}`x:,.0f` {glue}`p:.0%`"
    plain, tex = "−1,234 50%", r"-1{,}234 50\%"
    filled = _records.fill(rf"\$ {both} ${both}$ {both} $${both}$$ {both}", numbers)
    assert filled == rf"\$ {plain} ${tex}$ {plain} $${tex}$$ {plain}"
