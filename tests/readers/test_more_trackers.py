"""Other trackers, languages and formats: three bugs, of which two are fixed, among other rows."""

# ruff: noqa: E501 (rows of an export do not wrap)

import csv
import datetime as dt
import io
import json
from collections import Counter
from html import escape

import pytest

from bayes_srgm.readers import lexicon

FOUND = [dt.datetime(2026, 3, day, 14, 5) for day in (2, 8, 18, 3, 4)]
FIXED = [dt.datetime(2026, 3, day, 9, 30) if day else None for day in (10, 16, 0, 5, 6)]


def rows(kinds, states, written="%Y-%m-%d %H:%M"):
    """Three bugs, one row of other work and a duplicate. `states` are closed, open and rejected."""
    bug, work = kinds.split(",")
    closed, opened, rejected = states.split(",")
    write = written if callable(written) else lambda moment: moment.strftime(written)
    cells = zip(
        [bug, bug, bug, work, bug],
        [closed, closed, opened, closed, rejected],
        FOUND,
        FIXED,
        strict=True,
    )
    return [
        [f"A-{key}", kind, state, write(found), write(fixed) if fixed else ""]
        for key, (kind, state, found, fixed) in enumerate(cells, 1)
    ]


def table(header, *arguments, encoding="utf-8", separator=","):
    csv.writer(file := io.StringIO(), delimiter=separator).writerows(
        [header.split(","), *rows(*arguments)]
    )
    return file.getvalue().encode(encoding)


def jira_clock(month, am, pm):
    return lambda moment: (
        f"{moment:%d}/{month}/26 {moment.hour % 12}:{moment:%M} {am if moment.hour < 12 else pm}"
    )


def millis(moment):
    return str(int(moment.replace(tzinfo=dt.UTC).timestamp() * 1000))


