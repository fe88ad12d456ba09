"""A model file says how to read the export, as the flags and the keywords of `read` do."""

import inspect
import shutil

import pytest
from support import ROOT

import bayes_srgm as srgm
from bayes_srgm.options import declared
from bayes_srgm.options.reading import ReadOptions

JIRA = ROOT / "examples" / "jira.csv"
READ = """[read]
release = "5.4"
severity = "Priority"
where = ["Priority!=Trivial"]
until = 2026-05-31
all_rows = true
time_zone = "UTC"
shipped = ["versions.csv", { "5.3" = 2025-11-11 }]
"""


def test_every_keyword_of_read_is_an_option():
    assert {*declared(ReadOptions), "source"} == {*inspect.signature(srgm.read).parameters}


def test_the_commands_read_as_the_file_says_unless_a_flag_does(run, tmp_path, monkeypatch):
    (folder := tmp_path / "kept").mkdir()
    (folder / "release.toml").write_text(READ)
    versions = shutil.copy(ROOT / "examples" / "versions.csv", folder)
    fitted = []

    def fit(data, *_, **__):
        fitted.append(data)
        raise srgm.InputError("Far enough.")

    monkeypatch.setattr(srgm, "fit", fit)
    line = f"report {JIRA.as_posix()} --model kept/release.toml"
    assert "The model file gives --until." in run(line, 2).err
    assert "--until" not in run(f"{line} --until 2026-05-10 --time-zone UTC", 2).err
    same = {"release": "5.4", "severity": "Priority", "where": "Priority!=Trivial"}
    same |= {"all_rows": True, "time_zone": "UTC", "shipped": [versions, "5.3=2025-11-11"]}
    assert fitted == [srgm.read(JIRA, until=day, **same) for day in ("2026-05-31", "2026-05-10")]
    assert fitted[0] == srgm.read(JIRA, **srgm.Study.load(folder / "release.toml").reading)
    assert "versions.csv" in run(f"{line} --csv kept/versions.csv", 2).err


def test_compare_reads_one_history_as_its_model_files_say(run, tmp_path, monkeypatch):
    (tmp_path / "a.toml").write_text('[read]\nrelease = "5.4"\nall_rows = true')
    (tmp_path / "b.toml").write_text('[read]\nrelease = "5.3"')
    compared = []

    def compare(data, *_, **__):
        compared.append(data)
        raise srgm.InputError("Far enough.")

    monkeypatch.setattr(srgm, "compare", compare)
    line = f"compare {JIRA.as_posix()} --model a.toml"
    run(f"{line} --model delayed-s", 2)
    assert "differ in 'release'" in run(f"{line} --model b.toml", 2).err
    run(f"{line} --model b.toml --release 5.2", 2)
    run("compare musa-t1 --model a.toml", 2)
    releases = [srgm.read(JIRA, release=name, all_rows=True) for name in ("5.4", "5.2")]
    assert compared == [*releases, srgm.datasets.load("musa-t1")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[read]\nall_rows = "no"', "all_rows in .read. must be true or false"),
        ("[read]\nseverity = true", "must be a COLUMN"),
        ("[read]\nrelease = 5.10", "Give it as text"),
        ('[read]\nrelase = "5"', "Did you mean 'release'"),
        ('[read]\nholidays = "2026-01-01"\n[model]\nholidays = "2026-01-02"', "in both"),
    ],
)
def test_a_mistake_names_the_file_and_the_remedy(tmp_path, text, message):
    (path := tmp_path / "release.toml").write_text(text)
    with pytest.raises(srgm.InputError, match=f"release.toml.*{message}"):
        srgm.Study.load(path)
