"""How a forecast of a count, and advice on when to stop, are marked against what came."""

from typing import Any

import numpy as np
import pandas as pd
from histories import Case

IN_TEST, IN_FIELD = 100, 1500

type Marks = dict[str, float]


def log_crps(draws: np.ndarray, real: float) -> float:
    """The continuous ranked probability score of log(1 + the count). Lower is better."""
    logs = np.sort(np.log1p(draws))
    below = np.arange(1, len(logs)) / len(logs)
    return float(abs(logs - np.log1p(real)).mean() - np.diff(logs) @ (below * (1 - below)))


def marks(draws: np.ndarray, real: int, slowed: bool = False) -> Marks:
    """A count that ties with some draws lies evenly among their ranks."""
    first, last = np.mean(draws < real), np.mean(draws <= real)

    def within(low: float, high: float) -> float:
        if first == last:
            return float(low <= first <= high)
        return float(max(min(last, high) - max(first, low), 0) / (last - first))

    found = {
        "log_crps": log_crps(draws, real),
        "cover90": within(0.05, 0.95),
        "cover50": within(0.25, 0.75),
        "too_low": within(0.95, 1),
        "width": float(np.ptp(np.log1p(np.quantile(draws, [0.05, 0.95])))),
        "mean": float(np.mean(draws)),
        "real": real,
    }
    return found | {f"slowed_{name}": value for name, value in found.items() if slowed}


def summary(rows: list[Marks]) -> dict[str, Any]:
    """The mean of each mark, and the forecasts' means over what came, also by their size."""
    means = pd.DataFrame(rows).astype(float).mean()
    for prefix in ("", "slowed_"):
        if f"{prefix}real" in means:
            ratio = means.pop(f"{prefix}mean") / max(means.pop(f"{prefix}real"), 1e-9)
            means[f"{prefix}mean_over_real"] = ratio
            means[f"{prefix}width"] = np.exp(means[f"{prefix}width"])
    pairs = np.array(sorted((row["mean"], row["real"]) for row in rows))
    sums = (part.sum(axis=0) for part in np.array_split(pairs, 3))
    thirds = [round(float(mean / max(real, 1e-9)), 2) for mean, real in sums]
    return {"cases": len(rows), **means.sort_index().round(3).to_dict(), "by_thirds": thirds}


def by_group(cases: list[Case], rows: list[Marks]) -> dict[str, dict[str, Any]]:
    """The `summary` of all, and of each group of histories if there are several."""
    groups: dict[str, list[Marks]] = {}
    for case, row in zip(cases, rows, strict=True):
        groups.setdefault(case.whole.group, []).append(row)
    return {name: summary(some) for name, some in {"all": rows, **groups}.items()}


def rule_of_thumb(case: Case, per_time: float) -> float | None:
    """The first time at which the last 35% of the history has not paid for its testing."""
    pasts = map(case.whole.first, range(case.periods, len(case.whole)))
    stops = (past.time[-1] for past in pasts if past.rate(0.35) * (IN_FIELD - IN_TEST) < per_time)
    return next(stops, None)
