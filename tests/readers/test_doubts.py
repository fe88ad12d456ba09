"""What is not understood is shown with the flag that settles it, and that flag works."""

import datetime as dt
from itertools import cycle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st


def day(number):
    return dt.date(2026, 1, 5) + dt.timedelta(number)


def bugs(key="Key", **columns):
    """Twelve rows, with each column's values in turn."""
    values = [cycle(cells.split("|")) for cells in columns.values()]
    rows = (",".join([f"A-{n}", str(day(2 * n)), *map(next, values)]) for n in range(12))
    return "\n".join([",".join([key, "Created", *columns]).replace("_", " "), *rows])


@pytest.mark.parametrize(
    ("text", "shown", "before", "after"),
    [
        (bugs(Issue_Type="Vika|Vika|Tehtävä"), "'Vika' (8), 'Tehtävä' (4)", 12, 8),
        (bugs(Type="Vika|Vika|Tehtävä"), "'Vika' (8), 'Tehtävä' (4)", 12, 8),
        (bugs(Issue_Type="Bug|Field escape|Task"), "'Field escape' (4)", 4, 8),
        (bugs(Type="Bug||Wibble"), "'Wibble' (4), empty (4)", 12, 4),
        (bugs(Status="Open|Done|Binned"), "'Binned' (4)", 12, 8),
        (bugs(Status="Open|Done|Rejected by QA"), "'Rejected by QA' (4)", 12, 8),
        (bugs(Status="Open|Closed|Closed - Moot"), "'Closed - Moot' (4)", 12, 8),
        (bugs(State="10|80|80"), "'80' (8), '10' (4)", 12, 4),
        (bugs(Resolution="Fixed||Kaksois {0}"), "'Kaksois {0}' (4)", 12, 8),
        (bugs(Close_reason="Fixed||Not ours"), "'Not ours' (4)", 12, 8),
        (bugs(status_id="5|5|6"), "'5' (8), '6' (4)", 12, 4),
        (bugs(Fajta="Hiba|Hiba|Feladat"), "'Feladat' (4)", 12, 8),
        (bugs(Root_cause="Typo|Race|Not a bug"), "'Not a bug' (4)", 12, 8),
        (bugs(Category="Vika|Vika|Tehtävä"), "'Vika' (8), 'Tehtävä' (4)", 12, 8),
        (bugs(Ticket_category="Snag|Snag|Ask|Snag|How|Why"), "'Snag' (6)", 12, 6),
        (bugs(Status="Closed", CR_type="SPR|SPR|ECP"), "'SPR' (8), 'ECP' (4)", 12, 8),
        (bugs(Type="Bug", Dev_status="Fixed|WIP|Binned"), "'Binned' (4)", 12, 8),
        (bugs(Type="Bug", Stage="Done|Shipped|Binned"), "'Binned' (4)", 12, 8),
        (bugs(Status="Closed", Closure_code="Fixed|Fixed|Not ours"), "'Not ours' (4)", 12, 8),
        (bugs(Status="Closed", Outcome="Fixed|Fixed|Mistaken"), "'Mistaken' (4)", 12, 8),
        (bugs(Labels="kind/bug|ui|"), "8 rows not marked as a bug", 12, 4),
    ],
    ids=lambda value: str(value)[12:30],
)
def test_values_not_understood(inspect, advised, text, shown, before, after):
    data = inspect(text)
    assert shown in data["warnings"][0]
    settled = advised(text)
    assert (data["detected"][-1], settled["detected"][-1]) == (before, after)
    assert settled["warnings"] == inspect(text, "--all-rows")["warnings"] == []


