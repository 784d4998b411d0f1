"""The command, its three files, and its refusals."""

import contextlib
import csv
import inspect
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import nbformat
import numpy as np
import pytest

import evtlib as evt
from evtlib._cli import _parser, main
from evtlib._home import HOME
from evtlib.report import _data, _notebook, read
from evtlib.report._warnings import TITLES
from evtlib.report._words import rounded

pytestmark = pytest.mark.usefixtures("no_pictures")
FILES = ["report.html", "report.ipynb", "summary.json"]
STORED = Path(__file__).with_name("summary-format-1.json")
LAYER = ["--retention", "500000", "--limit", "500000"]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def refusal(capsys, *arguments):
    capsys.readouterr()
    try:
        status = main(["report", "-o", "out", *arguments])
    except SystemExit as stop:
        status = stop.code
    message = capsys.readouterr().err
    assert status
    assert 1 <= len(message.splitlines()) <= 2
    return message


def test_the_summary_holds_the_librarys_numbers(run, claims, liability):
    summary, _ = run(*claims, "--k", 50, "--levels", 0.995, *LAYER, "--aversion", 1.2)
    tail = evt.fit_tail(liability, 50)
    estimates = [
        tail.gamma,
        evt.risk.value_at_risk(tail, 0.995),
        evt.risk.cte(tail, 0.995),
        evt.risk.mean(tail),
        evt.risk.premium(tail, retention=500_000, limit=500_000, aversion=1.2),
    ]
    for ours, x in zip([summary["gamma"], *summary["measures"]], estimates, strict=True):
        assert [ours[key] for key in ("value", "se", "low", "high")] == [
            x.value,
            x.se,
            *x.interval(),
        ]
    assert (summary["k"], summary["threshold"]) == (50, tail.threshold)
    assert sorted(contents("out")) == FILES


def test_every_key_of_format_1_is_still_written(run, claims, kinds):
    """The stored file is what a release wrote. Never regenerate it."""
    stored, (summary, _) = json.loads(STORED.read_text(encoding="utf-8")), run(*claims, *LAYER)
    assert summary["format"] == stored["format"] == 1
    assert kinds(stored) <= kinds(summary)


