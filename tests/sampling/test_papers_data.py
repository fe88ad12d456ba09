"""One model of each family on its own paper's data. benchmarks/convergence.py has them all."""

import numpy as np
from pytest import approx
from support import real

import bayes_srgm as srgm


def test_on_ohbas_data_kappa_is_wide_and_the_cost_goes_flat():
    fit = srgm.fit(real("ohba_pl1"), "huang-lyu", seed=1, progress=False)
    assert fit.diagnostics.ok
    low, high = np.quantile(fit.posterior["kappa"], [0.05, 0.95])
    assert high > 3 * low
    decision = fit.decide(
        srgm.Cost(fix_in_test=300, fix_in_field=2000, per_effort=700, life_cycle=300)
    )
    costs = [decision.at(time).expected_cost for time in (decision.release_time, 300)]
    assert costs[0] == approx(1.001 * costs[1], rel=1e-4)
    assert any("effort runs out first" in warning for warning in decision.warnings)


def test_peng_on_system_t1_starts_from_the_real_backlog():
    fit = srgm.fit(srgm.datasets.load("musa-t1"), "peng-1", seed=1, progress=False)
    assert fit.diagnostics.ok
    assert (fit.forecast([21])["backlog"] == 0).all()
    for name in ("detected", "corrected", "effort"):
        assert fit.idata["log_likelihood"][name].shape == (4, 1000, 21)
    low, high = np.quantile(fit.posterior["correction_rate"], [0.05, 0.95])
    assert low < 0.0418 < high


def test_a_constant_delay_on_tohmas_data():
    fit = srgm.fit(real("tohma"), "constant-delay", seed=1, progress=False)
    assert fit.diagnostics.ok
    low, high = np.quantile(fit.posterior["undelayed"], [0.01, 0.99])
    assert low < 0.45 < high
