"""The prior of `auto`'s future, given the shape of its past.

A history is of one of three kinds, and its past only makes one or another more likely:

- ending: the intensity goes on from where it is, and falls fast;
- going on: it stays near its recent level, or returns to it after a lull, and falls slowly;
- rising: it climbs for a while before it falls.

`persistence` is a standard normal score that picks the kind. Three more such scores place `r`,
`rebound` and `late_rise` within it. The coefficients are those of the history's stage, before or
after its ship day, and benchmarks/learn_priors.py learns them. A fit's setting `shifts` holds what
else is known: the product's earlier releases, or its sort.

The setting `field` is the law of `model.field_model`. Before the ship day it gives the field's
parameters. After it, it is the future itself at first, and gives way as the setting `plain` falls.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bayes_srgm.curves import shaped
from bayes_srgm.curves.base import FAULTS, Array, Ops, Parameter, StandIn, Values
from bayes_srgm.curves.drift import integrated
from bayes_srgm.model.field_model import Law
from bayes_srgm.prior import REAL

_BOTH = ("base", "last", "recent", "start", "bursts", "noise", "clear", "faded", "lull")
COEFFICIENTS = {
    "lasting": (*_BOTH, "out"),
    "rising": ("base", "last", "high"),
    "ending_rate": ("base", "last", "start", "drop", "clear", "noise", "out"),
    "lasting_level": (*_BOTH, "earlier", "out"),
    "ending": ("rate_spread", "level_spread", "late_rise", "least_level"),
    "going_on": ("rate", "rate_spread", "level_spread", "late_rise"),
    "rise": ("rate", "level", "late_rise"),
}
"""The learned figures of a stage, in the order in which a fit's setting `learned` holds them."""

SHIFTS = ("persistence", "log_rate", "log_level")

# Per history. A slower rate would only promise faults that no horizon of any history has reached.
_SLOWEST = 0.25
_TAIL_SPREAD = 0.3


def _windows(*edges: float) -> Array:
    """The matrix that turns a shape's shares into mean intensities between these points."""
    middles = (shaped.PAST[:-1] + shaped.PAST[1:]) / 2
    inside = (middles[:, None] > edges[:-1]) & (middles[:, None] < edges[1:])
    return inside / (np.diff(shaped.PAST) @ inside)


STRETCHES = {"start": (0, 0.125), "earlier": (0.5, 0.75), "recent": (0.75, 0.9), "last": (0.9, 1)}
"""Shares of the history. A fit's setting `stretches` holds the faults counted in each."""

_STRETCHES = np.hstack([_windows(*edges) for edges in STRETCHES.values()])
_LENGTHS = np.diff(list(STRETCHES.values()))[:, 0]
_HALVES = _windows(0.5, 0.75, 1)
_BEFORE_THE_LAST = _windows(0, 1 / 12, 3 / 12, 5 / 12, 7 / 12, 0.75)


def features(xp: Ops, values: Values) -> dict[str, Array]:
    """What the past says. Those that take a coefficient are near 0 for a usual history.

    None depends on the unit of time or on the history's length.
    """
    log_intensity, shares = shaped.shape(xp, values)
    # The counts themselves forecast better than the curve, which smooths the last of them away.
    # Effort and covariates move the clock, so with those the curve has to serve.
    if "stretches" in values:
        relative = (values["stretches"] + 0.5) / _LENGTHS / values["faults_seen"][..., None]
    else:
        relative = xp.product(shares, _STRETCHES)
    start, earlier, recent, last = (relative[..., i] for i in range(len(STRETCHES)))
    third, fourth = (xp.product(shares, _HALVES)[..., i] for i in range(2))
    levels = xp.log(xp.product(shares, _BEFORE_THE_LAST) + 0.05)
    uneven = ((levels - levels.mean(axis=-1)[..., None]) ** 2).mean(axis=-1)
    noise, lately = values.get("overdispersion", 0.0), (last + recent) / 2
    fall = xp.log((1 - fourth / 4) / 0.75 + 1e-9) - xp.log(fourth + 0.05)
    # The variance of the log count in a twelfth of the history.
    scatter = values["wander"] ** 2 + 12 * (1 + noise) / values["faults_seen"]
    return {
        "base": 1.0,
        "last": xp.log(last + 0.03) + 0.5,
        "recent": xp.log(recent + 0.03) + 0.5,
        "earlier": xp.log(earlier + 0.03) + 0.3,
        "start": xp.log(start + 0.2),
        "drop": xp.log((fourth + 0.01) / (third + 0.01)),
        "bursts": xp.log(values["wander"] + 0.2) + 0.4,
        "noise": 2 - 3 / (1 + noise / 2),
        "now": log_intensity[..., -1],
        "clear": xp.exp(-scatter / 0.1) * xp.softplus(2 * fall - 1),
        # A rate that has stayed low counts in a rougher history too.
        "faded": xp.exp(-scatter / 0.5) * xp.softplus(-4 * xp.log(lately + 0.03) - 2) / 4,
        # A drop from a level rate is more often a pause than an end.
        "lull": xp.exp(-uneven / 0.15) * xp.softplus(-2 * xp.log(last + 0.05)),
        # A smooth decline is believed: Goel-Okumoto's rate is the slope of its log intensity.
        "decline": xp.softplus(-values["slope"]) * xp.exp(-values["wander"]),
        "high": xp.softplus(4 * xp.log(lately + 0.05)) / 4,
        "out": values["shipped_share"],
    }


