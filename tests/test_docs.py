"""The docs' samples run as written, from a folder with the examples, and give the output that the
docs quote. Their links work.
"""

import re
import shlex
import shutil
import sys

import matplotlib
import pytest
from support import ROOT, SHARED

from bayes_srgm.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh|text|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)

NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")
DRAWN = re.compile(r"[▁-█_─-]{2,}")
# Another machine's draws differ. Seeds move the ends of a range of 4,000 draws by about 5%.
MONTE_CARLO = {"rel": 0.15, "abs": 1}


def parted(line):
    """A line's words, and its numbers."""
    words = DRAWN.sub("", NUMBER.sub("#", line)).split()
    return words, [float(number.replace(",", "")) for number in NUMBER.findall(line)]


def assert_quoted(quoted, printed):
    lines = [parted(line) for line in printed.splitlines()]
    for line in quoted.splitlines():
        words, numbers = parted(line)
        alike = [found for real, found in lines if real == words]
        assert pytest.approx(numbers, **MONTE_CARLO) in alike, f"{line}\nis not in\n{printed}"


def commands(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [
        shlex.split(line, comments=True)
        for line in lines
        if line.startswith(("bayes-srgm", "scripts/run"))
    ]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_samples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    for folder in ("examples", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    if "qpid.csv" in page.read_text():
        if not (exports := list(SHARED.glob("backtest/exports/qpid.*"))):
            pytest.skip("needs the exports in ../shared/backtest")
        for export in exports:
            shutil.copy(export, tmp_path)
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {}
    for language, code in BLOCK.findall(page.read_text()):
        printed = capsys.readouterr().out
        if language == "text":
            assert_quoted(code, printed)
            continue
        if language == "toml":
            # Its first line is a comment that names the file.
            (tmp_path / code.splitlines()[0].removeprefix("# ")).write_text(code)
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        for words in commands(code):
            monkeypatch.setattr(sys, "argv", words)
            with pytest.raises(SystemExit) as exit:
                main()
            assert exit.value.code == 0, words


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
            ]
