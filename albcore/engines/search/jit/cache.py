"""Where compiled kernels are kept. This module does not import numba."""

import functools
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

_ENGINES = Path(__file__).parents[2]
_FOLDER_NAME = re.compile("kernels-[0-9a-f]{16}")
_SECONDS_TO_WAIT = 300  # Longer than any compile, so its holder is suspended.
_SECONDS_KEPT = 90 * 24 * 3600


@functools.cache
def cache_folder() -> Path | None:
    """The folder for this very version of the kernels, or None if it cannot be written."""
    from platformdirs import user_cache_path

    root = Path(os.environ.get("ALBCORE_CACHE") or user_cache_path("albcore", appauthor=False))
    folder = root / f"kernels-{_digest()}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)  # `prune` takes this for its last use.
    except OSError:
        return None
    return folder


def _digest() -> str:
    """numba does not rebuild a cached function when a callee in another file changes, so this covers every source.

    It also covers the processor, as machines that share a home folder would otherwise rewrite each other's files.
    """
    from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

    target = [get_host_cpu_name(), *map(os.environ.get, ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"))]
    with suppress(RuntimeError):
        target.append(get_host_cpu_features().flatten())
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {target}".encode())
    for source in sorted(_ENGINES.glob("*/kernels/**/*.py")):
        digest.update(source.name.encode() + source.read_bytes())
    return digest.hexdigest()[:16]


def is_compiled(extra: str = "") -> bool:
    """Whether that compile was finished. This is quick enough to poll."""
    folder = cache_folder()
    return folder is not None and mark_of(folder, extra).exists()


def mark_of(folder: Path, extra: str) -> Path:
    """The empty file that says that a compile was finished."""
    return folder / f"{extra or 'search'}.done"


@contextmanager
def compiling_alone(folder: Path) -> Iterator[None]:
    """Wait while another process compiles. That only saves work, so a lock that cannot be had stops nothing."""
    from filelock import FileLock

    with ExitStack() as stack:
        # The system lets go of the lock when its holder is killed. A timeout is an OSError too.
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(folder / "lock", timeout=_SECONDS_TO_WAIT))
        yield


def clear(folder: Path) -> None:
    """Delete the marks and the compiled code. The lock stays, as another process may hold it."""
    for path in [*folder.glob("*.done"), *folder.glob("*.nb[ic]")]:
        with suppress(OSError):
            path.unlink()


def prune(root: Path) -> None:
    """Delete the folders of versions that are out of use. The root is the user's choice, and may hold other things."""
    with suppress(OSError):
        for folder in list(root.iterdir()):
            if _FOLDER_NAME.fullmatch(folder.name) and time.time() - folder.stat().st_mtime > _SECONDS_KEPT:
                shutil.rmtree(folder, ignore_errors=True)