ENGLISH = rows("Bug,Task", "Closed,Open,Duplicate")
LANGUAGES = {
    "jira, german": table("Vorgangsschlüssel,Vorgangstyp,Lösung,Erstellt,Erledigt", "Bug,Neue Funktion", "Fertig,,Duplikat", "%d.%m.%Y %H:%M", encoding="cp1252", separator=";"),
    "jira, spanish": table("Clave de incidencia,Tipo de Incidencia,Estado,Creada,Resuelta", "Error,Historia", "Finalizada,En curso,Cancelado", jira_clock("mar", "a. m.", "p. m.")),
    "jira, portuguese": table("Chave da item,Tipo de item,Resolução,Criado,Resolvido", "Bug,Tarefa", "Itens concluídos,,Duplicado", jira_clock("mar", "AM", "PM")),
    "jira, italian": table("Chiave ticket,Tipo ticket,Stato,Creati,Risolti", "Bug,Attività", "Completato,Da completare,Annullato", jira_clock("mar", "AM", "PM")),
    "jira, dutch": table("Issuecode,Issuetype,Oplossing,Aangemaakt,Opgelost", "Bug,Taak", "Gereed,,Niet reproduceerbaar", jira_clock("mrt.", "AM", "PM")),
    "jira, polish": table("Klucz zgłoszenia,Typ zgłoszenia,Status,Utworzono,Rozwiązane", "Błąd w programie,Zadanie", "Gotowe,Do zrobienia,Odrzucone", jira_clock("mar", "AM", "PM"), encoding="cp1250"),
    "jira, russian": table("Ключ проблемы,Тип задачи,Решение,Создано,Дата решения", "Ошибка,Задача", "Готово,,Дубликат", jira_clock("мар.", "AM", "PM"), encoding="cp1251"),
    "jira, chinese": table("问题关键字,问题类型,解决结果,创建日期,已解决", "故障,任务", "完成,,重复", jira_clock("三月", "上午", "下午"), encoding="gbk"),
    "jira, japanese": table("課題キー,課題タイプ,解決状況,作成日,解決日", "バグ,タスク", "完了,,重複", jira_clock("3月", "午前", "午後"), encoding="cp932"),
    "jira, korean": table("이슈 키,이슈 유형,상태,생성일,해결됨", "버그,작업", "완료,진행 중,취소", lambda m: f"{m:%Y. %m. %d.} {'오전' if m.hour < 12 else '오후'} {m.hour % 12}:{m:%M}", encoding="cp949"),
    "redmine, german": table("#,Tracker,Status,Angelegt,Geschlossen am", "Fehler,Unterstützung", "Erledigt,Feedback,Abgewiesen", "%d.%m.%Y %H:%M", encoding="cp1252", separator=";"),
    "redmine, french": table("#,Tracker,Statut,Créé,Fermé", "Anomalie,Evolution", "Fermé,En cours,Rejeté", "%d/%m/%Y %H:%M", encoding="cp1252", separator=";"),
    "redmine, spanish": table("#,Tipo,Estado,Creado,Cerrada", "Errores,Soporte", "Cerrada,Nueva,Rechazada"),
    "redmine, czech": table("#,Fronta,Stav,Vytvořeno,Uzavřeno", "Chyba,Požadavek", "Uzavřený,Nový,Odmítnutý", encoding="cp1250"),
    "redmine, hungarian": table("#,Típus,Státusz,Létrehozva,Closed", "Hiba,Fejlesztés", "Lezárt,Új,Elutasított", "%Y.%m.%d. %H:%M", encoding="cp1250"),
    "redmine, turkish": table("#,İş tipi,Durum,Oluşturulma,Kapanış tarihi", "Hata,Özellik", "Kapatıldı,Yeni,Reddedildi", "%d.%m.%Y %H:%M", encoding="cp1254"),
    "redmine, taiwanese": table("#,追蹤標籤,狀態,建立日期,結束日期", "臭蟲,功能", "已結束,新建立,已拒絕", encoding="big5"),
    "backlog": table("キー,種別,状態,登録日,完了日", "バグ,要望", "完了,未対応,却下", "%Y/%m/%d %H:%M"),
    "zentao": table("Bug编号,Bug类型,解决方案,创建日期,解决日期", "代码错误,新增需求", "已解决,,设计如此"),
    "youtrack": table("Issue Id,Type,State,Created,Resolved", "Exception,Feature", "Verified,Submitted,Can't Reproduce", "%A, %B %d, %Y %I:%M:%S %p UTC"),
    "mantis": table("Id,Severity,Resolution,Date Submitted,Date resolved", "crash,feature", "fixed,open,no change required"),
    "servicenow": table("Number,Type,Close code,Opened,Resolved", "Incident,Service Request", "Solved Remotely (Permanently),,Not Solved (Not Reproducible)"),
    "trac": table("id,type,resolution,time,closed", "defect,enhancement", "fixed,,worksforme"),
    "own names": table("Ticket no,Category,Defect status,Date raised,Date closed", "Production defect,Change request", "Closed - Fixed,Ready for QA,Closed - Not a bug"),
    "unknown names": table("Ref,Sort,Where it stands,Created,Resolved", "Bug,Story", "Done,Open,Rejected"),
}  # fmt: skip


def elements(tag, names, wrap="{}"):
    def element(row):
        cells = zip(names.split(), row, strict=True)
        return "".join(f"<{name}>{escape(cell)}</{name}>" for name, cell in cells)

    return wrap.format("\n".join(f"<{tag}>{element(row)}</{tag}>" for row in ENGLISH))


def cells(row_tag, cell):
    header = ["Key", "Type", "Status", "Created", "Resolved"]
    return "".join(row_tag.format("".join(map(cell.format, row))) for row in [header, *ENGLISH])


