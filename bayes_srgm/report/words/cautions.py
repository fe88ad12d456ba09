"""What a reader must know before acting, the gravest first."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.data.timeline import UNIT_DAYS
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.report.words.times import is_endless, on, when
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision
    from bayes_srgm.results.fit import Fit

_POOR_FIT = "Poor fit: the model does not match the history, so its ranges may be too narrow."
_BY_CHECK = {
    "quiet": "The quiet at the end of the history may be false: see the warnings.",
    "length": "The history is too short to go by, so these figures are guesses.",
    "growth": "No reliability growth yet: faults are not clearly slowing, so figures are guesses.",
    "dispersion": _POOR_FIT,
    "runs": _POOR_FIT,
    "total": _POOR_FIT,
    "relapse": "Faults are coming faster again, which the model does not expect.",
    "faults_left": "Your prior on the faults left is in conflict with the history.",
    "prior": "The history says too little, so these figures rest on the model's assumptions.",
}
_OTHER_CHECK = "The fit failed a check: see the warnings."
# A chance must differ by this much to be worth a reader's attention.
_NOTABLE = 0.03
# Advice is well past a team's rhythm at this multiple of the longest of its last few gaps.
_WELL_PAST, _GAPS = 1.5, 3


def doubts(fit: "Fit", agreed: "Decision | None" = None) -> tuple[str, ...]:
    """The findings that undermine whatever is concluded from this fit."""
    failed = {check.name for check in fit.doubts}
    failed -= {"growth"} if "length" in failed else set()
    found = [sentence for name, sentence in _BY_CHECK.items() if name in failed]
    found += [_OTHER_CHECK] if failed - _BY_CHECK.keys() else []
    if not fit.diagnostics.ok:
        found.insert(0, "The sampler did not converge, so these figures may be wrong.")
    if agreed and not agreed.fit.trusted:
        found.append("The agreed rule comes from a fit that cannot be trusted. Agree on a new one.")
    return tuple(dict.fromkeys(found))


def of_release(fit: "Fit", question: Question) -> Iterator[str]:
    if count := question.unplaced(fit.data):
        yield (
            f"The limit may miss {rounding.count(count, 'open fault')} with no version. Fill in "
            "the version, or give place_unversioned or ignore_unversioned."
        )
    if fit.data and fit.data.shipped is not None:
        yield "This release has already shipped. The advice treats it as if it were still in test."


def of_advice(decision: "Decision") -> Iterator[str]:
    """What could go wrong with the advice, even on a sound fit."""
    if (rule := decision.rule) is None or decision.missing_price:
        return
    yield from _past_the_rhythm(decision, rule)
    if decision.action == "too-early":
        return
    if decision.agreed and rule.met_now:
        yield from _on_the_day(decision)
    if is_endless(decision):
        yield "Check the life cycle, the prices and the requirements before you plan on this."
    if rule.prob_unmet >= _NOTABLE:
        yield (
            f"The chance is {rounding.percent(rule.prob_unmet)} that too many faults are still "
            f"open {_by(decision, rule)}, so that the rule is not met."
        )
    yield from _certainty(decision, rule)


def _past_the_rhythm(decision: "Decision", rule: Rule) -> Iterator[str]:
    data, date = decision.fit.data, decision.timeline.date(rule.outcome.time)
    if data is None or rule.met_now:
        return
    verb, days = "shipped", [one.timeline.date(one.shipped) for one in data.earlier if one.shipped]
    if len(days) < 2:
        verb, days = "began", [one.timeline.date(0) for one in (*data.earlier, data)]
    last = sorted(filter(None, days))[-_GAPS - 1 :]
    gaps = [(later - earlier).days for earlier, later in itertools.pairwise(last)]
    if not gaps or (date and (date - last[-1]).days <= _WELL_PAST * max(gaps)):
        return
    unit = "month" if min(gaps) > 90 else "week"
    low, high = (max(round(end(gaps) / UNIT_DAYS[unit]), 1) for end in (min, max))
    every = f"{low} to " * (low < high) + rounding.count(high, unit)
    yield (
        f"Your last releases {verb} {every} apart, and testing would go on well past that. Check "
        "what you gave, or ask about a promised day with ship_on."
    )


def _by(decision: "Decision", rule: Rule) -> str:
    last = float(rule.release_times.max())
    return on(decision.timeline, last) if decision.can_name(last) else "however long you wait"


def _certainty(decision: "Decision", rule: Rule) -> Iterator[str]:
    """A rule meets a requirement over all futures, which is not to say in each kind of them."""
    if not isinstance(outcome := rule.outcome, Followed):
        return
    for wanted, figures in outcome.shortfalls.items():
        if wanted.open_limit or not (parts := outcome.by_firing(wanted, rule.trigger.latest)):
            continue
        *ends, worst = max(parts, key=lambda part: part[2])
        first, last = (when(decision, end) for end in ends)
        given = wanted.show(figures.mean())
        text = f"You require {wanted.aim(decision.timeline)}. The rule gives {given}"
        if worst < figures.mean() + _NOTABLE:
            yield f"{text}, whether it is met early or late."
        else:
            during = f"between {first} and {last}" if first != last else f"by {first}"
            if not decision.can_name(ends[-1]):
                during = "late" if ends[0] > outcome.time else "sooner"
            yield f"{text} overall, but only {rounding.percent(1 - worst)} if it is met {during}."


def _on_the_day(decision: "Decision") -> Iterator[str]:
    """What today's fit says of a release that an agreed rule calls for."""
    for wanted in decision.question.qualities:
        if not wanted.open_limit:
            figure = float(wanted.shortfall(decision.pricing, np.full((1, 1), decision.now)).mean())
            only = "only " * (figure > wanted.limit)
            yield (
                f"You require {wanted.aim(decision.timeline)}. Today's data gives "
                f"{only}{wanted.show(figure)}."
            )
    if replace(decision, agreed=None).action != "release":
        yield "The agreed rule is met, but today's data alone would not advise a release yet."
