"""Days on which nobody tests, against the same history with those days cut out."""

import datetime as dt
import io
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import made_up

import bayes_srgm as srgm
from bayes_srgm.data.working_time import WorkingTime
from bayes_srgm.fitting.working_week import noted, noticed
from bayes_srgm.forecast.field import Field
from bayes_srgm.model.specification import specify

MONDAY = dt.date(2026, 3, 2)
AUTO = srgm.Model.named("auto")
WORKED = [8, 6, 7, 5, 5, 4, 5, 3, 4, 3, 2, 3, 2, 1, 2]
WEEKS = [19, 15, 16, 11, 10, 9]


def daily(counts, start=MONDAY):
    days = np.arange(1, len(counts) + 1)
    return srgm.FaultData.from_counts(days, np.cumsum(counts), unit="day", start=start)


def with_weekends(counts):
    return np.pad(np.reshape(counts, (-1, 5)), ((0, 0), (0, 2))).ravel()


def weekly(counts, effort=None, start=MONDAY):
    weeks, spent = np.arange(1, len(counts) + 1), effort and np.cumsum(effort)
    return srgm.FaultData.from_counts(
        weeks, np.cumsum(counts), effort=spent, unit="week", start=start
    )


def assert_same_inputs(one, other, model=AUTO):
    ours, theirs = (specify(model, data).inputs(data) for data in (one, other))
    assert ours.keys() == theirs.keys()
    for name in ours.keys() - {"now"}:
        np.testing.assert_allclose(ours[name], theirs[name], atol=1e-12, err_msg=name)


@pytest.mark.parametrize("days", ["Mon-Fri", "Sun-Thu", "Tue,Sat", "all"])
def test_working_time_counts_the_days_that_numpy_counts(days):
    data = weekly(WEEKS, start="2026-03-04").with_calendar(
        days, "2026-03-09..2026-03-19,2026-06-02"
    )
    working, mask = WorkingTime.of(data), [day in data.calendar.days for day in range(7)]
    start, ahead = np.datetime64("2026-03-04"), np.arange(400)
    count = np.busday_count(start, start + ahead, mask, list(data.calendar.holidays))
    np.testing.assert_allclose(working(ahead / 7), count / sum(mask), atol=1e-12)
    firsts = ahead[np.searchsorted(count, count)][count > 0] / 7
    np.testing.assert_allclose(working.first_at(count[count > 0] / sum(mask)), firsts)
    for time in working.on_working_days(ahead[8:] / 7 - 0.01, first=1):
        date = data.timeline.date(time)
        assert time >= 1 and np.is_busday(date, mask, list(data.calendar.holidays))


@pytest.mark.parametrize("last", [19, 20, 21])
def test_weekends_are_cut_out(last):
    data = daily(with_weekends(WORKED)[:last]).with_calendar("Mon-Fri")
    assert_same_inputs(data, srgm.FaultData.from_counts(np.arange(1, 16) * 1.4, np.cumsum(WORKED)))


@pytest.mark.parametrize("effort", [None, [30, 40, 35, 50, 45, 40]])
def test_a_holiday_fortnight_is_not_growth(effort):
    resting = weekly([*WEEKS, 0, 0], effort and [*effort, 0, 0])
    resting = resting.with_calendar(holidays=["2026-04-13..2026-04-26", "2026-05-04..2026-05-10"])
    plain = weekly(WEEKS, effort)
    assert_same_inputs(resting, plain)
    ours, theirs = (made_up(data, "auto").process for data in (resting, plain))
    np.testing.assert_allclose(ours.at([8, 9, 10, 11]).found, theirs.at([6, 7, 7, 8]).found)
    # The field works through the holiday ahead.
    fields = (Field(p, np.full((1, 1), p.now)).faults(p.now + 3) for p in (ours, theirs))
    np.testing.assert_allclose(*fields)


def test_the_field_does_not_stop_for_the_weekend():
    process = made_up(daily(with_weekends(WORKED)[:19]).with_calendar("Mon-Fri"), "auto").process
    field = Field(process, np.array([[19.0, 20.0, 21.0]]))
    for count in (field.faults(field.times + 1), field.faults_if_tested(field.times + 1)):
        assert (count > 0).all()
        np.testing.assert_allclose(count, count[:, [2, 2, 2]])


def test_whole_weeks_and_the_papers_models_keep_their_inputs():
    assert_same_inputs(weekly(WEEKS).with_calendar("Sun-Thu"), weekly(WEEKS))
    data = daily(with_weekends(WORKED))
    assert_same_inputs(data.with_calendar("Mon-Fri"), data, srgm.Model.named("goel-okumoto"))
    assert "Only auto" in noted(made_up(data.with_calendar("Mon-Fri"), a=70, r=0.1)).notes[0]


def test_faults_of_a_day_off_are_kept_and_too_many_are_doubted():
    data = daily([5] * 21).with_calendar("Mon-Fri")
    assert specify(AUTO, data).inputs(data)["detected_data"].tolist() == [5, 5, 5, 5, 15] * 3
    assert "29% of the faults were found on days" in noted(made_up(data, "auto")).warnings[0]


def test_holidays_do_not_stop_a_release_that_is_out():
    out = weekly(WEEKS).shipped_at(2)
    assert_same_inputs(out.with_calendar(holidays="2026-03-23..2026-03-29"), out)


