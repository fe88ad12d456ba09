"""The app, the command line and a model file make the same of the same choices."""

import io
import json
import shlex
import shutil

import pandas as pd
import pytest
from app_tab import BUGS, JIRA, VERSIONS, bug_list
from support import ROOT, history, made_up

import bayes_srgm as srgm
from bayes_srgm.app import readings
from bayes_srgm.app.answers import Desk
from bayes_srgm.app.form import Form, study
from bayes_srgm.app.offered import OPTIONS
from bayes_srgm.app.study_text import as_fields, as_toml
from bayes_srgm.app.uploads import Upload, example
from bayes_srgm.text.flags import as_flags

ODD = 'it\'s `odd`; $HOME \\ "x"'
READING = {
    "shipped:5.4": "1 Jun 2026",
    f"where:Priority={ODD}": "out",
    "release": "5.4",
    "severity": "Priority",
    "until": "20 Jun 2026",
    "day_first": "month-first",
    "all_rows": "on",
    "ignore_unversioned": "on",
    "time_zone": "Asia/Tokyo",
    "holidays": "Apr 2, 2026 to 6 Apr 2026, 2026-05-01",
}
QUESTION = {
    "ship_on": "31 Jul 2026",
    "fix_in_test": "Gamma(alpha=2, beta=0.5)",
    "fix_in_field:Blocker": "20000",
    "fix_in_field": "1.2340",
    "fix_in_field_high": "3000",
    "per_time": "0",
    "life_cycle": "1 Jan 2028",
    "faults_left": "0",
    "faults_left_of": "Blocker,Critical",
    "faults_left_probability": "80%",
    "faults_left_within": "12",
    "open_faults": "3",
}


def asked(file, fields, table=None):
    form = Form(file, None, table, fields)
    return form, Desk(ROOT).asked(form)


def odd_export(name="jira.csv"):
    return Upload(name, JIRA.read_bytes().replace(b"Trivial", ODD.encode()))


@pytest.mark.parametrize("name", ["-o $(x) 'y'.csv", "musa-t1"])
def test_the_flags_read_what_the_page_reads(run, tmp_path, name):
    (tmp_path / name).write_bytes((file := odd_export(name)).content)
    shutil.copy(VERSIONS, tmp_path)
    form, found = asked(file, READING, example("versions.csv"))
    words = shlex.split(form.command(found.reading.options, {}))
    line = shlex.join(["bayes-srgm", "inspect", "--json", *words[2 : words.index("--seed")]])
    printed, data = json.loads(run(line).out), found.reading.data
    assert data.shipped and data.severity.detected[-1, -1] == 0
    assert len(data.calendar.holidays) == 6
    for key in ("name", "detected", "corrected", "severity", "shipped", "bugs"):
        assert printed[key] == data.to_dict()[key]
    assert printed["notes"] == list(map(as_flags, data.notes))


def test_the_model_file_holds_every_choice_and_gives_it_back(tmp_path):
    form, found = asked(odd_export(), READING | QUESTION, example("versions.csv"))
    assert not found.errors
    stated = study(found.question)
    text = as_toml(stated, readings.to_keep(found.reading, form), form.file.digest)
    (path := tmp_path / "release.toml").write_text(text)
    loaded = srgm.Study.load(path)
    assert loaded.cost.prices() == stated.cost.prices() and loaded.cost.states("per_time")
    assert (str(loaded.ship_on), str(loaded.cost.life_cycle)) == ("2026-07-31", "2028-01-01")
    assert set(loaded.requirements) == set(stated.requirements)
    assert len(loaded.requirements) == 2
    assert srgm.read(form.file.stream(), **loaded.reading) == found.reading.data

    back = as_fields(path.name, text.encode())
    assert (back["unused"], back["digest"]) == ([], odd_export("other.csv").digest)
    again = asked(form.file, back["fields"])[1]
    assert (again.question, again.reading.data) == (found.question, found.reading.data)


def test_a_model_file_says_what_the_page_cannot_use():
    text = '[model]\nname = "delayed-s"\nshipped = "days.csv"\n[[open_faults]]\n[[open_faults]]'
    found = as_fields("mine.toml", text.encode())
    assert found["fields"] == {"open_faults": "0"}
    assert found["unused"] == [
        "'name' in [model]",
        "'shipped' in [model]",
        "a second [open_faults]",
    ]


def test_every_option_with_a_label_has_one_field(app):
    page = app.send("GET", "/")[1].decode()
    assert {page.count(f'data-field="{name}"') for name in OPTIONS} == {1}


