"""Simulated futures, with what a release would bring at each look at the tracker."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast import paths
from bayes_srgm.forecast.standing import look_period
from bayes_srgm.release.date.search import Search
from bayes_srgm.release.pricing import quality, risk
from bayes_srgm.release.pricing.account import Account
from bayes_srgm.release.pricing.ledger import Ledger
from bayes_srgm.release.question.requirements import OpenFaults, Quality
from bayes_srgm.release.rule.trigger import Record

SIZE = 4000
_MOST_LOOKS = 100


@dataclass(frozen=True, eq=False)
class Futures:
    """Tables of the shape (future, look). The first look is now, and the last ends the testing."""

    ledger: Ledger
    period: float
    looks: Array

    @classmethod
    def of(cls, search: Search, date: float) -> Self:
        """From now to well past the best `date`."""
        process, terms = search.ledger.process, search.ledger.terms
        now, step = process.now, search.question.step
        period = step or look_period(process)
        reach = max(4 * (date - now), min(4 * now, _MOST_LOOKS * period), 20 * period)
        reach = min(reach, terms.last - now)
        period *= max(math.ceil(reach / period / _MOST_LOOKS - 1e-9), 1)
        origin = math.floor(now / step + 1e-9) * step if step else now
        looks = origin + period * np.arange(1, math.ceil((now + reach - origin) / period) + 1)
        looks = np.unique(
            np.r_[now, np.where(looks > terms.last - period / 100, terms.last, looks)]
        )
        return cls(replace(search.ledger, process=process.resized(SIZE)), period, looks)

    @cached_property
    def record(self) -> Record:
        drawn, data = self._paths, self.ledger.process.data
        assert data is not None
        backlog = drawn["backlog"][..., None] if "backlog" in drawn else None
        return Record(
            data, self.looks, drawn["detected"], drawn.get("backlog_by_severity", backlog)
        )

    @cached_property
    def expected_cost(self) -> Array:
        """Given the draw and the faults open.

        The faults found in test are priced at their mean, which gives any rule the same expected
        cost as their count would, with less noise.
        """
        return self.table(self._account.mean)

    @cached_property
    def actual_cost(self) -> Array:
        found = self._paths.get("detected_by_severity", self._paths["detected"][..., None])
        new = found - found[:, :1]
        groups = [new[..., places].sum(axis=-1) for places in self.ledger.price_groups.values()]
        rng = np.random.default_rng([self.ledger.seed, 12])
        return risk.costs_after(self._account, groups, rng)

    def shortfall(self, wanted: Quality) -> Array:
        if isinstance(wanted, OpenFaults):
            return 1.0 * (self.record.open_in(tuple(wanted.classes)) > wanted.count)
        table = self.table(quality.shortfall(self.ledger, wanted, self.looks[None]))
        # As for a date, a requirement counts as met only where it stays so.
        means = table.mean(axis=0)
        return table + np.maximum.accumulate(means[::-1])[::-1] - means

    def table(self, values: Array) -> Array:
        return np.broadcast_to(values, (SIZE, len(self.looks)))

    @cached_property
    def _paths(self) -> dict[str, Array]:
        rng = np.random.default_rng([self.ledger.seed, 11])
        return paths.future(self.ledger.process, self.looks, SIZE, rng, short_steps=True)

    @cached_property
    def _account(self) -> Account:
        backlog = self.record.open
        carried = None if backlog is None else list(np.moveaxis(backlog, -1, 0))
        return self.ledger.account(self.looks[None], carried)
