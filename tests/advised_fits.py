"""Made-up fits of one history, which the tests of the advice share."""

from dataclasses import replace
from functools import cache

import numpy as np
from support import history, made_up

import bayes_srgm as srgm
from bayes_srgm.forecast.checks import Check

FIXING = srgm.Model.named("goel-okumoto", correction="exponential")
FIXED = np.cumsum([5, 9, 10, 12, 10, 9, 9, 7, 6, 5, 4, 3])


def failing(fit, check):
    return replace(fit, checks=(Check(check, 0.0, False, f"The {check} check failed."),))


@cache
def wide():
    return made_up(history(), spread=0.35, size=2000, a=170, r=0.08)


@cache
def vague():
    return made_up(history(), spread=0.7, size=2000, a=170, r=0.05)


@cache
def backlogged():
    data = history(corrected=FIXED)
    return made_up(data, FIXING, a=115, r=0.17, correction_rate=0.3)


def continued(counts, fixes=None):
    found = np.r_[history().detected, history().total + np.cumsum(counts, dtype=int)]
    fixed = None if fixes is None else np.r_[FIXED, FIXED[-1] + np.cumsum(fixes, dtype=int)]
    return srgm.FaultData.from_counts(np.arange(1, len(found) + 1), found, fixed, unit="week")
