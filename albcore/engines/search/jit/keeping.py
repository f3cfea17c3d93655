"""Makes numba keep the kernels in the cache folder, wherever albcore is installed and whenever it was copied there."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import UserProvidedCacheLocator

from albcore.engines.search.jit.cache import cache_folder


class Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """numba's own keys a kernel on the path of its source. The name of the cache folder covers the content."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        # Kernels outside the search are not covered by that name.
        return hashlib.sha256(Path(self._py_file).read_bytes()).hexdigest()


@contextmanager
def in_cache_folder() -> Iterator[bool]:
    """Says whether there is a folder. Functions that enable their cache in here use it, and no others do."""
    theirs = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{Locator.__name__}"
    try:
        yield cache_folder() is not None
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = theirs
