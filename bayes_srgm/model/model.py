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

    Attributes:
        detection: The name of a detection curve, or a `Curve` of your own.
        effort: The name of an effort curve, or "recorded".
        correction: The distribution of the effort that a fix takes, "exponential" or "gamma"; or
            "ageing", under which the chance of a fix falls with the time that a fault has been
            open.
        noise: "poisson" or "negative-binomial".
        covariates: The covariates to use. By default, all that the data has.
        priors: By parameter, a `Prior`, or a number that fixes it. Any other gets a default
            that is scaled to the data.
        change_points: Where the delay of `three-delay` or `variable-delay` changes, in units of
            effort if the model has any, or else of time. For `change-point`, the time or the
            date.
        name: A name for reports.
        believed_on: The time or date from which the prior on `faults_left` dates. The faults found
            since then are subtracted from that prior. The default is now.

    Examples:
        ```python
        print(srgm.Model("weibull", correction="gamma", noise="negative-binomial"))
        ```
    """

    def pymc(self, data: FaultData) -> "pm.Model":
        """The PyMC model of `data`, to inspect or extend. `Fit.from_pymc` takes its draws back.

        Args:
            data: The history. Its earlier releases are not used.

        Examples:
            ```python
            print(srgm.Model.named("goel-okumoto").pymc(data).free_RVs)
            ```
        """
        from bayes_srgm.model.graph import build

        return build(specify(self, data), data)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        return Summary(f"Model {self.title}", self.formulas(), [prior_table(self)])
