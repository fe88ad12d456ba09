"""Model files: a model, its priors, the prices and the requirements, kept in version control."""

import itertools
import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeGuard

from bayes_srgm.data.calendar import Calendar, Holidays, WorkingDays
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, number, unknown
from bayes_srgm.files import PathLike
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.rest_of_plan import RestOfPlan, paced_to_the_end
from bayes_srgm.model.model import Model
from bayes_srgm.model.parts import Parts
from bayes_srgm.options import declared
from bayes_srgm.options.asking import GoalOptions
from bayes_srgm.options.reading import ReadOptions
from bayes_srgm.prior import decode
from bayes_srgm.readers.options import Options
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.cost import Cost, FixTime, Tooling, check_moment
from bayes_srgm.release.question.question import Question, asked
from bayes_srgm.release.question.requirement import Requirement
from bayes_srgm.release.question.requirements import KINDS_BY_NAME
from bayes_srgm.release.slips import on_the_day, placed
from bayes_srgm.report.answer import Answer
from bayes_srgm.report.words import no_prices
from bayes_srgm.results import saved_file
from bayes_srgm.results.budgets import Budgets
from bayes_srgm.results.change import Change, check_continues
from bayes_srgm.results.decision import Decision
from bayes_srgm.results.fit import Fit
from bayes_srgm.results.promised_day import PromisedDay

# Either table may hold these.
_ALSO_IN_MODEL = ("shipped", "working_days", "holidays")
_MODEL_KEYS = (
    *("name", "detection", "effort", "correction", "noise", "change_points"),
    *("earlier", "covariates", "believed_on", *_ALSO_IN_MODEL),
)


