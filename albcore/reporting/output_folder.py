"""An output folder that remembers what albcore wrote there, so that it replaces nothing else."""

import hashlib
import itertools
import json
import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

import attrs

from albcore.errors import InputError, Notice
from albcore.reporting.atomic_files import (
    SCRATCH_FILES,
    discard,
    encoded,
    not_written,
    staged,
    why_locked,
    write_atomically,
)
from albcore.reporting.fingerprints import contents_digest

MANIFEST = ".albcore.json"
UNFINISHED = "INCOMPLETE.txt"
_CUT_SHORT = (
    "albcore has not finished writing this folder, so files may be missing or from an earlier run.\n"
    "Run the command again.\n"
)
_MIXED = "This folder is not one result. These are from an earlier run, and albcore could not replace or move them:\n\n"
_LEFT_BEHIND = "left behind"  # It stands for the inputs of such a file, which thus matches no later run.
_KEPT = re.compile(r"(?:^|\.)kept-(\d{1,9})(?:\.|$)")


class Kept(Notice):
    """Says where a file has gone. The command line never sums these up, as it does other notices."""


@attrs.frozen
class Origin:
    """What a file came from: the command, the fingerprint of its inputs, and whether it found a plan."""

    command: str
    inputs: str
    has_plan: bool


@attrs.frozen
class _Entry:
    """A file with the digest of what albcore put in it, or a folder, which has none."""

    origin: Origin
    sha256: str = ""


class OutputFolder:
    """One writing into a folder that exists. On leaving, it puts the files in place and says what it has kept.

    The old files go before the first new one comes. While the folder is not one whole result, a file in it says so.
    A lost or damaged manifest does no harm: every file then counts as someone else's, and is kept.
    """

    def __init__(self, path: Path, origin: Origin, inputs: Sequence[Path]) -> None:
        self.path, self.origin, self._inputs = path, origin, [each.resolve() for each in inputs]
        self._entries = _read_manifest(path)
        self._written: set[str] = set()
        self._staged: dict[str, tuple[Path, str]] = {}
        self._number = _next_number(path)
        self._notes: defaultdict[str, list[str]] = defaultdict(list)

    def __enter__(self) -> Self:
        if (self.path / UNFINISHED).exists():
            for scratch in self.path.glob(SCRATCH_FILES):
                discard(scratch)
        try:
            write_atomically(self.path / UNFINISHED, _CUT_SHORT)
        except InputError as error:
            raise InputError(str(error).replace(str(self.path / UNFINISHED), f"the folder {self.path}")) from None
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        try:
            errors = [] if failure else self.put_in_place()
        finally:
            for scratch, _sha256 in self._staged.values():
                discard(scratch)
        files = {name: attrs.asdict(each.origin) | {"sha256": each.sha256} for name, each in self._entries.items()}
        left = [name for name, each in self._entries.items() if each.origin.inputs == _LEFT_BEHIND]
        with suppress(InputError):
            if files:
                write_atomically(self.path / MANIFEST, json.dumps(files, indent=1) + "\n")
            if left:
                write_atomically(self.path / UNFINISHED, _MIXED + "".join(f"{name}\n" for name in left))
        if not left and not failure:
            discard(self.path / UNFINISHED)
        for reason, names in self._notes.items():
            warnings.warn(f"in {self.path}, {reason}: {', '.join(names)}.", Kept, stacklevel=2)
        if errors:
            raise InputError(*map(str, errors))

    def write(self, name: str, content: str | bytes) -> None:
        """Replace the file on leaving, and keep the old one under another name if that would lose something."""
        data = encoded(content)
        self._written.add(name)
        try:
            self._staged[name] = staged(self.path / name, data), hashlib.sha256(data).hexdigest()
        except InputError:
            self._leave_behind(name)
            raise

    def put_in_place(self) -> list[InputError]:
        """Give the written files their names now, and give an error for each that cannot have its own."""
        errors, places = [], {}
        for name, (_, sha256) in self._staged.items():
            path = places[name] = self.path / name
            try:
                if reason := self._reason_to_keep(name, sha256):
                    self._notes[reason].append(f"{name} as {keep_aside(path, self._number).name}")
                path.unlink(missing_ok=True)
            except OSError as error:
                self._leave_behind(name)
                places[name] = _name_for_new(path)
                errors.append(InputError(f"{not_written(path, error)} The new one is {places[name].name}."))
        for name, path in places.items():
            scratch, sha256 = self._staged.pop(name)
            try:
                scratch.replace(path)
                self._entries[path.name] = _Entry(self.origin, sha256)
            except OSError as error:
                discard(scratch)
                errors.append(not_written(path, error))
        return errors

    def add_folder(self, name: str) -> None:
        """Count a folder of reports as part of this writing."""
        self._written.add(name)
        self._entries[name] = _Entry(self.origin)

    def outdated(self, *, but: re.Pattern[str] | None = None) -> list[str]:
        """What earlier writings have left: all from other inputs, and from this command all `but` those names."""

        def is_current(name: str, origin: Origin) -> bool:
            is_spared = origin.command != self.origin.command or bool(but and but.fullmatch(name))
            return name in self._written or (is_spared and origin.inputs == self.origin.inputs)

        return [name for name, entry in self._entries.items() if not is_current(name, entry.origin)]

    def is_known(self, name: str) -> bool:
        return name in self._entries

    def set_aside(self, names: Iterable[str]) -> None:
        """Give stale files and folders names that cannot be taken for current ones. An input stays where it is."""
        for name in sorted(set(names)):
            path = self.path / name
            try:
                if any(each.is_relative_to(path.resolve()) for each in self._inputs):
                    self._notes["albcore left in place what is from an earlier run and is an input"].append(name)
                    self._leave_behind(name)
                elif os.path.lexists(path):
                    kept = keep_aside(path, self._number).relative_to(self.path).as_posix()
                    self._notes["albcore set aside what is from an earlier run"].append(f"{name} as {kept}")
                    self._entries.pop(name, None)
            except OSError as error:
                self._notes[f"albcore cannot move what is from an earlier run ({error.strerror})"].append(name)
                self._leave_behind(name)

    def _leave_behind(self, name: str) -> None:
        if os.path.lexists(self.path / name):
            entry = self._entries.get(name, _Entry(self.origin))
            self._entries[name] = attrs.evolve(entry, origin=attrs.evolve(entry.origin, inputs=_LEFT_BEHIND))

    def _reason_to_keep(self, name: str, new_sha256: str) -> str:
        path, entry = self.path / name, self._entries.get(name)
        if not os.path.lexists(path):
            return ""
        sha256 = contents_digest(path) if path.is_file() else ""
        if sha256 == new_sha256:
            return ""
        if entry is None:
            return "albcore kept what it has no record of writing"
        if not sha256 or sha256 != entry.sha256:
            return "albcore kept what was edited"
        if entry.origin.has_plan and not self.origin.has_plan:
            return "this run has no plan, so albcore kept the earlier one"
        return ""


