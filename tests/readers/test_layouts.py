"""Counts and failure times as people lay them out."""

import pytest

TOTALS = [9, 13, 19, 20]


@pytest.mark.parametrize(
    "text",
    [
        "Week,1,2,3,4\nBugs,9,4,6,1",
        "Test report\n\n,Week 1,Week 2,Week 3,Week 4,Total\nFound,9,4,6,1,20\nFixed,2,5,3,1,11",
        "Metric;W1;W2;W3;W4;W5;W6\nDefects\nNew defects;9;4;6;1;;\nHours;7,5;8;8;4;;",
        ",Sprint,1,2,3,4\n,Cumulative faults,9,13,19,20",
        "Week,New bugs\n(number),How many were found?\n1,9\n2,4\n3,6\n4,1",
        "Week,New bugs\nWeek number,Number of new bugs found\n1,9\n2,4\n3,6\n4,1",
        "Week,New bugs,Hours\n1,9,8\n2,4,8\n3,6,7\n4,1,8\n,20,31\n,5,7.75",
        "Week,New bugs\n1,9\n2,4\n3,6\n4,1\nYhteensä,20",
        "# Exported today\n# Source: the log\nWeek,1,2,3,4\nBugs,9,4,6,1",
        "# From a paper\n# week faults\n1 9\n2 4\n3 6\n4 1\n\x1a\n",
        "Week,New bugs\n1,9\n2,4\n3,6\n4,1\n4 weeks,20",
        "Week,New bugs\ninteger,integer\n1,9\n2,4\n3,6\n4,1",
        "Week,New bugs\nStart,0\n1,9\n2,4\n3,6\n4,1",
        "Week,Failed,Bugs\n1,12,9\n2,5,4\n3,9,6\n4,1,1",
        "Week,New bugs\n,20\n1,9\n2,4\n3,6\n4,1",
        "Week,Cumulative bugs\n1,9\n2,13\n3,19\n4,20\n,20",
        "Week,Detcted faults\n1,9\n2,4\n3,6\n4,1",
        "Semaine;Anomalies détectées\n1;9\n2;4\n3;6\n4;1",
        "週,検出数,累積検出数\n1,9,9\n2,4,13\n3,6,19\n4,1,20",
        "Weeks\n1 9 1 1\n2 3 1 1\n2 1 1 2\n3 6 1 1\n4 1 1 1",
    ],
    ids=lambda text: text[:40].replace("\n", " "),
)
def test_layouts_of_the_same_counts(load, text):
    data = load(text)
    assert (data.time.tolist(), data.detected.tolist()) == ([1, 2, 3, 4], TOTALS)
    assert data.warnings == ()


def test_dates_may_run_across(load):
    data = load("Week ending,2026-03-08,2026-03-15,2026-03-22\nNew,9,4,6\nClosed,1,7,2")
    assert (data.end, data.total, data.backlog, data.timeline.start.day) == (3, 19, 9, 2)


def test_rising_values_beside_a_label_are_not_periods_across(load):
    text = "Week,New,Fixed,Hours,Runs\nW1,1,0,3,4\nW2,2,3,4,5\nW3,1,1,7,9"
    assert load(text).detected.tolist() == [1, 3, 4]


@pytest.mark.parametrize(
    "text",
    [
        "days,bugs\n5,9\n5,4\n3,6\n5,1",
        "Sprint,Length (days),Bugs\n1,5,9\n2,5,4\n3,3,6\n4,5,1",
        "Sprint,Days,Bugs\n1,5,9\n2,5,4\n3,3,6\n4,5,1",
        "days,bugs,by\n5,9,a\n5,4,a\n3,6,b\n5,1,a",
        "Build,Duration in days,Bugs\nalpha,5,9\nbeta,5,4\nrc,3,6\nfinal,5,1",
        "Days\r\n\r\n1\t9.0\t5.0\t1\r\n2\t4.0\t5.0\t1\r\n3\t6.0\t3.0\t1\r\n4\t1.0\t5.0\t1\r\n",
    ],
)
def test_a_column_of_lengths(load, text):
    data = load(text)
    assert (data.time.tolist(), data.detected.tolist()) == ([5, 10, 13, 18], TOTALS)
    assert (data.timeline.unit, data.effort) == ("day", None)


def test_a_slip_in_a_count_of_days_is_no_column_of_lengths(refusal):
    assert "Row 4, column 'days' is '12'" in refusal("days,bugs\n7,9\n14,4\n12,6\n28,1")


