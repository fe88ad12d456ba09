"""From the dates of bugs to periods."""

import datetime as dt
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

ZONES = ["America/Los_Angeles", "Asia/Kathmandu", "Australia/Lord_Howe", "Europe/Berlin"]
BUGS = """
    id,created,resolved
    1,2026-01-05 09:00,2026-01-20 10:00
    2,2026-01-11 23:59,
    3,2026-01-12 00:00,2026-01-13 10:00
    4,2026-02-02 12:00,2026-02-17 10:00
"""


def with_row(row):
    return BUGS + f"    {row}\n"


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-27",
        "2026/3/27",
        "20260327",
        "27.03.2026",
        "27.3.26 14:30",
        "27/03/2026",
        "3/27/26 2:30 PM",
        "27-Mar-26",
        "27 mars 2026",
        "March 27th, 2026 at 2:30pm",
        "Fri, 27 Mar 2026 14:30:00 +0000",
        "Fri Mar 27 14:30:00 UTC 2026",
        "Fri Mar 27 2026 14:30:00 GMT+0100 (Central European Time)",
        "2026-03-27T01:30:00+05:30",
        "2026-03-27 20:30:00 -0500",
        "2026-03-27 20:30 EST",
        "2026年3月27日",
        "46108",
        "46108.6",
        "1774621800",
        "1774621800000",
    ],
)
def test_spellings_of_a_date(load, text):
    assert load(f'id,created\n1,"{text}"').timeline.start == dt.datetime(2026, 3, 27)


@pytest.mark.parametrize(
    ("text", "zone"),
    [
        ("2026-03-28T01:30:00+05:30", "UTC"),
        ("2026-03-26 20:30:00 -0500", "utc"),
        ("2026-03-26 20:30 EST", dt.UTC),
        ("2026-03-28T06:59:59Z", "America/Los_Angeles"),
        ("2026-03-28 00:00:00", "UTC-7"),
        ("26/Mar/26 3:00 PM", "+09:00"),
        ("1774537200", "Asia/Tokyo"),
        ("2026-03-27", "America/Los_Angeles"),
        ("20260327", "America/Los_Angeles"),
        ("46108", "America/Los_Angeles"),
    ],
)
def test_a_time_zone_moves_times_and_not_dates(load, text, zone):
    data = load(f'id,created\n1,"{text}"', time_zone=zone)
    assert data.timeline.start == dt.datetime(2026, 3, 27)


@given(st.lists(st.integers(0, 400 * 96), min_size=1, max_size=20), st.sampled_from(ZONES))
def test_an_export_in_utc_with_its_zone_is_the_local_export(load, quarters, zone):
    first = dt.datetime(2026, 1, 1, tzinfo=dt.UTC)
    moments = [first + dt.timedelta(minutes=15 * count) for count in quarters]
    local = [moment.astimezone(ZoneInfo(zone)) for moment in moments]

    def history(cells, **keywords):
        rows = (f"{place},{cell.isoformat()}" for place, cell in enumerate(cells))
        data = load("\n".join(["id,created", *rows]), period="day", **keywords)
        return data.timeline, data.detected.tolist()

    assert history(moments, time_zone=zone) == history(local) == history(m.date() for m in local)


def test_until_keeps_an_evening_west_of_utc(load, refusal):
    text = "id,created\n1,2026-04-02T10:00:00-0700\n2,2026-04-03T17:40:00-0700\n"
    assert load(text, until="2026-04-03").total == 2
    assert load(text, until="2026-04-03T18:00-07:00").total == 2
    assert load(text, until="2026-04-04T00:30Z", time_zone="America/Los_Angeles").total == 1
    for zone in ("Pacific", "../etc", "+99", ""):
        assert "Give a name such as" in refusal(text, time_zone=zone)


@pytest.mark.parametrize("period", ["2w", "2 weeks", "14d", "14 Days", "2-week"])
def test_periods_of_several_days_or_weeks(load, period):
    data = load(BUGS, period=period)
    assert data.time.tolist() == pytest.approx([2, 4, 6, 44 / 7])
    assert data.detected.tolist() == [3, 3, 4, 4]
    days = "".join(f"2026-01-{day:02},{day % 3}\n" for day in range(1, 29))
    assert load("Date,New bugs\n" + days, period=period).detected.tolist() == [15, 28]


@pytest.mark.parametrize("period", ["14", "0d", "1.5w", "2 months", "99w"])
def test_a_period_that_is_not_understood_is_refused(refusal, period):
    assert "such as 10d or 2w" in refusal(BUGS, period=period)


@pytest.mark.parametrize("found", ["受付日", "起票日時", "発見日時", "受領日"])
@pytest.mark.parametrize("fixed", ["対応完了日", "修正完了日", "改修日", "完了日時"])
def test_japanese_days_received_and_completed(load, found, fixed):
    data = load(BUGS.replace("id,created,resolved", f"No,{found},{fixed}"))
    assert (data.total, data.backlog) == (4, 1)


