"""What a reader must know before acting, the gravest first. The first screen shows one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.action import Advice
from bayes_srgm.release.question.requirement import Quality
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.report.words import prices
from bayes_srgm.report.words.times import is_endless, when
from bayes_srgm.text import rounding

_POOR_FIT = "Poor fit: the model does not match the history, so its ranges may be too narrow."
_BY_CHECK = {
    "growth": "No reliability growth yet: faults are not clearly slowing, so figures are guesses.",
    "dispersion": _POOR_FIT,
    "runs": _POOR_FIT,
    "total": _POOR_FIT,
    "quiet": "The quiet at the end of the history may be false: see the warnings.",
    "length": "The history covers only a few days, so these figures are guesses.",
    "relapse": "Faults are coming faster again, which the model does not expect.",
    "faults_left": "Your prior on the faults left is in conflict with the history.",
    "prior": "The history says too little, so these figures rest on the model's assumptions.",
}
_OTHER_CHECK = "The fit failed a check: see the warnings."
# A chance must differ by this much to be worth a reader's attention.
_NOTABLE = 0.03


def doubts(fit: Posterior, decision: Advice | None = None) -> tuple[str, ...]:
    """The findings that undermine whatever is concluded from this fit."""
    found = [_BY_CHECK.get(check.name, _OTHER_CHECK) for check in fit.doubts]
    found.sort(key=lambda sentence: sentence == _OTHER_CHECK)
    if not fit.diagnostics.ok:
        found.insert(0, "The sampler did not converge, so these figures may be wrong.")
    if not (found or fit.trusted):
        found.append(_OTHER_CHECK)
    if decision and decision.agreed and not decision.agreed.fit.trusted:
        found.append("The agreed rule comes from a fit that cannot be trusted. Agree on a new one.")
    return tuple(dict.fromkeys(found))


def of_advice(decision: Advice) -> Iterator[str]:
    """What could go wrong with the advice, even on a sound fit."""
    data, rule = decision.fit.data, decision.rule
    if data and data.shipped is not None:
        yield "This release has already shipped. The advice treats it as if it were still in test."
    if rule is None or decision.action == "too-early":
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


def firmness(decision: Advice) -> Iterator[str]:
    """The prices over which the advice stands. This is the mildest caution, and the slowest."""
    if decision.rule and decision.action != "too-early":
        yield from prices.firmness(decision)


def _by(decision: Advice, rule: Rule) -> str:
    return f"{'on' if decision.timeline.start else 'at'} {when(decision, rule.release_times.max())}"


def _certainty(decision: Advice, rule: Rule) -> Iterator[str]:
    """A rule meets a requirement over all futures, which is not to say in each kind of them."""
    if not isinstance(outcome := rule.outcome, Followed):
        return
    for wanted, figures in outcome.shortfalls.items():
        if wanted.open_limit or not (parts := outcome.by_firing(wanted, rule.trigger.latest)):
            continue
        *ends, worst = max(parts, key=lambda part: part[2])
        first, last = (when(decision, end) for end in ends)
        text = (
            f"You require {_named(decision, wanted)}. The rule gives {wanted.show(figures.mean())}"
        )
        if worst < figures.mean() + _NOTABLE:
            yield f"{text}, whether it is met early or late."
        else:
            during = f"between {first} and {last}" if first != last else f"by {first}"
            yield f"{text} overall, but only {rounding.percent(1 - worst)} if it is met {during}."


def _on_the_day(decision: Advice) -> Iterator[str]:
    """What today's fit says of a release that an agreed rule calls for."""
    for wanted in decision.question.qualities:
        if not wanted.open_limit:
            figure = float(wanted.shortfall(decision.pricing, np.full((1, 1), decision.now)).mean())
            only = "only " * (figure > wanted.limit)
            yield (
                f"You require {_named(decision, wanted)}. Today's data gives "
                f"{only}{wanted.show(figure)}."
            )
    if replace(decision, agreed=None).action != "release":
        yield "The agreed rule is met, but today's data alone would not advise a release yet."


def _named(decision: Advice, wanted: Quality) -> str:
    return wanted.describe(decision.timeline).partition(", with ")[0]
