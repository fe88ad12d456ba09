"""Whatever it is given, the reader returns the right data or its own error."""

import csv
import datetime as dt
import io
import json
from itertools import accumulate

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.quoting import squash

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
pytestmark = pytest.mark.filterwarnings("error")

START = dt.datetime(2026, 1, 5)
# A remark such as "Total" marks its row as the sum of others.
prose = st.text(
    st.characters(exclude_categories=["Cc", "Cs"]) | st.sampled_from('",;|\t\n'), max_size=12
).filter(lambda text: squash(text) not in lexicon.words("word.summary"))
habits = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
        "title": st.sampled_from([[], [["Bugs found in test"], []]]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "step": st.sampled_from([1, -1]),
    }
)


def saved(header, rows, *, separator, encoding, title, case, step):
    csv.writer(file := io.StringIO(), delimiter=separator).writerows(
        [*title, list(map(case, header)), *rows[::step]]
    )
    return file.getvalue().encode(encoding)


@seeded
@given(
    st.lists(st.tuples(st.integers(0, 3000), st.integers(0, 9999), prose), min_size=1, max_size=12),
    st.booleans(),
    st.sampled_from(["{}", "{:,}", "{:.1f}"]),
    habits,
)
def test_counts_come_back_as_written(load, periods, cumulative, style, habit):
    new, tenths, remarks = zip(*periods, strict=True)
    totals = list(accumulate(new))
    header = ["Week", "Cumulative bugs" if cumulative else "New bugs", "Hours per week", "Remark"]
    counts = map(style.format, totals if cumulative else new)
    hours = [f"{amount / 10:.1f}" for amount in tenths]
    rows = list(zip(range(1, len(new) + 1), counts, hours, remarks, strict=True))
    data = load(saved(header, rows, **habit))
    assert data.detected.tolist() == totals
    assert data.effort == pytest.approx(np.cumsum(tenths) / 10)


@seeded
@given(
    st.lists(
        st.tuples(st.integers(0, 100 * 1440), st.none() | st.integers(0, 50 * 1440), prose),
        min_size=1,
        max_size=12,
    ),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M:%SZ", "%d/%b/%y %I:%M %p", "%d/%m/%Y %H:%M", "%m/%d/%y %H:%M"]
    ),
    habits,
)
def test_bugs_fall_in_their_days_or_the_order_of_day_and_month_is_asked_for(
    load, bugs, form, habit
):
    def written(minutes):
        return (START + dt.timedelta(minutes=minutes)).strftime(form)

    rows = [
        (key, summary, written(found), "" if wait is None else written(found + wait))
        for key, (found, wait, summary) in enumerate(bugs)
    ]
    file = saved(["Key", "Summary", "Created", "Resolved"], rows, **habit)
    try:
        data = load(file, since=START.date(), period="day")
    except DataError as error:
        assert "`day_first=True`" in str(error)
        data = load(file, since=START.date(), period="day", day_first=form.startswith("%d"))
    found = [minute // 1440 for minute, _, _ in bugs]
    fixed = [(minute + wait) // 1440 for minute, wait, _ in bugs if wait is not None]
    days = range(max(found + fixed) + 1)
    assert data.detected.tolist() == [sum(day <= end for day in found) for end in days]
    corrected = [0] * len(days) if data.corrected is None else data.corrected.tolist()
    assert corrected == [sum(day <= end for day in fixed) for end in days]


NAMES = [
    *("week", "date", "time", "Month", "Week starting", "created", "resolved", "updated", "id"),
    *("fault", "bugs", "new", "cumulative", "fixed", "hours", "indicator", "FT", "IF", "FN"),
    *("type", "status", "labels", "area", "days", "length", "censored", "Start date", ""),
]
NUMBERS = ["0", "1", "2", "3", "12", "52", "2.5", "1,204", "1.204", "-1", "1e400", "46100", "1e13"]
DATES = ["2026-03-01", "2026-04-01", "2026-03-09 10:00", "1/2/26", "9999-12-31", "0001-01-01"]
WORDS = ["", "-", "Total", "Bug", "Task", "open", "2026-W10", "2026-03", "Week 2", "Dec", "9999-12"]
columns = st.sampled_from([NUMBERS[:5], NUMBERS, DATES[:3], DATES, WORDS, NUMBERS + DATES + WORDS])
options = st.dictionaries(
    st.sampled_from(["time", "detected", "corrected", "effort", "by"]),
    st.sampled_from([*NAMES[:-1], "none"]),
    max_size=1,
) | st.fixed_dictionaries(
    {},
    optional={
        "since": st.sampled_from([1, "2026-03-05"]),
        "until": st.sampled_from([0, 3, "2026-03-20"]),
        "period": st.sampled_from(["day", "month"]),
        "cumulative": st.booleans(),
    },
)


@st.composite
def tables(draw):
    """Tables that look like data in their names and cells, and mostly are not."""
    length = draw(st.integers(1, 6))
    header = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4))
    cells = [
        draw(st.lists(st.sampled_from(draw(columns)), min_size=length, max_size=length))
        for _ in header
    ]
    return "\n".join(map(";".join, [header, *zip(*cells, strict=True)]))


