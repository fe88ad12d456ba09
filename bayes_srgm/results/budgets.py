"""The budgets that a report is asked to split, from flags or from a model file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from bayes_srgm.errors import InputError, number, unknown
from bayes_srgm.release.allocation.activities import among_activities
from bayes_srgm.release.allocation.components import MEASURES
from bayes_srgm.release.question.question import Question

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit


@dataclass(frozen=True)
class Budgets:
    """The table [allocation]: the arguments of `Portfolio.allocate` and of `Fit.allocate`."""

    budget: float | None = None
    measure: str | None = None
    activity_budget: float | None = None
    activity_prices: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        for name in ("budget", "activity_budget"):
            if (amount := getattr(self, name)) is not None:
                number(f"The {name.replace('_', ' ')} to allocate", amount, zero=False)
        if self.measure not in (None, *MEASURES):
            raise unknown("measure", self.measure, MEASURES)
        if self.activity_prices and self.activity_budget is None:
            raise InputError("The activities' prices need a budget for the activities. Give one.")

    def mix(
        self, fit: "Fit", question: Question | None, release_time: float | None
    ) -> pd.DataFrame | None:
        """The best mix of activities, if one is asked for: up to the release, if that is ahead."""
        if self.activity_budget is None:
            return None
        cost = question.cost if question and question.cost.is_priced else None
        until = release_time if release_time and release_time > fit.process.now else None
        plan = question.plan if question else None
        return among_activities(fit, self.activity_budget, cost, self.activity_prices, until, plan)

    def mixes(
        self, fits: Mapping[str, "Fit"], question: Question | None, split: pd.DataFrame | None
    ) -> dict[str, pd.DataFrame]:
        """The `mix` of each component that gets any testing in the `split` among them."""
        tested = {} if split is None else split.loc[split["allocated"] > 0, "until"]
        found = {name: self.mix(fits[name], question, time) for name, time in tested.items()}
        return {name: mix for name, mix in found.items() if mix is not None}
