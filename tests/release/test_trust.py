"""Trust is judged for the question: a trend that `auto` expects casts no doubt on its forecast."""

import numpy as np
import pytest

import bayes_srgm as srgm


def fitted(counts, model="auto", unit="week"):
    data = srgm.FaultData.from_counts(np.arange(1, len(counts) + 1), np.cumsum(counts), unit=unit)
    return srgm.fit(data, model, seed=1, progress=False)


FLAT = [9, 11, 10, 8, 12, 10, 9, 11, 10, 12, 9, 10]


def test_faults_that_have_not_slowed_are_a_finding_under_auto():
    fit = fitted(FLAT)
    assert fit.trusted and not fit.warnings
    assert any("not clearly slowing" in note for note in fit.notes)


def test_they_are_a_doubt_for_a_curve_that_assumes_growth():
    fit = fitted(FLAT, "goel-okumoto")
    assert "growth" in {check.name for check in fit.doubts} and not fit.trusted


@pytest.mark.parametrize("counts", [FLAT[:9], [40, 25, 14, 9, 5, 3, 2, 1, 0]])
def test_a_few_days_are_not_trusted_whatever_their_trend(counts):
    fit = fitted(counts, unit="day")
    assert not fit.trusted and any("only a few days" in warning for warning in fit.warnings)


def test_a_history_with_no_fault_is_not_trusted():
    assert not fitted([0] * 8).trusted
