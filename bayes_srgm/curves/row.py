"""What the table of detection curves holds of each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bayes_srgm.curves.base import Array, Curve, Ops, Parameter, Scales, StandIn, Values

type Settings = Callable[[Scales | None, tuple[float, ...] | None], dict[str, Array]]


@dataclass(frozen=True)
class Detection:
    """One row of the table of detection curves."""

    formula: Callable[..., Curve]
    parameters: Mapping[str, Parameter]
    equation: str
    assumes: str
    levels_off: bool = True
    settings: Settings | None = None
    """Known arguments of the formula, from the data's scales and the user's change points."""
    setting_names: tuple[str, ...] = ()
    stand_ins: Mapping[str, StandIn] = field(default_factory=dict)
    counts_only: bool = False
    """The intensity has jumps, so failure times are counted into periods."""
    most_periods: int | None = None
    """A history with more periods than this is grouped."""
    prepare: Callable[..., dict[str, Array]] | None = None
    """Turns the parameters into the formula's arguments, once for any number of points."""
    history: Callable[[Ops, Values], Callable[[Array], Curve]] | None = None
    """The same curve up to now alone, where that is quicker."""
    elastic: bool = False
    """Twice the recorded effort may be less than twice the exposure."""
    dated: tuple[str, ...] = ()
    """Parameters that are calendar times. The formula gets the exposure at each."""
    priors: Mapping[str, Any] = field(default_factory=dict)
    """Those that come with a user's curve, in place of defaults."""
    proportional: bool = True
    """The curve is proportional to its faults, so the faults left can stand in for them."""
