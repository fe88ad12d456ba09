"""The default priors that come from real projects."""

import functools
import math
import tomllib
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_srgm.curves import shaped
from bayes_srgm.curves.base import NUMPY, Array, Scales
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.model import field_model, outlook
from bayes_srgm.model.field_model import Law
from bayes_srgm.prior import Prior

if TYPE_CHECKING:
    from bayes_srgm.model.model import Model

_TYPICAL = 100
# It has no weight: the history had no testing, or the fit is older than the field's model.
_NO_LAW = Law(0.0, 0.5, 0.0, 0.0, 0.3, 0.0, 1.0)


@functools.cache
def table(name: str) -> dict[str, Any]:
    """What a script in benchmarks/ wrote to the file of this name."""
    return tomllib.loads(resources.files(__package__).joinpath(f"{name}.toml").read_text("utf-8"))


def settings(model: "Model", data: FaultData, scales: Scales) -> dict[str, Array]:
    """What `outlook` needs: the coefficients of the history's stage, and what its name hints."""
    shipped, learned = data.shipped, table("learned")
    hint = learned.get(model.name, {}) if shipped is None else {}
    out = 0.0 if shipped is None else min((data.end - shipped) / (data.end - scales.idle), 1.0)
    counted = {} if model.effort or model.covariates else {"stretches": _stretches(data, scales)}
    workload, handover = 1.0, table("tuned")["field"]["handover"]
    if model.elastic and data.effort is not None:
        before = np.interp(0.75 * data.end, np.r_[0, data.time], np.r_[0, data.effort])
        workload = 4 * (1 - before / data.effort[-1]) or 1.0
    return {
        **counted,
        "learned": outlook.flattened(learned["testing" if shipped is None else "shipped"]),
        "shifts": np.array([hint.get(shift, 0.0) for shift in outlook.SHIFTS]),
        "faults_seen": np.array(scales.faults),
        "shipped_share": np.array(out),
        "field": np.array(field_law(data, scales.idle)),
        "own_field": np.array(float(shipped is None and "field_share" not in model.priors)),
        "plain": np.array(0.0 if shipped is None else (1 - out) ** handover),
        "log_workload": np.log(workload),
    }


def field_law(data: FaultData, origin: float, record: Sequence[FaultData] = ()) -> Law:
    """Of the field from now on, after a release now or on the history's own ship day."""
    day = data.end if data.shipped is None else data.shipped
    if day <= origin:
        return _NO_LAW
    draws = {name: np.array(values) for name, values in table("field_model").items()}
    seen = field_model.evidence(data, day, origin, record)
    law = field_model.merged(field_model.law(NUMPY, draws, seen))
    came = data.total - np.interp(day, np.r_[0, data.time], np.r_[0, data.detected])
    return field_model.later(law, data.end - day, came, table("tuned")["field"]["unsteady"])


def upgraded(saved: dict[str, Array]) -> dict[str, Array]:
    """The settings of a fit in format 2 or 3. Its draws hold its future and its field."""
    format_2 = {"origin": np.array(0.0), "calm": np.array(1.0), "shipped_share": np.array(0.0)}
    stage = "shipped" if saved.get("shipped_share") else "testing"
    return {
        **format_2,
        **saved,
        "learned": outlook.flattened(table("learned")[stage]),
        "shifts": np.zeros(len(outlook.SHIFTS)),
        **without_a_law(float(saved.get("faults_seen", 1.0))),
    }


def without_a_law(faults: float) -> dict[str, Array]:
    """The settings with which the field's model has no say."""
    law = _NO_LAW._replace(log_level=np.log(faults))
    unused = dict.fromkeys(("own_field", "plain", "log_workload"), np.array(0.0))
    return {**unused, "field": np.array(law)}


def _stretches(data: FaultData, scales: Scales) -> Array:
    edges = scales.idle + (data.end - scales.idle) * np.array(list(outlook.STRETCHES.values()))
    if data.has_failure_times:
        found = np.where(edges > 0, np.searchsorted(data.time, edges, side="right"), 0)
    else:
        found = np.interp(edges, np.r_[0, data.time], np.r_[0, data.detected])
    return np.diff(found)[:, 0].astype(float)


def field_priors(data: FaultData, given: Mapping[str, object]) -> dict[str, Prior | float]:
    """What is known of the field apart from its law, beside the priors that were `given`."""
    if given.get("field_beyond") and (data.shipped is not None or "field_share" in given):
        raise InputError(
            "field_beyond has no meaning beside field_share, or once the release has shipped. "
            "Leave it out."
        )
    if data.shipped is not None:
        return {"field_pace": 1.0, "field_share": 1.0, "field_beyond": 0.0}
    if "field_share" in given:
        return {"field_pace": outlook.PARAMETERS["field_pace"].default(1.0), "field_beyond": 0.0}
    # A belief about the faults left is of all of them.
    return {"field_beyond": 0.0} if "faults_left" in given else {}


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
