"""What the page shows of the history, the forecast and the model."""

from typing import Any

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.model.catalogue import catalogue
from bayes_srgm.release.action import Advice
from bayes_srgm.report.plots import fit_plots, prior_plots, record_plot
from bayes_srgm.report.plots.fit_plots import ForecastView
from bayes_srgm.report.plots.svg import Picture, picture, room_for
from bayes_srgm.report.words import direction, fit_tables
from bayes_srgm.report.words.field_record import FieldRecord
from bayes_srgm.report.words.times import outlook_end
from bayes_srgm.text.flags import as_flags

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


def sections(fit: Posterior, decision: Advice | None, flags: bool) -> dict[str, Any]:
    """The values that report.html needs for every fit."""
    view = _forecast_view(fit, decision)
    pictures = {
        kind: picture(*_CAPTIONS[kind], fit_plots.PLOTS[kind], view) for kind in view.kinds()
    }
    entry = catalogue().get(fit.model.name)
    return {
        "residuals": pictures.pop("residuals", None),
        "forecasts": list(pictures.values()),
        "direction": direction.sentence(fit.process) if fit.data else None,
        "field": _field(fit, decision, flags),
        "assumes": entry.assumes if entry else fit.model.detection_row.assumes,
        "parameters": fit_tables.parameters(fit),
        "learning": _learning(fit),
        "checks": fit_tables.checks(fit, as_flags if flags else str),
    }


def _field(fit: Posterior, decision: Advice | None, flags: bool) -> dict[str, Any] | None:
    if (record := FieldRecord.advised(fit, decision)) is None:
        return None
    caption = "Faults found before each release shipped, and those that escaped to the field."
    left = room_for(record_plot.names(record))
    return {
        "sentences": list(map(as_flags if flags else str, record.sentences())),
        "table": record.table(),
        "picture": record.earlier
        and picture("Your record", caption, record_plot.escapes, record, left=left),
    }


def _forecast_view(fit: Posterior, decision: Advice | None) -> ForecastView:
    if decision is None:
        return ForecastView.of(fit)
    beyond = decision.now + 1.25 * (decision.advised.time - decision.now)
    until = max(outlook_end(fit.process), beyond)
    return ForecastView.of(fit, until, decision.question.plan, decision.likely_time)


def _learning(fit: Posterior) -> Picture | None:
    if not (names := prior_plots.estimated(fit)):
        return None
    caption = (
        "Each bar is a parameter's 90% range after seeing the data. If a bar is as wide as the "
        "grey prior, the data said nothing about that parameter. If it lies far outside, the data "
        "contradicts the prior."
    )
    left = room_for(names)
    return picture("What the data taught", caption, prior_plots.learning, fit, left=left)
