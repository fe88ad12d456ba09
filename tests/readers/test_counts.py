"""Tables with a period per row, and lists of failure times."""

import datetime as dt

import pytest


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


WEEKS, NEW, TOTALS = [1, 2, 3, 4], [9, 4, 6, 1], [9, 13, 19, 20]


@pytest.mark.parametrize(
    "text",
    [
        table("time,detected", WEEKS, TOTALS),
        table("Week,Bugs", WEEKS, NEW),
        table("week,# of defects found", WEEKS, NEW),
        table("WEEK,CUMFAULTS", WEEKS, TOTALS),
        table("Week,Total bugs", WEEKS, TOTALS),
        table("Week,Bugs to date", WEEKS, TOTALS),
        table("Sprint,Defects found in system test", WEEKS, NEW),
        table("Week,Open bugs,New bugs,Critical bugs", WEEKS, TOTALS, NEW, WEEKS),
        table("Week,New,Total", WEEKS, NEW, TOTALS),
        table("Week,Found,Found", WEEKS, TOTALS, NEW),
        table("T,FC,CFC", WEEKS, NEW, TOTALS),
        table("time,fault", [1] * 4, NEW),
        table("time,fault", WEEKS, NEW),
        table("time,fault,indicator", [1] * 4, [8, 4, 6, 0], [1, 0, 0, 1]),
        table("Hours,Failures", WEEKS, NEW),
        table("Period,Count", ["Week 1", "Week 2", "Week 3", "Week 4"], NEW),
        table("Month,Bugs", ["Jan", "Feb", "Mar", "Apr"], NEW),
        table("Week,Bugs", [0, 1, 2, 3], NEW),
        table("Week,Bugs", [0, *WEEKS], [0, *NEW]),
        table("Week,Bugs", [2, 1, 4, 3], [4, 9, 1, 6]),
        table("Week,Bugs", [*WEEKS, ""], [*NEW, 20]),
        table("Week,Bugs", [*WEEKS, 5, 6, "Total"], [*NEW, "", "", 20]),
        table("Week,Bugs", [1, 2, "Subtotal", 3, 4], [9, 4, 13, 6, 1]),
        table("Week,Bugs", [1, 2, "Week", 3, 4], [9, 4, "Bugs", 6, 1]),
        table("Week,Bugs", [*WEEKS, "Source: test log"], [*NEW, ""]),
        table("Week,Bugs,Status", WEEKS, NEW, ["red", "amber", "amber", "green"]),
        table("new faults", NEW),
    ],
    ids=lambda text: text.replace("\n", " "),
)
def test_layouts_of_the_same_counts(load, text):
    data = load(text)
    assert (data.time.tolist(), data.detected.tolist()) == (WEEKS, TOTALS)
    assert data.warnings == ()


def test_keywords_name_the_columns(load):
    text = table("a,b,c,d", [2, 1, 1, 3], NEW, [8, 5, 5, 2], WEEKS)
    data = load(text, time="D", detected="b", corrected="c", effort="a")
    assert data.corrected.tolist() == [8, 13, 18, 20]
    assert data.effort.tolist() == [2, 3, 4, 7]


def test_none_leaves_a_column_out(load):
    text = table("week,found,fixed,hours", WEEKS, NEW, NEW, NEW)
    data = load(text, corrected="none", effort="none")
    assert (data.corrected, data.effort) == (None, None)


def test_rows_with_any_labels_can_be_periods_in_order(load):
    builds = table("Build,Bugs", ["alpha", "beta", "rc", "final"], NEW)
    assert load(builds, time="none").detected.tolist() == TOTALS


def test_periods_with_unknown_counts_are_not_taken_for_failure_times(refusal):
    assert "`detected`" in refusal(table("Viikko,Virheet", WEEKS, NEW), time="Viikko")


def test_effort_that_looks_like_a_running_total_is_pointed_out(load):
    data = load(table("week,new,hours", WEEKS, NEW, [40, 80, 120, 150]))
    assert "'hours' grows in every period" in data.warnings[0]


def test_a_short_rising_column_needs_the_keyword(load, refusal):
    text = table("week,bugs", WEEKS, TOTALS)
    assert "`cumulative=False` or `cumulative=True`" in refusal(text)
    assert (load(text, cumulative=True).total, load(text, cumulative=False).total) == (20, 61)


def test_a_long_rising_column_is_cumulative_and_one_fall_in_it_is_cited(load, refusal):
    totals = [3, 8, 12, 15, 17, 18, 18, 19]
    assert load(table("week,bugs", range(1, 9), totals)).total == 19
    totals[3] = 5
    assert "Row 5, column 'bugs' is '5'" in refusal(table("week,bugs", range(1, 9), totals))


