"""Writes a file whole or not at all, and never over an input."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from albcore.errors import InputError

SCRATCH_FILES = ".*.????????.tmp"


def prepare_folder(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> list[Path]:
    """Make the folder, and give the files' paths. Raises an input error if they cannot, or must not, be written."""
    paths = [folder / name for name in names]
    try:
        for path in paths:
            if path.is_dir():
                raise InputError(f"{path} is a folder, and a report has that name. Choose another output folder.")
            if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
                raise InputError(
                    f"{path} is an input of this run, and would be overwritten. Choose another output folder."
                )
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the reports.")
        folder.mkdir(parents=True, exist_ok=True)
        probe = _scratch_beside(folder / "probe")
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be written: {error.strerror}. Choose another.") from None
    return paths


def encoded(content: str | bytes) -> bytes:
    return content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content


def write_atomically(path: Path, content: str | bytes) -> None:
    """After this, the file holds either all of the content or what it held before."""
    scratch = staged(path, content)
    try:
        scratch.replace(path)
    except OSError as error:
        discard(scratch)
        raise not_written(path, error) from None


def staged(path: Path, content: str | bytes) -> Path:
    """A hidden file beside the path, with the content safely on the disk, which only needs to take the name."""
    scratch = _scratch_beside(path)
    try:
        with scratch.open("xb") as file:
            file.write(encoded(content))
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            scratch.chmod(path.stat().st_mode & 0o777)
    except BaseException as error:
        discard(scratch)
        if isinstance(error, OSError):
            raise not_written(path, error) from None
        raise
    return scratch


def discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def not_written(path: Path, error: OSError) -> InputError:
    is_locked = isinstance(error, PermissionError)
    remedy = "Close it if another program has it open" if is_locked else "Free some space, or choose another folder"
    return InputError(f"{path} was not written: {error.strerror}. {remedy}.")


def why_locked(path: Path) -> str:
    """What keeps a file from being replaced, with the remedy, or nothing."""
    if not path.is_file():
        return ""
    try:
        # Windows refuses this while another program has the file open. Elsewhere it does nothing.
        path.rename(path)
    except OSError as error:
        return f"cannot be replaced: {error.strerror}. Close it if another program has it open"
    if sys.platform == "win32":
        return "" if os.access(path, os.W_OK) else "is read-only. Allow changes to it"
    # Here an open file can be replaced, but Excel and LibreOffice would save the old one over the new.
    for sign in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(sign).exists():
            return f"is open in a spreadsheet program. Close it, or delete {sign} if it is closed"
    return ""


def _scratch_beside(path: Path) -> Path:
    # tempfile would make the file private, and a shared folder's reports must follow the umask.
    return path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
