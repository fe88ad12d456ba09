"""Every command but `report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import bayes_srgm as srgm
from bayes_srgm.cli import (
    arguments,
    earlier_files,
    table_options,
    terminal,
)
from bayes_srgm.cli.arguments import File, Json
from bayes_srgm.cli.model_options import Jobs, ModelOptions, RunOptions, workers
from bayes_srgm.cli.option_groups import option
from bayes_srgm.files import destination
from bayes_srgm.options import given
from bayes_srgm.options.asking import CostOptions, GoalOptions, RequirementOptions
from bayes_srgm.options.reading import ReadOptions
from bayes_srgm.text.flags import as_flags

Cuts = Annotated[
    int, option("--cuts", "At how many times to cut the history short, within its last 60%.", "N")
]


def app(
    file: Annotated[
        str | None,
        typer.Argument(help="A file to begin with.", metavar="FILE", show_default=False),
    ] = None,
    port: Annotated[
        int | None, option("--port", "The port to listen on. By default, a free one.", "N")
    ] = None,
    no_browser: Annotated[bool, option("--no-browser", "Only print the address.")] = False,
) -> None:
    """Open a page in your browser: drop an export on it, and get the answer."""
    from bayes_srgm.app.server import serve

    serve(file, port, browser=not no_browser)


def inspect(file: File, reading: ReadOptions, json: Json = False) -> None:
    """Show how a file is read, without fitting anything."""
    from bayes_srgm.readers.read import read_with_releases

    releases: dict[str, Any] = {}
    if not arguments.is_table(file):
        data = arguments.history(file, reading)
    else:
        data, releases = read_with_releases(file, **reading.keywords())
    terminal.print_warnings(data.warnings)
    if json:
        arguments.print_json(data.to_dict() | ({"releases": releases} if releases else {}))
    else:
        terminal.print_history(data)
        terminal.print_releases(releases)


def fit(
    file: File,
    modelling: ModelOptions,
    run: RunOptions,
    reading: ReadOptions,
    output: Annotated[
        Path, typer.Option("-o", "--output", help="Where to save the fit.", metavar="FILE.nc")
    ] = Path("fit.nc"),
    json: Json = False,
) -> None:
    """Fit a model and save it. Give the saved fit to report, to try prices without refitting."""
    study, reading = earlier_files.reconciled(modelling.study(), reading, file)
    destination(output, ".nc", arguments.inputs(file, reading, modelling.model))
    result = srgm.fit(earlier_files.history(file, reading, study), study.model, **run.keywords())
    result.save(output)
    terminal.print_warnings(result.warnings)
    if json:
        parameters = result.summary().rename_axis("name")
        arguments.print_json(
            {**arguments.about_fit(result), "parameters": parameters, "output": str(output)}
            | table_options.drivers_as_json(result)
        )
    else:
        terminal.print_lines([*map(as_flags, repr(result).splitlines()), "", f"Saved to {output}"])


def compare(
    file: File,
    run: RunOptions,
    reading: ReadOptions,
    model: Annotated[
        list[str] | None,
        option(
            "--model",
            "A model to compare. Repeatable; five usual ones by default.",
            "NAME|FILE.toml",
        ),
    ] = None,
    cuts: Cuts = 6,
    jobs: Jobs = 1,
    json: Json = False,
) -> None:
    """Rank models by how well they forecast the later periods of this history."""
    from bayes_srgm.results.model_file import is_file
    from bayes_srgm.studies.compare import USUAL, unconverged

    names = [
        name
        for text in model or USUAL
        for name in ([text] if Path(text).exists() else text.split(","))
    ]
    if arguments.is_table(file):
        reading = earlier_files.as_stated(map(srgm.Study.load, filter(is_file, names)), reading)
    data = arguments.history(file, reading)
    with workers(jobs) as executor:
        table = srgm.compare(data, names, cuts=cuts, executor=executor, **run.keywords())
    warnings = [*unconverged(table), *data.warnings]
    terminal.print_warnings(warnings)
    if json:
        arguments.print_json({"models": table, "warnings": warnings})
    else:
        terminal.print_table(
            table,
            "The best forecaster comes first. A gap of under twice its standard error may be "
            "chance.",
        )


def backtest(
    file: File,
    prices: CostOptions,
    needs: RequirementOptions,
    goal: GoalOptions,
    modelling: ModelOptions,
    run: RunOptions,
    reading: ReadOptions,
    cuts: Cuts = 8,
    each_release: Annotated[
        bool,
        option(
            "--each-release", "Forecast the field from each ship day of a whole export instead."
        ),
    ] = False,
    jobs: Jobs = 1,
    json: Json = False,
) -> None:
    """Cut the history short, and see whether the forecasts and the advice would have held."""
    from bayes_srgm.studies.backtest import backtest_for

    for name in given(goal).keys() & {"effort_left", "ship_on"}:
        raise srgm.InputError(
            f"{name} describes today's plan, which a backtest does not use. Give it to the command "
            "report instead."
        )
    study = modelling.study(prices, needs, goal)
    study, reading = earlier_files.reconciled(study, reading, file)
    if each_release:
        arguments.refuse(
            given(prices) | given(needs) | given(goal), "--each-release gives no advice"
        )
        _each_release(file, study, reading, run, jobs, json)
        return
    data = earlier_files.history(file, reading, study)
    with workers(jobs) as executor:
        result = backtest_for(data, study.model, study.question, cuts, executor, **run.keywords())
    terminal.print_warnings(result.warnings)
    if json:
        names = ("scores", "forecasts", "advice", "u_distance", "seed", "warnings")
        arguments.print_json(
            {"model": result.model.title, **{n: getattr(result, n) for n in names}}
        )
        return
    terminal.print_lines([result.title, *result.describe(), ""])
    shown = ["cut", "until", "observed", "q05", "q50", "q95", "held_90", "log_crps", "u"]
    shown += ["cut_date"] * bool(data.timeline.start)
    for horizon, rows in result.forecasts.groupby("horizon", sort=False):
        title = f"New faults up to the {'next cut' if horizon == 'next' else 'end'}"
        terminal.print_table(rows[shown].set_index("cut"), title)
    if result.advice is not None:
        advice = result.advice.set_index("cut").filter(["cut_date", "action", "headline"])
        terminal.print_table(advice, "What the command report would have advised")


def _each_release(
    file: str, study: "srgm.Study", reading: ReadOptions, run: RunOptions, jobs: int, json: bool
) -> None:
    from bayes_srgm.studies import each_release

    keywords = reading.keywords()
    with workers(jobs) as executor:
        table = each_release.each_release(file, keywords, study.model, executor, **run.keywords())
    summary = list(each_release.sentences(table))
    if json:
        about = {"model": study.model.title, "seed": table.attrs["seed"], "summary": summary}
        arguments.print_json(about | {"releases": table})
    else:
        terminal.print_lines([*map(as_flags, summary), ""])
        terminal.print_table(each_release.shown(table))


def models(json: Json = False) -> None:
    """List the models: what each assumes, and what data it needs."""
    from bayes_srgm.model.catalogue import catalogue

    entries = [
        {
            "name": name,
            "assumes": entry.assumes,
            "needs": entry.needs,
            "parameters": list(entry.parts.parameters),
        }
        for name, entry in catalogue().items()
    ]
    if json:
        arguments.print_json(entries)
        return
    for entry in entries:
        about = f"  Needs {entry['needs']}. Parameters: {', '.join(entry['parameters'])}."
        terminal.print_lines([str(entry["name"]), f"  {entry['assumes']}.", about])
