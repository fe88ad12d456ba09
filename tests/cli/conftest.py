import shlex
import sys

import pytest
from support import history

from bayes_srgm.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line beside counts.csv, checks its exit code and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    history().to_frame().to_csv("counts.csv", index=False)

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", ["bayes-srgm", *shlex.split(line)])
        with pytest.raises(SystemExit) as exit:
            main()
        printed = capsys.readouterr()
        assert exit.value.code == code, printed.err
        return printed

    return run
