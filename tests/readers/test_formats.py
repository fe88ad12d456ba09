"""The same table in every format, and as people save it."""

import datetime as dt
import gzip
import io
import json
import subprocess
import sys
import tracemalloc

import openpyxl
import pandas as pd
import pytest

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.read import read

CLEAN = """Week ending,New bugs,Fixed bugs,Test hours,Notes
2026-03-06,1204,3,37.5,café
2026-03-13,22,11,1040.125,
2026-03-20,17,19,41,ok
"""
HEADER, *LINES = CLEAN.splitlines()


@pytest.fixture
def frame():
    return pd.read_csv(io.StringIO(CLEAN), parse_dates=["Week ending"])


@pytest.fixture
def reference(load, numbers):
    data = load(CLEAN)
    assert (data.total, data.backlog, data.effort[-1], data.end) == (1243, 1210, 1118.625, 3)
    return numbers(data)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


SAVED = {
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "windows": CLEAN.replace("\n", "\r\n").encode(),
    "tabs": CLEAN.replace(",", "\t"),
    "padded": CLEAN.replace(",", " , "),
    "capitals": CLEAN.upper(),
    "german": CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("1204", "1.204")
    .replace("1040", "1.040"),
    "french": CLEAN.replace(",", ";").replace(".", ",").replace("1204", "1\u202f204"),
    "thousands": CLEAN.replace("1204", '"1,204"'),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Bugs found per week, release 2\nAuthor:,Test team\n\n" + CLEAN,
    "group names": "When,Bugs,Bugs,Effort,\n" + CLEAN,
    "units": "\n".join([HEADER, "date,count,count,hours,text", *LINES]),
    "newest first": "\n".join([HEADER, *LINES[::-1]]),
    "empty rows": "\n,,,,\n".join([HEADER, *LINES, ""]),
    "footer": CLEAN + "Total,1243,33,1118.625,\nAverage,414,11,373,\n\nPage 1 of 1",
    "stray quote": CLEAN.replace("café", '"Save" fails'),
    "long cell": CLEAN.replace("café", "x" * 200_000),
    "fenced": f"```csv\n{CLEAN}```\n",
    "markdown": "\n".join(
        f"| {row.replace(',', ' | ')} |" for row in [HEADER, "--,--,--,--,--", *LINES]
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_text_reads_the_same_however_it_was_saved(load, numbers, reference, way):
    assert numbers(load(SAVED[way])) == reference


def test_columns_may_be_aligned_with_spaces(load):
    assert load("week   new\n   1    12\n   2     4\n").detected.tolist() == [12, 16]
    assert load("Date found\n2026-03-02 10:00\n2026-03-04 11:30").total == 2


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Оплата и доставка заказов"), ("cp932", "ログイン画面の表示"), ("cp1252", "Größe")],
)
def test_a_legacy_code_page_keeps_its_text(load, encoding, name):
    text = f"created,component\n2026-03-02,{name}\n2026-03-04,{name}\n"
    assert list(load(text.encode(encoding), by="component")) == [name]


def test_a_mark_that_could_be_either_needs_the_keyword(load, refusal):
    text = "week;new;hours\n1;4;1.250\n2;3;980"
    assert "Row 2, column 'hours' is '1.250'" in refusal(text)
    assert load(text, decimal=",").effort[-1] == 2230
    assert load(text, decimal=".").effort[-1] == 981.25


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbooks(frame, tmp_path, numbers, reference, suffix):
    # pandas goes by the extension only if the path is a string.
    frame.to_excel(path := str(tmp_path / f"weekly.{suffix}"), index=False, startrow=2, startcol=1)
    assert numbers(read(path)) == reference
    assert read(path).name == "weekly"


def test_the_only_sheet_with_data_is_chosen_and_several_need_the_keyword(load, refusal):
    counts = [["week", "new"], [1, 4], [2, 3]]
    bugs = [["created"], [dt.datetime(2026, 3, 2, 9)]]
    assert load(workbook(Notes=[["Kept by the test team"]], Empty=[], Data=counts)).total == 7
    both = workbook(Counts=counts, Bugs=bugs)
    assert "'Counts', 'Bugs'. Choose one with `sheet`" in refusal(both)
    assert (load(both, sheet="bugs").total, load(both, sheet=1).total) == (1, 7)
    assert "The sheets are 'Counts', 'Bugs'" in refusal(both, sheet="Other")


def test_a_sheet_is_cited_by_its_own_row_numbers(refusal):
    rows = [[], [], [None, "week", "new"], [None, 1, 4], [None, 2, 0.5]]
    assert "Row 5, column 'new' is '0.5'" in refusal(workbook(Data=rows))


@pytest.mark.parametrize("orient", ["records", "columns", "table", "split"])
def test_json_as_pandas_writes_it(load, frame, numbers, reference, orient):
    text = frame.to_json(orient=orient, date_format="iso", index=orient == "columns")
    assert numbers(load(text)) == reference


def test_json_with_a_list_for_each_column(load):
    assert load(json.dumps({"time": [1, 2], "detected": [4, 6], "effort": None})).total == 6


def test_data_frames(frame, numbers, reference):
    zoned = frame.assign(**{"Week ending": frame["Week ending"].dt.tz_localize("Europe/Berlin")})
    for source in (frame, frame.set_index("Week ending"), frame.convert_dtypes(), zoned):
        assert numbers(read(source)) == reference


def test_a_history_reads_back_from_its_own_frame(load, numbers, reference):
    assert numbers(read(load(CLEAN).to_frame())) == reference


def test_standard_input_and_open_text_files(monkeypatch, numbers, reference):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert numbers(read("-")) == numbers(read(io.StringIO(CLEAN))) == reference


def test_reading_a_file_imports_nothing_heavy(tmp_path):
    (path := tmp_path / "weekly.csv").write_text(CLEAN, "utf-8")
    script = (
        "import sys; from bayes_srgm.data.reader import read; read(sys.argv[1]);"
        "print({'pandas', 'scipy', 'xarray', 'pymc', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"[]", "no rows"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-20], "cut short"),
        (b"%PDF-1.7", "unpack it first"),
        (workbook(Data=[["week"]])[:400], "cannot be opened"),
        (b"<!DOCTYPE html><title>Log in</title>", "web page"),
        (b'[{"week": 1, "new": 4},\n{"week"', "line 2"),
        (b"[1, 2, 3]", "where a record should be"),
        (b"[" * 100_000, "levels of nesting"),
        (b'[{"labels": ' + b"[" * 30 + b"]" * 30 + b"}]", "levels of nesting"),
        (b'week,new,note\n1,4,"cut\n2,3,ok\n', "Line 2 opens a quote"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused(refusal, content, message):
    assert message in refusal(content)


def test_what_is_no_file_is_refused(tmp_path):
    for source in (tmp_path / "missing.csv", tmp_path, "a\0b", 12):
        with pytest.raises(DataError, match="Cannot read"):
            read(source)


@pytest.mark.parametrize("limit", ["BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits_are_stated(monkeypatch, refusal, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert f"more than 2 {limit.lower()}" in refusal(CLEAN)


@pytest.mark.parametrize(
    ("head", "unit", "limit"),
    [
        (b"[", b"{},", "elements"),
        (b"<a>", b"<b/>", "elements"),
        (b"<table><tr>", b"<td>", "elements"),
        (b"id,created\n", b",", "columns"),
        (b'id,created\n"a"', b",", "columns"),
    ],
)
def test_a_file_of_next_to_nothing_is_refused_before_it_is_parsed(refusal, head, unit, limit):
    content = head + unit * (limits.ROWS + 10)
    packed = gzip.compress(content, 1)
    tracemalloc.start()
    message = refusal(packed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert limit in message and peak < 5 * len(content) + 2e7


def test_separators_in_a_long_cell_are_text(load):
    assert load(f'id,created,description\n1,2026-03-02,"{"a," * 50_000}"\n').total == 1


def test_users_text_stays_text(load, refusal):
    values = ["<script>", "=1+1", "[bold]", "{rows}"]
    text = "created,area\n" + "".join(f"2026-03-02,{value}\n" for value in values)
    assert list(load(text + "2026-03-02,\x1b[31mred\x1b[0m", by="area")) == [
        *values[:3],
        "red",
        "{rows}",
    ]
    assert "'gone'" in refusal("week,new\n1,4\n2,3\n3,\x1b[2Jgone\x07")
