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

from albcore.engines.search.jit.integrity import SEAL

_KERNELS = Path(__file__).parents[1] / "kernels"
_LOCK = "lock"
_SECONDS_TO_WAIT = 120  # Longer than any compile, so its holder is suspended.
# A version takes 2 MB. It is deleted only if it is past both of these.
_VERSIONS_KEPT, _SECONDS_KEPT = 8, 30 * 24 * 3600


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for this very version of the kernels, or None if there is none.

    numba does not rebuild a cached function when a callee in another file changes, so the name covers every source.
    It also covers the processor, as machines that share a home folder would otherwise rewrite each other's files.
    """
    from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

    target = [get_host_cpu_name(), *map(os.environ.get, ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"))]
    with suppress(RuntimeError):
        target.append(get_host_cpu_features().flatten())
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {target}".encode())
    for source in sorted(_KERNELS.glob("*.py")):
        digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
    for root in _roots():
        folder = root / digest.hexdigest()[:16]
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code that will run, so a folder that another user planted is no place for it.
            if hasattr(os, "getuid") and root.stat().st_uid != os.getuid():
                continue
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def is_compiled() -> bool:
    """Whether a compile was finished. This is quick enough to poll, as it does not look for damage."""
    folder = cache_folder()
    return folder is not None and (folder / SEAL).exists()


@contextmanager
def compiling_alone(folder: Path) -> Iterator[None]:
    """Wait while another process compiles. That only saves work, so a lock that cannot be had stops nothing."""
    from filelock import FileLock

    with ExitStack() as stack:
        # The system lets go of the lock when its holder is killed. A timeout is an OSError too.
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(folder / _LOCK, timeout=_SECONDS_TO_WAIT))
        yield


def note_use(folder: Path) -> None:
    with suppress(OSError):
        os.utime(folder)


def prune(root: Path) -> None:
    """Delete the folders of versions that are out of use. Other installations share the root, so the latest stay."""
    last_use = {}
    with suppress(OSError):
        for folder in list(root.iterdir()):
            with suppress(OSError):
                if _is_cache(folder):
                    # Release 0.1.0 notes no use, but it reads its files.
                    reads = (path.stat().st_atime for path in folder.rglob("*.nbi"))
                    last_use[folder] = max([folder.stat().st_mtime, *reads])
    for folder in sorted(last_use, key=last_use.__getitem__)[:-_VERSIONS_KEPT]:
        if time.time() - last_use[folder] > _SECONDS_KEPT:
            shutil.rmtree(folder, ignore_errors=True)


def _is_cache(folder: Path) -> bool:
    """The root is the user's choice, and may hold other things."""
    return (
        bool(re.fullmatch("[0-9a-f]{16}", folder.name))
        and not folder.is_symlink()
        and all(path.name.startswith((SEAL, _LOCK, f"{_KERNELS.name}_")) for path in folder.iterdir())
    )


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("ALBCORE_CACHE"):
        yield Path(chosen)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    if os.path.isabs(home):
        yield Path(home, "albcore")
    yield Path(tempfile.gettempdir(), f"albcore-{os.getuid() if hasattr(os, 'getuid') else 'cache'}")
