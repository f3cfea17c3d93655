"""Standard output for results, and standard error for all else."""

import errno
import io
import os
import re
import shutil
import stat
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TextIO

from albcore.errors import InputError, Notice, harmless
from albcore.model.words import WIDTH, count

_MOST_NOTICES_OF_A_KIND = 5
_MOST_NOTICES = 40
_results: TextIO | None = None


def prepare_streams() -> None:
    """Let a terminal that is not UTF-8 show the characters that it lacks as escapes.

    Windows would write to a file or a pipe in the locale's code page, which lacks most of the world's names.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = sys.platform != "win32" or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")


def width() -> int:
    """The columns that a table may fill."""
    return shutil.get_terminal_size((WIDTH, 0)).columns


def show(text: str) -> None:
    """Print a result. A reader that has left, as `head` does, stops nothing."""
    stream = _results or sys.stdout
    with _writing(stream):
        print(_harmless_lines(text), file=stream, flush=True)


def flush() -> None:
    """Send what others have printed, such as the help."""
    if sys.stdout is not None:
        with _writing(sys.stdout):
            sys.stdout.flush()


@contextmanager
def _writing(stream: TextIO) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        has_left = _has_reader_left(stream, error)
        discard(stream)
        if not has_left:
            raise InputError(f"standard output cannot be written: {error.strerror}. Send it elsewhere.") from None


def _has_reader_left(stream: TextIO, error: OSError) -> bool:
    """On Windows a closed pipe gives EINVAL. A closed terminal gives EIO, but so does a failing disk."""
    if error.errno == errno.EIO:
        with suppress(OSError):
            return stat.S_ISCHR(os.fstat(stream.fileno()).st_mode)
    return isinstance(error, ConnectionError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


@contextmanager
def guarding_results() -> Iterator[None]:
    """Keep standard output for `show`. What a plugin prints goes to standard error, and spoils no JSON."""
    global _results
    _results = sys.stdout
    try:
        with redirect_stdout(sys.stderr if _results else None):
            yield
    finally:
        _results = None


def tell(text: str) -> None:
    """Print a notice or an error. It goes above the progress line, if there is one."""
    _write_aside(sys.stderr, _harmless_lines(text) + "\n")


class Aside:
    """Standard error as it is now, for the progress line. A terminal that is closed under it raises nothing."""

    def __init__(self) -> None:
        self._stream = sys.stderr
        self.encoding = self._stream.encoding

    def write(self, text: str) -> None:
        _write_aside(self._stream, text)

    def flush(self) -> None:
        pass

    def isatty(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._stream.fileno()


def discard(stream: TextIO) -> None:
    """Send a dead stream to nowhere, or Python would complain when it flushes the stream at exit."""
    with suppress(OSError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def printing_notices() -> Iterator[None]:
    """Print each warning once, and sum up floods of similar ones."""
    seen: set[str] = set()
    shown: Counter[tuple[str, ...]] = Counter()

    def print_notice(message: Warning | str, category: type[Warning], filename: str, *_: object) -> None:
        text = str(message)
        if text not in seen:
            seen.add(text)
            # Notices of a kind come from one module and end in the same words, whatever their rows and values.
            kind = (filename, *re.findall(r"\b[a-z]{2,}\b", re.sub(r"'[^']*'", "", text))[-3:])
            # A notice of a class of its own says where a file has gone, or which row was left out.
            is_needed = category is not Notice and issubclass(category, Notice)
            if is_needed or (shown[kind] < _MOST_NOTICES_OF_A_KIND and shown.total() < _MOST_NOTICES):
                shown[kind] += 1
                tell(f"{'notice' if issubclass(category, Notice) else 'warning'}: {text}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = print_notice  # type: ignore[assignment]
        try:
            yield
        finally:
            if hidden := len(seen) - shown.total():
                tell(f"notice: and {count(hidden, 'more notice')} like these.")


def _harmless_lines(text: str) -> str:
    return "\n".join(harmless(line) for line in text.split("\n"))


def _write_aside(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        discard(stream)