@dataclass(frozen=True)
class Study:
    """What a model file holds.

    Attributes:
        model: The model, with its priors.
        cost: The prices, if any.
        requirements: What a release must satisfy.
        options: The keywords of `Fit.decide`.
        parameters: The known values, for `fixed`.
        earlier: The files of earlier releases, or None to use those in the history's own file.
        allocation: The budgets to split.
        agreed: The saved fit whose rule the team keeps to, if any.
        shipped: The ship days, as `read` takes them, or None.
        working_days: The days of the week on which the team tests, or None.
        holidays: The dates on which the team does not test, or None.
        effort_left: The test cases or hours that the plan has left, or None.
        ship_on: The promised day, or None.
        reading: How to read the export, as keywords of `read`.

    Examples:
        ```python
        print(srgm.Study.load("models/yang-hu-zhou-2008.toml").cost)
        ```
    """

    model: Model
    cost: Cost | None = None
    requirements: tuple[Requirement, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    parameters: Mapping[str, Any] = field(default_factory=dict)
    earlier: tuple[Path, ...] | None = None
    allocation: Budgets = field(default_factory=Budgets)
    agreed: Path | None = None
    shipped: Any = None
    working_days: WorkingDays | None = None
    holidays: Holidays | None = None
    effort_left: float | None = None
    ship_on: Moment | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a TOML file. An unknown table or key is an error.

        Args:
            path: The model file.

        Examples:
            ```python
            study = srgm.Study.load("models/yang-hu-zhou-2008.toml")
            ```
        """
        try:
            source = Path(path).expanduser()
            return cls._of(tomllib.loads(source.read_text("utf-8-sig")), source.parent)
        except OSError as error:
            raise InputError(f"Cannot read the model file {path}: {error.strerror}.") from None
        except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
            raise InputError(f"{path} is not valid TOML in UTF-8: {error}.") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    @cached_property
    def question(self) -> Question | None:
        """None where the file has neither prices nor a requirement."""
        is_asked = self.requirements or (self.cost and self.cost.is_priced)
        # A plan alone is no question where it only gives the pace for effort_left or ship_on.
        has_a_use = self.effort_left is not None or self.ship_on is not None
        if not is_asked and has_a_use and [*self.options] == ["plan"]:
            return None
        return asked(self.cost, self.requirements, self.options)

    @cached_property
    def promise(self) -> Question | None:
        """The question of the promised day, if there is one."""
        if self.ship_on is None:
            return None
        if self.agreed:
            raise InputError("ship_on and agreed each say when to release. Leave one of them out.")
        return on_the_day(self.ship_on, self.cost, self.requirements, self.options)

    def check(self, parts: Parts, data: FaultData | None, compare: Sequence[Moment] = ()) -> None:
        """Refuse what the model or the history cannot answer, before any time goes on sampling."""
        process = Process(parts, {}, data)
        no_prices.horizon(self.cost, process)
        if self.effort_left is not None:
            paced_to_the_end(self.effort_left, self.options.get("plan"), parts, data)
        pricings = [placed(process, self.promise)] if self.promise else []
        pricings += [
            Pricing.of(process, question, 0) for question in filter(None, [self.open_question])
        ]
        for pricing, time in itertools.product(pricings, compare):
            pricing.release_at(time)

    def answer(
        self, fit: Fit, previous: Fit | None = None, compare: Sequence[Moment] = ()
    ) -> Answer:
        """All that a report says of the fit. Its warnings are the caller's to pass on."""
        if previous:
            check_continues(previous, fit.data, "The previous fit")
        day = PromisedDay.of(fit, self.promise, compare) if self.promise else None
        question = self.open_question
        decision = Decision.of(fit, question) if question else None
        if decision and self.agreed:
            decision = decision.held_to(saved_file.read(Fit, self.agreed))
        left, plan = self.effort_left, self.options.get("plan")
        return Answer(
            fit,
            decision,
            day,
            None if self.question else no_prices.horizon(self.cost, fit.process),
            [*compare, *([day.time] if day else [])],
            Change.of(previous, fit, day or decision) if previous else None,
            None if left is None else RestOfPlan.of(fit.process, left, plan, fit.seed),
        )

    @property
    def open_question(self) -> Question | None:
        """The question of when to release. Beside a promised day, only prices raise it."""
        question = self.question
        is_moot = self.promise and question and (question.missing_price or question.goal != "cost")
        return None if is_moot else question

    def dated(self, data: FaultData) -> FaultData:
        """`data` with the file's working days and holidays, where it has none of its own."""
        own = data.calendar
        days = self.working_days if own.days is None or own.noticed else None
        return data.with_calendar(days, None if own.holidays else self.holidays)

    def has_another_calendar(self, data: FaultData) -> bool:
        """Whether the file gives working days or holidays that are not those of `data`."""
        own = data.calendar
        stated = own.changed(self.working_days, self.holidays)
        return (stated.week, stated.holidays) != (own.week, own.holidays)

    def decide(self, fit: Fit) -> "Decision":
        """The decision that the file asks for.

        Args:
            fit: A fit, or known parameters.

        Examples:
            ```python
            file = "models/yang-hu-zhou-2008.toml"
            print(srgm.Study.load(file).decide(srgm.fixed(file)).release_time)
            ```
        """
        if (question := self.question) is None:
            raise InputError(
                "The model file has no prices and no requirement. Add a [cost] or a [faults_left] "
                "table, or use fit.decide."
            )
        decision = fit.answer(question)
        return decision.held_to(saved_file.read(Fit, self.agreed)) if self.agreed else decision

    @classmethod
    def _of(cls, tables: dict[str, Any], folder: Path) -> Self:
        valid = ("read", "model", "priors", "fixed", "cost", *KINDS_BY_NAME, "decision")
        _checked("table", tables, (*valid, "allocation"))
        chosen = _checked("key in [model]", tables.get("model", {}), _MODEL_KEYS)
        earlier = None
        if "earlier" in chosen:
            names = _listed(chosen.pop("earlier"))
            earlier = tuple(folder / Path(str(name)).expanduser() for name in names)
        reading = _reading(tables.get("read", {}), chosen, folder)
        if "detection" in chosen and "name" not in chosen:
            model = Model(**chosen)
        else:
            model = Model.named(**{"name": "auto", **chosen})
        parameters = _checked("parameter in [fixed]", tables.get("fixed", {}), model.parameters)
        requirements = tuple(
            _build(kind, name, table)
            for name, kind in KINDS_BY_NAME.items()
            for table in _listed(tables.get(name, []))
        )
        keys = (*declared(GoalOptions), "agreed")
        options = _checked("key in [decision]", tables.get("decision", {}), keys)
        left, day = options.pop("effort_left", None), options.pop("ship_on", None)
        check_moment("ship_on", day)
        agreed = None
        if "agreed" in options:
            agreed = folder / Path(str(options.pop("agreed"))).expanduser()
        if isinstance(options.get("plan"), dict):
            options["plan"] = {moment(key): rate for key, rate in options["plan"].items()}
        cost = _cost(tables["cost"]) if "cost" in tables else None
        budgets = _build(Budgets, "allocation", tables.get("allocation", {}))
        model = model.changed(tables.get("priors"))
        return cls(
            *(model, cost, requirements, options, parameters, earlier, budgets, agreed),
            shipped=reading.get("shipped"),
            working_days=reading.get("working_days"),
            holidays=reading.get("holidays"),
            effort_left=None if left is None else number("effort_left", left),
            ship_on=day,
            reading=reading,
        )


def is_file(model: object) -> TypeGuard[PathLike]:
    """Whether `model` is the path of a model file, and not the name of a model."""
    return isinstance(model, os.PathLike) or (
        isinstance(model, str) and model.lower().endswith(".toml")
    )


def moment(text: str) -> float | str:
    """A time that was written as text: a number, or else a date."""
    try:
        return float(text)
    except ValueError:
        return text


def _reading(table: Any, model: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The table [read], with its keys that are in `model`, from which they are taken out."""
    options = declared(ReadOptions)
    reading = _checked("key in [read]", table, options)
    for key in model.keys() & set(_ALSO_IN_MODEL):
        if key in reading:
            raise InputError(f"{key} is in both [model] and [read]. Keep one of them.")
        reading[key] = model.pop(key)
    for key, value in reading.items():
        if (is_switch := options[key].metavar is None) != isinstance(value, bool):
            kind = "true or false" if is_switch else f"a {options[key].metavar}"
            raise InputError(f"{key} in [read] must be {kind}, not {value!r}.")
    if "effort_file" in reading:
        reading["effort_file"] = folder / Path(str(reading["effort_file"])).expanduser()
    if "shipped" in reading:
        days = [_ship_days(given, folder) for given in _listed(reading["shipped"])]
        reading["shipped"] = days if isinstance(reading["shipped"], list) else days[0]
    # So that a mistake is reported with the file's name.
    Options.checked(**reading)
    Calendar().changed(reading.get("working_days"), reading.get("holidays"))
    return reading


def _ship_days(given: Any, folder: Path) -> Any:
    if isinstance(given, dict) and any(isinstance(day, dict) for day in given.values()):
        raise InputError('Put each version in quotes, as in shipped = { "5.3" = 2025-11-10 }.')
    if isinstance(given, str) and (table := folder / Path(given).expanduser()).is_file():
        return table
    return given


def _cost(table: Any) -> Cost:
    nested = {"tooling": Tooling, "test_fix_time": FixTime, "field_fix_time": FixTime}
    values = {
        key: _build(nested[key], f"cost.{key}", value)
        if key in nested and isinstance(value, dict)
        else _price(value)
        for key, value in _checked("key in [cost]", table, [f.name for f in fields(Cost)]).items()
    }
    return Cost(**values)


def _price(value: Any) -> Any:
    """A price, or a table of them by severity class."""
    is_by_class = isinstance(value, dict) and not {"between", "distribution"} & value.keys()
    return {key: decode(one) for key, one in value.items()} if is_by_class else decode(value)


def _build(kind: Any, name: str, table: Any) -> Any:
    values = _checked(f"key in [{name}]", table, [item.name for item in fields(kind)])
    for item in fields(kind):
        if item.default is MISSING and item.name not in values:
            raise InputError(f"[{name}] needs the key {item.name}.")
    return kind(**values)


def _checked(kind: str, table: Any, valid: Any) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"Expected a table with a {kind}, not {table!r}.")
    for key in table:
        if key not in valid:
            raise unknown(kind, key, valid)
    return dict(table)


def _listed(tables: Any) -> list[Any]:
    return tables if isinstance(tables, list) else [tables]
