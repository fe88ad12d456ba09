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
type Cases = Iterator[tuple[str, FaultData]]


def exported_on(bugs: pd.DataFrame, day: dt.date) -> pd.DataFrame:
    known = bugs[bugs.created <= str(day)]
    return known.assign(resolved=known.resolved.where(known.resolved <= str(day), ""))


def whole_products(bugs: pd.DataFrame) -> Cases:
    for share in np.linspace(0.15, 0.95, 6):
        created = bugs.created.sort_values().iloc[int(share * len(bugs))]
        day = dt.date.fromisoformat(created) + dt.timedelta(3)
        yield "A whole product", read(exported_on(bugs, day))
        yield "Flaw: filtered by the day of creation", read(bugs[bugs.created <= str(day)])
        for data in read_by(exported_on(bugs, day), "component").values():
            if isinstance(data, FaultData) and data.total >= FEWEST:
                yield "A component", data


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
