"""Gets the compiled search ready, once in a process."""

import threading
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from albcore.engines.search.jit import cache, integrity
from albcore.engines.search.jit.children import compile_in_children
from albcore.errors import notify

_POLL_SECONDS = 0.05
_MOST_KERNELS = 100
_TESTED_KERNEL = "fitting.answer"
_lock = threading.Lock()
_compiling: set[bool] = set()
_begun: dict[bool, Future[None]] = {}


def is_loaded(tested: bool = False) -> bool:
    return tested in _begun and _begun[tested].done()


def must_compile(tested: bool = False) -> bool:
    """Start to load the next kernels that are missing, and say whether that takes a compile."""
    part = tested and is_loaded()
    return not _loading(part).done() and part in _compiling


def load(stop: threading.Event, tested: bool = False) -> bool:
    """Wait for the kernels, and say whether they are ready. Compiling cannot be stopped, but the waiting can.

    The station test is compiled apart, so that a line which is not `tested` never waits for it.
    """
    if tested and not load(stop):
        return False
    loading = _loading(tested)
    while not stop.is_set():
        try:
            loading.result(_POLL_SECONDS)
        except TimeoutError:
            continue
        return True
    return False


def _loading(tested: bool) -> Future[None]:
    with _lock:
        _begun[tested] = _begun.get(tested) or _begin(tested)
        return _begun[tested]


def _begin(tested: bool) -> Future[None]:
    folder = cache.cache_folder()
    is_complete = folder is not None and integrity.is_complete(folder, _TESTED_KERNEL * tested)
    if folder:
        cache.note_use(folder)
    if not is_complete:
        _compiling.add(tested)
        kept = "The result is kept." if folder else "To keep the result, set ALBCORE_CACHE to a writable folder."
        what, seconds = ("the test of a station", 15) if tested else ("the search", 30)
        notify(f"Compiling {what}, which takes up to {seconds} s and does not count against the time limit. {kept}")
    loading: Future[None] = Future()

    def work() -> None:
        try:
            if folder and not is_complete:
                _compile(folder, tested)
            else:
                _warm_up(tested)
        except BaseException as error:
            loading.set_exception(error)
        else:
            loading.set_result(None)

    threading.Thread(target=work, name="albcore-compile", daemon=True).start()
    return loading


def _compile(folder: Path, tested: bool = False) -> None:
    with cache.compiling_alone(folder):
        # Another process may have done the work while this one waited.
        if integrity.is_complete(folder, _TESTED_KERNEL * tested):
            _warm_up(tested)
            return
        integrity.remove_damaged(folder)
        compile_in_children(tested)
        if _warm_up(tested):
            integrity.seal(folder)
    cache.prune(folder.parent)


def _warm_up(tested: bool) -> bool:
    """Load the kernels, compile those that the cache lacks, and say whether the cache took them."""
    from albcore.engines.search.jit.warmup import warm_up

    # numba raises where it cannot save a kernel, as on a full disk. It keeps the kernel, so each try gets further.
    for failures in range(_MOST_KERNELS):
        with suppress(OSError):
            warm_up(tested=tested)
            return not failures
    warm_up(tested=tested)
    return False
