"""What a decision says when it is in doubt or has no answer. `date/doubts.py` finds when."""

_SENTENCES = {
    "endless": "however long testing goes on",
    "hopeless": "No release time gives {wanted}. The best possible is {best}, {when}.",
    "hopeless with the others": (
        "No time that meets the other requirements gives {wanted}. The best of those times gives "
        "{best}, {when}."
    ),
    "beyond reach": (
        "The chance is {chance} that the field will bring faults that this testing cannot reach. "
        "To leave those out, give the prior field_beyond=0."
    ),
    "only apart": (
        "Each requirement can be met alone, but not together with the others. Relax at least two "
        "of them."
    ),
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
        "The best fixed date is almost the end of the life cycle. Few faults come after it only "
        "because little time is left. Relax the requirement, or count the faults over a stated "
        "length of time after the release."
    ),
    "pays to the end": (
        "The best fixed date is the very end of the life cycle: at these prices, more testing is "
        "expected to pay for itself right up to then. Check the life cycle and the price of "
        "testing."
    ),
    "effort runs out": (
        "The answer rests on the effort running out: the model lets both testing and use die "
        "away. About {faults} faults are then never found and cost nothing, and reliability rises "
        "only because testing stops{also}. Give field_usage, the rate of use after release, or a "
        "plan for further effort."
    ),
    "and meets the requirement": ", which may be the only reason that the requirement is met",
    "effort is the curve's": (
        "The data has no effort, so per_effort is taken as the price of all the testing that the "
        "model's effort curve will ever do. Use per_time instead."
    ),
    "effort is time": (
        "The data has no effort, so per_effort is taken as the price of a unit of time. Use "
        "per_time instead."
    ),
    "reliability dips": (
        "Reliability meets its target at {time}, but is expected to dip to {dip} later. A release "
        "counts as reliable only once reliability stays at or above the target."
    ),
    "reliability falls": (
        "Reliability holds only up to the latest time allowed, and then falls to {worst}. It may "
        "be high at first only because the faults have yet to surface."
    ),
    "too few quiet periods": (
        "Do not rely on the reliability. The model expects {expected:.0f} of the last {periods} "
        "periods to have no fault, but {quiet} had none. If testing has changed, start the "
        "history at the change."
    ),
    "backlog at the test price in part": (
        "Some of these models do not forecast fixes, so their draws charge the faults still open "
        "({count:,}) at the price of a fix in test. Give each model a correction."
    ),
    "backlog at the test price": (
        "This model does not forecast fixes, so the faults still open ({count:,}) are charged at "
        "the price of a fix in test, not in the field. Use auto, a peng model or "
        'correction="exponential".'
    ),
    "tools find too many": (
        "In the published formula, the tools find more faults than are left: (1 + P)·m(T) exceeds "
        "m(T_LC). The expected cost is too low. The risks count only the faults that exist."
    ),
    "no price": "The best time turns on {price}, which was not given and is counted as 0.",
    "the field is free": (
        "Faults in the field cost nothing here, so testing never pays. Give fix_in_field."
    ),
    "the field is no dearer": (
        "A fix costs no more in the field than in test, so testing saves nothing on fixes."
    ),
    "one draw dominates": (
        "One draw in {draws:,} supplies {share} of the expected cost, so the expected cost and "
        "the release time may change from run to run. Rely on the medians and ranges instead, and "
        "give narrower priors or a shorter life cycle."
    ),
}


def say(finding: str, **figures: object) -> str:
    return _SENTENCES[finding].format(**figures)