def require_unlocked(folder: Path, names: Iterable[str]) -> None:
    """Refuse now what a writing would fail at: these files, and all that albcore has written there or below."""
    own = [folder / name for name in {*names, *_read_manifest(folder)}]
    below = [path / name for path in own if path.is_dir() for name in _read_manifest(path)]
    if faults := [f"{path} {cause}." for path in sorted(own + below) if (cause := why_locked(path))]:
        raise InputError(*faults)


def keep_aside(path: Path, number: int = 1) -> Path:
    """Rename plan.csv to plan.kept-1.csv, or move a folder into kept-1, with the first number that is free."""
    is_folder = path.is_dir()
    while True:
        mark = f"kept-{number}"
        kept = path.parent / mark / path.name if is_folder else path.with_name(f"{path.stem}.{mark}{path.suffix}")
        if not os.path.lexists(kept) and (kept.parent.is_dir() or not os.path.lexists(kept.parent)):
            kept.parent.mkdir(exist_ok=True)
            return path.rename(kept)
        number += 1


def _name_for_new(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.new-{each}{path.suffix}") for each in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _next_number(folder: Path) -> int:
    """All that one writing keeps has the same number, and a later writing has a higher one."""
    return 1 + max((int(found[1]) for name in _names_in(folder) if (found := _KEPT.search(name))), default=0)


def _read_manifest(folder: Path) -> dict[str, _Entry]:
    """Only the entries of what is in the folder, so that a name in the manifest can lead nowhere else."""
    try:
        files = json.loads((folder / MANIFEST).read_bytes())
        present = ((name, files[name]) for name in _names_in(folder) if name in files)
        return {
            name: _Entry(Origin(each["command"], each["inputs"], each["has_plan"]), each["sha256"])
            for name, each in present
        }
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return {}


def _names_in(folder: Path) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except OSError:
        return []
