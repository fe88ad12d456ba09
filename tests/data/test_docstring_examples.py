"""The examples in the docstrings of the readers and the container run as written."""

import inspect
import re
from pathlib import Path
from textwrap import dedent

import pytest

import bayes_srgm as srgm

METHODS = "from_counts from_failure_times from_dict until grouped to_frame to_dict describe"
NAMES = [srgm.read, srgm.read_by, srgm.FaultData, srgm.datasets.names, srgm.datasets.load]


@pytest.mark.parametrize(
    "name",
    [*NAMES, *(getattr(srgm.FaultData, method) for method in METHODS.split())],
    ids=lambda name: name.__name__,
)
def test_example_runs(name, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2] / "examples")
    examples = re.findall(r"```python\n(.*?)```", inspect.getdoc(name), re.DOTALL)
    assert examples
    for example in examples:
        exec(dedent(example), {"srgm": srgm})
