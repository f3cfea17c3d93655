"""Gets the compiled search ready, once in a process."""

import pickle
import threading
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from albcore.engines.search.jit import Extra, cache
from albcore.engines.search.jit.children import compile_in_children
from albcore.errors import notify

_POLL_SECONDS = 0.05
_MOST_KERNELS = 100
# For each compile: its name for the user, and its usual seconds on two cores.
_COMPILES: dict[Extra, tuple[str, int]] = {
    "": ("the search", 30),
    "station_test": ("the test of a station", 15),
    "places": ("the search for stations with several places", 20),
    "kit_annealing": ("the search for few moves", 10),
    "sharing": ("the search for shared tasks", 10),
}
_WITHOUT_THE_SEARCH = "sharing"
_lock = threading.Lock()
_compiling: set[Extra] = set()
_begun: dict[Extra, Future[None]] = {}


def is_loaded(extra: Extra = "") -> bool:
    return extra in _begun and _begun[extra].done()


def must_compile(extra: Extra = "") -> bool:
    """Start to load the next kernels that are missing, and say whether that takes a compile."""
    part: Extra = extra if is_loaded() or extra == _WITHOUT_THE_SEARCH else ""
    return not _loading(part).done() and part in _compiling


def load(stop: threading.Event, extra: Extra = "") -> bool:
    """Wait for the kernels, and say whether they are ready. Compiling cannot be stopped, but the waiting can."""
    if extra not in ("", _WITHOUT_THE_SEARCH) and not load(stop):
        return False
    loading = _loading(extra)
    while not stop.is_set():
        try:
            loading.result(_POLL_SECONDS)
        except TimeoutError:
            continue
        return True
    return False


def _loading(extra: Extra) -> Future[None]:
    with _lock:
        _begun[extra] = _begun.get(extra) or _begin(extra)
        return _begun[extra]


def _begin(extra: Extra) -> Future[None]:
    if not cache.is_compiled(extra):
        _announce(extra)
    loading: Future[None] = Future()

    def work() -> None:
        try:
            _load_or_compile(extra)
        except BaseException as error:
            loading.set_exception(error)
        else:
            loading.set_result(None)

    threading.Thread(target=work, name="albcore-compile", daemon=True).start()
    return loading


def _announce(extra: Extra) -> None:
    _compiling.add(extra)
    what, seconds = _COMPILES[extra]
    kept = "The result is kept."
    if cache.cache_folder() is None:
        kept = "To keep the result, set ALBCORE_CACHE to a writable folder."
    notify(f"Compiling {what}, which takes about {seconds} s and does not count against the time limit. {kept}")


def _load_or_compile(extra: Extra) -> None:
    folder = cache.cache_folder()
    if folder is None:
        _warm_up(extra)
        return
    try:
        if cache.is_compiled(extra):
            _warm_up(extra)
        else:
            _compile(folder, extra)
    except (EOFError, pickle.UnpicklingError):
        # numba writes a file under another name and then renames it, but a power cut can still leave it short.
        cache.clear(folder)
        if extra not in _compiling:
            _announce(extra)
        _compile(folder, extra)


def _compile(folder: Path, extra: Extra) -> None:
    mark = cache.mark_of(folder, extra)
    with cache.compiling_alone(folder):
        # Another process may have done the work while this one waited.
        if not mark.exists():
            compile_in_children(extra)
        if _warm_up(extra):
            with suppress(OSError):
                mark.touch()
    cache.prune(folder.parent)


def _warm_up(extra: Extra) -> bool:
    """Load the kernels, compile those that the cache lacks, and say whether the cache took them."""
    from albcore.engines.search.jit.warmup import warm_up

    # numba raises where it cannot save a kernel, as on a full disk. It keeps the kernel, so each try gets further.
    for failures in range(_MOST_KERNELS):
        with suppress(OSError):
            warm_up(extra=extra)
            return not failures
    warm_up(extra=extra)
    return False
