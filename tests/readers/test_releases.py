"""One release of an export, with those before it."""

import csv
import datetime as dt
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayes_srgm.cli import app
from bayes_srgm.errors import DataError
from bayes_srgm.readers.read import read

BACKTEST = Path(__file__).parents[3] / "shared" / "backtest"
START = dt.date(2025, 1, 6)


def day(number):
    return START + dt.timedelta(number)


def export(bugs, header="Affects Version/s"):
    """Bugs given as (day found, further cells), each fixed ten days later."""
    rows = [(key, day(found), day(found + 10), *cells) for key, (found, *cells) in enumerate(bugs)]
    csv.writer(file := io.StringIO()).writerows(rows)
    return f"Key,Created,Resolved,{header}\n{file.getvalue()}"


def run(first, *cells, bugs=12):
    return [(first + 5 * n, *cells) for n in range(bugs)]


THREE = [*run(0, "2.1.0"), *run(100, "2.9"), *run(200, "2.10.1")]


@pytest.mark.parametrize(
    "version",
    [
        *("5.4", "Release 5.4.0", "v5.4.1", "5.4.0.GA", "5.4 M2", "5.4.x", "5.4.0-rc1", "R5.4"),
        *("5.4.0, 5.4.1", "5.4.1; 6.0", "6.0 5.4.2", "['5.4.0', '5.10']", "Ver.5.4", "5,4"),
        *("release/5.4", "5.4.0 (build 1.2)", "trunk, 5.4"),
    ],
)
def test_a_version_counts_under_its_line(load, version):
    text = export([*run(0, version), *run(3, "5.40"), *run(4, "15.4"), (9, "")])
    assert load(text, release="5.4").total == 12


def test_earlier_releases_have_their_own_start_and_the_same_end(load):
    data = load(export(THREE), release="2.10", until=day(229))
    assert (data.name, data.total, data.timeline.start.date()) == ("2.10", 6, day(200))
    assert [(e.name, e.total, e.timeline.start.date()) for e in data.earlier] == [
        ("2.1", 12, day(0)),
        ("2.9", 12, day(100)),
    ]
    assert {e.timeline.date(e.end) for e in data.earlier} == {day(229)}
    assert {e.time[0] for e in data.earlier} == {data.time[0]}
    assert data.warnings == ()


def test_only_the_six_latest_with_enough_bugs_are_kept(load):
    bugs = [bug for n in range(9) for bug in run(60 * n, f"1.{n}", bugs=3 if n == 6 else 12)]
    data = load(export(bugs), release="1.8")
    assert [e.name for e in data.earlier] == ["1.1", "1.2", "1.3", "1.4", "1.5", "1.7"]


def test_a_bug_in_repeated_columns_counts_once_in_its_oldest_line(load):
    bugs = [*run(0, "1.0", ""), *run(100, "2.0.0", "2.0.1"), (110, "2.0", "1.0.3")]
    data = load(export(bugs, "Affects Version/s,Affects Version/s"), release="2.0")
    assert (data.total, data.earlier[0].total) == (12, 13)
    assert "1 row naming both '2.0' and an older release" in "".join(data.notes)


def test_a_stray_does_not_start_the_history_and_the_note_brings_it_back(load):
    text = export([*THREE, (20, "2.10")])
    data = load(text, release="2.10")
    assert (data.total, data.timeline.start.date()) == (12, day(200))
    assert f'`since="{day(20)}"` to count them' in data.notes[-1]
    assert load(text, release="2.10", since=day(20)).total == 13


def test_a_release_in_its_first_days_starts_after_its_stray(load):
    data = load(export([*THREE, (20, "2.10")]), release="2.10", until=day(206))
    assert (data.total, data.timeline.start.date()) == (2, day(200))


def test_bugs_imported_on_one_day_neither_start_a_release_nor_make_an_earlier_one(load):
    imported = [(0, "1.0")] * 12 + [(0, "3.0")] * 8
    text = export([*imported, *run(100, "2.0"), *run(300, "3.0")])
    data = load(text, release="3.0")
    assert (data.total, data.timeline.start.date()) == (12, day(300))
    assert [release.name for release in data.earlier] == ["2.0"]


def test_a_slow_release_keeps_all_its_bugs(load):
    assert load(export([(40 * n, "1.0") for n in range(6)]), release="1.0").total == 6


def test_since_moves_only_this_release(load):
    data = load(export(THREE), release="2.10", since=day(210))
    assert [data.total, *(e.total for e in data.earlier)] == [10, 12, 12]


