"""Time and memory of reading made-up exports of growing size, each in a process of its own.

The last column is the processor time of reading over that of `pandas.read_csv`.

python benchmarks/reading.py [ROWS ...] [--against CHECKOUT]
"""

import argparse
import csv
import datetime as dt
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

START = dt.datetime(2024, 1, 1)
ISO = "%Y-%m-%dT%H:%M:%SZ"
FORMATS = {
    "jira.csv": "%d/%b/%y %I:%M %p",
    "iso.csv": ISO,
    "issues.jsonl": ISO,
    "ids.csv": "%Y-%m-%d",
}
READ = """
import resource, sys
from bayes_srgm.data.reader import read
total = read(sys.argv[1]).total
used = resource.getrusage(resource.RUSAGE_SELF)
megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(total, used.ru_utime + used.ru_stime, megabytes)
"""
RATIO = """
import sys, time, pandas
from bayes_srgm.data.reader import read
def seconds(function):
    began = time.process_time()
    function(sys.argv[1])
    return time.process_time() - began
print(seconds(read) / min(seconds(pandas.read_csv) for _ in range(3)))
"""


def issues(count: int, date_format: str) -> Iterator[dict[str, str]]:
    rng = random.Random(1)
    for number in range(count):
        found = START + dt.timedelta(days=rng.triangular(0, 700, 0))
        fixed = found + dt.timedelta(days=rng.expovariate(0.1))
        is_open = rng.random() < 0.1
        yield {
            "Key": f"APP-{number}",
            "Issue Type": rng.choice(["Bug", "Bug", "Bug", "Task"]),
            "Summary": f"Something goes wrong in case {number}",
            "Component": rng.choice(["UI", "Core", "Search"]),
            "Status": "Open" if is_open else "Closed",
            "Resolution": "" if is_open else rng.choice(["Fixed"] * 9 + ["Duplicate"]),
            "Created": found.strftime(date_format),
            "Resolved": "" if is_open else fixed.strftime(date_format),
        }


def plain(record: dict[str, str]) -> dict[str, str]:
    """An issue as a database gives it: a numeric id, and no type, title or status."""
    days = {name.lower(): record[name] for name in ("Created", "Resolved", "Component")}
    return {"id": record["Key"].removeprefix("APP-"), **days}


def write(path: Path, count: int) -> None:
    records = issues(count, FORMATS[path.name])
    records = map(plain, records) if path.name == "ids.csv" else records
    with path.open("w", newline="", encoding="utf-8") as file:
        if path.suffix == ".jsonl":
            file.writelines(json.dumps(record) + "\n" for record in records)
        else:
            first = next(records)
            writer = csv.DictWriter(file, first)
            writer.writeheader()
            writer.writerow(first)
            writer.writerows(records)


def measure(path: Path, checkout: Path) -> str:
    began = time.perf_counter()
    # With -c, Python imports from the working folder first.
    output = subprocess.check_output([sys.executable, "-c", READ, path], cwd=checkout)
    wall = time.perf_counter() - began
    total, cpu, peak = map(float, output.split())
    row = f"{total:>11,.0f}{path.stat().st_size / 1e6:>11.1f}{wall:>11.2f}{cpu:>11.2f}{peak:>11.0f}"
    if path.suffix != ".csv":
        return row
    ratio = subprocess.check_output([sys.executable, "-c", RATIO, path], cwd=checkout)
    return f"{row}{float(ratio):>11.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[250, 100_000, 1_000_000])
    parser.add_argument("--against", type=Path, help="another checkout, to read the same files")
    arguments = parser.parse_args()
    headings = ("rows", "faults", "file MB", "wall s", "CPU s", "peak MB", "x pandas")
    print(f"{'file':<14}" + "".join(f"{heading:>11}" for heading in headings))
    with tempfile.TemporaryDirectory() as folder:
        for count in arguments.rows:
            for name in FORMATS:
                write(path := Path(folder, name), count)
                print(f"{name:<14}{count:>11,}{measure(path, Path(__file__).parents[1])}")
                if arguments.against:
                    print(f"{'  the other':<25}{measure(path, arguments.against)}")


if __name__ == "__main__":
    main()
