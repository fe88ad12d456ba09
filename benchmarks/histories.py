"""Real histories, and the cuts at which each question is asked of them.

docs/validation.md says where each history can be had, and how their folder is laid out.
"""

import argparse
import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, Self
from unittest import mock

import numpy as np
import pandas as pd

import bayes_srgm as srgm
from bayes_srgm.fitting import fix_times
from bayes_srgm.model import learned

LEFT_OUT = Path(__file__).with_name("left_out")
FOLDS = 10
FIXES_LEFT_OUT = Path(__file__).with_name("fix_times_left_out.json")
CAMPAIGNS = ("projects", "campaigns", "logs")
FIELD_WEEKS, BACKLOG_WEEKS = 26, 13


@dataclass(frozen=True, eq=False)
class History:
    """Cumulative counts. `shipped` is the number of whole weeks before a release's ship day."""

    group: str
    name: str
    family: str
    time: np.ndarray
    detected: np.ndarray
    corrected: np.ndarray | None = None
    shipped: int | None = None
    product: str | None = None
    start: pd.Timestamp | None = None
    has_open_bugs: bool = False

    def __len__(self) -> int:
        return len(self.time)

    def first(self, periods: int) -> Self:
        """As it stood after so many periods, when nobody knew a later ship day."""
        kept = min(periods, len(self))
        return replace(
            self,
            time=self.time[:kept],
            detected=self.detected[:kept],
            corrected=None if self.corrected is None else self.corrected[:kept],
            shipped=None if self.shipped is None or self.shipped >= kept else self.shipped,
        )

    def rate(self, share: float) -> float:
        """Faults per unit of time in this last share of the history."""
        end = self.time[-1]
        found = np.interp([end - share * end, end], np.r_[0, self.time], np.r_[0, self.detected])
        return float(np.diff(found)[0] / (share * end))

    @property
    def slowed(self) -> bool:
        return self.rate(0.25) < self.rate(1) / 2

    @property
    def escaped(self) -> int | None:
        """The faults of the first 26 weeks in the field, once those are over."""
        if self.shipped is None or self.shipped + FIELD_WEEKS > len(self):
            return None
        return int(np.diff(np.r_[0, self.detected][[self.shipped, self.shipped + FIELD_WEEKS]])[0])

    def data(self, fixes: bool = False) -> srgm.FaultData:
        corrected = self.corrected if fixes else None
        return srgm.FaultData.from_counts(self.time, self.detected, corrected, shipped=self.shipped)


@dataclass(frozen=True, eq=False)
class Case:
    """A forecaster sees `periods` of `whole`, and forecasts the rest."""

    whole: History
    periods: int
    earlier: tuple[History, ...] = ()

    @property
    def past(self) -> History:
        return self.whole.first(self.periods)

    @property
    def later(self) -> int:
        return int(self.whole.detected[-1] - self.past.detected[-1])

    @property
    def usual(self) -> float | None:
        """The median escapes of the last three releases whose 26 weeks in the field were over."""
        counts = [one.escaped for one in self.earlier if one.escaped is not None]
        return float(np.median(counts[-3:])) if counts else None


def parser(about: str) -> argparse.ArgumentParser:
    """The arguments of a script that reads the histories."""
    made = argparse.ArgumentParser(description=about.splitlines()[0])
    made.add_argument("folder", type=Path, help="the folder of real histories")
    return made


@cache
def histories(folder: Path, group: str) -> list[History]:
    """Those of one folder, in the order of their files' names."""
    index = folder / f"{group}.csv"
    rows = pd.read_csv(index, index_col="name") if index.exists() else pd.DataFrame()
    return [_history(path, rows) for path in sorted((folder / group).glob("*.csv"))]


def _history(path: Path, index: pd.DataFrame) -> History:
    table, name, group = pd.read_csv(path), path.stem, path.parent.name
    row = index.loc[name].dropna() if name in index.index else {}
    # One project on several clocks, or the parts of one product, are one family.
    stem = re.sub(r"_grouped|_weekly|(?<=tomcat5)_.*|(?<=lyu_csr)\d", "", name)
    return History(
        group,
        name,
        row.get("family", stem),
        table["time"].to_numpy(float),
        table["detected"].to_numpy(int),
        table["corrected"].to_numpy(int) if "corrected" in table else None,
        max(int(row["release_week"]) - 1, 0) if "release_week" in row else None,
        row.get("product"),
        pd.Timestamp(row["start"]) if "start" in row else None,
        row.get("counted") == "fixed or open",
    )


def dated(folder: Path) -> Iterator[tuple[History, int]]:
    """Each release whose ship day is known, with that day."""
    return ((h, h.shipped) for h in histories(folder, "releases") if h.shipped is not None)


