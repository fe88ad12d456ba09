"""Ship days on the command line, from the export to the page and the JSON."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import bayes_srgm as srgm
from bayes_srgm.cli import app

ROOT = Path(__file__).parents[2]
EXPORTS = ROOT.parent / "shared" / "backtest" / "exports"


def report(tmp_path, *arguments):
    page = tmp_path / "page.html"
    flags = ["--seed", "1", "--draws", "400", "--quiet", "-o", page]
    result = CliRunner().invoke(app, ["report", *map(str, (*arguments, *flags))])
    assert result.exit_code == 0, result.output
    return result.stdout, page.read_text("utf-8")


def test_the_record_reaches_the_page_and_the_json(tmp_path):
    export, days = ROOT / "examples" / "jira.csv", ROOT / "examples" / "versions.csv"
    text, page = report(tmp_path, export, "--release", "5.4", "--shipped", days, "--json")
    found, first = json.loads(text), srgm.read(export, release="5.0", shipped=days)
    *earlier, own = found["field_record"]["releases"]
    bugs = first.bugs
    before = bugs.count[bugs.found <= first.shipped].sum()
    assert len(earlier) == 4 and earlier[0]["found"] == pytest.approx(before, abs=2)
    assert own["escaped_range"][0] <= own["escaped"] <= own["escaped_range"][1]
    assert sum(found["direction"].values()) == pytest.approx(1)
    assert "Your record" in page and "would narrow" not in page


def test_with_no_ship_days_it_says_once_that_they_would_help(tmp_path):
    text, page = report(tmp_path, ROOT / "examples" / "bugs.csv")
    assert page.count("would narrow") == 1 and "--shipped" in page and "would narrow" not in text


@pytest.mark.skipif(not EXPORTS.exists(), reason="needs the real exports")
def test_eucalyptus_is_told_that_its_field_finds_fewer(tmp_path):
    flags = ["--release", "4.3", "--until", "2016-08-08", "--json"]
    days = EXPORTS / "eucalyptus.shipped.csv"
    text, page = report(tmp_path, EXPORTS / "eucalyptus.csv", "--shipped", days, *flags)
    low, high = json.loads(text)["field_record"]["releases"][-1]["escaped_range"]
    assert low < 57 < high and "field finds fewer faults than its testing" in page
