import pytest
from support import history


@pytest.fixture
def run(run):
    """The shared `run`, beside counts.csv and without the program's name."""
    history().to_frame().to_csv("counts.csv", index=False)
    return lambda line, code=0: run(f"bayes-srgm {line}", code)
