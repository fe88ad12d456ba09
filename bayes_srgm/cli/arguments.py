"""What every command reads and prints."""

import json
import math
import shlex
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bayes_srgm.cli.option_groups import option
from bayes_srgm.errors import InputError, listed
from bayes_srgm.files import is_saved_fit
from bayes_srgm.options import flag, given
from bayes_srgm.options.reading import ReadOptions
from bayes_srgm.text.flags import as_flags

if TYPE_CHECKING:
    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.results.fit import Fit


FILE_HELP = (
    "A tracker export, a table of counts or failure times, - for standard input, a saved fit, or "
    "a bundled data set such as musa-t1."
)
File = Annotated[str, typer.Argument(help=FILE_HELP, metavar="FILE", show_default=False)]
Json = Annotated[bool, option("--json", "Print the result as JSON.")]
MESSAGES = ("warnings", "notes", "false_quiet", "summary", "error", "errors")
"""The keys of JSON and the columns of CSV that hold messages, which a command gives with flags."""


def is_table(file: str) -> bool:
    """Whether a FILE has yet to be read, unlike a saved fit or a bundled data set."""
    from bayes_srgm.data import datasets

    return not is_saved_fit(file) and (file not in datasets.names() or Path(file).exists())


def saved_fit(file: str, reading: ReadOptions) -> "Fit":
    from bayes_srgm.results.constructors import load

    refuse(given(reading), f"{file} is a saved fit, whose data has been read already")
    return load(file)


def history(file: str, reading: ReadOptions) -> "FaultData":
    """The data in a file, in a saved fit, or in the package."""
    from bayes_srgm.data import datasets
    from bayes_srgm.readers.read import read

    if is_saved_fit(file):
        if (data := saved_fit(file, reading).data) is None:
            raise InputError(f"{file} holds known parameters and no data. Give a history.")
        return data
    if not is_table(file):
        refuse(given(reading), f"{file} is a bundled data set")
        return datasets.load(file)
    return read(file, **reading.keywords())


def inputs(file: str | None, reading: ReadOptions, model: str | None) -> list[str | Path]:
    """The files that no output may replace."""
    named = (file, reading.effort_file, model, *listed(reading.shipped))
    return [path for path in named if isinstance(path, str | Path)]


def refuse(options: dict[str, Any], reason: str) -> None:
    """An option that would be ignored is an error."""
    if options:
        flags = ", ".join(map(flag, options))
        raise InputError(f"{flags} cannot apply: {reason}. Leave that out, or give the data file.")


def command_line(seed: int | None) -> str:
    """The command as typed, with the seed that it was given or drew."""
    words = ["bayes-srgm", *sys.argv[1:]]
    if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words += ["--seed", str(seed)]
    return shlex.join(words)


def print_json(value: Any) -> None:
    """Tables become lists of rows, messages name flags, and what is not finite becomes null."""
    print(json.dumps(_plain(value), allow_nan=False))


def _plain(value: Any, is_message: bool = False) -> Any:
    if isinstance(value, str):
        return as_flags(value) if is_message else value
    if hasattr(value, "reset_index"):
        return _plain(value.reset_index(drop=value.index.name is None).to_dict("records"))
    if isinstance(value, dict):
        return {key: _plain(item, is_message or key in MESSAGES) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, is_message) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def about_fit(fit: "Fit") -> dict[str, Any]:
    """What every JSON result says of the fit behind it."""
    return {
        "model": fit.model.title,
        "seed": fit.seed,
        "unit": fit.process.timeline.unit,
        "now": fit.process.now,
        "converged": fit.diagnostics.ok,
        "trusted": fit.trusted,
        "diagnostics": asdict(fit.diagnostics),
        "warnings": fit.warnings,
        "notes": fit.notes,
        "earlier": [release.name for release in fit.data.earlier] if fit.data else [],
    }
