"""What is typed in the app, and what the page then shows."""

import re

import pytest
from app_tab import JIRA, bug_list

import bayes_srgm as srgm

ODD = "<img src=x onerror=alert(1)>"
AMBIGUOUS = "ID,Status,Created\n" + "".join(
    f"{row},{('Open', 'Closed', ODD)[row % 3]},0{1 + row % 9}/0{1 + row % 4}/2026\n"
    for row in range(45)
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A small fit with severities."""
    data = srgm.read(JIRA, release="5.4", severity="Priority", corrected="none")
    fit = srgm.fit(data, "goel-okumoto", earlier=[], draws=100, seed=1, progress=False)
    return fit.save(tmp_path_factory.mktemp("saved") / "fit.nc")


def test_prices_are_asked_for_until_they_are_whole_and_clear(visit, saved, tmp_path):
    tab = visit().drop(saved)
    # The full report would only take time.
    tab.page.route("**/shown.html", lambda route: route.abort())
    tab.press("Get the answer")
    tab.shows("#headline", re.compile("."))
    tab.open("Prices")
    tab.field("fix_in_test").fill("$1.500")
    assert tab.page.locator("#result.stale").count() == 1
    tab.type(life_cycle="1 Mar 2026", ship_on="next week")
    for name, text in (
        ("life_cycle", "testing has already reached"),
        ("fix_in_test", "could be 1,500 or 1.5"),
        ("fix_in_field", "need this one too"),
        ("per_time", "need this one too"),
        ("ship_on", "not a whole date"),
    ):
        tab.says(name, text, ".error")
    assert tab.page.inner_text("#pointer") == "5 to settle"
    assert tab.page.locator("#result.stale").count() == 1
    tab.press("1,500")
    tab.page.locator("summary", has_text="By severity").nth(1).click()
    by_class = {"fix_in_field:Blocker": "15k", "fix_in_field_high:Blocker": "40 000 €"}
    tab.type(life_cycle="31 Dec 2027", ship_on="", **by_class, fix_in_field="2,000")
    tab.type(fix_in_field_high="3,000")
    # Until the server has replied, the field above still has such a button too.
    tab.page.locator('[data-field="per_time"]').get_by_text("It costs nothing").click()
    tab.shows("#command", "--fix-in-field Blocker=15000..40000,other=2000..3000 --per-time 0")
    tab.page.wait_for_selector("#result:not(.stale)")

    # The click that leaves the field is the one that downloads.
    tab.field("per_time").fill("1,200")
    cost = srgm.Study.load(tab.download("model file", tmp_path)).cost
    assert (cost.fix_in_test, cost.per_time) == (1500, 1200)
    assert cost.fix_in_field == {
        "Blocker": srgm.between(15_000, 40_000),
        "other": srgm.between(2000, 3000),
    }


def test_a_download_outlasts_what_other_tabs_do(visit, app, saved, tmp_path):
    tab = visit().drop(saved)
    tab.page.route("**/shown.html", lambda route: route.abort())
    tab.press("Get the answer")
    tab.shows("#headline", re.compile("."))
    file = app.upload(saved.name, saved.read_bytes())["token"]
    for other in range(21):
        assert "headline" in app.post("/answer", file=file, tab=other)
    assert srgm.load(tab.download("fit", tmp_path)).data == srgm.load(saved).data
    for other in range(40):
        app.upload(f"{other}.csv", b"")
    tab.type(ship_on="31 Jul 2026")
    tab.says("file", "Drop it again: your choices are kept.", ".error")


def test_a_typed_ship_day_is_never_misread_or_erased(visit):
    tab = visit().drop(JIRA)
    tab.press("Choose 5.4")
    tab.open("Ship days")
    tab.type(**{"shipped:5.3": "11/10/25"}, until="06/05/26")
    tab.says("shipped:5.3", "could be 11 Oct 2025 or 10 Nov 2025", ".error")
    tab.says("until", "could be 6 May 2026 or 5 Jun 2026", ".error")
    tab.press("10 Nov 2025")
    tab.press("5 Jun 2026")
    tab.shows("#sentences", "shipped on 10 Nov 2025")
    tab.open("Which rows count")
    tab.page.select_option("#column", "Affects Version/s")
    tab.field("where:Affects Version/s=5.4.0").select_option("only")
    tab.shows("#sentences", "Kept the rows in which")
    assert "5.3" not in tab.page.inner_text("#sentences")
    tab.field("where:Affects Version/s=5.4.0").select_option("")
    tab.shows("#sentences", "shipped on 10 Nov 2025")
    assert tab.field("shipped:5.3").input_value() == "10 Nov 2025"
    tab.drop(("next.csv", bug_list(30, Version=["5.4"])))
    tab.says("shipped", "'5.3', so its ship day is kept but not used")


def test_the_rows_offered_are_this_historys_and_the_count_stays_in_sight(visit):
    parts = [f"part-{number}" for number in range(60)]
    text = bug_list(1260, Component=parts, Version=["1.0"] * 840 + ["2.0"] * 420)
    tab = visit().drop(("bugs.csv", text))
    tab.shows("#bars-title", "Faults found in each 2 weeks. The tallest bar is 14.")
    assert tab.page.locator("#bars div").count() == 90
    tab.press("Choose 2.0")
    tab.open("Which rows count")
    tab.page.fill("#find", "t-59")
    tab.shows("#values", "part-59 (7)")
    tab.field("where:Component=part-59").select_option("only")
    tab.shows("#count", re.compile("^7 faults"))
    tab.page.fill("#find", "")
    tab.shows("#values", "part-0 (7)")
    tab.page.locator("#more").scroll_into_view_if_needed()
    assert tab.page.evaluate("scrollY") > 300
    assert 0 <= tab.page.locator("#count").bounding_box()["y"] < 50
    tab.drop(("bugs.csv", bug_list(60, Component=["web", "app"])))
    tab.press("Clear these")
    tab.shows("#values", re.compile(r"^web \(30\)"))
    assert "part" not in tab.page.inner_text("#values")


def test_an_ambiguous_file_is_settled_on_a_narrow_page_by_keyboard(visit, tmp_path):
    tab = visit(390).drop((f"{ODD}.csv", AMBIGUOUS))
    page = tab.page
    tab.says("day_first", "Say which with “Day first” or “Month first”.", ".error")
    assert not page.is_visible("#read")
    page.focus("#pointer")
    page.keyboard.press("Enter")
    assert page.evaluate("document.activeElement.name") == "day_first"
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")

    tab.says("where", ODD, ".warning")
    tab.press(f"Leave out Status: {ODD}")
    page.wait_for_selector("[data-field=where] .warning", state="detached")
    (path := tmp_path / "same.csv").write_text(AMBIGUOUS)
    data = srgm.read(path, day_first=True, where=f"Status!={ODD}")
    assert data.total == 30
    shown = page.locator("#sentences li > span").all_inner_texts()
    assert len(shown) == len(data.describe())
    assert {line for line in data.describe() if "`" not in line} <= {*shown}
    assert not re.search("--|`", page.inner_text("body"))
    assert page.locator("#bars div").count() == len(data.time)
    assert page.inner_text("#file-name") == f"{ODD}.csv"
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
