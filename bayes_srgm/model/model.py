"""A model as its user holds it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from bayes_srgm.data.faults import FaultData
from bayes_srgm.model.composition import Composition
from bayes_srgm.model.prior_table import prior_table
from bayes_srgm.model.specification import specify
from bayes_srgm.prior import is_pymc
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
            that is scaled to the data. For `pymc`, it may also be a PyMC variable.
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

    def pymc(self, data: FaultData, *, name: str | None = None) -> "pm.Model":
        """The PyMC model of `data`, to inspect or extend. `Fit.from_pymc` takes its draws back.

        With a `name`, or a PyMC variable as a prior, it joins the ``pm.Model`` that is open.

        Args:
            data: The history. What its earlier releases teach is added by `Fit.from_pymc`.
            name: Sets it apart from other members of the open model. Its `r` is ``name::r``.

        Examples:
            ```python
            import pymc as pm

            with pm.Model() as both:
                model = srgm.Model(priors={"r": pm.LogNormal("r", -2, 1)})
                for name in ("tomcat5-jasper", "tomcat5-servlets"):
                    model.pymc(srgm.datasets.load(name), name=name)
            print(both.free_RVs)
            ```
        """
        from bayes_srgm.model.graph import join

        shared = {key: prior for key, prior in self.priors.items() if is_pymc(prior)}
        return join(specify(self, data), data, name, shared)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        return Summary(f"Model {self.title}", self.formulas(), [prior_table(self)])
