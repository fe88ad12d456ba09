"""Where nutpie's core has changed, its public functions give the same chains."""

import numpy as np
import pytest
from support import history

import bayes_srgm as srgm
from bayes_srgm.sampling import nuts


@pytest.fixture(scope="module")
def fit():
    def fit():
        return srgm.fit(history(), "goel-okumoto", seed=1, chains=2, draws=500, progress=False)

    return fit


@pytest.mark.parametrize("change", ["a later release", "a name is gone"])
def test_the_public_route_gives_the_cores_draws(fit, monkeypatch, change):
    taken, public = [], nuts._through_public
    monkeypatch.setattr(nuts, "_through_public", lambda *a: taken.append(a) or public(*a))
    usual = fit()
    assert not taken
    if change == "a later release":
        monkeypatch.setattr(nuts, "_TESTED", "0.0.")
        nuts._core.cache_clear()
    else:
        monkeypatch.delattr(nuts._core(), "PyMcModel")
    other = fit()
    assert taken and other.posterior.equals(usual.posterior)
    assert np.array_equal(*(each.idata["sample_stats"]["energy"] for each in (usual, other)))
