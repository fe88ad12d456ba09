"""The actual cost of each draw's one future, at any release times.

A future is a list of faults on the axis of the mean count, each with its own class, time to fix and
luck. A release only says where on that axis testing ends and the field begins. So a future is the
same whichever times are asked, and two dates differ only by the faults between them.
"""

import numpy as np
import xarray as xr

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast import labelled
from bayes_srgm.release.pricing.account import Account, Fix, PricedFaults
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.streams import Stream

# Where a draw expects more faults than this, its cost is normal, with the exact mean and variance.
_MOST_LISTED = 3000


def cost_paths(pricing: Pricing, times: Array, chains: int) -> xr.DataArray:
    """With the dimensions (chain, draw, time). Known parameters have many futures of one draw."""
    account = pricing.account(times[None])
    shape = max(pricing.rows, pricing.process.futures), len(times)
    reach = np.broadcast_to(account.new + account.later, shape)
    is_listed = reach <= _MOST_LISTED
    bursts = np.broadcast_to(account.overdispersion, (shape[0], 1))[:, 0]
    groups = [_Group(account, group, shape) for group in account.groups]
    shares = np.cumsum([group.share for group in groups], axis=0)
    costs = np.broadcast_to(account.certain, shape).astype(float)
    for row, most in enumerate((reach * is_listed).max(axis=1)):
        where, what, old = (Stream.COST_PATHS.rng(pricing.seed, row, part) for part in range(3))
        places = _places(most, bursts[row], where)
        luck = what.random((len(places), 4))
        member = np.searchsorted(shares[:-1, row], luck[:, 3])
        for number, group in enumerate(groups):
            own = member == number
            costs[row] += group.to_come(row, places[own], luck[own]) + group.backlog(row, old)
    if not is_listed.all():
        score = Stream.COST_PATHS.rng(pricing.seed, shape[0]).standard_normal((shape[0], 1))
        costs = np.where(is_listed, costs, account.mean + score * np.sqrt(account.variance))
    return labelled.array("cost", costs, chains).assign_coords(time=times)


def _places(most: float, overdispersion: float, rng: np.random.Generator) -> Array:
    """Of the faults up to a mean count of `most`. A greater `most` only adds to them.

    Negative binomial counts are Poisson bursts, whose sizes have a logarithmic distribution.
    """
    log_ratio = np.log1p(overdispersion)
    rate = log_ratio / overdispersion if overdispersion else 1.0
    luck = 1 - rng.random((int(rate * most + 7 * np.sqrt(rate * most)) + 20, 3))
    places = np.cumsum(-np.log(luck[:, 0])) / rate
    places = places[: np.searchsorted(places, most)]
    if not overdispersion:
        return places
    _, mixing, size = luck[: len(places)].T
    return places.repeat(1 + (np.log(size) / np.log(-np.expm1(-mixing * log_ratio))).astype(int))


class _Group:
    """The faults that share their prices, with a row of each figure for each future."""

    def __init__(self, account: Account, group: PricedFaults, shape: tuple[int, int]) -> None:
        (new, new_in_field), (later, later_in_field) = account.sources(group)
        self.count, self.fixes = group.faults.backlog, (group.test, group.field)
        self.new, self.reach, self.stays, self.new_in_field, self.later_in_field = (
            np.broadcast_to(figure, shape)
            for figure in (
                new,
                new + later,
                group.charged.backlog_stays,
                new_in_field,
                later_in_field,
            )
        )
        self.share, *self.prices = (
            np.broadcast_to(figure, (shape[0], 1))[:, 0]
            for figure in (group.faults.share, group.test.price, group.field.price)
        )

    def to_come(self, row: int, places: Array, luck: Array) -> Array:
        """The cost of these faults at each time. Each is paid in test, in the field or never."""
        test, field = self._prices(row, luck)
        found, seen = (np.searchsorted(places, ends[row]) for ends in (self.new, self.reach))
        in_test, in_field = _running(test), _running(field)
        total = in_test[found] + in_field[seen] - in_field[found]
        if (chance := self.new_in_field[row]).any():
            fault = np.arange(some := found.max())[:, None]
            total += (field - test)[:some] @ ((fault < found) & (luck[:some, 2:3] < chance))
        if ((chance := self.later_in_field[row]) < 1).any():
            fault = np.arange(len(places))[:, None]
            total += (test - field) @ ((found <= fault) & (fault < seen) & (luck[:, 2:3] >= chance))
        return total

    def backlog(self, row: int, rng: np.random.Generator) -> Array:
        """The cost of the faults that are open now."""
        if not self.count:
            return 0.0
        luck = rng.random((self.count, 3))
        test, field = self._prices(row, luck)
        still_open = np.searchsorted(np.sort(luck[:, 2]), self.stays[row])
        return test.sum() + _running(field - test)[still_open]

    def _prices(self, row: int, luck: Array) -> list[Array]:
        return [self.prices[i][row] * _lengths(self.fixes[i], luck[:, i]) for i in range(2)]


def _lengths(fix: Fix, luck: Array) -> Array:
    return fix.time.quantile(luck) if fix.time else np.ones(len(luck))


def _running(prices: Array) -> Array:
    return np.concatenate([[0.0], prices.cumsum()])
