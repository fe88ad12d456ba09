"""Histories by component, and effort from a second file."""

import pytest

from bayes_srgm.errors import DataError

BUGS = """
    key,type,Component/s,Component/s,created,resolved
    1,Bug,UI,,2026-03-02,2026-03-04
    2,Bug,ui,Core,2026-03-10,
    3,Bug,Core,,2026-03-15,2026-03-22
    4,Bug,,,2026-03-11,
    5,Task,Docs,,2026-03-12,
"""
LONG = """
    week,component,new bugs,hours
    1,UI,5,10
    1,Core,7,20
    2,UI,2,10
    2,Core,1,30
    3,Core,2,5
"""


def test_groups_share_one_axis(load):
    groups = load(BUGS, by="component", period="week")
    assert isinstance(groups.pop("Docs"), DataError)
    assert {name: data.detected.tolist() for name, data in groups.items()} == {
        "(none)": [0, 1, 1],
        "Core": [0, 2, 2],
        "UI": [1, 2, 2],
    }
    assert len({(data.timeline, data.end) for data in groups.values()}) == 1
    assert groups["UI"].name == "UI"


def test_a_bad_row_loses_only_its_own_group(load):
    bugs = load(BUGS + "    6,Bug,Core,,2026-02-31,\n", by="component")
    counts = load(LONG.replace("2,UI,2", "2,UI,x"), by="component")
    assert "Row 7, column 'created'" in str(bugs["Core"])
    assert "Row 4, column 'new bugs'" in str(counts["UI"])
    assert (bugs["UI"].total, counts["Core"].total) == (2, 10)


def test_a_slip_in_one_running_total_leaves_the_others(load):
    groups = load("time,team,detected\n1,a,2\n2,a,5\n3,a,6\n1,b,4\n2,b,3\n3,b,7", by="team")
    assert groups["a"].total == 6
    assert "Row 6, column 'detected' is '3'" in str(groups["b"])


def test_a_long_table_is_split_filtered_or_added_up(load):
    groups = load(LONG, by="component")
    assert groups["UI"].detected.tolist() == [5, 7, 7]
    assert groups["Core"].effort.tolist() == [20, 50, 55]
    assert load(LONG, where="component=UI").detected.tolist() == [5, 7]
    assert load(LONG).detected.tolist() == [12, 15, 17]


def test_cumulative_series_are_added_up_without_their_total_rows(load):
    text = "time,team,detected\n1,a,2\n2,a,5\n1,b,1\n2,b,1\n1,Total,3\n2,Total,6"
    assert load(text).detected.tolist() == [3, 6]


def test_effort_repeated_in_every_series_counts_once(load):
    text = "week,severity,new bugs,hours\n1,high,2,40\n1,low,5,40\n2,high,1,30\n2,low,3,30"
    assert load(text).effort.tolist() == [40, 70]


def test_failure_times_by_group_end_together(load):
    groups = load("part,failure time\na,3\na,9\nb,4\nb,20", by="part")
    assert [(data.time.tolist(), data.end) for data in groups.values()] == [
        ([3, 9], 20),
        ([4, 20], 20),
    ]


@pytest.mark.parametrize(
    "effort",
    [
        "Week ending,Hours\n2026-03-08,30\n2026-03-15,20\n2026-03-22,25\n2026-03-29,",
        "Week starting,Cumulative hours\n2026-02-23,9\n2026-03-02,39\n2026-03-09,59\n2026-03-16,84",
        "week,runs\n1,30\n2,20\n3,25",
        "Date,Tester,Hours\n2026-03-02,a,8\n2026-03-02,b,8\n2026-03-03,a,6\n2026-03-04,a,8\n"
        "2026-03-09,a,10\n2026-03-10,a,10\n2026-03-19,a,15\n2026-03-20,a,10\nTotal,,75",
    ],
)
def test_effort_from_a_second_file(load, effort):
    assert load(BUGS, effort_file=effort, period="week").effort.tolist() == [30, 50, 75]


def test_effort_is_shared_out_where_the_periods_differ(load):
    data = load(BUGS, effort_file="week,hours\n1,70\n2,7\n3,14", period="day")
    assert data.effort[[0, 6, 7, 20]].tolist() == pytest.approx([10, 70, 71, 91])


@pytest.mark.parametrize(
    ("effort", "message"),
    [
        ("week,hours\n1,30\n2,20", "The effort file covers"),
        ("date,hours\n2026-03-15,30\n2026-03-22,20", "The effort file covers"),
        ("week,hours\n1,30\n2,x\n3,5", "In the effort file: Row 3, column 'hours' is 'x'"),
        ("week,runs,cases\n1,3,4", "`effort`"),
    ],
)
def test_unusable_effort_is_refused(refusal, effort, message):
    assert message in refusal(BUGS, effort_file=effort)


def test_a_value_written_only_in_the_first_row_of_its_group_is_pointed_out(load):
    def bugs(*components):
        rows = (f"{name},2026-03-{day + 10}" for day, name in enumerate(components))
        return "\n".join(["Component,Created", *rows])

    (warning,) = load(bugs("UI", "", "", "Core", "", ""), where="Component=UI").warnings
    assert "left out 4 rows in which it is empty" in warning
    assert not load(bugs("UI", "", "", "UI", "", ""), where="Component=UI").warnings
