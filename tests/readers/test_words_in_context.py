"""Words that mean a fault, or no fault, only in some places; and names given in part."""

import bz2
import gzip
import io
import lzma
import zipfile
from itertools import cycle, islice

import pandas as pd
import pytest

from bayes_srgm.data.naming import meant
from bayes_srgm.errors import DataError
from bayes_srgm.forecast.severity import places
from bayes_srgm.readers import limits
from bayes_srgm.readers.read import read


def bugs(columns):
    """Twelve rows, with each column's values in turn."""
    table = {name: list(islice(cycle(cells.split("|")), 12)) for name, cells in columns.items()}
    return pd.DataFrame({"Created": pd.date_range("2026-01-05", periods=12).astype(str), **table})


@pytest.mark.parametrize(
    ("column", "values", "total"),
    [
        *(
            ("Labels", f"bug|enhancement,{topic}", 6)
            for topic in ("error-handling", "defaults", "area: errors", "A-crash", "debugger")
        ),
        *(
            ("Labels", f"bug|enhancement,{mark}", 12)
            for mark in ("regression", "type: bug", "confirmed bug", "bug-p1", "crashes")
        ),
        ("Labels", "bug|bug,Duplicate Report|bug,closed as invalid", 4),
        ("Labels", "bug|bug,duplicate code|bug,possible duplicate", 12),
        ("Tags", "#BugsForTriage|UI|bug bash", 12),
        ("Issue Type", "Bug|[System] Post-incident review|Regression Test", 4),
        ("Issue Type", "Bug|Softwarefehler|Production incident", 12),
    ],
)
def test_a_word_counts_only_where_it_names_the_row(column, values, total):
    data = read(bugs({column: values}))
    assert (data.total, data.warnings) == (total, ())


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("Custom field (Analysis)", "Issue not reproduced"),
        ("Custom field (Analysis)", "Turned into a requirement"),
        ("Custom field (Defect Type)", "Converted to story"),
        ("自定义字段(原因)", "未复现问题"),
        ("自定义字段(原因)", "转需求"),
    ],
)
def test_a_custom_field_that_says_no_fault_is_mentioned(column, value):
    table = bugs({"Issue Type": "Bug", column: f"Race|Typo|Race|{value}"})
    for where in (None, f"{column}!=Typo"):
        (warning,) = read(table, where=where).warnings
        assert f"3 rows that may not be faults, according to '{column}': '{value}'" in warning
    assert not read(table, where=f"{column}!={value}").warnings


def test_the_commonest_resolution_is_never_the_one_to_leave_out():
    (warning,) = read(bugs({"Resolution": "Korjattu|Korjattu|Kaksois"})).warnings
    assert '`where="Resolution!=Kaksois"`' in warning


@pytest.mark.parametrize(
    ("columns", "total", "still_open"),
    [
        ({"sys_class_name": "rm_defect"}, 8, 4),
        ({"number": "|".join(f"DFCT{n:07}" for n in range(12))}, 8, 4),
        ({"sys_class_name": "incident"}, 12, 8),
        ({"number": "|".join(f"INC{n:07}" for n in range(12))}, 12, 8),
    ],
)
def test_servicenows_states_go_by_the_table(columns, total, still_open):
    table = bugs({"state": "1|3|7", **columns}).rename(columns={"Created": "opened_at"})
    data = read(table)
    assert (data.total, data.open_now.sum(), data.warnings) == (total, still_open, ())


def test_servicenows_states_in_an_unknown_table_are_in_doubt():
    table = bugs({"state": "1|3|7"}).rename(columns={"Created": "opened_at"})
    assert "8 rows whose 'state' is a number with two meanings" in read(table).warnings[0]


def test_linears_priority_0_is_none():
    table = bugs({"priority": "0|1|4"})
    assert read(table, severity="priority").severity.names == ("0", "1", "4")
    linear = read(table.assign(canceledAt=""), severity="priority")
    assert linear.severity.names == ("1", "4", "(none)")


def test_open_bugs_of_the_worst_class_are_a_warning_without_fix_dates():
    table = bugs({"Status": "Closed|Open|Closed", "Severity": "Minor|Blocker"})
    assert "2 rows with an open status" in read(table, severity="Severity").warnings[0]


def test_entities_in_descriptions_are_no_separators(load):
    table = bugs({"Description": "Plain|Said &quot;error&quot;,&nbsp;date&nbsp;status&nbsp;"})
    assert load(table.to_csv(index=False)).total == 12


def test_a_later_date_does_not_stand_in_for_the_day_found_in_silence():
    table = bugs({"Summary": "a|b", "Status": "Open|Done"}).rename(columns={"Created": "Updated"})
    with pytest.raises(DataError, match=r"'Updated' come later.*export again"):
        read(table)
    assert "seems to date a later event" in read(table, detected="Updated").warnings[0]


def test_a_custom_field_is_found_by_its_own_name():
    table = bugs({"Custom field (Severity)": "Major|Minor"})
    assert read(table, severity="Severity").severity.names == ("Major", "Minor")
    with pytest.raises(DataError, match=r"Did you mean 'Custom field \(Severity\)' or 'Old \(Sev"):
        read(table.assign(**{"Old (Severity)": "", "a.Severity": ""}), severity="Severity")


def test_a_value_is_found_by_a_part_that_only_it_has():
    table = bugs(
        {
            "Severity": "S1 - Blocker|S2 - Major|S3 - Minor (UI)|S4 - Minor (text)",
            "Iteration Path": r"Shop\Sprint 4|Shop\Sprint 14|Shop\Sprint 14",
        }
    )
    data = read(table, where="Severity=blocker")
    assert data.total == 3
    assert any("'Severity' is 'S1 - Blocker'" in note for note in data.notes)
    assert read(table, where={"Iteration Path": "Sprint 4"}).total == 4
    assert read(table, release="Sprint 4", release_column="Iteration Path").total == 4
    with pytest.raises(DataError, match="could be any of 'S3 - Minor"):
        read(table, where="Severity=Minor")
    assert meant("bug", ["Not a bug", "Bug", "Type: Bug"]) == ["Bug"]
    assert meant("Shop", [r"Shop\Sprint 4"]) == []


def zipped(raw, *names):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names or ("export/bugs.csv", "__MACOSX/._bugs.csv"):
            archive.writestr(name, raw)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("suffix", "pack"),
    [("gz", gzip.compress), ("xz", lzma.compress), ("bz2", bz2.compress), ("zip", zipped)],
)
def test_compressed_files_open_within_the_limit(suffix, pack, tmp_path, monkeypatch):
    path = tmp_path / f"bugs.csv.{suffix}"
    path.write_bytes(pack(bugs({"Summary": "a" * 1000}).to_csv(index=False).encode()))
    assert (read(path).total, read(path).name) == (12, "bugs")
    monkeypatch.setattr(limits, "BYTES", 5000)
    with pytest.raises(DataError, match="5,000 bytes when unpacked"):
        read(path)


def test_an_archive_of_several_files_is_refused(refusal):
    assert "2 files: 'a.csv', 'b.csv'" in refusal(zipped(b"", "a.csv", "b.csv"))


def test_a_version_in_full_width_digits_is_the_same_version():
    assert read(bugs({"Version": "2.1|\uff12\uff0e\uff11"}), release="2.1").total == 12


def test_a_class_is_found_by_a_part_of_its_name():
    data = read(bugs({"Severity": "S2 - Major|S1 - Blocker"}), severity="Severity")
    assert places(["major", "Blocker"], data) == [1, 0]