def test_a_stored_notebook_still_runs(claims, liability):
    """The stored notebook is that of a release. Never regenerate it."""
    names = {}
    for cell in nbformat.read(STORED.with_name("report-format-1.ipynb"), as_version=4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    assert names["report"].tail.gamma.value == evt.fit_tail(liability).gamma.value


def test_the_guide_has_every_key_code_and_flag(run, claims, kinds):
    guide = (HOME / "book/report.md").read_text(encoding="utf-8")
    keys = {
        key.strip("[]") for place, _ in kinds(run(*claims, *LAYER)[0]) for key in place.split(".")
    }
    assert not [word for word in {*keys, *TITLES} - {""} if f"`{word}`" not in guide]
    flags = {f"--{name.replace('_', '-')}" for name in _notebook.defaults()} - {"--file"}
    assert not [flag for flag in flags if f"`{flag}" not in guide]


def test_flags_parameters_and_the_reader_agree():
    flags = set(vars(_parser().parse_args(["report", "x", "-o", "y"]))) - {"command", "out"}
    assert flags == set(_notebook.defaults())
    assert set(inspect.signature(evt.read_sample).parameters) - flags == {"path"}
    assert not any(cell.get("outputs") for cell in _notebook._template()[0]["cells"])


def test_the_file_is_parsed_once(run, claims, monkeypatch):
    reader = Mock(wraps=evt.read_sample)
    monkeypatch.setattr(_data, "read_sample", reader)
    assert (run(*claims)[0]["counts"]["rows"], reader.call_count) == (1500, 1)


def rerun(path):
    """The variables of a notebook, run in its own folder as Jupyter would."""
    notebook, names = nbformat.read(path, as_version=4), {}
    nbformat.validate(notebook)
    with contextlib.chdir(Path(path).parent):
        exec("\n".join(x.source for x in notebook.cells if x.cell_type == "code"), names)
    return names


@pytest.mark.parametrize("place", ["sent/out/claims.csv", "sent/claims.csv"])
def test_a_notebook_that_was_sent_finds_its_data(run, claims, place):
    summary, _ = run(*claims, out=Path("sent/out"))
    Path("claims.csv").rename(place)
    names = rerun("sent/out/report.ipynb")
    assert names["report"].tail.gamma.value == summary["gamma"]["value"]
    assert "no longer where it was" in names["reading"].notes[0]
    with contextlib.chdir("sent/out"):
        assert read(r"Q:\Pricing\claims.csv", "loss").rows == 1500


def test_the_command_does_not_take_a_namesake_for_a_missing_file(claims, capsys):
    assert "There is no file" in refusal(capsys, "lost/claims.csv", "--value", "loss")


def test_a_likely_code_is_serious_until_it_is_declared(run, claims):
    values = (10 * evt.simulate.pareto(0.3).rvs(2000, random_state=0)).round(1)
    np.savetxt("wind.txt", np.r_[values, [999.9] * 3], fmt="%.1f")
    summary, page = run("wind.txt")
    assert (summary["verdict"], summary["warnings"][0]["code"]) == ("doubtful", "missing-code")
    assert "--missing 999.9" in page.select_one(".serious").text
    summary, _ = run("wind.txt", "--missing", -9999, 999.9, "--drop-invalid")
    assert summary["gamma"]["value"] == evt.fit_tail(values).gamma.value
    assert "missing-code" not in str(run("wind.txt", "--missing")[0])


def test_several_flags_and_the_columns_left_unused(run, claims):
    rows = (f"{i * i},{['open', 'paid', 'reopened'][i % 3]},500,<b>\n" for i in range(1, 91))
    Path("run.csv").write_text("loss,status,deductible,<i>\n" + "".join(rows))
    flags = ["--censored", "status", "--flag", "open", "--flag", "reopened"]
    summary, page = run("run.csv", "--value", "loss", *flags)
    assert (summary["counts"]["censored"], summary["input"]["unused"]) == (
        60,
        ["deductible", "<i>"],
    )
    assert page.find("dt", string="Columns not used").find_next("dd").text == "deductible, <i>"


def test_near_the_pole_only_lower_limits_are_shown(run, claims):
    ranks = np.arange(1, 2001)
    np.savetxt("near.txt", 1000 * np.exp(0.999 * (1 / ranks)[::-1].cumsum()))
    summary, page = run("near.txt")
    assert summary["gamma"]["value"] == pytest.approx(0.999)
    assert [x["headline"] for x in summary["measures"]] == ["value"] * 2 + ["low"] * 3
    assert summary["verdict"] == "doubtful"
    assert "loose-figures" in [each["code"] for each in summary["warnings"]]
    for measure in summary["measures"][2:]:
        assert f"at least {rounded(measure['low'])}" in page.select_one("table.answer").text
        assert rounded(measure["value"]) not in page.text


@pytest.mark.slow
def test_it_needs_neither_jupyter_nor_sphinx(claims):
    heavy = {"IPython", "nbformat", "papermill", "sphinx", "yaml", "rich", "jinja2", "evtlib.book"}
    code = f"import sys, evtlib._cli as c; sys.exit(c.main() or {heavy} & set(sys.modules) or 0)"
    done = subprocess.run(
        [sys.executable, "-c", code, "report", *claims, "-o", "out"], text=True, capture_output=True
    )
    assert (done.returncode, done.stderr, sorted(contents("out"))) == (0, "", FILES)


def test_infinite_and_undefined_numbers(run, claims):
    x = 1 + np.random.default_rng(0).pareto(0.6, 500)
    np.savetxt("heavy.txt", x, fmt="%.5f")
    summary, page = run("heavy.txt")
    mean = summary["measures"][-1]
    assert (mean["value"], mean["se"], mean["high"]) == ("inf", None, "inf")
    assert "∞" in page.select_one("table.answer").text


def test_with_no_fit_the_report_says_why(run, claims):
    Path("open.csv").write_text("t,open\n" + "".join(f"{i},{int(i > 50)}\n" for i in range(1, 99)))
    summary, page = run("open.csv", "--value", "t", "--censored", "open", "--k", 20)
    assert {summary["k"], summary["threshold"], *summary["gamma"].values()} == {None}
    assert "all of the 20 largest values are censored" in page.select_one(".fatal").text
    assert not page.select("table")


def test_dropped_rows_are_counted(run, claims):
    with Path("claims.csv").open("a") as file:
        file.write("unknown,1,0\n12,1,0\n")
    summary, _ = run(*claims, "--drop-invalid")
    assert [summary["counts"][key] for key in ("rows", "dropped", "values")] == [1502, 1, 1501]
    assert "dropped-rows" in [each["code"] for each in summary["warnings"]]


@pytest.mark.parametrize(
    "name",
    [
        "2019",
        "True",
        "=1+1",
        "-x",
        "$a$ <script>alert(1)</script> &amp; 損失",
        "'''\"{0} {glue}`k` \\N",
        "two\nlines",
    ],
)
def test_names_stay_text(run, claims, name):
    file = re.sub(r'[/\\<>"\n]' if os.name == "nt" else "/", "", name) + ".csv"
    with Path(file).open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([["id", name], *([f"a{i}", i * i] for i in range(1, 30))])
    summary, page = run(f"--value={name}", "--", file)
    assert summary["input"]["columns"] == {"value": name}
    shown = [each.replace("\n", "\\n") for each in (name, file)]
    assert [each.text for each in page.select(".lead code")] == shown
    assert not page.select("script")
    parameters = {}
    exec(nbformat.read("out/report.ipynb", as_version=4).cells[1].source, parameters)
    assert (parameters["value"], parameters["file"]) == (name, str(Path(file).absolute()))


def test_a_name_that_papermill_made_a_number(claims):
    Path("years.csv").write_text("id,2019\na,1\nb,2\n")
    assert read("years.csv", 2019).columns == {"value": "2019"}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--k 0", "at least 1"),
        ("--k 1500", "below the number of values, 1,500"),
        ("--k many", "--k"),
        ("--levels 99", "0.995 for 99.5%"),
        ("--levels nan", "between 0 and 1"),
        ("--retention -1", "negative"),
        ("--retention inf", "finite"),
        ("--limit 5", "--retention 0"),
        ("--retention 1 --limit 0", "above 0"),
        ("--retention 1 --aversion 0.5", "at least 1"),
        ("--value amount", "alae"),
        ("--observed censored", "observed"),
        ("-o claims.csv", "not a folder"),
        ("-o claims.csv/below", "not a folder"),
    ],
)
def test_refused_with_nothing_written(claims, capsys, options, said):
    assert said in refusal(capsys, *claims, *options.split())
    assert list(contents(".")) == ["claims.csv"]


