"""The prior of `auto`'s future, given the shape of its past.

A history is of one of three kinds, and its past only makes one or another more likely:

- ending, as a release mostly is: the intensity goes on from where it is, and falls fast;
- ongoing, as a test campaign often is: it returns to a share of its recent level, and falls slowly;
- steady: it was level before its last quarter, which was a lull, and it returns to that level.

`persistence` is a standard normal score that picks the kind. Three more such scores place `r`,
`rebound` and `late_rise` within it. benchmarks/learn_priors.py learns the coefficients. A fit's
setting `shifts` holds what else is known: the product's earlier releases, or the kind of history.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bayes_srgm.curves import shaped
from bayes_srgm.curves.base import Array, Ops, Parameter, StandIn, Values
from bayes_srgm.curves.drift import depleting
from bayes_srgm.prior import REAL

COEFFICIENTS = {
    "ongoing": ("base", "recent", "start", "bursts", "noise", "centre", "clear"),
    "ending_rate": ("base", "recent", "start", "drop", "clear"),
    "ongoing_level": ("base", "recent", "earlier"),
    "ending": ("rate_spread", "level_spread", "late_rise", "least_level"),
    "going_on": ("rate", "rate_spread", "level_spread", "late_rise"),
}
"""The learned figures, in the order in which a fit's setting `learned` holds them."""

SHIFTS = ("persistence", "log_rate", "log_level")

# Per history. A slower rate would only promise faults that no horizon of any history has reached.
_SLOWEST = 0.25
_STEADY_RATE = 0.2
# However a history looks, it has at least a 12% chance to be ending.
_MOST_ONGOING = 1.2
_TAIL_SPREAD = 0.3


def _windows(*edges: float) -> Array:
    """The matrix that turns a shape's shares into mean intensities between these points."""
    middles = (shaped.PAST[:-1] + shaped.PAST[1:]) / 2
    inside = (middles[:, None] > edges[:-1]) & (middles[:, None] < edges[1:])
    return inside / (np.diff(shaped.PAST) @ inside)


_QUARTERS = _windows(0, 0.125, 0.5, 0.75, 1)
_BEFORE_THE_LAST = _windows(0, 1 / 12, 3 / 12, 5 / 12, 7 / 12, 0.75)
_MIDDLES = (shaped.PAST[:-1] + shaped.PAST[1:]) / 2


def features(xp: Ops, values: Values) -> dict[str, Array]:
    """What the past says. Those that take a coefficient are near 0 for a usual history.

    None depends on the unit of time or on the history's length.
    """
    log_intensity, shares = shaped.shape(xp, values)
    start, _, earlier, recent = (xp.product(shares, _QUARTERS)[..., i] for i in range(4))
    levels = xp.log(xp.product(shares, _BEFORE_THE_LAST) + 0.05)
    uneven = ((levels - levels.mean(axis=-1)[..., None]) ** 2).mean(axis=-1)
    noise = values.get("overdispersion", 0.0)
    before = xp.log((1 - recent / 4) / 0.75 + 1e-9)
    # The variance of the log count in a twelfth of the history.
    scatter = values["wander"] ** 2 + 12 * (1 + noise) / values["faults_seen"]
    return {
        "base": 1.0,
        "recent": xp.log(recent + 0.05) + 0.7,
        "earlier": xp.log(earlier + 0.05) + 0.3,
        "start": xp.log(start + 0.2),
        "drop": xp.log((recent + 0.01) / (earlier + 0.01)),
        "centre": 4 * (shares * _MIDDLES).sum(axis=-1) - 2,
        "bursts": xp.log(values["wander"] + 0.2) + 0.4,
        "noise": 2 - 3 / (1 + noise / 2),
        "now": log_intensity[..., -1],
        "before": before,
        "clear": xp.exp(-scatter / 0.1) * xp.softplus(2 * (before - xp.log(recent + 0.05)) - 1),
        "uneven": uneven,
        # A smooth decline is believed: Goel-Okumoto's rate is the slope of its log intensity.
        "decline": xp.softplus(-values["slope"]) * xp.exp(-values["wander"]),
    }


