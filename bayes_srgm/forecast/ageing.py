"""Which faults stay open, where the chance of a fix falls with a fault's age.

It has the same functions of a process as `steady`.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from bayes_srgm.curves.base import FOREVER, TINY, Array, Values
from bayes_srgm.curves.correction import age_at, attention

if TYPE_CHECKING:
    from bayes_srgm.forecast.paths import Steps
    from bayes_srgm.forecast.process import Process

PACE, SCALE = "fix_pace", "fix_scale"
"""Each draw's and each class's, for the time to come."""
AGES, COUNTS = "open_ages", "open_counts"
"""The faults that are open now, by class and cohort."""

BANDS = np.array([0, 1 / 64, 0.08, 0.22, 0.45, 0.7, 0.9, 1])
"""Shares of a stretch, back from its end, between which its faults are taken to come evenly."""

# A future with more open faults than this fixes them in small lots.
_MOST_FOLLOWED = 200


@dataclass(frozen=True, eq=False)
class FixLaw:
    """One class's time to fix. Lengths of time and results have the shape (draw or 1, time)."""

    pace: Array
    scale: Array
    cohorts: tuple[tuple[float, int], ...]
    """The age and the number of the faults that are open now."""

    @property
    def backlog(self) -> int:
        return sum(count for _, count in self.cohorts)

    def backlog_stays(self, wait: Array) -> Array:
        """The share of the faults open now that are still open after a `wait`."""

        def share(pace: Array, scale: Array) -> Array:
            return sum(n * _stays(pace, scale, age, wait) for age, n in self.cohorts) / self.backlog

        return self._each(share, wait) if self.cohorts else np.zeros_like(wait)

    def few_stay(self, most: int, wait: Array) -> list[Array]:
        """The chances that 0, 1, … `most` of the faults open now are still open after a `wait`."""

        def chances(pace: Array, scale: Array) -> Array:
            total: list[Array] = [np.ones(np.broadcast_shapes(pace.shape, wait.shape))]
            for age, count in self.cohorts:
                total = added(total, binomial(most, count, _stays(pace, scale, age, wait)), most)
            return np.stack(total, axis=1)

        return list(np.moveaxis(self._each(chances, wait), 1, 0))

    def new_open(self, found: list[Array], span: Array) -> Array:
        """Those open at the end of a `span`, of the faults `found` in each of its `BANDS`."""
        bands = zip(found, itertools.pairwise(BANDS), strict=True)
        return sum(n * self.open_share(young * span, old * span) for n, (young, old) in bands)

    def open_share(self, young: Array, old: Array) -> Array:
        """The share that is open, of faults whose ages are spread evenly between these two."""

        def share(pace: Array, scale: Array) -> Array:
            low = attention(young, scale)
            width = attention(old, scale) - low
            return np.exp(-pace * low) * special.exprel((1 - pace) * width) / special.exprel(width)

        return self._each(share, old)

    def follow(self, waits: Array, fresh: Array, rng: np.random.Generator) -> Array:
        """Random backlogs after the rising `waits`, with each fault fixed on its own.

        `fresh` has, by (future, wait), the faults of each step that are still open at its end.
        """
        rows, steps = fresh.shape
        ages, counts = np.reshape(self.cohorts, (-1, 2)).T
        groups = np.c_[np.broadcast_to(counts.astype(int), (rows, len(counts))), fresh]
        (row, column), size = _lots(groups)
        step = column - len(counts)
        pace, scale = (np.broadcast_to(v, (rows, 1))[row, 0] for v in (self.pace, self.scale))
        widths = np.r_[0 * ages, np.diff(waits, prepend=0)][column]
        age = np.r_[ages, 0 * waits][column] + _age_if_open(pace, scale, widths, rng)
        # What is left of this law at an age is the same law, with the age added to its scale.
        left = age_at(rng.exponential(size=len(row)) / pace, scale + age)
        fixed_at = np.searchsorted(waits, np.r_[0 * ages, waits][column] + left)
        cells = row * (steps + 1) + np.maximum(fixed_at, step + 1).clip(0)
        fixes = np.zeros(rows * (steps + 1), dtype=int)
        np.add.at(fixes, cells, size)
        return self.backlog + (fresh - fixes.reshape(rows, -1)[:, :-1]).cumsum(axis=1)

    @cached_property
    def _kinds(self) -> tuple[Array, Array, Array]:
        kinds, rows = np.unique((self.pace + 1j * self.scale).ravel(), return_inverse=True)
        return kinds.real[:, None], kinds.imag[:, None], rows

    def _each(self, formula: Callable[[Array, Array], Array], times: Array) -> Array:
        """Draws come from a grid, so where they share their times, few need working out."""
        if len(times) > 1:
            return formula(self.pace, self.scale)
        pace, scale, rows = self._kinds
        return formula(pace, scale)[rows]


