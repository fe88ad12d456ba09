"""Point estimates, by least squares as the papers do it or by maximum likelihood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from bayes_srgm.curves.effort import EFFORTS
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.errors import DataError, InputError, listed, number, unknown, warn
from bayes_srgm.estimates import goodness
from bayes_srgm.estimates.methods import effort_alone, held, least_squares, maximum_likelihood
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import Specification, specify
from bayes_srgm.results.constructors import ModelLike, as_model, fixed
from bayes_srgm.results.fit import Fit
from bayes_srgm.text import rounding

type EffortTarget = Literal["level", "rate", "spent"]
"""What least squares matches: W(t) to cumulative effort, as Huang and Lyu do; w(t) to the effort
per unit of time, as Peng et al. do; or W(t) − W(0) to cumulative effort."""

_METHODS = ("least-squares", "maximum-likelihood")
_TARGETS = ("level", "rate", "spent")


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """One value for each parameter, and how well the curves then fit.

    Attributes:
        parameters: The value of each.
        criteria: For each series, its SSE, MSE, RMSE, bias, variation, RMSPE, MRE and final
            error, with errors taken as observed minus fitted.
        endless: The parameters that have no finite estimate.
        log_likelihood: NaN for least squares.
        aic: Akaike's information criterion. It is NaN for least squares too.

    Examples:
        ```python
        print(srgm.estimate(data, "goel-okumoto").parameters["a"])
        ```
    """

    model: Model
    method: str
    parameters: Mapping[str, float | tuple[float, ...]]
    criteria: pd.DataFrame
    endless: tuple[str, ...]
    log_likelihood: float
    aic: float

    @property
    def finite(self) -> bool:
        """Whether an estimate exists. If not, `parameters` only show where the search stopped."""
        return not self.endless

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.finite:
            return ()
        return (
            "No finite estimate exists: the fit goes on improving towards 0 or infinity in "
            f"{' and '.join(self.endless)}. Fix a value, or use srgm.fit, which always answers.",
        )

    @property
    def sse(self) -> float:
        """The squared error of the cumulative counts, detected and corrected together."""
        return float(self.criteria["sse"].drop("effort", errors="ignore").sum())

    def ae(self, total: float) -> float:
        """Accuracy of estimation: the relative error of `a`, once the true `total` is known.

        Args:
            total: All the faults that were ever found.

        Examples:
            ```python
            print(srgm.estimate(data, "goel-okumoto").ae(250))
            ```
        """
        if not isinstance(content := self.parameters.get("a"), float):
            raise InputError(
                f"{self.model.title} has no parameter a, the total of faults, to compare with the "
                "true total."
            )
        return abs(content / number("total", total, zero=False) - 1)

    def fixed(self) -> Fit:
        """These values as known parameters, to forecast and decide with.

        Examples:
            ```python
            print(srgm.estimate(data, "goel-okumoto").fixed().decide(cost).release_time)
            ```
        """
        if not self.finite:
            raise InputError(self.warnings[0])
        return fixed(replace(self.model, priors=self.parameters))

    def __repr__(self) -> str:
        values = (
            f"{name} = {', '.join(rounding.amount(v, 6) for v in np.ravel(value))}"
            for name, value in self.parameters.items()
        )
        aic = [] if math.isnan(self.aic) else [f"AIC = {self.aic:.2f}"]
        head = "\n  ".join([f"{self.model.title} by {self.method}", *values, *aic])
        return "\n".join(
            [head, self.criteria.to_string(float_format="{:.5g}".format), *self.warnings]
        )


def estimate(
    data: FaultData,
    model: ModelLike = "goel-okumoto",
    method: Literal["least-squares", "maximum-likelihood"] = "least-squares",
    *,
    effort: str | None = None,
    correction: str | None = None,
    noise: str | None = None,
    change_points: Sequence[float] | None = None,
    effort_target: EffortTarget | None = None,
    **known: float | Sequence[float],
) -> Estimate:
    """The parameters that fit `data` best, with those in `known` held at their values.

    Least squares fits the effort curve first, and then the cumulative counts. In a model with
    corrections it matches each period's effort ("rate"), and otherwise the cumulative effort
    ("level"). With covariates, the rates are those at which every covariate is 0, as C-SFRAT has
    them.

    Args:
        data: The history. Its covariates drive detection.
        model: A model, its name or its file. `auto` and `drift` have no point estimate.
        method: "least-squares" or "maximum-likelihood".
        effort: Another effort curve for the model.
        correction: Another correction delay.
        noise: Another kind of noise.
        change_points: Where the rate or the delay changes.
        effort_target: What least squares matches of the effort: "level", "rate" or "spent".
        **known: Parameters to hold at these values.

    Examples:
        ```python
        best = srgm.estimate(data, "gompertz", method="maximum-likelihood")
        print(best.parameters, best.log_likelihood)
        ```
    """
    if method not in _METHODS:
        raise unknown("method", method, _METHODS)
    chosen = as_model(model).changed(
        known, effort=effort, correction=correction, noise=noise, change_points=change_points
    )
    if chosen.follows_data:
        raise InputError(
            f"{chosen.name} rests on its priors and has no point estimate. Name another model."
        )
    if chosen.ages:
        raise InputError('The correction "ageing" has no point estimate. Use "exponential".')
    target = _target(effort_target or ("rate" if chosen.correction else "level"))
    if method == "least-squares":
        specification, endless = least_squares(chosen, data, target)
        log_likelihood = aic = math.nan
    else:
        specification, endless, log_likelihood, aic = maximum_likelihood(chosen, data)
        target = effort_target or "spent"
    result = _estimate(specification, data, method, target, endless, log_likelihood, aic)
    warn(result.warnings)
    return result


def compare_effort(
    data: FaultData, curves: Sequence[str] = tuple(EFFORTS), *, target: EffortTarget = "level"
) -> pd.DataFrame:
    """Effort curves fitted on their own by least squares, the closest first.

    Args:
        data: A history with effort.
        curves: The names of effort curves.
        target: Match the cumulative effort ("level"), or each period's ("rate").

    Examples:
        ```python
        print(srgm.compare_effort(srgm.datasets.load("musa-t1"), ["rayleigh", "logistic"]))
        ```
    """
    if require_history(data).effort is None:
        raise DataError("The data has no effort column. Give one, with effort=... in srgm.read.")
    rows = {}
    for curve in listed(curves):
        if curve not in EFFORTS:
            raise unknown("effort curve", curve, EFFORTS)
        specification, endless = effort_alone(
            specify(Model(effort=curve), data), data, _target(target)
        )
        values = held(specification).complete({})
        rows[curve] = {
            **goodness.criteria(*goodness.effort(specification.model, data, target, values)),
            "finite": not endless,
            **{name: values[name].item() for name in EFFORTS[curve].parameters},
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("curve").sort_values("sse")


def _target(name: str) -> str:
    if name not in _TARGETS:
        raise unknown("effort target", name, _TARGETS)
    return name


def _estimate(
    specification: Specification,
    data: FaultData,
    method: str,
    target: str,
    endless: list[str],
    log_likelihood: float,
    aic: float,
) -> Estimate:
    model, values = specification.model, specification.complete({})
    series = goodness.counts(specification.model, data, values)
    if model.effort_row and data.effort is not None:
        series["effort"] = goodness.effort(specification.model, data, target, values)
    criteria = pd.DataFrame({name: goodness.criteria(*pair) for name, pair in series.items()}).T
    parameters = {
        name: tuple(values[name][0, 0].tolist()) if parameter.length else values[name].item()
        for name, parameter in model.parameters.items()
    }
    points = specification.settings.get("change_points")
    plain = Model(**{**vars(model), "priors": {}, "change_points": points})
    return Estimate(plain, method, parameters, criteria, tuple(endless), log_likelihood, aic)
