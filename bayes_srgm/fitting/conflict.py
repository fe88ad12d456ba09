"""Whether the history contradicts a prior that the user gave."""

from dataclasses import replace

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast.checks import Check
from bayes_srgm.model import faults_left
from bayes_srgm.model.specification import Specification, specify
from bayes_srgm.prior import Bounds, Prior
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.table import number

NAME = "conflict"

_SCORES = np.linspace(-6, 6, 481)
_EVEN = (np.arange(200) + 0.5) / 200
# The chance of so large a shift to either side, if the prior were right. It must be ten times less
# where the posterior's median stays within the prior's 90% range.
_SURPRISE = 0.02
# The least share of a prior's variance that the data is taken to remove, for Monte Carlo error.
_LEAST_LEARNED = 0.1
# As for a belief about the faults left: nine draws in ten on one side of what the history says.
_ONE_SIDED = 0.2


def checks(
    specification: Specification, data: FaultData, draws: Values, rng: np.random.Generator
) -> list[Check]:
    """A failed check for each prior in conflict with the flat `draws`, or else one that passed."""
    if not (names := _given(specification, data)):
        return []
    alone = _history_alone(specification, data, names, rng)
    found, least = [], 1.0
    for name in names:
        prior, bounds = specification.free[name], specification.parameter(name).bounds
        if name in alone:
            evidence, words = alone[name].ravel(), "the history alone points to"
            below = float(np.mean(prior.quantile(_EVEN, bounds)[:, None] < evidence))
            agreement = 2 * min(below, 1 - below)
            agrees = agreement >= _ONE_SIDED
        else:
            evidence, words = draws[name].ravel(), "even with that prior, the fit puts it at"
            agreement, agrees = _shift(prior, bounds, evidence)
        least = min(least, agreement)
        if not agrees:
            message = (
                f"Your prior on {name}, {_range(prior.quantile(TAILS, bounds))}, is in conflict "
                f"with the data: {words} {_range(np.quantile(evidence, TAILS))}. Check the prior "
                "and its units, or widen it."
            )
            found.append(Check(NAME, agreement, False, message))
    agreed = f"The data does not contradict your prior on {', '.join(names)}."
    return found or [Check(NAME, least, True, agreed)]


def _given(specification: Specification, data: FaultData) -> list[str]:
    """A belief about `auto`'s faults left has a check of its own. `fit.model` repeats defaults."""
    model = specification.model
    skipped = [*specification.outside, *[faults_left.NAME] * model.has_outlook]
    names = [n for n in specification.free if n in model.stated_priors and n not in skipped]
    if not names or model.own_curve:
        return names
    usual = specify(replace(model, priors={}), data).priors
    return [name for name in names if usual.get(name) != specification.free[name]]


def _history_alone(
    specification: Specification, data: FaultData, names: list[str], rng: np.random.Generator
) -> Values:
    """Draws without the user's priors, of parameters whose defaults come from real projects.

    These describe the future, so no history can pull them away from a prior.
    """
    from bayes_srgm.sampling.sampler import rough_draws

    model = specification.model
    learned = [n for n in names if n in ("a", "r", "rebound", "late_rise")]
    if model.detection not in ("shaped", "drift") or not learned:
        return {}
    dropped = {*learned, *specification.outside, faults_left.NAME}
    kept = {name: prior for name, prior in model.priors.items() if name not in dropped}
    alone = specify(replace(model, priors=kept), data)
    alone = replace(alone, settings={**alone.settings, **specification.settings})
    values = alone.complete(rough_draws(alone, data, 1000, rng))
    return {name: values[name] for name in learned}


def _shift(prior: Prior, bounds: Bounds, draws: Array) -> tuple[float, bool]:
    """The chance that data moves the posterior so far under this prior, and whether they agree.

    On the scale on which the prior is standard normal, the posterior's mean has a variance of 1
    less the posterior's own. A posterior wholly outside the prior's 90% range is a conflict too.
    """
    points = prior.quantile(special.ndtr(_SCORES), bounds)
    scores = np.interp(draws, points, _SCORES)
    shift = abs(scores.mean()) / max(1 - scores.var(), _LEAST_LEARNED) ** 0.5
    chance = float(2 * special.ndtr(-shift))
    low, middle, high = special.ndtr(np.quantile(scores, [TAILS[0], 0.5, TAILS[1]]))
    surprise = _SURPRISE / 10 if TAILS[0] < middle < TAILS[1] else _SURPRISE
    is_far = chance < surprise or high < TAILS[0] or low > TAILS[1]
    return chance, not (is_far and _holds_back(prior, bounds, points, draws))


def _holds_back(prior: Prior, bounds: Bounds, points: Array, draws: Array) -> bool:
    """Whether the prior thins out at the draws. One that is flat there is only vague."""
    if prior.family in ("LogNormal", "LogitNormal"):
        return True
    if prior.family == "Uniform":
        # Draws that press on an edge lie about one standard deviation from it.
        return min(abs(draws.mean() - edge) for edge in prior.bounds(bounds)) < 1.3 * draws.std()
    place = np.searchsorted(points, np.median(draws)).clip(1, len(points) - 1) - 1
    central = abs(_SCORES[1:]) < special.ndtri(TAILS[1])
    with np.errstate(all="ignore"):
        for scale in (points, np.log(points)):
            density = np.diff(special.ndtr(_SCORES)) / np.diff(scale)
            usual = density[central & np.isfinite(density)]
            if len(usual) and density[place] > usual.max() / 2:
                return False
    return True


def _range(ends: Array) -> str:
    return " to ".join(map(number, ends))
