"""Does any advice on real releases fail what a manager would check?

    python benchmarks/sweep_advice.py FOLDER [--every N] [--jobs 2]

Each release of the exports is cut half way to its ship day, four weeks before it, and on it. Each
fit is asked at a grid of prices and limits. Each finding is printed, and makes the exit code 1.
"""

import datetime as dt
import itertools
import multiprocessing
import re
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import histories
import numpy as np

import bayes_srgm as srgm
from bayes_srgm.report.answer import Answer
from bayes_srgm.studies.each_release import shipped_releases

IN_FIELD, PER_WEEK = (300, 1500, 50_000), (1, 1500, 30_000)
_ABSURD = re.compile(
    r"\de[+-]\d|\b(nan|inf|None|undefined|unbounded)\b|(?<!trend)\s-\d|\s1 faults|\(s\)"
)
_DATE = re.compile(r"\d{1,2} [A-Z][a-z]{2} \d{4}")


def findings(fit: srgm.Fit, in_field: tuple = IN_FIELD, per_week: tuple = PER_WEEK) -> list[str]:
    """All that is wrong with the answers from one fit."""
    data, found = fit.data, []
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=1500, life_cycle=data.end + 104)
    grid = {
        (field, week): fit.decide(replace(cost, fix_in_field=field, per_time=week))
        for field, week in itertools.product(in_field, per_week)
    }
    for (first, cheap), (second, dear) in itertools.permutations(grid.items(), 2):
        if first[0] <= second[0] and first[1] >= second[1] and _is_sooner(dear, cheap):
            found.append(f"{second} releases sooner than {first}")
    for prices, decision in grid.items():
        found += [f"{prices}: {text}" for text in _of_an_answer(Answer(fit, decision))]
    for decision in list(grid.values())[::4]:
        found += _of_the_stated_range(decision)
    free = fit.decide(replace(cost, per_time=0))
    costs = np.array([free.at(data.end + weeks).expected_cost for weeks in (0, 1, 4, 13, 52)])
    if (np.diff(costs) > 1e-3 * free.at(data.end).cost_from_now).any():
        found.append(f"Free testing raises the cost: {costs.round()}")
    for limit in _limits(fit):
        answers = [Answer(fit, fit.when(limit, life_cycle=cost.life_cycle))]
        answers += [Answer(fit, fit.decide(replace(cost, per_time=30_000), limit))]
        answers += [Answer(fit, day=fit.ship_on(data.end + weeks, limit)) for weeks in (0, 4)]
        for answer in answers:
            found += [f"{limit}: {text}" for text in _of_an_answer(answer, limit)]
    return found


def _limits(fit: srgm.Fit) -> Iterator[srgm.OpenFaults | srgm.FaultsLeft]:
    data = fit.data
    yield srgm.FaultsLeft(20, within=26)
    if data.open_now is not None:
        top = data.severity.names[0] if data.severity else None
        yield srgm.OpenFaults(max(int(data.open_now[0]) - 1, 0), severity=top)


def _is_sooner(dear: srgm.Decision, cheap: srgm.Decision) -> bool:
    """Where the cost is flat, two dates that cost the same to a thousandth are one."""
    if dear.action == "release" and cheap.action != "release":
        return True
    own, other = (dear.at(one.release_time) for one in (dear, cheap))
    return own.time < other.time and other.expected_cost > own.expected_cost * 1.001


