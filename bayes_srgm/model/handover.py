"""Draws that were sampled elsewhere, and the record that says what they are draws of.

`Model.pymc` and `Fit.idata` both put that record among the constant data.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.curves.correction import CORRECTIONS
from bayes_srgm.curves.detection import DETECTIONS
from bayes_srgm.curves.effort import EFFORTS
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError, unknown
from bayes_srgm.model.likelihood import observations
from bayes_srgm.model.parts import Parts
from bayes_srgm.model.specification import Specification, specify
from bayes_srgm.prior import Outside, Prior

if TYPE_CHECKING:
    import xarray as xr

    from bayes_srgm.model.model import Model

RECORD = "bayes_srgm_record"

_PARAMETERS = {
    "overdispersion",
    *(name for row in DETECTIONS.values() for name in row.parameters),
    *(name for curve in EFFORTS.values() for name in curve.parameters),
    *(name for table in CORRECTIONS.values() for name in table),
}


def record(specification: Specification, data: FaultData) -> Array:
    """As the bytes of JSON, since PyMC keeps only numbers."""
    about = {**specification.to_dict(), "settings": {}, "data": _digest(data, specification.model)}
    return np.frombuffer(json.dumps(about).encode(), np.uint8)


def take_back(
    idata: "xr.DataTree", histories: Iterable[FaultData], model: "Model", name: str | None
) -> tuple[Specification, FaultData, dict[str, Array], Array]:
    """What was sampled, on which of these forms of a history; its draws; and which diverged."""
    groups = getattr(idata, "children", {})
    if "posterior" not in groups:
        raise InputError("The first argument must be what pm.sample gave, with its posterior.")
    members = _records(groups.get("constant_data", {}))
    if name is not None and members and name not in members:
        raise unknown("member", name, filter(None, members))
    histories = list(histories)
    if members:
        name, data = _member(members if name is None else {name: members[name]}, histories, model)
    else:
        data = histories[0]
    posterior, constants = (_of(name, groups.get(g, {})) for g in ("posterior", "constant_data"))
    if members:
        specification = _as_recorded(members[name or ""], model, data)
    else:
        specification = _as_stated(specify(model, data), posterior)
    if missing := [one for one in specification.free if one not in posterior]:
        raise InputError(f"The posterior lacks {', '.join(missing)}. Sample model.pymc(data).")
    draws = {one: _checked(one, posterior[one], specification) for one in specification.free}
    diverging = np.zeros([groups["posterior"].sizes[dim] for dim in ("chain", "draw")], dtype=bool)
    if "diverging" in groups.get("sample_stats", {}):
        diverging = groups["sample_stats"]["diverging"].to_numpy()
    return _as_set(specification, constants), data, draws, diverging


def _records(constants: Any) -> dict[str, Any]:
    return {
        key.removesuffix(RECORD).removesuffix("::"): json.loads(
            constants[key].to_numpy().astype(np.uint8).tobytes()
        )
        for key in constants
        if key.endswith(RECORD)
    }


def _of(name: str | None, group: Any) -> dict[str, Array]:
    """One member's variables, without its name."""
    prefix, variables = f"{name}::" if name else "", getattr(group, "variables", {})
    return {k.removeprefix(prefix): v.values for k, v in variables.items() if k.startswith(prefix)}


def _member(
    members: Mapping[str, Any], histories: list[FaultData], model: "Model"
) -> tuple[str, FaultData]:
    """The one member that is this model of this history."""
    parts = model.for_data(histories[0])
    alike = {name: one for name, one in members.items() if _has_parts(one["model"], parts)}
    if not alike:
        other = next(iter(members.values()))["model"]
        curve = other["detection"]
        named = [curve if isinstance(curve, str) else f"the curve {curve['name']!r}"]
        named += [f"{other[p]} {p}" for p in ("effort", "correction", "noise") if other[p]]
        raise InputError(
            f"These draws are of another model ({', '.join(named)}), not of {model.title}. Give "
            "the model whose pymc(data) was sampled."
        )
    for data in histories:
        found = [name for name, one in alike.items() if one["data"] == _digest(data, parts)]
        if len(found) > 1:
            raise InputError(f"Several members have this history: {found}. Choose one with name.")
        if found:
            return found[0], data
    raise InputError("These draws are of another history. Give the data that was sampled.")


def _has_parts(recorded: Mapping[str, Any], model: "Model") -> bool:
    try:
        other = model.from_dict({**recorded, "priors": {}}, [model.detection])
    except InputError:
        return False
    return bool(other.own_curve) == bool(model.own_curve) and all(
        getattr(other, item.name) == getattr(model, item.name)
        for item in fields(Parts)[bool(model.own_curve) :]
    )


def _as_recorded(recorded: Mapping[str, Any], model: "Model", data: FaultData) -> Specification:
    sampled = model.from_dict(recorded["model"], [model.detection])
    used = Specification.from_dict({**recorded, "settings": {"origin": 0}}, sampled).priors
    for name, given in model.priors.items():
        is_plain = isinstance(given, Prior | float | tuple) and not isinstance(given, Outside)
        if is_plain and given not in (used.get(name), sampled.priors.get(name)):
            raise InputError(
                f"These draws were not sampled with the prior {given!r} on {name}. Give the model "
                "whose pymc(data) was sampled."
            )
    return replace(specify(sampled, data), priors=used)


def _as_stated(specification: Specification, posterior: Mapping[str, Array]) -> Specification:
    """With no record, the user's word is taken for the priors, but no default is assumed."""
    model = specification.model
    if strange := sorted(_PARAMETERS.intersection(posterior) - model.prior_table.keys()):
        raise InputError(
            f"The posterior has {', '.join(strange)}, which {model.title} lacks. Give the model "
            "that was sampled."
        )
    return _outside(specification, specification.free.keys() - model.stated_priors.keys())


def _as_set(specification: Specification, constants: Mapping[str, Array]) -> Specification:
    """`pm.set_data` may have changed a prior or a known value since the record was made."""
    priors = dict(specification.priors)
    for name, prior in specification.priors.items():
        if isinstance(prior, float):
            priors[name] = float(np.ravel(constants.get(name, prior))[0])
        elif isinstance(prior, Prior) and not isinstance(prior, Outside):
            now = {k: constants.get(f"{name}_{k}", v) for k, v in prior.keywords.items()}
            priors[name] = Prior(prior.family, **{k: np.ravel(v)[0] for k, v in now.items()})
    return replace(specification, priors=priors)


def _outside(specification: Specification, names: Iterable[str]) -> Specification:
    unknown_priors = {name: Outside.like(specification.free[name]) for name in names}
    return replace(specification, priors={**specification.priors, **unknown_priors})


def _checked(name: str, draws: Array, specification: Specification) -> Array:
    parameter = specification.parameter(name)
    low, high = parameter.bounds
    if draws.shape[2:] != ((parameter.length,) if parameter.length else ()):
        raise InputError(f"Each draw of {name} has the shape {draws.shape[2:]}. Give one member's.")
    if not ((draws >= low) & (draws <= high)).all():
        raise InputError(
            f"{name} must lie between {low:g} and {high:g}, but some draws do not. Give it a prior "
            "that stays in that range."
        )
    return draws


def _digest(data: FaultData, parts: Parts) -> str:
    seen = (np.round(array, 9).astype("<f8") for array in observations(data, parts).values())
    return hashlib.sha256(b"".join(array.tobytes() for array in seen)).hexdigest()[:16]
