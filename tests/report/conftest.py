"""The cases that a report must get right, from posteriors that are made up."""

import datetime as dt
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.forecast.checks import Check
from bayes_srgm.sampling.diagnostics import Diagnostics


@pytest.fixture(scope="session")
def fit():
    return made_up(history(start=dt.date(2026, 1, 5), name="shop"), a=120, r=0.17)


@pytest.fixture(scope="session")
def rich_fit():
    """With effort, fixes and bursts."""
    plain = history()
    data = history(corrected=np.r_[0, plain.detected[:-1]], effort=np.arange(1, 13) * 10.0)
    model = srgm.Model.named("peng-1", noise="negative-binomial")
    effort = {"effort_so_far": 120, "effort_peak": 7, "effort_width": 4}
    return made_up(
        data, model, size=100, a=120, r=0.016, introduction=1e-4, correction_rate=0.1, **effort
    )


@pytest.fixture(scope="session")
def case(fit, rich_fit):
    """A fit and its decision, by the name of the case."""
    stuck = replace(fit, diagnostics=Diagnostics(1.3, 20, 20, 50, 400, 3))
    flat = replace(fit, checks=(Check("growth", 0.1, False, "No reliability growth yet."),))
    poor = replace(fit, checks=(Check("runs", 0.0, False, "Poor fit: counts stay above."),))
    known = srgm.fixed("goel-okumoto", a=33.99, r=0.00579)
    tools = srgm.Tooling(0.1, start=14, setup=500, rate=10)
    unsure = replace(COST, fix_in_field=srgm.between(1000, 5000))
    questions = {
        "keep": (fit, COST),
        "bound": (fit, COST, srgm.Reliability(0.95)),
        "budget": (fit, COST, srgm.Budget(25_000, risk=0.1)),
        "overrun": (fit, COST, srgm.Overrun(0.1, risk=0.02)),
        "now": (fit, replace(COST, per_time=20_000)),
        "infeasible": (fit, COST, srgm.Budget(15_000, risk=0.1)),
        "unconverged": (stuck, COST),
        "no growth": (flat, COST),
        "poor": (poor, COST),
        "endless": (fit, srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=0)),
        "tools": (fit, replace(COST, tooling=tools)),
        "unsure": (fit, unsure),
        "rich": (rich_fit, COST),
        "known": (known, srgm.Cost(fix_in_test=200, fix_in_field=1500, per_time=10)),
    }

    @cache
    def build(name):
        if name.startswith("forecast"):
            return {"forecast": fit, "forecast known": known}[name], None
        chosen, *question = questions[name]
        return chosen, chosen.decide(*question)

    return build


@pytest.fixture
def odd_name():
    """Code to a spreadsheet, a browser, Rich and Matplotlib in turn."""
    return "=1+1 <script>alert(1)</script> [bold] $x^$"


@pytest.fixture
def oddly_named(odd_name):
    """A fit with `odd_name` wherever a user's text can appear."""
    data = replace(history(name=odd_name), notes=(f"Read {odd_name}.",), warnings=(odd_name,))
    return made_up(data, size=40, a=120, r=0.17)


@pytest.fixture
def new_axes():
    return lambda: Figure().add_subplot()
