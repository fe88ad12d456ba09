"""The named models. Each is a choice of parts."""

from dataclasses import dataclass, replace

from bayes_srgm.curves.correction import AGEING
from bayes_srgm.curves.detection import DETECTIONS
from bayes_srgm.data.faults import FaultData
from bayes_srgm.model.parts import Parts

AUTO = Parts("shaped", noise="negative-binomial")
"""The parts of the default model that every history gets."""

HINTED = {
    "auto-release": "As auto, for the reports in a tracker, which seldom slow before a release",
    "auto-campaign": "As auto, for a test campaign, whose faults come more slowly but for longer",
}
"""`auto`, told the kind of its history."""


@dataclass(frozen=True)
class Entry:
    """One row of the table of named models."""

    parts: Parts
    assumes: str
    needs: str = "counts or failure times"


def _peng(content: str, fix: str) -> Entry:
    growth = "exponentially" if content == "exponential" else "linearly"
    return Entry(
        Parts(f"{content}-introduction", "logistic", fix),
        f"The total of faults grows {growth}, and the effort of a fix follows the {fix} "
        "distribution",
        "counts; best with fixes and effort",
    )


_COMPOSED = {
    "huang-lyu": Entry(
        Parts("goel-okumoto", "generalized-logistic"),
        "Faults are found in proportion to effort, which rises and falls",
        "counts or failure times; best with effort",
    ),
    "peng-1": _peng("exponential", "exponential"),
    "peng-2": _peng("exponential", "gamma"),
    "peng-3": _peng("linear", "exponential"),
    "peng-4": _peng("linear", "gamma"),
}


def catalogue() -> dict[str, Entry]:
    """Every model by name. A detection curve on its own is one too."""
    alone = {
        name: Entry(Parts(name), row.assumes)
        for name, row in DETECTIONS.items()
        if name not in (AUTO.detection, "drift")
    }
    everything = "counts or failure times; uses fixes and effort"
    drift = Entry(replace(AUTO, detection="drift"), DETECTIONS["drift"].assumes, everything)
    default = Entry(AUTO, AUTO.detection_row.assumes, everything)
    hinted = {name: replace(default, assumes=about) for name, about in HINTED.items()}
    return {"auto": default, **hinted, **alone, **_COMPOSED, "drift": drift}


def auto_parts(data: FaultData, steady: bool) -> dict[str, str]:
    """What `auto` takes up from this history's columns. `steady` fixes do not slow with age."""
    parts = {}
    if data.corrected is not None:
        parts["correction"] = "exponential" if steady else AGEING
    elif data.open_now is not None and not steady:
        parts["correction"] = AGEING
    if data.effort is not None and data.effort[-1] > 0:
        parts["effort"] = "recorded"
    return parts