@pytest.mark.parametrize(
    "text",
    [
        "failure time,censored\n3,no\n10,no\n24,no\n30,yes",
        "time,event\n3,1\n10,1\n24,1\n30,0",
        "Time,Status\n3,F\n10,F\n24,F\n30,S",
        "Failure time,Note\n3,\n10,crash\n24,\n30,End of test",
        "time,status\n3,1\n10,1\n24,1\n30,0",
        "FN,FT\n1,3\n2,10\n3,24\n3,30",
        "FN,IF\n1,3\n2,7\n3,14\nend,6",
        "failure time\n3\n10\n24\n30+",
        "Time between failures\n3\n7\n14\n-6",
        "gap,failed\n3,TRUE\n7,TRUE\n4,FALSE\n10,TRUE\n6,FALSE",
        "x,c\n3,0\n10,0\n24,0\n30,1",
    ],
)
def test_a_censoring_row_ends_the_observation(load, text):
    data = load(text)
    assert (data.time.tolist(), data.end, data.warnings) == ([3, 10, 24], 30, ())


@pytest.mark.parametrize(("usual", "last"), [("0", "1"), ("Failed", "Running"), ("", "we stopped")])
def test_a_last_row_that_stands_out_is_pointed_out(load, advised, usual, last):
    text = "failure time,q\n" + "".join(f"{time},{usual}\n" for time in (3, 5, 10, 24))
    data = advised(f"{text}30,{last}")
    assert (data["time"], data["end"], data["warnings"]) == ([3, 5, 10, 24], 30, [])
    assert load(text.replace(",q", ",Tester") + "30,Kim").warnings == ()


@pytest.mark.parametrize("severity", ["1", "N/A"])
def test_casres_times_between_failures(load, severity):
    data = load("Seconds\n" + "".join(f"{n} {gap} {severity}\n" for n, gap in enumerate("307", 1)))
    assert (data.time.tolist(), data.timeline.unit) == ([3, 3, 10], "second")


def test_elapsed_times_on_a_clock_are_hours(load):
    assert load("Elapsed time\n3:30\n10:00\n26:15").time.tolist() == [3.5, 10, 26.25]


@pytest.mark.parametrize("name", ["Working days", "Days in period"])
def test_lengths_beside_numbered_periods(load, name):
    assert load(f"Period,{name},Bugs\n1,5,9\n2,5,4\n3,3,6\n4,5,1").time.tolist() == [5, 10, 13, 18]


def test_a_total_with_the_next_number_is_pointed_out(load):
    text = "Week,New bugs\n1,9\n2,4\n3,6\n4,1\n5,20"
    assert load(text).warnings[0].endswith('`until="4"`.')
    assert (load(text, until=4).total, load(text, until=4).warnings) == (20, ())


@pytest.mark.parametrize(
    "text",
    [
        "Week,New bugs\nBefore,12\n1,9\n2,4\n3,6\n4,1",
        "Week,New bugs\nB/F,12\n2026-03-01,9\n2026-03-08,4\n2026-03-15,6\n2026-03-22,1",
        "Week,New bugs,Remark\n1,12,All carried over from 4.1\n2,9,\n3,4,\n4,6,\n5,1,",
    ],
)
def test_a_small_first_period_that_is_said_to_carry_over(advised, text):
    data = advised(text)
    assert (data["detected"], data["warnings"]) == (TOTALS, [])


def test_surpyvals_rows_may_hold_several_failures(load, advised):
    assert load("x,c,n\n3,0,2\n10,0,1\n30,1,1").time.tolist() == [3, 3, 10]
    assert advised("x,i,c\n3,1,0\n9,1,1\n4,2,0\n9,2,1")["time"] == [3]


@pytest.mark.parametrize(
    "text", ["T,CFC\n3,1\n10,2\n10,3\n24,4\n31,5", "Time,FC\n3,1\n10,1\n10,1\n24,1\n31,1"]
)
def test_failures_may_share_a_time(load, text):
    assert load(text).detected.tolist() == [1, 3, 4, 5]


@pytest.mark.parametrize("cell", ["about 4", "approx. 4 h", "~4", "4?"])
def test_a_dirty_value_at_either_end_is_cited(refusal, cell):
    assert f"Row 2, column 'failure time' is '{cell}'" in refusal(f"failure time\n{cell}\n9\n20")
    assert f"Row 4, column 'failure time' is '{cell}'" in refusal(f"failure time\n1\n2\n{cell}")


@pytest.mark.parametrize("header", ["new faults", "time between failures"])
def test_a_bare_last_row_that_is_the_sum_is_left_out_with_a_warning(load, header):
    data = load(f"{header}\n9\n4\n6\n1\n20")
    assert len(data.time) == 4
    assert "the sum of the rows above" in data.warnings[0]


