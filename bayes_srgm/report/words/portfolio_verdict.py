"""A portfolio's answer in words. It only gathers those of its components."""

import pandas as pd

from bayes_srgm.report.words.portfolio_tables import Components
from bayes_srgm.text import rounding

CLASS = "to_come:"
"""Begins the name of a severity class's faults to come."""


def title(portfolio: Components) -> str:
    answer = _answer(portfolio)
    if portfolio.action == "too-early" or all(fit.trusted for fit in portfolio.fits.values()):
        return answer
    return f"Low confidence: {answer[0].lower()}{answer[1:]}"


def _answer(portfolio: Components) -> str:
    table, action = portfolio.table, portfolio.action
    if action is None:
        return f"Forecast for {len(table)} components"
    if action == "release":
        ready = "every component is ready" if portfolio.ready else "no component gains by waiting"
        return f"Release now: {ready}"
    names = some(list(table.index[table["action"].fillna("too-early") == action]))
    if action == "infeasible":
        return f"No release time for the whole product: there is none for {names}"
    if action == "too-early":
        return f"Too early to say when to release, because of {names}"
    name = last(portfolio, "likely_time")
    return f"{table.loc[name, 'answer']}, because of {name}"


def lines(portfolio: Components) -> list[str]:
    table, said = portfolio.table, []
    if portfolio.action == "test":
        row = table.loc[name := last(portfolio, "likely_time")]
        said.append(f"For {name}: {row['rule']}. {row['today']}".strip())
    if doubtful := [name for name, fit in portfolio.fits.items() if not fit.trusted]:
        gate = " The gate stays shut." if portfolio.action == "release" else ""
        said.append(f"Do not rely on the fit of {some(doubtful)}: see the warnings.{gate}")
    said.append(f"The totals cover {len(portfolio.fits)} of {len(table)} components.")
    is_advised = portfolio.action in ("release", "test")
    if is_advised and portfolio.question and portfolio.question.cost.is_priced:
        cost = rounding.amount(table["advised_cost"].sum())
        said.append(f"Expected cost in all, if each component follows its advice: {cost}.")
    coming = "Faults to come after release"
    if portfolio.question is None:
        ends = set(table["horizon"].dropna())
        coming = f"Faults to come {ends.pop() if len(ends) == 1 else 'by the times below'}"
    for name, row in portfolio.totals.iterrows():
        if name == "faults_to_come" or name.startswith(CLASS):
            label = coming if name == "faults_to_come" else f"{name[len(CLASS) :]} faults to come"
            spread = rounding.interval(round(row["q05"]), round(row["q95"]))
            said.append(f"{label}: about {row['q50']:,.0f} ({spread}).")
    return said


def last(portfolio: Components, column: str) -> str:
    """Whose time is last. Histories may start apart, so go by dates or else by the testing left."""
    times = portfolio.table[column]
    processes = {name: fit.process for name, fit in portfolio.fits.items()}
    left = times - pd.Series({name: process.now for name, process in processes.items()})
    dates = pd.Series({name: p.timeline.date(times[name]) for name, p in processes.items()})
    ranks = {"waits": left > 0, "left": dates if dates.notna().all() else left}
    return pd.DataFrame(ranks).sort_values(["waits", "left"]).index[-1]


def some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
