"""The page's fields: one for each option that has a label, and a few more for its parts.

A field's key is the option's name. NAME_high is the top of a price's range, and NAME_of the
classes of a limit. After a colon comes a price's class, a ship day's release, or a row's
COLUMN=VALUE.
"""

from bayes_srgm.options import Option, declared
from bayes_srgm.options.asking import CostOptions, GoalOptions, RequirementOptions
from bayes_srgm.options.reading import ReadOptions


def _labelled(*groups: type) -> dict[str, Option]:
    return {name: option for name, option in declared(*groups).items() if option.label}


READING = _labelled(ReadOptions)
QUESTION = _labelled(GoalOptions, CostOptions, RequirementOptions)
OPTIONS = READING | QUESTION
PRICES = [name for name, option in QUESTION.items() if option.metavar == "PRICE"]
LIMITS = ["faults_left", "open_faults"]
