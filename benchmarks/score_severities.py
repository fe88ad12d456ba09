"""Do the ranges for the two most severe classes hold, on whole exports of real trackers?

    python benchmarks/score_severities.py FOLDER [--status-only] [--every N]

Each release is cut at 20, 40 and 60 weeks, if it has 30 faults by then, with its ship day and its
earlier releases as they stood. The faults found are forecast for as long again, and the open faults
for 13 weeks. Its product is left out of what `auto` has learned.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import histories
import numpy as np
import pandas as pd
import scoring
from histories import BACKLOG_WEEKS

import bayes_srgm as srgm
from bayes_srgm.readers.read import read_with_releases

CLASSES = {"first": [0], "second": [1], "both": [0, 1]}


def without_fix_dates(data: srgm.FaultData) -> srgm.FaultData:
    """As if the export had only each bug's status."""
    bugs = replace(data.bugs, fixed=np.where(np.isinf(data.bugs.fixed), np.inf, np.nan))
    earlier = tuple(map(without_fix_dates, data.earlier))
    return replace(data, corrected=None, bugs=bugs, earlier=earlier)


def marked(figure: str, draws: np.ndarray, real: np.ndarray) -> Iterator[dict[str, float]]:
    for name, places in CLASSES.items():
        some = draws[..., places].sum(axis=-1).ravel()
        low, high = np.quantile(some, [0.05, 0.95], method="inverted_cdf")
        row = scoring.marks(some, real[places].sum())
        held = {"held": low <= row["real"] <= high, "held in part": row["cover90"]}
        yield {"figure": figure, "class": name, **held, **row}


def judged(whole: srgm.FaultData, weeks: int, status_only: bool) -> Iterator[dict[str, float]]:
    past, later, soon = (whole.until(t) for t in (weeks, 2 * weeks, weeks + BACKLOG_WEEKS))
    fit = srgm.fit(
        without_fix_dates(past) if status_only else past, seed=1, draws=500, progress=False
    )
    so_far = past.severity.detected[-1]
    found = fit.forecast([later.end])["detected_by_severity"].to_numpy()
    yield from marked("found", found - so_far, later.severity.detected[-1] - so_far)
    if soon.end == weeks + BACKLOG_WEEKS and whole.corrected is not None:
        still_open = fit.forecast([soon.end])["backlog_by_severity"].to_numpy()
        yield from marked("open", still_open, soon.open_now)
        rng = np.random.default_rng(0)
        same = rng.poisson((past.open_now + 0.25) * rng.lognormal(0, 0.25, (4000, 1)))
        yield from marked("open, no model", same, soon.open_now)


def cuts(path: Path) -> Iterator[tuple[srgm.FaultData, int]]:
    shipped = path.with_suffix(".shipped.csv")
    for release in read_with_releases(path)[1]:
        whole = srgm.read(path, release=release, severity="severity", shipped=shipped)
        for weeks in (20, 40, 60):
            if whole.end >= 1.25 * weeks and whole.until(weeks).total >= 30:
                yield whole, weeks


def main() -> None:
    warnings.simplefilter("ignore", srgm.TrustWarning)
    parser = histories.parser(__doc__)
    parser.add_argument("--status-only", action="store_true", help="hide the dates of the fixes")
    parser.add_argument("--every", type=int, default=1, help="take every nth case; use a prime")
    options, rows = parser.parse_args(), []
    families = {h.product: h.family for h in histories.histories(options.folder, "releases")}
    paths = [p for p in sorted((options.folder / "exports").glob("*.csv")) if p.stem in families]
    cases = [(path.stem, *cut) for path in paths for cut in cuts(path)]
    for product, whole, weeks in cases[:: options.every]:
        with histories.leaving_out(families[product]):
            rows += [{"product": product} | r for r in judged(whole, weeks, options.status_only)]
    table = pd.DataFrame(rows)
    for keys in (["figure", "class"], ["figure", "product"]):
        groups = table.groupby(keys)
        means = groups[["held", "held in part", "too_low", "log_crps"]].mean().round(3)
        print(means.assign(forecasts=groups.size()))


if __name__ == "__main__":
    main()
