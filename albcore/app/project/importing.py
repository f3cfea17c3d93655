"""A spreadsheet on its way into a project: the files, and the keys that say how to read them."""

import copy
import itertools
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

from albcore.app.project import run_file
from albcore.app.project.converting import folder_with, imported
from albcore.app.project.document import Document
from albcore.app.project.found import Found, found_in
from albcore.app.project.model import Setup, caught_notices, require_inside
from albcore.app.project.record import IMPORTED, record_of
from albcore.app.project.run_file import RUN_FILE, Keys
from albcore.app.project.store import is_plain_path
from albcore.errors import AlbcoreError, InputError
from albcore.reading.runs import is_run_file
from albcore.reading.sheets.columns import ROLES
from albcore.reading.survey import Grid, TableRead, survey

TABLE_KINDS = ("tasks", "equipment", "options", "precedence")
# Beside the reader's own roles: a column that is added to the time, and one with the times of a product variant.
MORE_TIME, VARIANT = "more time", "variant"
_ROLES_OF_SEVERAL = ("predecessors", "successors", "options")
# These say where the rows of one particular file stand, so they must not cut off those of the next.
_PLACE_KEYS = ("range", "header_row", "skip_rows", "keep_rows")
_MOST_NAME_BYTES = 200
_RANGE = re.compile(r"[A-Z]+(\d+):[A-Z]+(\d+)")


def file_name(name: str) -> str:
    if "/" in name or not is_plain_path(name) or not name.isprintable() or len(name.encode()) > _MOST_NAME_BYTES:
        raise InputError("The file's name must be a plain name, without a folder. Rename the file.")
    return name


