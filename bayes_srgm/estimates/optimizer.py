"""The lowest point of an objective, and whether it lies at any finite value."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.model.specification import Specification
from bayes_srgm.model.unconstrained import Unconstrained

_TRIES = 2000
_STARTS = 6
# On the unbounded scale: how far from its usual size a parameter is suspect, and may go at all.
_SUSPECT = 3.5
_REACH = 16.0
_STEP = 1e-5
_WORST = 1e60


@dataclass(frozen=True)
class Objective:
    """`terms` gives a row for each set of values. Their sum, or sum of squares, is minimized."""

    terms: Callable[[Values], Array]
    squared: bool


def minimize(
    specification: Specification, objective: Objective
) -> tuple[dict[str, Array], list[str]]:
    """The best value of each free variable, and the names of those that run off without end.

    The priors only say where to start looking.
    """
    if not specification.free:
        return {}, []
    space = Unconstrained(specification)
    tries = space.pack(specification.prior_draws(_TRIES, np.random.default_rng(0)))
    centre = np.median(tries, axis=0)
    # A normal prior is on the data's own scale, and the others on a logarithmic one.
    unit = np.ones(space.size)
    for name, place in space.places.items():
        if np.isinf(specification.parameter(name).bounds[0]):
            unit[place] = tries[:, place].std()
    surface = _Surface(space, objective, centre, unit)
    tries = (tries - centre) / unit
    starts = tries[np.argsort(surface.losses(tries))[:_STARTS]]
    if {"delay", "change_time"} & specification.free.keys():
        starts = [*starts, surface.evolve(tries)]
    ends = np.array([surface.descend(start) for start in starts])
    best = ends[surface.losses(ends).argmin()]
    values = {name: v[0] for name, v in space.unpack((centre + unit * best)[None]).items()}
    endless = []
    for name, place in space.places.items():
        if isinstance(place, int) and abs(best[place]) > _SUSPECT and surface.diverges(best, place):
            if best[place] < 0 and specification.parameter(name).may_be_zero:
                values[name] = 0.0
            else:
                endless.append(name)
    return values, endless


@dataclass(frozen=True)
class _Surface:
    """The objective over offsets from `centre`, evaluated for many points at once."""

    space: Unconstrained
    objective: Objective
    centre: Array
    unit: Array

    def terms(self, points: Array) -> Array:
        draws = self.space.unpack(self.centre + self.unit * points)
        with np.errstate(all="ignore"):
            terms = self.objective.terms(self.space.specification.complete(draws))
        terms = np.nan_to_num(terms, nan=_WORST, posinf=_WORST, neginf=_WORST).clip(-_WORST, _WORST)
        return np.broadcast_to(terms, (len(points), terms.shape[1]))

    def losses(self, points: Array) -> Array:
        blocks = np.array_split(points, len(points) // 200 + 1)
        power = 2 if self.objective.squared else 1
        return np.concatenate([(self.terms(block) ** power).sum(axis=1) for block in blocks])

    def jacobian(self, point: Array) -> Array:
        nudges = _STEP * np.eye(len(point))
        up, down = np.split(self.terms(np.r_[point + nudges, point - nudges]), 2)
        return (up - down).T / (2 * _STEP)

    def descend(self, start: Array) -> Array:
        start = start.clip(-_REACH + 1e-6, _REACH - 1e-6)
        if self.objective.squared:
            return optimize.least_squares(
                lambda point: self.terms(point[None])[0],
                start,
                self.jacobian,
                (-_REACH, _REACH),
                ftol=1e-13,
                xtol=1e-13,
                gtol=None,
                max_nfev=300,
            ).x
        return optimize.minimize(
            lambda point: self.losses(point[None])[0],
            start,
            jac=lambda point: self.jacobian(point).sum(axis=0),
            method="L-BFGS-B",
            bounds=[(-_REACH, _REACH)] * len(start),
            options={"ftol": 1e-14, "gtol": 1e-8, "maxiter": 500},
        ).x

    def evolve(self, tries: Array) -> Array:
        """A global search, for curves with many local minima."""
        return optimize.differential_evolution(
            lambda points: self.losses(points.T),
            [(-_SUSPECT, _SUSPECT)] * tries.shape[1],
            init=tries[: 12 * tries.shape[1]].clip(-_SUSPECT, _SUSPECT),
            maxiter=200,
            tol=1e-3,
            rng=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        ).x

    def diverges(self, best: Array, place: int) -> bool:
        """Whether the fit is as good with this variable held much further out."""
        further = best.copy()
        further[place] += 3 * np.sign(best[place])
        held = replace(self, centre=self.centre + self.unit * further, unit=self.unit.copy())
        held.unit[place] = 0.0
        there = held.losses(held.descend(np.zeros(len(best)))[None])[0]
        here = self.losses(best[None])[0]
        return bool(there <= here + 1e-7 * (abs(here) + 1))
