"""The picture of a product's record in the field."""

import numpy as np
from matplotlib.axes import Axes

from bayes_srgm.report.plots import style
from bayes_srgm.report.words.field_record import FieldRecord


def names(record: FieldRecord) -> list[str]:
    """An earlier release's name ends with its version."""
    return [*(row.name.rpartition(" ")[2][-12:] for row in record.earlier), "this one"]


def escapes(ax: Axes, record: FieldRecord) -> None:
    """Two bars for each release: the faults that escaped, and those open on its ship day."""
    places, rows = np.arange(len(record.rows)), record.rows
    has_open = any(row.open is not None for row in rows)
    height, level = (0.36, places - 0.19) if has_open else (0.6, places)
    ax.barh(level, [row.escaped for row in rows], height, color=style.ORANGE, label="escaped")
    if has_open:
        counts = [row.open or 0 for row in rows]
        ax.barh(places + 0.19, counts, height, color=style.GREY, label="open on the day")
    label = "90% range"
    for place, row in zip(level, rows, strict=True):
        ends = (row.forecast["q05"], row.forecast["q95"]) if row.forecast else row.escaped_range
        if ends:
            ax.plot(ends, [place, place], "|-", color=style.INK, linewidth=1.1, label=label)
            label = ""
    if (usual := record.usual) is not None:
        style.mark(ax, usual, "usual escapes", style.RED, ":")
    style.rows(ax, names(record))
    style.amounts(ax.xaxis, "Faults", whole=True)
    style.legend(ax, columns=2)
