"""Several posteriors of one history as one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast import labelled
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.mixture import Mixture
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.model.averaged import MEMBER, SOURCE, Averaged
from bayes_srgm.model.specification import Specification
from bayes_srgm.streams import Stream

_SHAPE_OF_KNOWN = 4, 1000


def mixed(members: Mapping[str, Posterior], weights: Array, why: str, seed: int) -> Posterior:
    """Each member supplies its share of the draws, in a random order. `why` is of the weights."""
    fits, rng = list(members.values()), Stream.AVERAGE.rng(seed)
    largest = max(fits, key=lambda fit: fit.process.size).posterior.sizes
    shape = (largest["chain"], largest["draw"]) if largest["draw"] > 1 else _SHAPE_OF_KNOWN
    counts = np.diff(np.round(weights.cumsum() * np.prod(shape)), prepend=0).astype(int)
    pairs = zip(fits, counts, strict=True)
    draw = np.concatenate([np.resize(rng.permutation(f.process.size), n) for f, n in pairs])
    order = rng.permutation(len(draw))
    member, draw = np.arange(len(fits)).repeat(counts)[order], draw[order]
    specification = specification_of(members)
    process = Mixture.of(specification.model, [fit.process for fit in fits], member, draw)
    common = {n: np.resize(process.values[n], len(draw)) for n in specification.model.parameters}
    used = {name: fit for (name, fit), count in zip(members.items(), counts, strict=True) if count}
    shares = ", ".join(f"{w:.0%} {name}" for name, w in zip(members, weights, strict=True))
    return Posterior(
        specification,
        fits[0].data,
        labelled.dataset({MEMBER: member, SOURCE: draw, **common}, shape),
        xr.Dataset(),
        max((fit.diagnostics for fit in used.values()), key=lambda d: (len(d.problems), d.r_hat)),
        (Check("average", len(used), True, f"The weights are {shares}. {why}"), *_failed(used)),
        seed,
        fits[0].versions,
        members=dict(members),
        weights=dict(zip(members, weights.tolist(), strict=True)),
    )


def specification_of(members: Mapping[str, Posterior]) -> Specification:
    """An average has no priors or settings of its own."""
    own = [fit.specification for fit in members.values()]
    return Specification(Averaged.of([one.model for one in own]), {}, {}, own[0].now)


def _failed(members: Mapping[str, Posterior]) -> list[Check]:
    """Each failed check once, with the models that it concerns unless that is all of them."""
    found: dict[str, tuple[Check, list[str]]] = {}
    for name, fit in members.items():
        for check in fit.checks:
            if not check.passed:
                found.setdefault(check.message, (check, []))[1].append(name)
    return [
        check
        if len(names) == len(members)
        else replace(check, message=f"For {', '.join(names)}: {check.message}")
        for check, names in found.values()
    ]
