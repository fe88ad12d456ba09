"""Would a model's forecasts have come true on this very history?"""

import math
import numbers
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import DataError, InputError, warn, whole
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import specify
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.question import Question, asked
from bayes_srgm.report.answer import Answer
from bayes_srgm.results.constructors import ModelLike, as_model, chosen_seed, fit_quietly
from bayes_srgm.results.decision import Decision
from bayes_srgm.streams import Stream
from bayes_srgm.studies import tasks
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import Summary
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bayes_srgm.release.question.cost import Cost
    from bayes_srgm.release.question.requirement import Requirement

type Cuts = int | Sequence[Moment]
"""How many cut-offs to spread over the last 60% of the history, or the cut-offs themselves."""

type _Row = dict[str, Any]

_FIRST_CUT = 0.4
_LEAST_PERIODS = 3


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """How a model's forecasts and advice would have held.

    Attributes:
        forecasts: Two rows for each cut, for the new faults up to the "next" cut and to the
            "end".
        advice: With prices or requirements, what a report would have said at each cut: its
            `action`, `headline` and `likely_time`. `release_time` is the best fixed date.

    Examples:
        ```python
        print(srgm.backtest(data, "goel-okumoto", cuts=2).scores)
        ```
    """

    data: FaultData
    model: Model
    forecasts: pd.DataFrame
    advice: pd.DataFrame | None
    seed: int

    @property
    def scores(self) -> pd.DataFrame:
        """For each horizon: how often the 50% and 90% intervals held, and the mean CRPS."""
        columns = ["held_50", "held_90", "crps", "log_crps"]
        return self.forecasts.groupby("horizon", sort=False)[columns].mean()

    @property
    def u(self) -> Array:
        """At each cut, the forecast's chance of fewer faults than came up to the next cut.

        Good forecasts spread these chances evenly between 0 and 1.
        """
        return np.sort(self.forecasts.loc[self.forecasts["horizon"] == "next", "u"].to_numpy())

    @property
    def u_distance(self) -> float:
        """The u-plot's largest gap from its diagonal: Kolmogorov's distance."""
        steps = np.linspace(0, 1, len(self.u) + 1)
        return float(max((steps[1:] - self.u).max(), (self.u - steps[:-1]).max()))

    @property
    def warnings(self) -> tuple[str, ...]:
        fits = self.forecasts.groupby("cut")[["converged", "trusted"]].all()
        notes = (
            ((~fits["converged"]).sum(), "did not converge, so their forecasts may be wrong"),
            ((fits["converged"] & ~fits["trusted"]).sum(), "failed a check of growth or of fit"),
        )
        found = (f"{count} of the {len(fits)} fits {what}." for count, what in notes if count)
        return (*found, *self.data.warnings)

    def describe(self) -> list[str]:
        """The findings, a sentence each."""
        lines = []
        for horizon, words in (("next", "the next cut"), ("end", "the end of the history")):
            rows = self.forecasts[self.forecasts["horizon"] == horizon]
            lines.append(
                f"Up to {words}, the 90% range held {rows['held_90'].sum()} of {len(rows)} times "
                f"and the 50% range {rows['held_50'].sum()}. The error (log CRPS, lower is "
                f"better) is {rows['log_crps'].mean():.2f}."
            )
        lines.append(
            f"The u-plot strays up to {rounding.amount(self.u_distance, 2)} from its diagonal, "
            "where perfect forecasts would lie."
        )
        if self.advice is not None and (times := self.advice["likely_time"].dropna()).size:
            first, last = (self.data.timeline.label(time) for time in (times.min(), times.max()))
            lines.append(f"The advised release moved between {first} and {last}.")
        elif self.advice is not None:
            lines.append("No cut gave advice with a date.")
        return lines

    def plot(self, kind: str = "forecasts", *, ax: "Axes | None" = None) -> "Axes":
        """Draw "forecasts" against what happened, the "u"-plot, or the "advice" at each cut.

        Args:
            kind: "forecasts", "u" or "advice".
            ax: The axes to draw on. By default, new ones.

        Examples:
            ```python
            srgm.backtest(data, "goel-okumoto", cuts=2).plot("forecasts")
            ```
        """
        from bayes_srgm.report.plots.study_plots import plot_backtest

        return plot_backtest(self, kind, ax)

    @property
    def title(self) -> str:
        return f"Backtest of {self.model.title} at {self.forecasts['cut'].nunique()} cuts"

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        return Summary(self.title, self.describe(), [Table.from_frame(self.scores)], self.warnings)


def backtest(
    data: FaultData,
    model: ModelLike = "auto",
    cost: "Cost | None" = None,
    *requirements: "Requirement",
    cuts: Cuts = 8,
    draws: int = 1000,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
    **options: Any,
) -> Backtest:
    """Fit the history as it was at each cut, and score the forecasts against what followed.

    A cut is an earlier time at which the history is cut short. Its fit uses nothing that came
    later, not even for the effort or the scale of a default prior.

    Args:
        data: The history.
        model: A `Model`, its name, or the path of a model file.
        cost: The prices, if you also want the advice at each cut.
        *requirements: As in `Fit.decide`.
        cuts: How many cuts to make, over the last 60% of the history, or their times or dates.
        draws: The draws in each chain.
        seed: Fixes every fit.
        executor: Runs the fits side by side.
        progress: Whether to show progress.
        **options: The keywords of `Fit.decide`.

    Examples:
        ```python
        print(srgm.backtest(data, "goel-okumoto", cost, cuts=2, seed=1))
        ```
    """
    question = asked(cost, requirements, options)
    return backtest_for(
        data, model, question, cuts, executor, draws=draws, seed=seed, progress=progress
    )


