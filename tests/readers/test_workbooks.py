"""Merged cells, filters, durations and stray cells, in each kind of workbook."""

import datetime as dt
import io
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from bayes_srgm.readers.formats.ods import is_long_and_plain
from bayes_srgm.readers.read import read_by

DAYS = [dt.datetime(2026, 3, day, 9) for day in (2, 4, 9, 11)]


def xlsx(cells, merged=(), hidden=()):
    """`cells` are by row and column from 0, and `merged` have first row, last row and column."""
    sheet = (book := openpyxl.Workbook()).active
    for (row, column), value in cells.items():
        sheet.cell(row + 1, column + 1, value)
    for first, last, column in merged:
        sheet.merge_cells(None, first + 1, column + 1, last + 1, column + 1)
    for row in hidden:
        sheet.row_dimensions[row + 1].hidden = True
        sheet.auto_filter.ref = "A1:B5"
        sheet.auto_filter.add_filter_column(0, ["UI"])
    book.save(file := io.BytesIO())
    return file.getvalue()


def xls(cells, merged=(), hidden=()):
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet", cell_overwrite_ok=True)
    for first, last, column in merged:
        sheet.merge(first, last, column, column)
    for (row, column), value in cells.items():
        form = {dt.datetime: "yyyy-mm-dd h:mm", dt.timedelta: "[h]:mm"}.get(type(value), "General")
        value = value / dt.timedelta(1) if isinstance(value, dt.timedelta) else value
        sheet.write(min(row, 65535), min(column, 255), value, xlwt.easyxf(num_format_str=form))
    for row in hidden:
        sheet.row(row).hidden = True
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods_cell(value, span):
    kind, written = "string", ""
    if isinstance(value, dt.datetime):
        kind, written = "date", f'office:date-value="{value.isoformat()}"'
    elif isinstance(value, dt.timedelta):
        hours, minutes = divmod(int(value.total_seconds()) // 60, 60)
        kind, written = "time", f'office:time-value="PT{hours}H{minutes}M00S"'
    elif not isinstance(value, str):
        kind, written = "float", f'office:value="{value}"'
    written += f' table:number-rows-spanned="{span}"' * (span > 1)
    return (
        f'<table:table-cell office:value-type="{kind}" {written}>'
        f"<office:annotation><text:p>Ask Kim</text:p></office:annotation><text:p>{value}</text:p>"
        "</table:table-cell>"
    )


def ods_of(rows):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml", f'<a><table:table table:name="Sheet">{rows}</table:table></a>'
        )
    return file.getvalue()


def ods(cells, merged=(), hidden=()):
    spans = {(first, column): last - first + 1 for first, last, column in merged}
    xml, next_row = "", 0
    for row in sorted({row for row, _ in cells}):
        xml += f'<table:table-row table:number-rows-repeated="{row - next_row}"/>' * (
            row > next_row
        )
        xml += "<table:table-row" + ' table:visibility="filter"' * (row in hidden) + ">"
        next_row, next_column = row + 1, 0
        for column in sorted(column for r, column in cells if r == row):
            if gap := column - next_column:
                xml += f'<table:table-cell table:number-columns-repeated="{gap}"/>'
            xml += ods_cell(cells[row, column], spans.get((row, column), 1))
            next_column = column + 1
        xml += "</table:table-row>"
    return ods_of(xml)


def grid(*rows):
    return {(r, c): v for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None}


every_kind = pytest.mark.parametrize("save", [xlsx, xls, ods])
BUGS = grid(["Part", "Created"], *zip(["UI", None, "Core", None], DAYS, strict=True))
WEEKS = grid(["Week", "New bugs"], [1, 9], [2, 4], [3, 6])


@every_kind
def test_merged_cells_give_every_row_their_value(load, save):
    groups = load(save(BUGS, merged=[(1, 2, 0), (3, 4, 0)]), by="Part")
    assert {name: data.total for name, data in groups.items()} == {"Core": 2, "UI": 2}


@every_kind
def test_a_merged_period_is_shared_but_a_merged_count_is_not(load, refusal, save):
    rows = [1, "a", 5], [None, "b", 2], [2, "a", 1], [None, "b", 1]
    assert load(save(grid(["Week", "Team", "New"], *rows), [(1, 2, 0), (3, 4, 0)])).total == 9
    counts = grid(["Week", "New"], [1, 9], [2], [3, 1])
    assert "Row 3, column 'New' is empty" in refusal(save(counts, merged=[(1, 2, 1)]))


