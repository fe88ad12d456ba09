"""Tables for a spreadsheet."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.text.table import as_csv


@given(st.text('=+-@;,"\t\r\n 1aé＝', min_size=1), st.sampled_from(",;"))
def test_no_text_begins_a_formula_whatever_the_separator(text, separator):
    frame = pd.DataFrame({text: [text]}, pd.Index([text], name="name"))
    rows = list(csv.reader(as_csv(frame).decode("utf-8-sig").splitlines(), delimiter=separator))
    assert separator == ";" or [len(row) for row in rows] == [2, 2]
    assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@＝"))]


def test_numbers_keep_their_sign_and_digits():
    frame = pd.DataFrame({"x": [-1 / 3, np.inf, np.nan], "name": ["=1+1", "Zürich", None]})
    lines = as_csv(frame).decode("utf-8-sig").splitlines()
    assert lines == ["x,name", f"{-1 / 3},'=1+1", ",Zürich", ","]


def test_forecasts_options_and_portfolios(tmp_path):
    fit = made_up(history(start="2026-01-05"), a=120, r=0.15)

    def written(result):
        return pd.read_csv(srgm.write_csv(result, tmp_path / "table.csv"), index_col=0)

    forecast = fit.forecast([13, 20])
    table = written(forecast)
    assert table["date"].tolist() == ["2026-04-05", "2026-05-24"]
    assert table.loc[20, "detected_mean"] == approx(forecast["detected"].sel(time=20).mean())
    assert (table["detected_q05"] < table["detected_q95"]).all()
    decision = fit.decide(COST)
    assert written(decision).loc["advised", "time"] == approx(decision.release_time)
    parts = {"=1+1": fit, "broken": srgm.DataError("@ no rows")}
    table = written(srgm.portfolio(parts, cost=COST, progress=False))
    assert table.loc["'=1+1", "found"] == 103
    assert table.loc["broken", "error"] == "'@ no rows"
    with pytest.raises(srgm.InputError, match="cannot be written as a table"):
        written(fit)


def test_a_forecast_by_severity(tmp_path):
    bugs = pd.DataFrame(
        {
            "Created": pd.Timestamp("2026-01-05") + pd.to_timedelta(np.arange(40) ** 1.3, "D"),
            "Priority": ["Major", "Minor"] * 20,
        }
    )
    data = srgm.read(bugs, severity="Priority")
    fit = srgm.fit(data, "goel-okumoto", priors={"a": 60, "r": 0.06})
    row = pd.read_csv(srgm.write_csv(fit.forecast(30), tmp_path / "table.csv")).iloc[0]
    assert row["detected_Major_mean"] + row["detected_Minor_mean"] == approx(row["detected_mean"])
