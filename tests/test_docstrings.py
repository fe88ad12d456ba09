"""Each name on the API pages gives its arguments and an example, and the example runs."""

import inspect
import re
import shutil
from functools import cached_property
from operator import attrgetter
from textwrap import dedent

import matplotlib
import pytest
from support import ROOT

import bayes_srgm as srgm
from bayes_srgm.data.severities import Severities
from bayes_srgm.data.timeline import Timeline

PAGES = "".join(path.read_text() for path in sorted((ROOT / "docs" / "api").glob("*.md")))
NAMES = [
    name
    for owner, members in re.findall(r"::: bayes_srgm\.(\S+)\n(?:.*\n +members: \[(.*)\])?", PAGES)
    for name in (owner, *(f"{owner}.{member}" for member in members.split(", ") if member))
]

# The classes of a history's `timeline` and `severity` have examples too, but no page.
PARTS = {Timeline: "time date length span label", Severities: "to_dict columns describe"}
DOCUMENTED = {name: attrgetter(name)(srgm) for name in NAMES}
for part, methods in PARTS.items():
    DOCUMENTED[part.__name__] = part
    DOCUMENTED |= {f"{part.__name__}.{name}": getattr(part, name) for name in methods.split()}


@pytest.fixture(scope="module")
def given():
    """The names that examples take as known."""
    data = srgm.read(ROOT / "examples" / "bugs.csv")
    fit = srgm.fit(data, draws=200, seed=1, progress=False)
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=1500, life_cycle=104)
    decision = fit.decide(cost)
    results = {"decision": decision, "outcome": decision.at(40)}
    return {"srgm": srgm, "data": data, "fit": fit, "cost": cost, **results}


def test_every_public_name_has_a_page():
    assert {name.partition(".")[0] for name in NAMES} == set(srgm.__all__)
    reference = (ROOT / "docs" / "reference.md").read_text()
    assert [name for name in srgm.__all__ if f"`{name}" not in reference] == []


@pytest.mark.parametrize("name", DOCUMENTED)
def test_arguments_and_example(name, given, tmp_path, monkeypatch):
    documented = DOCUMENTED[name]
    text = inspect.getdoc(documented)
    assert text
    if isinstance(documented, property | cached_property):
        return
    if inspect.isroutine(documented):
        for argument in inspect.signature(documented).parameters.keys() - {"self"}:
            assert f"{argument}: " in text
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert examples
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    for example in examples:
        exec(dedent(example), dict(given))
