"""Simulated futures, with what a release would bring at each look at the tracker."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast import paths
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.pricing import risk
from bayes_srgm.release.pricing.account import Account
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.price_table import PRICES
from bayes_srgm.release.question.requirement import Quality
from bayes_srgm.release.rule.trigger import TrackerCounts
from bayes_srgm.streams import Stream

SIZE = 4000
_MOST_LOOKS = 100
# A week of fixing holds the release up, and occupies the team, as a week of testing does.
_FOR_WAITING = [PRICES[name].item for name in ("per_time", "late_penalty")]


@dataclass(frozen=True, eq=False)
class Futures:
    """Tables of the shape (future, look). The first look is now, and the last ends the testing.

    Attributes:
        period: The time between looks, or 0 where they are few and far apart.
        stop: A look after which the team only fixes what is open.
        busy: By how much each future's faults are multiplied, in the step up to each look.
    """

    pricing: Pricing
    period: float
    looks: Array
    size: int = SIZE
    stop: float = math.inf
    busy: Array = 1.0

    @classmethod
    def of(cls, evaluator: Evaluator, date: float, end: float | None = None) -> Self:
        """From now to `end`, or else to well past the best `date`."""
        pricing, step = evaluator.pricing, evaluator.question.step
        process, now = pricing.process, pricing.process.now
        period, last = step or process.look_period, min(end or math.inf, pricing.last)
        reach = max(4 * (date - now), min(4 * now, _MOST_LOOKS * period), 20 * period)
        reach = last - now if end else min(reach, last - now)
        period *= max(math.ceil(reach / period / _MOST_LOOKS - 1e-9), 1)
        origin = math.floor(now / step + 1e-9) * step if step else now
        looks = origin + period * np.arange(1, math.ceil((now + reach - origin) / period) + 1)
        looks = np.unique(np.r_[now, np.where(looks > last - period / 100, last, looks)])
        return cls(replace(pricing, process=process.resized(SIZE)), period, looks)

    @cached_property
    def record(self) -> TrackerCounts:
        drawn, data = self.paths, self.pricing.process.data
        assert data is not None
        return TrackerCounts(data, self.looks, drawn["detected"], self.open)

    @property
    def open(self) -> Array | None:
        """With a last axis for the classes, if the model has the fixes."""
        backlog = self.paths["backlog"][..., None] if "backlog" in self.paths else None
        return self.paths.get("backlog_by_severity", backlog)

    @cached_property
    def expected_cost(self) -> Array:
        """Given the draw and the faults open.

        The faults found in test are priced at their mean, which gives any rule the same expected
        cost as their count would, with less noise.
        """
        return self.table(sum(self.parts.values()))

    @cached_property
    def parts(self) -> dict[str, Array]:
        """`expected_cost`, item by item."""
        return {item: self.table(part) for item, part in self._account.parts.items()}

    @cached_property
    def actual_cost(self) -> Array:
        found = self.paths.get("detected_by_severity", self.paths["detected"][..., None])
        new = found - found[:, :1]
        groups = [new[..., places].sum(axis=-1) for places in self.pricing.price_groups.values()]
        rng = Stream.RULE_COSTS.rng(self.pricing.seed)
        return risk.costs_after(self._account, groups, rng)

    def shortfall(self, wanted: Quality) -> Array:
        if wanted.open_limit:
            classes, most = wanted.open_limit
            return 1.0 * (self.record.open_in(classes) > most)
        table = self.table(wanted.shortfall(self.pricing, self.looks[None]))
        # As for a date, a requirement counts as met only where it stays so.
        means = table.mean(axis=0)
        return table + np.maximum.accumulate(means[::-1])[::-1] - means

    def chance(self, wanted: Quality) -> Array:
        """That each future keeps to the limit at each look."""
        if wanted.open_limit and self.pricing.process.data:
            return 1 - self.shortfall(wanted)
        return self.table(wanted.chance(self.pricing, self._tested))

    def table(self, values: Array) -> Array:
        return np.broadcast_to(values, (self.size, len(self.looks)))

    @cached_property
    def paths(self) -> dict[str, Array]:
        process, rng = self.pricing.process, Stream.RULE_FUTURES.rng(self.pricing.seed)
        busy = self.busy * (self.looks <= self.stop)
        return paths.future(process, self.looks, self.size, rng, bool(self.period), busy)

    @property
    def _tested(self) -> Array:
        return np.minimum(self.looks, self.stop)[None]

    @cached_property
    def _account(self) -> Account:
        carried = None if self.open is None else list(np.moveaxis(self.open, -1, 0))
        account = self.pricing.account(self._tested, carried)
        if math.isinf(self.stop):
            return account
        charges = self.pricing.account(self.looks[None]).charges
        waiting = {item: charges[item] for item in _FOR_WAITING if item in charges}
        return replace(account, charges=account.charges | waiting)
