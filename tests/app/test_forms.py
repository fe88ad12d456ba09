"""The app and the command line make the same of the same choices."""

import json
import shlex
import shutil

import pandas as pd
import pytest
from support import ROOT, history, made_up

import bayes_srgm as srgm
from bayes_srgm.app.form import Form
from bayes_srgm.app.study_text import as_toml
from bayes_srgm.app.uploads import Upload, example

PRICES = {"fix_in_test": "100", "fix_in_field": "1000..3000", "per_time": "300", "life_cycle": "60"}


def form(file, *, ship_table=None, ship_days=(), where=(), **fields):
    return Form(file, None, ship_table, dict(ship_days), list(where), fields)


@pytest.mark.parametrize("name", ["-o $(x) 'y'.csv", "musa-t1"])
def test_the_flags_read_what_the_page_reads(run, tmp_path, name):
    content = example("jira.csv").content.replace(b"Trivial", b"it's `odd`; $HOME")
    (tmp_path / name).write_bytes(content)
    shutil.copy(ROOT / "examples" / "versions.csv", tmp_path)
    chosen = form(
        Upload(name, content),
        ship_table=example("versions.csv"),
        ship_days={"5.4": "2026-06-01"},
        where=["Priority!=it's `odd`; $HOME"],
        release="5.4",
        severity="Priority",
        until="2026-06-20",
        day_first="month-first",
        all_rows="on",
    )
    words = shlex.split(chosen.command())
    line = shlex.join(["bayes-srgm", "inspect", "--json", *words[2 : words.index("--seed")]])
    printed, data = json.loads(run(line).out), srgm.read(chosen.file.stream(), **chosen.reading())
    assert data.shipped and data.severity.detected[-1, -1] == 0
    for key in ("name", "detected", "corrected", "severity", "shipped", "notes", "bugs"):
        assert printed[key] == data.to_dict()[key]


def test_the_model_file_holds_the_question(tmp_path):
    study = form(
        example("jira.csv"),
        fix_in_test="Gamma(alpha=2, beta=0.5)",
        fix_in_field='Blo"ck\\er=20000,other=0.1..3000',
        per_time="1e22",
        life_cycle="2028-01-01",
        faults_left="Blocker,Critical=0",
        faults_left_probability="0.8",
        faults_left_within="12",
        open_faults="3",
        ship_on="2026-07-31",
    ).study()
    (path := tmp_path / "release.toml").write_text(text := as_toml(study))
    assert "{ between = [0.1, 3000] }" in text
    loaded = srgm.Study.load(path)
    assert loaded.ship_on == "2026-07-31"
    assert loaded.cost == study.cost
    assert set(loaded.requirements) == set(study.requirements)
    assert len(loaded.requirements) == 2


@pytest.mark.parametrize(
    ("name", "text"),
    [("per_time", "15oo"), ("fix_in_field", "9..1"), ("fix_in_test", "-1"), ("faults_left", "1.5")],
)
def test_bad_input_gets_the_command_lines_message(app, run, name, text):
    file, fields = app.post("/example?name=musa-t1")["token"], PRICES | {name: text}
    error = app.post("/answer", file=file, fields=fields)["error"]
    assert error["fields"] == [name]
    assert run(form(example("musa-t1"), **fields).command(), 2).err == f"Error: {error['text']}\n"


def test_a_workbook_offers_its_sheets_and_then_its_columns(app, tmp_path):
    counts = history().to_frame()
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        counts.to_excel(book, sheet_name="Web", index=False)
        counts.head(9).to_excel(book, sheet_name="Mobile", index=False)
    file = app.upload(path.name, path.read_bytes())["token"]
    unsure = app.post("/read", file=file)
    assert (unsure["error"]["fields"], unsure["sheets"]) == (["sheet"], ["Web", "Mobile"])
    settled = app.post("/read", file=file, fields={"sheet": "Mobile"})
    assert settled["columns"] == list(counts)
    assert sum(count for _, count, _ in settled["bars"]) == counts["detected"][8]


def test_last_weeks_fit_shows_what_changed(app, run, tmp_path):
    files = {}
    for name, data in (("before.nc", history().until(10)), ("now.nc", history())):
        path = made_up(data, a=120, r=0.15).save(tmp_path / name)
        files[name] = app.upload(name, path.read_bytes())["token"]
    answer = app.post("/answer", file=files["now.nc"], previous=files["before.nc"])
    page = app.send("GET", f"/answer/{answer['token']}/release.html")[1]
    run(answer["command"])
    assert b'id="changes"' in page
    assert page == (tmp_path / "release.html").read_bytes()
    swapped = app.post("/answer", file=files["before.nc"], previous=files["now.nc"])
    assert swapped["error"]["fields"] == ["previous"]
    assert app.upload("cut.nc", b"\x89HDF")["error"]["text"].startswith("'cut.nc' is not a whole")
