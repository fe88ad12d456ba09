"""The field's own pace, against the formula written out and against made-up products."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import bayes_srgm as srgm
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.report.words import no_prices
from bayes_srgm.report.words.field_record import FieldRecord

PRICES = {"fix_in_test": 100, "fix_in_field": 1500, "per_time": 3000, "life_cycle": 80}


def release(name, tested, field, seed=0, weeks=60, scale=1):
    """Twenty weeks of testing at about `tested` faults a week, and `field` faults after them."""
    means = np.r_[np.full(20, tested), field * np.diff(stats.expon(scale=12).cdf(np.arange(41)))]
    counts = scale * np.random.default_rng(seed).poisson(means)[:weeks]
    shipped = 20 if weeks > 20 else None
    return srgm.FaultData.from_counts(
        np.arange(1, weeks + 1), counts.cumsum(), unit="week", name=name, shipped=shipped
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


def test_the_field_is_the_curve_on_its_own_clock_times_its_share(alone):
    process = alone.process
    pace, share = process.values["field_pace"], process.values["field_share"]
    mean = share * (process.at(30 + 26 * pace).found - process.at(30).found)
    draws = alone.field_faults(within=26, release=30)
    assert draws.dims == ("chain", "draw")
    variance = (mean * (1 + process.overdispersion)).mean()
    assert abs(draws.mean() - mean.mean()) < 4 * np.sqrt(variance / draws.size)


def test_it_reaches_the_cost_and_the_reliability(alone):
    process, outcome = alone.process, alone.decide(srgm.Cost(**PRICES)).at(30)
    pace, share = process.values["field_pace"], process.values["field_share"]
    mean = share * (process.at(30 + 50 * pace).found - process.at(30).found)
    assert outcome.parts["fixes in the field"] == pytest.approx(1500 * mean.mean())
    rate, noise = share * pace * process.at(30).rate, process.overdispersion
    assert outcome.reliability == pytest.approx(np.mean((1 + noise) ** (-rate / noise)))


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


def test_a_release_that_shipped_lately_counts_as_far_as_it_was_seen(hard_tester):
    young = [*product(40)[:3], release("1.4", 10, 40, seed=4, weeks=23)]
    assert quantiles(fitted(NOW, young))[1] == pytest.approx(quantiles(hard_tester)[1], rel=0.25)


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