class Outlook(NamedTuple):
    r: Array
    rebound: Array
    late_rise: Array


def outlook(xp: Ops, values: Values, past: Values) -> Outlook:
    """The parameters of the tail, from the `features` of the past and the scores in `values`."""
    learned = named(values["learned"])
    ending, going_on = learned["ending"], learned["going_on"]
    rate_score, level_score, tail_score = (values.get(name, 0.0) for name in _SCORES.values())

    lasting, faster, higher = (values["shifts"][..., i] for i in range(len(SHIFTS)))
    persistence = values["persistence"] + lasting

    def predicted(name: str) -> Array:
        return sum(weight * past[feature] for feature, weight in learned[name].items())

    tendency = _MOST_ONGOING - xp.softplus(2 * (_MOST_ONGOING - predicted("ongoing"))) / 2
    ongoing = xp.sigmoid(4 * (persistence + tendency))
    steady = xp.sigmoid(8 * (persistence - 0.8 - (past["uneven"] / 0.3**2) ** 2))

    def by_kind(if_ending: Array, if_ongoing: Array, if_steady: Array) -> Array:
        either = if_ending + ongoing * (if_ongoing - if_ending)
        return either + steady * (if_steady - either)

    fast = xp.exp(predicted("ending_rate")) + past["decline"]
    log_rate = by_kind(
        xp.log(_SLOWEST + fast * xp.exp(ending["rate_spread"] * rate_score)),
        xp.log(_SLOWEST + xp.exp(going_on["rate"] + going_on["rate_spread"] * rate_score)),
        np.log(_STEADY_RATE),
    )
    trickle = xp.log(xp.exp(past["now"]) + 0.003 * xp.exp(3 * ending["least_level"]))
    spread = by_kind(ending["level_spread"], going_on["level_spread"], 0.2)
    log_level = by_kind(trickle, predicted("ongoing_level"), past["before"])
    log_level += spread * xp.exp(past["bursts"] / 2) * level_score
    late_rise = by_kind(ending["late_rise"], going_on["late_rise"], going_on["late_rise"])
    return Outlook(
        xp.exp(log_rate + faster) / values["span"],
        log_level + higher - past["now"],
        late_rise + _TAIL_SPREAD * tail_score,
    )


def ahead(xp: Ops, values: Values, past: Values, horizons: Array) -> tuple[Array, Array]:
    """Per fault found: the mean to each of the `horizons`, in histories, and all that are left."""
    values = {**values, **outlook(xp, values, past)._asdict()}
    left = xp.exp(past["now"] + values["rebound"]) / (values["r"] * values["span"])
    return depleting(xp, horizons, shaped.FUTURE, left, *shaped.tail(xp, values)).found, left


def flattened(learned: Mapping[str, Mapping[str, float]]) -> Array:
    return np.array(
        [learned[group][name] for group in COEFFICIENTS for name in COEFFICIENTS[group]]
    )


def named(flat: Array) -> dict[str, dict[str, Array]]:
    places = iter(range(sum(map(len, COEFFICIENTS.values()))))
    return {
        group: {name: flat[..., next(places)] for name in names}
        for group, names in COEFFICIENTS.items()
    }


def _score(about: str) -> Parameter:
    return Parameter(about, 0.0, 1.0, bounds=REAL)


def _stand_in(name: str) -> StandIn:
    def formula(xp: Ops, values: Values) -> Array:
        return getattr(outlook(xp, values, features(xp, values)), name)

    return StandIn(_SCORES[name], _score(f"where {name} lies among like projects"), formula)


_SCORES = {"r": "rate_score", "rebound": "level_score", "late_rise": "tail_score"}

PARAMETERS = {"persistence": _score("high if faults keep coming, low if they die away")}
STAND_INS = {name: _stand_in(name) for name in _SCORES}
