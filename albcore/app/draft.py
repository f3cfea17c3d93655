"""The boards that undo and redo lead to, kept on disk from the moment of each edit."""

import os
import sqlite3
from pathlib import Path

import platformdirs

from albcore.app.steps import Step
from albcore.errors import InputError, notify

MOST_STEPS = 200
_SETUP = """
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    BEGIN EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS steps (number INTEGER PRIMARY KEY, step TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS current (id INTEGER PRIMARY KEY, number INTEGER NOT NULL);
    COMMIT;
"""


def state_folder() -> Path:
    """Where drafts and opened spreadsheets are kept. An input's own folder may be read-only, or shared."""
    return Path(os.environ.get("ALBCORE_STATE") or platformdirs.user_state_dir("albcore"))


class Draft:
    """The steps, by rising number. `fault` says why they are not on disk, if they are not."""

    def __init__(self, key: str) -> None:
        self.fault = ""
        self._steps: dict[int, str] = {}
        self._current = 0
        self._file: sqlite3.Connection | None = None
        self._path = Path()
        try:
            self._open(state_folder() / "drafts", key)
        except (OSError, sqlite3.Error) as error:
            self._fail(error)

    @property
    def has_edits(self) -> bool:
        return len(self._steps) > 1

    def step(self, offset: int = 0) -> Step | None:
        """The current step, or one before or behind it."""
        text = self._steps.get(self._current + offset)
        return None if text is None else Step.from_json(text)

    def edit_at(self, offset: int) -> str | None:
        text = self._steps.get(self._current + offset)
        return None if text is None else Step.edit_in(text)

    def add(self, step: Step, *, replacing: bool = False) -> None:
        """Make this the current step. What could be redone is forgotten."""
        self._current += not replacing
        kept = range(self._current - MOST_STEPS, self._current)
        self._steps = {number: text for number, text in self._steps.items() if number in kept}
        self._steps[self._current] = step.to_json()
        self._write(self._current)

    def go(self, offset: int) -> None:
        self._current += offset
        self._write()

    def close(self) -> None:
        """A draft without edits is removed."""
        if self._file:
            self._file.close()
            if not self.has_edits:
                self._path.unlink(missing_ok=True)
        self._file = None

    def _open(self, folder: Path, key: str) -> None:
        """The newest draft that no other editor holds. The system frees the lock of an editor that was killed."""
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        earlier = sorted(folder.glob(f"{key}-*.sqlite"), key=_last_change, reverse=True)
        for path in earlier:
            try:
                self._read(path)
            except (sqlite3.Error, ValueError, TypeError, LookupError, ArithmeticError, InputError) as error:
                if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
                    notify("another editor has this line open. Each keeps its own edits.")
                else:
                    notify(f"the draft {path} cannot be read, and is left as it is: {error}.")
            else:
                if self.has_edits:
                    return
                self.close()
        self._read(folder / f"{key}-{os.urandom(4).hex()}.sqlite")

    def _read(self, path: Path) -> None:
        file = sqlite3.connect(path, timeout=0)
        try:
            file.executescript(_SETUP)
            steps = dict(file.execute("SELECT number, step FROM steps"))
            (current,) = file.execute("SELECT number FROM current").fetchone() or (0,)
            if steps:
                Step.from_json(steps[current])
        except BaseException:
            file.close()
            raise
        self._file, self._path, self._steps, self._current = file, path, steps, current

    def _write(self, *numbers: int) -> None:
        if self._file is None:
            return
        # After a failed write, any step may be missing from the file.
        rows = [(number, self._steps[number]) for number in (self._steps if self.fault else numbers)]
        try:
            with self._file as file:
                file.execute("DELETE FROM steps WHERE number NOT BETWEEN ? AND ?", (min(self._steps), max(self._steps)))
                file.executemany("REPLACE INTO steps VALUES (?, ?)", rows)
                file.execute("REPLACE INTO current VALUES (0, ?)", (self._current,))
            self.fault = ""
        except sqlite3.Error as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        self.fault = (
            f"Edits cannot be kept in {state_folder()} ({error}), so save before you end the editor. "
            "Set ALBCORE_STATE to a writable folder."
        )


def _last_change(path: Path) -> float:
    return max(each.stat().st_mtime for each in path.parent.glob(f"{path.name}*"))
