"""Several histories in one PyMC model, and draws that come back from PyMC."""

from dataclasses import replace

import numpy as np
import pymc as pm
import pytest
import xarray as xr
from pytest import approx
from scipy import special, stats
from support import COST, ROOT, history, made_up

import bayes_srgm as srgm

PARTS = {n: srgm.datasets.load(n) for n in srgm.datasets.names() if n.startswith("tomcat")}
A = srgm.Prior("Gamma", alpha=2, beta=0.01)
CENTRE, SPREAD = (-7.0, 1.0), 0.5


@pytest.fixture(scope="module")
def pooled():
    with pm.Model():
        centre, spread = pm.Normal("centre", *CENTRE), pm.HalfNormal("spread", SPREAD)
        rates = pm.math.exp(centre + spread * pm.Normal("score", shape=len(PARTS)))
        for place, (name, data) in enumerate(PARTS.items()):
            srgm.Model(priors={"a": A, "r": rates[place]}).pymc(data, name=name)
        return pm.sample(chains=4, cores=1, random_seed=1, target_accept=0.95, progressbar=False)


def by_quadrature():
    """Each member's mean log r. With a gamma prior, a integrates out in closed form."""
    log_r = np.linspace(-12, -5, 1401)
    centre = np.linspace(-10, -5, 101)[:, None, None]
    spread = np.arange(0.01, 2.5, 0.02)[None, :, None]
    given = special.softmax(stats.norm.logpdf(log_r, centre, spread), axis=-1)
    weight = stats.norm.pdf(centre, *CENTRE) * stats.halfnorm.pdf(spread, scale=SPREAD)
    weight, means = weight[..., 0], {}
    for name, data in PARTS.items():
        shares = -np.diff(np.exp(-np.exp(log_r)[:, None] * np.r_[0, data.time]))
        fit = np.log(shares) @ np.diff(data.detected, prepend=0)
        fit = special.softmax(fit - (2 + data.total) * np.log(0.01 + shares.sum(axis=1)))
        weight, means[name] = weight * (given @ fit), given @ (fit * log_r) / (given @ fit + 1e-300)
    return {name: (weight * mean).sum() / weight.sum() for name, mean in means.items()}


def test_partial_pooling_is_what_quadrature_gives(pooled):
    for name, expected in by_quadrature().items():
        fit = srgm.Fit.from_pymc(pooled, PARTS[name], srgm.Model(), name=name)
        log_r = np.log(fit.posterior["r"])
        error = log_r.std().item() / fit.diagnostics.ess_bulk**0.5
        assert log_r.mean().item() == approx(expected, abs=5 * error)


def test_a_member_is_a_whole_fit_that_owns_up_to_its_priors(pooled, tmp_path):
    name, data = list(PARTS.items())[2]
    fit = srgm.load(srgm.Fit.from_pymc(pooled, data, srgm.Model()).save(tmp_path / "fit.nc"))
    assert (fit.posterior["r"].to_numpy() == pooled["posterior"][f"{name}::r"].to_numpy()).all()
    assert (fit.priors["a"], repr(fit.priors["r"])) == (A, "set in PyMC")
    assert "set in PyMC" in fit.report(tmp_path / "page.html").read_text()
    assert list(fit.idata["prior"].data_vars) == ["a"]
    decision = fit.decide(replace(COST, life_cycle=5000), earliest=4000, latest=4000)
    for refit in (lambda: srgm.fit(data, fit.model), decision.prior_sensitivity):
        with pytest.raises(srgm.InputError, match="belongs to a PyMC model"):
            refit()
    with pytest.raises(srgm.InputError, match="another history"):
        srgm.Fit.from_pymc(pooled, history(), srgm.Model(), name=name)
    with pytest.raises(srgm.InputError, match="Unknown member"):
        srgm.Fit.from_pymc(pooled, data, srgm.Model(), name="tomcat")


def test_a_model_joins_the_open_one_with_or_without_a_name():
    with pm.Model() as whole:
        model = srgm.Model.named("goel-okumoto", priors={"r": pm.LogNormal("r", -2, 1)})
        model.pymc(history())
        model.pymc(history(), name="next")
        with pytest.raises(srgm.InputError, match="a name of its own"):
            model.pymc(history())
        with pytest.raises(srgm.InputError, match="its own element"):
            srgm.Model(priors={"r": pm.LogNormal("rates", shape=2)})
    assert [one.name for one in whole.free_RVs] == ["r", "a", "next::a", "rates"]
    assert "set in PyMC" in repr(model)
    with pytest.raises(srgm.InputError, match="inside the block"):
        model.pymc(history())
    with pytest.raises(srgm.InputError, match="belongs to a PyMC model"):
        srgm.fit(history(), model)


def test_earlier_releases_count_as_in_the_fit_itself():
    examples = ROOT / "examples"
    data = srgm.read(examples / "jira.csv", release="5.4", shipped=examples / "versions.csv")
    fit = srgm.fit(data, seed=1, draws=400, progress=False)
    back = srgm.Fit.from_pymc(fit.idata, data, srgm.Model.named("auto"), seed=1)
    assert (back.field_faults(26) == fit.field_faults(26)).all()
    assert back.notes == fit.notes != ()


def test_draws_of_another_model_are_refused():
    weibull = made_up(history(), "weibull", a=120, r=0.15, shape=1.2).idata
    bare = xr.DataTree.from_dict({"posterior": weibull["posterior"].to_dataset()})
    with pytest.raises(srgm.InputError, match=r"another model \(weibull"):
        srgm.Fit.from_pymc(weibull, history(), srgm.Model())
    with pytest.raises(srgm.InputError, match="has shape, which goel-okumoto lacks"):
        srgm.Fit.from_pymc(bare, history(), srgm.Model())
    with pytest.raises(srgm.InputError, match="another model"):
        srgm.Fit.from_pymc(weibull, history(), srgm.Model("gamma"))


def test_the_priors_are_those_that_were_used():
    fit = made_up(history(), a=120, r=0.15)
    assert srgm.Fit.from_pymc(fit.idata, history(), srgm.Model()).priors == fit.priors
    with pytest.raises(srgm.InputError, match="not sampled with the prior"):
        srgm.Fit.from_pymc(fit.idata, history(), srgm.Model(priors={"a": A}))
    bare = xr.DataTree.from_dict({"posterior": fit.posterior})
    priors = srgm.Fit.from_pymc(bare, history(), srgm.Model(priors={"a": A})).priors
    assert (priors["a"], repr(priors["r"])) == (A, "set in PyMC")