def release_case(folder: Path, release: History, periods: int, end: int) -> Case:
    """With the product's last six releases before it, as they stood on the day of the cut."""
    earlier = [
        other.first(periods + (release.start - other.start).days // 7)
        for other in sorted(histories(folder, "releases"), key=lambda other: other.start)
        if other.product == release.product and other.start < release.start
    ]
    return Case(release.first(end), periods, tuple(earlier[-6:]))


def cuts(history: History, shares: tuple[float, ...], fewest: int) -> list[int]:
    """The periods seen at each share of a history, where they hold enough to fit."""
    periods = (round(share * len(history)) for share in shares)
    return [k for k in periods if 5 <= k < len(history) and history.detected[k - 1] >= fewest]


def testing(folder: Path, shares: tuple[float, ...] = (0.4, 0.6, 0.8)) -> Iterator[Case]:
    """If testing goes on, how many more faults will it find?"""
    for group in CAMPAIGNS:
        # The logs were chosen for having 30 faults, so an earlier cut would know too much.
        fewest = 30 if group == "logs" else 10
        for history in histories(folder, group):
            yield from (Case(history, k) for k in cuts(history, shares, fewest))
    for release, shipped in dated(folder):
        if 12 <= shipped <= len(release):
            for k in cuts(release.first(shipped), shares, 30):
                yield release_case(folder, replace(release, group="unshipped"), k, shipped)


def shipping(folder: Path) -> Iterator[Case]:
    """If it ships today, how many faults will the next 26 weeks bring?"""
    for release, k in dated(folder):
        if 6 <= k <= len(release) - FIELD_WEEKS and release.detected[k - 1] >= 15:
            yield release_case(folder, release, k, k + FIELD_WEEKS)


def promised(folder: Path, notice: int = 4) -> Iterator[Case]:
    """It is to ship in so many weeks. How many faults will the 26 weeks after that bring?"""
    for release, shipped in dated(folder):
        k = shipped - notice
        if k >= 6 and release.escaped is not None and release.detected[k - 1] >= 15:
            yield release_case(folder, release, k, shipped + FIELD_WEEKS)


def field(folder: Path, shares: tuple[float, ...] = (0.2, 0.4, 0.6, 0.8)) -> Iterator[Case]:
    """It shipped at least four weeks ago. How many more faults will be reported?"""
    for release, shipped in dated(folder):
        for k in cuts(release, shares, 30):
            if k >= shipped + 4:
                yield release_case(folder, release, k, len(release))


def backlog(folder: Path) -> Iterator[Case]:
    """How many faults will be open in 13 weeks?"""
    for release in histories(folder, "releases"):
        if release.has_open_bugs and release.corrected is not None:
            for k in (26, 52):
                if k + BACKLOG_WEEKS <= len(release) and release.detected[k - 1] >= 30:
                    yield release_case(folder, release, k, k + BACKLOG_WEEKS)


QUESTIONS = {each.__name__: each for each in (testing, shipping, promised, field, backlog)}
QUESTIONS["distant"] = partial(promised, notice=13)


def folds(folder: Path) -> list[list[str]]:
    """Families, dealt out by sort and size."""
    every = [one for group in (*CAMPAIGNS, "releases") for one in histories(folder, group)]
    sizes, sort = Counter(one.family for one in every), {one.family: one.group for one in every}
    order = sorted(sizes, key=lambda name: (sort[name], -sizes[name], name))
    return [order[place::FOLDS] for place in range(FOLDS)]


def write(name: str, about: str, whole: dict[str, Any], parts: list[dict[str, Any]]) -> None:
    """What was learned from all, into the package, and from the others of each fold, to here."""

    def lines(table: dict[str, Any]) -> Iterator[str]:
        for key, value in table.items():
            if isinstance(value, dict):
                value = "{ " + ", ".join(lines(value)) + " }"
            yield f"{key} = {value}"

    tables = {key: value for key, value in whole.items() if isinstance(value, dict)}
    text = [f"# {about}", *lines({key: whole[key] for key in whole if key not in tables})]
    for key, table in tables.items():
        text += ["", f"[{key}]", *lines(table)]
    Path(learned.__file__).with_name(f"{name}.toml").write_text("\n".join(text) + "\n")
    (LEFT_OUT / f"{name}.json").write_text("[\n" + ",\n".join(map(json.dumps, parts)) + "\n]\n")


@cache
def _without(family: str, name: str) -> dict[str, Any]:
    parts = json.loads((LEFT_OUT / f"{name}.json").read_text())
    return next(part["learned"] for part in parts if family in part["families"])


@contextmanager
def leaving_out(family: str) -> Iterator[None]:
    """In this block, `auto` has what was learned and tuned without this family."""
    tuning = fix_times.Tuning(**json.loads(FIXES_LEFT_OUT.read_text()).get(family, {}))
    with (
        mock.patch.object(learned, "table", partial(_without, family)),
        mock.patch.object(fix_times, "TUNING", tuning),
    ):
        yield
