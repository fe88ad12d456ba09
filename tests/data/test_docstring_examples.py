"""The examples in the docstrings of the readers and the container run as written."""

import inspect
import re
from pathlib import Path
from textwrap import dedent

import pytest

import bayes_srgm as srgm
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import Severities
from bayes_srgm.data.timeline import Timeline

METHODS = {
    FaultData: "from_counts from_failure_times from_dict until grouped to_frame to_dict describe",
    Timeline: "time date length span label",
    Severities: "to_dict columns describe",
}
NAMES = [srgm.read, srgm.read_by, srgm.datasets.names, srgm.datasets.load, *METHODS]
NAMES += [getattr(owner, name) for owner, names in METHODS.items() for name in names.split()]


@pytest.mark.parametrize("name", NAMES, ids=lambda name: name.__qualname__)
def test_example_runs(name, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2] / "examples")
    examples = re.findall(r"```python\n(.*?)```", inspect.getdoc(name), re.DOTALL)
    assert examples
    if inspect.isroutine(name):
        for argument in inspect.signature(name).parameters.keys() - {"self"}:
            assert f"{argument}: " in name.__doc__
    for example in examples:
        exec(dedent(example), {"srgm": srgm})
