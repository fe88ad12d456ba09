"""What the tests share: real data, and posteriors made up without sampling."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bayes_srgm as srgm
from bayes_srgm.fitting import fix_times
from bayes_srgm.forecast import labelled
from bayes_srgm.model.specification import specify

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"

PENG = {
    "effort_total": 321.482,
    "effort_offset": 423.788,
    "effort_rate": 0.3826,
    "a": 100.97,
    "r": 0.0094,
    "introduction": 0.0021,
    "correction_rate": 0.0418,
}
HUANG_LYU = {
    "effort_total": 48.7768,
    "effort_offset": 429.673,
    "effort_rate": 0.158042,
    "kappa": 2.63326,
    "r": 0.0509553,
}
COST = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=300, life_cycle=104)


def shared_path(name):
    path = SHARED / "data" / f"{name}.csv"
    if not path.exists():
        pytest.skip(f"needs the data set {name} in ../shared/data")
    return path


def real(name):
    """The bundled copy where there is one."""
    bundled = {"musa_sys1_weekly": "musa-t1", "printer_ds1": "printer"}.get(name, name)
    if (bundled := bundled.replace("_", "-")) in srgm.datasets.names():
        return srgm.datasets.load(bundled)
    data = srgm.read(shared_path(name))
    return srgm.FaultData.from_failure_times(data.time, 250) if name == "ntds_26" else data


def history(**extra):
    """Twelve weeks of made-up testing with clear growth."""
    found = np.cumsum([19, 15, 16, 11, 10, 7, 8, 5, 3, 4, 2, 3])
    return srgm.FaultData.from_counts(np.arange(1, 13), found, **{"unit": "week", **extra})


def made_up(data, model="goel-okumoto", spread=0.15, size=400, **centres):
    """A fit whose draws are log-normal around `centres`."""
    model = srgm.Model.named(model) if isinstance(model, str) else model
    rng = np.random.default_rng(0)
    priors = {name: srgm.between(value / 2, value * 2) for name, value in centres.items()}
    specification = specify(model.changed(priors), data)
    draws = specification.prior_draws(size, rng)
    draws |= {name: value * rng.lognormal(0, spread, size) for name, value in centres.items()}
    fit = srgm.Fit(specification, data, labelled.parameters(specification, draws, (2, size // 2)))
    return fix_times.added_to(fit) if specification.model.ages else fit


def detections_only(data):
    return replace(data, corrected=None, effort=None)
