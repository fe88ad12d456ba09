"""The report: one HTML file that needs no network and no scripts."""

from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayes_srgm.data.timeline import Moment
from bayes_srgm.files import PathLike, destination, replacing
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.forecast.rest_of_plan import RestOfPlan
from bayes_srgm.release.action import Advice
from bayes_srgm.report.page import decision_sections, driver_sections, fit_sections
from bayes_srgm.report.plots.rule_plot import per_period
from bayes_srgm.report.plots.svg import picture
from bayes_srgm.report.words.verdict import verdict
from bayes_srgm.text.flags import as_flags
from bayes_srgm.text.templating import render

if TYPE_CHECKING:
    import pandas as pd

_PACE = "The forecast is the median and the 90% range, if testing or use goes on as before."


def write_report(
    fit: Posterior,
    decision: Advice | None,
    path: PathLike,
    *,
    compare: Sequence[Moment] = (),
    command: str | None = None,
    prior_table: "pd.DataFrame | None" = None,
    horizon: float | None = None,
    mix: "pd.DataFrame | None" = None,
    changes: Sequence[str] = (),
    rest: RestOfPlan | None = None,
) -> Path:
    """Write the page for a decision, or without one, for the forecast alone.

    `compare` are further times to set beside the answer, `command` is the command line that
    reproduces the page, and `prior_table` comes from `Decision.prior_sensitivity`. A forecast
    alone runs to the `horizon`. `mix` comes from `Fit.allocate`. The page opens with the
    sentences in `changes`, and says what the `rest` of the plan will find.
    """
    destination(path, ".html")
    said = verdict(fit, decision, horizon)
    return write_page(
        "report.html",
        path,
        fit=fit,
        name=fit.data.name if fit.data else "",
        verdict=said,
        changes=changes,
        rest=rest,
        pace=picture("Faults per period", _PACE, per_period, fit, decision) if fit.data else None,
        release=decision_sections.sections(decision, compare, prior_table) if decision else None,
        command=command,
        **driver_sections.sections(fit.process, mix),
        **fit_sections.sections(fit, decision, flags=command is not None),
    )


def write_page(template: str, path: PathLike, /, **values: Any) -> Path:
    """Write any page whose template extends base.html, in one step."""
    # A page that a command wrote names flags in its warnings, and not Python's keywords.
    spelt = partial(map, as_flags if values["command"] else str)
    html = render(__package__, template, version=version("bayes-srgm"), spelt=spelt, **values)
    with replacing(path, ".html") as unfinished:
        unfinished.write_text(html, encoding="utf-8")
    return Path(path).expanduser()
