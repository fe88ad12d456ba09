"""The power law of Duane 1964 and Crow 1974, which never levels off."""

from bayes_srgm.curves.base import (
    FAULTS,
    LARGEST_EXPONENT,
    PER_EXPOSURE,
    Array,
    Curve,
    Ops,
    Parameter,
    Scales,
    StandIn,
)


def power_law(xp: Ops, x: Array, r: Array, shape: Array) -> Curve:
    """Crow's λ is `r`, and his β is `shape`."""
    log_found = xp.minimum(xp.log(r) + shape * xp.log(x), LARGEST_EXPONENT)
    found = xp.exp(log_found)
    return Curve(found, 0.0, shape * xp.exp(log_found - xp.log(x)), found)


def settings(scales: Scales | None, _: tuple[float, ...] | None) -> dict[str, Array]:
    return {"span": scales.exposure} if scales else {}


PARAMETERS = {
    "r": Parameter("mean faults in the first unit of exposure", 1.0, 1.5, FAULTS + PER_EXPOSURE),
    "shape": Parameter("below 1, faults are slowing", 0.7, 0.6),
}

# The unit of r depends on the shape. The faults so far are free of both, and the data pins them.
STAND_INS = {
    "r": StandIn(
        "found_so_far",
        Parameter("mean faults found up to now", 1.0, 1.0, FAULTS),
        lambda _, values: values["found_so_far"] / values["span"] ** values["shape"],
    )
}
