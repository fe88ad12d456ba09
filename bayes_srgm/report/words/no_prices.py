"""What a report says when it is given no prices and no requirement."""

from collections.abc import Iterator

import numpy as np

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.forecast.standing import Standing, look_period, points
from bayes_srgm.release.pricing.outcome import failure_figure
from bayes_srgm.report.words.times import outlook_end
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure


def standing_of(fit: Posterior, horizon: float | None = None) -> Standing:
    return Standing(fit.process, horizon or outlook_end(fit.process), fit.seed)


def answer(standing: Standing) -> str:
    process, median = standing.process, points(standing.to_come)["q50"]
    span = process.timeline.span(float(f"{standing.end - process.now:.3g}"))
    count = f"about {rounding.amount(median, 2)}" if median > 1 else "hardly any"
    if process.data is None:
        return f"Expect {count} faults in the first {span}"
    return f"Expect {count} more faults in the next {span}"


def reasons(standing: Standing) -> Iterator[str]:
    process, pace = standing.process, "goes on as it has"
    if process.clock.runs_out:
        pace = "winds down as the effort curve has it, which stops the count whatever is left"
    yield f"That is the median, with a {_range(standing.to_come)}, if testing {pace}."
    if process.data:
        period = process.timeline.stretch(look_period(process))
        yield (
            f"Testing another {period} pays if it costs less than "
            f"{rounding.amount(standing.break_even, 2)} field fixes, since it should find that "
            "many faults. Count fixing them in its cost."
        )
    yield (
        "This is a forecast, not advice on when to release. For that, give a limit on the faults "
        "left, or the price of a fix in test, of a fix in the field and of testing."
    )


def key_figures(standing: Standing) -> Iterator[KeyFigure]:
    process, data = standing.process, standing.process.data
    if data:
        yield KeyFigure("Found so far", f"{data.total:,}", f"in {data.timeline.span(data.end)}")
    if data and data.corrected is not None:
        yield KeyFigure("Open now", f"{data.backlog:,}", "found but not yet fixed")
    if not data and process.parts.detection_row.levels_off:
        left = process.count_draws(process.curve_now.left, np.random.default_rng(standing.seed))
        mean = rounding.faults(float(process.curve_now.left.mean()))
        yield KeyFigure("Faults left", mean, f"not yet found; {_range(left)}")
    note = f"by {process.timeline.label(standing.end)}; {_range(standing.to_come)}"
    yield KeyFigure("Faults to come", f"{points(standing.to_come)['q50']:,}", note)
    if data:
        yield failure_figure(standing.time_to_failure, process.timeline)


def _range(counts: np.ndarray) -> str:
    low, _, high = points(counts).values()
    return rounding.interval(low, high)
