"""Real histories cut short, and the scores of a forecast of the rest."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import bayes_srgm as srgm
from bayes_srgm.curves.base import Array

CUTS = (0.4, 0.6, 0.8)
MANY_CUTS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
HORIZONS = ("next period", "next two", "to the end")


@dataclass(frozen=True)
class Case:
    """The first `periods` of a history are known. They are the share `cut` of it."""

    name: str
    whole: srgm.FaultData
    cut: float
    periods: int

    @property
    def family(self) -> str:
        """One project on several clocks, or several parts of one product."""
        return re.sub(r"_grouped|_weekly|(?<=tomcat5)_.*|(?<=lyu_csr)\d", "", self.name)

    @property
    def known(self) -> srgm.FaultData:
        return self.whole.until(self.whole.time[self.periods - 1])

    @property
    def rows(self) -> Array:
        """The row of the whole history at each of the `HORIZONS`."""
        last = len(self.whole.time) - 1
        return np.minimum([self.periods, self.periods + 1, last], last)

    @property
    def found_later(self) -> Array:
        return self.whole.detected[self.rows] - self.known.total

    def forecast(self, fit: srgm.Fit) -> Array:
        """Draws of `found_later`, with the shape (horizon, draw)."""
        # The end is forecast on its own, so that its draws do not depend on the other horizons.
        paths = [fit.forecast([time])["detected"] for time in self.whole.time[self.rows]]
        return np.array([path.to_numpy().ravel() for path in paths]) - self.known.total


def cut_short(name: str, whole: srgm.FaultData, cuts: Sequence[float]) -> Iterator[Case]:
    """Each cut that leaves at least 5 periods and 10 faults to learn from."""
    for cut in cuts:
        periods = round(cut * len(whole.time))
        if 5 <= periods < len(whole.time) and whole.detected[periods - 1] >= 10:
            yield Case(name, whole, cut, periods)


def cases(folder: Path, cuts: Sequence[float]) -> list[Case]:
    """The cases of every CSV file in `folder`, whose columns are time and cumulative faults."""
    found: list[Case] = []
    for path in sorted(folder.glob("*.csv")):
        columns = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T
        found += cut_short(path.stem, srgm.FaultData.from_counts(*columns), cuts)
    if not found:
        raise SystemExit(f"No usable history in {folder}.")
    return found


def log_crps(draws: Array, outcome: Array, weights: Array | None = None) -> Array:
    """The CRPS of log(1 + count), for draws that rise along their last axis."""
    weights = _even(draws) if weights is None else weights
    x, y = np.log1p(draws), np.log1p(outcome)[..., None]
    spread = (weights * x * (2 * weights.cumsum(axis=-1) - weights - 1)).sum(axis=-1)
    return (weights * np.abs(x - y)).sum(axis=-1) - spread


def coverage(draws: Array, outcome: Array, level: float, weights: Array | None = None) -> Array:
    """Whether the central interval holds the outcome, with a count on its edge held in part.

    Intervals of small whole numbers would otherwise hold more often than they claim.
    """
    weights = _even(draws) if weights is None else weights
    below = (weights * (draws < outcome[..., None])).sum(axis=-1)
    through = (weights * (draws <= outcome[..., None])).sum(axis=-1) + 1e-9
    inside = np.minimum(through, (1 + level) / 2) - np.maximum(below, (1 - level) / 2)
    return np.maximum(inside, 0) / (through - below)


def print_scores(draws: Array, outcome: Array, weights: Array | None = None) -> None:
    """A row for each horizon, from rising draws of the shape (case, horizon, draw)."""
    weights = _even(draws) if weights is None else weights
    columns = {
        "log CRPS": log_crps(draws, outcome, weights),
        "90% holds": coverage(draws, outcome, 0.9, weights),
        "50% holds": coverage(draws, outcome, 0.5, weights),
        "real/mean": outcome / (weights * draws).sum(axis=-1),
    }
    print(f"{len(draws)} cases".ljust(12), *(f"{name:>10}" for name in columns))
    for place, horizon in enumerate(HORIZONS):
        print(f"{horizon:12}", *(f"{c[:, place].mean():10.3f}" for c in columns.values()))


def _even(draws: Array) -> Array:
    return np.full(draws.shape, 1 / draws.shape[-1])
