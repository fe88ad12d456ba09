"""The hierarchical model of the faults that the field brings after a ship day.

A release's own history gives a first forecast, in proportion to its last rates. Its product has a
usual size, with a flat prior, and an effect and a spread of its own. The earlier releases update
all three in closed form. Time is counted in the length of a release's testing, so no coefficient
knows a unit of time or a usual size. benchmarks/learn_field.py fits the coefficients in PyMC.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array, Ops, Values
from bayes_srgm.data.faults import FaultData

MOST = 6
"""The latest so many releases are learned from."""

# The spread of the log level that no record removes, and that further testing would not reveal.
_APART = 0.35
# In lengths of testing: how far back each rate looks, and how much of a field counts in a record.
_MEMORIES, _LONGEST = np.array([0.04, 0.12, 0.35, 1e3]), 4.0
_GRID = np.linspace(0, 1, 241)
_WEIGHTS = np.diff(np.exp((_GRID - 1) / _MEMORIES[:, None])) * _MEMORIES[:, None]
_LENGTHS = _WEIGHTS.sum(axis=1)
# A decline is half believed when so many faults show it.
_CLEAR = 50
# The degrees of freedom of the products' effects.
_TAILS = 4
# The log of the usual length of testing over this one's, beyond which the level rises in step.
_YOUNG = 0.5


class Law(NamedTuple):
    """The mean faults of a field, whose rate of detection goes as a power of the release's age.

    `log_level` is that of the faults per `span` at first, and `log_rate` that of the share of the
    faults left per `span`. The level is in doubt by two factors: a gamma variable with mean 1 and
    this `variance`, and a log-normal one with this `spread`.
    """

    log_level: Array
    variance: Array
    spread: Array
    log_rate: Array
    rate_spread: Array
    late_rise: Array
    span: Array

    def placed(self, xp: Ops, luck: Array, apart: Array, rate: Array) -> "Law":
        """The draw that has these standard normal scores, by Wilson and Hilferty's cube."""
        root = xp.maximum(1 - self.variance / 9 + luck * xp.sqrt(self.variance) / 3, 0.05)
        return self._replace(
            log_level=self.log_level + 3 * xp.log(root) + self.spread * apart,
            log_rate=self.log_rate + self.rate_spread * rate,
        )

    def log_faults(self, xp: Ops, within: Array) -> Array:
        """Of the mean faults in the time `within` after the ship day."""
        hazard = xp.exp(self.log_rate) * reach(self.late_rise, within / self.span)
        return self.log_level - self.log_rate + xp.log(-xp.expm1(-hazard))


def reach(late_rise: Array, spans: Array) -> Array:
    """The integral over so many `spans` of a rate that starts at 1."""
    return ((1 + spans) ** (1 + late_rise) - 1) / (1 + late_rise)


def noise(found: float) -> float:
    """A count's usual variance over its mean, in a history of so many faults."""
    return 1.25 + found / 400


def evidence(data: FaultData, shipped: float, origin: float, record: Sequence[FaultData]) -> Values:
    """What `law` reads of a release on its ship day, and of the shipped releases before it.

    The last axis has this release, and then the latest of the `record` first.
    """
    own = _testing(data, origin, shipped)
    unseen = {"within": own["span"], "half": own["span"], "doubt": 1.0}
    rows = [own | unseen | dict.fromkeys(("is_out", "escaped", "unseen", "fading"), 0.0)]
    for release in record[::-1][:MOST]:
        day = release.shipped
        assert day is not None
        start = np.r_[0, release.time][np.argmax(np.r_[release.detected, 1] > 0)]
        tested = _testing(release, start, day) if start < day else own | {"found": 0.0}
        rows.append(tested | _field(release, day, own["span"], noise(own["found"])))
    rows += [rows[0] | {"found": 0.0}] * (MOST + 1 - len(rows))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _field(release: FaultData, day: float, span: float, phi: float) -> dict[str, float]:
    """`half` of its faults so far came in that time, and `fading` says how clearly they slowed."""
    out = release.end - day
    came = _found(release, day + out * _GRID) - _found(release, np.array(day))
    half = out * _GRID[max(np.searchsorted(came, came[-1] / 2), 1)]
    enough = _LONGEST * max(span, half)
    within = min(enough, out)
    # The normal curve that is nearest to a count's likelihood, in the logarithm of its mean.
    size = np.interp(within, out * _GRID, came) / phi + 0.5
    return {
        "is_out": 1.0,
        "within": within,
        "unseen": enough / within - 1,
        "escaped": np.log(phi) + special.digamma(size),
        "doubt": special.zeta(2, size),
        "half": half,
        "fading": max(1 - 2 * half / out, 0.0) * came[-1] / (came[-1] + 10),
    }


def _found(data: FaultData, times: Array) -> Array:
    return np.interp(times, np.r_[0, data.time], np.r_[0, data.detected])


