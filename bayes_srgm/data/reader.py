"""Read a fault history from a file."""

import csv
from pathlib import Path

from bayes_srgm.data.faults import FaultData


def read(source: str | Path, *, unit: str | None = None, end: float | None = None) -> FaultData:
    """Read cumulative counts (`time`, `detected`, `corrected`, `effort`) or failure times."""
    path = Path(source)
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    columns = {name: [float(row[i]) for row in rows] for i, name in enumerate(header)}
    if "failure_time" in columns:
        return FaultData.from_failure_times(columns["failure_time"], end, unit=unit, name=path.stem)
    return FaultData.from_counts(**columns, start=None, unit=unit, name=path.stem)