def test_products_in_one_column_stay_apart(load, refusal):
    text = export([*run(0, "iOS 1.0"), *run(9, "Android 1.0"), *run(100, "iOS 1.1")])
    assert [e.name for e in load(text, release="ios 1.1").earlier] == ["iOS 1.0"]
    assert "'iOS 1.1' (12), 'iOS 1.0' (12), 'Android 1.0' (12)" in refusal(text, release="1.0")


@pytest.mark.parametrize(
    ("old", "new", "asked"),
    [
        ("Aurora", "Borealis", "borealis"),
        ("shop-1.9", "shop-2.0", "2"),
        ("23.10", "24.04", "24.04"),
    ],
)
def test_other_ways_to_name_releases(load, old, new, asked):
    data = load(export([*run(0, old), *run(100, new)]), release=asked)
    assert (data.total, len(data.earlier)) == (12, 1)
    assert new.endswith(data.name)


def test_the_fix_version_is_used_only_when_asked_for(load, refusal):
    text = export(THREE, "Fix Version/s")
    assert '`release_column="Fix Version/s"`' in refusal(text, release="2.9")
    assert load(text, release="2.9", release_column="Fix Version/s").total == 12
    both = export([(*bug, "3.0") for bug in THREE], "Custom field (Found in),Fix Version/s")
    assert load(both, release="2.9").total == 12


def test_versions_held_as_numbers_are_pointed_out(refusal):
    text = export([*THREE, *run(300, "2.11")]).replace("2.1.0", "2.1").replace("2.10.1", "2.10")
    assert "no 2.10" in read(pd.read_csv(io.StringIO(text)), release="2.1").warnings[0]
    assert "Give it as text" in refusal(text, release=2.10)


def test_groups_each_get_their_part_of_the_earlier_releases(load):
    bugs = [(*bug, part) for bug in THREE for part in ("UI", "Core", "Core")]
    groups = load(export(bugs, "Version,Part"), by="Part", release="2.9", severity="Part")
    assert [(e.name, e.total) for e in groups["Core"].earlier] == [("Core 2.1", 24)]
    assert groups["UI"].severity.names == groups["UI"].earlier[0].severity.names == ("Core", "UI")


def test_inspect_lists_the_releases(tmp_path, capsys):
    (path := tmp_path / "bugs.csv").write_text(export(THREE))
    app(["inspect", str(path), "--json"], standalone_mode=False)
    releases = json.loads(capsys.readouterr().out)["releases"]
    assert list(releases) == ["2.1", "2.9", "2.10"]
    assert releases["2.9"] == {"faults": 12, "start": str(day(100))}
    app(["inspect", str(path), "--release", "2.9"], standalone_mode=False)
    assert str(day(200)) in capsys.readouterr().out.splitlines()[-1]


@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(
    st.lists(st.tuples(st.integers(0, 300), st.sampled_from(["2.1", "2.9", "2.9, 2.10", "2.10"]))),
    st.integers(200, 300),
)
def test_what_came_after_until_changes_nothing(load, extra, until):
    def seen(bugs):
        data = load(export(bugs), release="2.10", until=day(until), severity="Affects Version/s")
        return data.to_dict() | {"notes": [], "warnings": []}

    bugs = [*THREE, *extra]
    history = seen(bugs)
    assert history == seen([bug for bug in bugs if bug[0] <= until])
    counted = sum(each["detected"][-1] for each in [history, *history["earlier"]])
    assert counted <= sum(found <= until for found, _ in bugs)


@pytest.mark.skipif(not BACKTEST.exists(), reason="the exports in ../shared are absent")
@pytest.mark.parametrize("name", ["camel_2.1", "camel_2.10", "cdt_6.0", "titanium_4.0"])
def test_a_real_export_gives_the_history_that_the_backtests_use(name):
    product, release = name.split("_")
    data = read(BACKTEST / "exports" / f"{product}.csv", release=release, severity="severity")
    weeks = pd.read_csv(BACKTEST / "releases" / f"{name}.csv")
    assert data.detected[: len(weeks)].tolist() == weeks["detected"].tolist()
    for history in (data, *data.earlier):
        assert np.array_equal(history.severity.corrected.sum(axis=1), history.corrected)
    with pytest.raises(DataError, match=f"no release '99.9'.*'{release}'"):
        read(BACKTEST / "exports" / f"{product}.csv", release="99.9")
