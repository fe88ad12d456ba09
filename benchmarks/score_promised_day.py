"""Four weeks before each real ship day, does the answer for that day come true?

    python benchmarks/score_promised_day.py FOLDER [--every N] [--jobs 2] [--rows FILE.csv]

Each export is read as a user would read it, with its ship days and severities, up to 28 days before
a release shipped. Its product is left out of what `auto` has learned. The rule with no model takes
the last four weeks' faults to come again, the backlog to stay, and as many to escape as usual.
"""

import datetime as dt
import multiprocessing
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import histories
import numpy as np
import pandas as pd
import scoring

import bayes_srgm as srgm
from bayes_srgm.forecast.record import found_by
from bayes_srgm.studies.each_release import escaped, shipped_releases

AHEAD = dt.timedelta(weeks=4)


def cuts(path: Path) -> Iterator[tuple[srgm.FaultData, dt.date, dict[str, Any]]]:
    """Each release's history four weeks before its ship day, that day, and what then came."""
    keywords = {"severity": "severity", "shipped": path.with_suffix(".shipped.csv")}
    for name, day, whole in shipped_releases(str(path), keywords)[0]:
        try:
            past, then = (
                srgm.read(path, release=name, until=end, **keywords) for end in (day - AHEAD, day)
            )
        except srgm.DataError:
            continue  # The release had no history yet.
        count, is_over = escaped(whole)
        real = {
            "found": int(np.diff(found_by(whole, whole.shipped - np.array([4.0, 0]))).item()),
            "open": None if then.open_now is None else int(then.open_now.sum()),
            "escaped": count if is_over else None,
        }
        yield past, day, real


def without_a_model(past: srgm.FaultData, usual: float | None) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(0)
    recent = past.total - found_by(past, np.array([max(past.end - 4, 0)])).item() + 0.5
    means = {
        "found": recent * rng.lognormal(0, 0.5, 4000),
        "open": (past.backlog + 0.5) * rng.lognormal(0, 0.25, 4000),
        "escaped": (0.6 * 6.5 * recent if usual is None else usual + 1)
        * rng.lognormal(0, 0.7, 4000),
    }
    return {name: rng.poisson(mean) for name, mean in means.items()}


def judged(path: Path, family: str) -> list[dict[str, Any]]:
    warnings.simplefilter("ignore", srgm.TrustWarning)
    rows = []
    for past, day, real in cuts(path):
        with histories.leaving_out(family):
            fit = srgm.fit(past, seed=1, progress=False)
            promised = fit.ship_on(day, *[srgm.OpenFaults(past.backlog)] * bool(past.backlog))
        about = {"release": past.name, "so_far": past.total, "weeks": past.end}
        about |= {"trusted": fit.trusted, "doubts": " ".join(check.name for check in fit.doubts)}
        about["headline"] = promised.to_dict()["headline"]
        usual = promised.to_dict()["usual"]
        for name, naive in without_a_model(past, usual).items():
            if real[name] is None or (draws := getattr(promised, name)) is None:
                continue
            for forecaster, some in (("auto", draws.to_numpy().ravel()), ("no model", naive)):
                row = {"figure": name, "forecaster": forecaster} | scoring.marks(some, real[name])
                level = {"open": past.backlog or None, "escaped": usual}.get(name)
                if level is not None:
                    row["brier"] = ((some > level).mean() - (real[name] > level)) ** 2
                rows.append(about | row)
    return rows


def main() -> None:
    parser = histories.parser(__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every nth product")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--rows", type=Path, help="also write every score to this file")
    options = parser.parse_args()
    families = {h.product: h.family for h in histories.histories(options.folder, "releases")}
    paths = [p for p in sorted((options.folder / "exports").glob("*.csv")) if p.stem in families]
    paths = paths[:: options.every]
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        parts = pool.map(judged, paths, [families[path.stem] for path in paths])
        table = pd.DataFrame([row for rows in parts for row in rows])
    if options.rows:
        table.to_csv(options.rows, index=False)
    _print(table, "All")
    _print(table[table["so_far"] >= 15], "With at least 15 faults by then")


def _print(table: pd.DataFrame, title: str) -> None:
    fits = table.drop_duplicates("release")
    print(f"{title}: {len(fits)} ship days, {fits['trusted'].mean():.1%} trusted")
    print(fits["doubts"].replace("", None).value_counts().to_dict())
    groups = table.groupby(["figure", "forecaster"])
    means = groups[["cover90", "too_low", "log_crps", "brier"]].mean()
    means["mean_over_real"] = groups["mean"].sum() / groups["real"].sum()
    print(means.round(3).assign(forecasts=groups.size()).to_string())


if __name__ == "__main__":
    main()