def test_a_missing_file_is_named(claims, capsys):
    assert "lost.csv" in refusal(capsys, "lost.csv")


def test_a_second_run_replaces_only_its_own(run, claims):
    run(*claims, out=Path())
    data = Path("claims.csv").read_bytes()
    assert run(*claims, "--k", 50, out=Path())[0]["k"] == 50
    assert Path("claims.csv").read_bytes() == data


@pytest.mark.parametrize("name", FILES)
def test_an_edited_or_foreign_file_is_kept(run, claims, capsys, name):
    run(*claims)
    with Path("out", name).open("a") as file:
        file.write("\n")
    before = contents("out")
    assert "in the way" in refusal(capsys, *claims)
    assert contents("out") == before
    for other in set(FILES) - {name}:
        Path("out", other).unlink()
    assert name in refusal(capsys, *claims)


def test_a_link_is_not_replaced(claims, capsys):
    Path("out").mkdir()
    Path("out/summary.json").symlink_to("nowhere")
    assert "summary.json is in the way" in refusal(capsys, *claims)


def test_an_interrupted_run_leaves_nothing(claims, capsys, monkeypatch):
    def interrupt(*_):  # as Python does on SIGINT, which a background job would ignore
        raise KeyboardInterrupt

    monkeypatch.setattr(_notebook, "run", interrupt)
    assert "Interrupted" in refusal(capsys, *claims)
    assert list(contents(".")) == ["claims.csv"]


def test_an_interruption_cannot_split_the_three_files(run, claims, monkeypatch):
    def replace(source, target):
        signal.raise_signal(signal.SIGINT)
        return source.rename(target)

    monkeypatch.setattr(Path, "replace", replace)
    run(*claims)
    assert sorted(contents("out")) == FILES


def test_a_full_disk_leaves_nothing(claims, capsys, monkeypatch):
    def full(path, content):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert "No space" in refusal(capsys, *claims, "-o", "new/out")
    assert list(contents(".")) == ["claims.csv"]
