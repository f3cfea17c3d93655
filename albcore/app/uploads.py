"""Spreadsheets that are opened in the browser. They are kept beside the drafts, so that their edits can be resumed."""

import contextlib
import hashlib
import re
import warnings
from collections.abc import Callable
from pathlib import Path

import attrs

from albcore.app.draft import state_folder
from albcore.app.source import Flags, Source
from albcore.errors import AlbcoreError, InputError, Notice
from albcore.reading.runs import Reading, is_run_file, read_input
from albcore.reporting.atomic_files import prepare_folder, write_atomically
from albcore.solving.solve import rulebook_of

_NAME = re.compile(r'[^\x00-\x1f\x7f/\\:*?"<>|.][^\x00-\x1f\x7f/\\:*?"<>|]*')
_MOST_NAME_BYTES = 200
_MOST_NOTICES = 40


@attrs.frozen
class Preview:
    """How a file was read, or why not. It has a `source` once the board can be opened on it."""

    name: str
    description: str = ""
    notices: tuple[str, ...] = ()
    error: str = ""
    source: Source | None = None


class Uploads:
    """The file that was sent last, and the pace that was typed for it."""

    def __init__(self, flags: Flags, describe: Callable[[Reading], str]) -> None:
        self.flags, self._describe = flags, describe
        self.path: Path | None = None
        self._is_kept = False
        self.preview: Preview | None = None

    def receive(self, name: str, content: bytes) -> None:
        if not _NAME.fullmatch(name) or len(name.encode()) > _MOST_NAME_BYTES:
            raise InputError("The file's name must be a plain name, without a folder. Rename the file.")
        if is_run_file(Path(name)):
            raise InputError(f"A run file names other files, so open it from the command line: albcore edit {name}")
        folder = state_folder() / "uploads" / hashlib.sha256(content).hexdigest()[:24]
        try:
            folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder.parent}: {error.strerror}. Set ALBCORE_STATE to a writable folder.") from None
        (path,) = prepare_folder(folder, [name], [])
        is_new = not path.exists()
        write_atomically(path, content)
        if path != self.path:
            self.discard()
            self.path, self._is_kept = path, not is_new
        self.preview = None

    def keep(self) -> None:
        """The file has been opened, so its edits can be resumed."""
        self._is_kept = True

    def discard(self) -> None:
        """Remove a file that was refused, or never opened."""
        if self.path and not self._is_kept:
            with contextlib.suppress(OSError):
                self.path.unlink()
                self.path.parent.rmdir()

    def read(self, cycle_time: str, stations: int | None) -> Preview:
        if self.path is None:
            raise InputError("Choose a spreadsheet first.")
        path, flags = self.path, attrs.evolve(self.flags, cycle_time=cycle_time.strip() or None, stations=stations)
        description, error, source = "", "", None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Notice)
            try:
                reading = read_input(path, cycle_time=flags.cycle_time, stations=stations, plugins=flags.plugins)
                description = self._describe(reading)
                if reading.run.line.cycle_time is None and reading.run.line.stations is None:
                    raise InputError("Enter a cycle time, or a number of stations to get the shortest cycle for.")
                source = Source.of(reading.run, flags, is_upload=True)
                rulebook_of(source.run)
            except AlbcoreError as fault:
                error, source = str(fault), None

        def by_name(text: object) -> str:
            return str(text).replace(str(path), path.name)

        notices = tuple(dict.fromkeys(by_name(each.message) for each in caught))[:_MOST_NOTICES]
        self.preview = Preview(path.name, by_name(description), notices, by_name(error), source)
        return self.preview
