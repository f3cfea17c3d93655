"""Edits of the tables. What names a task or an equipment follows when that is renamed or dropped."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs

from albcore.app.project.document import Document
from albcore.app.project.marked import with_marked
from albcore.app.project.tables import ID_COLUMNS, ROLES, Table, predecessors_of, with_predecessors
from albcore.errors import InputError
from albcore.extensions.registry import Registry
from albcore.model.rows import column_key
from albcore.reading.limits import MOST_TASKS
from albcore.reading.line.precedence import without_tasks

MOST_CELL_LETTERS = 10_000
_MARK_OF = {"tasks": "task", "equipment": "equipment"}


def tables_of(document: Document) -> dict[str, Table]:
    tables = None if document.fault else document.tables()
    if tables is None:
        raise InputError(
            document.fault or "This line's file says more than the tables can. Change the file, and import it again."
        )
    return tables


def with_cells(
    document: Document, registry: Registry, kind: str, row: int, column: int, block: Sequence[Sequence[str]]
) -> Document:
    """Write a block of cells from this one on, as a spreadsheet pastes it. Rows are added as needed."""
    table = tables_of(document)[kind]
    if any(cell.strip() for cells in block for cell in cells[len(table.headers) - column :]):
        raise InputError("What you pasted is wider than the table. Add the columns first, or start further left.")
    if row + len(block) > max(MOST_TASKS, len(table.rows)):
        raise InputError(f"A table takes at most {MOST_TASKS:,} rows here.")
    if any(len(cell) > MOST_CELL_LETTERS for cells in block for cell in cells):
        raise InputError(f"A cell takes at most {MOST_CELL_LETTERS:,} characters.")
    row = min(row, len(table.rows))
    rows = _written(table, row, column, block)
    if kind in _MARK_OF:
        at = table.headers.index(ID_COLUMNS[kind][0])
        old, new = [each[at] for each in table.rows], [each[at] for each in rows]
        _require_ids(old, new, _MARK_OF[kind])
        before, after = set(old), set(new)
        # Ids that only change rows, as when a sorted list is pasted, keep their meaning.
        if names := {a: b for a, b in zip(old, new, strict=False) if a and a not in after and b not in before}:
            document = _renamed(document, registry, kind, names)
            rows = _written(tables_of(document)[kind], row, column, block)
    return document.with_tables(tables_of(document) | {kind: attrs.evolve(table, rows=tuple(rows))})


def _written(table: Table, row: int, column: int, block: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    rows = list(table.rows)
    for index, cells in enumerate(block, row):
        own = list(rows[index]) if index < len(rows) else [""] * len(table.headers)
        own[column : column + len(cells)] = [cell.strip() for cell in cells[: len(own) - column]]
        rows[index : index + 1] = [tuple(own)]
    if table.kind in _MARK_OF:
        at = table.headers.index(ID_COLUMNS[table.kind][0])
        fresh = _fresh_ids([each[at] for each in rows], "" if table.kind == "tasks" else "E")
        for index in range(len(table.rows), len(rows)):
            rows[index] = (*rows[index][:at], rows[index][at] or next(fresh), *rows[index][at + 1 :])
    return rows


def _fresh_ids(ids: Sequence[str], prefix: str) -> Iterator[str]:
    """Ids that go on as the last one does: 30, 40 or T007, T008."""
    taken = set(ids)
    last = next((found for each in reversed(ids) if (found := re.fullmatch(r"(.*?)([0-9]{1,9})", each))), None)
    prefix, digits = last.groups() if last else (prefix, "0")
    step = 10 if last and all(each.endswith("0") for each in ids if each) else 1
    numbered = (f"{prefix}{number:0{len(digits)}}" for number in itertools.count(int(digits) + step, step))
    return (each for each in numbered if each not in taken)


def _require_ids(old: Sequence[str], new: Sequence[str], noun: str) -> None:
    counts = Counter(new)
    for name in counts - Counter(old):
        if not name:
            raise InputError(f"Each {noun} needs an id. To remove one, choose its row and press Remove.")
        if counts[name] > 1:
            raise InputError(f"There is a {noun} '{name}' already. Give each an id of its own.")


def _renamed(document: Document, registry: Registry, kind: str, names: Mapping[str, str]) -> Document:
    tables, mark = tables_of(document), _MARK_OF[kind]
    if kind == "tasks":
        links = predecessors_of(tables[kind])
        changed = {task: [names.get(a, a) for a in some] for task, some in links.items() if names.keys() & set(some)}
        tables[kind] = with_predecessors(tables[kind], changed)
    options = tables["options"].records()
    tables["options"] = tables["options"].with_records(
        each | {mark: names.get(each[mark], each[mark])} for each in options
    )

    def change(found: str, value: Any) -> Any:
        return names.get(str(value), value) if found == mark else value

    keys, _ = with_marked(document.keys(), registry, change)
    board = document.board.renamed(names, {}) if kind == "tasks" else document.board.renamed({}, names)
    return attrs.evolve(document.with_keys(keys).with_tables(tables), board=board)


def without_rows(document: Document, registry: Registry, kind: str, rows: Collection[int]) -> Document:
    """What came before a dropped task still comes before what came after it."""
    tables = tables_of(document)
    table, rows = tables[kind], set(rows)
    tables[kind] = attrs.evolve(table, rows=tuple(row for at, row in enumerate(table.rows) if at not in rows))
    if kind not in _MARK_OF:
        return document.with_tables(tables)
    mark = _MARK_OF[kind]
    gone = set(table.column(mark)) - set(tables[kind].column(mark))
    if kind == "tasks":
        links = predecessors_of(table)
        changed: dict[str, list[str]] = {task: [] for task, some in links.items() if gone.intersection(some)}
        for before, after in without_tasks([(a, task) for task, some in links.items() for a in some], sorted(gone)):
            changed.get(after, []).append(before)
        tables[kind] = with_predecessors(tables[kind], changed)
    options = tables["options"]
    tables["options"] = options.with_records(each for each in options.records() if each[mark] not in gone)

    def change(found: str, value: Any) -> Any:
        return None if found == mark and str(value) in gone else value

    return document.with_keys(with_marked(document.keys(), registry, change)[0]).with_tables(tables)


def with_column(document: Document, kind: str, header: str) -> Document:
    tables = tables_of(document)
    table, header = tables[kind], " ".join(header.split())
    if not header or column_key(header) in map(column_key, table.headers):
        raise InputError("Give the column a name that no other column has.")
    return document.with_tables(tables | {kind: Table.of(kind, table.records(), [*table.headers, header])})


def without_column(document: Document, kind: str, header: str) -> Document:
    tables = tables_of(document)
    if header in ROLES[kind]:
        raise InputError("Every line has this column. It may stay blank.")
    records = [{name: cell for name, cell in each.items() if name != header} for each in tables[kind].records()]
    headers = [name for name in tables[kind].headers if name != header]
    return document.with_tables(tables | {kind: Table.of(kind, records, headers)})


def with_arc(document: Document, before: str, after: str, is_there: bool) -> Document:
    tables = tables_of(document)
    links = predecessors_of(tables["tasks"])
    if before not in links or after not in links or (before == after and is_there):
        raise InputError("Choose two tasks of the line.")
    others = [each for each in links[after] if each != before]
    changed = {after: [*others, before] if is_there else others}
    return document.with_tables(tables | {"tasks": with_predecessors(tables["tasks"], changed)})
