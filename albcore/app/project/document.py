"""One scenario's files, as the things that a planner edits. Every edit gives a new document."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
from immutabledict import immutabledict

from albcore.app.project import run_file
from albcore.app.project.board import Board
from albcore.app.project.pins import lifted, pins_of
from albcore.app.project.plan_file import PLAN_FILE, plan_bytes, plan_in
from albcore.app.project.run_file import RUN_FILE, Keys
from albcore.app.project.store import Files
from albcore.app.project.tables import KINDS, Table, csv_of, table_in
from albcore.errors import InputError
from albcore.model.plan import Plan

# The keys of [line] that say how to read other tables than the project's own.
READING_KEYS = (
    *("file", "tasks", "equipment", "options", "precedence", "ignore", "order", "without"),
    *("decimal", "struck", "hidden", "merged", "reader", "encoding", "separator"),
)


def _frozen(files: Files) -> Files:
    return immutabledict(files)


@attrs.frozen
class Document:
    """`rules` is the run file without the board's pins, and `data` are all files but that and the plan.

    `fault` says why the files on disk could not be taken apart. Such a document cannot be edited.
    """

    rules: str = ""
    data: Files = attrs.field(factory=dict, converter=_frozen)
    board: Board = attrs.field(factory=Board)
    fault: str = ""

    @classmethod
    def of(cls, files: Files) -> "Document":
        data = {name: content for name, content in files.items() if name not in (RUN_FILE, PLAN_FILE)}
        try:
            text = files.get(RUN_FILE, b"").decode("utf-8-sig").replace("\r\n", "\n")
            run_file.keys_in(text)
            return cls(text, data).with_plan(plan_in(files[PLAN_FILE]) if PLAN_FILE in files else Plan(()))
        except UnicodeDecodeError:
            return cls(fault=f"{RUN_FILE} is not in UTF-8. Save it so, or press Undo.")
        except InputError as error:
            return cls(fault=str(error))

    def files(self) -> Files:
        entries = (pin.entry(self.station_names) for pin in pins_of(self.board))
        text = self.rules + "".join("\n" + run_file.table_text("constraints", [entry]) for entry in entries)
        plan = {PLAN_FILE: plan_bytes(self.board.plan)} if self.board.plan.assignments else {}
        return {**self.data, RUN_FILE: text.encode("utf-8", "replace"), **plan}

    @property
    def inputs(self) -> tuple[str, Files, str]:
        """All that the line and its rules depend on."""
        return self.rules, self.data, self.fault

    @property
    def station_names(self) -> list[Any]:
        stations = run_file.line_key(self.rules, "stations")
        return stations if isinstance(stations, list) else []

    def keys(self) -> Keys:
        return run_file.keys_in(self.rules)

    def tables(self) -> dict[str, Table] | None:
        """None where the line is read from other files than the project's own tables."""
        line, tables = self.keys()["line"], {}
        for kind in KINDS:
            content = self.data.get(f"{kind}.csv") if kind in line or kind == "tasks" else None
            if (table := Table.of(kind, []) if content is None else table_in(kind, content)) is None:
                return None
            tables[kind] = table
        # Which columns are blank may have changed on the disk. `with_tables` brings those keys up to date.
        given = {key: _without_columns(line[key]) for key in READING_KEYS if key in line and key != "order"}
        own = {key: _without_columns(each) for key, each in _table_keys(tables.values()).items() if key != "order"}
        return tables if given == own else None

    def with_plan(self, plan: Plan) -> "Document":
        """The document with another plan, whose pins are those rules `pin` that it keeps."""
        keys = self.keys()
        rules, board = lifted(keys.get("constraints", []), plan, self.station_names)
        return attrs.evolve(self.with_keys(keys | {"constraints": rules}), board=board)

    def with_keys(self, keys: Mapping[str, Any]) -> "Document":
        return attrs.evolve(self, rules=run_file.text_of(keys, self.rules))

    def with_data(self, files: Files) -> "Document":
        return attrs.evolve(self, data={**self.data, **files})

    def with_tables(self, tables: Mapping[str, Table]) -> "Document":
        keys = self.keys()
        line = {key: value for key, value in keys["line"].items() if key not in READING_KEYS}
        line |= _table_keys(tables.values())
        data = {name: content for name, content in self.data.items() if name not in [f"{k}.csv" for k in KINDS]}
        for table in tables.values():
            if table.kind in line:
                held = self.data.get(table.file)
                is_same = held is not None and table_in(table.kind, held) == table
                data[table.file] = held if held and is_same else csv_of([table.headers, *table.rows])
        document = self if line == keys["line"] else self.with_keys(keys | {"line": line})
        return attrs.evolve(document, data=data)


def _table_keys(tables: Iterable[Table]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    tables = list(tables)
    for table in tables:
        if table.kind == "tasks" and not any(table.column("predecessors")):
            keys["order"] = "any"
        if table.rows or table.kind == "tasks":
            keys[table.kind] = table.keys()
    if not any(table.rows for table in tables if table.kind != "tasks"):
        keys["tasks"]["columns"]["time"] = "time"  # Nothing else gives the times, so a blank is a fault at its cell.
    return keys


def _without_columns(keys: object) -> object:
    if not isinstance(keys, dict) or not isinstance(keys.get("columns"), dict):
        return keys
    mapped = {role: header for role, header in keys["columns"].items() if header not in (role, "")}
    return {**keys, "columns": mapped, "ignore": []}