def assert_sound_or_refused(load, content, **keywords):
    try:
        result = load(content, **keywords)
    except DataError as error:
        result = error
    for data in result.values() if isinstance(result, dict) else [result]:
        if isinstance(data, DataError):
            assert str(data).replace("\n", "").isprintable()
        else:
            assert (
                FaultData.from_dict(json.loads(json.dumps(data.to_dict(), allow_nan=False))) == data
            )
            assert "".join(data.describe()).isprintable()


@settings(seeded, max_examples=700)
@given(tables(), options)
def test_any_table_is_read_or_refused(load, text, keywords):
    assert_sound_or_refused(load, text, **keywords)


@seeded
@given(tables())
def test_any_effort_file_is_read_or_refused(load, text):
    assert_sound_or_refused(load, "created\n2026-03-01\n2026-03-02", effort_file=text)


@seeded
@given(
    st.recursive(
        st.none() | st.floats() | st.integers() | st.sampled_from(DATES + WORDS),
        lambda inner: (
            st.lists(inner, max_size=3)
            | st.dictionaries(
                st.sampled_from([*NAMES, "fields", "issues", "data"]), inner, max_size=3
            )
        ),
        max_leaves=12,
    )
)
def test_any_json_is_read_or_refused(load, document):
    assert_sound_or_refused(load, json.dumps(document))


def small_workbook():
    book = openpyxl.Workbook()
    book.active.append(["week", "new"])
    book.active.append([1, 4])
    book.save(file := io.BytesIO())
    return file.getvalue()


FILES = [
    b"week,new bugs,hours\n1,4,7.5\n2,3,8\n",
    b'id,created,resolved\n1,"02/Mar/26 9:15 AM",2026-03-04T10:00:00+01:00\n',
    b'[{"createdAt": "2026-03-02T09:00:00Z", "labels": [{"name": "bug"}]}]',
    small_workbook(),
    b'<?xml version="1.0"?><rss><item><key>A-1</key><created>2026-03-02</created></item></rss>',
    b'<table><tr><th>week<th>new<tr><td rowspan="2">1<td>4<tr><td>3</table>',
    b"Hours\n1 9 40 1\n2 4 40 1\n",
    b"# note\nweek,1,2,3\nbugs,9,4,6\n",
    "created,area\n2026-03-02,搜索\n".encode("gbk"),
]


@settings(seeded, max_examples=300)
@given(st.integers(0, len(FILES) - 1), st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused(load, which, place, lost, inserted):
    file = FILES[which]
    cut = int(place * len(file))
    assert_sound_or_refused(load, file[:cut] + inserted + file[cut + lost :])
