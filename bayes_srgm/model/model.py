"""A model as its user holds it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from bayes_srgm.data.faults import FaultData
from bayes_srgm.model.composition import Composition
from bayes_srgm.model.prior_table import prior_table
from bayes_srgm.model.specification import specify
from bayes_srgm.text.summary import Summary

if TYPE_CHECKING:
    import pymc as pm


@dataclass(frozen=True, repr=False)
class Model(Composition):
    """A detection curve, an effort curve, a correction delay and a kind of noise.

    ``Model("weibull", effort="recorded", correction="gamma", noise="negative-binomial")``
    composes one, and ``Model.named("peng-1")`` gives a published one. A number in `priors` fixes
    that parameter. Parameters with no prior get a default that is scaled to the data.
    `change_points` are where the delay of `three-delay` or `variable-delay` changes, in units of
    effort if the model has any, or else of time. For `change-point` it is the time or the date.
    `covariates` names those to use. By default they are all that the data has.
    """

    def pymc(self, data: FaultData) -> "pm.Model":
        """The PyMC model of `data`, to inspect or extend. `Fit.from_pymc` takes its draws back."""
        from bayes_srgm.model.graph import build

        return build(specify(self, data), data)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        return Summary(f"Model {self.title}", self.formulas(), [prior_table(self)])
