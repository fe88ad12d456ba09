"""The options that allocate testing and write tables, and what a report then adds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayes_srgm.cli import arguments, terminal
from bayes_srgm.errors import InputError
from bayes_srgm.files import destination
from bayes_srgm.options import declare, parsing
from bayes_srgm.text.flags import as_flags

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.report.answer import Answer
    from bayes_srgm.results.fit import Fit
    from bayes_srgm.results.model_file import Study
    from bayes_srgm.studies.portfolio import Portfolio

_option = partial(declare, panel="Allocation and tables")
_MOST_ROWS = 200


@dataclass(frozen=True)
class TableOptions:
    allocate: float | None = _option(
        "AMOUNT", "With --by, split this much further testing among the components."
    )
    measure: str | None = _option("MEASURE", "Whether --allocate is an amount of time or effort.")
    activity_budget: float | None = _option(
        "AMOUNT", "Split this budget for each period among the activities that --covariate names."
    )
    activity_price: list[str] | None = _option(
        "NAME=PRICE", "What a unit of an activity costs. The default is 1. Repeatable."
    )
    csv: Path | None = _option(
        "FILE.csv",
        "Write the main table as CSV: the options, slips, components, or else the forecast.",
    )
    forecast_csv: Path | None = _option("FILE.csv", "Write the forecast, period by period.")

    def check(self, by: str | None, inputs: Sequence[Any], outputs: Sequence[Path | None]) -> None:
        """Refuse, before any sampling, what could not be done after it."""
        if by is None and (self.allocate is not None or self.measure):
            raise InputError(
                "--allocate and --measure split testing among components. Give --by COLUMN, or "
                "--activity-budget for a split among covariates."
            )
        if by is not None and self.forecast_csv:
            raise InputError("--forecast-csv is for a single history. With --by, give --csv.")
        taken = [path.expanduser().resolve() for path in outputs if path]
        for path in filter(None, (self.csv, self.forecast_csv)):
            if (target := destination(path, ".csv", inputs).resolve()) in taken:
                raise InputError(f"Two outputs are both {path}. Give each its own name.")
            taken.append(target)

    def applied(self, study: "Study") -> "Study":
        """`study` with the budgets of the flags, which win over the model file's."""
        pairs = (parsing.pair("--activity-price", text) for text in self.activity_price or [])
        prices = {name: parsing.numeral("--activity-price", text) for name, text in pairs}
        changes: dict[str, Any] = {
            "budget": self.allocate,
            "measure": self.measure,
            "activity_budget": self.activity_budget,
            "activity_prices": {**(study.allocation.activity_prices or {}), **prices} or None,
        }
        changes = {name: value for name, value in changes.items() if value is not None}
        return replace(study, allocation=replace(study.allocation, **changes))

    def write_one(self, answer: "Answer") -> None:
        from bayes_srgm.studies.tables import with_health

        asked = answer.day or answer.decision
        if self.csv and answer.day:
            _write(answer.day, self.csv)
        elif self.csv and answer.decision:
            _write(with_health(answer.decision.options(*answer.compare), answer.fit), self.csv)
        for path in filter(None, (self.forecast_csv, None if asked else self.csv)):
            plan = asked.question.plan if asked else None
            _write(answer.fit.forecast(_periods(answer), plan=plan), path)

    def write_many(self, portfolio: "Portfolio", allocation: "pd.DataFrame | None") -> None:
        from bayes_srgm.studies.tables import table_of

        if self.csv:
            split = [] if allocation is None else [allocation.add_prefix("allocation_")]
            _write(table_of(portfolio).join(split), self.csv)


def check_activities(study: "Study", *histories: "FaultData | Exception") -> None:
    """Refuse a budget or a price that a history cannot take."""
    from bayes_srgm.release.allocation.activities import limits

    budget = study.allocation.activity_budget
    for data in histories:
        if budget is not None and not isinstance(data, Exception):
            limits(study.model.for_data(data), data, budget, study.allocation.activity_prices)


def drivers_as_json(fit: "Fit", mix: "pd.DataFrame | None" = None) -> dict[str, Any]:
    from bayes_srgm.forecast import drivers

    return {
        "covariates": fit.process.parts.covariates,
        "yields": fit.yields() if drivers.has_activities(fit.process) else None,
        "change_point": drivers.change(fit.process),
        "activity_allocation": None if mix is None else {**mix.attrs, "activities": mix},
    }


def print_drivers(fit: "Fit", mix: "pd.DataFrame | None") -> None:
    from bayes_srgm.forecast import drivers
    from bayes_srgm.report.words import driver_tables

    if lines := driver_tables.change(fit.process):
        terminal.print_lines(["", *lines])
    if drivers.has_activities(fit.process):
        terminal.print_lines(["", "What each activity yields, with its 90% range:"])
        terminal.print_table(driver_tables.yields(fit.process))
    if mix is not None:
        _print_mix(fit, mix)


def allocation_as_json(
    allocation: "pd.DataFrame | None", mixes: Mapping[str, "pd.DataFrame"]
) -> dict[str, Any]:
    return {
        "allocation": None
        if allocation is None
        else {**allocation.attrs, "components": allocation},
        "activity_allocation": {n: {**mix.attrs, "activities": mix} for n, mix in mixes.items()},
    }


def print_allocation(
    portfolio: "Portfolio", allocation: "pd.DataFrame | None", mixes: Mapping[str, "pd.DataFrame"]
) -> None:
    from bayes_srgm.report.words.portfolio_tables import about_allocation, allocated

    if allocation is None:
        return
    terminal.print_lines(["", about_allocation(allocation), *allocation.attrs["warnings"]])
    terminal.print_table(allocated(portfolio, allocation))
    for name, mix in mixes.items():
        _print_mix(portfolio.fits[name], mix, f"{name}: ")


def _write(result: Any, path: Path) -> None:
    from bayes_srgm.studies.tables import table_of, write_csv

    table = table_of(result)
    for name in table.columns.intersection(arguments.MESSAGES):
        table = table.assign(**{name: table[name].map(as_flags, na_action="ignore")})
    write_csv(table, path)


def _print_mix(fit: "Fit", mix: "pd.DataFrame", prefix: str = "") -> None:
    from bayes_srgm.report.words import driver_tables

    lines = driver_tables.about_mix(mix, fit.process)
    terminal.print_lines(["", *(prefix + line for line in lines)])
    terminal.print_table(driver_tables.mix(mix))


def _periods(answer: "Answer") -> list[float]:
    """The end of each period to come, for as long again as the history and up to the release."""
    from bayes_srgm.report.words.times import outlook_end

    fit, now = answer.fit, answer.fit.process.now
    release = answer.day.time if answer.day else answer.decision and answer.decision.release_time
    span = max(outlook_end(fit.process), release or 0) - now
    step = fit.process.look_period if fit.data else float(f"{span / 20:.1g}")
    step *= math.ceil(span / step / _MOST_ROWS)
    return [now + step * (count + 1) for count in range(math.ceil(span / step - 1e-9))]