def _testing(data: FaultData, origin: float, end: float) -> dict[str, float]:
    found = _found(data, origin + (end - origin) * _GRID)
    counts = _WEIGHTS @ np.diff(found) / _GRID[1]
    recent = dict(zip(("last", "late", "later_half", "found"), counts, strict=True))
    return recent | {"start": 6 * (found[len(_GRID) // 6] - found[0]), "span": end - origin}


def law(xp: Ops, learned: Mapping[str, Array], seen: Values) -> Law:
    """The field of the first release in `seen`, with the product's effects integrated out."""
    c = {name: value[..., None] for name, value in learned.items()}
    # Each release's own history counts as far as it has faults to show.
    scarce = 1 / (1 + (seen["found"] / c["few_faults"]) ** 2)
    trust, span = 1 - scarce, seen["span"]
    level = _log_level(xp, c, seen) + c["scarce"] * scarce
    log_rate = c["log_rate"] + c["scarce_rate"] * scarce
    each = Law(level, 0.0, 0.0, log_rate, c["rate_spread"], c["late_rise"], span)
    own_trust, own_span = trust[..., :1], span[..., :1]

    recency = c["recency"] ** np.arange(-1, MOST) * seen["is_out"]
    own_weight = c["own_weight"] * (own_trust + 0.05)
    weights = recency * trust / (own_weight + _total(recency * trust))
    own_share = 1 - _total(weights)
    log_youth = _total(weights * xp.log(span / own_span))
    # A product's fields fade at a pace of their own, which a short history says little about.
    fading = recency * seen["fading"]
    slower = c["half_time"] + (1 + c["late_rise"]) * xp.log(seen["half"] / own_span)
    slower = _total(fading * (slower + log_rate[..., :1] - c["log_rate"]))
    slower = slower / (c["pace_weight"] * (own_trust + 0.05) + _total(fading))
    own = each._replace(
        log_level=level[..., :1], log_rate=log_rate[..., :1] - slower, span=own_span
    )

    # Sizes are logarithms over this release's first forecast, for the same time in the field.
    first = own.log_faults(xp, seen["within"])
    sizes = each.log_faults(xp, seen["within"]) - first
    usual = _total(weights * sizes)
    misses = seen["escaped"] - first - usual - c["slope"] * trust * (sizes - usual)

    # The product's effect has heavy tails: one that is clearly far out is shrunk less.
    variances = c["release_spread"] ** 2 + seen["doubt"] + c["part_seen"] * seen["unseen"]
    precisions = recency / variances
    vague = c["scarce_spread"] ** 2 * (own_share * scarce[..., :1] + _total(weights * scarce))
    shown, among = _total(precisions * misses), c["product_spread"] ** 2 + vague
    among = among + (shown / (1 / among + _total(precisions))) ** 2 / _TAILS
    doubt = 1 / (1 / among + _total(precisions))
    effect, vague = doubt * shown, vague * doubt / among
    # The product's spread scales the variances that are left.
    scatter = _total(precisions * (misses - effect) ** 2)
    count = _total(precisions) * c["release_spread"] ** 2
    scale = (c["spread_weight"] + scatter) / (c["spread_weight"] + count)
    variance = c["release_spread"] ** 2 + doubt - vague + c["size_spread"] ** 2 * own_share
    # The record's releases were tested to the end. One that is far younger has that still to come.
    untested = own_trust * xp.maximum(log_youth - _YOUNG, 0.0)
    field = own._replace(
        log_level=own.log_level + (1 - c["slope"] * own_trust) * usual + effect + untested,
        variance=scale * variance,
        spread=xp.sqrt(_APART**2 + vague),
    )
    return Law(*(part[..., 0] for part in field))


def _log_level(xp: Ops, c: Values, seen: Values) -> Array:
    """Each rate is shrunk toward the next longer one, since a busy or a quiet end seldom lasts."""
    rates = [seen["found"] + 0.5]
    for name, length in zip(("later_half", "late", "last"), _LENGTHS[2::-1], strict=True):
        rates.append((seen[name] + c["shrinking"]) / (length + c["shrinking"] / rates[-1]))
    whole, later_half, late, last = map(xp.log, rates)
    slow_start = xp.log(xp.minimum((seen["start"] + 3) / (rates[0] + 3), 1.0) + 0.2)
    decline = xp.softplus(4 * (whole - late - 0.3)) / 4 * rates[0] / (rates[0] + _CLEAR)
    return (
        whole
        + c["base"]
        + c["later_half"] * (later_half - whole)
        + c["late"] * (late - later_half)
        + c["last"] * (last - late)
        + c["start"] * slow_start
        + c["decline"] * decline
    )


def _total(by_release: Array) -> Array:
    return by_release.sum(axis=-1)[..., None]


def merged(laws: Law) -> Law:
    """One law for the laws of many draws of the coefficients. Their doubt widens its level."""
    mean = Law(*(np.mean(part) for part in laws))
    doubt = np.var(laws.log_faults(np, laws.span))
    return mean._replace(spread=np.sqrt(mean.spread**2 + doubt))


def later(shipped: Law, out: float, came: float, unsteady: float) -> Law:
    """The law from the time `out` after the ship day on, given the faults that `came` by then.

    The mean count of that time strays from the law by the relative variance `unsteady` over a
    whole span, and by more over less.
    """
    if out <= 0:
        return shipped
    expected = np.exp(shipped.log_faults(np, out) + shipped.spread**2 / 2)
    prior = 1 / ((1 + shipped.variance) * np.exp(shipped.spread**2) - 1)
    weight = 1 / (noise(came) / expected + unsteady * shipped.span / out)
    surprise = (prior + weight * came / expected) / (prior + weight)
    faster = (1 + shipped.late_rise) * np.log1p(out / shipped.span)
    spent = np.exp(shipped.log_rate) * reach(shipped.late_rise, out / shipped.span)
    return shipped._replace(
        log_level=shipped.log_level + np.log(surprise) + faster - spent,
        log_rate=shipped.log_rate + faster,
        span=shipped.span + out,
    )
