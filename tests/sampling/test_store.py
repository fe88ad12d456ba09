"""The store of compiled densities: private, whole, and never in the way."""

import ctypes
import os
import stat
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import history

import bayes_srgm as srgm
from bayes_srgm.sampling import density, privacy, store

WINDOWS = sys.platform == "win32"
by_mode = pytest.mark.skipif(WINDOWS, reason="Windows has access lists in place of modes")
by_list = pytest.mark.skipif(not WINDOWS, reason="needs the access lists of Windows")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(store.VARIABLE, str(tmp_path))
    return tmp_path / "densities"


def only_file(folder):
    (path,) = folder.iterdir()
    return path


def test_code_is_found_by_its_structure_and_versions(folder, monkeypatch):
    store.keep("one", b"code")
    assert (store.fetch("one"), store.fetch("two")) == (b"code", None)
    monkeypatch.setattr(store, "_versions", lambda: "a later release")
    assert store.fetch("one") is None


@by_mode
def test_it_is_private_whatever_the_umask(folder):
    usual = os.umask(0)
    try:
        store.keep("one", b"code")
    finally:
        os.umask(usual)
    assert [stat.S_IMODE(p.stat().st_mode) for p in (folder, only_file(folder))] == [0o700, 0o600]


@by_mode
def test_what_others_could_have_written_is_not_loaded(folder, monkeypatch):
    store.keep("one", b"code")
    for path in (folder, only_file(folder)):
        for others in (stat.S_IWGRP, stat.S_IWOTH):
            path.chmod(0o700 | others)
            assert store.fetch("one") is None
        path.chmod(0o700)
    assert store.fetch("one") == b"code"
    monkeypatch.setattr(os, "getuid", lambda: folder.stat().st_uid + 1)
    assert store.fetch("one") is None


def let_everyone(rights, path):
    """Gives the user every right to `path`, and everyone these, as Windows abbreviates them."""
    security, descriptor = ctypes.WinDLL("advapi32"), ctypes.c_void_p()
    text = f"D:P(A;;FA;;;{privacy._user()})(A;;{rights};;;WD)"
    assert security.ConvertStringSecurityDescriptorToSecurityDescriptorW(
        text, 1, ctypes.byref(descriptor), None
    )
    assert security.SetFileSecurityW(str(path), 4, descriptor)


@by_list
def test_what_an_access_list_lets_others_write_is_not_loaded(folder, monkeypatch):
    store.keep("one", b"code")
    for path in (only_file(folder), folder):
        let_everyone("FA", path)
        assert store.fetch("one") is None
        let_everyone("FR", path)
        assert store.fetch("one") == b"code"
    monkeypatch.setattr(privacy, "_user", lambda: "someone else")
    assert store.fetch("one") is None


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b"",
        lambda b: b[:20],
        lambda b: b[:-1],
        lambda b: b[:-1] + b"!",
        lambda b: b + b"!",
    ],
)
def test_a_damaged_file_is_not_loaded(folder, damage):
    store.keep("one", b"code")
    only_file(folder).write_bytes(damage(only_file(folder).read_bytes()))
    assert store.fetch("one") is None


def test_a_file_under_anothers_name_is_not_loaded(folder):
    store.keep("one", b"first")
    first = only_file(folder).rename(folder.parent / "aside")
    store.keep("two", b"second")
    first.replace(only_file(folder))
    assert store.fetch("two") is None


def test_racing_writers_never_leave_a_reader_without_whole_code(folder):
    codes = [bytes([n]) * 300_000 for n in range(4)]

    def race(code):
        store.keep("one", code)
        return store.fetch("one")

    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(race, codes * 25)) <= set(codes)
    assert only_file(folder).suffix == ".density"


def test_the_oldest_files_make_room(folder, monkeypatch):
    monkeypatch.setattr(store, "_MOST_FILES", 2)
    store.keep("old", b"code")
    os.utime(only_file(folder), (0, 0))
    for name in ("one", "two"):
        store.keep(name, b"code")
    assert [store.fetch(name) for name in ("old", "one", "two")] == [None, b"code", b"code"]


@pytest.mark.parametrize(
    "place", ["off", "file/below", pytest.param("~no-such-user/cache", marks=by_mode)]
)
def test_it_is_optional(place, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    monkeypatch.setenv(store.VARIABLE, place)
    store.keep("one", b"code")
    assert store.fetch("one") is None
    assert only_file(tmp_path).name == "file"


def test_a_damaged_store_is_rebuilt_and_every_run_gives_the_same_draws(
    sampled, folder, monkeypatch, capsys
):
    def compiles():
        monkeypatch.setattr(density, "_COMPILED", {})
        assert srgm.fit(history(), "goel-okumoto", seed=1).posterior.equals(sampled.posterior)
        return "Compiling" in capsys.readouterr().err

    assert compiles()
    only_file(folder).write_bytes(only_file(folder).read_bytes()[:400])
    assert compiles()
    assert not compiles()
