"""What every curve shares: its result, its parameters and the operations it is written in.

A formula takes `xp`, which is `NUMPY` here or PyTensor's twin of it in the model graph. For
NumPy draws, a scalar parameter has the shape (draw, 1), a vector (draw, 1, length), and the
points at which a curve is wanted (draw or 1, point). In the graph the draw axes are absent.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from bayes_srgm.prior import POSITIVE, REAL, SHARE, Bounds, Prior

type Array = Any
"""A NumPy array or a PyTensor variable."""

type Ops = Any
type Values = Mapping[str, Array]

TINY = 1e-200
"""Stands in for 0 where a logarithm, a power or its gradient would fail."""

FOREVER = 1e100
"""Stands in for an infinite time, at which products such as x·e^(−x) are undefined."""

LARGEST_EXPONENT = 200.0
"""Stops e^(αx) from overflowing far beyond the data."""

type Settings = Callable[[Scales | None, tuple[float, ...] | None], dict[str, Array]]


class Curve(NamedTuple):
    """A cumulative quantity at some points, kept from both ends so that neither loses digits."""

    found: Array
    left: Array
    rate: Array
    introduced: Array = 0.0
    """How far found + left has grown since the start."""

    def periods(self) -> tuple["Curve", "Curve"]:
        """The curve at the start and at the end of each stretch between its points."""
        starts, ends = (
            Curve(*(part if isinstance(part, float) else part[..., kept] for part in self))
            for kept in (slice(-1), slice(1, None))
        )
        return starts, ends


def gain(xp: Ops, start: Curve, end: Curve) -> Array:
    """How much the curve rises from `start` to `end`, taken from its smaller side."""
    from_the_tail = (end.introduced - start.introduced) + (start.left - end.left)
    from_the_head = (end.found < start.left) | (end.found <= end.introduced)
    return xp.maximum(xp.where(from_the_head, end.found - start.found, from_the_tail), 0.0)


def steps(xp: Ops, curve: Curve) -> Array:
    """The rise between each point and the next."""
    return gain(xp, *curve.periods())


@dataclass(frozen=True)
class Scales:
    """The sizes in a history that default priors are measured against."""

    faults: float
    time: float
    effort: float
    exposure: float
    periods: int
    idle: float = 0.0
    """The exposure at the start that a curve leaves out, because it found nothing."""


@dataclass(frozen=True)
class Parameter:
    """A parameter and its default prior.

    The prior has this `median`, counted in `unit`: a product of `Scales`, each to a power. Its
    standard deviation `spread` is that of the logarithm, or of the log odds of a share.
    """

    about: str
    median: float
    spread: float
    unit: tuple[tuple[str, int], ...] = ()
    bounds: Bounds = POSITIVE
    length: int | None = None
    may_be_zero: bool = False
    published: float | None = None
    """The value at which the model is the published one, for a parameter that the paper lacks."""
    uniform: bool = False
    """The prior is even, and reaches `spread` to either side of the median."""

    def scale(self, scales: Scales) -> float:
        """The size of `unit` in a history."""
        return math.prod(getattr(scales, name) ** power for name, power in self.unit)

    def default(self, scale: float) -> Prior:
        """The default prior where `unit` has the size `scale`."""
        if self.uniform:
            low, high = self.median - self.spread, self.median + self.spread
            return Prior("Uniform", lower=low * scale, upper=high * scale)
        if self.bounds == REAL:
            return Prior("Normal", mu=self.median * scale, sigma=self.spread * scale)
        if self.bounds == SHARE:
            return Prior("LogitNormal", mu=special.logit(self.median), sigma=self.spread)
        return Prior("LogNormal", mu=math.log(self.median * scale), sigma=self.spread)


@dataclass(frozen=True)
class StandIn:
    """A better-behaved parameter that is sampled in place of a published one.

    `formula(xp, values)` gives the published one. A prior on that one removes the stand-in.
    Several may share a formula, which then gives a named tuple of them all.
    """

    name: str
    parameter: Parameter
    formula: Callable[[Ops, Values], Array]


FAULTS = (("faults", 1),)
TIME = (("time", 1),)
EFFORT = (("effort", 1),)
EXPOSURE = (("exposure", 1),)
PER_EXPOSURE = (("exposure", -1),)


class _NumPy:
    """NumPy under PyTensor's names, and the few operations in which the two differ."""

    betainc = special.betainc
    erf = special.erf
    erfc = special.erfc
    erfcx = special.erfcx
    gammainc = special.gammainc
    gammaincc = special.gammaincc
    gammaln = special.gammaln
    sigmoid = special.expit
    constant = staticmethod(np.asarray)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(np, name)

    @staticmethod
    def softplus(x: Array) -> Array:
        return np.logaddexp(0, x)

    @staticmethod
    def pick(table: Array, index: Array) -> Array:
        """Each draw's entry of a vector, at each of that draw's points."""
        if len(index) == 1:
            return table.reshape(len(table), -1).take(index[0], axis=1)
        return table.take(index + np.arange(0, table.size, table.shape[-1])[:, None])

    @staticmethod
    def searchsorted(knots: Array, x: Array) -> Array:
        # For many points, counting the few knots below each is three times faster than a search.
        if not 0 < len(knots) <= 16 or np.size(x) < 10_000:
            return np.searchsorted(knots, x)
        return np.asarray(sum((x > knot).view(np.int8) for knot in knots), np.intp)

    @staticmethod
    def product(rows: Array, matrix: Array) -> Array:
        # NumPy's @ would multiply each draw's row on its own, which is five times slower.
        return np.tensordot(rows, matrix, 1)

    @staticmethod
    def surely(condition: Array) -> bool:
        """Whether it is known to hold everywhere, so that a formula may skip the other case."""
        return bool(np.all(condition))

    @staticmethod
    def at_point(curve: Callable[[Array], Curve], x: Array) -> Curve:
        """The curve at one point for each draw, in the shape of a parameter."""
        return curve(x)

    @staticmethod
    def running_minimum(table: Array) -> Array:
        return np.minimum.accumulate(table, axis=-1)

    @staticmethod
    def weighted_sum(term: Callable[[Array], Array], nodes: Array, weights: Array) -> Array:
        """Σ weight · term(node), a node at a time to keep memory flat."""
        return sum(weight * term(node) for node, weight in zip(nodes, weights, strict=True))


NUMPY: Ops = _NumPy()


@dataclass(frozen=True)
class Detection:
    """One row of the table of detection curves."""

    formula: Callable[..., Curve]
    parameters: Mapping[str, Parameter]
    equation: str
    assumes: str
    levels_off: bool = True
    settings: Settings | None = None
    """Known arguments of the formula, from the data's scales and the user's change points."""
    setting_names: tuple[str, ...] = ()
    stand_ins: Mapping[str, StandIn] = field(default_factory=dict)
    counts_only: bool = False
    """The intensity has jumps, so failure times are counted into periods."""
    most_periods: int | None = None
    """A history with more periods than this is grouped."""
    prepare: Callable[..., dict[str, Array]] | None = None
    """Turns the parameters into the formula's arguments, once for any number of points."""
    history: Callable[[Ops, Values], Callable[[Array], Curve]] | None = None
    """The same curve up to now alone, where that is quicker."""
    elastic: bool = False
    """Twice the recorded effort may be less than twice the exposure."""
    dated: tuple[str, ...] = ()
    """Parameters that are calendar times. The formula gets the exposure at each."""
    priors: Mapping[str, Any] = field(default_factory=dict)
    """Those that come with a user's curve, in place of defaults."""
    proportional: bool = True
    """The curve is proportional to its faults, so the faults left can stand in for them."""
