"""Real files from other tools and trackers, where they lie beside the repository."""

import csv
import json
from pathlib import Path

import pytest

from bayes_srgm.errors import DataError
from bayes_srgm.readers.read import read

SHARED = Path(__file__).parents[3] / "shared"
INPUTS = SHARED / "inputs"
LISTS = [path for name in ("expected.json", "wanted.json") if (path := INPUTS / name).exists()]
CASES = [case for path in LISTS for case in json.loads(path.read_text("utf-8"))]

pytestmark = pytest.mark.skipif(not CASES, reason="the sample files in ../shared are absent")


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join([case["file"], *case["args"]]))
def test_sample_reads_as_expected(case, inspect):
    if "refused" in case:
        with pytest.raises(DataError) as refusal:
            inspect(INPUTS / case["file"], *case["args"])
        assert case["refused"] in str(refusal.value)
        return
    data = inspect(INPUTS / case["file"], *case["args"])
    found = {key: data[key][-1] for key in ("detected", "corrected", "effort") if data[key]}
    found |= {"end": data["end"], "rows": len(data["time"]), "warns": bool(data["warnings"])}
    expected = {key: case[key] for key in case.keys() - {"file", "args"}}
    assert {key: found.get(key) for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize("path", sorted(SHARED.glob("data/*.csv")), ids=lambda path: path.name)
def test_clean_file_reads_value_for_value(path):
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    data = read(path)
    assert not data.warnings
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        assert getattr(data, name.removeprefix("failure_")).tolist() == list(map(float, cells))
