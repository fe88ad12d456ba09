"""The picture of a product's record in the field."""

import numpy as np
from matplotlib.axes import Axes

from bayes_srgm.report.plots import style
from bayes_srgm.report.words.field_record import FieldRecord


def names(record: FieldRecord) -> list[str]:
    """An earlier release's name ends with its version."""
    return [*(row.name.rpartition(" ")[2][-12:] for row in record.earlier), "this one"]


def escapes(ax: Axes, record: FieldRecord) -> None:
    """A bar for each release: the faults found before shipping, and then those that escaped."""
    found, escaped = np.array([(row.found, row.escaped) for row in record.rows]).T
    places, own = np.arange(len(found)), record.rows[-1]
    ax.barh(places, found, 0.6, color=style.BLUE, label="found before shipping")
    ax.barh(places, escaped, 0.6, left=found, label="escaped", color=style.ORANGE, hatch="///")
    assert own.escaped_range is not None
    ends = own.found + np.array(own.escaped_range)
    ax.plot(ends, places[[-1, -1]], "|-", color=style.INK, linewidth=1.1, label="90% range")
    style.rows(ax, names(record))
    style.amounts(ax.xaxis, "Faults", whole=True)
    style.legend(ax, columns=2)
