"""The distribution of the actual cost of one release time, over both parameters and counts."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.forecast import quantiles
from bayes_srgm.release.pricing.account import Account, Fix
from bayes_srgm.release.question.cost import FixTime
from bayes_srgm.streams import Stream

# Probabilities in the exact sums, over all draws. Beyond this, simulating is as good and faster.
_LARGEST_TABLE = 3_000_000
_SIMULATED_FOR_POSTERIOR = 16_000
_SIMULATED_FOR_KNOWN = 2**17
# The first few truncated fix times are drawn one by one. Their sum is then close to a gamma.
_SINGLE_FIXES = 12
# A cost equal to the budget is within it, also after rounding.
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Exact:
    """Poisson counts at fixed prices: Yang, Hu and Jia 2008, Theorems 1 to 3, in each draw."""

    certain: Array
    prices: tuple[float, float]
    means: tuple[Array, Array]

    def prob_over(self, amount: float) -> float:
        return float((self._field[1] * self._at_least(self._too_many(amount))).sum(axis=1).mean())

    def error(self, chance: float) -> float:
        return 0.0

    def quantile(self, p: float) -> float:
        low = float(self.certain.min())
        high = float(self._settled.max() + self.prices[0] * self._test[0].max())
        if self.prob_over(low) <= 1 - p:
            return low
        while high - low > 1e-10 * high:
            middle = (low + high) / 2
            low, high = (low, middle) if self.prob_over(middle) <= 1 - p else (middle, high)
        return float(f"{high:.9g}")

    def excess(self, amount: float) -> float:
        """The mean of the cost above `amount`, where there is any."""
        count = self._too_many(amount)
        # For a Poisson count, E[N; N ≥ k] is its mean times Pr{N ≥ k − 1}.
        in_test = self.prices[0] * self.means[0] * self._at_least(count - 1)
        above = (self._settled - amount) * self._at_least(count) + in_test
        return float((self._field[1] * above).sum(axis=1).mean())

    @cached_property
    def _test(self) -> tuple[Array, Array]:
        counts, masses = _poisson_table(self.means[0])
        return counts, np.pad(masses[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))

    @cached_property
    def _field(self) -> tuple[Array, Array]:
        return _poisson_table(self.means[1])

    @cached_property
    def _settled(self) -> Array:
        """The cost without the test fixes to come, for each number of field faults."""
        return self.certain + self.prices[1] * self._field[0]

    def _too_many(self, amount: float) -> Array:
        """The fewest test fixes that take the cost over `amount`."""
        room = amount * (1 + _ROUNDING) - self._settled
        if not self.prices[0]:
            return np.where(room < 0, -np.inf, np.inf)
        return np.floor(room / self.prices[0]) + 1

    def _at_least(self, count: Array) -> Array:
        counts, tails = self._test
        place = np.clip(count - counts[:, :1], 0, counts.shape[1]).astype(np.intp)
        return np.take_along_axis(tails, place, axis=1)


def _reach(mean: Array) -> Array:
    """Counts further than this from their mean have a probability below 1e-10."""
    return 6.5 * np.sqrt(mean)


def _width(mean: Array) -> int:
    most = mean.max()
    return math.ceil(min(most, _reach(most)) + _reach(most) + 9)


def _poisson_table(mean: Array) -> tuple[Array, Array]:
    """Each draw's likely counts and their probabilities."""
    start = np.floor(np.maximum(mean - _reach(mean), 0))
    counts = start + np.arange(_width(mean))
    masses = mean / np.maximum(counts, 1)
    masses[:, :1] = np.exp(special.xlogy(start, mean) - mean - special.gammaln(start + 1))
    return counts, masses.cumprod(axis=1)


@dataclass(frozen=True, eq=False)
class Simulated:
    """Simulated costs, in rising order."""

    costs: Array

    def prob_over(self, amount: float) -> float:
        within = np.searchsorted(self.costs, amount * (1 + _ROUNDING), side="right")
        return float(1 - within / len(self.costs))

    def error(self, chance: float) -> float:
        """The standard error of independent draws. The evenly spread ones used here do better."""
        size = len(self.costs)
        return math.sqrt(max(chance * (1 - chance), 1 / size) / size)

    def quantile(self, p: float) -> float:
        return float(self.costs[math.ceil(p * len(self.costs)) - 1])

    def excess(self, amount: float) -> float:
        return float(np.maximum(self.costs - amount, 0).mean())


type Distribution = Exact | Simulated


def tail_mean(costs: Distribution, p: float) -> float:
    """The mean of the costs beyond the quantile `p`."""
    edge = costs.quantile(p)
    return edge + costs.excess(edge) / (1 - p)


def distribution(account: Account, rows: int, seed: int) -> Distribution:
    """Exact where the theorems apply, for the `account` of one time."""
    group = account.groups[0]
    plain = not any(fix.time or np.ndim(fix.price) for fix in (group.test, group.field))
    poisson = not group.faults.backlog and not np.any(account.overdispersion)
    if plain and poisson and len(account.groups) == 1:
        in_field = sum(count * share for count, share in account.sources(group))
        in_test = np.maximum(account.new + account.later - in_field, 0)
        if rows * (_width(in_test) + _width(in_field)) <= _LARGEST_TABLE:
            certain, test, field = (
                np.broadcast_to(v, (rows, 1)) for v in (account.certain, in_test, in_field)
            )
            return Exact(certain, (group.test.price, group.field.price), (test, field))
    return simulate(account, rows, seed)