class Tail(NamedTuple):
    """The future of one kind of history, or of one draw. The rate is per history."""

    log_level: Array
    level_spread: Array
    log_rate: Array
    rate_spread: Array
    late_rise: Array

    def placed(self, xp: Ops, level: Array, rate: Array, tail: Array) -> "Tail":
        """The draw of this kind that has these scores."""
        return self._replace(
            log_level=self.log_level + self.level_spread * level,
            log_rate=xp.log(_SLOWEST + xp.exp(self.log_rate + self.rate_spread * rate)),
            late_rise=self.late_rise + _TAIL_SPREAD * tail,
        )

    def toward(self, other: "Tail", share: Array) -> "Tail":
        return Tail(*(own + share * (its - own) for own, its in zip(self, other, strict=True)))


class Outlook(NamedTuple):
    r: Array
    rebound: Array
    late_rise: Array
    field_share: Array
    field_pace: Array
    field_beyond: Array
    usual_log_r: Array
    log_r_spread: Array


def outlook(xp: Ops, values: Values, past: Values) -> Outlook:
    """The parameters of the future, from the `features` of the past and the scores in `values`."""
    learned = named(values["learned"])
    rate_score, level_score, tail_score = (
        values.get(f"{name}_score", 0.0) for name in ("rate", "level", "tail")
    )
    # A release that is out has no scores for its field, since that is its own future.
    field_scores = values.get("field_score", tail_score), values.get("pace_score", rate_score)
    lasting, faster, higher = (values["shifts"][..., i] for i in range(len(SHIFTS)))

    def predicted(name: str) -> Array:
        return sum(weight * past[feature] for feature, weight in learned[name].items())

    ending, going_on, rising = _kinds(
        xp, learned, past, predicted("ending_rate"), predicted("lasting_level")
    )
    goes_on, rises = (
        xp.sigmoid(4 * (values["persistence"] + lasting + predicted(name)))
        for name in ("lasting", "rising")
    )
    kind = ending.toward(going_on.toward(rising, rises), goes_on)
    law = field_law(values)
    found = values["found_so_far" if "found_so_far" in values else "faults_seen"]
    # Effort that has changed moves the clock of a release that is out, but not that of its law.
    slower = values.get("elasticity", 0.0) * values["log_workload"]

    def future(level: Array, rate: Array, tail: Array, own: Array, pace: Array) -> tuple[Tail, Law]:
        drawn = kind.placed(xp, level, rate, tail)
        drawn = drawn._replace(log_level=drawn.log_level + higher, log_rate=drawn.log_rate + faster)
        # Where testing would go on finding many, so does the field.
        field = law.placed(xp, (2 * values["persistence"] + level) / 5**0.5, own, pace)
        level, rate = field.log_level - xp.log(found) - slower, field.log_rate - slower
        out = Tail(level, 0.0, rate, law.rate_spread, law.late_rise)
        return drawn.toward(out, values["plain"]), field

    own, field = future(level_score, rate_score, tail_score, *field_scores)
    usual, log_span = future(0.0, 0.0, 0.0, 0.0, 0.0)[0], xp.log(values["span"])
    # A find spares the field at most one fault. Any more are beyond the reach of this testing.
    left = found * xp.exp(own.log_level - own.log_rate)
    to_come = xp.exp(field.log_level - field.log_rate)
    return Outlook(
        xp.exp(own.log_rate - log_span),
        own.log_level - past["now"],
        own.late_rise,
        xp.minimum(to_come / left, 1.0),
        xp.exp(field.log_rate - own.log_rate),
        xp.maximum(to_come - left, 0.0),
        usual.log_rate - log_span,
        usual.rate_spread,
    )