@pytest.mark.parametrize(
    ("start", "week"), [("2026-03-02", "Monday to Friday"), ("2026-03-01", "Sunday to Thursday")]
)
def test_a_working_week_is_noticed_and_can_be_switched_off(start, week):
    data = daily(with_weekends(WORKED)[:19], start)
    assert week in noted(made_up(noticed(data, AUTO), "auto")).notes[0]
    assert not noticed(data.with_calendar("all"), AUTO).calendar
    assert not noticed(data, srgm.Model.named("goel-okumoto")).calendar


def test_it_is_noticed_in_bugs_counted_by_week_and_in_a_row_for_each_working_day():
    days = np.busday_offset(MONDAY, np.arange(15))
    bugs = "Created\n" + "\n".join(map(str, np.repeat(days, WORKED)))
    rows = "date,new faults\n" + "\n".join(f"{d},{n}" for d, n in zip(days, WORKED, strict=True))
    for data in (srgm.read(io.StringIO(bugs), period="week"), srgm.read(io.StringIO(rows))):
        assert noticed(data, AUTO).calendar.week == "Monday to Friday"
    assert not noticed(weekly(WEEKS), AUTO).calendar


def test_chance_is_seldom_taken_for_a_working_week():
    rng, wrong = np.random.default_rng(0), 0
    for _ in range(500):
        days, level, burst = rng.integers(14, 90), rng.uniform(0.3, 10), rng.uniform(0.1, 4)
        mean = level * np.exp(-rng.uniform(0, 4) * np.arange(days) / days)
        wrong += bool(noticed(daily(rng.poisson(rng.gamma(mean / burst, burst))), AUTO).calendar)
    assert wrong <= 5


def test_a_weekend_leaves_the_best_date_and_a_saved_fit_keeps_its_calendar(tmp_path):
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=100, life_cycle=700)
    friday, sunday = (
        srgm.fit(daily(with_weekends(WORKED)[:last]), draws=200, seed=1, progress=False)
        for last in (19, 21)
    )
    best = sunday.decide(cost).release_time
    assert best > 28 and abs(friday.decide(cost).release_time - best) <= 1
    loaded = srgm.load(sunday.save(tmp_path / "fit.nc"))
    assert (loaded.data, loaded.notes) == (sunday.data, sunday.notes)
    assert loaded.forecast(30).equals(sunday.forecast(30))
    earlier = {key: value for key, value in sunday.data.to_dict().items() if key != "calendar"}
    assert not srgm.FaultData.from_dict(earlier).calendar


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"working_days": "Mon-Fry"}, "Give days such as 'Mon-Fri'"),
        ({"working_days": []}, "Give days such as 'Mon-Fri'"),
        ({"holidays": "Easter"}, "Give a date such as"),
        ({"holidays": "2026-04-06..2026-04-03"}, "ends before it begins"),
        ({"holidays": "2026-04-06..2062-04-09"}, "longer than a year"),
        ({"holidays": "2026-03-01..2026-05-01"}, "no working day from 2 Mar 2026"),
    ],
)
def test_a_calendar_that_cannot_be_used(given, message):
    with pytest.raises(srgm.InputError, match=message):
        specify(AUTO, weekly(WEEKS).with_calendar(**given))


def test_a_calendar_needs_dates():
    with pytest.raises(srgm.DataError, match="need a history with dates"):
        weekly(WEEKS, start=None).with_calendar("Mon-Fri")


def test_the_rest_of_a_plan_finds_what_its_effort_finds():
    data = weekly(WEEKS, [40] * 6)
    model = srgm.Model("goel-okumoto", effort="recorded")
    fit = made_up(data, model, spread=1e-9, size=20_000, a=150, r=0.004)

    mean = 150 * (np.exp(-0.004 * 240) - np.exp(-0.004 * 340))
    recent, planned = fit.rest_of_plan(100), fit.rest_of_plan(100, plan={7: 20})
    expected = stats.poisson.ppf([0.05, 0.5, 0.95], mean)
    np.testing.assert_allclose(list(recent.faults.values()), expected, atol=1)
    assert (recent.end, planned.end, planned.faults) == (8.5, 10, recent.faults)
    assert "the recent pace of 40 per week, the plan ends on 30 Apr 2026" in repr(recent)
    assert "the planned pace" in repr(planned)
    assert fit.rest_of_plan(0).faults["q95"] == 0
    with pytest.raises(srgm.InputError, match="stops testing with 60 of"):
        fit.rest_of_plan(100, plan={7: 0})


def test_a_plan_ends_on_a_working_day_after_the_holidays():
    data = weekly(WEEKS, [40] * 6).with_calendar("Mon-Fri", "2026-04-14..2026-04-17")
    fit = made_up(data, "auto")
    for days in (1, 2, 6, 7, 30):
        end = np.busday_offset("2026-04-13", days - 1, holidays=list(data.calendar.holidays))
        assert fit.rest_of_plan(8 * days).to_dict()["end_date"] == str(end)


def test_a_plan_needs_effort_in_the_history_and_the_model():
    data = weekly(WEEKS, [40] * 6)
    with pytest.raises(srgm.InputError, match="Add a column of the test cases run"):
        made_up(replace(data, effort=None), "auto").rest_of_plan(100)
    with pytest.raises(srgm.InputError, match="a model that uses the data's effort"):
        made_up(data, a=150, r=0.1).rest_of_plan(100)
