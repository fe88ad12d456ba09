"""Ctrl-C at the worst moments of sampling."""

import signal

import pytest
from support import history

import bayes_srgm as srgm
from bayes_srgm.sampling import nuts


class Watched:
    """A real sampler, with a Ctrl-C just as it is told to stop."""

    def __init__(self, sampler):
        self.sampler, self.stopped = sampler, False

    def abort(self):
        signal.raise_signal(signal.SIGINT)
        self.sampler.abort()
        self.stopped = True


@pytest.mark.parametrize("chains", [1, 3])
def test_ctrl_c_just_as_a_chain_starts_stops_every_chain(chains, sampled, monkeypatch):
    started, start = [], nuts._start

    def start_and_interrupt(*arguments):
        started.append(Watched(start(*arguments)))
        if len(started) == chains:
            signal.raise_signal(signal.SIGINT)
        return started[-1]

    monkeypatch.setattr(nuts, "_start", start_and_interrupt)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            srgm.fit(history(), "goel-okumoto", progress=False)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert [each.stopped for each in started] == [True] * chains
