"""Faults that are left out of the growth curve, and are open all the same."""

import numpy as np
import pandas as pd
import pytest

import bayes_srgm as srgm
from bayes_srgm.data.faults import FaultData
from bayes_srgm.readers.read import read, read_by

HEADER = ["Created", "Resolved", "Version", "Priority", "Status"]


def export(*more):
    """Two releases whose bugs are all closed, and some more rows."""
    days = pd.Timestamp("2025-09-01") + pd.to_timedelta(np.r_[0:40, 140:200, 200:260:6], "D")
    versions = ["5.3"] * 40 + ["5.4"] * 70
    rows = zip(days.astype(str), versions, ["Blocker", "Minor"] * 55, strict=True)
    return pd.DataFrame([(d, d, v, p, "Closed") for d, v, p in rows] + list(more), columns=HEADER)


def blocker(created, version, resolved=""):
    return created, resolved, version, "Blocker", "Closed" if resolved else "Open"


def counts(data):
    kinds = (data.open_now, data.open_carried, data.open_unversioned, data.open_earlier)
    return [int(kind[0]) for kind in kinds]


@pytest.mark.parametrize("has_fix_dates", [True, False])
@pytest.mark.parametrize(
    ("row", "keywords", "expected"),
    [
        (blocker("2026-03-01", "5.3, 5.4"), {}, [1, 1, 0, 0]),
        (blocker("2025-09-20", "5.4"), {}, [1, 1, 0, 0]),
        (blocker("2026-01-20", "5.4.1"), {"since": "2026-02-01"}, [1, 1, 0, 0]),
        (blocker("", "5.4"), {}, [1, 1, 0, 0]),
        (blocker("2062-03-01", "5.4"), {}, [1, 1, 0, 0]),
        (blocker("2062-03-01", "5.4", "2026-03-02"), {}, [0, 0, 0, 0]),
        (blocker("", "5.4", "2026-03-02"), {}, [0, 0, 0, 0]),
        (blocker("2026-03-01", ""), {}, [0, 0, 1, 0]),
        (blocker("2026-03-01", "trunk"), {}, [0, 0, 1, 0]),
        (blocker("2026-03-01", ""), {"place_unversioned": True}, [1, 0, 0, 0]),
        (blocker("2026-03-01", ""), {"ignore_unversioned": True}, [0, 0, 0, 0]),
        (blocker("2025-09-20", "5.3"), {"release": None, "since": "2026-01-19"}, [0, 0, 1, 0]),
        (blocker("2026-03-01", "5.3"), {}, [0, 0, 0, 1]),
        (blocker("2026-03-01", "5.5"), {}, [0, 0, 0, 0]),
        (("2026-03-01", "", "5.3, 5.4", "Blocker", "Duplicate"), {}, [0, 0, 0, 0]),
    ],
)
def test_where_an_open_blocker_counts(row, keywords, expected, has_fix_dates):
    table = export(row) if has_fix_dates else export(row).drop(columns="Resolved")
    data = read(table, **{"release": "5.4", "severity": "Priority"} | keywords)
    assert counts(data) == counts(FaultData.from_dict(data.to_dict())) == expected
    assert data.backlog == expected[0] * has_fix_dates


@pytest.mark.parametrize(("cut", "expected"), [("02-22", 0), ("03-08", 1), ("03-22", 0)])
def test_a_cut_knows_what_was_open_then(cut, expected):
    table = export(*(blocker("2026-03-01", v, "2026-03-10") for v in ("5.3, 5.4", "", "5.3")))
    keywords = {"release": "5.4", "severity": "Priority"}
    cuts = (
        read(table, **keywords).until(f"2026-{cut}"),
        read(table, until=f"2026-{cut}", **keywords),
    )
    assert counts(cuts[0]) == counts(cuts[1]) == [expected] * 4


def test_named_releases_are_earlier_by_their_start():
    table = export(blocker("2026-03-01", "5.3")).replace({"5.3": "Zinc", "5.4": "Argon"})
    assert counts(read(table, release="Argon", severity="Priority")) == [0, 0, 0, 1]


def test_each_group_carries_its_own():
    groups = read_by(export(blocker("2026-03-01", "5.3, 5.4")), "Priority", release="5.4")
    assert {name: data.backlog for name, data in groups.items()} == {"Blocker": 1, "Minor": 0}


def test_a_carried_blocker_holds_the_release(tmp_path):
    data = read(export(blocker("2025-09-20", "5.4")), release="5.4", severity="Priority")
    srgm.fit(data, seed=1, earlier=[]).save(tmp_path / "fit.nc")
    fit = srgm.load(tmp_path / "fit.nc")
    cost = srgm.Cost(fix_in_test=1, fix_in_field=2, per_time=1000, life_cycle=104)
    assert fit.decide(cost).action == "release"
    held = fit.decide(cost, srgm.OpenFaults(0, severity="Blocker"))
    assert held.action != "release" and held.at(data.end).backlog == 1
