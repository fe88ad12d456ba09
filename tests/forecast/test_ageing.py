"""The ageing time to fix, against faults that are simulated one by one."""

from dataclasses import replace

import numpy as np
import pytest
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.data.bugs import Bugs
from bayes_srgm.fitting import fix_times
from bayes_srgm.forecast import ageing, labelled, open_faults, paths, severity
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.specification import specify
from bayes_srgm.report.answer import Answer
from bayes_srgm.report.words import no_prices

AGEING = srgm.Model(correction="ageing")
RUNS, PACE, SCALE = 20_000, 0.6, 0.5
OPEN_AGES = np.array([0.5, 0.5, 3, 11])
TIMES = np.array([13.0, 16, 20, 30])


@pytest.fixture(scope="module")
def process():
    """Week 12 of a known curve, with four faults open."""
    data = history()
    data = history(corrected=data.detected - 4)
    values = {"a": 130, "r": 0.15, ageing.PACE: [PACE], ageing.SCALE: [SCALE]}
    values |= {ageing.AGES: [[0.5, 3, 11]], ageing.COUNTS: [[2, 1, 1]]}
    return Process(AGEING, {name: np.array(v)[None, None] for name, v in values.items()}, data)


@pytest.fixture(scope="module")
def one_by_one():
    """The backlog of `process` by (run, time). Each fault has a gamma rate of being fixed."""
    rng = np.random.default_rng(1)
    old = 12 + rng.exponential(1 / rng.gamma(PACE, 1 / (SCALE + OPEN_AGES), (RUNS, 4)))
    backlog = (old[..., None] > TIMES).sum(axis=1)
    run = np.repeat(np.arange(RUNS), rng.poisson(130 * np.exp(-0.15 * 12), RUNS))
    found = 12 + rng.exponential(1 / 0.15, len(run))
    fixed = found + rng.exponential(1 / rng.gamma(PACE, 1 / SCALE, len(run)))
    np.add.at(backlog, run, (found[:, None] <= TIMES) & (fixed[:, None] > TIMES))
    return backlog


def test_the_mean_backlog(process, one_by_one):
    mean = open_faults.classes(process, TIMES[None], np.inf)[0].open
    assert mean[0] == pytest.approx(one_by_one.mean(axis=0), rel=0.02)


@pytest.mark.parametrize("most", [2, 5, 9])
def test_the_chance_of_few_open(process, one_by_one, most):
    chance = open_faults.chance_of_at_most(process, most, (), TIMES[None])
    assert chance[0] == pytest.approx((one_by_one <= most).mean(axis=0), abs=0.02)


@pytest.mark.parametrize("short_steps", [False, True])
def test_paths_have_the_spread_and_the_memory_of_single_faults(process, one_by_one, short_steps):
    times = np.arange(12.0, 31) if short_steps else np.r_[12, TIMES]
    drawn = paths.future(process, times, RUNS, np.random.default_rng(2), short_steps)["backlog"]
    assert (drawn[:, 0] == 4).all()
    drawn = drawn[:, np.isin(times, TIMES)]
    assert drawn.mean(axis=0) == pytest.approx(one_by_one.mean(axis=0), rel=0.02)
    assert np.cov(drawn.T) == pytest.approx(np.cov(one_by_one.T), rel=0.05, abs=0.1)


def test_a_huge_backlog_is_followed_in_lots():
    law = ageing.FixLaw(np.array([[PACE]]), np.array([[SCALE]]), ((3.0, 10**9),))
    drawn = law.follow(np.array([7.0]), np.zeros((500, 1), int), np.random.default_rng(0))
    assert drawn.mean() == pytest.approx(1e9 * (3.5 / 10.5) ** PACE, rel=0.01)


