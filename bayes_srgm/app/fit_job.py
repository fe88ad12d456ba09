"""A fit in a process of its own, which can be stopped and does not hold the page up."""

import concurrent.futures
import contextlib
import secrets
import threading
import time
import warnings
from pathlib import Path

import bayes_srgm as srgm
from bayes_srgm.app.form import SEED
from bayes_srgm.studies.pool import Pool

_WAIT_SECONDS = 0.5
_ABANDONED_SECONDS = 5


class FitJob:
    """It stops itself once no tab asks after it."""

    def __init__(self, data: "srgm.FaultData", scratch: Path) -> None:
        self._steps = scratch / secrets.token_hex()
        self._steps.touch()
        self._pool = Pool(1)
        self._future = self._pool.submit(_fit, data, self._steps)
        self._asked = time.monotonic()
        self._is_stopped = False
        threading.Thread(target=self._watch, daemon=True).start()

    def result(self) -> "srgm.Fit | None":
        """The fit, or after a short wait None."""
        self._asked = time.monotonic()
        concurrent.futures.wait([self._future], _WAIT_SECONDS)
        return self._future.result() if self._future.done() else None

    @property
    def step(self) -> str:
        """What the sampler last said that it is doing."""
        return ["Starting the fit", *self._steps.read_text("utf-8").splitlines()][-1].rstrip(".")

    @property
    def has_failed(self) -> bool:
        return self._is_stopped or (self._future.done() and bool(self._future.exception()))

    def stop(self) -> None:
        self._is_stopped = True
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _watch(self) -> None:
        while not self._future.done():
            if time.monotonic() - self._asked > _ABANDONED_SECONDS:
                self.stop()
                return
            time.sleep(_WAIT_SECONDS)
        self._pool.shutdown()


def _fit(data: "srgm.FaultData", steps: Path) -> "srgm.Fit":
    # The report shows the warnings.
    warnings.simplefilter("ignore")
    with steps.open("w", encoding="utf-8") as file, contextlib.redirect_stderr(file):
        return srgm.fit(data, seed=SEED)