@pytest.mark.parametrize(
    ("fields", "wrong"),
    [
        ({"fix_in_test": "100"}, ["fix_in_field", "per_time"]),
        ({"fix_in_test": "0", "fix_in_field:Blocker": "9", "per_time": "1"}, ["fix_in_field"]),
        ({"fix_in_test_high": "9", "fix_in_field": "9..1", "per_time": "-1"}, None),
        (
            {"faults_left": "1.5", "open_faults_probability": "90%", "ship_on": "1 Jan 2026"},
            ["faults_left", "open_faults", "ship_on"],
        ),
    ],
)
def test_each_mistake_stands_beside_its_own_field(fields, wrong):
    found = asked(example("jira.csv"), {"release": "5.4", "severity": "Priority"} | fields)[1]
    expected = wrong or [name.removesuffix("_high") for name in fields]
    assert sorted(said["fields"][0] for said in found.errors) == sorted(expected)
    assert not any("--" in said["text"] for said in found.messages)


def test_the_planned_day_is_offered_only_while_it_is_ahead():
    for day, offers in (("2026-08-14", [{"ship_on": "14 Aug 2026"}]), ("2026-05-01", [])):
        table = Upload("v.csv", f"version,release date,released\n5.4,{day},false".encode())
        found = asked(example("jira.csv"), {"release": "5.4"}, table)[1]
        own = [said for said in found.messages if said["fields"] == ["ship_on"]]
        assert [said["remedies"][0]["set"] for said in own] == offers


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (VERSIONS.read_text(), "shipped"),
        ("v5.2.0 2025-06-09\nv5.3.0 2025-11-10\n", "shipped"),
        ("Version,Release date\nNeon,2025-06-09\nArgon,2025-11-10\n", "shipped"),
        (BUGS.read_text(), "export"),
        (bug_list(9, Version=["1.0", "1.1"]), "export"),
        (bug_list(9), "export"),
        ("date,faults\n2026-01-05,9\n2026-01-12,7\n2026-01-19,4\n", "export"),
        (
            "title,created\nIt crashes,2026-01-05\nIt hangs in 2.1,2026-01-07\nSlow,2026-01-09",
            "export",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_a_table_of_ship_days_is_told_from_an_export(content, kind):
    assert Upload("any.csv", content.encode()).kind == kind


def test_a_workbook_offers_its_sheets_and_then_its_columns(app):
    counts = history().to_frame()
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        counts.assign(team="Ada").to_excel(book, sheet_name="Web", index=False)
        counts.head(9).assign(team="Bo").to_excel(book, sheet_name="Mobile", index=False)
    file = app.upload("book.xlsx", content.getvalue())["token"]
    unsure = app.post("/read", file=file)
    assert unsure["messages"][0]["fields"] == ["sheet"]
    assert unsure["choices"]["sheets"] == ["Web", "Mobile"]
    settled = app.post("/read", file=file, fields={"sheet": "Mobile"})
    assert settled["choices"]["columns"] == [*counts, "team"]
    assert settled["choices"]["values"]["team"] == [["Bo", 9]]
    assert sum(count for _, count, _ in settled["history"]["bars"]) == counts["detected"][8]


def test_last_weeks_fit_shows_what_changed(app, run, tmp_path):
    files = {}
    for name, data in (("before.nc", history().until(10)), ("now.nc", history())):
        path = made_up(data, a=120, r=0.15).save(tmp_path / name)
        files[name] = app.upload(name, path.read_bytes())["token"]
    answer = app.post("/answer", file=files["now.nc"], previous=files["before.nc"], tab="own")
    page = app.send("GET", "/answer/own/release.html")[1]
    run(answer["command"])
    assert b'id="changes"' in page
    assert page == (tmp_path / "release.html").read_bytes()
    swapped = app.post("/answer", file=files["before.nc"], previous=files["now.nc"])
    assert swapped["messages"][0]["fields"] == ["previous"]
    cut = app.upload("cut.nc", b"\x89HDF")["messages"]
    assert cut[0]["text"].startswith("'cut.nc' is not a whole")


def test_a_class_named_as_a_keyword_keeps_its_name():
    file = Upload("counts.csv", b"week,time_zone,all_rows\n1,5,2\n2,3,4\n3,1,1\n")
    reading = readings.read(file, None, {"detected": "time_zone,all_rows"}, {})
    texts = [said["text"] for said in reading.shown()["history"]["sentences"]]
    assert "By severity: time_zone 9, all_rows 7." in texts
