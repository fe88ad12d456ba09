"""One history as each tracker exports it: three bugs, of which two are fixed, among other rows."""

# ruff: noqa: E501 (rows of an export do not wrap)

import datetime as dt
import json

import pytest

JIRA = """
    Summary,Issue key,Issue id,Issue Type,Status,Resolution,Created,Updated,Last Viewed,Resolved,Component/s,Component/s,Due Date,Votes,Labels,Labels,Description,Custom field (Defects),Comment
    Crash,A-1,10001,Bug,Closed,Fixed,02/Mar/26 9:15 AM,17/Mar/26 9:00 AM,,10/Mar/26 1:10 PM,UI,Core,,0,documentation,,"Steps:
    1. say ""hi"", then wait",3,
    Plan,A-2,10002,Spike 2,Closed,Done,03/Mar/26 10:00 AM,03/Mar/26 4:30 PM,,03/Mar/26 4:30 PM,,,,0,,,,,
    Again,A-3,10003,Bug,Closed,Duplicate,05/Mar/26 2:45 PM,05/Mar/26 3:00 PM,,05/Mar/26 3:00 PM,,,,0,,,,,
    Total,A-4,10004,Bug,Closed,Fixed,08/Mar/26 11:59 PM,16/Mar/26 12:05 AM,,16/Mar/26 12:05 AM,Core,,,2,,,,1,
    Slow,A-5,10005,Bug,Open,,18/Mar/26 12:30 PM,18/Mar/26 12:30 PM,,,UI,,01/Jan/27 12:00 AM,0,,,,,
"""
GITLAB = """
    Title,Description,Issue ID,URL,State,Confidential,Due Date,Created At (UTC),Updated At (UTC),Closed At (UTC),Milestone,Weight,Labels,Time Estimate,Time Spent
    a,,1,u,Closed,No,,2026-03-02 09:15:00,2026-03-17 09:00:00,2026-03-10 13:10:00,,2,"type::bug,ui",0,0
    b,,2,u,Open,No,,2026-03-03 09:15:00,2026-03-17 09:00:00,,,2,type::feature,0,3600
    c,,3,u,Closed,No,,2026-03-08 23:59:00,2026-03-17 09:00:00,2026-03-16 00:05:00,,2,type::bug,0,0
    d,,4,u,Open,No,,2026-03-18 12:30:00,2026-03-18 12:30:00,,,2,"type::bug,documentation",0,0
"""
BUGZILLA = """
    bug_id,"product","bug_severity","bug_status","resolution","short_desc","opendate","changeddate","cf_last_resolved"
    1,"P","major","VERIFIED","FIXED","a",2026-03-02 01:15:00 PST,2026-03-17 09:00:00,2026-03-10 13:10:00
    2,"P","enhancement","NEW"," ---","b",2026-03-03 01:15:00 PST,2026-03-17 09:00:00,
    3,"P","normal","RESOLVED","WORKSFORME","c",2026-03-04 01:15:00 PST,2026-03-17 09:00:00,2026-03-10 13:10:00
    4,"P","normal","RESOLVED","FIXED","d",2026-03-08 15:59:00 PST,2026-03-17 09:00:00,2026-03-16 00:05:00
    5,"P","normal","REOPENED"," ---","e",2026-03-18 05:30:00 PDT,2026-03-18 13:00:00,2026-03-18 12:45:00
"""
AZURE = """
    ID,Work Item Type,Title,State,Reason,Created Date,Resolved Date,Closed Date,Changed Date,Effort
    "1","Bug","a","Closed","Verified","3/2/2026 9:15:00 AM","3/10/2026 1:10:00 PM","3/17/2026 9:00:00 AM",,3
    "2","User Story","b","New","New","3/3/2026 9:15:00 AM",,,,5
    "3","Bug","c","Closed","As Designed","3/4/2026 9:15:00 AM",,"3/5/2026 9:00:00 AM",,
    "4","Bug","d","Closed","Fixed","3/8/2026 11:59:00 PM",,"3/16/2026 12:05:00 AM",,
    "5","Bug","e","Active","Approved","3/18/2026 12:30:00 PM",,,,
"""
REDMINE = """
    #,Project,Tracker,Status,Subject,Updated,Start date,Due date,Estimated time,% Done,Created,Closed
    1,P,Bug,Closed,a,03/17/2026 09:00 AM,01/01/2026,,1.5,100,03/02/2026 09:15 AM,03/10/2026 01:10 PM
    2,P,Support,New,b,03/17/2026 09:00 AM,,,,0,03/03/2026 09:15 AM,""
    3,P,Bug,Rejected,c,03/17/2026 09:00 AM,,,,0,03/04/2026 09:15 AM,03/05/2026 01:10 PM
    4,P,Bug,Closed,d,03/17/2026 09:00 AM,,,,100,03/08/2026 11:59 PM,03/16/2026 12:05 AM
    5,P,Bug,In Progress,e,03/18/2026 02:00 PM,,,,0,03/18/2026 12:30 PM,03/18/2026 01:00 PM
"""
GERMAN_JIRA = """
    Vorgangstyp;Zusammenfassung;Status;Lösung;Erstellt;Erledigt
    Fehler;a;Geschlossen;Fertig;02/Mär/26 09:15;10/Mär/26 13:10
    Aufgabe;b;Offen;;03/Mär/26 09:15;
    Fehler;c;Geschlossen;Fertig;08/Mär/26 23:59;16/Mär/26 00:05
    Fehler;d;Offen;;18/Mär/26 12:30;
"""
HAND_KEPT = """
    Bug log for release 2

    Bug,What,Type,Date found,Date fixed,Fixed in
    101,Crash,Logic,2 March 2026,10 March 2026,2.0.1
    Second week,,,,,
    102,Typo,UI,"Sun, 8th Mar 2026","March 16, 2026",2.0.2
    107,Slow,Performance,2026/03/18,open,
    Total,3,,,,
"""
BARE = (
    "Date,Description,Closed on\n2026-03-02,a,2026-03-10\n2026-03-08,b,2026-03-16\n2026-03-18,c,-"
)

