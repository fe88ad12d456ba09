"""Real files from other tools and trackers, where they lie beside the repository."""

import csv
import json
from pathlib import Path

import pytest

from bayes_srgm.errors import DataError
from bayes_srgm.readers.read import read

SHARED = Path(__file__).parents[3] / "shared"
EXPECTED = SHARED / "inputs" / "expected.json"
CASES = json.loads(EXPECTED.read_text("utf-8")) if EXPECTED.exists() else []

pytestmark = pytest.mark.skipif(not CASES, reason="the sample files in ../shared are absent")


def keywords(arguments):
    """The keywords for flags such as ["--sheet", "J1", "--all-rows"]."""
    following = [*arguments[1:], "--"]
    return {
        flag[2:].replace("-", "_"): value.startswith("--") or value
        for flag, value in zip(arguments, following, strict=False)
        if flag.startswith("--")
    }


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join([case["file"], *case["args"]]))
def test_sample_reads_as_expected(case):
    path = EXPECTED.with_name(case["file"])
    if "refused" in case:
        with pytest.raises(DataError) as refusal:
            read(path, **keywords(case["args"]))
        assert case["refused"] in str(refusal.value)
        return
    data = read(path, **keywords(case["args"])).to_dict()
    found = {key: data[key][-1] for key in ("detected", "corrected", "effort") if data[key]}
    found |= {"end": data["end"], "rows": len(data["time"])}
    expected = {key: case[key] for key in case.keys() - {"file", "args"}}
    assert {key: found.get(key) for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize("path", sorted(SHARED.glob("data/*.csv")), ids=lambda path: path.name)
def test_clean_file_reads_value_for_value(path):
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    data = read(path)
    assert not data.warnings
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        assert getattr(data, name.removeprefix("failure_")).tolist() == list(map(float, cells))
