"""What the page shows of the history, the forecast and the model."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bayes_srgm.model.catalogue import catalogue
from bayes_srgm.report.plots import fit_plots, prior_plots, record_plot
from bayes_srgm.report.plots.fit_plots import ForecastView
from bayes_srgm.report.plots.svg import Picture, picture, room_for
from bayes_srgm.report.words import fit_tables
from bayes_srgm.report.words.field_record import FieldRecord
from bayes_srgm.report.words.times import outlook_end

if TYPE_CHECKING:
    from bayes_srgm.report.answer import Answer
    from bayes_srgm.results.fit import Fit

_CAPTIONS = {
    "forecast": (
        "Faults found",
        "The forecast assumes that testing goes on. The line is the median, and the band is the "
        "90% range.",
    ),
    "earlier": (
        "Earlier releases, at the same age",
        "Each earlier release is scaled to match the faults that this one has found so far. The "
        "most recent is the darkest.",
    ),
    "backlog": ("Backlog", "Faults found but not yet fixed."),
    "effort": (
        "Testing effort",
        "The forecast assumes the future effort that is shown here. If you plan another effort, "
        "give your plan.",
    ),
    "delay": ("Delay", "How long a fault takes to rectify: the median and the 90% range."),
    "residuals": (
        "The model against the history",
        "About nine periods in ten should lie in the band, with no long run on one side.",
    ),
}


def sections(answer: "Answer", spelt: Callable[[str], str]) -> dict[str, Any]:
    """The values that report.html needs for every fit."""
    fit, view = answer.fit, _forecast_view(answer)
    pictures = {
        kind: picture(*_CAPTIONS[kind], fit_plots.PLOTS[kind], view) for kind in view.kinds()
    }
    entry = catalogue().get(fit.model.name)
    return {
        "residuals": pictures.pop("residuals", None),
        "forecasts": list(pictures.values()),
        "field": answer.record and _field(answer.record),
        "assumes": entry.assumes if entry else fit.model.detection_row.assumes,
        "parameters": fit_tables.parameters(fit),
        "learning": _learning(fit),
        "checks": fit_tables.checks(fit, spelt),
    }


def _field(record: FieldRecord) -> dict[str, Any]:
    caption = (
        "The faults that each release had open on its ship day, and those that then escaped. A "
        "line is the 90% range of the escapes, as forecast from what was known at the time."
    )
    left = room_for(record_plot.names(record))
    return {
        "sentences": list(record.sentences()),
        "table": record.table(),
        "picture": record.earlier
        and picture("Your record", caption, record_plot.escapes, record, left=left),
    }


def _forecast_view(answer: "Answer") -> ForecastView:
    fit, asked = answer.fit, answer.day or answer.decision
    if asked is None:
        return ForecastView.of(fit)
    now = fit.process.now
    until = max(outlook_end(fit.process), now + 1.25 * ((answer.named_time or now) - now))
    return ForecastView.of(fit, until, asked.question.plan, answer.named_time)


def _learning(fit: "Fit") -> Picture | None:
    if not (names := prior_plots.estimated(fit)):
        return None
    caption = (
        "Each bar is a parameter's 90% range after seeing the data. If a bar is as wide as the "
        "grey prior, the data said nothing about that parameter. If it lies far outside, the data "
        "contradicts the prior."
    )
    left = room_for(names)
    return picture("What the data taught", caption, prior_plots.learning, fit, left=left)