BUGS = [
    ("2026-03-02T09:15:00Z", "2026-03-10T13:10:00Z"),
    ("2026-03-08T23:59:00-07:00", "2026-03-16T00:05:00.120+0500"),
    ("2026-03-18T12:30:00Z", None),
]
LATER = "2026-03-17T00:00:01Z"


def rest_issue(found, fixed, **more):
    milestone = {"title": "1.0", "created_at": "2020-01-01T00:00:00Z", "closed_at": LATER}
    issue = {"id": found, "state": "closed" if fixed else "open", "labels": [{"name": "bug"}]}
    return issue | {"milestone": milestone, "created_at": found, "closed_at": fixed} | more


REST = [rest_issue(*bug) for bug in BUGS]
REST_EXTRAS = [
    rest_issue(LATER, LATER, id=4, pull_request={"url": "u"}),
    rest_issue(LATER, LATER, id=5, state_reason="duplicate"),
    rest_issue(LATER, None, id=6, labels=[{"name": "bug"}, {"name": "invalid"}]),
]
GH = [{"createdAt": found, "closedAt": fixed or "0001-01-01T00:00:00Z"} for found, fixed in BUGS]
JIRA_API = [
    {
        "key": found,
        "fields": {"issuetype": {"name": "Bug"}, "created": found, "resolutiondate": fixed},
    }
    for found, fixed in BUGS
]
AZURE_API = [
    {"fields": {"System.CreatedDate": found, "Microsoft.VSTS.Common.ClosedDate": fixed}}
    for found, fixed in BUGS
]
EXPORTS = {
    "jira": JIRA,
    "jira in german": GERMAN_JIRA,
    "gitlab": GITLAB,
    "bugzilla": BUGZILLA,
    "azure devops": AZURE,
    "redmine": REDMINE,
    "hand-kept": HAND_KEPT,
    "bare dates": BARE,
    "github rest": json.dumps(REST + REST_EXTRAS),
    "github pages": json.dumps(REST[:2]) + json.dumps(REST[1:] + REST_EXTRAS),
    "github slurped": json.dumps([REST[:2], REST[2:]]),
    "github search": json.dumps({"total_count": 3, "items": REST}),
    "github graphql": json.dumps({"data": {"repository": {"issues": {"nodes": GH}}}}),
    "gh issue list": json.dumps(GH),
    "json lines": "\n".join(map(json.dumps, REST)),
    "jira api": json.dumps({"startAt": 0, "total": 3, "issues": JIRA_API}),
    "azure api": json.dumps({"count": 3, "value": AZURE_API}),
    "bugzilla api": json.dumps(
        {"bugs": [{"creation_time": found, "cf_last_resolved": fixed} for found, fixed in BUGS]}
    ),
}


