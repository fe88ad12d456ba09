"""The field's own law, against the formula written out and against made-up products."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import history, made_up

import bayes_srgm as srgm
from bayes_srgm.fitting import escaped
from bayes_srgm.model.outlook import field_law
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.report.words import no_prices
from bayes_srgm.report.words.field_record import FieldRecord

PRICES = {"fix_in_test": 100, "fix_in_field": 1500, "per_time": 3000, "life_cycle": 80}


def release(name, tested, field, seed=0, weeks=60, scale=1, **about):
    """Twenty weeks of testing at about `tested` faults a week, and `field` faults after them."""
    means = np.r_[np.full(20, tested), field * np.diff(stats.expon(scale=12).cdf(np.arange(41)))]
    counts = scale * np.random.default_rng(seed).poisson(means)[:weeks]
    shipped = 20 if weeks > 20 else None
    return srgm.FaultData.from_counts(
        np.arange(1, weeks + 1), counts.cumsum(), unit="week", name=name, shipped=shipped, **about
    )


def fitted(data, earlier=(), **options):
    return srgm.fit(data, earlier=list(earlier), draws=400, seed=1, progress=False, **options)


def product(field, **options):
    return [release(f"1.{n}", 10, field, seed=n, **options) for n in range(1, 5)]


NOW = release("2.0", 10, 0, weeks=20)


@pytest.fixture(scope="module")
def alone():
    return fitted(NOW)


@pytest.fixture(scope="module")
def hard_tester():
    return fitted(NOW, product(40))


def quantiles(fit, **options):
    return np.quantile(fit.field_faults(within=26, **options), [0.05, 0.5, 0.95])


def written_out(process, release, within):
    """The field's faults and their first rate, with the rate of detection summed step by step."""
    values, span = process.values, process.now
    stock = values["field_beyond"] + values["field_share"] * process.at(release).left
    ages = (np.arange(2000) + 0.5) / 2000 * within
    first = values["field_pace"] * values["r"]
    hazard = first * within * np.mean((1 + ages / span) ** field_law(values).late_rise)
    return stock * (1 - np.exp(-hazard)), stock * first


def assert_has_the_mean(draws, mean, process):
    variance = (mean * (1 + process.overdispersion)).mean()
    assert abs(draws.mean() - mean.mean()) < 4 * np.sqrt(variance / draws.size)


def test_the_field_is_a_share_of_the_faults_left_and_those_beyond_reach(alone):
    draws = alone.field_faults(within=26, release=30)
    assert draws.dims == ("chain", "draw")
    assert_has_the_mean(draws, written_out(alone.process, 30, 26)[0], alone.process)


def test_it_reaches_the_cost_and_the_reliability(alone):
    process, outcome = alone.process, alone.decide(srgm.Cost(**PRICES)).at(30)
    mean, rate = written_out(process, 30, 60)
    assert outcome.parts["fixes in the field"] == pytest.approx(1500 * mean.mean(), rel=1e-5)
    assert outcome.horizon == "within 60 weeks"
    noise = process.overdispersion
    assert outcome.reliability == pytest.approx(np.mean((1 + noise) ** (-rate / noise)))


def test_a_part_is_within_its_whole_in_every_draw(alone):
    outcome = alone.decide(srgm.Cost(**PRICES)).at(70)
    spans = [alone.field_faults(within, release=70).values.ravel() for within in (1, 26, 60)]
    assert (np.diff(spans, axis=0) >= 0).all()
    assert (spans[-1] == outcome.to_come_draws).all()
    assert outcome.faults_to_come["mean"] < outcome.faults_left
    days = [alone.field_faults(26, release=day).values for day in (20, 21, 30)]
    assert (np.diff(days, axis=0) <= 0).all()


def test_a_find_spares_the_field_at_most_one_fault(alone, hard_tester):
    times = np.arange(20.0, 81)[None]
    for fit in (alone, hard_tester):
        account = fit.decide(srgm.Cost(**PRICES)).pricing.account(times)
        spared, found = -np.diff(account.later), np.diff(account.new)
        assert (spared >= 0).all() and (spared <= found + 1e-9).all()
        assert account.later[:, -1].mean() > 0
    assert 0.05 < (alone.posterior["field_beyond"] > 0).mean() < 0.95


@pytest.mark.parametrize("usage", [None, 0.05])
def test_finding_a_fault_does_no_harm_though_none_is_fixed(usage):
    data = history(corrected=np.zeros(12, dtype=int))
    fit = made_up(data, "auto", slope=1e-3, wander=0.1, found_so_far=103)
    cost = srgm.Cost(fix_in_test=0, fix_in_field=1500, per_time=1e-9, life_cycle=60)
    decision = fit.decide(replace(cost, field_usage=usage))
    costs = [decision.at(time).expected_cost for time in range(12, 61, 4)]
    assert (np.diff(costs) < 0).all()
    outcome = decision.at(20)
    draws = outcome.cost_draws()
    assert abs(draws.mean() - outcome.expected_cost) < 4 * outcome.cost_sd / len(draws) ** 0.5
    assert outcome.backlog > 50


