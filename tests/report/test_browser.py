"""The page in headless Chromium."""

import json

import pytest
from support import COST

from bayes_srgm.report.answer import Answer
from bayes_srgm.text import rounding


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report, and fails the test on any message, error, dialog or further request."""
    path, events, tabs = tmp_path / "page.html", [], []

    def open_report(fit, decision, command=None, **settings):
        Answer(fit, decision).write(path, command)
        tabs.append(tab := browser.new_page(**settings))
        tab.on("console", lambda message: events.append(message.text))
        tab.on("pageerror", lambda error: events.append(error))
        tab.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        tab.on("request", lambda request: events.append(request.url))
        tab.goto(path.as_uri())
        return tab

    yield open_report
    for tab in tabs:
        tab.close()
    assert events == [path.as_uri()] * len(tabs)


@pytest.mark.parametrize("name", ["budget", "rich"])
def test_the_slider_shows_what_python_gives(case, visit, name):
    fit, decision = case(name)
    tab = visit(fit, decision)
    stops = json.loads(tab.text_content("#what-if-figures"))["stops"]

    def shown(part):
        return tab.inner_text(f"#what-if-{part}")

    assert shown("label") == decision.label(decision.release_time)
    for place in (0, len(stops) // 3, len(stops) - 1):
        outcome = decision.at(stops[place]["time"])
        budget = round(outcome.expected_cost + outcome.cost_sd / 2)
        tab.fill("#what-if-time", str(place))
        tab.fill("#what-if-budget", str(budget))
        assert shown("label") == outcome.label
        assert shown("cost") == rounding.amount(outcome.cost_from_now)
        assert shown("reliability") == rounding.percent(outcome.reliability)
        assert shown("faults") == f"{outcome.faults_to_come['q50']:,}"
        assert ("fails" not in shown("status")) == decision.meets([outcome.time])[0]
        risk = float(shown("risk").rstrip("%"))
        assert risk == pytest.approx(100 * outcome.prob_over(budget), abs=1.3)
    tab.fill("#what-if-budget", "")
    assert shown("over") == "enter a budget"


def test_the_page_is_whole_without_scripts(case, visit):
    tab = visit(*case("keep"), java_script_enabled=False)
    assert not tab.is_visible("#what-if-panel")
    assert tab.is_visible("#what-if-table table")
    assert tab.inner_text("h1").startswith("Keep testing")
    assert tab.locator("figure svg").count() >= 9


def test_the_page_fits_a_phone(case, visit):
    tab = visit(*case("rich"), viewport={"width": 390, "height": 800})
    assert tab.evaluate("document.documentElement.scrollWidth") == 390
    sizes = tab.eval_on_selector_all(
        "svg text",
        """texts => texts.map(text => {
            const {a, b} = text.getScreenCTM();
            return parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
        })""",
    )
    assert min(sizes) >= 10


def test_names_stay_text(odd_name, oddly_named, visit):
    tab = visit(oddly_named, oddly_named.decide(COST), command=odd_name)
    assert tab.title().endswith(odd_name)
    for place in (".subject", ".warnings", "#read", "pre"):
        assert odd_name in tab.inner_text(place)
    assert tab.locator("script").count() == 2
