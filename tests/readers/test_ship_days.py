"""Ship days from pairs, a date alone and tables."""

import datetime as dt
import io
import json

import pandas as pd
import pytest
from support import ROOT

from bayes_srgm import Model, Study
from bayes_srgm.cli import earlier_files
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError, InputError
from bayes_srgm.options.reading import ReadOptions
from bayes_srgm.readers.read import read, read_by

JIRA, VERSIONS = ROOT / "examples" / "jira.csv", ROOT / "examples" / "versions.csv"
DAYS = {"5.0": "2024-06-10", "5.1": "2024-12-08", "5.2": "2025-06-09", "5.3": "2025-11-10"}


def days_of(data):
    """The ship day of each earlier release, and then the history's own."""
    return [
        None if each.shipped is None else str(each.timeline.date(each.shipped))
        for each in (*data.earlier, data)
    ]


def table(line, header=""):
    rows = (line.format(version, dt.date.fromisoformat(day)) for version, day in DAYS.items())
    return io.StringIO(header + "\n".join(rows))


@pytest.mark.parametrize(
    "shipped",
    [
        DAYS,
        VERSIONS,
        str(VERSIONS),
        list(DAYS.items()),
        ["5.0=2024-06-10,5.1=Dec 8, 2024", "v5.2.0=2025-06-09", "5.3=2025-11-10"],
        pd.DataFrame({"Release": list(DAYS), "When": pd.to_datetime(list(DAYS.values()))}),
        table("v{}.0,{}"),
        table("shop-{}.0 {}"),
        table("{1}\t{0}"),
        table("{};1.1.2020;{:%d.%m.%Y}", "Our releases\n\nName;Start date;Release date\n"),
    ],
)
def test_every_form_gives_the_same_days(shipped):
    data = read(JIRA, release="5.4", shipped=shipped)
    assert days_of(data) == [*DAYS.values(), None]
    assert not data.warnings


def test_flags_repeat_and_mix(inspect):
    flags = ["--release", "5.4", "--shipped", str(VERSIONS), "--shipped", "5.4=2026-05-13"]
    data = inspect(JIRA, *flags)
    assert data["shipped"] == 14
    assert data["earlier"][-1]["shipped"] == pytest.approx(96 / 7)


def test_tags_give_the_release_and_not_its_previews_or_patches():
    tags = "v0.1.0,2019-01-01\nv5.3.0-rc1,2025-10-01\nv5.3.1,2025-12-01\nv5.3.0,2025-11-10\n"
    data = read(JIRA, release="5.4", shipped=io.StringIO(tags + "v5.4.0b2,2026-04-01\n"))
    assert days_of(data) == [None, None, None, "2025-11-10", None]
    assert "'v0.1.0'" in data.warnings[0]
    assert "No ship day is given for '5.0', '5.1', '5.2'" in data.warnings[0]


def test_a_patch_alone_is_pointed_out():
    data = read(JIRA, release="5.1", shipped=io.StringIO("5.0.2,2024-08-01\n"))
    assert any("'5.0.2' is a patch" in warning for warning in data.warnings)


def test_planned_days_are_not_ship_days():
    versions = [
        {"id": "1", "name": "5.0.0", "released": True, "releaseDate": "2024-06-10"},
        {"id": "2", "name": "5.1.0", "released": False, "releaseDate": "2024-12-08"},
    ]
    data = read(JIRA, release="5.1", shipped=io.StringIO(json.dumps(versions)))
    assert days_of(data) == ["2024-06-10", None]
    assert str(data.timeline.date(data.planned)) == "2024-12-08"


def test_a_day_to_come_is_planned():
    data = read(JIRA, release="5.4", shipped={"5.4": "2026-09-30"})
    assert (data.shipped, data.timeline.label(data.planned)) == (None, "30 Sep 2026")
    assert "It is planned to ship on 30 Sep 2026." in data.describe()
    assert FaultData.from_dict(data.to_dict()).planned == data.planned
    whole = read(JIRA, release="5.3", shipped=DAYS)
    assert (whole.planned, whole.until("2025-10-01").planned) == (None, whole.shipped)


