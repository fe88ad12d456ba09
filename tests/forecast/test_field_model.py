"""The law of the field, on random products and with no sampling."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_srgm as srgm
from bayes_srgm.model import field_model, learned


def random_release(rng, stretch, is_out=True):
    """Some have no faults at all, and some no testing."""
    weeks, level = rng.integers(2, 80), rng.choice([0, 0.1, 3, 500])
    found = rng.poisson(level * rng.lognormal(0, 1, weeks)).cumsum()
    shipped = stretch * rng.integers(weeks) if is_out else None
    return srgm.FaultData.from_counts(stretch * np.arange(1, weeks + 1), found, shipped=shipped)


def law_of(seed, stretch=1.0):
    rng = np.random.default_rng(seed)
    record = [random_release(rng, stretch) for _ in range(rng.integers(8))]
    return learned.field_law(random_release(rng, stretch, is_out=False), 0.0, record)


@pytest.mark.parametrize("seed", range(40))
def test_any_product_has_a_law_and_the_unit_of_time_changes_nothing(seed):
    weekly, hourly = law_of(seed), law_of(seed, 168.0)
    assert np.isfinite(weekly).all() and weekly.variance > 0
    assert hourly._replace(span=hourly.span / 168) == approx(weekly, rel=0.01, abs=0.01)


def test_the_level_has_the_gamma_distribution_that_was_fitted():
    law, chances = field_model.Law(0.0, 0.4, 0.0, 0.0, 0.0, 0.0, 1.0), [0.05, 0.5, 0.95]
    levels = np.exp(law.placed(np, stats.norm.ppf(chances), 0.0, 0.0).log_level)
    assert levels == approx(stats.gamma(2.5, scale=0.4).ppf(chances), rel=0.02)


def test_weeks_that_bring_what_was_expected_leave_the_rest_of_the_field_as_it_was():
    law = field_model.Law(4.0, 0.3, 0.0, -0.2, 0.0, -0.3, 20.0)
    early, whole = np.exp(law.log_faults(np, np.array([5, 26])))

    def rest(came):
        return np.exp(field_model.later(law, 5, came, 0.04).log_faults(np, 21))

    assert rest(early) == approx(whole - early)
    assert 1 < rest(3 * early) / rest(early) < 3


def test_a_clear_decline_counts_for_more_than_the_same_shape_in_few_faults():
    def per_fault(scale):
        found = np.rint(scale * stats.expon(scale=6).cdf(np.arange(1, 21)))
        law = learned.field_law(srgm.FaultData.from_counts(np.arange(1, 21), found), 0.0)
        return np.exp(law.log_faults(np, 26)) / found[-1]

    assert per_fault(1000) < 0.5 * per_fault(30)
