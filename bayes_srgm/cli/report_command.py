"""The command `report`: from a history to a verdict and a page."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import bayes_srgm as srgm
from bayes_srgm.cli import (
    arguments,
    covariate_options,
    decision_options,
    earlier_files,
    table_options,
    terminal,
)
from bayes_srgm.cli.arguments import Json
from bayes_srgm.cli.decision_options import CostOptions, GoalOptions, RequirementOptions
from bayes_srgm.cli.model_options import Jobs, ModelOptions, RunOptions, workers
from bayes_srgm.cli.option_groups import given, option
from bayes_srgm.cli.read_options import ReadOptions
from bayes_srgm.cli.table_options import TableOptions
from bayes_srgm.errors import InputError, WorkerError
from bayes_srgm.files import destination

if TYPE_CHECKING:
    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.results.fit import Fit
    from bayes_srgm.results.model_file import Study

_weekly = partial(option, panel="From week to week")


@dataclass(frozen=True)
class Extras:
    """What only a report on a single fit can add."""

    at: Annotated[
        list[str] | None,
        option("--at", "Also show a release at this time or date. Repeatable.", "TIME"),
    ] = None
    save: Annotated[Path | None, _weekly("--save", "Also save the fit.", "FILE.nc")] = None
    prior_sensitivity: Annotated[
        bool, option("--prior-sensitivity", "Also refit with narrower and wider priors.")
    ] = False
    previous: Annotated[
        Path | None,
        _weekly(
            "--previous", "Begin the report with what changed since this saved fit.", "FILE.nc"
        ),
    ] = None
    agreed: Annotated[
        Path | None,
        _weekly("--agreed", "Check today's data against the rule from this saved fit.", "FILE.nc"),
    ] = None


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
    """Say when to release and what it could cost. It needs prices or a requirement to advise."""
    study = decision_options.applied(modelling.study(), prices, needs, goal)
    study = replace(study, agreed=extras.agreed) if extras.agreed else study
    inputs = [*arguments.inputs(file, reading, modelling.model), *(modelling.earlier or ())]
    inputs += filter(None, [study.agreed])
    destination(output, ".html", inputs)
    if extras.save and destination(extras.save, ".nc", inputs).resolve() == output.resolve():
        raise InputError(f"--save and --output are both {output}. Give each its own name.")
    study, reading = covariate_options.reconciled(tables.applied(study), reading, file)
    tables.check(by, inputs, [output, extras.save])
    question = study.question
    if (gate and (not question or question.ignores_the_field)) or (
        not question and (extras.at or extras.prior_sensitivity or study.agreed)
    ):
        raise InputError(
            "--gate, --agreed, --at and --prior-sensitivity need prices, such as --fix-in-field, "
            "or a requirement, such as --faults-left."
        )
    if by is None:
        # It is read first, because --save may replace it with today's fit.
        previous = srgm.load(extras.previous) if extras.previous else None
        fit = _fit(file, study, extras, previous, modelling, run, reading)
        sampled = not arguments.is_saved_fit(file or "")
        ready = _report_one(fit, previous, study, extras, tables, output, json, sampled)
    elif file is None or arguments.is_saved_fit(file) or given(extras) or study.agreed:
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
            result = portfolio_for(
                histories, study.model, question or study.cost, executor, **run.keywords()
            )
        ready = _report_many(result, study, tables, output, json)
        if executor and executor.lost:
            raise WorkerError(f"{output} lacks the components that the warnings name.")
    if not json:
        terminal.print_lines(["", f"The report is in {output}"])
    if gate and not ready:
        raise typer.Exit(1)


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
    if arguments.is_saved_fit(file):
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
    from bayes_srgm.forecast.rest_of_plan import paced_to_the_end
    from bayes_srgm.release.pricing.pricing import Pricing
    from bayes_srgm.results.change import check_continues
    from bayes_srgm.results.model_file import moment

    if previous:
        check_continues(previous, data, "The previous fit")
    if study.agreed:
        check_continues(srgm.load(study.agreed), data, "The agreed fit")
    table_options.check_activities(study, data)
    if study.effort_left is not None:
        plan = study.options.get("plan")
        paced_to_the_end(study.effort_left, plan, study.model.for_data(data), data)
    if question := study.question:
        pricing = Pricing.unfitted(question, study.model.for_data(data), data)
        for time in extras.at or []:
            pricing.release_at(moment(time))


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
    from bayes_srgm.report.page.writer import write_report
    from bayes_srgm.report.words import no_prices
    from bayes_srgm.report.words.field_record import FieldRecord
    from bayes_srgm.results.change import check_continues
    from bayes_srgm.results.model_file import moment

    if previous:
        check_continues(previous, fit.data, "The previous fit")
    if extras.save:
        fit.save(extras.save)
    decision = study.decide(fit) if study.question else None
    change = (decision or fit).since(previous) if previous else None
    horizon = None if decision else no_prices.horizon(study.cost, fit.process)
    compare = [moment(time) for time in extras.at or []]
    priors = decision.prior_sensitivity() if decision and extras.prior_sensitivity else None
    command = arguments.command_line(fit.seed if sampled and fit.data else None)
    mix = study.allocation.mix(fit, study.question, decision.likely_time if decision else None)
    left, plan = study.effort_left, study.options.get("plan")
    rest = None if left is None else fit.rest_of_plan(left, plan=plan)
    write_report(
        fit,
        decision,
        output,
        compare=compare,
        command=command,
        prior_table=priors,
        horizon=horizon,
        mix=mix,
        changes=change.sentences if change else (),
        rest=rest,
    )
    tables.write_one(fit, decision, compare)
    terminal.print_warnings((decision or fit).warnings)
    if not json:
        terminal.print_lines([*change.sentences, ""] if change else [])
        terminal.print_verdict(fit, decision, compare, horizon)
        terminal.print_lines(["", *rest.sentences] if rest else [])
        table_options.print_drivers(fit, mix)
        if priors is not None:
            terminal.print_lines([""])
            terminal.print_table(priors.set_index("prior_width"), "With narrower and wider priors")
    else:
        found: dict[str, Any] = _forecast(fit, horizon) | table_options.drivers_as_json(fit, mix)
        if decision:
            found |= {**decision.to_dict(), "options": decision.options(*compare)}
        record = FieldRecord.advised(fit, decision)
        found["field_record"] = record and record.to_dict()
        found["rest_of_plan"] = rest and rest.to_dict()
        found["previous"] = change and change.to_dict()
        found["agreed"] = study.agreed and str(study.agreed)
        arguments.print_json(
            arguments.about_fit(fit) | found | {"prior_sensitivity": priors, "report": str(output)}
        )
    return bool(decision and decision.ready)


def _forecast(fit: "Fit", horizon: float | None) -> dict[str, Any]:
    """The keys of a decision, empty, and the faults expected a quarter to one history ahead."""
    from bayes_srgm.report.words import direction, no_prices

    found: dict[str, Any] = dict.fromkeys(
        ("action", "release_time", "feasible", "expected_cost", "cost_sd", "rule", "direction")
    )
    found |= {"optimal_time": dict.fromkeys(("q05", "q50", "q95")), "forecast": []}
    if fit.data:
        detected = fit.forecast([fit.data.end * ahead for ahead in (1.25, 1.5, 2)])["detected"]
        points = detected.quantile([0.05, 0.5, 0.95], ("chain", "draw"), method="inverted_cdf")
        found["forecast"] = points.to_pandas().T.set_axis(["q05", "q50", "q95"], axis="columns")
        found["direction"] = direction.chances(fit.process)
        found |= no_prices.to_dict(no_prices.standing_of(fit, horizon))
    return found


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
        terminal.print_lines([result.title, *result.describe(), ""])
        terminal.print_table(overview(result))
        if checks := rules(result):
            terminal.print_lines(["", *(f"{name}: {rule}." for name, rule, _ in checks.rows)])
        table_options.print_allocation(result, allocation, mixes)
    return result.ready