def _of_an_answer(answer: Answer, limit: object = None) -> Iterator[str]:
    data, said = answer.fit.data, answer.verdict
    screen = " ".join([said.headline, *said.summary])
    figures = [f"{figure.value} {figure.note}" for figure in said.key_figures]
    text = " ".join([screen, *figures, *said.reasons, *said.notes, *answer.warnings])
    if absurd := _ABSURD.search(text):
        yield f"It says {text[max(absurd.start() - 60, 0) : absurd.end() + 30]!r}"
    if "ow confidence" in screen and "Test for longer" in text:
        yield "It both advises and says to test for longer"
    if data.timeline.start and not answer.day:
        end = data.timeline.label(answer.outcome.pricing.life_end)
        for date in set(_DATE.findall(screen)) - {end}:
            day = dt.datetime.strptime(date, "%d %b %Y").date()
            if data.timeline.time(day) > 2.5 * data.end + 1 / 7:
                yield f"It names {date}, which is too far off: {screen}"
    yield from _of_the_parts(answer)
    if answer.action == "release" and data.severity and data.open_now is not None:
        top = f"{data.open_now[0]:,} {data.severity.names[0]} fault"
        if data.open_now[0] and top not in said.headline:
            yield f"The headline lacks the {top}s: {said.headline}"
    if answer.ready and (not answer.fit.trusted or _is_broken(answer.fit, limit)):
        yield "The gate opens past a limit or a doubt"
    if answer.action == "release" and answer.ready == ("stays shut" in screen):
        yield f"The words and the gate disagree: {screen}"


def _of_the_parts(answer: Answer) -> Iterator[str]:
    """Two medians of 2,000 draws or more differ by chance by up to about 8%, and by one fault."""
    outcome, own = answer.outcome, answer.record.rows[-1]
    whole = outcome.faults_to_come
    is_longer = outcome.time + answer.record.span <= outcome.pricing.life_end - 26
    is_whole = answer.decision and is_longer and answer.fit.data.shipped is None
    if is_whole and own.escaped > 1.08 * whole["q50"] + 1:
        yield f"{own.escaped} escape in 26 weeks, and only {whole['q50']} in all"
    for name, figures in outcome.by_severity.items():
        if figures["faults_to_come"]["q95"] > whole["q95"]:
            yield f"More {name} faults are to come than faults"


def _is_broken(fit: srgm.Fit, limit: object) -> bool:
    if isinstance(limit, srgm.OpenFaults):
        return bool(fit.data.open_now[0] + fit.data.open_unversioned[0] > limit.count)
    if isinstance(limit, srgm.FaultsLeft):
        # 4,000 draws give this chance to within 0.02.
        return (fit.field_faults(limit.within) <= limit.count).mean() < limit.probability - 0.02
    return False


def _of_the_stated_range(decision: srgm.Decision) -> Iterator[str]:
    for name, ends in decision.firmness.iterrows():
        for factor in ends.clip(0.01, 100) if name == "fix_in_field" else ():
            cost = replace(decision.cost, **{name: factor * getattr(decision.cost, name)})
            if (action := decision.fit.decide(cost).action) != decision.action:
                yield f"{decision.cost} is {decision.action}, but {action} at {factor:.3g} × {name}"


def swept(path: Path, every: int) -> tuple[int, list[str]]:
    warnings.simplefilter("ignore", srgm.TrustWarning)
    keywords = {"severity": "severity", "shipped": path.with_suffix(".shipped.csv")}
    cuts = [
        (name, day - dt.timedelta(weeks=weeks))
        for name, day, whole in shipped_releases(str(path), keywords)[0]
        for weeks in (round(whole.shipped / 2), 4, 1 / 7)
    ]
    count, found = 0, []
    for name, cut in cuts[len(path.stem) % every :: every]:
        with suppress(srgm.DataError):  # The release had no history yet.
            fit = srgm.fit(
                srgm.read(path, release=name, until=cut, **keywords), seed=1, progress=False
            )
            found += [f"{path.stem} {name} until {cut}: {text}" for text in findings(fit)]
            count += 1
    return count, found


def main() -> None:
    parser = histories.parser(__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every nth cut of each product")
    parser.add_argument("--jobs", type=int, default=1)
    options, fits, wrong = parser.parse_args(), 0, 0
    paths = [p for p in sorted((options.folder / "exports").glob("*.csv")) if "." not in p.stem]
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        for count, found in pool.map(swept, paths, itertools.repeat(options.every)):
            fits, wrong = fits + count, wrong + len(found)
            print(*found, sep="\n", end="\n" * bool(found), flush=True)
    print(f"{fits} fits, {wrong} findings")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
