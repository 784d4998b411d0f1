"""Kaplan-Meier and Nelson-Aalen with delayed entry."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import evtlib as evt

# From R's survfit(Surv(entry, age, event)): the age, the number at risk, the estimate, Greenwood's
# standard error and the cumulative hazard.
SURVFIT = {
    ("FM", 0): [
        (781, 11, 0.826446280991735, 0.111437993795577, 0.181818181818182),
        (998, 160, 0.46329651553972, 0.0723369549473132, 0.756710080031212),
        (1192, 4, 0.0520170250322372, 0.0237442933766714, 2.85051479010537),
    ],
    ("M", 816): [
        (872, 25, 0.92, 0.0542586398650021, 0.0816666666666667),
        (1128, 3, 0.100218291070188, 0.0536282032155596, 2.15064792766992),
    ],
    ("F", 816): [(1000, 122, 0.602698314754107, 0.0420159663613622, 0.503106637985149)],
}


def residents(table, sexes, start=0, **options):
    rows = table[table["sex"].isin(list(sexes)) & (table["age"] > start)]
    entry = rows["entry"].clip(lower=start)
    return evt.Sample(rows["age"], observed=rows["event"], entry=entry, **options)


@pytest.mark.parametrize("group", SURVFIT)
def test_agrees_with_survfit_on_channing_house(channing, group):
    sample, expected = residents(channing, *group), np.array(SURVFIT[group])
    table = evt.product_limit(sample).to_frame().set_index("value").loc[expected[:, 0]]
    assert_allclose(table[["at_risk", "sf", "se"]], expected[:, 1:4], atol=1e-10)
    assert_allclose(evt.nelson_aalen(sample).cumulative_hazard(expected[:, 0]), expected[:, 4])


def test_a_risk_set_that_empties_gets_a_warning_whose_remedies_work(channing):
    with pytest.warns(evt.TailWarning, match="at risk at 781 .* falls to zero") as caught:
        assert evt.product_limit(residents(channing, "M")).sf(800) == 0
    start = float(re.search(r"exceeds ([\d.]+),", str(caught[0].message))[1])
    assert evt.product_limit(residents(channing, "M", start)).sf(900) > 0.7
    with pytest.warns(evt.TailWarning, match="Nobody is at risk from 781 to 782"):
        floored = evt.product_limit(residents(channing, "M", min_at_risk=5))
    assert floored.sf(800) == pytest.approx(0.8**2)


@pytest.mark.parametrize(
    "use",
    [
        evt.fit_tail,
        evt.nelson_aalen,
        evt.bayes.posterior,
        lambda x: evt.bayes.stable_phase(x, 20, 30),
    ],
)
def test_all_that_rests_on_those_risk_sets_warns_too(channing, use):
    with pytest.warns(evt.TailWarning, match="falls to zero"):
        use(residents(channing, "M"))


def test_the_start_that_a_warning_names_is_past_the_value_that_caused_it():
    x, entry = np.r_[1.0769649, 10:50], np.r_[0, [1.0769649] * 40]
    with pytest.warns(evt.TailWarning, match="exceeds 1.0769649,"):
        evt.product_limit(evt.Sample(x, entry=entry))


def test_tied_events_share_a_risk_set_and_a_gap_in_the_tail_spoils_no_fit():
    evt.product_limit(evt.Sample([5] * 28 + [9] * 32, entry=[0] * 30 + [6] * 30))
    sample = evt.Sample(np.r_[1:101, 1e4], entry=np.r_[[0] * 100, 9e3])
    with pytest.warns(evt.TailWarning, match="Rely on it only below 100, and use fit_tail"):
        evt.product_limit(sample)
    assert evt.fit_tail(sample, 20).tail_probability == pytest.approx(0.19)


def test_a_stretch_with_nobody_at_risk_and_a_small_early_risk_set_are_named():
    with pytest.warns(evt.TailWarning, match="Nobody is at risk from 2 to 5"):
        evt.product_limit(evt.Sample([2, 6, 7], censored=[1, 0, 0], entry=[0, 5, 5]))
    with pytest.warns(evt.TailWarning, match="event at 2 holds only 3, .* exceeds 2.0,"):
        evt.product_limit(evt.Sample(np.r_[2, 10:50], entry=np.r_[0, 0, 0, [5] * 38]))


@pytest.mark.parametrize("replicates", [1, 4])
@pytest.mark.parametrize("share", [1, 0.7])
def test_each_replicate_has_the_curve_that_it_has_alone(replicates, share):
    rng = np.random.default_rng(0)
    x, seen = 1 + rng.exponential(size=(replicates, 80)), rng.random((replicates, 80)) < share
    entry = x * rng.random(x.shape)
    batch = evt.product_limit(evt.Sample.batch(x, observed=seen, entry=entry))
    for i in range(replicates):
        alone = evt.product_limit(evt.Sample(x[i], observed=seen[i], entry=entry[i]))
        assert_allclose(batch.interval([1.5, 2]).low[i], alone.interval([1.5, 2]).low)