def field_law(values: Values) -> Law:
    return Law(*(values["field"][..., i] for i in range(len(Law._fields))))


def _kinds(
    xp: Ops, learned: Mapping[str, Values], past: Values, log_rate: Array, log_level: Array
) -> tuple[Tail, Tail, Tail]:
    """Ending, going on and rising. `log_rate` is that of the first, `log_level` of the second."""
    ending, going_on, rise = learned["ending"], learned["going_on"], learned["rise"]
    rough = xp.exp(past["bursts"] / 2)
    lasting = Tail(
        log_level,
        going_on["level_spread"] * rough,
        going_on["rate"],
        going_on["rate_spread"],
        going_on["late_rise"],
    )
    return (
        Tail(
            xp.log(xp.exp(past["now"]) + 0.003 * xp.exp(3 * ending["least_level"])),
            ending["level_spread"] * rough,
            xp.log(xp.exp(log_rate) + past["decline"]),
            ending["rate_spread"],
            ending["late_rise"],
        ),
        lasting,
        lasting._replace(
            log_level=log_level + rise["level"],
            log_rate=rise["rate"],
            late_rise=rise["late_rise"],
        ),
    )


def ahead(xp: Ops, values: Values, past: Values, horizons: Array) -> tuple[Array, Array]:
    """Per fault found: the mean to each of the `horizons`, in histories, and all that are left."""
    values = {**values, **outlook(xp, values, past)._asdict()}
    left = xp.exp(past["now"] + values["rebound"]) / (values["r"] * values["span"])
    hazard, _ = integrated(xp, horizons, shaped.FUTURE, *shaped.tail(xp, values))
    return -left * xp.expm1(-hazard), left


def log_density_of_r(xp: Ops, values: Values) -> Array:
    """What real projects say of an `r` that a prior on the faults left has set."""
    usual = _of_the_past(xp, values)
    score = (xp.log(values["r"]) - usual.usual_log_r) / usual.log_r_spread
    return -(score**2) / 2 - xp.log(usual.log_r_spread)


def flattened(learned: Mapping[str, Mapping[str, float]]) -> Array:
    """A figure that a stage has no use for is 0."""
    return np.array(
        [
            learned.get(group, {}).get(name, 0.0)
            for group in COEFFICIENTS
            for name in COEFFICIENTS[group]
        ]
    )


def named(flat: Array) -> dict[str, dict[str, Array]]:
    places = iter(range(sum(map(len, COEFFICIENTS.values()))))
    return {
        group: {name: flat[..., next(places)] for name in names}
        for group, names in COEFFICIENTS.items()
    }


def _score(about: str) -> Parameter:
    return Parameter(about, 0.0, 1.0, bounds=REAL)


def _of_the_past(xp: Ops, values: Values) -> Outlook:
    return outlook(xp, values, features(xp, values))


def _stand_in(score: str) -> StandIn:
    about = f"where {_PLACED[score][0]} lies among similar projects"
    return StandIn(score, _score(about), _of_the_past)


_PLACED = {
    "rate_score": ("r",),
    "level_score": ("rebound",),
    "tail_score": ("late_rise",),
    "field_score": ("field_share", "field_beyond"),
    "pace_score": ("field_pace",),
}

PARAMETERS = {
    "persistence": _score("high if faults keep coming, low if they die away"),
    "field_share": Parameter(
        "faults in the field per fault that more testing would find", 1.0, 1.0
    ),
    "field_pace": Parameter("how many times as fast as testing the field finds faults", 1.0, 0.3),
    "field_beyond": Parameter(
        "faults of the field that this testing cannot reach", 0.1, 1.0, FAULTS, may_be_zero=True
    ),
}
STAND_INS = {name: _stand_in(score) for score, names in _PLACED.items() for name in names}
OF_THE_FUTURE = tuple(dict.fromkeys((*PARAMETERS, *STAND_INS, *_PLACED)))
"""The variables that the curve up to now does not read, if it is given `found_so_far`."""
