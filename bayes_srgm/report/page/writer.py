"""The report: one HTML file that needs no network and no scripts."""

from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayes_srgm.data.timeline import Moment
from bayes_srgm.files import PathLike, destination, replacing
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.solution import Solution
from bayes_srgm.report.page import decision_sections, fit_sections
from bayes_srgm.report.words.verdict import verdict
from bayes_srgm.text.templating import render

if TYPE_CHECKING:
    import pandas as pd


def write_report(
    fit: Posterior,
    decision: Solution | None,
    path: PathLike,
    *,
    compare: Sequence[Moment] = (),
    command: str | None = None,
    prior_table: "pd.DataFrame | None" = None,
) -> Path:
    """Write the page for a decision, or without one, for the forecast alone.

    `compare` are further times to set beside the answer, `command` is the command line that
    reproduces the page, and `prior_table` comes from `Decision.prior_sensitivity`.
    """
    destination(path, ".html")
    return write_page(
        "report.html",
        path,
        fit=fit,
        name=fit.data.name if fit.data else "",
        verdict=verdict(fit, decision),
        release=decision_sections.sections(decision, compare, prior_table) if decision else None,
        command=command,
        **fit_sections.sections(fit, decision),
    )


def write_page(template: str, path: PathLike, /, **values: Any) -> Path:
    """Write any page whose template extends base.html, in one step."""
    html = render(__package__, template, version=version("bayes-srgm"), **values)
    with replacing(path, ".html") as partial:
        partial.write_text(html, encoding="utf-8")
    return Path(path).expanduser()
