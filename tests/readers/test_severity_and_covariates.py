"""Each fault's class, and the columns that drive detection."""

import pytest


def bugs(classes):
    rows = (f"2026-03-{n % 28 + 1:02},{name}" for n, name in enumerate(classes))
    return "\n".join(["created,Priority", *rows])


@pytest.mark.parametrize(
    "scale",
    [
        "Blocker,Critical,Major,Minor,Trivial",
        "blocker,critical,major,normal,minor,trivial",
        "Highest,High,Medium,Low,Lowest",
        "Immediate,Urgent,High,Normal,Low",
        "Show-stopper,Critical,Major,Normal,Minor",
        "block,crash,major,minor,tweak,text,trivial",
        "P0,P1,P2,P10",
        "S1,S2,S3,S4,(none)",
        "1,2,3",
        "1 - Critical,2 - High,3 - Medium,4 - Low",
        "3 - High,2 - Medium,1 - Low",
        "Critical,Low,Annoying,Needs triage,(none)",
    ],
)
def test_classes_come_most_severe_first(load, scale):
    names = tuple(scale.split(","))
    cells = sorted(name.replace("(none)", "") for name in names)
    assert load(bugs(cells[::-1]), severity="priority").severity.names == names


def test_classes_are_those_of_the_whole_export_up_to_until(load):
    text = """
        created,resolved,part,severity
        2026-03-02,2026-03-10,UI,Minor
        2026-03-03,,UI,minor
        2026-03-04,,Core,Blocker
        2026-03-05,,UI,enhancement
        2026-03-09,2026-03-30,UI,Major
        2026-03-20,,UI,Critical
    """
    split = load(text, severity="severity", where="part=UI", until="2026-03-15", period="week")
    assert split.severity.names == ("Blocker", "Major", "Minor")
    assert split.severity.detected.tolist() == [[0, 0, 2], [0, 1, 2]]
    assert split.severity.corrected.tolist() == [[0, 0, 0], [0, 0, 1]]


def test_counts_and_failure_times_have_classes_too(load):
    counts = "week,severity,new bugs\n1,2,5\n1,1,2\n2,1,1\n2,2,3\n3,2,1"
    split = load(counts, severity="severity", since=1).severity
    assert (split.names, split.detected.tolist()) == (("1", "2"), [[1, 3], [1, 4]])
    times = load("failure time,class\n3,Low\n9,High\n20,Low", severity="class", until=10)
    assert times.severity.detected.tolist() == [[0, 1], [1, 1]]


WEEKS = "week,new bugs,hours,reviews\n1,9,10,-1\n2,4,30,0.5\n3,6,20,2"


@pytest.mark.parametrize("names", [["hours", "reviews"], "hours, reviews", ["Hours,reviews"]])
def test_a_covariate_is_per_period_and_no_effort(load, names):
    data = load(WEEKS, covariates=names)
    assert data.to_dict()["covariates"] == {"hours": [10, 30, 20], "reviews": [-1, 0.5, 2]}
    assert data.effort is None
    assert load(WEEKS, covariates=names, effort="hours").effort[-1] == 60


def test_covariates_follow_the_periods(load):
    days = "".join(f"\n2026-03-{day:02},1,{day}" for day in range(12, 0, -1))
    data = load("date,new bugs,load" + days, covariates="load", since="2026-03-02", period="week")
    assert data.covariates["load"] == pytest.approx([5, 10.5])


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        (bugs(map(str, range(40))), {"severity": "Priority"}, "too many for severity classes"),
        (bugs(["", ""]), {"severity": "Priority"}, "'Priority' is empty"),
        (bugs("ab"), {"severity": "Priorty"}, "Did you mean 'Priority'"),
        (bugs("12"), {"covariates": "Priority"}, "each row here is one fault"),
        (WEEKS, {"covariates": "reveiws"}, "Did you mean 'reviews'"),
        (WEEKS.replace("0.5", ""), {"covariates": "reviews"}, "Row 3, column 'reviews' is empty"),
        (WEEKS, {"release": "1.0"}, "needs a list of bugs"),
    ],
)
def test_what_cannot_be_used_is_refused(refusal, text, keywords, message):
    assert message in refusal(text, **keywords)


def test_a_numbered_class_is_set_apart_from_its_count(load):
    data = load("Created,Priority\n2026-03-02,P1\n2026-03-03,2\n2026-03-04,2", severity="Priority")
    assert data.severity.describe() == "By severity: P1: 1, 2: 2."
