"""The report: one HTML file that needs no network and no scripts."""

from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayes_srgm.data.description import sentences
from bayes_srgm.files import PathLike, destination, replacing
from bayes_srgm.report.page import decision_sections, driver_sections, fit_sections
from bayes_srgm.report.plots.rule_plot import per_period
from bayes_srgm.report.plots.svg import picture
from bayes_srgm.report.words import decision_tables
from bayes_srgm.text.flags import as_flags
from bayes_srgm.text.templating import render

if TYPE_CHECKING:
    from bayes_srgm.report.answer import Answer

_PACE = "The forecast is the median and the 90% range, if testing or use goes on as before."


def write_report(answer: "Answer", path: PathLike, command: str | None = None) -> Path:
    """`command` is the command line that gives the page again."""
    destination(path, ".html")
    fit, asked = answer.fit, answer.day or answer.decision
    decision, has_dates = answer.decision, answer.choices is not None
    return write_page(
        "report.html",
        path,
        fit=fit,
        name=fit.data.name if fit.data else "",
        answer=answer,
        verdict=answer.verdict,
        pace=fit.data and picture("Faults per period", _PACE, per_period, answer),
        question=asked and decision_tables.question(asked.question, fit.process.timeline),
        release=decision_sections.sections(answer, decision) if decision and has_dates else None,
        command=command,
        **driver_sections.sections(fit.process, answer.mix),
        **fit_sections.sections(answer, as_flags if command else str),
    )


def write_page(template: str, path: PathLike, /, **values: Any) -> Path:
    """Write any page whose template extends base.html, in one step."""
    # A page that a command wrote names flags in its warnings, and not Python's keywords.
    spell = as_flags if values["command"] else str
    values |= {"spelt": partial(map, spell), "described": partial(sentences, spelt=spell)}
    html = render(__package__, template, version=version("bayes-srgm"), **values)
    with replacing(path, ".html") as unfinished:
        unfinished.write_text(html, encoding="utf-8")
    return Path(path).expanduser()
