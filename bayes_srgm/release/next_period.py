"""Whether one more period of testing pays: as forecast, and at the tracker's recent rate."""

import numpy as np

from bayes_srgm.release.question.price_table import AFTER_RELEASE, TEST_FIXES
from bayes_srgm.release.rule.trigger import TrackerCounts
from bayes_srgm.release.solution import Solution

ON_PAPER = 0.3
"""After a lull, `auto` expects more of a rebound than real projects had. So a later date may gain
this share on paper, if the next period would lose that share of its price. See score_gate.py."""

# A lull counts as real once it has lasted for this share of the history.
_LULL = 0.3
_BY_FAULTS = (TEST_FIXES, *AFTER_RELEASE)


def amounts(dates: Solution) -> dict[str, float] | None:
    """See `Decision.next_period`."""
    if dates.question.loss or not (dates.is_priced and dates.one_more):
        return None
    saves = -sum(dates.one_more.get(item, 0.0) for item in AFTER_RELEASE)
    return {"period": dates.period, "saves": saves, "costs": sum(dates.one_more.values()) + saves}


def has_had_a_lull(dates: Solution) -> bool:
    """Whether testing has lately found too few faults to pay.

    A rule's gain over a date is the value of waiting to see if faults pick up. Each new fit sees
    that gain ahead, so a team that has already waited must not be promised it again.
    """
    if dates.question.goal != "cost" or not dates.one_more:
        return False
    return sum(as_of_late(dates).values()) >= dates.at(dates.now).expected_cost


def may_rebound(dates: Solution) -> bool:
    """Whether only the learned outlook could make a later period pay, if the next does not.

    A history that is too short to go by cannot show a lull.
    """
    is_short = any(check.name == "length" for check in dates.fit.doubts)
    return dates.pricing.process.goes_on_as_usual and not (dates.cost.tooling or is_short)


def as_of_late(dates: Solution) -> dict[str, float]:
    """The cost of testing one more period, if it found faults at the tracker's recent rate."""
    data, process, now = dates.fit.data, dates.pricing.process, dates.now
    assert data is not None
    found = TrackerCounts.of(data, np.array([now])).found_in(_LULL * now).item()
    expected = float(process.new_by(now + dates.period).mean())
    return _cost(dates, found * dates.period / (_LULL * now) / max(expected, 1e-9), 1)


def at_a_discount(dates: Solution) -> dict[str, float]:
    """The same as forecast, with the share `ON_PAPER` off the price of the testing."""
    return _cost(dates, 1, 1 - ON_PAPER)


def _cost(dates: Solution, faults: float, price: float) -> dict[str, float]:
    """By item, if that period found and cost these multiples of what is expected."""
    return {
        item: part + dates.one_more[item] * (faults if item in _BY_FAULTS else price)
        for item, part in dates.at(dates.now).parts.items()
    }
