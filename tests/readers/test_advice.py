"""The advice that the reader prints gives the right history when it is followed."""

import json
import re
import shlex

import pandas as pd
import pytest

from bayes_srgm.readers.read import read

DAYS = [str(day.date()) for day in pd.date_range("2026-01-05", periods=36)]
CLASSES = {"Minor": [7, 6, 5, 6, 2], "Critical": [1, 0, 2, 0, 0], "Major": [5, 6, 3, 4, 1]}
CLOCKS = {"A1": [6.5, 21, 48, 90.5, 170, 415], "A2": [14, 55, 130, 305, 340]}


def bugs(**columns):
    """A row a day, which goes round the values of each column."""
    filled = {name: (values * len(DAYS))[: len(DAYS)] for name, values in columns.items()}
    return pd.DataFrame({"Created": DAYS, **filled}).to_csv(index=False)


def counts(columns):
    length = len(next(iter(columns.values())))
    return pd.DataFrame({"Date": DAYS[:length], **columns}).to_csv(index=False)


def units(header="Box,Cum_Hours,Failure_Count", row="{0},{1},{2}"):
    rows = (row.format(u, t, n) for u, times in CLOCKS.items() for n, t in enumerate(times, 1))
    return "\n".join([header, *rows])


@pytest.mark.parametrize("column", ["Labels", "Type"])
def test_every_mark_of_a_bug_is_named(advised, column):
    text = bugs(**{column: ["audio-bug", "render bug", "render bug", "crash", "", "later"]})
    data = advised(text)
    assert (data["detected"][-1], data["warnings"]) == (24, [])


def test_marks_in_jiras_repeated_columns_are_named(advised):
    text = bugs(A=["bug", "ui", "", "ui"], B=["", "regression", "", ""])
    assert advised(text.replace("A,B", "Labels,Labels"))["detected"][-1] == 18


def test_every_type_that_is_a_fault_is_named(advised):
    kinds = [f"{part} Bug" for part in ("UI", "API", "Data", "Print", "Sound", "Login", "Map")]
    assert advised(bugs(**{"Issue Type": [*kinds, "Oddity", "Story"]}))["detected"][-1] == 32


@pytest.mark.parametrize("column", ["Labels", "Issue Type"])
def test_a_filter_that_drops_faults_is_settled_either_way(inspect, column):
    text, first = bugs(**{column: ["audio-bug", "input-bug", "Feature"]}), f"{column}=audio-bug"
    (warning,) = inspect(text, "--where", first)["warnings"]
    assert "leaves out 12 rows" in warning
    for advice, total in zip(re.findall(r"(?:add|with) (--.*?)\.", warning), (24, 12), strict=True):
        data = inspect(text, "--where", first, *shlex.split(advice))
        assert (data["detected"][-1], data["warnings"]) == (total, [])


def test_a_filter_by_type_that_drops_labelled_bugs_says_so(load):
    text = bugs(Type=["Bug", "", ""], Labels=["", "bug", "ui"])
    assert "12 rows that only 'Labels' marks" in load(text, where="Type=Bug").warnings[0]


def test_a_filter_by_anything_else_drops_faults_on_purpose(load):
    text = bugs(Labels=["bug, audio", "bug, video"], Status=["Open", "Open", "Duplicate", "Done"])
    assert not load(text, where="Labels=audio").warnings
    text = bugs(Labels=["bug", "ui-bug"], Component=["Shop", "Till"])
    assert not load(text, where=["Labels=bug", "Component=Shop"]).warnings


@pytest.mark.parametrize(
    "values", [["API BUG", "Web bug", "New feature"], ["接口BUG", "网页缺陷", "网页开发"]]
)
def test_a_column_of_kinds_is_known_by_its_values(load, values):
    data = load(bugs(Sorte=values))
    assert data.total == 24
    assert "Left out 12 rows of another type, by 'Sorte'" in data.warnings[0]


def test_a_file_that_mixes_kinds_without_a_column_of_them_gets_a_warning(load, advised):
    assert advised(bugs(Sorte=["Outage", "Outage", "Feature"]))["detected"][-1] == 24
    titles = [f"{'[Feature] ' * (n % 3 == 0)}Item {n}" for n in range(36)]
    assert "12 rows whose title marks other work" in load(bugs(Title=titles)).warnings[0]


@pytest.mark.parametrize("form", ["{}", "{} bugs", "New {}"])
def test_a_column_for_each_severity(advised, form):
    text = counts({form.format(name): values for name, values in CLASSES.items()})
    some = "--detected", form.format("Critical")
    for data in (advised(text), advised(text, *some)):
        assert (data["detected"], data["warnings"]) == ([13, 25, 35, 45, 48], [])
        assert data["severity"]["names"] == [form.format(n) for n in ("Critical", "Major", "Minor")]
        assert data["severity"]["detected"][-1] == [3, 19, 26]


