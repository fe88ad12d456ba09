"""A prior on the faults not yet found, which stands in for one of a curve's own parameters."""

from collections.abc import Collection

from bayes_srgm.curves import shaped
from bayes_srgm.curves.base import FAULTS, Array, Ops, Parameter, StandIn, Values
from bayes_srgm.errors import InputError
from bayes_srgm.model import change_time
from bayes_srgm.model.parts import Parts

NAME = "faults_left"
PARAMETER = Parameter("mean faults not yet found", 0.5, 1.2, FAULTS)

_ADDED = Parameter("faults that debugging adds, per fault at the start", 0.3, 1.0)


def check(parts: Parts, given: Collection[str]) -> None:
    """Refuse it where it has no meaning, or beside a prior that it would contradict."""
    if not parts.detection_row.levels_off:
        raise InputError(
            f"The {parts.detection} curve never levels off, so it has no number of faults left to "
            "give a prior. Leave that prior out, or choose a model such as auto."
        )
    if not parts.detection_row.proportional:
        raise InputError(
            f"A prior on {NAME} needs a curve that is proportional to a parameter named a. Leave "
            "that prior out, or write the curve as a times a share."
        )
    settled = ["a", "initial_faults", *(["r"] if parts.has_outlook else ["found_so_far"])]
    if clash := [name for name in settled if name in given]:
        raise InputError(f"{NAME} determines {clash[0]}. Give only one of the two.")


def stand_ins(parts: Parts, usual: dict[str, StandIn]) -> dict[str, StandIn]:
    """The `usual` stand-ins, with the faults left among them."""
    if parts.has_outlook:
        others = {name: usual[name] for name in usual if name not in ("r", "a")}
        return {**others, "r": StandIn(NAME, PARAMETER, _rate), "a": usual["a"]}

    def scale(xp: Ops, values: Values, **unit: Array) -> Array:
        """Each curve is proportional to its faults."""
        now = values["exposure_now"]
        if parts.effort_row:
            now = parts.spent(xp, values["now"], values).found
        values = change_time.as_exposure(xp, parts, values, change_time.history(values))
        one = xp.ones_like(values[NAME])
        curve = parts.faults(xp, {**values, **{name: one * v for name, v in unit.items()}})
        return values[NAME] / xp.maximum(xp.at_point(curve, now).left, 1e-100)

    if "initial_faults" not in parts.parameters:
        return {**usual, "a": StandIn(NAME, PARAMETER, lambda xp, v: scale(xp, v, a=1.0))}
    return {
        **usual,
        "initial_faults": StandIn(
            NAME, PARAMETER, lambda xp, v: scale(xp, v, initial_faults=1.0, a=v["added_share"])
        ),
        "a": StandIn("added_share", _ADDED, lambda _, v: v["added_share"] * v["initial_faults"]),
    }


def _rate(xp: Ops, values: Values) -> Array:
    return values["found_so_far"] * shaped.level(xp, values) / (values[NAME] * values["span"])
