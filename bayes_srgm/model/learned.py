"""The default priors that come from real projects."""

import functools
import math
import tomllib
from importlib import resources
from typing import Any

import numpy as np

from bayes_srgm.curves import shaped
from bayes_srgm.curves.base import Array, Scales
from bayes_srgm.data.faults import FaultData
from bayes_srgm.model import outlook
from bayes_srgm.model.parts import Parts
from bayes_srgm.prior import Prior

_TYPICAL = 100


@functools.cache
def _file() -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath("learned.toml").read_text("utf-8"))


def settings(model: Parts, name: str, data: FaultData, scales: Scales) -> dict[str, Array]:
    """What `outlook` needs: the coefficients of the history's stage, and what its name hints."""
    shipped = data.shipped
    hint = _file().get(name, {}) if shipped is None else {}
    out = 0.0 if shipped is None else min((data.end - shipped) / (data.end - scales.idle), 1.0)
    counted = {} if model.effort or model.covariates else {"stretches": _stretches(data, scales)}
    return {
        **counted,
        "learned": outlook.flattened(_file()["testing" if shipped is None else "shipped"]),
        "shifts": np.array([hint.get(shift, 0.0) for shift in outlook.SHIFTS]),
        "faults_seen": np.array(scales.faults),
        "shipped_share": np.array(out),
    }


def upgraded(saved: dict[str, Array]) -> dict[str, Array]:
    """The settings of a fit in format 2. Its draws hold its future, so the outlook is today's."""
    return {
        **saved,
        "origin": np.array(0.0),
        "calm": np.array(1.0),
        "learned": outlook.flattened(_file()["testing"]),
        "shifts": np.zeros(len(outlook.SHIFTS)),
        "shipped_share": np.array(0.0),
    }


def _stretches(data: FaultData, scales: Scales) -> Array:
    edges = scales.idle + (data.end - scales.idle) * np.array(list(outlook.STRETCHES.values()))
    if data.has_failure_times:
        found = np.where(edges > 0, np.searchsorted(data.time, edges, side="right"), 0)
    else:
        found = np.interp(edges, np.r_[0, data.time], np.r_[0, data.detected])
    return np.diff(found)[:, 0].astype(float)


def field_priors(data: FaultData) -> dict[str, Prior | float]:
    """How the field differs from testing. A release that is out is in the field already."""
    if data.shipped is not None:
        return {"field_pace": 1.0, "field_share": 1.0}
    usual = _file()["testing"]["field"]["pace"]
    return {"field_pace": Prior("LogNormal", mu=usual, sigma=outlook.PACE_SPREAD)}


def priors(detection: object, scales: Scales) -> dict[str, Prior]:
    """The priors of `auto` or of `drift` for a history of these sizes. Other curves have none."""
    # Bursts grow with the project, so a huge count is not taken for a precise one.
    noise = Prior("LogNormal", mu=math.log((1 + scales.faults / _TYPICAL) / 4), sigma=1.0)
    if detection == "shaped":
        # Heavy tails let a sharp peak or a sudden end say so.
        trend = {name: shaped.PARAMETERS[name] for name in ("early_excess", "slope", "bend")}
        return {
            **{n: Prior("StudentT", nu=4, mu=p.median, sigma=p.spread) for n, p in trend.items()},
            "wander": Prior("Weibull", alpha=1.5, beta=0.6),
            "overdispersion": noise,
        }
    if detection != "drift":
        return {}
    # These gave the least log CRPS on 44 test campaigns of 34 to 3,207 faults.
    rate = 0.39 * (min(max(scales.faults, 10), 500) / _TYPICAL) ** 0.41 / scales.exposure
    return {
        # Faults left go as 1/r, which this makes gamma, with a tail too light to upset a mean.
        "r": Prior("InverseGamma", alpha=2.5, beta=2.5 * rate),
        "wander": Prior("Weibull", alpha=1.5, beta=0.92),
        "early_excess": Prior("Normal", mu=0.74, sigma=0.4),
        "late_rise": Prior("Normal", mu=0.7, sigma=0.3),
        "overdispersion": noise,
    }
