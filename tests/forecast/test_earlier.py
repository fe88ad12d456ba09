"""Learning from earlier releases, on simulated products."""

import numpy as np
import pytest
from scipy import stats

import bayes_srgm as srgm

WEEKS = np.arange(61)


def release(law, faults, seed, **about):
    """It is tested for all of its 60 weeks, and then ships."""
    about = {"shipped": 60, **about}
    counts = np.random.default_rng(seed).poisson(faults * np.diff(law.cdf(WEEKS)))
    return srgm.FaultData.from_counts(WEEKS[1:], counts.cumsum(), **{"unit": "week", **about})


def log_error(fit, whole):
    draws = np.log1p(fit.forecast([60])["detected"].to_numpy().ravel() - fit.data.total)
    spread = abs(draws - np.random.default_rng(0).permutation(draws)).mean()
    return abs(draws - np.log1p(whole.total - fit.data.total)).mean() - spread / 2


def fitted(data, earlier):
    return srgm.fit(data, earlier=earlier, draws=400, seed=1, progress=False)


SHORT, LONG = stats.gamma(2, scale=3), stats.gamma(3, scale=8)


@pytest.mark.parametrize(("law", "age"), [(SHORT, 3), (SHORT, 6), (LONG, 6)])
def test_like_releases_help_in_the_first_weeks(law, age):
    *earlier, whole = (release(law, 150 + 40 * seed, seed) for seed in range(5))
    alone, pooled = (log_error(fitted(whole.until(age), given), whole) for given in ([], earlier))
    assert pooled < alone


def test_one_unlike_release_does_not_drag_the_answer():
    *earlier, whole = (release(SHORT, 300, seed) for seed in range(5))
    like, mixed = (
        np.median(fitted(whole.until(10), given).forecast([60])["detected"]) - whole.detected[9]
        for given in (earlier, [*earlier, release(LONG, 3000, 9)])
    )
    # Over eight seeds the ratio is 1.33, with a standard deviation of 0.085, and this allows four.
    # With the unlike release alone it is 7.
    assert mixed / like == pytest.approx(1.33, abs=0.34)


def test_the_latest_release_counts_most():
    short, long = release(stats.expon(scale=5), 300, 1), release(stats.lomax(0.3, scale=3), 700, 2)
    young = release(stats.expon(scale=6), 300, 3).until(5)
    levels = [
        fitted(young, given).forecast([60])["expected"].median()
        for given in ([long, short], [short, long])
    ]
    assert levels[0] < levels[1]


def test_a_decline_after_shipping_is_not_taken_for_what_testing_would_do():
    young = release(SHORT, 300, 9).until(8)

    def to_come(shipped):
        earlier = [release(SHORT, 300, seed, shipped=shipped) for seed in range(4)]
        return np.median(fitted(young, earlier).forecast([60])["detected"]) - young.total

    alone = np.median(fitted(young, []).forecast([60])["detected"]) - young.total
    assert to_come(60) < 0.75 * alone < min(to_come(None), to_come(10))


def test_their_unit_of_time_changes_nothing():
    weekly, young = release(SHORT, 300, 1), release(SHORT, 300, 2).until(6)
    daily = srgm.FaultData.from_counts(7 * weekly.time, weekly.detected, unit="day", shipped=420)
    by_week, by_day = (
        fitted(young, [given]).specification.settings["shifts"] for given in (weekly, daily)
    )
    assert by_day == pytest.approx(by_week, abs=0.1)


def test_nothing_after_this_historys_end_is_kept():
    before = release(SHORT, 300, 1, start="2026-01-05")
    young = release(SHORT, 300, 2, start="2026-03-02").until(4)
    assert fitted(young, [before]).data.earlier[0].end == 12
    with pytest.raises(srgm.InputError, match="not before this one"):
        fitted(before, [young])


def test_a_model_that_cannot_use_them_says_so():
    fit = srgm.fit(
        release(SHORT, 300, 2), "goel-okumoto", earlier=[release(SHORT, 300, 1)], progress=False
    )
    assert "Only auto learns" in repr(fit)
