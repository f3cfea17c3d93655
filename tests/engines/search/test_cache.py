"""The cache of compiled kernels: another copy of albcore, damage, a full disk, and old versions."""

import errno
import os
import shutil
import subprocess
import sys
import threading
import time

import pytest

from albcore.engines.search.jit import cache, loading
from tests.support import ROOT

DAY = 24 * 3600


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache folder, with no children to fill it."""
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(loading, "compile_in_children", lambda extra: None)
    monkeypatch.setattr(loading, "_compiling", set())
    return tmp_path


def test_a_copy_of_albcore_in_another_place_compiles_nothing(tmp_path):
    assert loading.load(threading.Event())
    shutil.copytree(ROOT / "albcore", tmp_path / "albcore", copy_function=shutil.copyfile)
    code = """
import sys, threading, albcore
from albcore.engines.search.jit import loading
loading.load(threading.Event())
kernels = [each for name, module in sys.modules.items() if ".kernels." in name for each in vars(module).values()]
counts = [each.stats for each in kernels if getattr(each, "targetoptions", {}).get("nogil")]
print(albcore.__path__[0], any(it.cache_hits for it in counts), any(it.cache_misses for it in counts), sep="\\n")
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout.splitlines(), done.stderr) == ([str(tmp_path / "albcore"), "True", "False"], "")


def test_a_change_in_any_kernel_gives_another_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_ENGINES", tmp_path)
    (kernels := tmp_path / "any" / "kernels").mkdir(parents=True)
    digests = set()
    for text in ("a = 1", "a = 2"):
        (kernels / "callee.py").write_text(text)
        digests.add(cache._digest())
    assert len(digests) == 2


def double(number):
    return 2 * number


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize("damage", [lambda it: it[: len(it) // 2], lambda it: b"", lambda it: bytes(len(it))])
def test_a_damaged_file_is_compiled_again(folder, monkeypatch, suffix, damage):
    from albcore.engines.search.kernels.basics import kernel

    monkeypatch.setattr("albcore.engines.search.jit.keeping.cache_folder", lambda: folder)
    monkeypatch.setattr("albcore.engines.search.jit.warmup.warm_up", lambda extra: kernel(double)(1))
    loading._load_or_compile("")
    (victim,) = folder.glob(f"*{suffix}")
    victim.write_bytes(damage(victim.read_bytes()))
    with pytest.warns(UserWarning, match="Compiling the search"):
        loading._load_or_compile("")
    mended = kernel(double)
    assert (cache.is_compiled(), mended(2), bool(mended.stats.cache_hits)) == (True, 4, True)


def test_a_cache_that_cannot_take_the_kernels_stops_nothing_and_is_not_marked(folder, monkeypatch):
    refusals = [OSError(errno.ENOSPC, "No space left on device")] * 3

    def warm_up(extra):
        if refusals:
            raise refusals.pop()

    monkeypatch.setattr("albcore.engines.search.jit.warmup.warm_up", warm_up)
    loading._load_or_compile("")
    assert (refusals, cache.is_compiled()) == ([], False)


def test_a_second_compile_waits_for_the_first_but_not_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_SECONDS_TO_WAIT", 0.3)
    with cache.compiling_alone(tmp_path):
        began = time.monotonic()
        with cache.compiling_alone(tmp_path):
            assert time.monotonic() - began >= 0.3


def test_only_versions_that_are_long_out_of_use_are_deleted(tmp_path):
    ages = {f"kernels-{1:016x}": 91, f"kernels-{2:016x}": 89, "kernels-of-corn": 900}
    for name, days in ages.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "search.done").touch()
        os.utime(tmp_path / name, (0, time.time() - days * DAY))
    cache.prune(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == set(list(ages)[1:])


def test_a_folder_that_cannot_be_made_means_no_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("ALBCORE_CACHE", str(tmp_path / "file" / "cache"))
    assert cache.cache_folder.__wrapped__() is None
