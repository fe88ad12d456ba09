"""Exports that go quiet while testing does not, beside those whose quiet is real."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from bayes_srgm.errors import DataError
from bayes_srgm.readers.read import read, read_by

START = pd.Timestamp("2026-01-05")


def export(days=range(140), fixed_after=3, **columns):
    """A bug on each of some days. A pair of values changes from one to the other on day 100."""
    days = np.array(days)
    found = START + pd.to_timedelta(days, "D")
    fixed = found + pd.to_timedelta(np.broadcast_to(fixed_after, len(days)), "D")
    table = pd.DataFrame({"Created": found, "Resolved": fixed})
    for name, value in columns.items():
        table[name] = np.where(days < 100, *value) if isinstance(value, tuple) else value
    return table


def test_a_version_that_is_no_longer_filled_in():
    table = export(Version=("2.1", ""))
    data = read(table, release="2.1")
    (said,) = data.false_quiet
    assert "Since 15 Apr 2026, 40 of 40 bugs have no version" in said
    assert (data.total, data.warnings[0]) == (100, said)
    placed = read(table, release="2.1", place_unversioned=True)
    assert (placed.total, placed.warnings) == (140, ())
    assert any("Counted 40 rows without a version" in note for note in placed.notes)


def test_unversioned_bugs_go_to_the_release_of_their_day():
    table = export(Version=("2.1", "2.2"))
    table.loc[5::10, "Version"] = ""
    data = read(table, release="2.2", place_unversioned=True)
    assert (data.earlier[0].total, data.total) == (100, 40)
    with pytest.raises(DataError, match="Choose it with `release`"):
        read(table, place_unversioned=True)


def test_a_steady_share_without_a_version_is_a_warning_and_no_false_quiet():
    table = export(Version="2.1")
    table.loc[1::3, "Version"] = ""
    data = read(table, release="2.1")
    assert not data.false_quiet
    assert "Left out 47 rows without a version" in data.warnings[0]


def test_a_lapse_long_after_a_release_is_not_that_releases():
    table = export(range(300), Version=["2.0"] * 100 + ["2.1"] * 100 + [""] * 100)
    assert not read(table, release="2.0", shipped="2026-04-01").false_quiet
    assert read(table, release="2.1", shipped={"2.1": "2026-07-01"}).false_quiet


def test_later_fix_dates_stretch_an_export_filtered_by_creation():
    table = export(range(90), fixed_after=[3, 40] * 45)
    (said,) = read(table).false_quiet
    assert "No row was created after 4 Apr 2026" in said
    assert '`until="2026-04-04"`' in said
    assert not read(table, until="2026-04-04").warnings


def test_an_export_that_is_older_than_until():
    table = export(range(90))
    (said,) = read(table, until="2026-05-14").false_quiet
    assert "No row was created after 4 Apr 2026" in said
    assert "40 empty days" in said
    assert not read(table, until="2026-04-08").warnings
    assert not read(table, until="2026-05-14", trust_quiet=True).false_quiet


def test_rows_after_until_show_that_the_export_goes_on():
    assert not read(export([*range(90), 150, 151]), until="2026-05-14").false_quiet


def test_other_rows_show_that_the_tracker_was_in_use():
    table = export([*range(90), *range(90, 130, 7)], Type=["Bug"] * 90 + ["Task"] * 6)
    assert not read(table).false_quiet


@pytest.mark.parametrize(
    ("columns", "keywords", "named"),
    [
        ({"Version": ("2.1", "Phoenix")}, {"release": "2.1"}, "'Version' is 'Phoenix'"),
        ({"Project": ("Shop", "Store")}, {"where": "Project=Shop"}, "'Project' is 'Store'"),
        ({"Labels": ("bug", "")}, {"where": "Labels=bug"}, "'Labels' is empty"),
        ({"Issue Type": ("Bug", "Task")}, {}, "'Issue Type' is 'Task'"),
        ({"Resolution": ("Fixed", "Incomplete")}, {}, "'Resolution' is 'Incomplete'"),
    ],
)
def test_bugs_that_go_on_under_another_name(columns, keywords, named):
    data = read(export(**columns), **keywords)
    (said,) = data.false_quiet
    assert "stop on 15 Apr 2026" in said
    assert f"40 whose {named}" in said
    trusted = read(export(**columns), **keywords, trust_quiet=True)
    assert not trusted.false_quiet
    assert said.startswith(trusted.warnings[0])


@pytest.mark.parametrize(
    ("column", "keywords"), [("Version", {"release": "2.1"}), ("Team", {"where": "Team=2.1"})]
)
def test_bugs_that_drift_to_another_name(column, keywords):
    days = np.arange(420) // 3
    has_moved = np.random.default_rng(1).random(len(days)) < (days - 60) / 80
    table = export(days, **{column: np.where(has_moved, "Phoenix", "2.1")})
    (said,) = read(table, **keywords).false_quiet
    assert "have been fading" in said
    assert f"whose '{column}' is 'Phoenix'" in said


def test_a_component_that_fades_beside_a_steady_one_is_trusted():
    days = np.arange(420) // 3
    fading = days[np.random.default_rng(1).random(len(days)) > (days - 60) / 80]
    table = pd.concat([export(fading, Component="Cart"), export(days, Component="Search")])
    assert not read(table, where="Component=Cart").false_quiet


def test_tasks_that_grow_as_the_faults_die_down_are_no_drift():
    days = np.arange(420) // 3
    is_task = np.random.default_rng(1).random(len(days)) < (days - 60) / 80
    assert not read(export(days, Type=np.where(is_task, "Task", "Bug"))).false_quiet


def test_a_component_that_is_moved_among_steady_ones():
    table = pd.concat([export(Component=("Cart", "Basket")), export(Component="Search")])
    groups = read_by(table, "Component")
    assert [name for name, data in groups.items() if data.false_quiet] == ["Cart"]
    assert "'Basket'" in groups["Cart"].false_quiet[0]


def test_a_component_that_falls_quiet_among_steady_ones_is_trusted():
    table = pd.concat([export(range(100), Component="Cart"), export(Component="Search")])
    assert not read(table, where="Component=Cart").false_quiet


def test_a_release_that_has_shipped_hands_over_to_the_next():
    table = export(Version=("2.1", "2.2"))
    assert "`shipped`" in read(table, release="2.1").false_quiet[0]
    assert not read(table, release="2.1", shipped="2026-04-14").false_quiet


def test_a_backlog_closed_on_one_day():
    table = export()
    table.loc[:100:2, "Resolved"] = START + pd.Timedelta(days=135)
    (said,) = read(table).false_quiet
    assert "52 of 55 open bugs were closed on one day, 20 May 2026" in said


def test_an_export_cut_off_at_a_round_number():
    table = export(np.arange(500) // 4)
    assert "exactly 500 rows" in read(table).false_quiet[0]
    newest_first = read(table[::-1])
    assert not newest_first.false_quiet
    assert "exactly 500 rows" in newest_first.warnings[0]
    page = {"total": 900, "issues": export().astype(str).to_dict("records")}
    assert "140 of 900" in read(io.StringIO(json.dumps(page))).false_quiet[0]


def exported_on_day_140(**columns):
    table = export(fixed_after=[2, 40] * 70, **columns)
    is_open = table["Resolved"] >= START + pd.Timedelta(days=140)
    table["Status"] = np.where(is_open, "Open", "Closed")
    return table.assign(Resolved=table["Resolved"].mask(is_open))


def test_an_export_of_closed_bugs_only():
    table = exported_on_day_140()
    closed = table[table["Status"] == "Closed"]
    undated = closed.assign(Resolved=closed["Resolved"].mask(closed.index < 3))
    assert not read(table).warnings
    for data in (
        read(closed),
        read(closed.drop(columns="Status")),
        read(closed.rename(columns={"Resolved": "Updated"})),
        read(undated),
        read(table, where="Status=Closed"),
    ):
        (said,) = data.false_quiet
        assert "Only bugs that were closed by 24 May 2026" in said


def test_closed_bugs_only_is_a_plain_warning_where_the_history_ends_long_before():
    table = exported_on_day_140()
    data = read(table[table["Status"] == "Closed"], until="2026-03-15")
    assert not data.false_quiet
    # Some were open on the history's last day, so the warning must name the later one.
    assert data.backlog and "Only bugs that were closed by 24 May 2026" in data.warnings[0]


def test_any_open_row_shows_that_open_ones_were_exported():
    table = exported_on_day_140()
    table["Type"] = np.where(table["Status"] == "Open", "Task", "Bug")
    assert not any("is closed" in said for said in read(table).warnings)


def test_a_team_that_has_fixed_every_bug_after_real_growth_is_trusted():
    rng = np.random.default_rng(2)
    for _ in range(20):
        days = np.sort(rng.exponential(35, 150).astype(int))
        days = days[days < 120]
        assert not read(export(days, rng.geometric(0.15, len(days)))).false_quiet


def test_most_rows_rejected_is_a_warning():
    assert (
        "Left out 105 rows rejected"
        in (read(export(Resolution=["Fixed", "Invalid", "Duplicate", "Invalid"] * 35)).warnings[0])
    )


def test_real_growth_is_no_false_quiet():
    rng = np.random.default_rng(1)
    alarms = 0
    for _ in range(40):
        days = np.sort(rng.exponential(35, 150).astype(int))
        days = days[days < 170]
        table = export(days, rng.geometric(0.15, len(days)), Version="1.0")
        table.loc[rng.random(len(days)) < 0.15, "Version"] = ""
        table["Resolution"] = rng.choice(["Fixed", "Duplicate"], len(days), p=[0.8, 0.2])
        alarms += bool(read(table, release="1.0").false_quiet)
    assert alarms == 0


def test_the_examples_have_none():
    examples = ROOT / "examples"
    histories = [read(examples / "bugs.csv"), read(examples / "jira.csv")]
    histories += read_by(examples / "bugs.csv", "Component").values()
    histories += [read(examples / "jira.csv", release=f"5.{minor}") for minor in range(5)]
    assert [data.false_quiet for data in histories if data.false_quiet] == []


def test_a_declared_holiday_is_not_quiet():
    table, until = export(range(70)), "2026-05-10"
    assert read(table, until=until).false_quiet
    assert not read(table, until=until, holidays="2026-03-16..2026-05-10").warnings
    # A break elsewhere excuses nothing, and moves no date in the warning.
    (said,) = read(table, until=until, holidays="2026-01-12..2026-01-25").false_quiet
    assert "after 15 Mar 2026" in said and "56 empty days" in said
    (said,) = read(table, until=until, holidays="2026-03-16..2026-03-22").false_quiet
    assert '`until="2026-03-15"`' in said and "49 empty days" in said
