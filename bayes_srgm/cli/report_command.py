"""The command `report`: from a history to a verdict and a page."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import bayes_srgm as srgm
from bayes_srgm.cli import (
    arguments,
    earlier_files,
    table_options,
    terminal,
)
from bayes_srgm.cli.arguments import Json
from bayes_srgm.cli.model_options import Jobs, ModelOptions, RunOptions, workers
from bayes_srgm.cli.option_groups import option
from bayes_srgm.cli.table_options import TableOptions
from bayes_srgm.errors import InputError, WorkerError
from bayes_srgm.files import destination, is_saved_fit
from bayes_srgm.options import declare, given, switch
from bayes_srgm.options.asking import CostOptions, GoalOptions, RequirementOptions
from bayes_srgm.options.reading import ReadOptions
from bayes_srgm.studies import memory
from bayes_srgm.text.flags import as_flags

if TYPE_CHECKING:
    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.results.fit import Fit
    from bayes_srgm.results.model_file import Study

_weekly = partial(declare, panel="From week to week")


@dataclass(frozen=True)
class Extras:
    """What only a report on a single fit can add."""

    at: list[str] | None = declare("TIME", "Also show a release at this time or date. Repeatable.")
    save: Path | None = _weekly("FILE.nc", "Also save the fit.")
    prior_sensitivity: bool = switch("Also refit with narrower and wider priors.")
    previous: Path | None = _weekly(
        "FILE.nc", "Begin the report with what changed since this saved fit."
    )
    agreed: Path | None = _weekly(
        "FILE.nc", "Check today's data against the rule from this saved fit."
    )


def report(
    *,
    file: Annotated[
        str | None,
        typer.Argument(
            help=f"{arguments.FILE_HELP} Leave it out for known parameters.",
            metavar="FILE",
            show_default=False,
        ),
    ] = None,
    output: Annotated[
        Path, typer.Option("-o", "--output", help="Where to write the page.", metavar="FILE.html")
    ] = Path("release.html"),
    json: Json = False,
    gate: Annotated[
        bool, option("--gate", "Exit with 1 unless the answer is to release now, on a trusted fit.")
    ] = False,
    by: Annotated[
        str | None,
        option(
            "--by",
            "Decide separately for each value of this column, such as each component.",
            "COLUMN",
        ),
    ] = None,
    extras: Extras,
    prices: CostOptions,
    needs: RequirementOptions,
    goal: GoalOptions,
    tables: TableOptions,
    modelling: ModelOptions,
    run: RunOptions,
    jobs: Jobs = 1,
    reading: ReadOptions,
) -> None:
    """Say when to release and what it could cost. It advises on a day, prices or a requirement."""
    memory.collect_seldom(is_one_report=by is None)
    study = modelling.study(prices, needs, goal)
    study = replace(study, agreed=extras.agreed) if extras.agreed else study
    study, reading = earlier_files.reconciled(tables.applied(study), reading, file)
    inputs = [*arguments.inputs(file, reading, modelling.model), *(modelling.earlier or ())]
    inputs += filter(None, [study.agreed])
    destination(output, ".html", inputs)
    if extras.save and destination(extras.save, ".nc", inputs).resolve() == output.resolve():
        raise InputError(f"--save and --output are both {output}. Give each its own name.")
    tables.check(by, inputs, [output, extras.save])
    _check_the_question(study, extras, gate)
    if by is None:
        # It is read first, because --save may replace it with today's fit.
        previous = srgm.load(extras.previous) if extras.previous else None
        fit = _fit(file, study, extras, previous, modelling, run, reading)
        sampled = not is_saved_fit(file or "")
        ready = _report_one(fit, previous, study, extras, tables, output, json, sampled)
    elif file is None or is_saved_fit(file) or given(extras) or study.agreed:
        raise InputError(
            "--by needs a data file, and cannot be combined with --at, --save, --previous, "
            "--agreed or --prior-sensitivity."
        )
    elif study.effort_left is not None:
        raise InputError(
            "effort_left applies to one history, and --by makes many. Choose one component with "
            "--where instead."
        )
    else:
        from bayes_srgm.studies.portfolio import portfolio_for

        histories = earlier_files.histories(file, by, reading, study)
        table_options.check_activities(study, *histories.values())
        with workers(jobs) as executor:
            result = portfolio_for(histories, study, executor, **run.keywords())
        ready = _report_many(result, study, tables, output, json)
        if executor and executor.lost:
            raise WorkerError(f"{output} lacks the components that the warnings name.")
    if not json:
        terminal.print_lines(["", f"The report is in {output}"])
    if gate and not ready:
        raise typer.Exit(1)


def _check_the_question(study: "Study", extras: Extras, gate: bool) -> None:
    question = study.question
    if extras.at and not (question or study.promise):
        raise InputError(
            "--at sets other times beside an answer, and there is no question. To see what one day "
            "will look like, give it as --ship-on."
        )
    if (gate and (not question or question.ignores_the_field)) or (
        not study.open_question and (extras.prior_sensitivity or study.agreed)
    ):
        raise InputError(
            "--gate, --agreed and --prior-sensitivity need prices, such as --fix-in-field, or a "
            "requirement, such as --faults-left."
        )


def _fit(
    file: str | None,
    study: "Study",
    extras: Extras,
    previous: "Fit | None",
    modelling: ModelOptions,
    run: RunOptions,
    reading: ReadOptions,
) -> "Fit":
    from bayes_srgm.results.constructors import known
    from bayes_srgm.results.model_file import is_file

    if file is None:
        if not study.parameters:
            raise InputError(
                "Give a FILE with the faults found so far, or try the bundled musa-t1. For known "
                "parameters, give --model and each value, such as --prior a=34."
            )
        return known(study.model, study.parameters)
    if is_saved_fit(file):
        fit = arguments.saved_fit(file, reading)
        idle = given(modelling) | given(replace(run, seed=None, quiet=False))
        if is_file(modelling.model) or study.model.name == fit.model.name:
            idle.pop("model", None)
        arguments.refuse(idle, f"{file} is a saved fit of {fit.model.title}")
        if run.seed not in (None, fit.seed):
            terminal.print_warnings([f"--seed has no effect: the fit keeps its own, {fit.seed}."])
        if is_file(modelling.model) and study.model.detection != fit.model.detection:
            terminal.print_warnings(
                [
                    f"The fit is of {fit.model.title}. The model that the model file names is not "
                    "used, but its prices and requirements are."
                ]
            )
        if fit.data and fit.data.timeline.start and study.has_another_calendar(fit.data):
            terminal.print_warnings(
                ["The fit keeps the calendar that it was made with. Refit to use the model file's."]
            )
        return fit
    data = earlier_files.history(file, reading, study)
    _check_before_sampling(study, extras, previous, data)
    return srgm.fit(data, study.model, **run.keywords())


def _check_before_sampling(
    study: "Study", extras: Extras, previous: "Fit | None", data: "FaultData"
) -> None:
    from bayes_srgm.results.change import check_continues
    from bayes_srgm.results.model_file import moment

    if previous:
        check_continues(previous, data, "The previous fit")
    if study.agreed:
        check_continues(srgm.load(study.agreed), data, "The agreed fit")
    table_options.check_activities(study, data)
    study.check(study.model.for_data(data), data, [moment(time) for time in extras.at or []])


def _report_one(
    fit: "Fit",
    previous: "Fit | None",
    study: "Study",
    extras: Extras,
    tables: TableOptions,
    output: Path,
    json: bool,
    sampled: bool,
) -> bool:
    from bayes_srgm.report import as_json
    from bayes_srgm.results.change import check_continues
    from bayes_srgm.results.decision import Decision
    from bayes_srgm.results.model_file import moment

    if previous:
        check_continues(previous, fit.data, "The previous fit")
    if extras.save:
        fit.save(extras.save)
    answer = study.answer(fit, previous, [moment(time) for time in extras.at or []])
    answer = replace(answer, mix=study.allocation.mix(fit, study.question, answer.likely_time))
    if extras.prior_sensitivity and isinstance(answer.decision, Decision):
        answer = replace(answer, prior_table=answer.decision.prior_sensitivity())
    answer.write(output, arguments.command_line(fit.seed if sampled and fit.data else None))
    tables.write_one(answer)
    terminal.print_warnings(answer.warnings)
    if json:
        arguments.print_json(
            arguments.about_fit(fit)
            | table_options.drivers_as_json(fit, answer.mix)
            | as_json.of_answer(answer)
            | {"agreed": study.agreed and str(study.agreed), "report": str(output)}
        )
        return answer.ready
    terminal.print_answer(answer, bool(extras.at))
    table_options.print_drivers(fit, answer.mix)
    if answer.prior_table is not None:
        terminal.print_lines([""])
        title = "With narrower and wider priors"
        terminal.print_table(answer.prior_table.set_index("prior_width"), title)
    return answer.ready


def _report_many(
    result: "srgm.Portfolio", study: "Study", tables: TableOptions, output: Path, json: bool
) -> bool:
    from bayes_srgm.report.page.portfolio_page import write_portfolio
    from bayes_srgm.report.words.portfolio_tables import overview, rules

    allocation = result.allocation(study.allocation)
    mixes = study.allocation.mixes(result.fits, result.question, allocation)
    command = arguments.command_line(result.seed)
    write_portfolio(result, output, command, allocation=allocation, mixes=mixes)
    tables.write_many(result, allocation)
    terminal.print_warnings(result.warnings)
    if json:
        arguments.print_json(
            {
                "action": result.action,
                "headline": result.title,
                "release_time": result.release_time,
                "unit": next(iter(result.fits.values())).process.timeline.unit,
                "ready": result.ready,
                "advised_cost": result.advised_cost,
                "prob_met": result.prob_met,
                "components": result.table,
                "totals": result.totals.rename_axis("name"),
                **table_options.allocation_as_json(allocation, mixes),
                "errors": dict(result.errors),
                "converged": all(fit.diagnostics.ok for fit in result.fits.values()),
                "seed": result.seed,
                "warnings": result.warnings,
                "report": str(output),
            }
        )
    else:
        terminal.print_lines([result.title, *map(as_flags, result.describe()), ""])
        terminal.print_table(overview(result))
        if checks := rules(result):
            terminal.print_lines(["", *(f"{name}: {rule}." for name, rule, _ in checks.rows)])
        table_options.print_allocation(result, allocation, mixes)
    return result.ready
