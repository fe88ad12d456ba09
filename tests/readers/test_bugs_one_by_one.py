"""Each bug's days and class, and what is open now."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import ROOT

from bayes_srgm.data.faults import FaultData
from bayes_srgm.readers.read import read

JIRA = ROOT / "examples" / "jira.csv"
STATUSES = """
    ID,Status,Severity,Created
    1,Closed,Minor,2026-01-05
    2,Closed,Minor,2026-01-05
    3,Open,Blocker,2026-01-06
    4,Won't fix,Blocker,2026-01-08
    5,In review,Minor,2026-01-09
    6,Duplicate,Minor,2026-01-09
"""


@pytest.mark.parametrize(
    "keywords", [{}, {"period": "month", "since": "2026-02-07T13:00"}, {"until": "2026-04-01"}]
)
def test_bugs_add_up_to_the_counts(keywords):
    whole = read(JIRA, release="5.4", severity="Priority", **keywords)
    for data in (whole, *whole.earlier, whole.until(5), *whole.until(5).earlier):
        bugs = data.bugs
        member = np.eye(len(data.severity.names), dtype=int)[bugs.severity] * bugs.count[:, None]
        assert ((bugs.found <= data.time[:, None]) @ member == data.severity.detected).all()
        assert ((bugs.fixed <= data.time[:, None]) @ member == data.severity.corrected).all()
        assert (np.isinf(bugs.fixed) @ member == data.open_now).all()
        assert data.open_now.sum() == data.backlog
        assert FaultData.from_dict(json.loads(json.dumps(data.to_dict(), allow_nan=False))) == data


def test_a_cut_gives_the_bugs_that_reading_until_then_gives():
    cut = read(JIRA, release="5.4").until("2026-04-01")
    assert cut.bugs == read(JIRA, release="5.4", until="2026-04-01").bugs


def test_a_status_alone_says_what_is_open(load):
    data = load(STATUSES, severity="Severity", unit="day")
    assert (data.corrected, data.backlog, data.open_now.tolist()) == (None, 0, [1, 1])
    assert data.bugs.found.tolist() == [1, 2, 4, 5]
    assert data.bugs.count.tolist() == [2, 1, 1, 1]
    np.testing.assert_equal(data.bugs.fixed, [np.nan, np.inf, np.nan, np.inf])
    assert "By severity: Blocker 2 (1 open), Minor 3 (1 open)." in data.describe()
    assert FaultData.from_dict(data.to_dict()).open_now.tolist() == [1, 1]
    assert load(STATUSES, until="2026-02-01").open_now.tolist() == [2]


def test_todays_status_says_little_of_an_earlier_day(load):
    assert load(STATUSES).until("2026-01-09").open_now.tolist() == [2]
    for data in (load(STATUSES, until="2026-01-07"), load(STATUSES).until("2026-01-07")):
        assert data.open_now is None
        assert "statuses are those of a later day" in data.notes[-1]


def test_nothing_is_known_to_be_open_without_status_or_fixes(load):
    assert load("ID,Created\n1,2026-01-05\n2,2026-01-09\n").open_now is None
    assert load(STATUSES, corrected="none").open_now is None
    counts = FaultData.from_counts([1, 2], [4, 6])
    assert (counts.bugs, counts.open_now) == (None, None)
    assert FaultData.from_counts([1, 2], [4, 6], [1, 2]).open_now.tolist() == [4]


def test_false_quiet_is_stored_and_is_a_warning():
    data = replace(FaultData.from_counts([1, 2], [4, 6]), false_quiet=("It went quiet.",))
    assert data.warnings == ("It went quiet.",)
    assert FaultData.from_dict(data.to_dict()).false_quiet == ("It went quiet.",)
