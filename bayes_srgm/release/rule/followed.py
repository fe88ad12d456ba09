"""What following a rule would bring: a release at another time in each simulated future."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.pricing import risk
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.requirement import Quality


@dataclass(frozen=True, eq=False, repr=False)
class Followed(Outcome):
    """An `Outcome` over futures, each with its own release. Its `time` is their median.

    Attributes:
        times: When each future releases. One in which the rule is never met has its last look.
        met: Whether the rule is met in each.
        draw_costs: Gives the actual cost of each, which a portfolio never asks for.
        mean_parts: The expected cost, item by item.
        open: The faults open at each release, by class, where the model has them.
        shortfalls: Each requirement's figure at each release.
    """

    times: Array
    met: Array
    draw_costs: Callable[[], Array]
    mean_parts: Mapping[str, float]
    open: Array | None
    shortfalls: Mapping[Quality, Array]

    @cached_property
    def costs(self) -> Array:
        return self.draw_costs()

    @cached_property
    def expected_cost(self) -> float:
        return sum(self.mean_parts.values())

    @property
    def parts(self) -> dict[str, float]:
        return dict(self.mean_parts)

    @property
    def cost_variance(self) -> float:
        return float(self.costs.var())

    @property
    def reducible_share(self) -> float:
        # A rule learns as it goes, so its variance does not split into doubt and luck.
        return math.nan

    @property
    def backlog(self) -> float:
        return 0.0 if self.open is None else float(self.open.sum(axis=-1).mean())

    @property
    def by_severity(self) -> dict[str, dict[str, Any]]:
        classes = super().by_severity
        if self.open is not None and classes:
            for figures, count in zip(classes.values(), self.open.mean(axis=0), strict=True):
                figures["backlog"] = float(count)
        return classes

    def by_firing(self, wanted: Quality, last: float) -> list[tuple[float, float, float]]:
        """For the early, middle and late releases before `last`: their span and their figure."""
        fired = np.flatnonzero(self.times < last)
        if not len(fired):
            return []
        times, figures = self.times[fired], self.shortfalls[wanted][fired]
        third = np.searchsorted(np.quantile(times, [1 / 3, 2 / 3]), times)
        groups = (third == place for place in np.unique(third))
        return [
            (float(times[g].min()), float(times[g].max()), float(figures[g].mean())) for g in groups
        ]

    @property
    def _times(self) -> Array:
        return self.times[:, None]

    @cached_property
    def _costs(self) -> risk.Distribution:
        return risk.Simulated(np.sort(self.costs))
