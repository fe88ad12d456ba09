"""Priors, posteriors and checks as tables."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.curves.base import Parameter
from bayes_srgm.model.prior_table import LONGEST_VECTOR, extent_of, sized
from bayes_srgm.prior import Belief, Prior
from bayes_srgm.report.words import driver_tables
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.summary import Summary
from bayes_srgm.text.table import MISSING, Table, number

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit


def parameters(fit: "Fit") -> Table:
    """Each parameter after the data, beside its prior. Known parameters have just a value."""
    if fit.members:
        return _members(fit)
    records = []
    posterior = fit.posterior
    for name in map(str, posterior):
        parameter, belief = fit.specification.parameter(name), fit.priors.get(name)
        draws = posterior[name].to_numpy()
        pooled = draws.ndim == 3 and draws.shape[2] > LONGEST_VECTOR
        if belief is not None and not isinstance(belief, Prior):
            cells = {name: (extent_of(belief, parameter), MISSING, "fixed")}
        elif pooled:
            cells = {sized(name, parameter): (MISSING, *_ranges(draws, belief, parameter))}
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


def _members(fit: "Fit") -> Table:
    records = (
        {
            "Model": name,
            "Weight": f"{fit.weights[name]:.0%}",
            "Trusted": "yes" if member.trusted else "no",
        }
        for name, member in fit.members.items()
    )
    return Table.of(records, words=(0, -1))


def checks(fit: "Fit", spelt: Callable[[str], str]) -> Table:
    """The sampler's health and each check of the model against the history."""
    found = [
        (c.name, "passed" if c.passed else "FAILED" if c in fit.doubts else "noted", c.message)
        for c in fit.checks
    ]
    if fit.diagnostics.attempts or not fit.diagnostics.ok:
        found.insert(
            0, ("sampler", "passed" if fit.diagnostics.ok else "FAILED", str(fit.diagnostics))
        )
    return Table.of(
        (
            {"Check": name, "Result": result, "Finding": spelt(message)}
            for name, result, message in found
        ),
        words=range(3),
    )


def _ranges(draws: np.ndarray, prior: Belief | None, parameter: Parameter) -> tuple[str, str]:
    after = " to ".join(map(number, np.quantile(draws, TAILS)))
    return after, "derived" if prior is None else extent_of(prior, parameter)


def summary(fit: "Fit") -> Summary:
    """What a fit shows of itself: its formulas, each parameter and its health."""
    kind = "Priors alone" if fit.specification.free else "Known parameters"
    title, facts = (
        fit.model.title.capitalize() if fit.members else f"{kind} of {fit.model.title}",
        [],
    )
    if fit.data:
        title = f"Fit of {fit.model.title}" + (f" to {fit.data.name}" if fit.data.name else "")
        facts = [
            fit.data.describe()[0],
            str(fit.diagnostics),
            *fit.notes,
        ]
    lines = [*facts, *fit.model.formulas(), *driver_tables.change(fit.process)]
    return Summary(title, lines, [parameters(fit)], fit.warnings)
