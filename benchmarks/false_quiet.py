"""How often the reader finds false quiet in real exports, as they are and with a flaw put in.

python benchmarks/false_quiet.py FOLDER

FOLDER holds NAME.csv, with the columns created, resolved, version and component in ISO dates, and
NAME.shipped.csv, with the columns version and shipped.
"""

import argparse
import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_srgm.data.faults import FaultData
from bayes_srgm.readers.read import read, read_by, read_with_releases

FEWEST = 30
DAYS = dt.timedelta(1)
type Cases = Iterator[tuple[str, FaultData]]


def exported_on(bugs: pd.DataFrame, day: dt.date) -> pd.DataFrame:
    known = bugs[bugs.created <= str(day)]
    return known.assign(resolved=known.resolved.where(known.resolved <= str(day), ""))


def drifted(bugs: pd.DataFrame, rows: pd.Series, first: dt.date, last: dt.date) -> pd.Series:
    """A share of the `rows` that grows evenly from none on the first day to all on the last."""
    share = (pd.to_datetime(bugs.created) - pd.Timestamp(first)).dt.days / (last - first).days
    return rows & (np.random.default_rng(1).random(len(bugs)) < share)


def whole_products(bugs: pd.DataFrame) -> Cases:
    for share in np.linspace(0.15, 0.95, 6):
        created = bugs.created.sort_values().iloc[int(share * len(bugs))]
        day = dt.date.fromisoformat(created) + dt.timedelta(3)
        yield "A whole product", read(known := exported_on(bugs, day))
        yield "A whole product, with --until three days later", read(known, until=day + DAYS * 3)
        yield "Flaw: an export four weeks older than --until", read(known, until=day + DAYS * 28)
        yield "Flaw: closed bugs only", read(known[known.resolved != ""])
        yield "Flaw: filtered by the day of creation", read(bugs[bugs.created <= str(day)])
        for data in read_by(known, "component").values():
            if isinstance(data, FaultData) and data.total >= FEWEST:
                yield "A component", data
        name = known.component[known.component != ""].mode()[0]
        is_late = (known.component == name) & (known.created >= str(day - DAYS * 140))
        if is_late.sum() >= FEWEST:
            rows = drifted(known, is_late, day - DAYS * 140, day)
            flawed = known.assign(component=known.component.mask(rows, "Phoenix"))
            data = read(flawed, where={"component": name})
            yield "Flaw: a component drifts over 20 weeks", data


def shipped_release(bugs: pd.DataFrame, name: str, start: dt.date, shipped: dt.date) -> Cases:
    for share in (0.6, 1):
        known = exported_on(bugs, start + (shipped - start) * share)
        yield "A release, up to its ship day", (data := read(known, release=name))
        is_late = known.created >= str(start + (shipped - start) * share * 0.7)
        is_own = is_late & known.version.str.match(rf"{re.escape(name)}(?:\D|$)")
        if min(is_own.sum(), data.total - is_own.sum()) >= FEWEST / 2:
            for flaw, rows, value in (("renamed", is_own, "Phoenix"), ("left empty", is_late, "")):
                flawed = known.assign(version=known.version.mask(rows, value))
                yield f"Flaw: the version {flaw} in the last 30%", read(flawed, release=name)
        first, last = (start + (shipped - start) * share * part for part in (0.5, 1))
        is_own = known.version.str.match(rf"{re.escape(name)}(?:\D|$)")
        late = (is_own & (known.created >= str(first))).sum()
        if late >= FEWEST and data.total - late >= FEWEST / 2:
            version = known.version.mask(drifted(known, is_own, first, last), "Phoenix")
            data = read(known.assign(version=version), release=name)
            yield "Flaw: the version drifts in the last half", data
    known = exported_on(bugs, shipped + dt.timedelta(weeks=26))
    yield "26 weeks after shipping, with the day", read(known, release=name, shipped=shipped)
    yield "26 weeks after shipping, without it", read(known, release=name)


def cases(ship_days: Path) -> Cases:
    bugs = pd.read_csv(str(ship_days).replace(".shipped.csv", ".csv"), dtype=str).fillna("")
    days = pd.read_csv(ship_days, dtype=str).set_index("version").shipped
    yield from whole_products(bugs)
    for name, about in read_with_releases(bugs)[1].items():
        if about["faults"] < FEWEST:
            continue
        start = dt.date.fromisoformat(about["start"])
        if days.get(name, "") > str(start + dt.timedelta(weeks=4)):
            yield from shipped_release(bugs, name, start, dt.date.fromisoformat(days[name]))
            continue
        for weeks in (13, 52):
            known = exported_on(bugs, start + dt.timedelta(weeks=weeks))
            yield "Another release, at 13 and 52 weeks", read(known, release=name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    found = defaultdict(list)
    for path in sorted(parser.parse_args().folder.glob("*.shipped.csv")):
        for kind, data in cases(path):
            found[kind].append(bool(data.false_quiet))
    for kind, alarms in sorted(found.items()):
        print(f"{kind:<48}{sum(alarms):>5} of {len(alarms)}")


if __name__ == "__main__":
    main()
