"""The prior of `auto`'s future, given the shape of its past.

A history is of one of three kinds, and its past only makes one or another more likely:

- ending: the intensity goes on from where it is, and falls fast;
- going on: it stays near its recent level, or returns to it after a lull, and falls slowly;
- rising: it climbs for a while before it falls.

`persistence` is a standard normal score that picks the kind. Three more such scores place `r`,
`rebound` and `late_rise` within it, and a fourth places `field_share`. The coefficients are those
of the history's stage, before or after its ship day, and benchmarks/learn_priors.py learns them. A
fit's setting `shifts` holds what else is known: the product's earlier releases, or its sort.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bayes_srgm.curves import shaped
from bayes_srgm.curves.base import Array, Ops, Parameter, StandIn, Values
from bayes_srgm.curves.drift import integrated
from bayes_srgm.prior import REAL

COEFFICIENTS = {
    "lasting": ("base", "last", "recent", "start", "bursts", "noise", "clear", "lull", "out"),
    "rising": ("base", "last", "high"),
    "ending_rate": ("base", "last", "start", "drop", "clear", "out"),
    "lasting_level": ("base", "last", "recent", "earlier", "start", "bursts", "lull", "out"),
    "ending": ("rate_spread", "level_spread", "late_rise", "least_level"),
    "going_on": ("rate", "rate_spread", "level_spread", "late_rise"),
    "rise": ("rate", "level", "late_rise"),
    "field_level": ("base", "surge", "high"),
    "field": ("pace", "kept"),
}
"""The learned figures of a stage, in the order in which a fit's setting `learned` holds them."""

SHIFTS = ("persistence", "log_rate", "log_level", "log_field", "field_narrowing")

# Per history. A slower rate would only promise faults that no horizon of any history has reached.
_SLOWEST = 0.25
_TAIL_SPREAD, _FIELD_SPREAD = 0.3, 0.5
PACE_SPREAD = 0.3
"""Of the logarithm of `field_pace`."""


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
    noise = values.get("overdispersion", 0.0)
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
        # A drop from a level rate is more often a pause than an end.
        "lull": xp.exp(-uneven / 0.15) * xp.softplus(-2 * xp.log(last + 0.05)),
        # A smooth decline is believed: Goel-Okumoto's rate is the slope of its log intensity.
        "decline": xp.softplus(-values["slope"]) * xp.exp(-values["wander"]),
        "surge": xp.tanh(xp.log((last + 0.2) / (recent + 0.2))),
        "high": xp.softplus(4 * xp.log((last + recent) / 2 + 0.05)) / 4,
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

    def log_ahead(self, xp: Ops) -> Array:
        """About the faults of two more histories, as a multiple of those found, in logarithms."""
        reach = 2 * xp.exp(self.log_rate + 0.64 * self.late_rise)
        return self.log_level - self.log_rate + xp.log(-xp.expm1(-reach))


class Outlook(NamedTuple):
    r: Array
    rebound: Array
    late_rise: Array
    field_share: Array
    usual_log_r: Array
    log_r_spread: Array


def outlook(xp: Ops, values: Values, past: Values) -> Outlook:
    """The parameters of the future, from the `features` of the past and the scores in `values`."""
    learned = named(values["learned"])
    rate_score, level_score, tail_score, field_score = (
        values.get(name, 0.0) for name in _SCORES.values()
    )
    lasting, faster, higher, more, narrowing = (
        values["shifts"][..., i] for i in range(len(SHIFTS))
    )

    def predicted(name: str) -> Array:
        return sum(weight * past[feature] for feature, weight in learned[name].items())

    kinds = _kinds(xp, learned, past, predicted("ending_rate"), predicted("lasting_level"))

    def blend(persistence: Array, sharpness: float) -> Tail:
        goes_on, rises = (
            xp.sigmoid(sharpness * (persistence + predicted(name)))
            for name in ("lasting", "rising")
        )
        figures = zip(*kinds, strict=True)
        return Tail(*(a + goes_on * (b - a + rises * (c - b)) for a, b, c in figures))

    def shifted(tail: Tail) -> Tail:
        return tail._replace(log_level=tail.log_level + higher, log_rate=tail.log_rate + faster)

    def usual(persistence: Array) -> Tail:
        # At this sharpness, each kind has about the weight of its chance.
        return blend(persistence, 1.7).placed(xp, 0.0, 0.0, 0.0)

    kind = blend(values["persistence"] + lasting, 4.0)
    own = shifted(kind.placed(xp, level_score, rate_score, tail_score))
    # The field follows a draw's luck in part, and the shifts of testing not at all. Its share
    # undoes the rest.
    luck = own.log_ahead(xp) - shifted(usual(lasting)).log_ahead(xp)
    doubt = (1 - narrowing) * (learned["field"]["kept"] * luck + _FIELD_SPREAD * field_score)
    field = usual(0.0).log_ahead(xp) + predicted("field_level") + more + doubt
    log_span = xp.log(values["span"])
    return Outlook(
        xp.exp(own.log_rate - log_span),
        own.log_level - past["now"],
        own.late_rise,
        xp.exp(field - own.log_ahead(xp)),
        shifted(kind.placed(xp, 0.0, 0.0, 0.0)).log_rate - log_span,
        kind.rate_spread,
    )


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


def ahead(xp: Ops, values: Values, past: Values, horizons: Array) -> tuple[Array, Array, Array]:
    """Per fault found: the mean to each of the `horizons`, in histories, and all that are left.

    The field's share comes third.
    """
    values = {**values, **outlook(xp, values, past)._asdict()}
    left = xp.exp(past["now"] + values["rebound"]) / (values["r"] * values["span"])
    hazard, _ = integrated(xp, horizons, shaped.FUTURE, *shaped.tail(xp, values))
    return -left * xp.expm1(-hazard), left, values["field_share"]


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


def _stand_in(name: str) -> StandIn:
    return StandIn(_SCORES[name], _score(f"where {name} lies among similar projects"), _of_the_past)


_SCORES = {
    "r": "rate_score",
    "rebound": "level_score",
    "late_rise": "tail_score",
    "field_share": "field_score",
}

PARAMETERS = {
    "persistence": _score("high if faults keep coming, low if they die away"),
    "field_share": Parameter(
        "faults in the field per fault that more testing would find", 1.0, 1.0
    ),
    "field_pace": Parameter(
        "how many times as fast as testing the field finds faults", 1.0, PACE_SPREAD
    ),
}
STAND_INS = {name: _stand_in(name) for name in _SCORES}
OF_THE_FUTURE = (*PARAMETERS, *_SCORES, *_SCORES.values())
"""The variables that the curve up to now does not read, if it is given `found_so_far`."""
