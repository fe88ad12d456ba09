"""A team's prior on the faults left, brought up to date and weighed against the history."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.record import found_by
from bayes_srgm.model.faults_left import NAME
from bayes_srgm.model.specification import Specification
from bayes_srgm.prior import POSITIVE, Prior, between
from bayes_srgm.sampling.sampler import rough_draws
from bayes_srgm.text import rounding

# A belief is in conflict if a draw of it lies on one side of a draw of the evidence so seldom.
_SURPRISE = 0.1
_EVEN = (np.arange(200) + 0.5) / 200


def brought_up_to_date(
    specification: Specification, data: FaultData
) -> tuple[Specification, Check | None]:
    """Take the faults found since `believed_on` from the belief. They may have used it up."""
    model, stated = specification.model, specification.priors.get(NAME)
    if model.believed_on is None:
        return specification, None
    if not isinstance(stated, Prior):
        raise InputError(
            f"believed_on dates a prior on {NAME}, but no such range was given. Give that prior "
            "as a range, or leave believed_on out."
        )
    then = data.timeline.time(model.believed_on, "believed_on")
    if then > data.end + (data.end / len(data.time) if len(data.time) else 0):
        raise InputError(
            f"believed_on is {data.timeline.label(then)}, after the history's end at "
            f"{data.timeline.label(data.end)}. Give an earlier time, or leave it out."
        )
    since = data.total - int(found_by(data, then))
    draws = stated.quantile(_EVEN, POSITIVE) - since
    left = draws[draws > 0]
    is_spent = len(left) < _SURPRISE * len(draws)
    # What remains of a spent belief is as vague as the default.
    vague = specification.parameter(NAME).default(data.total + 3)
    now = vague if is_spent else between(*np.quantile(left, rounding.TAILS)) if since else stated
    message = (
        f"Your prior of {_range(stated)} faults left dates from {data.timeline.label(then)}, and "
        f"{since:,} have been found since"
    )
    message += (
        ". That prior is used up, so give a new one."
        if is_spent
        else f", which leaves {_range(now)}."
    )
    updated = _with_prior(replace(specification, model=replace(model, believed_on=None)), now)
    return updated, Check("believed_on", since, not is_spent, message)


def _without(specification: Specification) -> Specification:
    """`auto` as it would be with no belief."""
    model = specification.model
    plain = replace(model, priors={n: p for n, p in model.priors.items() if n != NAME})
    priors = {n: p for n, p in specification.priors.items() if n != NAME}
    score = plain.stand_ins["r"]
    return replace(
        specification, model=plain, priors={**priors, score.name: score.parameter.default(1.0)}
    )


def weighed(
    specification: Specification, data: FaultData, rng: np.random.Generator
) -> tuple[Specification, Check | None]:
    """Widen a belief that the history contradicts, until the two could both be right.

    This is for `auto`, whose graph multiplies the belief by what it has learned.
    """
    if not (specification.model.has_outlook and NAME in specification.free):
        return specification, None
    stated, alone = specification.free[NAME], _without(specification)
    values = alone.complete(rough_draws(alone, data, 1000, rng))
    usual = Process(alone.model, values, data).curve_now.left[:, 0]
    believed = stated.quantile(_EVEN, POSITIVE)
    below = float(np.mean(believed[:, None] < usual))
    agreement = 2 * min(below, 1 - below)
    low, high = map(rounding.faults, np.quantile(usual, rounding.TAILS))
    history = f"the history alone points to {low} to {high}"
    if agreement >= 2 * _SURPRISE:
        message = (
            f"The faults left rest on your prior of {_range(stated)} and on the history together; "
            f"{history}."
        )
        return specification, Check(NAME, agreement, True, message)
    message = (
        f"Your prior of {_range(stated)} faults left is in conflict with the data: {history}. The "
        "fit gives that prior less weight. Check the prior. If it dates from an earlier day, give "
        "that day with believed_on."
    )
    widened = _with_prior(specification, _widened(np.log(believed), np.log(usual + 1e-9)))
    return widened, Check(NAME, agreement, False, message)


def _widened(believed: Array, usual: Array) -> Prior:
    gap = (believed.mean() - usual.mean()) / special.ndtri(_SURPRISE)
    spread = math.sqrt(max(gap**2 - usual.var(), believed.var()))
    return Prior("LogNormal", mu=float(believed.mean()), sigma=spread)


def _with_prior(specification: Specification, prior: Prior) -> Specification:
    return replace(specification, priors={**specification.priors, NAME: prior})


def _range(prior: Prior) -> str:
    return " to ".join(map(rounding.faults, prior.quantile(rounding.TAILS, POSITIVE)))