@pytest.mark.parametrize(
    ("name", "cells", "total"),
    [
        ("hours", [40, 40, 40, 40], 160),
        ("hours", [30, 35, 38, 40], 143),
        ("hours", [40, 30, 45, 20], 135),
        ("hours", [40, 80, 120, 150], 150),
        ("effort", [4, 4, 4, 9], 9),
        ("hours per week", [10, 20, 30, 40], 100),
    ],
)
def test_effort_beside_cumulative_faults(load, name, cells, total):
    assert load(table(f"week,cumulative faults,{name}", WEEKS, TOTALS, cells)).effort[-1] == total


@pytest.mark.parametrize(
    ("header", "cells", "start", "days"),
    [
        ("Week ending", ["2026-03-08", "2026-03-15", "2026-03-22"], (3, 2), [7, 14, 21]),
        ("Week ending", [46089, 46096, 46103], (3, 2), [7, 14, 21]),
        ("Week of", ["2026-03-02", "2026-03-09", "2026-03-16"], (3, 2), [7, 14, 21]),
        ("W/C", ["2026-03-02", "2026-03-09", "2026-03-16"], (3, 2), [7, 14, 21]),
        ("Week", ["2026-W10", "2026-W11", "2026-W12"], (3, 2), [7, 14, 21]),
        ("Date", ["2026-03-05", "2026-03-06", "2026-03-09"], (3, 5), [1, 2, 5]),
        ("Date", [f"2026-03-0{day}T00:00:00+01:00" for day in (5, 6, 7)], (3, 5), [1, 2, 3]),
        ("Month", ["2026-02", "2026-03", "2026-04"], (2, 1), [28, 59, 89]),
        ("Month", ["Feb-26", "Mar-26", "Apr-26"], (2, 1), [28, 59, 89]),
        ("Date", ["2026-02-01", "2026-03-01", "2026-04-01"], (2, 1), [28, 59, 89]),
        ("Date", ["2026-02-28", "2026-03-31", "2026-04-30"], (2, 1), [28, 59, 89]),
    ],
)
def test_dated_periods(load, header, cells, start, days):
    data = load(table(f"{header},Created,Resolved", cells, [5, 2, 3], [1, 4, 2]), unit="day")
    assert data.timeline.start == dt.datetime(2026, *start)
    assert (data.time.tolist(), data.total, data.backlog) == (days, 10, 3)


@pytest.mark.parametrize(
    ("name", "cells", "days"),
    [
        ("Month", [11, 12, 1, 2], 120),
        ("Month", ["Nov", "Dec", "Jan", "Feb"], 120),
        ("Week", [51, 52, 1, 2], 28),
    ],
)
def test_the_year_may_have_its_own_column(load, name, cells, days):
    data = load(table(f"Year,{name},Bugs", [2025, 2025, 2026, 2026], cells, NEW), unit="day")
    assert (data.detected.tolist(), data.end) == (TOTALS, days)


def test_calendar_weeks_run_on_over_the_new_year_with_a_warning(load):
    data = load(table("Week,Bugs", [51, 52, 1, 2], NEW))
    assert (data.time.tolist(), data.detected.tolist()) == (WEEKS, TOTALS)
    assert "begins at 51" in data.warnings[0]


def test_the_header_gives_the_unit_and_the_keyword_labels_or_converts(load):
    assert load(table("Time (hours),FC", WEEKS, NEW)).timeline.unit == "hour"
    assert load(table("T,FC", WEEKS, NEW), unit="day").end == 4
    assert load(table("Week,FC", WEEKS, NEW), unit="day").end == 28


def test_daily_counts_can_be_narrowed_and_merged(load):
    text = table("date,new bugs", [f"2026-03-{day:02}" for day in range(1, 21)], [1] * 20)
    data = load(text, since="2026-03-02", until="2026-03-17", period="week")
    assert data.detected.tolist() == [7, 14, 16]
    assert data.timeline.start == dt.datetime(2026, 3, 2)


def test_since_drops_corrections_that_may_belong_to_earlier_faults(load):
    data = load(table("week,new,fixed", WEEKS, NEW, [2, 9, 6, 1]), since=1)
    assert (data.detected.tolist(), data.corrected) == ([4, 10, 11], None)
    assert "Corrections are left out" in data.warnings[0]


