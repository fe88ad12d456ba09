"""A portfolio's answer in words. It only gathers those of its components."""

from typing import TYPE_CHECKING

import pandas as pd

from bayes_srgm.report.words.portfolio_tables import COUNTS, ON_THE_DAY
from bayes_srgm.report.words.times import on
from bayes_srgm.text import rounding
from bayes_srgm.text.flags import kept

if TYPE_CHECKING:
    from bayes_srgm.studies.portfolio import Portfolio

CLASS = "to_come:"
"""Begins the name of a severity class's faults to come."""


def title(portfolio: "Portfolio") -> str:
    answer = _answer(portfolio)
    if portfolio.action == "too-early" or all(fit.trusted for fit in portfolio.fits.values()):
        return answer
    return f"Low confidence: {answer[0].lower()}{answer[1:]}"


def _answer(portfolio: "Portfolio") -> str:
    table, action = portfolio.table, portfolio.action
    if action is None:
        return f"Forecast for {len(table)} components"
    if portfolio.promise and (action == "test" or portfolio.prob_met is None):
        name, fit = next(iter(portfolio.fits.items()))
        when = on(fit.process.timeline, table.loc[name, "likely_time"])
        if portfolio.prob_met is None:
            escaped = rounding.count(portfolio.totals.loc[f"{ON_THE_DAY}escaped", "q50"].round())
            return f"Shipping {when} lets about {escaped} escape"
        chance, worst = rounding.percent(portfolio.prob_met), table["prob_met"].idxmin()
        return f"The chance of meeting every limit {when} is {chance}, and lowest for {worst}"
    if action == "release":
        ready = "every component is ready" if portfolio.ready else "no component gains by waiting"
        return f"Release now: {ready}"
    names = some(list(table.index[table["action"].fillna("too-early") == action]))
    if action == "infeasible" and portfolio.promise:
        return f"Do not release today: a limit is not met by {names}"
    if action == "infeasible":
        return f"No release time for the whole product: there is none for {names}"
    if action == "too-early":
        waiting = table[table["action"].fillna("too-early") == action]
        if waiting["trusted"].eq(True).all():
            return f"{waiting['answer'].iloc[0]}, because of {waiting.index[0]}"
        return f"Too early to say when to release, because of {names}"
    name = last(portfolio, "likely_time")
    return f"{table.loc[name, 'answer']}, because of {name}"


def lines(portfolio: "Portfolio") -> list[str]:
    table, said = portfolio.table, []
    if portfolio.action == "test" and not portfolio.promise:
        row = table.loc[name := last(portfolio, "likely_time")]
        said.append(f"For {kept(name)}: {row['rule']}. {row['today']}".strip())
    if doubtful := [name for name, fit in portfolio.fits.items() if not fit.trusted]:
        gate = " The gate stays shut." if portfolio.action == "release" else ""
        said.append(f"Do not rely on the fit of {some(doubtful)}: see the warnings.{gate}")
    elif portfolio.action == "release" and not portfolio.ready:
        said.append("The limit may miss open faults with no version. The gate stays shut.")
    said.append(f"The totals cover {len(portfolio.fits)} of {len(table)} components.")
    if portfolio.advised_cost is not None:
        cost = rounding.amount(portfolio.advised_cost)
        said.append(f"Expected cost in all, if each component follows its advice: {cost}.")
    coming = "Faults to come after release"
    if portfolio.question is None:
        ends = set(table["horizon"].dropna())
        coming = f"Faults to come {ends.pop() if len(ends) == 1 else 'by the times below'}"
    labels = {
        n: f"{n[len(CLASS) :]} faults to come" for n in portfolio.draws if n.startswith(CLASS)
    }
    labels = {"faults_to_come": coming, **labels}
    if portfolio.promise:
        labels = {ON_THE_DAY + name: label for name, label in COUNTS.items()}
    for name, row in portfolio.totals.filter(list(labels), axis="index").iterrows():
        spread = rounding.interval(round(row["q05"]), round(row["q95"]))
        said.append(f"{labels[name]}: about {row['q50']:,.0f} ({spread}).")
    return said


def last(portfolio: "Portfolio", column: str) -> str:
    """Whose time is last. Histories may start apart, so go by dates or else by the testing left."""
    times = portfolio.table[column]
    processes = {name: fit.process for name, fit in portfolio.fits.items()}
    left = times - pd.Series({name: process.now for name, process in processes.items()})
    dates = pd.Series({name: p.timeline.date(times[name]) for name, p in processes.items()})
    ranks = {"waits": left > 0, "left": dates if dates.notna().all() else left}
    return pd.DataFrame(ranks).sort_values(["waits", "left"]).index[-1]


def some(names: list[str]) -> str:
    return ", ".join(map(kept, names[:5])) + f" and {len(names) - 5:,} more" * (len(names) > 5)
