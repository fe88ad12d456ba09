"""The app in a browser, from one week's meeting to the next."""

import re
from pathlib import Path

from app_tab import BUGS, JIRA, VERSIONS, exported
from support import history, made_up

import bayes_srgm as srgm


def test_from_a_promised_day_to_what_changed_a_week_later(visit, run, tmp_path):
    (kept := tmp_path / "kept").mkdir()
    before, after = exported("2026-05-24"), exported("2026-06-07")
    tab = visit().drop(VERSIONS, before)
    tab.press("Choose 5.4")
    tab.field("severity").select_option("Priority")
    tab.type(until="24 May 2026", ship_on="July 31, 2026")
    headline = tab.report.locator("h1").inner_text()
    assert "31 Jul 2026" in headline
    tab.report.locator("footer").wait_for(state="attached")
    shown = tab.report.locator("body").text_content().partition("bayes-srgm report")[0]
    assert not re.search(r"--[a-z]", shown)
    files = [tab.download(what, kept) for what in ("report", "fit", "model file")]

    with tab.page.context.expect_page() as opened:
        tab.press("Open in a new tab")
    assert opened.value.inner_text("h1") == headline
    opened.value.close()

    tab.open("The same report from the command line")
    tab.press("Copy the command")
    tab.shows("#copied", re.compile("Copied|It is selected"))
    Path(before[0]).write_text(before[1])
    Path(VERSIONS.name).write_bytes(VERSIONS.read_bytes())
    assert run(tab.page.inner_text("#command")).out.startswith(headline[:40])
    assert files[0].read_bytes() == Path("release.html").read_bytes()
    old = srgm.load(files[1]).data
    stated = srgm.read(before[0], **srgm.Study.load(files[2]).reading)
    assert stated.describe() == old.describe()
    assert all(release.shipped for release in stated.earlier)

    later = visit(390).drop(*files, after)
    changes = later.report.locator("#changes").inner_text()
    Path(after[0]).write_text(after[1])
    new = srgm.read(after[0], release="5.4", severity="Priority", shipped=VERSIONS)
    assert new.total > old.total
    assert "24 May 2026" in changes
    assert re.search(rf"\b{new.total - old.total} (more |new )?fault", changes)
    assert "31 Jul 2026" in later.report.locator("h1").inner_text()
    assert later.page.inner_text("#count") == new.describe()[0]
    later.says("file", "“Last day of testing so far: 24 May 2026” was chosen for another export")
    assert later.page.evaluate("document.documentElement.scrollWidth") <= 390

    # A new limit takes no new fit.
    later.open("Limits on faults")
    with later.page.expect_response("**/answer") as reply:
        later.type(open_faults="3")
    assert "--open-faults 3" in reply.value.json()["command"]


def test_a_new_export_says_what_it_kept_and_one_click_clears_it(visit):
    tab = visit().drop(exported("2026-04-30"), VERSIONS)
    tab.press("Choose 5.4")
    tab.open("Which rows count")
    tab.page.select_option("#column", "Priority")
    tab.field("where:Priority=Minor").select_option("out")
    tab.type(until="2026-04-30")
    tab.shows("#count", "30 Apr 2026")
    tab.drop(("Jira.csv", JIRA.read_text()))
    tab.says("file", "Ship days from versions.csv; Release: 5.4; Leave out Priority: Minor.")
    tab.shows("#count", srgm.read(JIRA, release="5.4", where="Priority!=Minor").describe()[0])
    tab.press("Clear these")
    tab.shows("#count", srgm.read(JIRA).describe()[0])
    assert tab.field("release").input_value() == ""
    assert not tab.page.is_visible("#shipped-held")
    tab.press("Use it again")
    tab.shows("#count", "30 Apr 2026")


def test_an_example_leaves_nothing_to_the_users_export(visit):
    tab = visit()
    tab.page.select_option("#example", "jira.csv")
    tab.press("Open")
    tab.shows("#sentences", "shipped on 10 Nov 2025")
    tab.drop(("jira.csv", JIRA.read_text()))
    tab.press("Choose 5.4")
    tab.shows("#sentences", "Earlier releases")
    assert "shipped" not in tab.page.inner_text("#sentences")
    assert tab.field("ship_on").input_value() == ""


def test_each_file_goes_where_it_belongs_in_any_order(visit, tmp_path):
    fits = [
        made_up(history().until(end), a=120, r=0.15).save(tmp_path / f"week-{end}.nc")
        for end in (10, 12)
    ]
    tab = visit().drop(*fits)
    tab.shows("#previous-held", "week-10.nc")
    tab.says("file", "This is a saved fit, whose history ends on week 12.")
    tab.drop(BUGS, JIRA)
    tab.says("file", "2 exports. Which is today's?", ".error")
    tab.press("Use jira.csv")
    tab.says("previous", "seems to be of another release", ".error")
    tab.press("Go on without it")
    tab.drop(VERSIONS).drop(("mine.toml", '[read]\nrelease = "5.3"\nuntil = "x"\n[priors]\na = 3'))
    tab.says("file", "no field for 'a' in [priors] of mine.toml")
    tab.press("Use it again")
    tab.says("until", "'x' is not a whole date", ".error")
    tab.shows("#sentences", "It shipped on 10 Nov 2025.")
    tab.drop(("cut.nc", "no fit"), BUGS)
    tab.says("file", "Nothing in this drop was used.", ".error")
    assert tab.page.inner_text("#file-name") == "jira.csv"


def test_a_reload_loses_no_choice_and_no_bug_is_stored(visit):
    tab = visit().drop(JIRA, VERSIONS)
    tab.press("Choose 5.4")
    tab.field("severity").select_option("Priority")
    tab.open("Prices")
    tab.open("By severity")
    tab.type(**{"fix_in_test:Blocker": "5k"})
    tab.says("per_time", "The other prices need this one too.")
    read = tab.page.inner_text("#sentences")
    tab.field("life_cycle").fill("2 years")
    tab.page.reload()
    tab.says("life_cycle", "Read as")
    assert tab.page.inner_text("#sentences") == read
    assert tab.field("fix_in_test:Blocker").input_value() == "5k"
    assert tab.field("release").input_value() == "5.4"
    stored = tab.page.evaluate("JSON.stringify([sessionStorage, localStorage, document.cookie])")
    assert "5k" in stored
    assert "SHOP" not in stored and "2024" not in stored and len(stored) < 1500
