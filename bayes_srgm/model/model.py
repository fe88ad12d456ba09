"""A model before it meets any data: parts, and whatever priors the user has."""

import datetime as dt
import itertools
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bayes_srgm.curves import correction, effort
from bayes_srgm.curves.base import Parameter, StandIn
from bayes_srgm.curves.own_curve import Curve
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError, number, unknown
from bayes_srgm.model import change_time, covariates, faults_left
from bayes_srgm.model.catalogue import HINTED, auto_parts, catalogue
from bayes_srgm.model.parts import ELASTICITY, Parts
from bayes_srgm.model.prior_table import prior_table
from bayes_srgm.model.specification import specify
from bayes_srgm.prior import Belief, Prior, decode, encode, is_pymc
from bayes_srgm.text.summary import Summary

if TYPE_CHECKING:
    import pymc as pm


@dataclass(frozen=True, repr=False)
class Model(Parts):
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

    priors: Mapping[str, Any] = field(default_factory=dict, hash=False)
    change_points: Sequence[Any] | None = None
    name: str = ""
    believed_on: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "covariates", covariates.checked_names(self.covariates))
        if not isinstance(self.priors, Mapping):
            raise InputError('priors must be a dict, such as {"a": srgm.between(300, 600)}.')
        if self.detection_row.dated and self.change_points is not None:
            self._take_change_point(change_time.given(self.change_points))
        if faults_left.NAME in self.priors:
            faults_left.check(self, self.priors)
        if isinstance(self.believed_on, dt.date):
            object.__setattr__(self, "believed_on", self.believed_on.isoformat())
        table = self.prior_table
        for name in self.priors:
            if name not in table:
                raise unknown("prior", name, table)
        for name, stand_in in self.stand_ins.items():
            # The score of field_beyond is needed all the same, for field_share.
            if name in self.priors and stand_in.name in self.priors and name != "field_beyond":
                raise InputError(f"{stand_in.name} determines {name}. Give only one of the two.")
        checked = {name: _belief(name, v, table[name]) for name, v in self.priors.items()}
        object.__setattr__(self, "priors", MappingProxyType(checked))
        object.__setattr__(self, "change_points", self._checked_change_points())

    @classmethod
    def named(cls, name: str, **changes: Any) -> Self:
        """One of the models that ``bayes-srgm models`` lists, with any of its parts changed.

        Args:
            name: The model's name.
            **changes: Any of the attributes of `Model`.

        Examples:
            ```python
            print(srgm.Model.named("peng-1", noise="negative-binomial"))
            ```
        """
        entries = catalogue()
        if not isinstance(name, str) or name not in entries:
            raise unknown("model", name, entries)
        return cls(**{**vars(entries[name].parts), "name": name, **changes})

    def changed(self, priors: Mapping[str, Any] | None = None, **changes: Any) -> Self:
        """This model with more priors or other parts. An argument of None changes nothing.

        Args:
            priors: Added to the model's own.
            **changes: Any of the attributes of `Model`.

        Examples:
            ```python
            print(srgm.Model.named("huang-lyu").changed({"kappa": 1}))
            ```
        """
        if isinstance(priors, Mapping):
            priors = {**self.priors, **priors}
        changes["priors"] = priors
        return replace(self, **{key: v for key, v in changes.items() if v is not None})

    @property
    def stated_priors(self) -> dict[str, Any]:
        """All that the user gave, with a curve or with the model."""
        own = self.detection_row.priors
        return {**{name: own[name] for name in own if name not in self.stand_ins}, **self.priors}

    @property
    def follows_data(self) -> bool:
        """Whether the model takes up each column that the data has."""
        return self.name in ("auto", "drift", *HINTED)

    @property
    def stand_ins(self) -> dict[str, StandIn]:
        usual = super().stand_ins
        return faults_left.stand_ins(self, usual) if faults_left.NAME in self.priors else usual

    def for_data(self, data: FaultData) -> Self:
        """This model with the data's covariates, and the parts that `auto` takes from it."""
        # A prior on one of the exponential law's parameters asks for that law.
        asked = not {"correction_rate", "correction_noise"}.isdisjoint(self.priors)
        steady = asked or self.name == "drift"
        extra: dict[str, Any] = auto_parts(data, steady) if self.follows_data else {}
        unset = {None, correction.AGEING} if asked else {None}
        extra = {part: name for part, name in extra.items() if getattr(self, part) in unset}
        if self.detection_row.dated and self.change_points:
            extra["change_points"] = [data.timeline.time(self.change_points[0], "The change point")]
        return replace(self, covariates=covariates.chosen(self.covariates, data), **extra)

    @property
    def title(self) -> str:
        """The model's name, and the parts in which it differs from the model of that name."""
        entry = catalogue().get(self.name)
        usual = entry.parts if entry else Parts(self.detection)
        others = [
            f"{getattr(self, part) or 'no'} {part}"
            for part in ("effort", "correction", "noise")
            if getattr(self, part) != getattr(usual, part) and not self.follows_data
        ]
        return (self.name or str(self.detection)) + (f" ({', '.join(others)})" if others else "")

    @property
    def prior_table(self) -> dict[str, Parameter]:
        """Everything that can take a prior."""
        table = {**self.parameters, **{s.name: s.parameter for s in self.stand_ins.values()}}
        if self.follows_data and (self.ages or not self.correction):
            table |= correction.CORRECTIONS["exponential"]
        if self.follows_data and not self.effort:
            table["elasticity"] = ELASTICITY
        # The covariates come with the data, which may be yet to come.
        table |= {n: covariates.EFFECT for n in self.priors if str(n).startswith(covariates.PREFIX)}
        if self.detection_row.levels_off:
            table[faults_left.NAME] = faults_left.PARAMETER
        if self.effort_row:
            table["effort_noise"] = effort.NOISE
        if self.bursty and "correction_rate" in table:
            table["correction_noise"] = correction.NOISE
        return table

    def formulas(self) -> list[str]:
        """The model's equations, a line each."""
        exposure = "time" if self.effort is None else "effort spent"
        lines = [f"detected: m(x) = {self.detection_row.equation}, where x is the {exposure}"]
        if self.effort:
            curve = self.effort_row.equation if self.effort_row else "the effort recorded"
            lines.append(f"effort: W(t) = {curve}")
        if self.elastic:
            lines.append("exposure: x grows as W′(t) to the power elasticity")
        if self.covariates:
            terms = " + ".join(
                f"{covariates.effect_name(name)} · {name}" for name in self.covariates
            )
            lines.append(f"covariates: x grows in proportion to exp({terms})")
        if self.ages:
            lines.append("corrected: at the rate pace / (scale + age), for each severity class")
        elif self.correction:
            lines.append(f"corrected: after a random, {self.correction} amount of x")
        return [*lines, f"noise: {self.noise}"]

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON types."""
        plain = {item.name: getattr(self, item.name) for item in fields(self)}
        plain |= {"detection": self.own_curve.to_dict()} if self.own_curve else {}
        return {**plain, "priors": {name: encode(v) for name, v in self.priors.items()}}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any], curves: Sequence[Any]) -> Self:
        """The inverse of `to_dict`. A user's curve takes its code from one of `curves`."""
        if isinstance(saved["detection"], str):
            return cls(**saved)
        return cls(**{**saved, "detection": Curve.from_dict(saved["detection"], curves)})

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

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **{**vars(self), "priors": dict(self.priors)}), ()

    def _take_change_point(self, moment: float | str) -> None:
        if isinstance(moment, float):
            object.__setattr__(self, "priors", {**self.priors, change_time.NAME: moment})
        object.__setattr__(self, "change_points", None if isinstance(moment, float) else (moment,))

    def _checked_change_points(self) -> Sequence[Any] | None:
        if self.change_points is None or self.detection_row.dated:
            return self.change_points
        if not self.detection_row.counts_only or not self.detection_row.settings:
            raise InputError(
                "Only three-delay, variable-delay and change-point take change_points."
            )
        given = np.atleast_1d(np.asarray(self.change_points, dtype=object))
        points = tuple(number("A change point", point, zero=False) for point in given)
        if any(early >= late for early, late in itertools.pairwise(points)):
            raise InputError(f"change_points must rise, not {points}.")
        self.detection_row.settings(None, points)
        return points


def _belief(name: str, given: Any, parameter: Parameter) -> Belief:
    if is_pymc(given):
        if given.ndim != bool(parameter.length):
            raise InputError(
                f"The PyMC variable for {name} has {given.ndim} dimensions, and needs "
                f"{int(bool(parameter.length))}. Give each member its own element, as in r[0]."
            )
        return given
    given = decode(given)
    if isinstance(given, Prior):
        return given.restricted(name, parameter.bounds)
    if parameter.length is None:
        return _known(name, given, parameter)
    if isinstance(given, numbers.Real):
        given = [given] * parameter.length
    if np.shape(given) != (parameter.length,):
        raise InputError(f"{name} takes a prior or {parameter.length} numbers, not {given!r}.")
    return tuple(_known(name, value, parameter) for value in given)


def _known(name: str, value: Any, parameter: Parameter) -> float:
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise InputError(
            f"{name} must be a number, srgm.between(low, high) or a srgm.Prior, not {value!r}."
        )
    low, high = parameter.bounds
    if not (low < float(value) < high or (value == 0 and parameter.may_be_zero)):
        raise InputError(f"{name} must lie between {low:g} and {high:g}, not {value!r}.")
    return float(value)
