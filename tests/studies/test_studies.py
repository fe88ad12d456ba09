"""Backtests, comparisons, portfolios and other priors. All of them share one compiled model."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats
from support import COST, ROOT, history, made_up

import bayes_srgm as srgm
from bayes_srgm.sampling import density
from bayes_srgm.studies.backtest import crps

QUICK = {"seed": 1, "progress": False, "draws": 500}
NASTY = "<script>alert(1)</script> [bold] $x^$ =1+1"
PARTS = {
    "core": history(),
    NASTY: srgm.FaultData.from_counts(history().time, history().detected // 3, unit="week"),
    "broken": srgm.DataError("Row 3 has no date."),
    "overdue": srgm.FaultData.from_counts([100, 200], [5, 6], unit="week"),
}


@pytest.fixture(scope="module")
def backtest():
    return srgm.backtest(history(), "goel-okumoto", COST, cuts=[6, 9], **QUICK)


@pytest.fixture(scope="module")
def portfolio():
    return srgm.portfolio(PARTS, "goel-okumoto", COST, **QUICK)


def test_crps_against_its_closed_form():
    draws = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    exact = 0.7 * (2 * stats.norm.cdf(0.7) - 1) + 2 * stats.norm.pdf(0.7) - np.pi**-0.5
    assert crps(draws, 0.7) == approx(exact, abs=1e-4)


def test_a_backtest_scores_what_followed_each_cut(backtest):
    assert backtest.forecasts[["cut", "until", "observed"]].values.tolist() == [
        [6, 9, 16],
        [6, 12, 25],
        [9, 12, 9],
        [9, 12, 9],
    ]
    assert backtest.scores["held_90"].tolist() == [1, 1]
    assert backtest.u_distance == approx(stats.kstest(backtest.u, "uniform").statistic)
    assert (backtest.advice["release_time"] > backtest.advice["cut"]).all()
    # At these prices the end is further off than either cut can see, so a report names no date.
    assert set(backtest.advice["action"]) == {"test"}
    assert backtest.advice["likely_time"].isna().all() and "No cut gave" in repr(backtest)
    assert "<table" in backtest._repr_html_()


def test_nothing_after_a_cut_reaches_its_forecast(backtest):
    flood = replace(history(), detected=history().detected + 500 * (history().time > 9))
    other = srgm.backtest(flood, "goel-okumoto", COST, cuts=[6, 9], **QUICK)
    quantiles = ["q05", "q50", "q95"]
    assert other.forecasts[quantiles].equals(backtest.forecasts[quantiles])
    assert other.advice.equals(backtest.advice)
    assert other.scores.loc["end", "held_90"] == 0


def test_plots_of_studies_draw_on_the_given_axes(backtest):
    check = srgm.delay_check(history())
    for draw in (
        check.plot,
        *(lambda ax, k=k: backtest.plot(k, ax=ax) for k in ("forecasts", "u", "advice")),
    ):
        ax = Figure().subplots()
        assert draw(ax=ax) is ax
        assert ax.get_xlabel() and ax.get_ylabel()


def test_a_comparison_puts_the_better_forecaster_first():
    stubborn = srgm.Model(priors={"r": srgm.between(0.001, 0.002)}, name="stubborn")
    table = srgm.compare(history(), [stubborn, "goel-okumoto"], cuts=3, **QUICK)
    assert list(table.index) == ["goel-okumoto", "stubborn"]
    assert table["behind"].iloc[1] > 2 * table["behind_se"].iloc[1] > 0
    assert table["elpd_loo"].is_monotonic_decreasing


def test_narrower_priors_pull_the_decision_their_way():
    few = {"a": srgm.between(150, 400), "r": srgm.between(0.02, 0.1)}
    decision = srgm.fit(history(), "goel-okumoto", priors=few, **QUICK).decide(COST)
    table = decision.prior_sensitivity([0.25, 4])
    assert table["prior_width"].tolist() == [0.25, 1, 4]
    assert table["S"][0] > table["S"][1] == 0 > table["S"][2]


def test_one_bad_component_loses_no_other(portfolio):
    assert set(portfolio.fits) == {"core", NASTY}
    assert portfolio.errors["broken"] == "Row 3 has no date."
    assert "life cycle ends" in portfolio.errors["overdue"]
    assert (portfolio.release_time, portfolio.ready) == (None, False)
    assert portfolio.warnings[0].startswith("broken is left out")


def test_the_totals_are_sums_of_independent_components(portfolio):
    decisions = [portfolio.decision(name) for name in portfolio.fits]
    outcomes = [decision.at(decision.release_time) for decision in decisions]
    cost = portfolio.totals.loc["cost"]
    assert cost["mean"] == approx(sum(outcome.expected_cost for outcome in outcomes), rel=0.005)
    assert cost["sd"] == approx(np.hypot(*(outcome.cost_sd for outcome in outcomes)), rel=0.05)
    left = sum(decision.at(12).faults_left for decision in decisions)
    assert portfolio.totals.loc["faults_left_now", "mean"] == approx(left, rel=0.03)


def test_components_share_an_uncertain_price_and_may_start_on_different_days():
    cost = srgm.Cost(fix_in_field=srgm.between(500, 8000), per_time=1e6)
    # The faults are so nearly known that most of the spread is the price's.
    starts = {"old": "2026-01-05", "new": "2026-06-01"}
    parts = {n: made_up(history(start=day), size=4000, a=170, r=0.08) for n, day in starts.items()}
    whole = srgm.portfolio(parts, "goel-okumoto", cost, earliest=13, **QUICK)
    one = whole.decision("old").at(13)
    assert whole.totals.loc["cost", "sd"] > 1.7 * one.cost_sd > np.sqrt(2) * one.cost_sd
    assert whole.title == "Keep testing until 30 Aug 2026, because of new"


def test_a_portfolios_page_keeps_names_as_text(portfolio, tmp_path):
    page = portfolio.report(tmp_path / "all.html").read_text()
    for html in (page, portfolio._repr_html_()):
        assert "<script>alert" not in html
        assert "&lt;script&gt;alert(1)&lt;/script&gt; [bold] $x^$ =1+1" in html
    assert NASTY in repr(portfolio)


def agree(first, second):
    pd.testing.assert_frame_equal(first.table, second.table, check_exact=True)
    pd.testing.assert_frame_equal(first.draws, second.draws, check_exact=True)


def test_neither_threads_nor_order_change_a_result(portfolio):
    with ThreadPoolExecutor(2) as threads:
        backwards = dict(reversed(PARTS.items()))
        agree(srgm.portfolio(backwards, "goel-okumoto", COST, executor=threads, **QUICK), portfolio)
    alone = srgm.portfolio({"core": history()}, "goel-okumoto", COST, **QUICK)
    assert alone.release_time == portfolio.table.loc["core", "release_time"]


def test_dask_gives_the_same_and_its_worker_compiles_once(portfolio, backtest):
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "n_workers": 1,
        "threads_per_worker": 2,
    }
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        options = {"executor": client.get_executor(), **QUICK}
        agree(srgm.portfolio(PARTS, "goel-okumoto", COST, **options), portfolio)
        remote = srgm.backtest(history(), "goel-okumoto", COST, cuts=[6, 9], **options)
        assert remote.forecasts.equals(backtest.forecasts)
        name = density.__name__
        compiled = client.run(lambda: len(__import__("sys").modules[name]._COMPILED))
        assert list(compiled.values()) == [1]


def test_a_portfolio_sums_the_classes_and_needs_no_prices(tmp_path):
    parts = srgm.read_by(ROOT / "examples" / "bugs.csv", "Component", severity="Priority")
    wanted = srgm.FaultsLeft(2, severity="High")
    whole = srgm.portfolio(parts, "goel-okumoto", None, wanted, draws=200, seed=1, progress=False)
    classes = whole.draws.filter(like="to_come:")
    assert list(classes) == ["to_come:High", "to_come:Medium", "to_come:Low"]
    assert (classes.sum(axis=1) == whole.draws["faults_to_come"]).all()
    assert "High faults to come" in whole.report(tmp_path / "page.html").read_text()
    assert "cost" not in repr(whole).partition("Warning")[0].lower()
