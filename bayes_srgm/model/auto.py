"""The default model, whose parts follow the columns of the data. See docs/forecasts.md."""

from bayes_srgm.curves.correction import AGEING
from bayes_srgm.data.faults import FaultData
from bayes_srgm.model.parts import Parts

PARTS = Parts("shaped", noise="negative-binomial")
"""The parts that every history gets."""

ASSUMES = PARTS.detection_row.assumes

HINTED = {
    "auto-release": "As auto, for the reports in a tracker, which seldom slow before a release",
    "auto-campaign": "As auto, for a test campaign, whose faults come more slowly but for longer",
}
"""`auto`, told the kind of its history."""


def extra_parts(data: FaultData, steady: bool) -> dict[str, str]:
    """The parts that this history's other columns allow. `steady` fixes do not slow with age."""
    parts = {}
    if data.corrected is not None:
        parts["correction"] = "exponential" if steady else AGEING
    elif data.open_now is not None and not steady:
        parts["correction"] = AGEING
    if data.effort is not None and data.effort[-1] > 0:
        parts["effort"] = "recorded"
    return parts
