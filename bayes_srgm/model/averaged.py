"""What the models of an average have in common, in the form of one model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

from bayes_srgm.curves.base import Detection, Parameter, StandIn
from bayes_srgm.errors import InputError
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import Specification
from bayes_srgm.text.summary import Summary

MEMBER, SOURCE = "member", "member_draw"

_PLACE = Parameter("the place of the draw's model among the members", 1.0, 1.0)
_DRAW = Parameter("the place of the draw among those of its model", 1.0, 1.0)
_ASSUMES = "One of these models is right, and each has the chance of its weight"


@dataclass(frozen=True, repr=False)
class Averaged(Model):
    """It has effort, fixes or covariates only where each of its `models` has."""

    models: tuple[Model, ...] = ()

    def __post_init__(self) -> None:
        """Each of the models has been checked."""

    @classmethod
    def of(cls, models: list[Model]) -> Self:
        def shared(part: str, mixed: Any) -> Any:
            kinds = {getattr(model, part) for model in models}
            return kinds.pop() if len(kinds) == 1 else mixed if all(kinds) else None

        return cls(
            "average",
            shared("effort", "recorded"),
            shared("correction", "exponential"),
            shared("noise", "negative-binomial"),
            covariates=shared("covariates", None) or (),
            models=tuple(models),
        )

    @property
    def detection_row(self) -> Detection:
        levels_off = all(model.detection_row.levels_off for model in self.models)
        return Detection(self.for_data, {}, "", _ASSUMES, levels_off)

    @property
    def parameters(self) -> dict[str, Parameter]:
        """Those that every model has. A change's time and a delay belong to one curve's shape."""
        return {
            name: replace(parameter, about="as each draw's model defines it")
            for name, parameter in self.models[0].parameters.items()
            if all(name in model.parameters for model in self.models)
            and not (parameter.length or name in ("delay", "change_time"))
        }

    @property
    def stand_ins(self) -> dict[str, StandIn]:
        return {}

    @property
    def prior_table(self) -> dict[str, Parameter]:
        return {MEMBER: _PLACE, SOURCE: _DRAW, **self.parameters}

    @property
    def title(self) -> str:
        return f"the average of {len(self.models)} models"

    def formulas(self) -> list[str]:
        return [f"{model.title}: {'; '.join(model.formulas())}" for model in self.models]

    def for_data(self, data: object) -> NoReturn:
        raise InputError("An average cannot be fitted. Fit each model, and use srgm.average.")

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of, (list(self.models),)

    def _summary(self) -> Summary:
        return Summary(self.title.capitalize(), self.formulas(), [])


def specification_of(members: Sequence[Specification]) -> Specification:
    """An average has no priors or settings of its own."""
    return Specification(Averaged.of([one.model for one in members]), {}, {}, members[0].now)
