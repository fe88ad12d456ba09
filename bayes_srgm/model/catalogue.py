"""The named models. Each is a choice of parts."""

from dataclasses import dataclass, replace

from bayes_srgm.curves.detection import DETECTIONS
from bayes_srgm.model import auto
from bayes_srgm.model.parts import Parts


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
        if name not in (auto.PARTS.detection, "drift")
    }
    everything = "counts or failure times; uses fixes and effort"
    drift = Entry(replace(auto.PARTS, detection="drift"), DETECTIONS["drift"].assumes, everything)
    default = Entry(auto.PARTS, auto.ASSUMES, everything)
    hinted = {name: replace(default, assumes=about) for name, about in auto.HINTED.items()}
    return {"auto": default, **hinted, **alone, **_COMPOSED, "drift": drift}
