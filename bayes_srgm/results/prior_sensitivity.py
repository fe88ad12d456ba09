"""How much a decision owes to its priors."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from bayes_srgm.errors import InputError, listed, number
from bayes_srgm.fitting.inference import sampled
from bayes_srgm.model.specification import specify
from bayes_srgm.release.date.sensitivity import with_changes
from bayes_srgm.results.choices import best_date

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision


def prior_sensitivity(decision: "Decision", widths: Sequence[float]) -> pd.DataFrame:
    """See `Decision.prior_sensitivity`."""
    fit, specification = decision.fit, decision.fit.specification
    if fit.members:
        raise InputError("An average has no priors of its own. Ask each of the fit's members.")
    if fit.data is None or not specification.free:
        raise InputError(
            "Known parameters have no priors to widen, and priors alone have no data to fit again. "
            "Use sensitivity instead."
        )
    specification.require_priors()
    chains, draws = fit.posterior.sizes["chain"], fit.posterior.sizes["draw"]
    decisions = {1.0: decision}
    for width in sorted({number("A width", width, zero=False) for width in listed(widths)} - {1.0}):
        # A vector of shocks is scaled by a parameter of its own, whose prior is widened.
        priors = {
            name: prior.widened(width, specification.parameter(name).bounds)
            for name, prior in specification.free.items()
            if name != "drift"
        }
        model = replace(fit.model, priors={**fit.priors, **priors})
        bare = type(fit)(specify(model, fit.data), fit.data, seed=fit.seed)
        other = sampled(bare, max(chains, 2), draws)
        decisions[width] = decision.of(other, decision.question)
    rows = {width: best_date(other) for width, other in sorted(decisions.items())}
    table = pd.DataFrame([{"prior_width": width, **row} for width, row in rows.items()])
    table = with_changes(table, **rows[1.0])
    return table.assign(converged=[decisions[width].fit.diagnostics.ok for width in rows])