def simulate(account: Account, rows: int, seed: int, size: int | None = None) -> Simulated:
    """Costs from the same random numbers at every time, so that risk moves smoothly with it."""
    if size is None:
        size = (
            _SIMULATED_FOR_KNOWN if rows == 1 else rows * math.ceil(_SIMULATED_FOR_POSTERIOR / rows)
        )
    return Simulated(np.sort(_costs(account, rows, seed, _scores(_needed(account), size, seed))))


def independent_costs(account: Account, rows: int, size: int, rng: np.random.Generator) -> Array:
    """Costs in the order of the draws, whose luck has nothing in common with any other's."""
    seed = int(rng.integers(2**32))
    return _costs(account, rows, seed, rng.standard_normal((_needed(account), size)))


def costs_after(account: Account, found: Sequence[Array], rng: np.random.Generator) -> Array:
    """A cost at each time of futures in which each group has `found` so many more faults."""
    later, total = account.later, account.certain
    if np.any(account.overdispersion):
        later = rng.gamma(later / account.overdispersion, account.overdispersion)
    for group, new in zip(account.groups, found, strict=True):
        faults, in_field = group.faults, account.sources(group)[1][1]
        escaped = rng.poisson(np.broadcast_to(later * faults.share, new.shape))
        by_tools = rng.binomial(escaped, 1 - in_field) if np.any(account.by_tools) else 0
        shown = faults.open
        if np.any(group.shows < 1) and np.any(shown):
            shown = rng.binomial(np.rint(shown).astype(int), group.shows)
        counts = faults.backlog + new - shown + by_tools, shown + escaped - by_tools
        for fix, count in zip((group.test, group.field), counts, strict=True):
            if fix.time:
                scale = max(fix.time.moment(2) / fix.time.moment(1) - fix.time.moment(1), TINY)
                count = rng.gamma(count * fix.time.moment(1) / scale, scale)
            total = total + fix.price * count
    return total


def _needed(account: Account) -> int:
    """Two scores for the bursts, and five for each group."""
    return 2 + 5 * len(account.groups)


def _costs(account: Account, rows: int, seed: int, scores: Array) -> Array:
    size = scores.shape[1]
    draw = np.arange(size) * rows // size

    def each(value: Array) -> Array:
        return np.broadcast_to(value, (rows, 1))[draw, 0]

    means = [each(account.new), each(account.later)]
    if np.any(account.overdispersion):
        burst = each(account.overdispersion)
        means = [burst * quantiles.gamma(scores[4 + i], means[i] / burst) for i in range(2)]
    total, own_scores = (
        each(account.certain),
        np.delete(scores, [4, 5], axis=0).reshape(-1, 5, size),
    )
    for place, (group, own) in enumerate(zip(account.groups, own_scores, strict=True)):
        field_count, test_count, field_time, test_time, backlog = own
        in_test = in_field = np.zeros(size)
        for (_, chance), mean in zip(account.sources(group), means, strict=True):
            mean, chance = mean * each(group.faults.share), each(chance)
            in_test, in_field = in_test + mean * (1 - chance), in_field + mean * chance
        in_test = quantiles.poisson(test_count, in_test)
        in_field = quantiles.poisson(field_count, in_field)
        if count := group.faults.backlog:
            stays = quantiles.binomial(backlog, count, each(group.charged.backlog_stays))
            in_test, in_field = in_test + count - stays, in_field + stays
        test = _time_taken(group.test, in_test, test_time, (seed, 2 * place))
        field = _time_taken(group.field, in_field, field_time, (seed, 2 * place + 1))
        total = total + each(group.test.price) * test + each(group.field.price) * field
    return total


def _time_taken(fix: Fix, count: Array, score: Array, seed: tuple[int, int]) -> Array:
    """The total time of `count` fixes, or the count itself for a price per fix."""
    if fix.time is None:
        return count
    mean = fix.time.moment(1)
    if math.isinf(fix.time.limit):
        return mean * quantiles.gamma(score, count)
    singles = np.minimum(count, _SINGLE_FIXES).astype(np.intp)
    scale = max(fix.time.moment(2) / mean - mean, TINY)
    first = _running_totals(fix.time, len(count), seed)[np.arange(len(count)), singles]
    return first + scale * quantiles.gamma(score, (count - singles) * mean / scale)


@functools.lru_cache(maxsize=4)
def _running_totals(time: FixTime, size: int, seed: tuple[int, int]) -> Array:
    shares = Stream.FIX_TIMES.rng(*seed).random((size, _SINGLE_FIXES))
    return np.pad(time.quantile(shares).cumsum(axis=1), ((0, 0), (1, 0)))


@functools.lru_cache(maxsize=4)
def _scores(count: int, size: int, seed: int) -> Array:
    """Rows of normal scores, spread evenly by a shifted Kronecker lattice."""
    primes = (n for n in itertools.count(2) if all(n % d for d in range(2, n)))
    strides = np.sqrt(list(itertools.islice(primes, count)))[:, None]
    shifts = Stream.COST_LATTICE.rng(seed).random((count, 1))
    return special.ndtri(((shifts + strides * np.arange(size)) % 1).clip(1e-9, 1 - 1e-9))