def test_a_running_total_that_disagrees_is_pointed_out(load):
    data = load(table("T,FC,CFC", WEEKS, NEW, [9, 13, 18, 19]))
    assert "Row 4, column 'CFC' is '18'" in data.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("week,new", WEEKS, [9, "", 6, 1]), "Row 3, column 'new' is empty"),
        (table("week,new", WEEKS, [9, -4, 6, 1]), "Row 3, column 'new' is '-4'"),
        (table("week,new", WEEKS, [9, 4, 6, "tbc"]), "Row 5, column 'new' is 'tbc'"),
        (table("week,new", WEEKS, [9, 2.125, 6, 1]), "whole numbers"),
        (table("week,new", [1, 2, 2, 3], NEW), "Row 4, column 'week' is '2', as in another row"),
        (table("week,new", [1, "two", 3, 4], NEW), "Row 3, column 'week' is 'two'"),
        (table("week,new", [1, 2, 3, ""], NEW), "Row 5, column 'week' is empty"),
        (table("T,FC", [10, 25, 3, 40], NEW), "Row 4, column 'T' is '3'"),
        (table("week,cumulative", WEEKS, [9, 13, 12, 20]), "Row 4, column 'cumulative' is '12'"),
        (table("week,new,fixed", WEEKS, NEW, [10, 0, 1, 0]), "only 9 had been found"),
        (table("week,major bugs,minor bugs", WEEKS, NEW, NEW), "To add up the classes"),
        (table("week,ui bugs,db bugs", WEEKS, NEW, NEW), "Choose one with `detected`"),
        (table("week,open bugs", WEEKS, NEW), "Use `detected`"),
        (table("Date,Virheet", [f"2026-03-1{n}" for n in WEEKS], NEW), "Use `detected`"),
        (table("Viikko,Bugs", WEEKS[::-1], NEW), '`time="Viikko"`'),
        (table("date,new", [f"{year}-03-01" for year in (1970, 2026)], [1, 2]), "'1970-03-01'"),
        (table("Component,Bugs", "abcd", NEW), '`time="none"`'),
        (table("Area,Week found", "abcd", NEW), "Use `detected`"),
        (table("Date,New bugs", ["2026-03-01", "2026-03-02"], ["", ""]), "Use `detected`"),
        (table("time,detected", WEEKS, [10, 25, 22, 40]), "Row 4, column 'detected' is '22'"),
        (table("time,detected", [1, 2], [10, 8]), "Row 3, column 'detected' is '8'"),
        (table("time,detected,corrected", WEEKS, TOTALS, [5, 3, 6, 7]), "'corrected' is '3'"),
        (table("time,detected,effort", WEEKS, TOTALS, [5, 3, 6, 7]), "'effort' is '3'"),
        (table("week,new", ["Mar-02", "Mar-09", "Mar-16", "Mar-23"], NEW), "Add the year"),
        (table("Key,Due date", "ab", ["2026-03-01", "2026-03-09"]), "Use `detected`"),
        (table("failure time", [3, 9, "oops"]), "Row 4, column 'failure time' is 'oops'"),
        ("Week,1,2,3,4\nBugs,9,x,6,1", "Column 3, row 'Bugs' is 'x'"),
        (table("1,9", WEEKS, NEW), "values, not names"),
        ("week,new\n1,4\n2,1,204", "Row 3 has 3 cells"),
        ("week,new\n", "no rows of data"),
    ],
)
def test_a_refusal_names_its_cause(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        table("failure_time", [3, 10, 10, 24]),
        table("Time", [3, 10, 10, 24]),
        table("Failure times", [24, 10, 10, 3]),
        table("FN,IF,FT", WEEKS, [3, 7, 0, 14], [3, 10, 10, 24]),
        table("Inter-failure times", [3, 7, 0, 14]),
        table("Failure interval", [3, 7, 0, 14]),
        table("FN,IF", WEEKS[::-1], [14, 0, 7, 3]),
        table("Failure,Time between failures", WEEKS, [3, 7, 0, 14]),
        table("Failure number,Time", WEEKS, [3, 10, 10, 24]),
        table("time,fault,indicator", [3, 7, 0, 14], [0] * 4, [1] * 4),
        "failure time\n3,0\n10,0\n10,0\n24,0",
    ],
)
def test_layouts_of_the_same_failure_times(load, text):
    data = load(text)
    assert data.has_failure_times
    assert (data.time.tolist(), data.end) == ([3, 10, 10, 24], 24)


def test_until_is_the_end_of_observation_of_failure_times(load):
    text = table("FT", [3, 10, 24])
    assert (load(text, until=30).end, load(text, until="30").total) == (30, 3)
    assert load(text, since=3, until=20).time.tolist() == [7]


def test_times_that_fall_may_be_gaps_or_unsorted(load, refusal):
    text = table("time", [3, 10, 5, 24])
    assert "Row 4, column 'time' is '5'" in refusal(text)
    assert load(text, cumulative=False).time.tolist() == [3, 13, 18, 42]
    assert load(text, cumulative=True).time.tolist() == [3, 5, 10, 24]


@pytest.mark.filterwarnings("error")
def test_a_column_without_numbers_is_refused_without_numpys_warning(refusal):
    assert "Give a number there" in refusal(table("week,area", WEEKS, "abcd"), detected="area")
