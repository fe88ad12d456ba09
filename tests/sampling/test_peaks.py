"""Posteriors with several peaks: each is found, and gets its true share."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats
from support import real

import bayes_srgm as srgm
from bayes_srgm.sampling import jumps

PEAKS = np.array([[0.0, 0], [12, 5]])
WIDE, NARROW = stats.multivariate_normal(PEAKS[0], 1), stats.multivariate_normal(PEAKS[1], 0.25)


def log_density(points):
    """Its two peaks are equally high."""
    parts = [np.atleast_1d(peak.logpdf(points)) for peak in (WIDE, NARROW)]
    return special.logsumexp(parts, axis=0, b=[[0.8], [0.2]])


def test_valleys_tell_peaks_apart_and_heights_do_not():
    stalled = np.c_[np.linspace(0.5, 3, 30), np.zeros(30)]
    found = jumps.distinct(log_density, np.r_[stalled, PEAKS, [[40, 40]]])
    assert sorted(found.tolist()) == PEAKS.tolist()


@pytest.mark.parametrize("visits", [450, 0], ids=["too often", "never"])
def test_jumps_give_each_peak_its_true_share_however_the_pilot_visits_it(visits):
    rng = np.random.default_rng(0)
    pilot = np.r_[WIDE.rvs(600 - visits, rng), NARROW.rvs(visits, rng)]
    mixture = jumps.proposal(log_density, pilot, PEAKS, rng)
    draws, _ = jumps.chain(log_density, mixture, 4000, 4, rng)
    assert np.mean(draws[:, 0] > 6) == approx(0.2, abs=4 * np.sqrt(0.16 / 4000))
    assert stats.kstest(draws[draws[:, 0] < 6, 1], "norm").pvalue > 0.001


def test_seeds_agree_on_the_second_peak_of_three_delays():
    """These seeds lose it if peaks are told apart by their heights."""
    fits = [srgm.fit(real("tohma"), "three-delay", seed=seed, progress=False) for seed in (2, 12)]
    first, second = (float((fit.posterior["r"] > 0.033).mean()) for fit in fits)
    error = np.sqrt(first * (1 - first) * sum(1 / fit.diagnostics.ess_bulk for fit in fits))
    assert all(fit.diagnostics.ok for fit in fits)
    assert min(first, second) > 4 * error
    assert first == approx(second, abs=4 * error)
