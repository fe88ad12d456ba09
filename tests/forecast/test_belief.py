"""A team's prior on the faults left, against importance sampling and against the history."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import bayes_srgm as srgm
from bayes_srgm.curves.base import NUMPY
from bayes_srgm.model import outlook

EXAMPLES = Path(__file__).parents[2] / "examples"
BUSY = srgm.FaultData.from_counts(np.arange(1, 13), np.cumsum([9, 14, 8, 11, 12, 7] * 2))


def fitted(data, low, high, **options):
    priors = {"faults_left": srgm.between(low, high)}
    return srgm.fit(data, priors=priors, seed=1, progress=False, **options)


def left(fit):
    return fit.process.curve_now.left[:, 0]


def test_the_belief_and_the_history_multiply():
    alone, both = srgm.fit(BUSY, seed=1, progress=False), fitted(BUSY, 30, 300)
    values, rng = alone.process.values, np.random.default_rng(0)
    usual = outlook.outlook(NUMPY, values, outlook.features(NUMPY, values))
    log_r = usual.usual_log_r + usual.log_r_spread * rng.normal(size=usual.r.shape)
    logs = np.log(left(alone) * values["r"][:, 0]) - log_r[:, 0]
    weights = stats.norm.pdf(logs, np.log(30 * 300) / 2, np.log(10) / 3.29)
    assert both.diagnostics.ok
    assert np.log(left(both)).mean() == pytest.approx(np.average(logs, weights=weights), abs=0.05)
    assert np.log(left(both)).std() < min(np.log(left(alone)).std(), np.log(10) / 3.29)


def test_the_data_overrules_a_belief_that_it_contradicts():
    data = srgm.read(EXAMPLES / "jira.csv", release="5.4", until="2026-04-01")
    fit = fitted(data, 4, 19)
    low, high = np.quantile(left(fit), [0.05, 0.95])
    assert not fit.trusted and "in conflict with the data" in repr(fit)
    assert np.median(left(fit)) > 19 and low < 43 < high
    assert fit.when(srgm.FaultsLeft(20), life_cycle=104).release_time > data.end


def test_faults_found_since_a_belief_was_held_are_taken_from_it():
    fit = fitted(BUSY, 150, 160, believed_on=6)
    assert np.quantile(left(fit), [0.05, 0.95]) == pytest.approx([89, 99], abs=1.5)
    assert "61 have been found since" in repr(fit)
    assert fit.model.believed_on is None, "or a refit would take them a second time"


@pytest.mark.parametrize("model", ["auto", "goel-okumoto"])
def test_a_belief_that_is_used_up_says_so(model):
    fit = fitted(BUSY, 4, 19, believed_on=6, model=model)
    assert not fit.trusted and any("used up" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("options", "words"),
    [({}, "Give that prior"), ({"priors": {"faults_left": srgm.between(4, 9)}}, "after the")],
)
def test_a_day_needs_a_belief_and_must_have_come(options, words):
    with pytest.raises(srgm.InputError, match=words):
        srgm.fit(BUSY, believed_on=40, progress=False, **options)
