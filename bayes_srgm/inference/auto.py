"""The default model, whose parts follow the columns of the data."""

from bayes_srgm.curves.parts import Parts
from bayes_srgm.data.faults import FaultData

PARTS = Parts("goel-okumoto", noise="negative-binomial")
"""The parts that every history gets."""

ASSUMES = "Faults come in bursts"


def extra_parts(data: FaultData) -> dict[str, str]:
    """The parts that this history's other columns allow."""
    return {} if data.corrected is None else {"correction": "exponential"}