FORMATS = {
    "jira xml": elements("item", "key type status created resolved", '<!-- a, b --><rss version="0.92"><channel><title>All</title><issue start="0" end="5" total="5"/><build-info><version>9</version><build-number>1</build-number></build-info>{}</channel></rss>'),
    "bugzilla xml": elements("bug", "bug_id cf_type resolution creation_ts cf_last_resolved", '<?xml version="1.0" standalone="yes" ?>\n<!DOCTYPE bugzilla SYSTEM "bugzilla.dtd">\n<bugzilla>\x0b{}</bugzilla>'),
    "redmine xml": '<?xml version="1.0"?><issues total_count="5" type="array">' + "".join(f'<issue><id>{k}</id><tracker id="1" name="{t}"/><status id="1" name="{s}"/><created_on>{c}</created_on><closed_on>{r}</closed_on></issue>' for k, t, s, c, r in ENGLISH) + "</issues>",
    "excel xml": '<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook xmlns:ss="urn:s"><Worksheet ss:Name="Bugs"><Table>' + cells("<Row>{}</Row>", '<Cell><Data ss:Type="String">{}</Data></Cell>') + "</Table></Worksheet></Workbook>",
    "html": "<!DOCTYPE html><style>td {}</style><table><tr><td colspan=5>Displaying <b>5</b> issues</table><table>" + cells("<tr>{}", "<td>\n <span>{}</span>&nbsp;") + "</table>",
    "html within a layout": "<table><tr><td>Menu<td><table>" + cells("<tr>{}</tr>", "<td><img alt='{}'></td>") + "</table></table>",
    "redmine json": json.dumps({"issues": [{"id": k, "tracker": {"id": 1, "name": t}, "status": {"name": s}, "category": {"name": "Documentation"}, "start_date": "2026-01-01", "created_on": c, "closed_on": r or None} for k, t, s, c, r in ENGLISH], "total_count": 5}),
    "youtrack json": json.dumps([{"idReadable": k, "created": int(c), "resolved": int(r) if r else None, "customFields": [{"name": "Type", "value": {"name": t}}, {"name": "State", "value": {"name": s}}]} for k, t, s, c, r in rows("Bug,Epic", "Fixed,Open,Incomplete", millis)]),
    "linear json": json.dumps({"data": {"issues": {"nodes": [{"identifier": k, "labels": {"nodes": [{"name": t}]}, "createdAt": c, "completedAt": r if s == "Closed" else None, "canceledAt": r if s == "Duplicate" else None} for k, t, s, c, r in ENGLISH], "pageInfo": {"hasNextPage": False}}}}),
    "servicenow json": json.dumps({"result": [{"number": k, "sys_id": k * 2, "state": s, "category": "software", "opened_at": c, "resolved_at": r} for k, t, s, c, r in rows("a,b", "7,2,8") if t == "a"]}),
    "bugzilla json": json.dumps({"faults": [], "bugs": [{"blocks": [1, 2], "cc": ["a"], "id": k, "type": t, "resolution": s, "creation_time": c, "cf_last_resolved": r} for k, t, s, c, r in rows("defect,task", "FIXED,,MOVED")]}),
}  # fmt: skip


@pytest.mark.parametrize("name", [*LANGUAGES, *FORMATS])
def test_every_export_gives_the_same_history(load, name):
    data = load((LANGUAGES | FORMATS)[name], period="week")
    assert (data.detected.tolist(), data.corrected.tolist()) == ([2, 2, 3], [0, 1, 2])
    assert data.warnings == ()


@pytest.mark.parametrize(
    "meanings",
    [
        [("kind.bug", "kind.flaw"), ("kind.work", "kind.doubtful")],
        [("state.rejected", "state.withdrawn"), ("state.unfixed",), ("state.open",), ("state.closed",)],
        [("column.found",), ("column.fixed", "column.closed"), ("column.changed",), ("column.planned",)],
        [("column.affected_version", "column.version"), ("column.fix_version",)],
    ],
)  # fmt: skip
def test_no_word_has_opposite_meanings_in_two_languages(meanings):
    counts = Counter(word for keys in meanings for word in lexicon.words(*keys))
    assert [word for word, count in counts.items() if count > 1] == []


def test_sentry_issues_are_found_when_first_seen(load):
    issues = [
        {"id": str(n), "status": "resolved", "type": "default", "count": "12", "firstSeen": f"{day:%FT%TZ}", "lastSeen": "2026-03-22T00:00:01Z"}
        for n, day in enumerate(FOUND)
    ]  # fmt: skip
    data = load(json.dumps(issues), period="week")
    assert (data.detected.tolist(), data.corrected, data.warnings) == ([4, 4, 5], None, ())


