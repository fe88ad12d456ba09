"""A model's priors as a table for people."""

from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.curves.base import Parameter, Scales
from bayes_srgm.model import learned
from bayes_srgm.prior import Belief, Outside, Prior, is_pymc
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.table import Table, number

if TYPE_CHECKING:
    from bayes_srgm.model.model import Model

LONGEST_VECTOR = 8
"""A vector with more elements is shown as one quantity, not element by element."""

_SCALE_NAMES = {"faults": "faults found", "time": "time tested", "effort": "effort spent"}
# A history to try learned priors on. Only their names are read.
_ANY_HISTORY = Scales(100.0, 1.0, 1.0, 1.0, 20)


def prior_table(model: "Model") -> Table:
    """Each prior with its 90% range. Defaults that await data are multiples of its scales."""
    table, records = model.prior_table, []
    defaults = learned.priors(model.detection, _ANY_HISTORY)
    stand_ins = {n: s.name for n, s in model.stand_ins.items() if n not in model.priors}
    for name in dict.fromkeys([*(stand_ins.get(n, n) for n in model.parameters), *model.priors]):
        parameter = table[name]
        if name in model.stated_priors:
            belief = model.stated_priors[name]
            prior = "fixed" if isinstance(belief, float | tuple) else str(belief)
            extent = extent_of(belief, parameter)
        elif name in defaults:
            prior, extent = "default", "learned from real projects"
        else:
            prior = "default"
            extent = extent_of(parameter.default(1.0), parameter) + _unit(parameter, model)
        records.append(
            {
                "Parameter": sized(name, parameter),
                "Prior": prior,
                "90% range": extent,
                "Meaning": parameter.about,
            }
        )
    return Table.of(records, words=range(4))


def extent_of(belief: Belief, parameter: Parameter) -> str:
    if is_pymc(belief) or isinstance(belief, Outside):
        return "set in PyMC"
    if isinstance(belief, Prior):
        return " to ".join(map(number, belief.quantile(TAILS, parameter.bounds)))
    values = np.atleast_1d(belief)
    if len(values) > LONGEST_VECTOR:
        return f"{len(values)} values"
    return ", ".join(f"{value:,.7g}" for value in values)


def sized(name: str, parameter: Parameter) -> str:
    return f"{name} (each of {parameter.length})" if parameter.length else name


def _unit(parameter: Parameter, model: "Model") -> str:
    names = {**_SCALE_NAMES, "exposure": _SCALE_NAMES["effort" if model.effort else "time"]}
    return "".join(
        f" {'×' if power > 0 else '/'} {names[scale]}" * abs(power)
        for scale, power in parameter.unit
    )
