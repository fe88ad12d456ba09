"""What a report says when it is given no prices and no requirement."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import points, summary
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.cost import Cost
from bayes_srgm.release.wording.figures import failure_figure
from bayes_srgm.report.words import still_open
from bayes_srgm.report.words.times import outlook_end
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit


def standing_of(fit: "Fit", horizon: float | None = None) -> Outcome:
    return Outcome.now(fit, horizon or outlook_end(fit.process))


def horizon(cost: Cost | None, process: Process) -> float | None:
    """The end of a life cycle that was given without prices."""
    if cost is None or cost.life_cycle == math.inf:
        return None
    return cost.life_end(process.timeline, process.now)


def has_shipped(standing: Outcome) -> bool:
    data = standing.process.data
    return data is not None and data.shipped is not None


def answer(standing: Outcome) -> str:
    process, median = standing.process, standing.faults_to_come["q50"]
    span = rounding.length(standing.pricing.life_end - process.now, process.timeline.unit)
    count = f"about {rounding.amount(median, 2)}" if median > 1 else "hardly any"
    if process.data is None:
        return f"Expect {count} faults in the first {span}"
    what = "reports" if has_shipped(standing) else "faults"
    return f"Expect {count} more {what} in the next {span.removeprefix('1 ')}"


def lines(standing: Outcome) -> Iterator[str]:
    process, shipped = standing.process, has_shipped(standing)
    release = " for a release now" if process.data and not shipped else ""
    more = ""
    if process.clock.runs_out:
        more = " The model lets use die away with the testing effort, so it counts few late faults."
    elif release and "field_share" in process.values:
        mean = process.new_by(standing.pricing.life_end)
        tested = points(standing.pricing.counts(mean))
        more = f" If testing went on, it would find about {tested['q50']:,} ({_range(tested)})."
    yield f"That is the median{release} ({_range(standing.faults_to_come)}).{more}"
    if shipped:
        assert process.data is not None
        day = process.data.shipped
        ago = f"{rounding.length(process.now - day, process.timeline.unit)} ago" if day else ""
        when = "today" if day == process.now else ago or "before its history began"
        yield f"This release shipped {when}, so the forecast is of reports from the field."
        return
    if process.data:
        yield _break_even(standing)
    ask = "For advice, give a promised day with ship_on, prices, or a limit on the faults left."
    if process.data and (planned := process.data.planned) and planned >= process.now:
        ask = (
            f"The release is planned for {process.timeline.label(planned)}. To see what that day "
            f"will look like, give ship_on {process.timeline.date(planned)}."
        )
    yield f"This is a forecast, not advice. {ask}"


def _break_even(standing: Outcome) -> str:
    process, spared = standing.process, standing.break_even
    period = rounding.exact_stretch(process.look_period, process.timeline.unit)
    if spared < 0 and process.parts.correction:
        return (
            f"Testing another {period} would spare you no fixes in the field. At today's pace of "
            "fixing, it adds more to the open faults than it keeps from your users."
        )
    fixed = ", counting open faults that get fixed meanwhile"
    fixed *= bool(process.backlog)
    return (
        f"Testing another {period} should spare you {rounding.amount(max(spared, 0), 2)} fixes in "
        f"the field{fixed}. It pays if the testing and its own fixes cost less than those."
    )


def key_figures(standing: Outcome) -> Iterator[KeyFigure]:
    process, data = standing.process, standing.process.data
    if data:
        yield KeyFigure(
            "Found so far", f"{data.total:,}", f"in {rounding.length(data.end, data.timeline.unit)}"
        )
    yield from still_open.key_figure(data)
    if not data and process.parts.detection_row.levels_off:
        left = process.count_draws(
            process.curve_now.left, np.random.default_rng(standing.pricing.seed)
        )
        mean = rounding.faults(float(process.curve_now.left.mean()))
        yield KeyFigure("Faults left", mean, f"not yet found; {_range(points(left))}")
    note = (
        f"by {process.timeline.label(standing.pricing.life_end)}; {_range(standing.faults_to_come)}"
    )
    yield KeyFigure("Faults to come", f"{standing.faults_to_come['q50']:,}", note)
    if data:
        yield failure_figure(standing)


def by_severity(standing: Outcome) -> dict[str, Any]:
    classes = standing.by_severity.items()
    return {name: {"faults_to_come": figures["faults_to_come"]} for name, figures in classes}


def to_dict(standing: Outcome) -> dict[str, Any]:
    break_even = {"period": standing.process.look_period, "field_fixes": standing.break_even}
    return {
        "horizon": standing.horizon,
        "faults_to_come": summary(standing.to_come_draws),
        "by_severity": by_severity(standing),
        "time_to_failure": standing.time_to_failure,
        "break_even": None if has_shipped(standing) else break_even,
        "backlog": still_open.to_dict(standing.pricing),
    }


def _range(counts: dict[str, Any]) -> str:
    return rounding.interval(counts["q05"], counts["q95"])
