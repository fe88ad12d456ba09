"""The random streams that one seed gives. A stream's number is part of every saved fit's answer."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    """What the random numbers are for. Two that share a number never meet in one result."""

    FORECAST = 1
    PREDICTIVE = 2
    CHECKS = 3
    EARLIER_RELEASES = 4
    BELIEF = 5
    COST_LATTICE = 5
    FIX_TIMES = 6
    FAULTS_TO_COME = 7
    RESIDUALS = 8
    BACKTEST_TIES = 8
    PRIOR_PLOT = 9
    PORTFOLIO = 9
    RULE_FUTURES = 11
    RULE_COSTS = 12
    SEVERITY_SPLIT = 13
    FIELD = 14
    AGEING = 21
    BACKLOG = 22
    CONFLICT = 31
    PRIORS_ALONE = 32
    COST_PATHS = 33
    AVERAGE = 34
    RUN_UP = 35

    def rng(self, *seed: int) -> np.random.Generator:
        return np.random.default_rng([*seed, self.value])