@pytest.mark.parametrize(
    "periods",
    [
        "1 2 3 4 5",
        "0 1 2 3 4",
        "Carried-over 1 2 3 4",
        " ".join(f"2026-03-{day:02}" for day in range(1, 30, 7)),
    ],
)
def test_a_first_period_that_carries_faults_over(inspect, advised, periods):
    rows = map("{},{}".format, periods.split(), [140, 9, 4, 6, 1])
    text = "\n".join(["Week,New bugs", *rows])
    assert "The first period has 140 faults" in inspect(text)["warnings"][0]
    assert advised(text)["detected"] == TOTALS


def test_fixes_of_a_backlog_carried_over_are_left_out(load):
    data = load("Week,Carried over,New,Fixed\n1,12,9,14\n2,7,4,5\n3,6,7,4")
    assert (data.total, data.corrected) == (20, None)
    assert ["Corrections are left out" in warning for warning in data.warnings] == [True]


def test_a_steep_curve_carries_nothing_over(load):
    assert load("Week,New\n1,200\n2,45\n3,11\n4,3\n5,1").warnings == ()


def test_a_slip_in_the_last_period_is_pointed_out(load):
    assert "jumps from 4 to 55" in load("Day,New\n1,9\n2,4\n3,6\n4,1\n55,2").warnings[0]


def test_an_unused_column_of_fixes_is_pointed_out(advised):
    text = "Week,Found,Fixed by us\n1,9,2\n2,4,5\n3,6,1"
    assert advised(text, only="Fixed")["corrected"] == [2, 7, 8]
    assert advised(text, only="none")["warnings"] == []


@pytest.mark.parametrize("cells", ["37:30 7:45:00 0:15", "37h30m 7.75h 15min"])
def test_durations_are_hours(load, cells):
    rows = map("{},{},{}".format, [1, 2, 3], [9, 4, 6], cells.split())
    assert load("\n".join(["Week,New,Effort", *rows])).effort.tolist() == [37.5, 45.25, 45.5]


def test_a_time_of_day_is_no_duration(load):
    data = load("Date,Failure time,Summary\n2026-03-02,09:30,a\n2026-03-08,10:00,b")
    assert (data.total, data.end, data.has_failure_times) == (2, 1, False)


def test_durations_between_failures_give_the_unit(load):
    data = load("Time between failures\n0:30:00\n26:00:00")
    assert (data.time.tolist(), data.timeline.unit) == ([0.5, 26.5], "hour")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Płatność Wyszukiwanie"),
        ("cp1250", "Přihlášení Košík"),
        ("cp1250", "Fizetés Kereső"),
        ("cp1250", "Plaćanje Pretraživanje"),
        ("cp1252", "Système Paramètres"),
        ("cp1252", "Configuração Señal Größe"),
        ("cp1252", "Søk Blåbær"),
        ("cp1252", "O’Brien “Cart”"),
        ("cp1254", "Ödeme Giriş Bağlantı"),
        ("cp1257", "Paieška Mokėjimų"),
        ("cp1251", "Поиск Оплата"),
        ("cp1253", "Αναζήτηση Πληρωμή"),
        ("gbk", "登录 支付"),
        ("gbk", "订单管理 用户中心 UI界面"),
        ("big5", "搜尋 付款"),
        ("cp932", "検索 決済"),
        ("cp949", "검색 결제 로그인"),
    ],
)
def test_a_code_page_is_told_from_a_few_words(load, encoding, names):
    rows = (f"2026-03-02,{name}" for name in names.split())
    file = "\n".join(["created,component", *rows]).encode(encoding)
    assert set(load(file, by="component")) == set(names.split())


def test_flags_settle_a_code_page(load, refusal):
    file = "created,component\n2026-03-02,Koèka".encode("cp1252")
    assert load(file, where="component=Kočka").total == 1
    assert list(load(file, by="component", encoding="windows-1250")) == ["Kočka"]
    assert "`encoding` is 'hex'" in refusal(file, encoding="hex")


@pytest.mark.parametrize("header", ["X,I,C,N,", "x,i,c,n,Remarks"])
def test_surpyvals_censoring_holds_in_capitals_and_beside_another_column(load, header):
    rows = ["3,1,0,1,", "8,1,0,2,seen twice", "15,1,0,1,", "40,1,1,1,"]
    data = load("\n".join([header, *rows]))
    assert (data.total, data.end, data.warnings) == (4, 40, ())


def test_pysrats_failure_times_under_a_row_of_units(load):
    data = load("time,fault,indicator\n-,-,-\n3,0,1\n30,0,1\n12,0,1\n50,0,0")
    assert data.has_failure_times
    assert (data.total, data.end) == (3, 95)