@pytest.mark.parametrize(
    ("text", "total"),
    [
        (bugs(Status="Open|In QA|Ready for Release|Code Review|Blocked|Done"), 12),
        (bugs(Status="Erl|Erl|Open", Resolution="Fixed|Fixed|"), 12),
        (bugs(Resolution="Changed the query to use the index|Added a check for an empty cart"), 12),
        (bugs(Type="Logic|UI|Documentation|Wording"), 12),
        (bugs(Type="Logic|UI|Enhancement"), 8),
        (bugs("Bug ID", Type="Alpha|Beta"), 12),
        (bugs(Category="Checkout|Task list|Support|Error handling"), 12),
        (bugs(Tracker="Bug", Category="Features|Documentation"), 12),
        (bugs(Component="Tasks|Bugs|Story"), 12),
        (bugs(Labels="crash|external|incomplete|"), 12),
        (bugs(Issue_Type="Bug|Sub-bug|QA Task|Test Execution"), 6),
        (bugs(Issue_Type="issue|incident|task", Labels="bug"), 8),
        (bugs(Status="Done|Open", Epic_Status="Cancelled|To Do"), 12),
        (bugs(Status="Closed", Reproducibility="always|unable to reproduce"), 12),
        (bugs(Status="Closed", Device_type="Phone|Tablet", Type_of_defect="Wiring|Wording"), 12),
        (bugs(Status="Closed", Issue="Error 500 on save|Error 404 on load"), 12),
        (bugs(Estado="En revisión|En pruebas|Finalizada"), 12),
        (bugs(Status="Closed", Type="CodeError|DesignDefect|Others"), 12),
        (bugs(Title="Crash", Hours="2") + "\n13,,,\n14,,,\n,,,24", 12),
        (bugs(Title="Crash").replace("\n", "\nauto,required,text\n", 1), 12),
        (bugs(Is_bug="yes|no|"), 8),
        (bugs(Status="Closed", Triage="Accepted|Invalid"), 6),
        (bugs(Tester="Ann|Bo", Browser="Edge|Safari"), 12),
        (bugs(Status="Closed", Duplicate_of="||A-1"), 8),
        (bugs(Status="Open|3 - Closed|9 - Rejected|Closed as duplicate"), 6),
    ],
    ids=lambda value: str(value)[12:50],
)
def test_a_file_that_is_read_right_has_no_warning(load, text, total):
    data = load(text)
    assert (data.total, data.warnings) == (total, ())


def test_a_project_without_bugs_is_not_counted_in_silence(load, refusal):
    assert "'Story' (6), 'Task' (6)" in refusal(bugs(Work_type="Task|Story"))
    assert "'Docs' (4)" in refusal(bugs(Type="Task|Story|Docs"))
    assert "none is marked as a bug" in load(bugs(Labels="enhancement|ui|")).warnings[0]


def log(header, *steps):
    """Six bugs, each with a row for every step. {n} is its number, and {0}, {1}... its days."""
    rows = (s.format(*map(day, range(3 * n, 99)), n=n) for n in range(6) for s in steps)
    return [header, *rows]


UPDATES = log(
    "Number,State,Opened,Updated,Resolved",
    "I{n},New,{0},{0},",
    "I{n},Resolved,{0},{1},{1}",
    "I{n},Closed,{0},{2},{1}",
)


@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(
    st.permutations(
        [*UPDATES[1:], f"I0,Reopened,{day(0)},{day(9)},", f"I1,Duplicate,{day(3)},{day(9)},"]
    )
)
def test_a_log_of_updates_gives_each_bugs_last_state_in_any_order(load, rows):
    data = load("\n".join([UPDATES[0], *rows]))
    assert (data.total, data.backlog, data.warnings) == (5, 1, ())


@pytest.mark.parametrize(
    "rows",
    [
        log("Key,Status,Created,Resolved", "A-{n},Done,{0},{1}", "A-{n},Open,{0},"),
        log("Key,Created,Resolved,Comment", "A-{n},{0},{1},", "A-{n},,,Seen again"),
        log("id,issue_id,created,resolved,field", "1{n},{n},{0},{1},a", "2{n},{n},{0},{1},b"),
        log("Team,Who,Area,Ticket,Created,Resolved", *["a,b,c,T-{n},{0},{1}"] * 2),
        log("Key,Created,Resolved,Label", "A-{n},{0},{1},bug", "A-{n},{0},{1},ui"),
    ],
    ids=lambda rows: rows[0],
)
def test_other_tables_with_several_rows_for_a_bug(load, rows):
    data = load("\n".join(rows))
    assert (data.total, data.backlog, data.warnings) == (6, 0, ())


def test_one_number_in_two_projects_is_two_bugs(load):
    data = load("\n".join(log("Project,Number,Created", "a,{n},{0}", "b,{n},{0}")))
    assert (data.total, data.warnings) == (12, ())


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        (log("Key,Date,Status", "A-{n},{0},Open", "A-{n},{2},Done"), 6),
        (log("Tunnus,Created,Who", "T{n},{0},a", "T{n},{0},b"), 12),
        (log("Title,Created,Status", "Fault {n},{0},Open", "Fault {n},{0},Done"), 12),
        (log("Issue,Id,Title,Date", "A-{n},1{n},Crash,{0}", "A-{n},2{n},Crash,{1}"), 6),
        (log("ID,Title,Created", "{n},One,{0}", "{n},Another,{1}"), 12),
    ],
    ids=str,
)
def test_an_identifier_in_doubt_is_settled_either_way(inspect, advised, rows, total):
    text, name = "\n".join(rows), rows[0].partition(",")[0]
    assert inspect(text)["detected"][-1] == total
    settled = [advised(text, only=name), advised(text, only="none")]
    assert [(data["detected"][-1], data["warnings"]) for data in settled] == [(6, []), (12, [])]