def test_day_or_month_first_is_settled_by_any_date_column_or_the_keyword(load, refusal):
    doubtful = "created,resolved\n01/02/2026,\n03/02/2026,"
    assert "Row 2, column 'created' is '01/02/2026'" in refusal(doubtful)
    assert "`day_first=True` or `day_first=False`" in refusal(doubtful)
    assert load(doubtful, day_first=False).timeline.start == dt.datetime(2026, 1, 2)
    assert load(doubtful + "13/02/2026").timeline.start == dt.datetime(2026, 2, 1)
    assert "Write all dates one way" in refusal(doubtful + "\n13/02/2026,02/14/2026")


def test_a_short_year_at_the_start_is_not_taken_for_the_day(refusal):
    assert "begin with the year" in refusal("created\n26/03/02\n26/03/09\n26/03/17\n26/04/20")


def test_the_last_period_is_partial_and_midnight_opens_a_new_one(load):
    data = load(BUGS)
    assert data.detected.tolist() == [2, 3, 3, 3, 4, 4, 4]
    assert data.corrected.tolist() == [0, 1, 2, 2, 2, 2, 3]
    assert data.time[-2:].tolist() == pytest.approx([6, 44 / 7])
    assert data.timeline.date(data.end) == dt.date(2026, 2, 17)


@pytest.mark.parametrize(("period", "count"), [("day", 44), ("weekly", 7), ("Months", 2)])
def test_the_axis_stays_in_weeks_whatever_the_period(load, period, count):
    data = load(BUGS, period=period)
    assert (len(data.time), data.timeline.unit) == (count, "week")
    assert data.end == pytest.approx(44 / 7)


def test_months_follow_the_calendar_and_the_unit_can_be_chosen(load):
    assert load(BUGS, period="month", unit="days").time.tolist() == [27, 44]


def test_since_and_until_include_their_days_and_hide_later_fixes(load):
    data = load(BUGS, since="2026-01-11", until=dt.date(2026, 2, 2), unit="day")
    assert (data.total, data.backlog, data.end) == (3, 2, 23)


@pytest.mark.parametrize(
    "export",
    [
        with_row("Generated at Sun Mar 01 10:00:00 UTC 2026 by Robot using Jira 9.12,,"),
        "    # Exported: 2026-03-01" + BUGS,
    ],
)
def test_quiet_time_up_to_the_export_counts(load, export):
    assert load(export).end == load(BUGS, until="2026-03-01").end == 8


def test_a_long_quiet_end_is_pointed_out(load):
    assert "If they were not, set `until`" in load(BUGS, until="2026-12-31").warnings[0]


@pytest.mark.parametrize("day", ["1970-01-01", "9999-12-31", "2062-01-20", "1900-01-01"])
def test_a_stray_year_is_pointed_out_and_not_binned(load, day):
    found, fixed = load(with_row(f"5,{day},")), load(with_row(f"5,2026-01-20,{day}"))
    assert (found.total, fixed.total, fixed.backlog) == (4, 5, 2)
    assert found.end == fixed.end == load(BUGS).end
    assert f"Row 6, column 'created' is '{day}'" in found.warnings[0]
    assert f"Row 6, column 'resolved' is '{day}'" in fixed.warnings[0]


@pytest.mark.parametrize(
    ("row", "total", "warning"),
    [
        ("5,2025-01-20,", 5, "Check the year"),
        ("5,,2026-01-20", 4, "without a date"),
        ("5,2026-01-20,2026-01-10", 5, "before the bug was found"),
    ],
)
def test_doubtful_rows_lower_trust(load, row, total, warning):
    data = load(with_row(row))
    assert data.total == total
    assert warning in data.warnings[0]


@pytest.mark.parametrize(
    ("row", "cited"),
    [
        ("5,2026-02-30,", "Row 6, column 'created' is '2026-02-30'"),
        ("5,last week,", "Row 6, column 'created' is 'last week'"),
        ("5,2026-01-20,soon", "Row 6, column 'resolved' is 'soon'"),
    ],
)
def test_an_unreadable_date_is_cited(refusal, row, cited):
    assert cited in refusal(with_row(row))


def test_swapped_columns_are_refused(refusal):
    assert "before the bug was found" in refusal(BUGS, detected="resolved", corrected="created")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"since": "2027-01-01"}, "No faults are left. Left out 4 rows found outside"),
        ({"until": "soon"}, "`until` is 'soon'"),
        ({"until": "9999-01-01"}, "`until` is 9999-01-01"),
        ({"since": 3}, "the bugs have dates"),
        ({"period": "fortnight"}, "day, week, month"),
        ({"unit": "sprint"}, "Unknown unit of time"),
        ({"where": "id"}, "COLUMN=VALUE"),
        ({"effort": "id"}, "`effort_file`"),
        ({"sheet": "Bugs"}, "Only a workbook has sheets"),
    ],
)
def test_unusable_options_are_explained(refusal, keywords, message):
    assert message in refusal(BUGS, **keywords)