def test_classes_may_be_running_totals_beside_fixes(load, refusal):
    text = "Week,P2,P1,Fixed\n1,4,,1\n2,7,1,5\n3,8,3,9\nTotal,8,3,9\n4,,,\n"
    data = load(text, detected="P1,P2", cumulative=True)
    assert data.severity.detected.tolist() == [[0, 4], [1, 7], [3, 8]]
    assert (data.severity.names, data.backlog) == (("P1", "P2"), 2)
    assert "Row 2, column 'P1' is empty" in data.warnings[0]
    slip = text.replace(",7,", ",x,")
    assert "Row 3, column 'P2' is 'x'" in refusal(slip, detected=["P1", "P2"], cumulative=True)
    assert "leave `severity` out" in refusal(text, detected="P1,P2", severity="P1")


def test_counts_of_open_faults_are_not_taken_for_new_ones(load, refusal):
    level = [40, 42, 41, 43, 45, 44, 42, 43, 41, 40, 38, 39]
    message = refusal(counts({"Open critical": level[::-1], "Open major": level}))
    assert "are not new ones" in message and "that may be" not in message
    for text, name in (
        (counts({"Still open": [9, 3, 7]}), "Still open"),
        ("Open bugs by day\n" + counts({"Major": [9, 3, 7, 2]}), "Major"),
        (counts({"Bugs": level}), None),
    ):
        assert "count those that were open" in load(text, detected=name).warnings[0]
    assert not load(counts({"New bugs": level})).warnings


@pytest.mark.parametrize("text", [units(), units("Box,Failure time", "{0},{1}")])
def test_units_on_their_own_clocks(advised, inspect, refusal, text):
    assert '`where="Box=A1"`' in refusal(text) and '`time="Box"`' not in refusal(text)
    assert advised(text)["time"] == CLOCKS["A1"]
    data = inspect(text, "--time", "2", "--where", "Box=A2")
    assert (data["time"], data["end"], data["detected"][-1]) == (CLOCKS["A2"], 340, 5)


def test_each_unit_keeps_its_own_clock(load):
    groups = load(units(), time="Cum_Hours", by="Box")
    assert {name: data.time.tolist() for name, data in groups.items()} == CLOCKS
    assert [data.total for data in groups.values()] == [6, 5]


def test_a_running_total_may_dip_for_a_withdrawn_report(load, refusal):
    text = counts({"Cumulative bugs": [4, 9, 15, 14, 18, 20, 19]})
    assert "give `cumulative=True`" in refusal(text)
    data = load(text, cumulative=True)
    assert data.detected.tolist() == [4, 9, 14, 14, 18, 19, 19]
    assert "Row 5" in data.warnings[0] and "withdrawn" in data.warnings[0]
    for values in ([4, 9, 15, 2, 18, 20], [3, 2, 2, 1]):
        assert "cannot fall" in refusal(counts({"Bugs": values}), cumulative=True)


def test_a_gh_export_without_dates_is_told_the_fields(load, refusal):
    issue = {"number": 7, "title": "Crash", "labels": [{"name": "bug"}], "state": "OPEN"}
    issue |= {"stateReason": "", "createdAt": "2026-01-05T09:00:00Z", "closedAt": None}

    def export(*fields):
        return json.dumps([{field: issue[field] for field in fields}])

    fields = re.search(r"--json ([\w,]+)", refusal(export("number", "title", "labels")))[1]
    assert load(export(*fields.split(","))).total == 1


@pytest.mark.parametrize(("saved", "read_as"), [("gbk", "utf-8"), ("ascii", "ascii")])
def test_destroyed_letters_are_told_to_export_again(load, refusal, saved, read_as):
    text = bugs(类型=["缺陷"]).replace("Created", "创建时间")
    assert "export again as UTF-8" in refusal(
        text.encode(saved, "replace").decode(read_as, "replace")
    )
    assert load(text).total == 36


def test_azures_count_is_only_that_of_its_page(load):
    def page(first, count):
        fields = ({"System.CreatedDate": DAYS[n % 36]} for n in range(first, first + count))
        return json.dumps({"count": count, "value": [{"id": 0, "fields": f} for f in fields]})

    assert "export every page" in load(page(0, 200), identifier="none").false_quiet[0]
    assert not load(page(0, 200) + page(200, 16), identifier="none").false_quiet


def test_gitlab_cuts_an_export_at_15_mb(tmp_path):
    for size, is_cut in ((15 * 2**20, True), (10**6, False)):
        rows = (f"{n},{day} 09:00:00,{'x' * (size // 36)}" for n, day in enumerate(DAYS))
        (tmp_path / "a.csv").write_text("\n".join(["Issue ID,Created At (UTC),Notes", *rows]))
        assert ("15 MB" in " ".join(read(tmp_path / "a.csv").false_quiet)) == is_cut
