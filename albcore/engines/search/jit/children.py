"""Compiles in child processes, as numba uses one core and cannot be stopped. No child outlives its parent."""

import atexit
import os
import runpy
import subprocess
import sys
import threading
import time
from contextlib import suppress

from albcore.engines.cores import available_cores
from albcore.engines.search.jit import Extra

PARTS = ("beam", "pricing")
"""What `warmup` compiles when it is run with that word. The first takes longest, and the others give way to it."""

_WARMUP = "albcore.engines.search.jit.warmup"
_HEARTBEAT_SECONDS = 0.1
_NICENESS = 5
_children: list["subprocess.Popen[bytes]"] = []
_lock = threading.Lock()
_is_ending = threading.Event()


def compile_in_children(extra: Extra = "") -> None:
    """Put the kernels in the cache. What a child fails at is left for the caller to compile."""
    if not sys.executable or getattr(sys, "frozen", False):
        return
    count = 1 if extra else min(len(PARTS), available_cores())
    with _lock, suppress(OSError):
        if not _is_ending.is_set():
            for index in range(count):
                _children.append(_start((extra,) if extra else PARTS[index::count]))
    for child in [child for child in _children if child.returncode is None]:
        child.communicate()
    if _is_ending.is_set():
        # The process is about to end, which a compile in this thread could turn into a crash.
        threading.Event().wait()


@atexit.register
def end_children() -> None:
    """End them for good, as the process is about to end."""
    with _lock:
        _is_ending.set()
        for child in _children:
            child.kill()
            child.wait()


def _start(parts: tuple[str, ...]) -> "subprocess.Popen[bytes]":
    # In a group of its own a child does not get the terminal's Ctrl-C, so a notebook's next solve finds it at work.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *parts],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        process_group=None if sys.platform == "win32" else 0,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _end_with_parent() -> None:
    """A write to the parent's pipe fails once the parent is gone, however it went."""
    with suppress(OSError):
        while os.write(1, b"."):
            time.sleep(_HEARTBEAT_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    if sys.argv[1] in PARTS[1:] and hasattr(os, "nice"):
        with suppress(OSError):
            os.nice(_NICENESS)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    runpy.run_module(_WARMUP, run_name="__main__")