@pytest.mark.parametrize("tracker", EXPORTS)
def test_every_tracker_gives_the_same_history(load, tracker):
    data = load(EXPORTS[tracker], period="week")
    assert data.detected.tolist() == [2, 2, 3]
    assert data.corrected.tolist() == [0, 1, 2]
    assert data.time.tolist() == pytest.approx([1, 2, 17 / 7])
    assert data.timeline.start == dt.datetime(2026, 3, 2)
    assert data.warnings == ()


def test_notes_count_the_rows_left_out_by_reason(load):
    notes = "\n".join(load(JIRA).notes)
    assert "1 row of another type, by 'Issue Type': 'Spike 2' (1)" in notes
    assert "1 row rejected, by 'Resolution': 'Duplicate' (1)" in notes


def test_all_rows_keeps_everything_but_pull_requests(load):
    assert load(JIRA, all_rows=True).total == 5
    assert load(EXPORTS["github rest"], all_rows=True).total == 5


@pytest.mark.parametrize(
    ("where", "total"),
    [
        ("component=core", 2),
        ({"Component/s": "UI"}, 2),
        ({"Issue key": ["A-1", "A-5"]}, 2),
        (["Components=UI", "Status=Open"], 1),
        ("Component/s!=UI", 1),
        ("Resolution=", 1),
        ("Issue Type=Spike 2", 1),
        ("Resolution=Duplicate", 1),
        ({"Votes": 2}, 1),
    ],
)
def test_where_chooses_rows(load, where, total):
    assert load(JIRA, where=where).total == total


def test_where_matches_one_of_several_labels(load):
    assert load(GITLAB, where="labels=UI").total == 1


def test_where_lists_what_there_is_when_nothing_matches(refusal):
    assert "'Closed' (4), 'Open' (1)" in refusal(JIRA, where="Status=Shut")
    assert "Did you mean 'Status'?" in refusal(JIRA, where="Statos=Open")


def test_a_last_change_is_not_a_fix_but_shows_how_late_the_export_was(load):
    data = load("Bug ID,Status,Opened,Changed\n1,RESOLVED,2026-03-02,2026-03-15")
    assert data.corrected is None
    assert data.end == 2


def test_unmarked_issues_among_marked_ones_are_counted_with_a_warning(load):
    export = json.dumps([*REST, rest_issue(LATER, None, labels=[])])
    assert load(export).total == 4
    assert "1 row not marked as a bug" in load(export).warnings[0]
    assert load(export, where="labels=bug").warnings == ()


@pytest.mark.parametrize(
    ("export", "warning"),
    [
        ({"total": 120, "issues": JIRA_API}, "3 of 120"),
        ([{"number": n, "createdAt": LATER} for n in range(30)], "exactly 30 rows"),
        ([{"number": n, "state": "OPEN", "createdAt": LATER} for n in range(9)], "is open"),
    ],
)
def test_an_export_that_looks_incomplete_is_pointed_out(load, export, warning):
    assert warning in load(json.dumps(export)).warnings[0]
