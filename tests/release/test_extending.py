"""The manual's recipes for a new price and a new requirement work as it says."""

import re
from dataclasses import dataclass
from textwrap import dedent

import numpy as np
import pytest
from support import COST, ROOT, history, made_up

import bayes_srgm as srgm
from bayes_srgm.release.question import price_table, requirements
from bayes_srgm.release.question.requirement import Quality

MANUAL = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def fit():
    return made_up(history(), a=120, r=0.17)


def test_a_price_is_a_field_and_a_row(fit, monkeypatch):
    @dataclass(frozen=True, kw_only=True, repr=False)
    class Reviewed(srgm.Cost):
        per_review: float = 0.0

    row = re.search(r'"per_review": (.*),', MANUAL)[1]
    monkeypatch.setitem(price_table.PRICES, "per_review", eval(row, vars(price_table)))
    decision = fit.decide(Reviewed(**COST.given(), per_review=50))
    assert decision.at(20.5).parts["reviews"] == 50 * 20
    assert "per_review" in decision.price_ranges().index


def test_a_requirement_is_one_class(fit, monkeypatch, tmp_path):
    names = {"dataclass": dataclass, "Quality": Quality}
    exec(dedent(re.search(r"    @dataclass.*?\n(?=\n\w)", MANUAL, re.DOTALL)[0]), names)
    monkeypatch.setitem(requirements.KINDS_BY_NAME, "mean_faults", names["MeanFaults"])
    (file := tmp_path / "model.toml").write_text("[mean_faults]\nmost = 2")
    decision = srgm.Study.load(file).decide(fit)
    a, r = fit.posterior["a"], fit.posterior["r"]
    assert float((a * np.exp(-r * decision.release_time)).mean()) == pytest.approx(2, rel=1e-3)
    assert "at most 2 faults to come on average" in repr(decision)
