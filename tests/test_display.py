"""How results read in Jupyter."""

import numpy as np
import pytest
from bs4 import BeautifulSoup
from IPython.core.formatters import DisplayFormatter

import evtlib as evt


def shown(result):
    return DisplayFormatter().format(result)[0]


def test_jupyter_shows_one_number_as_a_sentence():
    estimate = evt.Estimate(2000.0, 100.0)
    assert shown(estimate) == {"text/plain": repr(estimate)}
    assert shown(estimate.interval()) == {"text/plain": "1,804 to 2,196"}


@pytest.mark.parametrize(
    "method",
    [evt.fit_tail, evt.fit_lognormal, evt.index.hill, evt.product_limit, evt.nelson_aalen],
)
def test_jupyter_shows_a_summary_as_a_table_of_the_same_words(method, danish):
    result = method(danish)
    table = BeautifulSoup(shown(result)["text/html"], "html.parser")
    assert table.select("table th")
    assert table.get_text(" ").split() == repr(result).split()


def test_the_name_of_a_users_category_stays_text():
    men = evt.datasets.load("aids2")
    men["group"] = np.where(men["age"] > 40, "b<script>", "a")
    fit = evt.regression.fit("time ~ group", men, threshold=700, observed="event")
    table = BeautifulSoup(shown(fit)["text/html"], "html.parser")
    assert "b<script>" in table.text
    assert not table.script