def test_jiras_xml_has_versions_and_custom_fields(load):
    custom = "<customfields><customfield><customfieldname>Impact</customfieldname><customfieldvalues><customfieldvalue>High</customfieldvalue></customfieldvalues></customfield></customfields>"
    more = f"<version>1.0.1</version><version>1.1</version><fixVersion>2.0</fixVersion>{custom}"
    text = FORMATS["jira xml"].replace("</item>", f"{more}</item>")
    assert load(text, release="1.0", severity="Impact").severity.detected[-1].tolist() == [3]


@pytest.mark.parametrize(
    "doctype",
    ['<!DOCTYPE rss [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>', '<!DOCTYPE rss [<!ENTITY b SYSTEM "notes.txt">]>'],
)  # fmt: skip
def test_xml_entities_are_not_expanded(refusal, doctype):
    assert "declares entities" in refusal(doctype + FORMATS["jira xml"].replace("All", "&b;"))


def test_an_external_dtd_is_not_loaded(load, tmp_path):
    (dtd := tmp_path / "kinds.dtd").write_text('<!ENTITY kind "Task">')
    text = FORMATS["jira xml"].replace("<type>Bug", "<type>Bug&kind;")
    data = load(f'<!DOCTYPE rss SYSTEM "{dtd}">{text}', where="type=Bug")
    assert data.total == 3


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (FORMATS["jira xml"].replace('total="5"', 'total="1200"'), "5 of 1,200"),
        (FORMATS["redmine xml"].replace('count="5"', 'count="80"'), "5 of 80"),
        (FORMATS["html"].replace("<b>5</b>", "<b>5</b> of <b>1,200</b>"), "5 of 1,200"),
        (FORMATS["linear json"].replace("false", "true"), "more pages follow"),
        (json.dumps({"next": "/issues?page=2", "values": [{"id": 1, "created_on": "2026-03-02"}]}), "more pages follow"),
        (json.dumps([{"idReadable": f"A-{n}", "created": "2026-03-02"} for n in range(42)]), "exactly 42 rows"),
        (json.dumps([{"id": n, "firstSeen": "2026-03-02"} for n in range(25)]), "exactly 25 rows"),
    ],
    ids=lambda value: value[:20],
)  # fmt: skip
def test_a_first_page_is_pointed_out(load, text, warning):
    (said,) = load(text).warnings
    assert warning in said


def test_pages_that_say_they_are_whole_are_believed(load):
    def page(first, **said):
        issues = [{"key": n, "fields": {"issuetype": "Bug", "created": "2026-03-02"}} for n in range(first, first + 50)]  # fmt: skip
        return json.dumps({"issues": issues, **said})

    for text in (page(0, total=50), page(0, isLast=False) + page(50, isLast=True)):
        assert load(text).warnings == ()
    assert load(json.dumps([{"id": n, "created": "2026-03-02"} for n in range(20)])).warnings == ()


@pytest.mark.parametrize(
    ("said", "warning"),
    [
        ({"meta": {"total": 90}}, "3 of 90"),
        ({"meta": {"pagination": {"total": 90}}}, "3 of 90"),
        ({"count": 90}, "3 of 90"),
        ({"links": {"next": "/issues?page=2"}}, "more pages follow"),
        ({"startAt": 50, "isLast": True}, "50 issues come before"),
        ({"limit": 3, "offset": 0}, "the most that was asked for"),
    ],
    ids=str,
)
def test_other_ways_to_say_that_a_page_is_not_all(load, said, warning):
    issues = [{"id": n, "created": "2026-03-02"} for n in range(3)]
    assert warning in load(json.dumps({"issues": issues, **said})).warnings[0]


def test_the_last_page_of_a_cursor_has_no_token(load):
    pages = [{"issues": [{"id": n, "created": "2026-03-02"}]} for n in range(2)]
    data = load(json.dumps(pages[0] | {"nextPageToken": "a"}) + json.dumps(pages[1]))
    assert (data.total, data.warnings) == (2, ())


def test_a_web_page_may_give_its_total_outside_the_table(load):
    cells = "<tr><th>Key<th>Created<tr><td>A-1<td>2026-03-02"
    page = f"<p>Displaying issues 1 to 1 of <b>40</b></p><table>{cells}</table>"
    assert "1 of 40" in load(page).warnings[0]
