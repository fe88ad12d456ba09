"""Real fault histories that come with the package."""

import tomllib
from dataclasses import replace
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import unknown

__all__ = ["load", "names"]


def names() -> list[str]:
    """The names that `load` takes.

    Examples:
        ```python
        print(srgm.datasets.names())
        ```
    """
    return list(_catalogue())


def load(name: str) -> FaultData:
    """A bundled history. Its `notes` say what it is and who collected it.

    Args:
        name: One of `names()`.

    Examples:
        ```python
        assert srgm.datasets.load("musa-t1").total == 136
        ```
    """
    if name not in names():
        raise unknown("data set", name, names())
    entry = _catalogue()[name]
    about = {"unit": entry["unit"], "name": name}
    if "gaps" in entry:
        data = FaultData.from_failure_times(np.cumsum(entry["gaps"]), entry["end"], **about)
    else:
        lengths = entry.get("lengths", [1] * len(entry["detected"]))
        totals: dict[str, Any] = {
            key: np.cumsum(entry[key]).round(9)
            for key in ("detected", "corrected", "effort")
            if key in entry
        }
        data = FaultData.from_counts(np.cumsum(lengths), **totals, **about)
    return replace(data, notes=(entry["about"], f"Data of {entry['credit']}."))


@cache
def _catalogue() -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath("datasets.toml").read_text("utf-8"))