def backtest_for(
    data: FaultData,
    model: ModelLike,
    question: Question | None,
    cuts: Cuts,
    executor: Executor | None,
    *,
    draws: int,
    seed: int | None,
    progress: bool,
) -> Backtest:
    """`backtest`, for a question that is already made."""
    chosen, seed = as_model(model), chosen_seed(seed)
    specify(chosen, data)
    times = cut_times(data, cuts)
    if question:
        Pricing.unfitted(question, chosen.for_data(data), data.until(times[-1]))
    results = tasks.run(
        cut_tasks(data, chosen, times, question, draws, seed), executor, "Backtesting", progress
    )
    result = assemble(data, chosen, tasks.raising(results), seed)
    warn(result.warnings)
    return result


def cut_times(data: FaultData, cuts: Cuts) -> list[float]:
    """Rising ends of periods, each with some history before it and after it."""
    if isinstance(cuts, numbers.Integral):
        shares = np.linspace(_FIRST_CUT, 1, whole("cuts", cuts, 1, 10_000), endpoint=False)
        if data.has_failure_times:
            return (shares * data.end).tolist()
        if len(data.time) <= _LEAST_PERIODS:
            raise DataError(f"A backtest needs more than {_LEAST_PERIODS} periods of history.")
        kept = np.round(shares * len(data.time)).clip(_LEAST_PERIODS, len(data.time) - 1)
        return data.time[np.unique(kept).astype(int) - 1].tolist()
    if isinstance(cuts, str) or not isinstance(cuts, Iterable):
        raise InputError(f"cuts must be a whole number or a list of times, not {cuts!r}.")
    times = sorted({data.until(cut).end for cut in cuts})
    if not times or times[-1] >= data.end:
        raise InputError(f"Give cuts before the history's end, {data.timeline.label(data.end)}.")
    return times


def cut_tasks(
    data: FaultData,
    model: Model,
    times: list[float],
    question: Question | None,
    draws: int,
    seed: int,
) -> list[partial[tuple[list[_Row], _Row | None]]]:
    """One task for each cut. It holds the past, and of the future only what is to be scored."""

    def outcomes(cut: float, following: float) -> dict[str, tuple[float, int]]:
        ends = {"next": following, "end": data.end}
        return {
            name: (end, data.until(end).total - data.until(cut).total) for name, end in ends.items()
        }

    return [
        partial(
            _at_cut,
            data.until(cut),
            outcomes(cut, following),
            model,
            question,
            draws,
            tasks.seed_for(seed, cut),
        )
        for cut, following in zip(times, [*times[1:], data.end], strict=True)
    ]


def assemble(
    data: FaultData, model: Model, results: Sequence[tuple[list[_Row], _Row | None]], seed: int
) -> Backtest:
    def table(rows: list[_Row], **dates: str) -> pd.DataFrame:
        frame = pd.DataFrame(rows)
        for name, times in dates.items() if data.timeline.start else ():
            days = map(data.timeline.date, frame[times])
            frame[name] = [day and day.isoformat() for day in days]
        return frame

    forecasts = table([row for rows, _ in results for row in rows], cut_date="cut")
    rows = [row for _, row in results if row]
    advice = table(rows, cut_date="cut", release_date="release_time") if rows else None
    return Backtest(data, model, forecasts, advice, seed)


def crps(draws: Array, outcome: float) -> float:
    """The continuous ranked probability score: E|X − y| less half of E|X − X′|."""
    ordered = np.sort(draws)
    below = np.arange(1, len(ordered)) / len(ordered)
    return float(np.abs(ordered - outcome).mean() - np.diff(ordered) @ (below * (1 - below)))


def _at_cut(
    past: FaultData,
    outcomes: dict[str, tuple[float, int]],
    model: Model,
    question: Question | None,
    draws: int,
    seed: int,
) -> tuple[list[_Row], _Row | None]:
    fit = fit_quietly(past, model, seed, draws=draws)
    health = {"converged": fit.diagnostics.ok, "trusted": fit.trusted}
    rows = []
    for horizon, (until, observed) in outcomes.items():
        new = fit.forecast([until])["detected"].to_numpy().ravel() - past.total
        scores = _scores(new, observed, Stream.BACKTEST_TIES.rng(seed))
        rows.append({"cut": past.end, "horizon": horizon, "until": until, **scores, **health})
    if question is None:
        return rows, None
    decision: Decision = Decision.of(fit, question)
    time = math.nan if decision.release_time is None else decision.release_time
    advice: _Row = {"cut": past.end, "release_time": time, "release_now": decision.release_now}
    answer = Answer(fit, decision)
    advice |= {"action": answer.action, "headline": answer.verdict.headline}
    advice["likely_time"] = math.nan if answer.named_time is None else answer.named_time
    return rows, advice | decision.optimal_range()


def _scores(new: Array, observed: int, rng: np.random.Generator) -> _Row:
    q05, q25, q50, q75, q95 = np.quantile(new, [0.05, 0.25, 0.5, 0.75, 0.95], method="inverted_cdf")
    return {
        "observed": observed,
        "q05": q05,
        "q50": q50,
        "q95": q95,
        "held_50": bool(q25 <= observed <= q75),
        "held_90": bool(q05 <= observed <= q95),
        "crps": crps(new, observed),
        "log_crps": crps(np.log1p(new), math.log1p(observed)),
        # A count ties with many draws. A random share of the tie keeps u uniform.
        "u": np.mean(new < observed) + rng.random() * np.mean(new == observed),
    }