def test_a_bug_listed_under_two_areas_is_in_both_once_it_is_one_bug(load):
    text = bugs(Area="UI") + f"\nA-0,{day(0)},Core"
    assert '`identifier="Key"`' in load(text).warnings[0]
    assert load(text, identifier="Key").total == 12
    assert [data.total for data in load(text, identifier="Key", by="Area").values()] == [1, 12]


def test_a_planned_start_stands_in_only_with_a_warning(inspect, advised):
    text = bugs(Status="Closed").replace("Created", "Start date")
    assert "'Start date' is used instead" in inspect(text)["warnings"][0]
    assert advised(text)["warnings"] == []
    assert inspect(bugs(Start_date="2025-01-01"))["start"].startswith(str(day(0)))


def test_bugs_imported_on_the_first_day_are_pointed_out(advised):
    text = bugs() + "".join(f"\nOLD-{n},{day(0)}" for n in range(40))
    assert advised(text)["detected"][-1] == 11


def test_in_an_unknown_language_every_list_of_choices_is_shown(inspect, advised):
    text = bugs(Laji="Toive|Toive|Vika").replace("Created", "Kirjattu")
    assert "'Toive' (8), 'Vika' (4)" in inspect(text, "--detected", "Kirjattu")["warnings"][0]
    settled = advised(text, "--detected", "Kirjattu")
    assert (settled["detected"][-1], settled["warnings"]) == (4, [])


def test_updates_without_their_identifier_are_pointed_out(advised):
    rows = log("State,Opened,Updated", "New,{0} 09:13,{0}", "Closed,{0} 09:13,{2}")
    assert advised("\n".join(rows), only="Opened")["detected"][-1] == 6


def test_unknown_columns_get_a_guess_that_works(advised):
    assert advised(bugs(Kuka="a|b").replace("Created", "Kirjattu"))["detected"][-1] == 12
    assert advised("Viikko,Virheet\n1,9\n2,4\n3,6")["detected"][-1] == 19
    assert advised("1 9\n2 4\n3 6")["detected"][-1] == 19
    assert advised("9\n4\n6\n20")["time"] == [9, 13, 19, 39]
    assert (
        advised("A-1,Bug,2026-03-02\nA-2,Task,2026-03-04\nA-3,Bug,2026-03-09")["detected"][-1] == 2
    )


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("[UI] Login", ["[UI] Login"]),
        ("[UI]", ["[UI]"]),
        ("[UI] Login; [API] Auth [v2]", ["[API] Auth [v2]", "[UI] Login"]),
        ("Search (web, mobile)", ["Search (web, mobile)"]),
        ("Users' pages", ["Users' pages"]),
        ("['a, b', 'c']", ["a, b", "c"]),
        ("[a, b]", ["a", "b"]),
        ("[{'id': 1, 'name': 'a'}]", ["a"]),
        ("[]", ["(none)"]),
    ],
)
def test_a_component_keeps_its_name(load, cell, names):
    text = f'Created,Component\n2026-03-02,"{cell}"'
    assert list(load(text, by="Component")) == names
    assert load(text, where={"Component": names[0]}).total == 1


@pytest.mark.parametrize("cell", ["?", "---", "TBD", "unknown", "0000-00-00", r"\N"])
def test_ways_to_write_no_date(load, cell):
    data = load(bugs(Resolved=f"2026-02-01|{cell}"))
    assert (data.total, data.backlog, data.warnings) == (12, 6, ())


def test_unix_times_with_zero_for_no_date_and_one_stray(load):
    rows = (f"{1772400000 + 86400 * n},{1773400000 * (n < 2)}" for n in range(8))
    data = load("\n".join(["created,resolved", *rows, "17724,0"]))
    assert (data.total, data.backlog, data.open_carried.sum()) == (8, 7, 1)
    assert "'17724'" in data.warnings[0]
