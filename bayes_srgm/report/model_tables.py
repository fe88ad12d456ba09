"""Priors, posteriors and checks as tables."""

from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.curves.base import Parameter, Scales
from bayes_srgm.inference.model import Belief, Model
from bayes_srgm.prior import Prior
from bayes_srgm.report.table import MISSING, Table, number
from bayes_srgm.report.verdict import TAILS

if TYPE_CHECKING:
    from bayes_srgm.inference.fit import Fit

LONGEST_VECTOR = 8
"""A vector with more elements is shown as one quantity, not element by element."""

_SCALE_NAMES = {"faults": "faults found", "time": "time tested", "effort": "effort spent"}
# A history to try learned priors on. Only their names are read.
_ANY_HISTORY = Scales(100.0, 1.0, 1.0, 1.0, 20)


def priors(model: Model) -> Table:
    """Each prior with its 90% range. Defaults that await data are multiples of its scales."""
    table, records = model.prior_table, []
    learn = model.detection_row.priors
    learned = learn(_ANY_HISTORY) if learn else {}
    stand_ins = {n: s.name for n, s in model.stand_ins.items() if n not in model.priors}
    for name in dict.fromkeys([*(stand_ins.get(n, n) for n in model.parameters), *model.priors]):
        parameter = table[name]
        if name in model.priors:
            belief = model.priors[name]
            prior = repr(belief) if isinstance(belief, Prior) else "fixed"
            extent = _extent(belief, parameter)
        elif name in learned:
            prior, extent = "default", "learned from real projects"
        else:
            prior = "default"
            extent = _extent(parameter.default(1.0), parameter) + _unit(parameter, model)
        records.append(
            {
                "Parameter": _sized(name, parameter),
                "Prior": prior,
                "90% range": extent,
                "Meaning": parameter.about,
            }
        )
    return Table.of(records, words=range(4))


def parameters(fit: "Fit") -> Table:
    """Each parameter after the data, beside its prior. Known parameters have just a value."""
    records = []
    for name in map(str, fit.posterior):
        parameter, belief = fit.specification.parameter(name), fit.priors.get(name)
        draws = fit.posterior[name].to_numpy()
        pooled = draws.ndim == 3 and draws.shape[2] > LONGEST_VECTOR
        if belief is not None and not isinstance(belief, Prior):
            cells = {name: (_extent(belief, parameter), MISSING, "fixed")}
        elif pooled:
            cells = {_sized(name, parameter): (MISSING, *_ranges(draws, belief, parameter))}
        else:
            columns = {name: draws}
            if draws.ndim == 3:
                columns = {f"{name}[{i}]": draws[..., i] for i in range(draws.shape[2])}
            cells = {
                label: (number(np.median(column)), *_ranges(column, belief, parameter))
                for label, column in columns.items()
            }
        for label, (middle, after, before) in cells.items():
            shown = {"Median": middle, "90% range": after, "Prior 90% range": before}
            shown = shown if fit.specification.free else {"Value": middle}
            records.append({"Parameter": label, **shown, "Meaning": parameter.about})
    return Table.of(records, words=(0, -1))


def checks(fit: "Fit") -> Table:
    """The sampler's health and each check of the model against the history."""
    found = [(check.name, check.passed, check.message) for check in fit.checks]
    if fit.diagnostics.attempts or not fit.diagnostics.ok:
        found.insert(0, ("sampler", fit.diagnostics.ok, str(fit.diagnostics)))
    return Table.of(
        (
            {"Check": name, "Result": "passed" if passed else "FAILED", "Finding": message}
            for name, passed, message in found
        ),
        words=range(3),
    )


def _ranges(draws: np.ndarray, prior: Belief | None, parameter: Parameter) -> tuple[str, str]:
    after = " to ".join(map(number, np.quantile(draws, TAILS)))
    return after, "derived" if prior is None else _extent(prior, parameter)


def _extent(belief: Belief, parameter: Parameter) -> str:
    if isinstance(belief, Prior):
        return " to ".join(map(number, belief.quantile(TAILS, parameter.bounds)))
    values = np.atleast_1d(belief)
    if len(values) > LONGEST_VECTOR:
        return f"{len(values)} values"
    return ", ".join(f"{value:,.7g}" for value in values)


def _sized(name: str, parameter: Parameter) -> str:
    return f"{name} (each of {parameter.length})" if parameter.length else name


def _unit(parameter: Parameter, model: Model) -> str:
    names = {**_SCALE_NAMES, "exposure": _SCALE_NAMES["effort" if model.effort else "time"]}
    return "".join(
        f" {'×' if power > 0 else '/'} {names[scale]}" * abs(power)
        for scale, power in parameter.unit
    )
