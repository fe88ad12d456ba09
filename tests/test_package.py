"""Names show the way, and quick jobs load no sampler."""

import subprocess
import sys
from collections import Counter

from support import ROOT, history, made_up

import bayes_srgm as srgm


def test_no_two_modules_share_a_name():
    names = Counter(path.name for path in (ROOT / "bayes_srgm").rglob("*.py"))
    assert [name for name, count in names.items() if count > 1] == ["__init__.py"]


def test_the_first_manuals_path_to_the_reader_stays():
    from bayes_srgm.data.reader import read, read_by

    assert (read, read_by) == (srgm.read, srgm.read_by)


def loaded_by(*arguments):
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    code += "; import bayes_srgm.cli; bayes_srgm.cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True
    )
    return set(done.stdout.splitlines()[-1].split())


def test_help_and_inspect_load_nothing_heavy():
    heavy = {"pymc", "pandas", "scipy", "matplotlib", "xarray"}
    assert not heavy & loaded_by("report", "--help")
    assert not heavy & loaded_by("inspect", ROOT / "examples" / "bugs.csv")


def test_a_report_from_a_saved_fit_loads_no_sampler(tmp_path):
    saved = made_up(history(), a=120, r=0.15).save(tmp_path / "fit.nc")
    modules = loaded_by(
        "report", saved, "--fix-in-field", "1500", "--per-time", "300", "-o", tmp_path / "r.html"
    )
    assert "matplotlib" in modules
    assert not {"pymc", "pytensor", "nutpie", "arviz"} & modules