@pytest.mark.parametrize(
    ("shipped", "message"),
    [
        ({"5.9": "2025-01-01"}, r"'5.9'.*The releases are '5.4' \(129\), '5.3'"),
        (io.StringIO("7.0,2025-01-01\n7.1,2025-02-01"), "no such release"),
        ("5.3", "a release without its ship day"),
        ("5.3=soon", "a date such as"),
        ("5.3=01/02/2025", "a date such as"),
        ({5.3: "2025-01-01"}, "as text"),
        ("5.3=2025-01-01,5.3.0=2025-01-02", "two ship days"),
        ("missing.csv", "table of ship days: Cannot read"),
        (io.StringIO("version,shipped\n5.2,2025-06-09\n5.3,autumn"), "Row 3.*not a date"),
        (io.StringIO("version,a,b\n5.2,2025-06-09,2025-07-09"), "Any of 'a', 'b'"),
    ],
)
def test_refusals(shipped, message):
    with pytest.raises(DataError, match=message):
        read(JIRA, release="5.4", shipped=shipped)


def test_versions_need_a_release_and_a_column():
    with pytest.raises(DataError, match="Choose one with `release`"):
        read(JIRA, shipped=DAYS)
    with pytest.raises(DataError, match='`shipped="2025-11-10"`'):
        read(ROOT / "examples" / "bugs.csv", shipped=DAYS)


def test_a_date_or_time_alone_is_the_historys_own(load):
    assert read(ROOT / "examples" / "bugs.csv", shipped="2026-03-01").shipped == 8
    assert read(ROOT / "examples" / "bugs.csv", shipped=dt.date(2020, 1, 1)).shipped == 0
    assert load("Week,New bugs\n1,4\n2,7\n3,2\n", shipped="2").shipped == 2
    groups = read_by(JIRA, "Priority", release="5.3", shipped=DAYS)
    assert {days_of(data)[-1] for data in groups.values()} == {"2025-11-10"}


def test_a_ship_day_after_the_cut_is_not_known():
    whole = read(JIRA, release="5.3", shipped=DAYS)
    for cut, known in (("2025-11-09", False), ("2025-11-10", True)):
        for data in (whole.until(cut), read(JIRA, release="5.3", shipped=DAYS, until=cut)):
            assert data.shipped == (data.end if known else None)
            assert days_of(data)[:-1] == list(DAYS.values())[:-1]
    late = read(JIRA, release="5.3", shipped={"5.2": "2025-10-01"})
    assert late.earlier[-1].shipped is not None
    assert late.until("2025-09-30").earlier[-1].shipped is None


def test_constructors_and_stored_histories():
    data = FaultData.from_counts(
        [1, 2, 3, 4], [3, 5, 6, 6], unit="week", start="2026-01-05", shipped="2026-01-18"
    )
    assert data.shipped == data.grouped(2).shipped == 2
    assert FaultData.from_dict(data.to_dict()).shipped == 2
    old = {k: v for k, v in data.to_dict().items() if k not in ("shipped", "bugs", "false_quiet")}
    assert FaultData.from_dict(old).shipped is None
    assert FaultData.from_failure_times([1, 4], 9, shipped=0).until(5).shipped == 0
    assert FaultData.from_counts([1, 2], [3, 5], shipped=3).shipped is None
    with pytest.raises(InputError, match="ship day"):
        FaultData.from_counts([1, 2], [3, 5], shipped=-1)


def test_jiras_json_gives_its_own_ship_days(load):
    def issue(key, version, created):
        day = DAYS.get(version[:3], "2026-03-02")
        versions = [{"name": version, "released": version[:3] in DAYS, "releaseDate": day}]
        versions[0]["releaseDate"] = day if version.endswith("0") else "2026-06-01"
        return {"key": key, "fields": {"versions": versions, "created": created}}

    rows = pd.read_csv(JIRA, dtype=str)[["Issue key", "Affects Version/s", "Created"]]
    export = json.dumps({"issues": [issue(*row) for row in rows.to_numpy()]})
    assert days_of(load(export, release="5.4")) == [*DAYS.values(), None]
    assert "It is planned to ship on 2 Mar 2026." in load(export, release="5.4").describe()
    assert days_of(load(export, release="5.3", shipped="2025-12-01"))[-1] == "2025-12-01"
    assert days_of(load(export, release="5.4", shipped="none")) == [None] * 5
    assert load(export).shipped is None