def tracker(paces, count=600, weeks=40, kind="bugs"):
    """A history whose classes have these paces, and when each of its bugs is fixed in the end."""
    rng = np.random.default_rng(3)
    place = rng.integers(len(paces), size=count)
    start = -np.log1p(-rng.random(count) * -np.expm1(-2)) * weeks / 2
    end = start + rng.exponential(1 / rng.gamma(np.array(paces)[place], 1 / SCALE))
    found, fixed = np.ceil(7 * start) / 7, np.ceil(7 * end) / 7
    time = np.arange(1.0, weeks + 1)

    def table(days):
        return [[int((days[place == k] <= t).sum()) for k in range(len(paces))] for t in time]

    names = ["Blocker", "Minor"][: len(paces)]
    classes = {"names": names, "detected": table(found), "corrected": table(fixed)}
    totals = (np.sum(classes[key], axis=1) for key in ("detected", "corrected"))
    data = srgm.FaultData.from_counts(time, *totals, unit="week")
    data = srgm.FaultData.from_dict(data.to_dict() | {"severity": classes})
    if kind == "counts":
        return data, fixed, place
    known = np.where(fixed > weeks, np.inf, np.nan if kind == "status" else fixed)
    data = replace(data, bugs=Bugs.merged(found, known, place, np.ones(count, int), True))
    return replace(data, corrected=None) if kind == "status" else data, fixed, place


def fitted(data):
    fit = made_up(data, AGEING, size=1000, a=1.16 * data.total, r=2 / data.end)
    drawn = severity.posterior(fit.process, np.random.default_rng(0))
    classes = labelled.dataset(drawn, (2, 500), "severity")
    return replace(fit, severity=classes)


@pytest.mark.parametrize("kind", ["bugs", "counts", "status"])
def test_each_class_learns_its_own_time_to_fix(kind):
    data, fixed, place = tracker([1.0, 0.25], count=1500, kind=kind)
    blocker, minor = fitted(data).process.fix_laws
    assert [blocker.backlog, minor.backlog] == np.bincount(place[fixed > 40]).tolist()
    assert np.median(blocker.pace) > 1.5 * np.median(minor.pace)
    for k, law in enumerate([blocker, minor]):
        staying = law.follow(np.array([20.0]), np.zeros((1000, 1), int), np.random.default_rng(0))
        low, high = np.quantile(staying, [0.05, 0.95])
        assert low <= (fixed[place == k] > 60).sum() <= high


def test_few_open_bugs_keep_their_real_ages():
    data, _, _ = tracker([1.0], count=60)
    ages = 40 - data.bugs.found[np.isinf(data.bugs.fixed)] + 0.5 / 7
    assert 0 < len(ages) <= 6
    assert [age for age, _ in fitted(data).process.fix_laws[0].cohorts] == pytest.approx(ages[::-1])


def test_earlier_releases_show_how_the_team_fixes():
    young = tracker([0.6], count=4, weeks=6)[0]

    def open_after_a_month(pace):
        law = fitted(replace(young, earlier=(tracker([pace])[0],))).process.fix_laws[0]
        return law.open_share(np.full((1, 1), 4.0), np.full((1, 1), 4.0)).mean()

    assert open_after_a_month(0.15) > 2 * open_after_a_month(2.0)


def test_the_unit_of_time_changes_nothing():
    weeks = tracker([0.6], kind="counts")[0]
    days = replace(weeks, time=7 * weeks.time, end=7 * weeks.end)
    first, second = (
        fix_times.posterior(fix_times.seen(data), 200, np.random.default_rng(0))
        for data in (weeks, days)
    )
    assert second[ageing.PACE] == pytest.approx(first[ageing.PACE])
    assert second[ageing.SCALE] == pytest.approx(7 * first[ageing.SCALE])


def test_a_saved_fit_gives_the_same_backlog(tmp_path):
    fit = fitted(tracker([1.0, 0.25])[0])
    loaded = srgm.load(fit.save(tmp_path / "fit.nc"))
    assert loaded.forecast([45, 60]).equals(fit.forecast([45, 60]))


