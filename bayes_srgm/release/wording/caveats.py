"""What a decision says when it is in doubt or has no answer. `date/doubts.py` finds when."""

_SENTENCES = {
    "endless": "however long testing goes on",
    "hopeless": "No release time gives {wanted}. The best is {best}, {when}.",
    "hopeless with the others": (
        "Where the other requirements hold, no time gives {wanted}. The best there is {best}, "
        "{when}."
    ),
    "only apart": "Each requirement can be met, but not with the others. Relax two.",
    "flat at the end": (
        "The cost hardly changes towards the last time allowed: there, testing costs about what it "
        "saves. The best date is the earliest time within {tolerance} of the least cost. Check "
        "the life cycle and the price of testing."
    ),
    "flat without a price": (
        "The cost goes flat and never turns up again, because testing has no price. The answer is "
        "the earliest time within {tolerance} of the least cost. Give a price per unit of time."
    ),
    "flat without effort": (
        "The cost goes flat and never turns up again, because the planned effort runs out first. "
        "The answer is the earliest time within {tolerance} of the least cost. Give a price per "
        "unit of time, or a plan for further effort."
    ),
    "met as time runs out": (
        "The best fixed date is all but the end of the life cycle, where few faults are left only "
        "because little time is. Relax the requirement, or count over a stated length."
    ),
    "pays to the end": (
        "The best fixed date is the very end of the life cycle: at these prices testing pays on "
        "average for as long as faults cost anything. Check the life cycle and the price of "
        "testing."
    ),
    "effort runs out": (
        "The answer rests on the effort running out. About {faults} faults are never reached and "
        "cost nothing here, and reliability rises only because testing stops{also}. Give "
        "field_usage, the rate of use after release, or a plan for further effort."
    ),
    "and meets the requirement": ", which may be all that meets the requirement",
    "effort is the curve's": (
        "The data has no effort, so per_effort is charged for the curve's whole effort. Use "
        "per_time instead."
    ),
    "effort is time": (
        "The data has no effort, so per_effort is charged for a unit of time. Use per_time instead."
    ),
    "reliability dips": (
        "Reliability meets its target at {time}, but is expected to dip to {dip} later. A release "
        "counts as reliable only once it stays so."
    ),
    "reliability falls": (
        "Reliability holds only up to the latest time allowed, and then falls to {worst}. It may "
        "be high because the faults have yet to surface."
    ),
    "too few quiet periods": (
        "Do not rely on the reliability. The model expects {expected:.0f} of the last {periods} "
        "periods to have no fault, but {quiet} had none. Start the history where its present "
        "pattern begins."
    ),
    "backlog at the test price": (
        "This model has no corrections, so the faults still open ({count:,}) are charged at the "
        'test price. Use auto, a peng model or correction="exponential".'
    ),
    "tools find too many": (
        "As published, the tools find more faults than are left: (1 + P)·m(T) exceeds m(T_LC). The "
        "expected cost is too low. The risks count only the faults that exist."
    ),
    "the field is free": (
        "Faults in the field cost nothing here, so testing never pays. Give fix_in_field."
    ),
    "the field is no dearer": (
        "A fix costs no more in the field than in test, so testing saves nothing on fixes."
    ),
    "one draw dominates": (
        "One draw in {draws:,} supplies {share} of the expected cost, so that and the release time "
        "are unsteady. Trust the quantiles more, and give tighter priors or a shorter life cycle."
    ),
    "far ahead": (
        "The answer looks further ahead than the {span} observed, where it rests on the prior and "
        "the model's shape. Ask again as data comes."
    ),
}


def say(finding: str, **figures: object) -> str:
    return _SENTENCES[finding].format(**figures)
