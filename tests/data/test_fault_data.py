"""Earlier releases, severities and covariates stay true through whatever is done to a history."""

import datetime as dt
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import Severities
from bayes_srgm.errors import DataError

CLASSES = {"Blocker": [1, 1, 2, 2], "Minor": [8, 12, 17, 18]}


def weekly(weeks, start, **keywords):
    time = np.arange(1, weeks + 1)
    return FaultData.from_counts(time, 2 * time, unit="week", start=start, **keywords)


@pytest.fixture
def data():
    found = np.transpose(list(CLASSES.values()))
    history = FaultData.from_counts(
        [1, 2, 3, 6],
        [9, 13, 19, 20],
        [4, 6, 9, 10],
        unit="week",
        start="2026-03-02",
        severity=Severities(tuple(CLASSES), found, found // 2),
        covariates={"E": [1, -2, 0.1, 4.1]},
    )
    earlier = (weekly(14, "2026-01-05", name="1.0"), weekly(6, "2026-02-27", name="1.1"))
    return replace(history, earlier=earlier)


def test_a_span_is_rounded_unless_somebody_gave_it():
    timeline = FaultData.from_counts([1], [1], unit="week").timeline
    spans = [timeline.span(weeks) for weeks in (251 / 7, 6 / 7, 3.5, 1)]
    assert spans == ["36 weeks", "6 days", "3.5 weeks", "1 week"]


def test_everything_survives_json_and_pickling(data):
    assert FaultData.from_dict(json.loads(json.dumps(data.to_dict()))) == data
    assert pickle.loads(pickle.dumps(data)) == data


@pytest.mark.parametrize("change", [{"earlier": ()}, {"severity": None}, {"covariates": {}}])
def test_each_part_counts_in_equality_and_older_dicts_lack_it(data, change):
    old = {key: value for key, value in data.to_dict().items() if key not in change}
    assert FaultData.from_dict(old) == replace(data, **change) != data


def test_until_cuts_earlier_releases_on_the_same_day(data):
    cut = data.until(2.5)
    assert [(release.name, release.end) for release in cut.earlier] == [("1.0", 10), ("1.1", 2)]
    assert cut.severity.detected.tolist() == [[1, 8], [1, 12]]
    assert cut.covariates["E"].tolist() == [1, -2]
    assert data.until(data.end) == data


def test_until_drops_a_release_without_a_whole_period(data):
    slow = FaultData.from_counts([4], [9], unit="week", start="2026-02-23")
    assert replace(data, earlier=(slow,)).until(2).earlier == ()


def test_releases_without_dates_end_together():
    data = replace(weekly(6, None), earlier=(weekly(20, None),))
    assert data.until(4).earlier[0].end == 18


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.integers(1, 400), st.integers(1, 30), st.sampled_from(["day", "week", "month"]))
def test_no_earlier_release_knows_the_future(lead, cut, unit):
    start = dt.date(2026, 3, 2)
    began = start - dt.timedelta(lead)
    earlier = FaultData.from_counts(range(1, 700), range(699), unit=unit, start=began)
    data = replace(weekly(30, start), earlier=(earlier,)).until(cut)
    today = data.timeline.date(data.end)
    known = [time for time in earlier.time if earlier.timeline.date(time) <= today]
    assert [release.end for release in data.earlier] == known[-1:]


def test_grouped_averages_covariates_over_time(data):
    grouped = data.grouped(1)
    assert grouped.covariates["E"] == pytest.approx([(1 - 2 + 0.1 + 3 * 4.1) / 6])
    assert grouped.severity.corrected.tolist() == [[1, 9]]
    assert grouped.earlier == data.earlier


def test_failure_times_keep_their_classes_when_grouped():
    classes = Severities(("High", "Low"), np.array([[0, 1], [1, 1], [1, 2]]))
    data = replace(FaultData.from_failure_times([5, 6, 11], 12), severity=classes)
    assert data.grouped(3).severity.detected.tolist() == [[0, 0], [1, 1], [1, 2]]
    assert FaultData.from_dict(data.until(1).to_dict()).severity.names == ("High", "Low")


def test_leaving_out_corrections_leaves_out_those_by_class(data):
    bare = replace(data, corrected=None)
    assert bare.severity == replace(data.severity, corrected=None)
    assert (bare.earlier, list(bare.covariates)) == (data.earlier, ["E"])


def test_the_frame_and_the_description_show_them(data):
    assert data.to_frame().iloc[-1][["detected (Blocker)", "E"]].tolist() == [2, 4.1]
    assert "By severity: Blocker 2 (1 open), Minor 18 (9 open)." in data.describe()
    assert "Earlier releases: 1.0 (28 faults), 1.1 (12 faults)." in data.describe()


def test_a_row_at_time_zero_is_no_period():
    data = FaultData.from_counts([0, 1], [0, 3], severity={"A": [0, 3]}, covariates={"E": [7, 8]})
    assert (data.severity.detected.tolist(), data.covariates["E"].tolist()) == ([[3]], [8])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"severity": {"A": [1, 2]}}, "add up to 1 in row 1, but detected is 2"),
        ({"severity": {"A": [2, 1], "B": [0, 4]}}, "severity 'A' falls"),
        ({"severity": {"A": [2]}}, "severity 'A' has 1"),
        ({"severity": {n: [0, 0] for n in range(50)}}, "50 classes"),
        ({"severity": "Priority"}, "Give severity as"),
        ({"covariates": {"E": [1, np.nan]}}, "covariate 'E' is nan in row 2"),
        ({"covariates": {"E": [1]}}, "covariate 'E' has 1"),
        ({"covariates": ["E"]}, "Give covariates as"),
    ],
)
def test_parts_that_do_not_fit_are_refused(keywords, message):
    with pytest.raises(DataError, match=message):
        FaultData.from_counts([1, 2], [2, 5], **keywords)