@pytest.mark.parametrize(
    ("name", "priors", "law"),
    [
        ("auto", {}, "ageing"),
        ("auto", {"correction_rate": 0.5}, "exponential"),
        ("auto", {"correction_noise": 0.1}, "exponential"),
        ("drift", {}, "exponential"),
    ],
)
def test_the_law_that_a_model_takes_from_the_data(name, priors, law):
    specification = specify(srgm.Model.named(name).changed(priors), tracker([0.6])[0])
    assert specification.model.correction == law
    assert ("correction_noise" in specification.priors) == (law == "exponential")


def test_auto_still_gives_a_rate_of_fixing():
    fit = srgm.fit(replace(tracker([1.0])[0], severity=None), draws=200, seed=1, progress=False)
    # At the pace 1, half of the faults are fixed by the age SCALE.
    assert fit.posterior["correction_rate"].median() == pytest.approx(np.log(2) / SCALE, rel=0.3)
    assert isinstance(fit.as_priors("correction_rate")["correction_rate"], srgm.Prior)
    assert "correction_rate" in repr(fit)


def test_a_status_is_shown_charged_and_held_to():
    data = tracker([0.6, 0.25], count=60, kind="status")[0]
    fit, (blockers, minor) = fitted(data), data.open_now
    cheap = replace(COST, per_time=1e6)
    decision = fit.decide(cheap)
    assert blockers and decision.action == "release"
    assert (
        f"still open: {blockers} Blocker, {minor} Minor." in Answer(fit, decision).verdict.lines[-1]
    )
    assert decision.at(40).backlog == blockers + minor
    assert any("not when the others were fixed" in note for note in fit.notes)
    assert np.isnan(fit.forecast([30])["backlog"]).all()

    held = fit.decide(cheap, srgm.OpenFaults(blockers - 1, severity="Blocker"))
    assert held.action != "release"
    assert held.to_dict()["backlog"]["open_by_severity"] == {"Blocker": blockers, "Minor": minor}
    assert fit.decide(cheap, srgm.OpenFaults(blockers, severity="Blocker")).action == "release"


@pytest.mark.parametrize("correction", ["ageing", "exponential"])
def test_the_break_even_is_what_the_priced_decision_gains(correction):
    fit = srgm.fit(tracker([0.6])[0], correction=correction, draws=100, seed=1, progress=False)
    decision = fit.decide(srgm.Cost(fix_in_field=1, per_time=1, life_cycle=80))
    gain = decision.at(40).expected_cost - decision.at(41).expected_cost + 1
    assert no_prices.standing_of(fit, 80).break_even == pytest.approx(gain)


def test_a_week_that_only_adds_to_the_open_faults_does_no_harm():
    data = tracker([0.05])[0]
    fit = srgm.fit(data, priors={"field_share": 0.1}, draws=200, seed=1, progress=False)
    assert no_prices.standing_of(fit, 80).break_even > 0


def test_the_fixes_needed_cover_the_open_faults_and_those_to_come():
    fit = fitted(tracker([1.0, 0.25])[0])
    found = fit.forecast([50])["detected_by_severity"].sel(severity="Minor")
    coming = np.quantile(found, 0.9) - fit.data.severity.detected[-1, 1]
    needed = (fit.data.open_now[1] + coming - 5) / 10
    assert fit.fixes_needed(5, by=50, severity="Minor") == pytest.approx(needed, abs=0.15)
    assert fit.fixes_needed(10_000, by=50) == 0
    decision = fit.when(srgm.OpenFaults(5, severity="Minor"), latest=50, life_cycle=104)
    assert decision.to_dict()["backlog"]["fixes_needed"][0]["by"] == 50
    assert "the team must fix about" in Answer(fit, decision).verdict.lines[-1]


def test_the_faults_never_fixed():
    data, fixed, _ = tracker([0.4])
    low, high = fitted(data).never_fixed(until=104).quantile([0.05, 0.95])
    assert low <= (fixed > 104).sum() <= high < data.backlog


def test_bad_questions_name_their_remedy():
    with pytest.raises(srgm.InputError, match="after week 40"):
        fitted(tracker([0.6])[0]).fixes_needed(5, by=30)
    with pytest.raises(srgm.InputError, match="does not say which faults are open"):
        made_up(history(), a=120, r=0.15).never_fixed()
