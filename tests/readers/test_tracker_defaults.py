"""Each tracker's own names of fields and default values, as its source or its manual has them."""

import json

import pandas as pd
import pytest

from bayes_srgm.readers.read import read

DAYS = pd.date_range("2026-01-05", periods=40).astype(str)


def table(header, rows):
    """The rows, after an id, a title, the day of creation and a day later."""
    rows = [(7001 + n, f"Case {n}", DAYS[n], DAYS[n + 1], *row) for n, row in enumerate(rows)]
    return pd.DataFrame(rows, columns=header.split(","))


@pytest.mark.parametrize(
    "header",
    [
        "bug_id,short_desc,opendate,changeddate,bug_severity,bug_status,resolution",
        "Bug ID,Summary,Opened,Changed,Severity,Status,Resolution",
        "bug_id,short_desc,creation_ts,delta_ts,bug_severity,bug_status,resolution",
        "id,summary,creation_time,last_change_time,severity,status,resolution",
    ],
)
def test_bugzilla_with_mozillas_and_red_hats_values(header):
    severities = ("blocker", "critical", "major", "normal", "minor", "trivial")
    opened = "UNCONFIRMED CONFIRMED NEW ASSIGNED IN_PROGRESS REOPENED"
    on_its_way = "POST MODIFIED ON_DEV ON_QA RELEASE_PENDING"
    ended = "FIXED WONTFIX INACTIVE EXPIRED DEFERRED CANTFIX EOL UPSTREAM ERRATA RAWHIDE"
    ended += " CURRENTRELEASE NEXTRELEASE"
    no_faults = "INVALID DUPLICATE WORKSFORME INCOMPLETE SUPPORT MOVED NOTABUG INSUFFICIENT_DATA"
    rows = [
        *((severity, "VERIFIED", "FIXED") for severity in (*severities, "enhancement")),
        *(("normal", status, "---") for status in f"{opened} {on_its_way}".split()),
        *(("normal", "RESOLVED", resolution) for resolution in f"{no_faults} {ended}".split()),
    ]
    data = read(table(header, rows), severity=header.split(",")[4])
    assert (data.total, data.open_now.sum(), data.warnings) == (6 + 11 + 12, 11, ())
    assert data.severity.names == severities


def test_support_means_no_fault_only_as_a_resolution():
    rows = [("Fixed", "Support"), ("Fixed", "QA"), ("", "Production")] * 4
    assert read(table("ID,Title,Created,Updated,Resolution,Source", rows)).total == 12


@pytest.mark.parametrize(
    "header",
    [
        "id,summary,time,changetime",
        "ticket,summary,created,_changetime",
        "id,Summary,Created,Modified",
    ],
)
def test_trac(header):
    priorities = ("blocker", "critical", "major", "minor", "trivial")
    rows = [
        *((kind, "major", "new", "") for kind in ("enhancement", "task")),
        *(("defect", "major", "closed", why) for why in ("invalid", "duplicate", "worksforme")),
        *(
            ("defect", "major", status, "")
            for status in ("new", "assigned", "accepted", "reopened")
        ),
        *(("defect", priority, "closed", "fixed") for priority in priorities),
        ("defect", "major", "closed", "wontfix"),
    ]
    data = read(table(f"{header},type,priority,status,resolution", rows), severity="priority")
    assert (data.total, data.open_now.sum(), data.warnings) == (10, 4, ())
    assert data.severity.names == priorities
    assert data.timeline.label(data.end) == "20 Jan 2026"


def test_sentry(load):
    statuses = ["unresolved", "ignored", "reprocessing", "resolved", "resolvedInNextRelease"]
    substatuses = ["ongoing", "archived_until_escalating", "regressed", None, None]
    levels = ("fatal", "error", "warning", "info", "debug")
    rows = [
        *((*row, "error", "error") for row in zip(statuses, substatuses, levels, strict=True)),
        ("unresolved", "new", "error", "performance", "performance_slow_db_query"),
        ("unresolved", "escalating", "error", "cron", "monitor_check_in_failure"),
        ("unresolved", "new", "info", "feedback", "feedback"),
        ("pending_merge", None, "error", "error", "error"),
        ("pending_deletion", None, "error", "error", "error"),
    ]
    header = "id,title,firstSeen,lastSeen,status,substatus,level,issueCategory,issueType"
    data = load(table(header, rows).to_json(orient="records"), severity="level")
    assert data.severity.names == levels
    assert (data.total, data.open_now.sum()) == (6, 4)
    odd_type, still_open = data.warnings
    assert odd_type.endswith('"issueType=performance_slow_db_query"]`.')
    assert "most severe class" in still_open


