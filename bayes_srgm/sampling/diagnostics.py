"""Whether the sampler's draws can be trusted."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.sampling.mixing import mixing

MOST_R_HAT = 1.01
LEAST_ESS = 400
MOST_DIVERGENT = 0.005


@dataclass(frozen=True)
class Diagnostics:
    """The worst figures over all parameters. They judge the sampler, not the model."""

    r_hat: float = 1.0
    ess_bulk: float = float("inf")
    ess_tail: float = float("inf")
    divergences: int = 0
    draws: int = 1
    attempts: int = 0

    @classmethod
    def of(cls, draws: Values, diverging: Array, attempts: int = 1) -> Self:
        """Judge draws of the shape (chain, draw, …)."""
        table = np.concatenate([v.reshape(*v.shape[:2], -1) for v in draws.values()], axis=-1)
        table = np.moveaxis(table, -1, 0)
        with np.errstate(all="ignore"):
            r_hat, bulk, tail = mixing(np.ascontiguousarray(table))
        return cls(
            float(np.where(np.isnan(r_hat), np.inf, r_hat).max()),
            float(np.nan_to_num(bulk).min()),
            float(np.nan_to_num(tail).min()),
            int(diverging.sum()),
            diverging.size,
            attempts,
        )

    @property
    def problems(self) -> list[str]:
        """Each figure that misses its limit, in words."""
        tests = (
            (self.r_hat > MOST_R_HAT, f"R-hat is {self.r_hat:.3f}, above {MOST_R_HAT}"),
            (
                self.ess_bulk < LEAST_ESS,
                f"the effective sample size is {self.ess_bulk:.0f}, below {LEAST_ESS}",
            ),
            (
                self.divergences > MOST_DIVERGENT * self.draws,
                f"{self.divergences / self.draws:.1%} of the draws diverged",
            ),
        )
        return [text for failed, text in tests if failed]

    @property
    def ok(self) -> bool:
        """R-hat is at most 1.01, the bulk ESS at least 400, and at most 0.5% of draws diverged."""
        return not self.problems

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.ok:
            return ()
        return (
            f"The sampler did not converge ({'; '.join(self.problems)}), so these figures may be "
            "wrong. Ask for more draws, give tighter priors or choose a simpler model.",
        )

    def __str__(self) -> str:
        if not self.attempts:
            return "Known parameters: nothing was sampled."
        return (
            f"{'Converged' if self.ok else 'Not converged'}: R-hat {self.r_hat:.3f}, effective "
            f"sample size {self.ess_bulk:,.0f} of {self.draws:,}, {self.divergences} divergent."
        )
