"""ArviZ as a check of our diagnostics, and as a reader of `idata`."""

import arviz as az
import matplotlib
import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy import signal, stats
from support import history, made_up

import bayes_srgm as srgm
from bayes_srgm import prior
from bayes_srgm.forecast.for_arviz import log_prior
from bayes_srgm.sampling.mixing import mixing


def chains(kind, shape):
    noise = np.random.default_rng(0).standard_normal(shape)
    return {
        "independent": noise,
        "sticky": signal.lfilter([1], [1, -0.95], noise),
        "antithetic": signal.lfilter([1], [1, 0.6], noise),
        "apart": noise + np.arange(shape[0])[:, None],
        "unequal spreads": noise * (1 + np.arange(shape[0]))[:, None],
        "heavy tails": stats.cauchy.ppf(stats.norm.cdf(noise)),
        "ties": np.round(3 * noise),
    }[kind]


@pytest.mark.parametrize("shape", [(4, 1000), (2, 101), (3, 10)], ids=str)
@pytest.mark.parametrize(
    "kind",
    ["independent", "sticky", "antithetic", "apart", "unequal spreads", "heavy tails", "ties"],
)
def test_r_hat_and_the_effective_sizes_are_arvizs(kind, shape):
    draws = xr.DataArray(chains(kind, shape), dims=("chain", "draw"), name="x")
    expected = az.rhat(draws), az.ess(draws), az.ess(draws, method="tail", prob=(0.05, 0.95))
    assert np.ravel(mixing(draws.to_numpy()[None])) == approx(list(map(float, expected)), rel=1e-9)


@pytest.fixture(scope="module")
def auto():
    """It observes corrections too, and in some periods there was nothing to fix."""
    return srgm.fit(
        srgm.datasets.load("musa-t1"), correction="exponential", seed=1, draws=400, progress=False
    )


@pytest.fixture(scope="module")
def failure_times():
    times = srgm.FaultData.from_failure_times([1, 2, 2, 3.5, 7, 11], end=15)
    return made_up(times, a=8, r=0.15)


@pytest.mark.parametrize("fit", ["sampled", "auto", "failure_times"])
@pytest.mark.parametrize(
    "name",
    [
        "summary",
        "loo",
        "loo_pit",
        "loo_expectations",
        "loo_metrics",
        "loo_score",
        "psense_summary",
        "hdi",
        "thin",
    ],
)
def test_statistics_take_idata_as_it_is(name, fit, request):
    assert getattr(az, name)(request.getfixturevalue(fit).idata) is not None


@pytest.mark.parametrize(
    "name",
    ["trace", "energy", "prior_posterior", "psense_dist", "ppc_dist", "ppc_rootogram", "loo_pit"],
)
def test_plots_take_idata_as_it_is(name, sampled):
    matplotlib.use("agg")
    figure = getattr(az, f"plot_{name}")(sampled.idata).viz["figure"].item()
    assert any(ax.has_data() for ax in figure.axes)
    matplotlib.pyplot.close(figure)


@pytest.mark.parametrize("name", ["trace", "prior_posterior"])
def test_plots_have_room_for_auto(name, auto):
    matplotlib.use("agg")
    matplotlib.pyplot.close(getattr(az, f"plot_{name}")(auto.idata).viz["figure"].item())
    assert auto.idata["posterior"]["drift"].shape == auto.posterior["drift"].shape


def test_fits_of_one_history_share_their_observations(auto):
    others = {name: made_up(auto.data, name, a=300, r=0.03) for name in ("gamma", "peng-1")}
    table = az.compare({"auto": auto.idata, **{name: fit.idata for name, fit in others.items()}})
    assert table.index[0] == "auto"
    mean = np.diff(auto.forecast(range(22))["mean_value"])
    excess = auto.posterior["overdispersion"].to_numpy()[..., None]
    counts = np.diff(auto.data.detected, prepend=0)
    expected = stats.nbinom.logpmf(counts, mean / excess, 1 / (1 + excess))
    assert auto.idata["log_likelihood"]["detected"].to_numpy() == approx(expected, abs=1e-6)


def test_so_do_fits_of_failure_times_and_of_working_days(failure_times):
    days = srgm.FaultData.from_counts(
        range(1, 29), np.cumsum([4, 3, 5, 2, 3, 1, 0] * 4), unit="day", start="2026-01-05"
    )
    for data in (failure_times.data, days.with_calendar(working_days="mon-fri")):
        plain = made_up(data, a=100, r=0.05).idata
        own = srgm.fit(data, seed=1, draws=400, progress=False).idata
        assert own["observed_data"]["detected"].sum() == data.total
        assert np.isfinite(az.compare({"auto": own, "plain": plain})["elpd"]).all()
    assert az.loo(failure_times.idata, var_name="gap").n_data_points == 7


def test_loo_counts_each_observation_once_and_each_column_keeps_its_name():
    fit = made_up(srgm.datasets.load("musa-t1"), srgm.Model(correction="gamma"), a=300, r=0.03)
    columns = [az.loo(fit.idata, var_name=name) for name in ("detected", "corrected")]
    whole = az.loo(fit.idata, var_name="joint")
    assert whole.elpd == approx(sum(column.elpd for column in columns))
    assert whole.n_data_points == sum(column.n_data_points for column in columns)


def test_models_can_be_compared(sampled):
    poor = made_up(history(), a=300, r=0.02, spread=0.05)
    assert list(az.compare({"poor": poor.idata, "good": sampled.idata}).index) == ["good", "poor"]


def test_the_log_prior_and_the_log_likelihood_add_up_to_what_was_sampled(sampled):
    idata = sampled.idata
    jacobian = np.log(sampled.posterior["a"] * sampled.posterior["r"])
    total = sum(idata["log_prior"].values()) + idata["log_likelihood"]["detected"].sum("time")
    assert (total + jacobian).to_numpy() == approx(idata["sample_stats"]["lp"].to_numpy())


def test_power_scaling_sees_a_prior_that_decides(sampled):
    priors = {"a": srgm.between(200, 220)}
    forced = srgm.fit(history(), "goel-okumoto", priors=priors, seed=1, progress=False)
    free, tight = (az.psense_summary(fit.idata).loc["a", "prior"] for fit in (sampled, forced))
    assert free < 0.05 < tight


@pytest.mark.parametrize("within", [prior.REAL, prior.SHARE], ids=["whole", "cut off"])
@pytest.mark.parametrize("family", prior._FAMILIES)
def test_each_log_prior_is_the_slope_of_its_quantiles(family, within):
    values = {"mu": 0.2, "sigma": 0.7, "alpha": 2.5, "beta": 1.5, "nu": 4, "lam": 3}
    values |= {"lower": -0.5, "upper": 0.8}
    belief = srgm.Prior(family, **{key: values[key] for key in prior._FAMILIES[family].keywords})
    low, middle, high = belief.quantile([0.3 - 1e-5, 0.3, 0.3 + 1e-5], within)
    assert np.exp(log_prior(belief, middle, within)) == approx(2e-5 / (high - low), rel=1e-5)
