"""The app in headless Chromium."""

import shutil
from pathlib import Path

import pytest
from support import ROOT

import bayes_srgm as srgm

sync_api = pytest.importorskip("playwright.sync_api", reason="needs Playwright")

JIRA = ROOT / "examples" / "jira.csv"
ODD = "<img src=x onerror=alert(1)>"
AMBIGUOUS = "ID,Status,Created\n" + "".join(
    f"{row},{('Open', 'Closed', ODD)[row % 3]},0{1 + row % 9}/0{1 + row % 4}/2026\n"
    for row in range(45)
)
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const event = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.getElementById("drop").dispatchEvent(event);
}"""


@pytest.fixture
def visit(browser, app):
    """Opens a tab, and fails the test on any error, dialog or request to another address."""
    events, requests = [], []
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(180_000)
    context.on("request", lambda request: requests.append(request.url))

    def open_tab(name, text):
        tab = context.new_page()
        tab.on("pageerror", lambda error: events.append(error))
        tab.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        tab.goto(app.address)
        tab.wait_for_selector("#limit:not(:empty)")
        tab.evaluate(DROP, [name, text])
        return tab

    yield open_tab
    context.close()
    assert not events
    assert all(url.startswith((app.address, "data:")) for url in requests)


def download(tab, label):
    with tab.expect_download() as started:
        tab.get_by_role("link", name=label).click()
    return started.value.path()


def test_from_a_dropped_export_to_the_commands_own_report(visit, run, tmp_path):
    tab = visit("jira.csv", JIRA.read_text())
    tab.select_option("[name=release]", "5.4")
    prices = {"fix_in_test": "100", "fix_in_field": "1000", "fix_in_field_high": "3000"}
    for name, text in (prices | {"life_cycle": "104", "per_time": "15oo"}).items():
        tab.fill(f"[name={name}]", text)
    tab.keyboard.press("Enter")
    assert "'15oo' where a number belongs" in tab.inner_text("[data-field=per_time] .error")
    assert {name: tab.input_value(f"[name={name}]") for name in prices} == prices
    tab.fill("[name=per_time]", "1500")
    tab.keyboard.press("Enter")
    tab.get_by_text("Sampling").or_(tab.get_by_text("Starting the fit")).wait_for()

    other = visit("bugs.csv", (ROOT / "examples" / "bugs.csv").read_text())
    other.wait_for_selector("#sentences li")
    other.close()

    headline = tab.frame_locator("#report").locator("h1").inner_text()
    tab.click("#copy")
    tab.get_by_text("Copied.").wait_for()
    command = tab.evaluate("navigator.clipboard.readText()")
    assert "--release 5.4 --fix-in-test 100 --fix-in-field 1000..3000 --per-time 1500" in command
    shutil.copy(JIRA, tmp_path)
    assert run(command).out.startswith(headline)
    assert download(tab, "Download the report").read_bytes() == Path("release.html").read_bytes()
    assert srgm.load(download(tab, "the fit")).data == srgm.read(JIRA, release="5.4")
    assert srgm.Study.load(download(tab, "the model file")).cost.per_time == 1500

    # A second report would only take time.
    tab.route("**/release.html", lambda route: route.abort())
    tab.fill("[name=per_time]", "15000")
    with tab.expect_response("**/answer") as reply:
        tab.keyboard.press("Enter")
    assert "--per-time 15000" in reply.value.json()["command"], "It waited for a new fit."
    tab.locator("#command", has_text="--per-time 15000").wait_for()


def test_an_ambiguous_file_is_settled_on_a_narrow_page_by_keyboard(visit, tmp_path):
    tab = visit(f"{ODD}.csv", AMBIGUOUS)
    tab.set_viewport_size({"width": 390, "height": 800})
    assert "or the month comes first" in tab.inner_text("[data-field=day_first] .error")
    assert not tab.is_visible("#read")
    for _ in range(4):
        tab.keyboard.press("Tab")
    assert tab.evaluate("document.activeElement.name") == "day_first"
    tab.keyboard.press("ArrowDown")

    assert ODD in tab.inner_text("[data-field=where] .warning")
    tab.get_by_label(ODD).select_option(label="Leave out")
    tab.wait_for_selector("[data-field=where] .warning", state="detached")
    (path := tmp_path / "same.csv").write_text(AMBIGUOUS)
    data = srgm.read(path, day_first=True, where=f"Status!={ODD}")
    assert data.total == 30
    assert tab.locator("#sentences li").all_inner_texts() == data.describe()
    assert tab.locator("#bars div").count() == len(data.time)
    assert tab.inner_text("#file-name") == f"{ODD}.csv"
    assert tab.locator("img").count() == 0
    assert tab.evaluate("document.documentElement.scrollWidth") == 390
