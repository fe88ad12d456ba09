"""The default priors that come from real projects."""

import functools
import math
import tomllib
from importlib import resources

import numpy as np

from bayes_srgm.curves import shaped
from bayes_srgm.curves.base import Array, Scales
from bayes_srgm.model import outlook
from bayes_srgm.prior import Prior

_TYPICAL = 100


@functools.cache
def _file() -> dict[str, dict[str, float]]:
    return tomllib.loads(resources.files(__package__).joinpath("learned.toml").read_text("utf-8"))


def coefficients() -> Array:
    """Those of `outlook`, which benchmarks/learn_priors.py learned."""
    return outlook.flattened(_file())


def shifts(model: str) -> Array:
    """Those of `outlook` for a model that names a kind of history. `auto` itself has none."""
    return np.array([_file().get(model, {}).get(name, 0.0) for name in outlook.SHIFTS])


def priors(detection: str, scales: Scales) -> dict[str, Prior]:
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