def test_a_bug_merged_over_the_rows_of_its_steps_counts_once(load):
    rows = ["Crash", DAYS[0], "Open"], [None, None, "Save"], ["Typo", DAYS[1], "Look"]
    data = load(xlsx(grid(["Title", "Created", "Step"], *rows), merged=[(1, 2, 0), (1, 2, 1)]))
    assert (data.total, data.warnings) == (2, ())


def test_a_header_of_two_rows(load):
    cells = grid(["Week", "Bugs", None], [None, "New", "Fixed"], [1, 9, 2], [2, 4, 5])
    assert load(xlsx(cells, merged=[(0, 1, 0)])).backlog == 6


@pytest.mark.parametrize("save", [xlsx, ods])
def test_a_filtered_sheet_is_read_whole_with_a_warning(load, save):
    data = load(save(BUGS, hidden=[3, 4]))
    assert data.total == 4
    assert "A filter hides 2 rows" in data.warnings[0]
    assert load(save(BUGS, hidden=[3, 4]), where="Part=UI").warnings == ()


def test_an_old_workbook_that_xlrd_refuses_still_gives_its_values(load, monkeypatch):
    monkeypatch.setattr("xlrd.open_workbook", None)
    assert load(xls(WEEKS)).total == 19


def test_rows_hidden_by_hand_are_only_noted(load):
    data = load(xls(WEEKS, hidden=[1]))
    assert (data.total, data.warnings) == (19, ())
    assert "Hidden in the sheet" in data.notes[0]


@every_kind
def test_durations_are_hours(load, save):
    hours = {(n, 2): dt.timedelta(hours=h) for n, h in enumerate([37.5, 7.25, 24], 1)}
    data = load(save(WEEKS | {(0, 2): "Effort"} | hours))
    assert data.effort.tolist() == [37.5, 44.75, 68.75]


@every_kind
@pytest.mark.parametrize("place", [(1048575, 25), (1048575, 16383), (1048575, 0), (2, 16383)])
def test_a_stray_cell_changes_nothing(load, refusal, save, place):
    data = load(save(WEEKS | {place: 7}))
    assert (data.detected.tolist(), data.warnings) == ([9, 13, 19], ())
    assert "Row 10, column 'New bugs'" in refusal(save(WEEKS | {place: 7, (9, 0): 4, (9, 1): -1}))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")
def test_a_far_cell_takes_no_memory(tmp_path):
    for save in (xlsx, xls, ods):
        (tmp_path / save.__name__).write_bytes(save(WEEKS | {(1048575, 94): "x"}))
    script = """if True:
        import pathlib, resource, sys
        from bayes_srgm import read
        used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 200_000_000, -1))
        print(*(read(path).total for path in pathlib.Path(sys.argv[1]).iterdir()))
    """
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path]) == b"19 19 19\n"


def test_both_readers_of_ods_agree(monkeypatch, tmp_path):
    frame = pd.DataFrame({"Part": ["UI", None, "Core", "UI"], "Created": DAYS})
    frame.to_excel(path := tmp_path / "bugs.ods", engine="odf", index=False, startrow=2)
    streamed = read_by(path, "Part")
    monkeypatch.setattr("bayes_srgm.readers.formats.ods._LONG", 0)
    assert is_long_and_plain(zipfile.ZipFile(path))
    assert read_by(path, "Part") == streamed
    for place in ((1048575, 0), (2, 16383)):
        assert not is_long_and_plain(zipfile.ZipFile(io.BytesIO(ods(grid(["a"]) | {place: "x"}))))


def test_sheets_that_would_fill_memory_are_refused(refusal):
    assert "scattered over" in refusal(xlsx({(4 * n, 4 * n): 1 for n in range(3000)}))
    cell = '<table:table-cell table:number-columns-repeated="9999">x</table:table-cell>'
    row = f'<table:table-row table:number-rows-repeated="9999">{cell}</table:table-row>'
    assert "repeated cells, which is the limit" in refusal(ods_of(row))


def test_a_templates_hints_and_example_are_no_bugs(load):
    hints = ["Unique number", "What went wrong, in a line", "dd/mm/yyyy"]
    rows = ([n, "Crash", day] for n, day in enumerate(DAYS))
    example = ["Example", "Button is grey", dt.datetime(2025, 1, 1)]
    data = load(xlsx(grid(["ID", "Title", "Date found"], hints, example, *rows)))
    assert (data.total, data.warnings) == (4, ())
