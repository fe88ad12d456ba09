"""Activities that drive detection: Shibata, Rinsaka and Dohi 2006.

In a period with the covariates z, exposure grows exp(β·z) times as fast. A fit scales the exposure
so that the history's total stays what it was, which keeps each curve's priors and units. Point
estimates and known parameters use it as published, and so have the setting `raw_exposure`.
"""

import json
import re
from collections.abc import Iterable, Sequence

import numpy as np

from bayes_srgm.curves.base import Array, Ops, Parameter, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError, InputError, listed
from bayes_srgm.prior import REAL, Prior

PREFIX = "beta_"
EFFECT = Parameter("rise in log detection rate per unit of the covariate", 0.0, 0.5, bounds=REAL)


def effect_name(covariate: str) -> str:
    return PREFIX + re.sub(r"\W", "_", covariate)


def chosen(names: Sequence[str], data: FaultData) -> tuple[str, ...]:
    """The covariates that a model names, or else all that the data has."""
    if missing := [name for name in names if name not in data.covariates]:
        raise DataError(
            f"The model has the covariate {missing[0]}, and the data does not. Read the data with "
            f"`covariates={json.dumps(list(names), ensure_ascii=False)}`."
        )
    return tuple(names or data.covariates)


def checked_names(names: object) -> tuple[str, ...]:
    given = listed(names)
    if not all(isinstance(name, str) for name in given) or len(set(given)) < len(given):
        raise InputError(f'covariates are names, each once, such as ["E", "F"], not {names!r}.')
    return tuple(given)


def named_by(parameters: Iterable[str]) -> tuple[str, ...]:
    """The covariates whose effects are among these parameters."""
    return tuple(name.removeprefix(PREFIX) for name in parameters if name.startswith(PREFIX))


def priors(data: FaultData, names: Sequence[str]) -> dict[str, Prior]:
    """A covariate's usual swing may change the rate by a factor of two or so, either way."""
    found = {}
    for name in names:
        values = data.covariates[name]
        if not np.ptp(values):
            raise DataError(
                f"The covariate {name} never changes, so it shows nothing. Leave it out."
            )
        if effect_name(name) in found:
            raise DataError(
                f"Two covariates, one of them {name}, have names that differ only in punctuation. "
                "Rename one."
            )
        found[effect_name(name)] = EFFECT.default(1 / float(values.std()))
    return found


def observed(data: FaultData, names: Sequence[str]) -> dict[str, Array]:
    """The arrays that `speeds` reads."""
    return {f"covariate_{place}": data.covariates[name] for place, name in enumerate(names)}


def speeds(
    xp: Ops, names: Sequence[str], values: Values, seen: Values, x: Array, levels: Values
) -> Array:
    """How much faster exposure grows at these `levels`, where the plain exposure is `x`."""
    centres = {key: seen[key].mean(axis=-1)[..., None] for key in levels}

    def log_speed(at: Values, origin: Values) -> Array:
        pairs = zip(names, levels, strict=True)
        return sum(values[effect_name(name)] * (at[key] - origin[key]) for name, key in pairs)

    # Centred, since a covariate far from 0 would overflow.
    weighted = (xp.diff(x) * xp.exp(log_speed(seen, centres))).sum(axis=-1)[..., None]
    scaled = xp.log((x[..., -1, None] - x[..., 0, None]) / weighted)
    raw = log_speed(centres, dict.fromkeys(levels, 0.0))
    shift = xp.where(values["raw_exposure"] > 0, raw, scaled)
    return xp.exp(xp.minimum(log_speed(levels, centres) + shift, 200.0))


def past_speeds(xp: Ops, names: Sequence[str], values: Values, seen: Values, x: Array) -> Array:
    """`speeds` in each period of the history."""
    levels = {key: array for key, array in seen.items() if key.startswith("covariate_")}
    return speeds(xp, names, values, seen, x, levels)


def exposure(xp: Ops, names: Sequence[str], values: Values, seen: Values, x: Array) -> Array:
    """The exposure at each edge of the periods, where it would be `x` with no covariates."""
    total = xp.cumsum(xp.diff(x) * past_speeds(xp, names, values, seen, x), axis=-1)
    return xp.concatenate([0 * total[..., :1], total], axis=-1)
