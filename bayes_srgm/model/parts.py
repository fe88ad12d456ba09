"""A model as a choice of parts, and the formulas that the choice selects."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from bayes_srgm.curves.base import TINY, Array, Curve, Detection, Ops, Parameter, StandIn, Values
from bayes_srgm.curves.correction import AGEING, CORRECTIONS
from bayes_srgm.curves.detection import DETECTIONS
from bayes_srgm.curves.effort import EFFORTS, Effort
from bayes_srgm.curves.own_curve import Curve as OwnCurve
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.working_time import WorkingTime, without_idle_days
from bayes_srgm.errors import InputError, unknown
from bayes_srgm.model import outlook
from bayes_srgm.model.covariates import EFFECT, effect_name
from bayes_srgm.prior import SHARE

NOISES = ("poisson", "negative-binomial")

OVERDISPERSION = Parameter("extra scatter of counts: variance / mean − 1", 1.0, 1.2)
ELASTICITY = Parameter("detection grows as effort to this power", 0.7, 1.2, bounds=SHARE)

# Draws, data and settings share one space of names with a curve's parameters.
_RESERVED = re.compile(
    "chain|draw|time|now|origin|delay|drift|change_time|detected|corrected|effort|failures|member.*"
    "|faults_left|initial_faults|found_so_far|overdispersion|elasticity|(raw_)?exposure(_now)?"
    "|(_|beta_|effort_|correction_|field_|severity_|fix_).*|.*_data"
)


@dataclass(frozen=True)
class Parts:
    """The names of a detection curve, an effort curve, a fix effort and a kind of noise.

    Besides a curve, the effort may be "recorded": the effort really spent.
    """

    detection: str | OwnCurve = "goel-okumoto"
    effort: str | None = None
    correction: str | None = None
    noise: str = "poisson"
    covariates: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if callable(self.detection):
            raise InputError("Give your function as srgm.Curve(name, function, priors).")
        curves: list[object] = [self.own_curve] if self.own_curve else [*DETECTIONS]
        for kind, name, valid in (
            ("detection curve", self.detection, curves),
            ("effort curve", self.effort, [None, *EFFORTS, "recorded"]),
            ("correction delay", self.correction, [None, *CORRECTIONS]),
            ("noise", self.noise, NOISES),
        ):
            if name not in valid:
                raise unknown(kind, name, map(str, filter(None, valid)))
        if self.own_curve:
            self._check_names(self.own_curve)

    def _check_names(self, curve: OwnCurve) -> None:
        others = Parts(effort=self.effort)
        taken = {*others.parameters, *(one.name for one in others.stand_ins.values())} - {"a", "r"}
        for name in curve.priors:
            if name in taken or _RESERVED.fullmatch(name):
                raise InputError(
                    f"The curve {curve.name!r} has a parameter {name}, and that name has another "
                    "meaning in a model. Rename the parameter."
                )

    @property
    def own_curve(self) -> OwnCurve | None:
        """The detection curve, if it is a user's."""
        return self.detection if isinstance(self.detection, OwnCurve) else None

    @property
    def detection_row(self) -> Detection:
        return DETECTIONS[self.detection] if isinstance(self.detection, str) else self.detection.row

    @property
    def effort_row(self) -> Effort | None:
        return EFFORTS.get(self.effort or "")

    @property
    def bursty(self) -> bool:
        return self.noise == "negative-binomial"

    @property
    def ages(self) -> bool:
        """Whether the chance of a fix falls with age. The sampler then leaves the fixes out."""
        return self.correction == AGEING

    @property
    def elastic(self) -> bool:
        """Whether exposure grows as a power of the recorded effort per unit of time."""
        return self.effort == "recorded" and self.detection_row.elastic

    @property
    def has_outlook(self) -> bool:
        """Whether the prior of the future follows from the past, as it did on real projects."""
        return self.detection == "shaped"

    @property
    def follows_calendar(self) -> bool:
        """Whether only working days count as testing. A published curve keeps its paper's time."""
        return self.has_outlook and self.effort_row is None

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters that forecasts and decisions need."""
        return {
            **self.detection_row.parameters,
            **(outlook.PARAMETERS if self.has_outlook else {}),
            **(self.effort_row.parameters if self.effort_row else {}),
            **({"elasticity": ELASTICITY} if self.elastic else {}),
            **{effect_name(name): EFFECT for name in self.covariates},
            **CORRECTIONS.get(self.correction or "", {}),
            **({"overdispersion": OVERDISPERSION} if self.bursty else {}),
        }

    @property
    def stand_ins(self) -> dict[str, StandIn]:
        """By the parameter that each replaces, in the order in which they resolve."""
        return {
            **(self.effort_row.stand_ins if self.effort_row else {}),
            **(outlook.STAND_INS if self.has_outlook else {}),
            **self.detection_row.stand_ins,
        }

    def working_time(self, data: FaultData | None) -> WorkingTime | None:
        """None where the model's time is the calendar's."""
        return WorkingTime.of(data) if data and self.follows_calendar else None

    def as_worked(self, data: FaultData) -> FaultData:
        """The history on the model's own time axis."""
        return without_idle_days(data) if self.follows_calendar else data

    def faults(self, xp: Ops, values: Values) -> Callable[[Array], Curve]:
        """Mean detections, as a function of the exposure."""
        row = self.detection_row
        arguments = {name: values[name] for name in (*row.parameters, *row.setting_names)}
        if row.prepare:
            arguments = row.prepare(xp, **arguments)
        return lambda x: row.formula(xp, xp.maximum(x, TINY), **arguments)

    def faults_so_far(self, xp: Ops, values: Values) -> Callable[[Array], Curve]:
        """`faults`, for exposures up to now."""
        return (self.detection_row.history or self.faults)(xp, values)

    def spent(self, xp: Ops, t: Array, values: Values) -> Curve:
        """The effort curve at time `t`."""
        row = EFFORTS[self.effort or ""]
        return row.formula(
            xp, xp.maximum(t, TINY), **{name: values[name] for name in row.parameters}
        )
