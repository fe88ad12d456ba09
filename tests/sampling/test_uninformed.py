"""What describes only the future is drawn from its prior, and not by the sampler."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import history

import bayes_srgm as srgm
from bayes_srgm.model.specification import specify
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.sampling.density import Density
from bayes_srgm.text.progress import Progress

FIXED = history(corrected=np.cumsum([6, 11, 13, 12, 11, 10, 8, 7, 5, 4, 3, 2]))


@pytest.mark.parametrize(
    ("priors", "data", "left_out"),
    [
        ({}, history(), 15),
        ({"r": srgm.between(0.01, 0.2), "correction_rate": srgm.between(0.1, 2)}, FIXED, 15),
        ({"faults_left": srgm.between(5, 40)}, history(), 9),
        ({"a": srgm.between(110, 200)}, history(), 9),
    ],
    ids=["auto", "priors on rates", "a belief in the faults left", "a prior on all faults"],
)
def test_the_density_of_what_is_left_out_is_the_same_for_any_data_and_past(priors, data, left_out):
    model, rng = srgm.Model.named("auto", priors=priors), np.random.default_rng(0)
    specification = specify(model, data)
    space = Unconstrained(specification)
    assert space.size - space.informed == left_out
    points = space.pack(specification.prior_draws(200, rng))
    target = Density(specification, data, Progress(False))
    points = points[np.argsort(-target.at(points)[0])[:20]]
    short = target.at(points[:, : space.informed])
    points[:, space.informed :] = points[0, space.informed :]
    logps, gradients = target.at(points)
    # So the posterior is a product of two factors, and no observation enters the second.
    assert np.ptp(logps - short[0]) < 1e-8
    assert gradients[:, : space.informed] == approx(short[1], rel=1e-9, abs=1e-9)
    other = Density(specification, data.until(7), Progress(False)).at(points)[1]
    assert other[:, space.informed :] == approx(gradients[:, space.informed :])


def test_they_follow_their_priors_in_a_fit():
    auto = srgm.fit(history(), "auto", seed=1, progress=False)
    posterior = auto.posterior
    names = ("persistence", "rate_score", "field_score", "pace_score")
    scores = [posterior[name] for name in names]
    scores += [posterior["drift"][..., place] for place in (13, 21)]
    table = np.array([score.to_numpy().ravel() for score in scores])
    assert min(stats.kstest(row, "norm").pvalue for row in table) > 1e-4
    assert abs(np.corrcoef(table) - np.eye(len(table))).max() < 0.07
