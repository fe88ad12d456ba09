"""A fit and a decision for each component, and their sum for the whole product."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, warn
from bayes_srgm.files import PathLike
from bayes_srgm.release.action import Action
from bayes_srgm.release.allocation.components import Measure, among_components
from bayes_srgm.release.question.question import Question, asked
from bayes_srgm.report.words import portfolio_verdict
from bayes_srgm.report.words.portfolio_tables import overview
from bayes_srgm.results.budgets import Budgets
from bayes_srgm.results.constructors import ModelLike, as_model, chosen_seed
from bayes_srgm.results.decision import Decision
from bayes_srgm.results.fit import Fit
from bayes_srgm.results.model_file import Study
from bayes_srgm.studies import tasks
from bayes_srgm.studies.component import Component, component
from bayes_srgm.text.flags import kept
from bayes_srgm.text.summary import Summary
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    from bayes_srgm.release.question.cost import Cost
    from bayes_srgm.release.question.requirement import Requirement

# The search holds every component's draws in memory at once.
_MOST_SPLIT_UNASKED = 100
_WORST_FIRST: tuple[Action, ...] = ("infeasible", "too-early", "test", "release")


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """A fit and a decision for each component, and their sums.

    Attributes:
        table: A row for each component. With prices or requirements, it has each one's `action` and
            `rule`.
        draws: The sums over the components, which are independent but for their prices. They are
            `faults_left_now`, and the `faults_to_come` if each follows its advice, also by severity
            class, such as `to_come:Blocker`. Prices or requirements add `faults_left` and `cost`,
            for each component's best fixed date, or its cheapest if none is feasible. A promised
            day adds `ship_on_found`, `ship_on_open` and `ship_on_escaped`.
        fits: Each component's fit, by name.
        errors: Why any component has no fit.

    Examples:
        ```python
        whole = srgm.portfolio(srgm.read_by("bugs.csv", "Component"), "goel-okumoto", cost)
        print(whole.table, whole.totals)
        ```
    """

    table: pd.DataFrame
    draws: pd.DataFrame
    fits: Mapping[str, Fit]
    errors: Mapping[str, str]
    component_warnings: Mapping[str, tuple[str, ...]]
    question: Question | None
    seed: int
    promise: Question | None = None

    @property
    def totals(self) -> pd.DataFrame:
        """The mean, standard deviation and 5%, 50% and 95% points of each sum."""
        points = self.draws.quantile([0.05, 0.5, 0.95]).set_axis(["q05", "q50", "q95"])
        return pd.concat([self.draws.agg(["mean", "std"]).rename({"std": "sd"}), points]).T

    @property
    def release_time(self) -> float | None:
        """The last of the components' best fixed dates, or None if one has no such date.

        It counts from the start of that component's own history.
        """
        if self.question is None or self.table["release_time"].isna().any():
            return None
        return float(self.table.loc[portfolio_verdict.last(self, "release_time"), "release_time"])

    @property
    def action(self) -> Action | None:
        """What to do with the whole product, as in `Decision.action`.

        It is the action of the component that is furthest from release. A component with no fit
        makes it "too-early". It is None with no day, no prices and no requirements.
        """
        if not (self.question or self.promise):
            return None
        own = set(self.table["action"].fillna("too-early"))
        return next(action for action in _WORST_FIRST if action in own)

    @property
    def ready(self) -> bool:
        """Whether every component can be released now, on a fit that can be trusted."""
        return self.action == "release" and bool(self.table["ready"].all())

    @property
    def advised_cost(self) -> float | None:
        """The expected cost in all if each component follows its advice, where all have advice."""
        asked = self.promise or self.question
        has_advice = asked and asked.cost.is_priced and self.action in ("release", "test")
        return float(self.table["advised_cost"].sum()) if has_advice else None

    @property
    def prob_met(self) -> float | None:
        """The chance that every component with a fit meets the requirements on the promised day."""
        has_limits = self.promise and self.promise.requirements
        return float(self.table["prob_met"].prod()) if has_limits else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The components that the sums leave out, and then each warning with whom it concerns."""
        concerned: dict[str, list[str]] = {}
        for name, messages in self.component_warnings.items():
            for message in messages:
                concerned.setdefault(message, []).append(name)
        return (
            *(
                f"{kept(name)} is left out of the totals: {error}"
                for name, error in self.errors.items()
            ),
            *(
                f"{portfolio_verdict.some(names)}: {message}"
                for message, names in concerned.items()
            ),
        )

    def decision(self, name: str) -> Decision:
        """One component's whole decision.

        Args:
            name: The component.

        Examples:
            ```python
            whole = srgm.portfolio(srgm.read_by("bugs.csv", "Component"), "goel-okumoto", cost)
            print(whole.decision(whole.table.index[0]))
            ```
        """
        if self.question is None:
            raise InputError("This portfolio has no prices. Give a cost, or use fits[name].decide.")
        if (name := str(name)) not in self.fits:
            raise InputError(self.errors.get(name) or f"There is no component {name!r}.")
        return Decision.of(self.fits[name], self.question)

    def allocate(
        self, budget: float | None = None, *, measure: Measure | None = None
    ) -> pd.DataFrame:
        """Split further testing among the components, for the least expected cost in all.

        Each component is released when its share is used up. Without prices, the split finds the
        most faults.

        Args:
            budget: The testing to come, summed over the components. By default it is the testing
                needed to reach their best fixed dates. If those need none, it is a quarter of the
                testing so far.
            measure: Whether the budget is "time" or "effort". By default it is effort if every
                component has that in its data and its model.

        Returns:
            A row for each component that has a fit: the amount `allocated`, what that brings, the
            same for an `even` split, and the `saving` over it. `attrs` has the total saving.

        Examples:
            ```python
            whole = srgm.portfolio({"core": fit, "ui": fit}, cost=cost)
            print(whole.allocate(budget=40))
            ```
        """
        if (table := self._split(Budgets(budget, measure))) is None:
            raise InputError(
                "There is no testing to split, as none is advised or under way. Give a budget."
            )
        warn(table.attrs["warnings"])
        return table

    def allocation(self, budgets: Budgets) -> pd.DataFrame | None:
        """`allocate`, for a report.

        Only a budget splits a large portfolio, one that is to be released now, or one that has
        shipped and is given no question.
        """
        unasked = budgets.budget is None and budgets.activity_budget is None
        shipped = any(fit.data and fit.data.shipped is not None for fit in self.fits.values())
        is_over = self.action == "release" or self.promise or (shipped and self.question is None)
        if unasked and (is_over or len(self.fits) > _MOST_SPLIT_UNASKED):
            return None
        return self._split(budgets)

    def _split(self, budgets: Budgets) -> pd.DataFrame | None:
        advised = self.table["release_time"].dropna().to_dict() if self.question else {}
        return among_components(self.fits, self.question, budgets.budget, budgets.measure, advised)

    @property
    def title(self) -> str:
        """The verdict for the whole product."""
        return portfolio_verdict.title(self)

    def describe(self) -> list[str]:
        """The verdict's grounds and the sums, a sentence each."""
        return portfolio_verdict.lines(self)

    def report(
        self,
        path: PathLike,
        *,
        budget: float | None = None,
        measure: Measure | None = None,
        activity_budget: float | None = None,
        activity_prices: Mapping[str, float] | None = None,
    ) -> Path:
        """Write the portfolio as one HTML page, with the best split of further testing.

        Args:
            path: The file to write.
            budget: As in `allocate`.
            measure: As in `allocate`.
            activity_budget: With covariates, also split this among each component's activities,
                as `Fit.allocate` does.
            activity_prices: The price of a unit of each activity.

        Examples:
            ```python
            srgm.portfolio({"core": fit, "ui": fit}, cost=cost).report("all.html", budget=40)
            ```
        """
        from bayes_srgm.report.page.portfolio_page import write_portfolio

        budgets = Budgets(budget, measure, activity_budget, activity_prices)
        allocation = self.allocation(budgets)
        mixes = budgets.mixes(self.fits, self.question, allocation)
        return write_portfolio(self, path, allocation=allocation, mixes=mixes)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        table = Table.from_frame(overview(self))
        return Summary(self.title, self.describe(), [table], self.warnings)


