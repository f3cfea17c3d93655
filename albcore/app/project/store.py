"""A folder's files and their history. An edit goes into the history first, and then into the files."""

import contextlib
import hashlib
import json
import os
import re
import sqlite3
from collections.abc import Iterator, Mapping
from pathlib import Path

from albcore.errors import InputError, notify
from albcore.reporting.atomic_files import write_atomically
from albcore.reporting.output_folder import keep_aside

Files = Mapping[str, bytes]
MOST_STEPS = 200
MOST_PROJECT_BYTES = 500_000_000
MOST_PROJECT_FILES = 5000
REPORTS = "reports"
# Hidden files, and what Windows takes for a folder, a drive or a device.
_UNPLAIN = re.compile(r"^\.|[\\:\0]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_HISTORY = ".history.sqlite"
# `written` is the step whose files are known to be on the disk. It lags behind `current` only within an edit.
_SETUP = """
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    BEGIN EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS contents (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS steps (number INTEGER PRIMARY KEY, words TEXT NOT NULL, files TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS position (id INTEGER PRIMARY KEY, current INTEGER NOT NULL, written TEXT NOT NULL);
    COMMIT;
"""


class InUse(InputError):
    """Another albcore has the project open."""


class Store:
    """`files` are those of the current step, by their paths within the folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: Files = {}
        self._digests: dict[str, str] = {}
        self._words: dict[int, str] = {}
        self._current = 0
        self._stamps: dict[str, tuple[int, int]] = {}
        try:
            try:
                self._open()
            except (sqlite3.DatabaseError, ValueError, LookupError) as error:
                if isinstance(error, sqlite3.OperationalError):
                    raise
                self._history.close()
                notify(f"the history of {folder} cannot be read, and is kept as {keep_aside(folder / _HISTORY).name}.")
                self._open()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname == "SQLITE_BUSY":
                raise InUse(f"'{folder.name}' is open in another albcore. Use that one, or end it first.") from None
            raise self._failure(error) from None

    def words_at(self, offset: int) -> str | None:
        """The edit that led to the current step, or to one before or behind it."""
        return self._words.get(self._current + offset)

    def file_at(self, offset: int, name: str) -> bytes | None:
        digest = self._digests_at(self._current + offset).get(name) if self.words_at(offset) else None
        return None if digest is None else self._content(digest)

    def commit(self, words: str, files: Files, *, replacing: bool = False) -> None:
        """Make these files the current step. What could be redone is forgotten."""
        digests = {
            name: self._digests[name] if self.files.get(name) is content else _digest(content)
            for name, content in files.items()
        }
        number = self._current + (not replacing)
        fresh = [(digest, files[name]) for name, digest in digests.items() if self._digests.get(name) != digest]
        # A file that is open in Excel cannot be replaced. The step is then taken back, with all that it displaced.
        displaced = self._history.execute("SELECT * FROM steps WHERE number >= ?", (number,)).fetchall()
        with self._transaction():
            self._history.executemany("INSERT OR IGNORE INTO contents VALUES (?, ?)", fresh)
            self._set_steps(number, [(number, words, json.dumps(digests))], current=number)
        try:
            self._write(files, digests)
        except InputError:
            with self._transaction():
                self._set_steps(number, displaced, current=self._current)
            raise
        self._current = number
        self._words = {at: each for at, each in self._words.items() if number - MOST_STEPS <= at < number}
        self._words[number] = words

    def travel(self, offset: int) -> None:
        """Undo or redo."""
        number = self._current + offset
        digests = self._digests_at(number)
        self._set_current(number)
        try:
            self._write(self._files_of(digests), digests)
        except InputError:
            self._set_current(self._current)
            raise
        self._current = number

    def changed_on_disk(self) -> list[str]:
        """The files that something else has changed, added or removed."""
        stamps, changed = dict(_stamps_in(self.folder)), []
        for name in sorted(stamps.keys() | self.files.keys()):
            if name not in stamps or name not in self.files:
                changed.append(name)
            elif stamps[name] != self._stamps.get(name):
                with contextlib.suppress(InputError):  # A file that cannot be read counts as changed.
                    if self._read(name) == self.files[name]:
                        self._stamps[name] = stamps[name]
                        continue
                changed.append(name)
        return changed

    def take_disk(self) -> None:
        """Make what the folder holds a step, so that undo brings back what it held before."""
        stamps = dict(_stamps_in(self.folder))
        if len(stamps) > MOST_PROJECT_FILES or sum(size for _, size in stamps.values()) > MOST_PROJECT_BYTES:
            raise InputError(
                f"'{self.folder.name}' holds more than {MOST_PROJECT_FILES:,} files or "
                f"{MOST_PROJECT_BYTES // 10**6} MB. Move what is no part of the line out of its folder."
            )
        files = {name: content for name in stamps if (content := self._read(name)) is not None}
        if files != self.files or not self._words:
            # With nothing held, the step stores every file. `_write` finds that each is there already.
            self.files, self._digests = {}, {}
            self.commit("Read the changed files", files)
        self._stamps = stamps

    def close(self) -> None:
        """Forget the steps beyond the limit, and the contents that only they used."""
        with contextlib.suppress(sqlite3.Error), contextlib.closing(self._history), self._history:
            self._history.execute("DELETE FROM steps WHERE number < ?", (min(self._words, default=0),))
            self._history.execute(
                "DELETE FROM contents WHERE digest NOT IN (SELECT value FROM steps, json_each(steps.files))"
            )

    def _open(self) -> None:
        """The system frees the lock of an editor that was killed. An edit that it cut short is finished."""
        self._history = sqlite3.connect(self.folder / _HISTORY, timeout=0)
        try:
            self._history.executescript(_SETUP)
        except sqlite3.Error:
            self._history.close()
            raise
        self._words = dict(self._history.execute("SELECT number, words FROM steps"))
        if self._words:
            self._current, written = self._history.execute("SELECT current, written FROM position").fetchone()
            self._digests, before = self._digests_at(self._current), json.loads(written)
            if not all(map(is_plain_path, [*before, *self._digests])):
                raise ValueError("a path leads out of the folder")
            self.files = self._files_of({} | self._digests, from_history=True)
            for name in before.keys() | self._digests.keys():
                if before.get(name) != self._digests.get(name):
                    content = self._read(name)
                    if before.get(name) == (None if content is None else _digest(content)):
                        self._put(name, self.files.get(name))
            self._mark_written()
        self.take_disk()

    def _write(self, files: Files, digests: dict[str, str]) -> None:
        """Change the files that differ, all or none."""
        done = []
        try:
            for name in sorted(files.keys() | self.files.keys()):
                if digests.get(name) != self._digests.get(name):
                    self._put(name, files.get(name))
                    done.append(name)
        except InputError:
            for name in done:
                with contextlib.suppress(InputError):
                    self._put(name, self.files.get(name))
            raise
        self.files, self._digests = dict(files), digests
        self._mark_written()

    def _put(self, name: str, content: bytes | None) -> None:
        path = self.folder / name
        try:
            if content is None:
                path.unlink(missing_ok=True)
                with contextlib.suppress(OSError):
                    os.removedirs(path.parent)  # It ends at the project's folder, which holds the history.
                return
            if self._read(name) != content:
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, content)
            status = path.stat()
        except OSError as error:
            raise self._failure(error) from None
        self._stamps[name] = status.st_mtime_ns, status.st_size

    def _read(self, name: str) -> bytes | None:
        try:
            return (self.folder / name).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}. Close the program that holds it.") from None

    def _set_steps(self, first: int, steps: list[tuple[int, str, str]], current: int) -> None:
        self._history.execute("DELETE FROM steps WHERE number >= ?", (first,))
        self._history.executemany("INSERT INTO steps VALUES (?, ?, ?)", steps)
        self._history.execute("REPLACE INTO position VALUES (0, ?, ?)", (current, json.dumps(self._digests)))

    def _set_current(self, number: int) -> None:
        with self._transaction():
            self._history.execute("UPDATE position SET current = ?", (number,))

    def _mark_written(self) -> None:
        with self._transaction():
            self._history.execute("UPDATE position SET written = ?", (json.dumps(self._digests),))

    def _digests_at(self, number: int) -> dict[str, str]:
        rows = self._history.execute("SELECT files FROM steps WHERE number = ?", (number,)).fetchall()
        return dict(json.loads(rows[0][0]))

    def _files_of(self, digests: Mapping[str, str], *, from_history: bool = False) -> Files:
        held = {} if from_history else {digest: self.files[name] for name, digest in self._digests.items()}
        return {name: held[digest] if digest in held else self._content(digest) for name, digest in digests.items()}

    def _content(self, digest: str) -> bytes:
        return bytes(self._history.execute("SELECT content FROM contents WHERE digest = ?", (digest,)).fetchall()[0][0])

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        try:
            with self._history:
                yield
        except sqlite3.Error as error:
            raise self._failure(error) from None

    def _failure(self, error: Exception) -> InputError:
        cause = error.strerror if isinstance(error, OSError) else error
        return InputError(f"The folder {self.folder} cannot be written: {cause}. Free some space, or allow writing.")


def is_plain_path(name: str) -> bool:
    """Whether a path with forward slashes stays inside its folder and names no hidden file, on any system."""
    return all(part and not _UNPLAIN.search(part) for part in name.split("/"))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _stamps_in(folder: Path, prefix: str = "") -> Iterator[tuple[str, tuple[int, int]]]:
    """Each file's time and size. Hidden files, Excel's locks, links and saved reports are no part of a project."""
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            name = prefix + entry.name
            if not is_plain_path(name) or entry.name.startswith("~$") or entry.is_symlink() or name == REPORTS:
                continue
            if entry.is_dir():
                yield from _stamps_in(Path(entry.path), f"{name}/")
            else:
                status = entry.stat()
                yield name, (status.st_mtime_ns, status.st_size)
