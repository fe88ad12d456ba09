"""Covariates on the command line: those that a model file names, and their planned levels."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bayes_srgm.cli import arguments, parsing
from bayes_srgm.cli.read_options import ReadOptions

if TYPE_CHECKING:
    from bayes_srgm.results.model_file import Study


def reconciled(
    study: "Study", reading: ReadOptions, file: str | None
) -> tuple["Study", ReadOptions]:
    """--covariate wins over the model file. Without it, the file's covariates are read."""
    from bayes_srgm.data import datasets

    if reading.covariate:
        return replace(study, model=replace(study.model, covariates=())), reading
    if file is None or arguments.is_saved_fit(file) or file in datasets.names():
        return study, reading
    return study, replace(reading, covariate=list(study.model.covariates) or None)


def plan(texts: list[str]) -> Any:
    """From each --plan: RATE, TIME=RATE, NAME=LEVEL or TIME=NAME=LEVEL."""
    from bayes_srgm.results.model_file import moment

    if len(texts) == 1 and "=" not in texts[0]:
        return parsing.numeral("--plan", texts[0])
    changes: dict[Any, Any] = {}
    for text in texts:
        key, rest = parsing.pair("--plan", text if "=" in text else f"effort={text}")
        name, _, level = rest.rpartition("=")
        levels = changes.setdefault(moment(key), {})
        levels[name.strip() or "effort"] = parsing.numeral("--plan", level)
    return {key: v["effort"] if [*v] == ["effort"] else v for key, v in changes.items()}