def laws(values: Values) -> list[FixLaw]:
    """Of each class, or of all faults as one."""
    cohorts = zip(values[AGES][0, 0], values[COUNTS][0, 0], strict=True)
    return [
        FixLaw(
            values[PACE][..., place],
            values[SCALE][..., place],
            tuple((float(age), int(n)) for age, n in zip(ages, counts, strict=True) if n),
        )
        for place, (ages, counts) in enumerate(cohorts)
    ]


def ahead(process: "Process", times: Array) -> list[tuple[int, Array, Array]]:
    """See `open_faults.law`."""
    fresh = _still_open(process, np.full((1, 1), process.now), times)
    return [
        (law.backlog, law.backlog_stays(times - process.now), new_open)
        for law, new_open in zip(process.fix_laws, fresh, strict=True)
    ]


def few_stay(process: "Process", place: int, most: int, times: Array, _: Array) -> list[Array]:
    """Each open fault has a chance of its own, so their mean chance of staying will not do."""
    return process.fix_laws[place].few_stay(most, times - process.now)


def follow(steps: "Steps", split: Array, rng: np.random.Generator) -> Array:
    process, t, laws = steps.process, steps.t, steps.process.fix_laws
    if steps.evenly:
        stays = [law.open_share(0 * t[:, 1:], np.diff(t)) for law in laws]
    else:
        fresh = _still_open(process, t[:, :-1], t[:, 1:])
        stays = [mean / np.maximum(steps.mean, TINY) for mean in fresh]
    backlogs = [
        law.follow(t[0, 1:] - process.now, rng.binomial(split[..., place], stay.clip(0, 1)), rng)
        for place, (law, stay) in enumerate(zip(laws, stays, strict=True))
    ]
    return np.stack(backlogs, axis=-1)


def fixed_by(process: "Process", found: Array, times: Array, rng: np.random.Generator) -> Array:
    shares = np.ravel(process.shares)
    places = rng.choice(len(shares), len(found), p=shares)
    pace, scale = (process.values[name].ravel()[places] for name in (PACE, SCALE))
    needed = age_at(rng.exponential(size=len(found)) / pace, scale)
    return np.searchsorted(np.sort(found + needed), times)


def _still_open(process: "Process", start: Array, end: Array) -> list[Array]:
    """Mean faults found between two times and open at the second, if each law held for all."""
    start, end = np.minimum(start, FOREVER), np.minimum(end, FOREVER)
    span = np.maximum(end - start, 0)
    curves = map(process.at, [*(start + (1 - share) * span for share in BANDS[:-1]), start])
    found = [process.rise(earlier, later) for later, earlier in itertools.pairwise(curves)]
    return [law.new_open(found, span) for law in process.fix_laws]


def binomial(most: int, trials: int, chance: Array) -> list[Array]:
    """The chances of the counts 0, 1, … up to `most` or `trials`."""
    return [
        special.comb(trials, count) * chance**count * (1 - chance) ** (trials - count)
        for count in range(min(most, trials) + 1)
    ]


def added(first: list[Array], second: list[Array], most: int) -> list[Array]:
    """The same for the sum of two independent counts."""
    return [
        sum(one * second[k - j] for j, one in enumerate(first) if 0 <= k - j < len(second))
        for k in range(min(most + 1, len(first) + len(second) - 1))
    ]


def _stays(pace: Array, scale: Array, age: float, wait: Array) -> Array:
    return np.exp(-pace * attention(np.clip(wait, 0, FOREVER), scale + age))


def _lots(groups: Array) -> tuple[tuple[Array, Array], Array]:
    """The place and the size of each lot into which these counts are cut. Most hold one fault."""
    row, column = np.nonzero(groups)
    counts, largest = groups[row, column], 1 + groups.sum(axis=1) // _MOST_FOLLOWED
    lots = -(-counts // largest[row])
    each, over = np.divmod(counts, lots)
    # The first lots of a group each take one of the faults that are left over.
    is_larger = np.arange(lots.sum()) < (lots.cumsum() - lots + over).repeat(lots)
    return (row.repeat(lots), column.repeat(lots)), each.repeat(lots) + is_larger


def _age_if_open(pace: Array, scale: Array, width: Array, rng: np.random.Generator) -> Array:
    """Of a fault that was found at any time in a step of this width, and is open at its end."""
    power = np.where(abs(1 - pace) < 1e-9, 1e-9, 1 - pace)
    spread = rng.random(len(pace)) * np.expm1(power * attention(width, scale))
    return age_at(np.log1p(spread) / power, scale)
