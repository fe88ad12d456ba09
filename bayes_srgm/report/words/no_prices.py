"""What a report says when it is given no prices and no requirement."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.forecast.ranges import points, summary
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.wording.figures import failure_figure
from bayes_srgm.report.words.times import outlook_end
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure


def standing_of(fit: Posterior, horizon: float | None = None) -> Outcome:
    return Outcome.now(fit, horizon or outlook_end(fit.process))


def answer(standing: Outcome) -> str:
    process, median = standing.process, standing.faults_to_come["q50"]
    span = process.timeline.span(float(f"{standing.pricing.life_end - process.now:.3g}"))
    count = f"about {rounding.amount(median, 2)}" if median > 1 else "hardly any"
    if process.data is None:
        return f"Expect {count} faults in the first {span}"
    return f"Expect {count} more faults in the next {span}"


def reasons(standing: Outcome) -> Iterator[str]:
    process, pace = standing.process, "goes on as it has"
    if process.clock.runs_out:
        pace = "winds down as the effort curve has it, which stops the count whatever is left"
    yield f"That is the median, with a {_range(standing.faults_to_come)}, if testing {pace}."
    if process.data:
        period = process.timeline.stretch(process.look_period)
        yield (
            f"Testing another {period} pays if it costs less than "
            f"{rounding.amount(standing.break_even, 2)} field fixes, since it should find that "
            "many faults. Count fixing them in its cost."
        )
    yield (
        "This is a forecast, not advice on when to release. For that, give a limit on the faults "
        "left, or the price of a fix in test, of a fix in the field and of testing."
    )


def key_figures(standing: Outcome) -> Iterator[KeyFigure]:
    process, data = standing.process, standing.process.data
    if data:
        yield KeyFigure("Found so far", f"{data.total:,}", f"in {data.timeline.span(data.end)}")
    if data and data.corrected is not None:
        yield KeyFigure("Open now", f"{data.backlog:,}", "found but not yet fixed")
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
        yield failure_figure(standing.time_to_failure, process.timeline)


def by_severity(standing: Outcome) -> dict[str, Any]:
    classes = standing.by_severity.items()
    return {name: {"faults_to_come": figures["faults_to_come"]} for name, figures in classes}


def to_dict(standing: Outcome) -> dict[str, Any]:
    period = standing.process.look_period
    return {
        "horizon": standing.horizon,
        "faults_to_come": summary(standing.to_come_draws),
        "by_severity": by_severity(standing),
        "time_to_failure": standing.time_to_failure,
        "break_even": {"period": period, "field_fixes": standing.break_even},
    }


def _range(counts: dict[str, Any]) -> str:
    return rounding.interval(counts["q05"], counts["q95"])
