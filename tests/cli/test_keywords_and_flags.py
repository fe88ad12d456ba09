"""A message names an option as its reader knows it: a keyword in Python, and a flag in a shell."""

import html
import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, made_up

import bayes_srgm as srgm
from bayes_srgm.readers.quoting import quote, setting
from bayes_srgm.text.flags import as_flags

ODD = ["Won't fix", 'say "no"', "a\\b", "per_time", "`until`", "Owners' (all)", "Users'", "缺陷"]


@pytest.mark.parametrize("text", ODD)
def test_a_value_reaches_python_and_the_shell_as_it_is(text):
    advice = setting("where", text, "b")
    assert eval(f"dict({advice.strip('`')})") == {"where": [text, "b"]}
    assert shlex.split(as_flags(advice)) == ["--where", text, "--where", "b"]


@pytest.mark.parametrize("text", ODD)
def test_quoted_text_is_not_respelt_and_hides_no_option(text):
    said = f"{quote(text)} is odd. Use {{}}, or see {quote(text)}."
    assert as_flags(said.format("`day_first=False`")) == said.format("--month-first")


def test_the_reader_names_no_flag_in_its_source():
    text = "".join(p.read_text("utf-8") for p in (ROOT / "bayes_srgm" / "readers").rglob("*.py"))
    # These are the flags of GitHub's own command.
    assert re.findall(r"--[a-z][\w-]*", text) == ["--state", "--limit", "--json"]


def test_advice_in_python_can_be_pasted_into_read(tmp_path):
    (path := tmp_path / "counts.csv").write_text("Week,Critical,Minor\n1,5,9\n2,3,4\n3,4,6\n")
    with pytest.raises(srgm.DataError) as refusal:
        srgm.read(path)
    advice = re.findall(r"`(\w+=.*?)`", str(refusal.value))
    assert srgm.read(path, **eval(f"dict({', '.join(advice)})")).total == 31


def test_a_history_read_in_python_is_shown_with_flags_by_the_commands(run):
    data = srgm.read(ROOT / "examples" / "bugs.csv", until="2027-06-30")
    assert "`all_rows=True` keeps them." in " ".join(data.notes)
    assert "add `trust_quiet=True`." in data.false_quiet[0]
    made_up(data, a=400, r=0.15).save("fit.nc")
    shown = run("inspect fit.nc")
    as_json = json.loads(run("inspect fit.nc --json").out)
    report = run("report fit.nc --json --forecast-csv forecast.csv")
    page = html.unescape(Path("release.html").read_text("utf-8"))
    for text in (shown.out, " ".join(as_json["notes"]), page):
        assert "--all-rows keeps them." in text
    table = Path("forecast.csv").read_text("utf-8")
    for text in (shown.err, as_json["false_quiet"][0], report.out, report.err, page, table):
        assert "add --trust-quiet." in text and "trust_quiet" not in text


@pytest.mark.parametrize(
    ("line", "keywords"),
    [
        ("book.xlsx --sheet Second", {"sheet": "Second"}),
        ("czech.csv --encoding cp1250 --cumulative", {"encoding": "cp1250", "cumulative": True}),
        ("list.csv --day-first --identifier Car", {"day_first": True, "identifier": "Car"}),
        ("counts.csv --effort-file hours.csv", {"effort_file": "hours.csv"}),
        ("list.csv --day-first --release-column Car", {"day_first": True, "release_column": "Car"}),
    ],
)
def test_a_flag_reads_what_its_keyword_reads(run, line, keywords):
    with pd.ExcelWriter("book.xlsx") as book:
        for sheet, counts in (("First", [5, 3, 4]), ("Second", [9, 2, 6])):
            table = pd.DataFrame({"week": [1, 2, 3], "new bugs": counts})
            table.to_excel(book, sheet_name=sheet, index=False)
    Path("czech.csv").write_text("week,bugs,čas\n1,3,2\n2,5,1\n3,6,2\n", "cp1250")
    Path("hours.csv").write_text("week,hours\n" + "".join(f"{n},40\n" for n in range(1, 60)))
    Path("list.csv").write_text("Key,Created,Car\nA-1,01/02/2026,1.0\nA-2,03/04/2026,2.0\n")
    printed = json.loads(run(f"inspect {line} --json").out)
    data = srgm.read(line.split()[0], **keywords)
    assert srgm.FaultData.from_dict(printed).to_frame().equals(data.to_frame())
    assert printed["notes"] == list(map(as_flags, data.notes))


def test_a_covariate_keeps_its_name_whatever_that_is(run):
    Path("odd.csv").write_text("week,new bugs,warnings,per_time\n1,5,2,1\n2,3,4,1\n3,4,1,2\n")
    line = "inspect odd.csv --covariate warnings,per_time"
    assert "Covariates: warnings, per_time." in run(line).out
    assert json.loads(run(f"{line} --json").out)["covariates"]["warnings"] == [2, 4, 1]