def test_github(load):
    def issue(day, reason, kind, *labels):
        closed = DAYS[day + 1] if reason not in (None, "reopened") else None
        return {
            "number": day + 1,
            "title": f"Case {day}",
            "state": "closed" if closed else "open",
            "state_reason": reason,
            "type": kind and {"id": 1, "name": kind},
            "labels": [{"name": label} for label in labels],
            "created_at": DAYS[day],
            "closed_at": closed,
        }

    rows = [
        *((reason, "Bug") for reason in (None, "reopened", "completed", "not_planned")),
        *((None, None, "bug", label) for label in ("good first issue", "help wanted")),
        ("not_planned", None, "bug", "wontfix"),
        ("duplicate", "Bug"),
        *((None, kind) for kind in ("Task", "Feature")),
        *((None, None, label) for label in ("documentation", "enhancement", "question")),
        *(("completed", None, "bug", label) for label in ("duplicate", "invalid")),
    ]
    data = load(json.dumps([issue(day, *row) for day, row in enumerate(rows)]))
    assert (data.total, data.corrected[-1], data.warnings) == (7, 3, ())


def test_gitlab(load):
    header = "Issue ID,Title,Created At (UTC),Closed At (UTC),State,Confidential,Locked,Labels"
    rows = [("Closed", "No", "No", "bug,ui"), ("Closed", "Yes", "Yes", "type::bug")] * 3
    data = read(table(header, [*rows, ("Closed", "No", "No", "enhancement")]))
    assert (data.total, data.corrected[-1], data.warnings) == (6, 6, ())

    kinds = ("ISSUE", "INCIDENT", "TEST_CASE", "REQUIREMENT", "TASK", "ISSUE", "ISSUE")
    header = "iid,title,created_at,closed_at,type"
    records = table(header, [(kind,) for kind in kinds]).to_dict("records")
    for record in records:
        labels = ["bug"] * (record["type"] == "ISSUE")
        record |= {"state": "closed", "labels": labels, "severity": "UNKNOWN", "moved_to_id": None}
        record |= {"issue_type": record["type"].lower(), "_links": {"closed_as_duplicate_of": None}}
    records[-1]["moved_to_id"] = 91
    records[-2]["_links"] = {"closed_as_duplicate_of": "https://example.com/issues/75"}
    data = load(json.dumps(records))
    assert (data.total, data.warnings) == (2, ())


@pytest.mark.parametrize(
    ("header", "values"),
    [
        (
            "Vorgangsschlüssel,Zusammenfassung,Erstellt,Erledigt,Vorgangstyp,Status",
            "Bug,Aufgabe,Fertig,Zu erledigen",
        ),
        (
            "Clé de ticket,Résumé,Création,Résolue,Type de ticket,État",
            "Bug,Tâche,Terminé(e),À faire",
        ),
        (
            "Clave de incidencia,Resumen,Creada,Resuelta,Tipo de Incidencia,Estado",
            "Error,Tarea,Finalizada,Tareas por hacer",
        ),
        (
            "Chave da item,Resumo,Criado,Resolvido,Tipo de item,Status",
            "Bug,História,Concluído,PARA FAZER",
        ),
        (
            "Id. zgłoszenia,Podsumowanie,Utworzono,Rozwiązane,Typ zgłoszenia,Status",
            "Błąd,Podzadanie,Gotowe,Do zrobienia",
        ),
        ("課題キー,要約,作成日,解決日,課題タイプ,ステータス", "バグ,タスク,完了,進行中"),
    ],
)
def test_jira_in_translation(header, values):
    bug, work, closed, opened = values.split(",")
    rows = table(header, [(bug, closed), (bug, opened), (work, closed)] * 3)
    rows.iloc[1::3, 3] = ""
    data = read(pd.concat([rows, rows[:1]]))
    assert (data.total, data.corrected[-1], data.warnings) == (6, 3, ())


def test_jiras_labels_in_portuguese():
    rows = [("duplicado",), ("backend",), ("api",)] * 3
    assert read(table("Chave da item,Resumo,Criado,Atualizado,Categorias", rows)).total == 6
