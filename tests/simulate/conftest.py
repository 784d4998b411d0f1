import pytest

import evtlib as evt


@pytest.fixture(scope="session")
def run():
    """A censored study. It has 25 replicates in a chunk, and by default a short sixth chunk."""

    def study(estimators, **options):
        usual = {
            "design": evt.simulate.Design(evt.simulate.burr(0.5), uncensored_share=0.7),
            "n": 10_000,
            "replicates": 130,
            "truth": 0.5,
            "rng": 1,
        }
        return evt.simulate.study(estimators=estimators, **usual | options)

    return study


@pytest.fixture(scope="session")
def same():
    def check(table, expected):
        assert table.equals(expected)
        floats = [each.select_dtypes(float).to_numpy() for each in (table, expected)]
        assert floats[0].tobytes() == floats[1].tobytes()

    return check


@pytest.fixture(scope="session")
def mixed():
    """A path, an estimate and bare numbers, from the library and from a closure."""
    k = 50
    return {
        "Hill": evt.index.hill,
        "at k": lambda batch: evt.index.hill(batch).at(k),
        "largest": lambda batch: batch.values[:, -1],
    }


@pytest.fixture(scope="session")
def marks(run):
    """The first value in each chunk, by which an estimator can tell where it is."""
    found = []
    run({"mark": lambda batch: found.append(batch.values[0, 0]) or batch.values[:, 0]})
    return found