def test_a_limit_that_testing_cannot_reach_says_why(alone):
    answer = alone.when(srgm.FaultsLeft(0, probability=0.99))
    assert not answer.feasible and "field_beyond=0" in repr(answer)


def test_a_stated_share_and_pace_put_testing_on_another_clock():
    fit = made_up(NOW, "auto", field_share=2, field_pace=0.5, found_so_far=200)
    process = fit.process
    pace, share = process.values["field_pace"], process.values["field_share"]
    mean = share * (process.at(30 + 26 * pace).found - process.at(30).found)
    assert_has_the_mean(fit.field_faults(within=26, release=30), mean, process)
    with pytest.raises(srgm.InputError, match="field_beyond has no meaning"):
        fitted(NOW, priors={"field_share": 1, "field_beyond": 5})


def test_marking_a_release_as_shipped_today_changes_no_forecast(alone, hard_tester):
    for before in (alone, hard_tester):
        after = fitted(replace(before.data, shipped=20.0), before.data.earlier)
        for within in (2, 26, 100):
            one, other = (np.log1p(fit.field_faults(within).values) for fit in (before, after))
            error = one.std() * np.sqrt(2 / one.size)
            assert abs(one.mean() - other.mean()) < 4 * error
            assert abs(one.std() - other.std()) < 4 * error


def test_the_forecast_moves_smoothly_as_the_weeks_in_the_field_come_in(hard_tester):
    """Each week brings just what was expected of it, so the total has no reason to move."""
    means = [hard_tester.field_faults(week).mean().item() for week in (1, 2, 3, 26)]
    found, totals = np.r_[NOW.detected, NOW.total + np.rint(means[:3])], [means[-1]]
    for weeks in (1, 2, 3):
        time = np.arange(1, 21 + weeks)
        data = srgm.FaultData.from_counts(time, found[: len(time)], unit="week", shipped=20)
        later = fitted(data, product(40)).field_faults(26 - weeks).mean().item()
        totals.append(data.total - NOW.total + later)
    assert abs(np.diff(np.log(totals))).max() < 0.2


def test_a_steady_record_gives_a_narrower_range_than_a_scattered_one():
    def spread(fields):
        record = [release(f"1.{n}", 10, field, seed=n) for n, field in enumerate(fields)]
        shipped = replace(NOW, shipped=20.0, earlier=tuple(record))
        return np.log1p(escaped.on_ship_day(shipped, 26, 1)).std()

    assert spread([200] * 6) < 0.8 * spread([50, 800] * 3)
    assert spread([200] * 6) < 0.8 * spread([])


def test_with_hardly_any_faults_so_far_the_record_carries_the_level():
    """The team names a release on its bugs only once it is out."""
    record = tuple(release(f"1.{n}", 0.1, 200, seed=n) for n in range(1, 5))
    young = srgm.FaultData.from_counts([1, 2], [1, 2], unit="week", shipped=2)
    known, unknown = (escaped.on_ship_day(replace(young, earlier=e), 26, 1) for e in (record, ()))
    low, high = np.quantile(known, [0.25, 0.75])
    assert low < 200 * stats.expon(scale=12).cdf(26) < high
    assert np.quantile(unknown, 0.95) > 2 * 26


def test_the_forecast_of_a_ship_day_needs_no_sampler(hard_tester):
    quick = np.log1p(escaped.on_ship_day(replace(hard_tester.data, shipped=20.0), 26, 1))
    full = np.log1p(hard_tester.field_faults(26).values)
    assert abs(quick.mean() - full.mean()) < 4 * full.std() * np.sqrt(2 / full.size)


def test_the_forecast_of_an_earlier_ship_day_knows_nothing_later():
    def forecasts(last_field):
        first = release("1.0", 10, 40, start="2025-01-06")
        # The second release ships when the first has been out for ten weeks.
        later = np.r_[first.detected[:30], first.detected[30:] + last_field]
        second = release("1.1", 10, 40 + last_field, start="2025-03-17")
        record = replace(first, detected=later), second, release("1.2", 10, 0, weeks=20)
        return escaped.forecasts(replace(NOW, earlier=record), 26, 1)

    quiet, busy = forecasts(0), forecasts(500)
    assert (quiet[0] == busy[0]).all() and (quiet[1] == busy[1]).all()
    assert np.median(quiet[1]) < np.median(quiet[0]) / 2
    assert quiet[2] is None


