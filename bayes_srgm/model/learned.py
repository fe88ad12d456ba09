"""The default priors of `auto`, learned from real projects by benchmarks/learn_priors.py."""

import functools
import math
import tomllib
from collections.abc import Mapping
from importlib import resources

from bayes_srgm.curves.base import Scales
from bayes_srgm.prior import Prior

# What size says of a project is held level beyond the sizes that it was learned on.
_FEWEST, _TYPICAL, _MOST = 10, 100, 500

# The scores would take a tighter prior on r, but few of the histories were cut after they had
# dried up. This long upper tail lets data that has done so say it.
_R_SHAPE = 2.5

# The scores hardly tell a large stock found at a steady rate from a smaller one found at a rising
# rate. This leans to the smaller.
_LATE_RISE = 0.7


@functools.cache
def constants() -> Mapping[str, float]:
    """The numbers that were learned."""
    return tomllib.loads(resources.files(__package__).joinpath("learned.toml").read_text("utf-8"))


def priors(
    detection: str, scales: Scales, learned: Mapping[str, float] | None = None
) -> dict[str, Prior]:
    """The priors for a history of these sizes, by default from the package's own `constants`."""
    if detection != "drift":
        return {}
    learned = learned or constants()
    size = min(max(scales.faults, _FEWEST), _MOST) / _TYPICAL
    rate = learned["rate"] * size ** learned["rate_by_size"] / scales.exposure
    # Bursts grow with the project, so a huge count is not taken for a precise one.
    noise = learned["overdispersion"] * (1 + scales.faults / _TYPICAL) / 2
    return {
        # Faults left go as 1/r, which this makes gamma, with a tail too light to upset a mean.
        "r": Prior("InverseGamma", alpha=_R_SHAPE, beta=_R_SHAPE * rate),
        "wander": Prior("Weibull", alpha=1.5, beta=learned["wander"]),
        "early_excess": Prior("Normal", mu=learned["early_excess"], sigma=0.4),
        "late_rise": Prior("Normal", mu=_LATE_RISE, sigma=0.3),
        "overdispersion": Prior("LogNormal", mu=math.log(noise), sigma=1.0),
    }
