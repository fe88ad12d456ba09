"""Models, fits and decisions as plain text."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bayes_srgm.inference.fit import Fit
    from bayes_srgm.inference.model import Model


def describe_model(model: "Model") -> str:
    return "\n  ".join([model.title, *model.formulas()])


def describe_fit(fit: "Fit") -> str:
    return "\n".join([describe_model(fit.model), str(fit.summary()), str(fit.diagnostics)])
