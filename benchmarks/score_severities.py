"""Do the ranges for the two most severe classes hold, on whole exports of real trackers?

    python benchmarks/score_severities.py FOLDER

Each release is cut at 20, 40 and 60 weeks, if it has 30 faults by then, and is forecast for as long
again, with its earlier releases as they stood. Its product is left out of what `auto` has learned.
"""

import warnings
from collections.abc import Iterator

import histories
import numpy as np
import pandas as pd
import scoring

import bayes_srgm as srgm
from bayes_srgm.readers.read import read_with_releases


def judged(whole: srgm.FaultData, weeks: int) -> Iterator[dict[str, float]]:
    past, later = whole.until(weeks), whole.until(2 * weeks)
    fit = srgm.fit(past, seed=1, draws=500, progress=False)
    ahead = fit.forecast([later.end])["detected_by_severity"].to_numpy()
    for name, places in (("first", [0]), ("second", [1]), ("both", [0, 1])):
        found = later.severity.detected[:, places].sum(axis=1)
        draws = ahead[..., places].sum(axis=-1).ravel() - found[len(past.time) - 1]
        low, high = np.quantile(draws, [0.05, 0.95], method="inverted_cdf")
        row = scoring.marks(draws, found[-1] - found[len(past.time) - 1])
        yield {"class": name, "held": low <= row["real"] <= high, "held in part": row["cover90"]}


def main() -> None:
    warnings.simplefilter("ignore", srgm.TrustWarning)
    rows, folder = [], histories.parser(__doc__).parse_args().folder
    families = {h.product: h.family for h in histories.histories(folder, "releases")}
    for path in sorted((folder / "exports").glob("*.csv")):
        if path.stem not in families:
            continue
        for release in read_with_releases(path)[1]:
            whole = srgm.read(path, release=release, severity="severity")
            for weeks in (20, 40, 60):
                if whole.end >= 1.25 * weeks and whole.until(weeks).total >= 30:
                    with histories.leaving_out(families[path.stem]):
                        rows += [{"product": path.stem} | row for row in judged(whole, weeks)]
    table = pd.DataFrame(rows)
    print(len(table) // 3, "cases")
    for keys in (["class"], ["product"]):
        print(table.groupby(keys)[["held", "held in part"]].mean().round(3))


if __name__ == "__main__":
    main()
