"""What we would have forecast on each ship day of a whole export, beside what came."""

import datetime as dt
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError, InputError
from bayes_srgm.forecast import record
from bayes_srgm.forecast.ranges import points
from bayes_srgm.forecast.record import found_by
from bayes_srgm.model.model import Model
from bayes_srgm.readers.read import read, read_with_releases
from bayes_srgm.results.constructors import chosen_seed, fit_quietly
from bayes_srgm.studies import tasks
from bayes_srgm.text import rounding
from bayes_srgm.text.flags import kept

_COLUMNS = (
    *("release", "shipped", "found", "q05", "q50", "q95", "escaped", "is_over", "held_90"),
    *("converged", "trusted", "error"),
)


def shipped_releases(
    file: str, keywords: Mapping[str, Any]
) -> tuple[list[tuple[str, dt.date, FaultData]], dict[str, str]]:
    """The name, ship day and history of each release that has shipped, and why any is unread."""
    releases, errors = [], {}
    for name in read_with_releases(file, **{**keywords, "shipped": None})[1]:
        try:
            whole = read(file, **{**keywords, "release": name})
        except DataError as error:
            errors[name] = str(error)
            continue
        if whole.shipped and (day := whole.timeline.date(whole.shipped)):
            releases.append((name, day, whole))
    return releases, errors


def escaped(whole: FaultData) -> tuple[int, bool]:
    """What escaped in the usual span after its ship day, and whether that span is over."""
    assert whole.shipped is not None
    end = whole.shipped + record.usual_span(whole)
    before, after = found_by(whole, np.array([whole.shipped, min(end, whole.end)]))
    return int(after - before), end <= whole.end * (1 + 1e-9)


def each_release(
    file: str,
    keywords: Mapping[str, Any],
    model: Model,
    executor: Executor | None,
    *,
    draws: int,
    seed: int | None,
    progress: bool,
) -> pd.DataFrame:
    """A row for each release. Its fit reads the file only up to its ship day."""
    if file == "-" or keywords.get("release") or keywords.get("since"):
        raise InputError(
            "--each-release reads a file once for each release. Give a file's path, and leave out "
            "--release and --since."
        )
    (releases, errors), seed = shipped_releases(file, keywords), chosen_seed(seed)
    if errors and not releases:
        raise DataError(next(iter(errors.values())))
    if not releases:
        raise InputError(
            "No release in the file has a ship day after its first bugs. Give a list of bugs with "
            "their versions, and the ship days with --shipped."
        )
    work = [
        partial(_on_its_day, file, {**keywords, "release": name, "until": day}, model, draws, seed)
        for name, day, _ in releases
    ]
    rows: list[dict[str, Any]] = [{"release": n, "error": error} for n, error in errors.items()]
    for (name, day, whole), forecast in zip(
        releases, tasks.run(work, executor, "Fitting releases", progress), strict=True
    ):
        came, is_over = escaped(whole)
        row = {"release": name, "shipped": day.isoformat(), "escaped": came, "is_over": is_over}
        if isinstance(forecast, InputError):
            rows.append(row | {"error": str(forecast)})
            continue
        (forecast,) = tasks.raising([forecast])
        held = forecast["q05"] <= came <= forecast["q95"] if is_over else None
        rows.append(row | forecast | {"held_90": held, "error": None})
    table = pd.DataFrame(rows).reindex(columns=list(_COLUMNS)).set_index("release")
    table.attrs["seed"] = seed
    return table.sort_values("shipped")


def sentences(table: pd.DataFrame) -> Iterator[str]:
    judged = table[table["held_90"].notna()]
    above, below = judged["escaped"] > judged["q95"], judged["escaped"] < judged["q05"]
    yield (
        f"The 90% range of the faults that escape in 26 weeks held for "
        f"{(~(above | below)).sum()} of {rounding.count(len(judged), 'release')}. More escaped "
        f"than it allowed for {above.sum()}, and fewer for {below.sum()}."
    )
    yield "Each forecast uses only what the file shows up to that release's ship day."
    for name, error in table["error"].dropna().items():
        yield f"{kept(name)} has no forecast: {error}"


def shown(table: pd.DataFrame) -> pd.DataFrame:
    def cells(row: pd.Series) -> dict[str, str]:
        verdict = "held" if row["escaped"] >= row["q05"] else "fewer"
        verdict = "more" if row["escaped"] > row["q95"] else verdict if row["is_over"] else "so far"
        doubt = "" if row["trusted"] else " (low confidence)"
        return {
            "Shipped": row["shipped"],
            "Found before": f"{row['found']:,.0f}",
            "Forecast": f"{row['q50']:,.0f} ({row['q05']:,.0f} to {row['q95']:,.0f})",
            "Escaped": f"{row['escaped']:,.0f}",
            "Range": verdict + doubt,
        }

    rows = {name: cells(row) for name, row in table[table["error"].isna()].iterrows()}
    return pd.DataFrame.from_dict(rows, "index").rename_axis("Release")


def _on_its_day(
    file: str, keywords: Mapping[str, Any], model: Model, draws: int, seed: int
) -> dict[str, Any]:
    data = read(file, **keywords)
    fit = fit_quietly(data, model, tasks.seed_for(seed, keywords["release"]), draws=draws)
    forecast = points(fit.field_faults(record.usual_span(data)).to_numpy())
    health = {"converged": fit.diagnostics.ok, "trusted": fit.trusted}
    return {"found": data.total, **forecast, **health}