class Importing:
    """It holds its files itself, so nothing of a refused one stays, and another process can take a step for it."""

    def __init__(self, setup: Setup, line: Mapping[str, Any] | None = None, earlier: Document | None = None) -> None:
        """`line` are keys that are known already. With an `earlier` import, the new file is read as that one was."""
        self.setup = setup
        self.keys: Keys = run_file.keys_in(record_of(earlier)["reading"] if earlier else "")
        self.keys["line"] |= line or {}
        self.files = dict(earlier.data) if earlier else {}
        self.found = Found()
        self.readings = 0
        self._undone: list[Keys] = []

    @property
    def can_undo(self) -> bool:
        return bool(self._undone)

    def after(self, step: Callable[..., object], *arguments: Any, **keys: Any) -> Self:
        """Take a step, which is one of the methods below, and give the whole state for the process that has asked."""
        step(self, *arguments, **keys)
        return self

    def take(self, name: str, content: bytes) -> None:
        """The first file, or the one that replaces an earlier import's."""
        line = self.keys["line"]
        named = [_file_of(line[key]) for key in ("file", *TABLE_KINDS) if key in line]
        old = path if (path := f"{IMPORTED}/{name}") in named else main_file(self.keys)
        is_same = self.files.get(old or "") == content
        ticked = self._ticked_rows(old) if old and not is_same else {}
        self._received(name, content)
        keys = run_file.with_texts(self.keys, lambda text: path if text == old else text)
        if old:
            for table in (keys["line"].get(key) for key in ("file", *TABLE_KINDS)):
                is_there = isinstance(table, dict) and table.get("file", _file_of(keys["line"].get("file"))) == path
                if is_there and not is_same:
                    for key in _PLACE_KEYS:
                        table.pop(key, None)
            self._read(keys)
            for (kind, key), labels in ticked.items():
                grid = self.grid(kind)
                if rows := [at for at, row in enumerate(grid.rows if grid else (), 1) if _label(row) in labels]:
                    self.set_table(kind, **{key: rows})
        if not old or not (self.found.totals or self.found.questions or self.found.tables):
            kept = {key: line[key] for key in (*run_file.PACE_KEYS, "stations", "order") if key in line}
            self._read(keys | {"line": kept | {"file": path}})
        self._undone.clear()

    def _ticked_rows(self, file: str) -> dict[tuple[str, str], set[tuple[str, ...]]]:
        """The rows of a file that were left out or kept by hand, by their labels, which its next version has too."""
        ticked = {}
        for kind, key in itertools.product(TABLE_KINDS, ("skip_rows", "keep_rows")):
            if isinstance(numbers := self.table_keys(kind).get(key), list) and numbers:
                self._read(self.keys)
                if (grid := self.grid(kind)) and grid.file == file:
                    ticked[kind, key] = {_label(row) for at, row in enumerate(grid.rows, 1) if at in numbers} - {()}
        return ticked

    def add(self, kind: str, name: str, content: bytes) -> None:
        """A further file, which holds one table."""
        self.set_line(**{kind: {"file": self._received(name, content)}})

    def table(self, kind: str) -> TableRead | None:
        return next((each for each in self.found.tables if each.kind == kind), None)

    def table_keys(self, kind: str) -> Keys:
        """The table's keys, with the file and the sheet in which it was found."""
        written, table = self.keys["line"].get(kind, {}), self.table(kind)
        keys = copy.deepcopy(written) if isinstance(written, dict) else {"file": written}
        if grid := table or self.grid(kind):
            keys = {"file": grid.file, **({"sheet": grid.sheet} if grid.sheet else {}), **keys}
        return keys

    def grid(self, kind: str) -> Grid | None:
        """The sheet that the table is in, or that it most likely is in."""
        written, table = self.keys["line"].get(kind), self.table(kind)
        wanted = [(table.file, table.sheet)] if table else []
        if isinstance(written, dict):
            wanted.append((written.get("file", _file_of(self.keys["line"].get("file"))), written.get("sheet", "")))
        wanted += [(each.file, each.sheet) for each in self.found.questions]
        shown = [each for each in self.found.grids if not each.hidden]
        matches = (grid for place in wanted for grid in self.found.grids if (grid.file, grid.sheet) == place)
        return next(matches, shown[0] if shown else None)

    def roles(self, kind: str) -> dict[str, str]:
        """Each column's role by its letter: as the reader found it, or else as the keys ask."""
        table, headers = self.table(kind), self._headers(kind)
        roles = {at: role for at, role in (table.roles if table else {}).items() if not role.startswith("attribute")}
        letters = {name: letter for letter in headers for name in (letter, f"{letter}:{letter}")}
        letters |= {header: letter for letter, header in headers.items()}
        for role, names in self.table_keys(kind).get("columns", {}).items():
            roles |= {letters[name]: role for name in _listed(names) if name and name in letters}
        variants = {str(each.get("time")).casefold() for each in self.keys["line"].get("variants", {}).values()}
        roles |= {letter: VARIANT for letter, header in headers.items() if header.casefold() in variants}
        return roles | dict.fromkeys([letter for letter, role in roles.items() if role == "time"][1:], MORE_TIME)

    def set_role(self, kind: str, letter: str, role: str) -> None:
        """A column without a role is a further column, which rules can name."""
        before, headers, keys = self.roles(kind), self._headers(kind), self.table_keys(kind)
        if role == VARIANT and not headers.get(letter):
            raise InputError("A variant's column needs a header, which names the variant.")
        rivals = {"time": ("time", MORE_TIME), VARIANT: ("time", MORE_TIME), MORE_TIME: ()}.get(role, (role,))
        roles = {at: each for at, each in before.items() if role in _ROLES_OF_SEVERAL or each not in rivals}
        if role in ("time", MORE_TIME):
            roles = {at: each for at, each in roles.items() if each != VARIANT}
        roles[letter] = role

        def name(at: str) -> str:
            return headers[at] if headers.get(at) and list(headers.values()).count(headers[at]) == 1 else f"{at}:{at}"

        columns = keys.setdefault("columns", {})
        for each in {*before.values(), role} & {*ROLES, MORE_TIME}:
            each = "time" if each == MORE_TIME else each
            names = [name(at) for at, own in roles.items() if own == each or (own, each) == (MORE_TIME, "time")]
            columns[each] = names if len(names) > 1 or (names and each == "options") else "".join(names)
        ignored = [*_listed(keys.get("ignore", [])), *(name(at) for at in [*before, letter] if not roles.get(at))]
        used = {each for at, own in roles.items() if own for each in (name(at), headers.get(at))}
        keys["ignore"] = [each for each in dict.fromkeys(ignored) if each not in used]
        old = self.keys["line"].get("variants", {})
        variants = {
            headers[at]: old.get(headers[at], {"time": headers[at]}) for at in sorted(roles) if roles[at] == VARIANT
        }
        self.set_line(**{kind: keys, "variants": variants or None})

    def rows_in_range(self, kind: str) -> tuple[int, int]:
        """The first and the last row of the table's block of cells."""
        table = self.table(kind)
        found = _RANGE.fullmatch(table.range) if table else None
        return (int(found[1]), int(found[2])) if found else (0, 0)

    def set_range(self, kind: str, cells: str) -> None:
        has_no_header = self.table_keys(kind).get("header_row") == 0
        self.set_table(kind, range=cells.upper() or None, header_row=0 if has_no_header else None)

    def set_row(self, kind: str, row: int, is_read: bool) -> None:
        keys, table, (first, last) = self.table_keys(kind), self.table(kind), self.rows_in_range(kind)
        if is_read and row < first:
            raise InputError("That row is above the table. Set the header's row or the block of cells first.")
        if is_read and table and row > last:
            # The block grows down to the row, and those between stay out.
            keys["range"] = re.sub(r"\d+$", str(row), table.range)
            keys["skip_rows"] = [*_listed(keys.get("skip_rows", [])), *range(last + 1, row)]
        for key, is_listed in (("keep_rows", is_read), ("skip_rows", not is_read)):
            rows = {each for each in _listed(keys.get(key, [])) if isinstance(each, int)} - {row}
            keys[key] = sorted(rows | {row} if is_listed else rows)
        self.set_line(**{kind: keys})

    def set_table(self, kind: str, **changes: Any) -> None:
        """None takes a key away."""
        keys = self.table_keys(kind) | changes
        self.set_line(**{kind: {key: value for key, value in keys.items() if value is not None}})

    def set_line(self, **changes: Any) -> None:
        self._step({key: value for key, value in {**self.keys["line"], **changes}.items() if value is not None})

    def answer(self, question: str, meaning: str) -> None:
        """By their words, since another step may have come between the showing of an answer and its choice."""
        answers = (each for asked in self.found.questions if asked.text == question for each in asked.answers)
        if chosen := next((each for each in answers if each.meaning == meaning), None):
            self._step(chosen.line)

    def undo(self) -> None:
        if self._undone:
            self._read(self._undone.pop())

    def document(self) -> Document:
        if not self.found.totals:
            raise InputError("The file cannot be read yet. Answer the question first, or mend what is listed.")
        return imported(Document(run_file.text_of(self.keys), self._named_files()), self.setup)

    def _named_files(self) -> dict[str, bytes]:
        named = set(run_file.texts_in(self.keys))
        return {name: content for name, content in self.files.items() if name in named}

    def _step(self, line: Mapping[str, Any]) -> None:
        self._undone.append(self.keys)
        self._read(self.keys | {"line": copy.deepcopy(dict(line))})

    def _received(self, name: str, content: bytes) -> str:
        if is_run_file(Path(file_name(name))):
            raise InputError(f"A run file names other files, so open it from the command line: albcore edit {name}")
        self.files[path := f"{IMPORTED}/{name}"] = content
        return path

    def _read(self, keys: Keys) -> None:
        self.keys = keys
        self.readings += 1
        with folder_with(self._named_files()) as folder, caught_notices():
            try:
                require_inside(keys, self.setup)
                self.found = found_in(survey(folder / RUN_FILE, keys, plugins=self.setup.plugins), folder)
            except AlbcoreError as error:
                self.found = Found(folder, faults=(str(error),), grids=self.found.grids)

    def _headers(self, kind: str) -> dict[str, str]:
        grid, table = self.grid(kind), self.table(kind)
        rows, row = grid.rows if grid else (), table.header_row if table else 0
        cells = rows[row - 1] if 0 < row <= len(rows) else ()
        blank = {letter_of(index): "" for index in range(max(map(len, rows), default=0))}
        return blank | {letter_of(index): " ".join(cell.split()) for index, cell in enumerate(cells)}


def letter_of(index: int) -> str:
    """A column's letters, from 0 for A."""
    return (letter_of(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def main_file(keys: Keys) -> str | None:
    """The file that holds the tasks."""
    files = (_file_of(keys["line"].get(key)) for key in ("tasks", "file", "options"))
    return next((each for each in files if isinstance(each, str)), None)


def _label(row: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(filter(None, row))[:2]


def _file_of(keys: Any) -> Any:
    return keys.get("file") if isinstance(keys, dict) else keys


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
