"""Numbers and dates as people type them, and messages as the page words them."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bayes_srgm as srgm
from bayes_srgm.app import typed
from bayes_srgm.app.messages import message
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.text import rounding

WEEKS = Timeline.of("week", "2026-01-05")
AMOUNTS = {
    1500: [
        "1,500",
        "$1500",
        "1 500 €",
        "EUR 1500",
        "1'500",
        "1.5k",
        "1,5 K",
        "1.500,00",
        "１５００",
    ],
    1_500_000: ["1,500,000", "1.500.000", "1.5M", "1.5 million", "15,00,000", "1.5e6", "1,500k"],
    1500.25: ["1,500.25", "1.500,25", "1500,25"],
    0.125: ["0.125", "0,125", ".125"],
}


@pytest.mark.parametrize(("text", "number"), [(t, n) for n, ts in AMOUNTS.items() for t in ts])
def test_an_amount(text, number):
    assert typed.amount(text) == number


@pytest.mark.parametrize(
    "text", ["15oo", "-1", "1,50,0", "1 5", "1.2.3", "nan", "inf", "5%", "1e999"]
)
def test_what_is_no_amount_is_refused(text):
    with pytest.raises(srgm.InputError, match="is not a number"):
        typed.amount(text)


@given(st.floats(1e-3, 1e12) | st.integers(1, 10**6).map(lambda n: n / 1000))
def test_what_the_product_writes_is_read_back(number):
    assert typed.amount(typed.written(number)) == float(typed.written(number)) == number
    printed = rounding.amount(number)
    assert typed.amount(printed) == float(printed.replace(",", ""))


@given(st.dates(dt.date(1990, 1, 1), dt.date(2099, 1, 1)))
def test_a_date_in_any_sure_form(day):
    for text in (typed.shown(day), str(day), f"{day:%B %d, %Y}", f"{day:%d.%m.%Y}"):
        assert typed.moment(text, WEEKS) == day


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("1.500", [1500, 1.5]),
        ("1.234", [1234, 1.234]),
        ("11/10/25", [dt.date(2025, 10, 11), dt.date(2025, 11, 10)]),
        ("2027", [dt.date(2027, 12, 31), 2027]),
    ],
)
def test_each_meaning_of_unclear_text_is_offered_in_a_sure_form(text, meanings):
    with pytest.raises(typed.Unclear) as doubt:
        typed.moment(text, WEEKS)
    assert [typed.moment(sure, WEEKS) for sure in doubt.value.choices.values()] == meanings


def test_shares_lengths_and_impossible_days():
    assert [typed.share(text) for text in ("90%", "90 %", "0.9", "90")] == [0.9] * 4
    assert [typed.length(text, WEEKS) for text in ("2", "week 2", "14 days")] == [2] * 3
    for text in ("0025-11-10", "31 Jul", "31 Feb 2026"):
        with pytest.raises(srgm.InputError):
            typed.moment(text, WEEKS)


@pytest.mark.parametrize(
    ("text", "worded", "remedies"),
    [
        (
            "Check --since and --until.",
            "“First day of testing” and “Last day of testing so far”.",
            [],
        ),
        ("End it with --until 2026-05-03.", "so far: 2026-05-03”.", [{"until": "2026-05-03"}]),
        ("'--new' is odd. --all-rows keeps them.", "'--new' is odd. “Count", [{"all_rows": "on"}]),
        (
            "Use --where 'A=it'\"'\"'s' --where 'B!=x y', or not.",
            "“Count only A: it's, Leave out B: x y”, or not.",
            [{"where:A=it's": "only", "where:B=x y": "out"}],
        ),
        (
            "It may be --time gap --new.",
            "“Column of times: gap, New in each row”.",
            [{"time": "gap", "cumulative": "new"}],
        ),
        ("Choose with --where COLUMN=VALUE.", "with “Which rows count”.", []),
        ("As in --shipped 5.3=2025-11-10.", "in “Ship days”.", []),
        (
            "Give --decimal . or --decimal ,",
            "“Decimal point” or “Decimal comma”",
            [{"decimal": "."}, {"decimal": ","}],
        ),
        ("Give a longer life_cycle.", "longer “End of the life cycle”.", []),
        ("Read each with --by gap.", "Read each with the command line.", []),
    ],
)
def test_a_flag_becomes_a_field_and_a_remedy(text, worded, remedies):
    said = message(text, columns=["gap"])
    assert worded in said["text"]
    assert [remedy["set"] for remedy in said["remedies"]] == remedies
