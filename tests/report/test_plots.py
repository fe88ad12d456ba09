"""Plots of fits and decisions."""

import datetime as dt
import io
import itertools
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.report.plots import fit_plots

DECISION_PLOTS = [
    "rule",
    "cost",
    "risk",
    "reliability",
    "optimal-time",
    "distribution",
    "parts",
    "tornado",
]


def drawn(ax):
    ax.figure.savefig(io.BytesIO(), format="svg")
    return ax


def line(ax, label):
    return next(line for line in ax.lines if line.get_label() == label)


@pytest.mark.parametrize(
    "kind", ["forecast", "backlog", "effort", "residuals", "priors", "a", "effort_total"]
)
def test_a_fit_draws_on_the_axes_given(rich_fit, new_axes, kind):
    ax = new_axes()
    assert drawn(rich_fit.plot(kind, ax=ax)) is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel() or kind == "priors"


@pytest.mark.parametrize("name", ["budget", "endless"])
@pytest.mark.parametrize("kind", DECISION_PLOTS)
def test_a_decision_draws_on_the_axes_given(case, new_axes, name, kind):
    ax = new_axes()
    assert drawn(case(name)[1].plot(kind, ax=ax)) is ax
    assert ax.get_xlabel()
    assert ax.has_data()


def test_the_forecast_follows_until_and_the_plan(rich_fit, new_axes):
    idle, busy = (
        line(rich_fit.plot(ax=new_axes(), until=30, plan=plan), "forecast") for plan in (0, 50)
    )
    assert idle.get_xdata()[-1] == 30
    assert idle.get_ydata()[-1] == rich_fit.data.total < busy.get_ydata()[-1]


def test_the_cost_curve_is_lowest_at_the_answer(case, new_axes):
    decision = case("keep")[1]
    times, costs = line(decision.plot("cost", ax=new_axes()), "expected").get_data()
    assert times[costs.argmin()] == decision.release_time
    assert costs.min() == pytest.approx(decision.at(decision.release_time).expected_cost)


@pytest.mark.parametrize("name", ["bound", "budget", "overrun"])
def test_the_shading_covers_only_feasible_times(case, new_axes, name):
    decision = case(name)[1]
    ax = decision.plot("cost", ax=new_axes())
    shaded = np.array([(span.get_x(), span.get_x() + span.get_width()) for span in ax.patches])
    times = line(ax, "expected").get_xdata()
    inside = ((times >= shaded[:, :1] - 1e-9) & (times <= shaded[:, 1:] + 1e-9)).any(axis=0)
    assert inside.tolist() == decision.meets(times).tolist()


def test_the_best_times_add_up_with_their_point_masses(fit, new_axes):
    decision = fit.decide(srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=3000), latest=14)
    ax = decision.plot("optimal-time", ax=new_axes())
    between, *bars = ax.patches
    masses = [bar.get_height() for bar in bars]
    assert masses == pytest.approx([decision.prob_now, decision.prob_at_end])
    assert between.get_data().values.sum() + sum(masses) == pytest.approx(1)


@pytest.mark.parametrize("model", ["constant-delay", "three-delay", "variable-delay"])
def test_the_delay_starts_and_ends_on_its_posterior(new_axes, model):
    fit = made_up(history(), model, size=40, a=120, r=0.1)
    medians = np.atleast_1d(fit.posterior["delay"].median(("chain", "draw")))
    curve = line(fit.plot("delay", ax=new_axes()), "delay").get_ydata()
    assert curve[[0, -1]] == pytest.approx(medians[[0, -1]])


def test_dates_mark_their_own_place_on_the_axis(fit, new_axes):
    ax = drawn(fit.plot(ax=new_axes()))
    ticks = {tick.get_text().split()[0]: tick.get_position()[0] for tick in ax.get_xticklabels()}
    assert ticks["Mar"] == pytest.approx(fit.data.timeline.time(dt.date(2026, 2, 28)))


def test_an_undated_axis_names_its_unit(rich_fit, new_axes):
    assert "weeks" in rich_fit.plot(ax=new_axes()).get_xlabel()


def test_names_stay_text(odd_name, oddly_named, new_axes):
    for result in (oddly_named, oddly_named.decide(COST)):
        ax = result.plot(ax=new_axes())
        with mpl.rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(svg := io.StringIO(), format="svg")
        assert odd_name.replace("<", "&lt;").replace(">", "&gt;") + "</text>" in svg.getvalue()


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("forcast", {}, "Did you mean 'forecast'"),
        ("backlog", {}, "no backlog"),
        ("forecast", {"until": 3}, "until must be"),
        ("forecast", {"untill": 30}, "Did you mean 'until'"),
    ],
)
def test_a_plot_that_cannot_be_drawn_says_why(fit, kind, options, message):
    with pytest.raises(srgm.InputError, match=message):
        fit.plot(kind, **options)


def test_an_infeasible_decision_has_no_tornado(case):
    with pytest.raises(srgm.InputError, match="No fixed date meets"):
        case("infeasible")[1].plot("tornado")


def test_the_names_of_earlier_releases_do_not_overlap(new_axes):
    alike = [replace(history(), name=f"shop 10.{n}.0") for n in range(6)]
    fit = made_up(replace(history().until(6), earlier=tuple(alike)), a=120, r=0.15)
    ax = new_axes()
    ax.figure.set_size_inches(4.2, 3.1)
    fit_plots.earlier(ax, fit_plots.ForecastView.of(fit))
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 6
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