def test_earlier_files_take_the_days_of_the_versions_in_their_names(tmp_path):
    rows = pd.read_csv(JIRA, dtype=str)
    paths = [tmp_path / f"shop-{version}.csv" for version in ("5.1", "5.2", "5.3")]
    for path in paths:
        own = rows[rows["Affects Version/s"].str.startswith(path.stem[-3:])]
        own[["Issue key", "Created"]].to_csv(path, index=False)
    study = Study(Model.named("auto"), earlier=tuple(paths[:2]))
    data = earlier_files.history(str(paths[2]), ReadOptions(shipped=[str(VERSIONS)]), study)
    assert days_of(data) == [DAYS["5.1"], DAYS["5.2"], DAYS["5.3"]]
    with pytest.raises(DataError, match="no column of the file"):
        earlier_files.history(str(paths[2]), ReadOptions(shipped=["4.0=2020-01-01"]), study)


@pytest.mark.parametrize("value", ['"days.csv"', '{ "5.3" = 2025-11-10 }'])
def test_a_model_file_gives_ship_days(tmp_path, value):
    (tmp_path / "days.csv").write_bytes(VERSIONS.read_bytes())
    (tmp_path / "model.toml").write_text(f"[model]\nshipped = {value}\n")
    study = Study.load(tmp_path / "model.toml")
    data = read(JIRA, release="5.4", **study.reading)
    assert days_of(data)[-2] == "2025-11-10"


@pytest.mark.parametrize(
    "build", ["v{}.0-qa1", "v{}.0-uat.2", "v{}.0-customer", "v{}.0+77", "{}.0.M2", "v{}rc"]
)
def test_only_a_final_tag_is_a_ship_day(build):
    builds = f"{build.format('5.3')},2025-08-20\n{build.format('5.4')},2026-03-05\n"
    tags = builds + table("v{}.0,{}").read().replace("v5.3", "tags/v5.3")
    data = read(JIRA, release="5.4", shipped=io.StringIO(tags))
    assert (days_of(data), data.warnings) == ([*DAYS.values(), None], ())
    assert any(build.format("5.3") in note and build.format("5.4") in note for note in data.notes)


@pytest.mark.parametrize("tag", ["{}.0.Final", "refs/tags/v{}.0", "shop-{}.0-GA", "rel/{}"])
def test_tags_that_are_known_to_be_final(tag):
    assert days_of(read(JIRA, release="5.4", shipped=table(tag + ",{}")))[:-1] == [*DAYS.values()]


def test_a_code_name_is_final_where_the_bugs_have_it_too():
    rows = pd.read_csv(JIRA, dtype=str)
    rows["Affects Version/s"] = rows["Affects Version/s"].str[:3] + " Neon"
    assert days_of(read(rows, release="5.4", shipped=table("{} Neon,{}")))[-2] == DAYS["5.3"]
    doubted = read(JIRA, release="5.4", shipped=table("{} Neon,{}"))
    assert days_of(doubted) == [None] * 5
    assert '`shipped="5.0=DATE"`' in doubted.warnings[0]
    mended = read(JIRA, release="5.4", shipped=[table("{} Neon,{}"), DAYS])
    assert (days_of(mended)[:-1], mended.warnings) == ([*DAYS.values()], ())


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"5.3": "0025-11-10"}, "0025-11-10, cannot be right"),
        ({"5.4": "2025-05-01"}, "days before its first bug"),
        ({"5.2": "2025-11-20"}, "'5.3' on 2025-11-10, before '5.2' on 2025-11-20"),
        ({v: f"{int(day[:4]) - 3}{day[4:]}" for v, day in DAYS.items()}, "this product's"),
        ({v: f"{int(day[:4]) + 1}{day[4:]}" for v, day in DAYS.items()}, "this product's"),
    ],
)
def test_a_doubtful_ship_day_gets_a_warning(changes, warning):
    rows = "\n".join(map(",".join, (DAYS | changes).items()))
    for shipped in (DAYS | changes, io.StringIO(rows)):
        assert warning in " ".join(read(JIRA, release="5.4", shipped=shipped).warnings)


def test_the_tags_of_another_product_get_a_warning():
    rows = pd.read_csv(JIRA, dtype=str)
    rows["Affects Version/s"] = "Shop " + rows["Affects Version/s"]
    assert not read(rows, release="5.4", shipped=table("shop-{}.0,{}")).warnings
    assert "'billing'" in read(rows, release="5.4", shipped=table("billing-{}.0,{}")).warnings[0]