def test_a_field_usage_of_1_is_more_testing(alone):
    outcome = alone.decide(srgm.Cost(**PRICES, field_usage=1)).at(20)
    expected = alone.forecast([80])["expected"].mean() - NOW.total
    assert outcome.faults_to_come["mean"] == pytest.approx(expected)


def test_with_no_prices_the_field_and_more_testing_are_told_apart(hard_tester):
    standing, tested = Outcome.now(hard_tester, 46), hard_tester.forecast([46])["detected"]
    assert standing.faults_to_come["q50"] == pytest.approx(quantiles(hard_tester)[1], rel=0.1)
    said = re.search(r"it would find about (\d+)", next(no_prices.lines(standing)))
    assert int(said[1]) == pytest.approx(tested.median().item() - NOW.total, rel=0.1)


def test_a_range_of_field_usage_is_averaged_over():
    known, usage = srgm.fixed("goel-okumoto", a=100, r=0.02), srgm.between(0.5, 3)
    outcome = known.decide(srgm.Cost(**PRICES, field_usage=usage)).at(30)
    law = stats.lognorm(usage.keywords["sigma"], scale=np.exp(usage.keywords["mu"]))
    later = law.expect(lambda u: 100 * (np.exp(-0.6) - np.exp(-0.02 * (30 + 50 * u))))
    assert outcome.parts["fixes in the field"] == pytest.approx(1500 * later, rel=1e-3)
    assert outcome.cost_sd > known.decide(srgm.Cost(**PRICES, field_usage=1.2)).at(30).cost_sd


def test_the_papers_models_take_the_field_for_more_testing():
    draws = srgm.fixed("goel-okumoto", a=100, r=0.05).field_faults(within=10, release=20)
    assert draws.mean() == pytest.approx(100 * (np.exp(-1) - np.exp(-1.5)), abs=0.25)


def test_a_products_own_record_moves_and_narrows_the_forecast(alone, hard_tester):
    (low, middle, high), (least, usual, most) = quantiles(hard_tester), quantiles(alone)
    assert low < 35 < high and middle < usual / 2
    assert high / low < most / least
    assert quantiles(fitted(NOW, product(800)))[1] > 2 * usual
    assert any("escaped from 4 earlier releases" in note for note in hard_tester.notes)


def test_a_release_that_shipped_lately_counts_as_far_as_it_was_seen():
    def median(latest):
        shipped = replace(NOW, shipped=20.0, earlier=(*product(40)[:3], latest))
        return np.median(escaped.on_ship_day(shipped, 26, 1))

    young = release("1.4", 10, 40, seed=4, weeks=23)
    no_more = np.pad(young.detected, (0, 37), "edge")
    over = srgm.FaultData.from_counts(np.arange(1, 61), no_more, unit="week", shipped=20)
    assert median(young) == pytest.approx(40 * stats.expon(scale=12).cdf(26), rel=0.25)
    assert median(over) < 0.7 * median(young)


def test_ten_times_the_faults_give_about_ten_times_the_forecast(alone, hard_tester):
    large = release("2.0", 10, 0, weeks=20, scale=10)
    for small, earlier in ((alone, []), (hard_tester, product(40, scale=10))):
        assert 7 < quantiles(fitted(large, earlier))[1] / quantiles(small)[1] < 14


def test_the_record_shows_each_release_and_then_the_forecast(hard_tester):
    record = FieldRecord.of(hard_tester.decide(srgm.Cost(**PRICES)).at(20), is_ahead=True)
    first, whole = record.rows[0], product(40)[0].detected
    assert (first.found, first.escaped) == (whole[19], whole[45] - whole[19])
    assert record.table().rows[0][-1] == f"{whole[19] / whole[45]:.0%}"
    assert record.rows[-1].escaped == pytest.approx(quantiles(hard_tester)[1], abs=1)
    said = " ".join(record.sentences())
    assert "finds fewer faults than its testing" in said and "would narrow" not in said


def test_a_release_that_is_out_has_its_own_outlook_and_no_second_field(alone):
    out = fitted(replace(NOW, shipped=0.0))
    later = out.forecast([46])["detected"].median().item() - NOW.total
    assert later < alone.forecast([46])["detected"].median() - NOW.total
    assert quantiles(out)[1] == pytest.approx(later, rel=0.1)


def test_the_saved_fit_gives_the_same_field(hard_tester, tmp_path):
    again = srgm.load(hard_tester.save(tmp_path / "fit.nc"))
    assert again.field_faults(within=26).equals(hard_tester.field_faults(within=26))


@pytest.mark.parametrize(
    ("options", "words"), [({"within": 0}, "within"), ({"within": 5, "release": 3}, "in the past")]
)
def test_a_bad_span_or_release_is_refused(alone, options, words):
    with pytest.raises(srgm.InputError, match=words):
        alone.field_faults(**options)
