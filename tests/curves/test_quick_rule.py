"""The short quadrature for a posterior's open faults, against the full one."""

import numpy as np
import pytest
from support import history, made_up

import bayes_srgm as srgm
from bayes_srgm.curves import correction
from bayes_srgm.curves.base import NUMPY
from bayes_srgm.forecast import steady


@pytest.mark.parametrize("detection", ["goel-okumoto", "delayed-s", "drift"])
@pytest.mark.parametrize(("r", "correction_rate"), [(0.17, 1.0), (0.17, 0.17), (0.5, 0.05)])
def test_the_quick_rule_agrees_with_the_full_one(detection, r, correction_rate):
    data = history(corrected=np.r_[0, history().detected[:-1]])
    model = srgm.Model(detection, correction="exponential")
    process = made_up(data, model, size=100, a=120, r=r, correction_rate=correction_rate).process
    start, end = process.exposure_now, process.now + np.geomspace(0.1, 200, 30)[None]
    full = correction.still_open(NUMPY, process.curve, start, end, process.values).mean(axis=0)
    assert steady.still_open(process, start, end)[0].mean(axis=0) == pytest.approx(
        full, abs=2e-3 * full.max()
    )
