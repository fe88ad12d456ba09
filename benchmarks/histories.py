"""The real histories of ../shared/backtest, their families, and the script that scores them."""

import csv
import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np

from bayes_srgm.model import learned

BACKTEST = Path(__file__).resolve().parents[2] / "shared" / "backtest"
LEFT_OUT = Path(__file__).with_name("left_out.json")
KINDS = ("releases", "projects", "logs")

sys.path.insert(0, str(BACKTEST))
import score  # noqa: E402

__all__ = ["score"]


@dataclass(frozen=True)
class History:
    kind: str
    name: str
    time: np.ndarray
    detected: np.ndarray


def histories() -> Iterator[History]:
    for kind in KINDS:
        for path in sorted((BACKTEST / kind).glob("*.csv")):
            columns = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T
            yield History(kind, path.stem, *columns)


def family(name: str) -> str:
    """One product's releases, one project on several clocks, or the parts of one product."""
    return _listed().get(name) or re.sub(
        r"_grouped|_weekly|(?<=tomcat5)_.*|(?<=lyu_csr)\d", "", name
    )


@cache
def _listed() -> dict[str, str]:
    files = (BACKTEST / "releases.csv", BACKTEST / "logs.csv")
    rows = [row for file in files for row in csv.DictReader(file.read_text().splitlines())]
    return {row["name"]: row["family"] for row in rows}


@contextmanager
def leaving_out(left_out: str) -> Iterator[None]:
    """In this block, `auto` has what learn_priors.py learned without this family."""
    fold = next(fold for fold in json.loads(LEFT_OUT.read_text()) if left_out in fold["families"])
    with mock.patch.object(learned, "_file", lambda: fold["learned"]):
        yield
