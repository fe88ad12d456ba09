"""Models, priors and model files, before any sampling."""

import pickle

import pytest
from pytest import approx
from support import ROOT, history

import bayes_srgm as srgm
from bayes_srgm.model.specification import specify

NAMES = """auto goel-okumoto delayed-s inflection-s pham-nordmann-zhang pham-zhang weibull gamma
log-logistic log-poisson huang-lyu peng-1 peng-2 peng-3 peng-4 constant-delay three-delay
variable-delay delayed-log-poisson"""


@pytest.mark.parametrize("name", NAMES.split())
def test_each_name_is_a_model_that_prints_and_pickles(name):
    model = srgm.Model.named(name, priors={"r": srgm.between(0.1, 0.2)})
    assert name in repr(model)
    assert pickle.loads(pickle.dumps(model)) == model


def test_between_holds_ninety_percent():
    for low, high in ((300, 600), (-1, 4)):
        assert srgm.between(low, high).quantile([0.05, 0.95]) == approx([low, high])


def test_without_an_effort_column_the_total_effort_is_one():
    assert specify(srgm.Model.named("huang-lyu"), history()).priors["effort_total"] == 1


def test_a_history_with_every_parameter_known_needs_no_sampler():
    fit = srgm.fit(history(), "goel-okumoto", priors={"a": 120, "r": 0.15})
    assert fit.posterior["a"].item() == 120
    assert fit.forecast([12])["detected"].mean() == 103


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: srgm.fit(history(), "goel"), "Valid names: auto, .*goel-okumoto"),
        (lambda: srgm.fit(history(), "huang-lyu", priors={"kapa": 1}), "mean 'kappa'.*a, r"),
        (lambda: srgm.fit(history(), "goel-okumoto", priors={"a": -3}), "between 0 and inf"),
        (lambda: srgm.fit(history(), "goel-okumoto", priors={"a": (1, 2)}), "srgm.between"),
        (lambda: srgm.fit(history(), "goel-okumoto", effort="recorded"), "needs an effort column"),
        (lambda: srgm.fit(history(), "goel-okumoto", change_points=[3]), "Only three-delay"),
        (lambda: srgm.fit(history(), "three-delay", change_points=[5, 3]), "must rise"),
        (lambda: srgm.fit(history(), seed=-1), "whole number"),
        (lambda: srgm.fit("bugs.csv"), "srgm.read"),
        (lambda: srgm.fixed("goel-okumoto", a=30), "needs a value for r"),
        (lambda: srgm.fixed("goel-okumoto", a=30, r=srgm.between(1, 2)), "use srgm.fit"),
        (lambda: srgm.Prior("LogNormal", mu=0), "takes mu and sigma"),
        (lambda: srgm.Prior("Lognormal", mu=0, sigma=1), "mean 'LogNormal'"),
        (lambda: srgm.between(5, 3), "the lower first"),
        (lambda: srgm.estimate(history(), "auto"), "no point estimate"),
    ],
)
def test_bad_models_get_a_clear_error(ask, message):
    with pytest.raises(srgm.InputError, match=message):
        ask()


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("yang-hu-zhou-2008", 948),
        ("yang-hu-jia-2008", 43),
        ("huang-lyu-2005", 20.965),
        ("peng-li-zhang-hu-2014", 39.626),
    ],
)
def test_each_studys_file_gives_its_papers_answer(name, time):
    path = ROOT / "models" / f"{name}.toml"
    assert srgm.Study.load(path).decide(srgm.fixed(path)).release_time == approx(time, abs=0.003)


def test_the_file_of_roy_and_bagchi():
    forecast = srgm.fixed(ROOT / "models" / "roy-bagchi-2006.toml").forecast([4.7, 5.7])
    assert forecast["expected"][0, 0].values == approx([0, 483 * 0.0311])


def test_a_file_holds_distributions_dates_and_plans(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text("""
        [model]
        detection = "weibull"
        effort = "recorded"
        [priors]
        r = { distribution = "Gamma", alpha = 2, beta = 10 }
        [cost]
        fix_in_field = { between = [1000, 5000] }
        field_fix_time = { scale = 1, limit = 3 }
        life_cycle = 2028-01-01
        [[budget]]
        amount = 5e4
        [[budget]]
        amount = 8e4
        risk = 0.05
        [decision]
        plan = { 14 = 30, 2026-05-03 = 0 }
    """)
    study = srgm.Study.load(path)
    assert study.model == srgm.Model(
        "weibull", "recorded", priors={"r": srgm.Prior("Gamma", alpha=2, beta=10)}
    )
    assert study.cost.fix_in_field == srgm.between(1000, 5000)
    assert study.cost.field_fix_time == srgm.FixTime(1, 3)
    assert study.requirements == (srgm.Budget(5e4), srgm.Budget(8e4, 0.05))
    assert study.options == {"plan": {14: 30, "2026-05-03": 0}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[costs]", "mean 'cost'"),
        ("[model]\nnmae = 'gamma'", "mean 'name'"),
        ("[model]\nnoise = ['poisson']", "Unknown noise"),
        ("[cost]\nper_week = 3", "Valid names"),
        ("[cost]\nper_time = 'a lot'", "finite number"),
        ("[cost.tooling]\nshare = 0.1\nprice = 3", "Unknown key in .cost.tooling"),
        ("[priors]\nb = 3", "Unknown prior"),
        ("[priors]\na = { mean = 3 }", "not a distribution"),
        ("[reliability]\nmission = 3", "needs the key target"),
        ("[decision]\nsteps = 1", "mean 'step'"),
        ("cost = 3", "Expected a table"),
        ("[model", "not valid TOML"),
    ],
)
def test_a_bad_file_names_itself_and_the_key(tmp_path, text, message):
    (tmp_path / "ours.toml").write_text(text)
    with pytest.raises(srgm.InputError, match=f"ours.toml.*{message}"):
        srgm.Study.load(tmp_path / "ours.toml")