def portfolio(
    histories: Mapping[str, FaultData | Fit | Exception],
    model: ModelLike = "auto",
    cost: "Cost | None" = None,
    *requirements: "Requirement",
    ship_on: Moment | None = None,
    draws: int = 1000,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
    **options: Any,
) -> Portfolio:
    """Fit and decide for each of `histories`, such as those of `read_by`.

    The `cost`, the `requirements` and the `options` of `Fit.decide` apply to each component on
    its own. A component's result depends only on its name, its history and the `seed`.

    Args:
        histories: By name, each a history, or a `Fit` to use as it is, such as known parameters.
        model: The model for each history.
        cost: The prices. Without them or a requirement, there are only forecasts.
        *requirements: As in `Fit.decide`.
        ship_on: A promised day, on which each component is judged as in `Fit.ship_on`.
        draws: The draws in each of the four chains.
        seed: Fixes every random number.
        executor: Fits the components in parallel.
        progress: Whether to show progress.
        **options: The keywords of `Fit.decide`.

    Examples:
        ```python
        print(srgm.portfolio({"core": data, "ui": fit}, "goel-okumoto", cost, seed=1))
        ```
    """
    if ship_on is None:
        asked(cost, requirements, options)
    study = Study(as_model(model), cost, requirements, options, ship_on=ship_on)
    return portfolio_for(histories, study, executor, draws=draws, seed=seed, progress=progress)


def portfolio_for(
    histories: Mapping[str, FaultData | Fit | Exception],
    study: Study,
    executor: Executor | None,
    *,
    draws: int,
    seed: int | None,
    progress: bool,
) -> Portfolio:
    """`portfolio`, for a question that is already made."""
    if not isinstance(histories, Mapping) or not histories:
        raise InputError("Give a dict of histories by name, such as srgm.read_by(file, column).")
    question, promise, seed = study.open_question, study.promise, chosen_seed(seed)
    named = {str(name): histories[name] for name in sorted(histories, key=str)}
    work = [
        partial(component, data, study, draws, tasks.seed_for(seed, name))
        for name, data in named.items()
    ]
    finished = tasks.run(work, executor, "Fitting components", progress)
    results = dict(zip(named, finished, strict=True))
    done = {name: result for name, result in results.items() if isinstance(result, Component)}
    errors = {
        name: str(result) or repr(result) for name, result in results.items() if name not in done
    }
    if not done:
        name, error = next(iter(errors.items()))
        raise InputError(f"No component could be fitted. {kept(name)}: {error}")
    table = pd.DataFrame.from_dict({name: part.row for name, part in done.items()}, "index")
    result = Portfolio(
        table.reindex(list(results)).rename_axis("component"),
        _summed(done.values()),
        {name: part.fit for name, part in done.items()},
        errors,
        {name: part.warnings for name, part in done.items()},
        question,
        seed,
        promise,
    )
    warn(result.warnings)
    return result


def _summed(components: Iterable[Component]) -> pd.DataFrame:
    sums: dict[str, Array] = {}
    for part in components:
        sums |= {name: sums.get(name, 0) + draws for name, draws in part.draws.items()}
    return pd.DataFrame(sums)
