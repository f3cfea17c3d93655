"""Takes a new import into a project. What the source has changed since the last one wins, and other edits stay."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from albcore.app.project import run_file
from albcore.app.project.document import READING_KEYS, Document
from albcore.app.project.edits import without_rows
from albcore.app.project.importing import main_file
from albcore.app.project.record import record_of
from albcore.app.project.run_file import KIND_OF_SECTION, PACE_KEYS, Keys
from albcore.app.project.tables import ID_COLUMNS, KINDS, Table, predecessors_of
from albcore.extensions.registry import Registry


@attrs.frozen
class Difference:
    """A row that was added or removed, a changed cell, or a changed setting, in words."""

    subject: str
    what: str
    before: str = ""
    after: str = ""


def merged(mine: Document, theirs: Document, registry: Registry) -> Document:
    record, new = record_of(mine), theirs.tables()
    # A rule that reads another sheet of the imported workbook goes on to its new version.
    old_file, new_file = (main_file(run_file.keys_in(record_of(each)["reading"])) for each in (mine, theirs))

    def followed(keys: Keys) -> Keys:
        return dict(run_file.with_texts(keys, lambda text: new_file if text == old_file and new_file else text))

    base = {kind: Table.of(kind, record["tables"].get(kind, [])) for kind in KINDS}
    tables = None
    if new and (own := mine.tables()):
        for kind in ("tasks", "equipment"):
            gone = _rows(base[kind]).keys() - _rows(new[kind]).keys()
            ids = own[kind].column(ID_COLUMNS[kind][0])
            mine = without_rows(mine, registry, kind, [at for at, each in enumerate(ids) if (each,) in gone])
        own = mine.tables() or own
        tables = {kind: _merged_table(base[kind], own[kind], new[kind]) for kind in KINDS}
    base_keys, keys, new_keys = followed(run_file.keys_in(record["rules"])), followed(mine.keys()), theirs.keys()
    if any(base_keys["line"].get(key) != new_keys["line"].get(key) for key in PACE_KEYS):
        run_file.set_cycle_time(keys, None)
        run_file.set_cycle_time(base_keys, None)
    for section in KIND_OF_SECTION:
        old, own_entries, fresh = (each.pop(section, []) for each in (base_keys, keys, new_keys))
        kept = [entry for entry in own_entries if entry in fresh or entry not in old]
        entries = [*kept, *(entry for entry in fresh if entry not in old and entry not in kept)]
        keys[section] = fresh if own_entries == old else entries
    keys = _merged(base_keys, keys, new_keys)
    line = {key: value for key, value in keys["line"].items() if key not in READING_KEYS}
    keys["line"] = line | {key: value for key, value in new_keys["line"].items() if key in READING_KEYS}
    document = mine.with_data(theirs.data).with_keys(keys)
    return document.with_tables(tables) if tables else document


def _merged(base: Any, mine: Any, theirs: Any) -> Any:
    """None stands for what is not there."""
    if theirs == base:
        return mine
    if not isinstance(mine, Mapping) or not isinstance(theirs, Mapping):
        return theirs
    base = base if isinstance(base, Mapping) else {}
    values = {key: _merged(base.get(key), mine.get(key), theirs.get(key)) for key in {**theirs, **mine}}
    return {key: value for key, value in values.items() if value is not None}


def _merged_table(base: Table, mine: Table, theirs: Table) -> Table:
    rows = _merged(_rows(base), _rows(mine), _rows(theirs))
    headers = [name for name in (*theirs.headers, *mine.headers) if name in mine.headers or name not in base.headers]
    kept = [name for name in headers if name in theirs.headers or name not in base.headers]
    return Table.of(mine.kind, ({name: _text(cell) for name, cell in row.items()} for row in rows.values()), kept)


def _rows(table: Table) -> dict[tuple[str, ...], dict[str, Any]]:
    """The filled cells of each row, by its ids. The predecessors count one by one."""
    links = predecessors_of(table) if table.kind == "tasks" else {}
    rows = {}
    for record in table.records():
        row: dict[str, Any] = {name: cell for name, cell in record.items() if cell}
        if table.kind == "tasks":
            row["predecessors"] = dict.fromkeys(links[record["task"]], True)
        rows[tuple(record[name] for name in ID_COLUMNS[table.kind])] = row
    return rows


def _text(cell: Any) -> str:
    return "; ".join(cell) if isinstance(cell, Mapping) else cell or ""


def differences(old: Document, new: Document) -> Iterator[Difference]:
    """All in which two documents' tables, pace and rules differ."""
    old_tables, new_tables = old.tables(), new.tables()
    for kind in KINDS if old_tables and new_tables else ():
        assert old_tables and new_tables
        before, after = _rows(old_tables[kind]), _rows(new_tables[kind])
        for key in {**after, **before}:
            subject = f"Equipment {key[0]}" if kind == "equipment" else f"Task {' on '.join(key)}"
            if key not in before or key not in after:
                name = (after.get(key) or before[key]).get("name", "")
                yield Difference(f"{subject} {name}".strip(), "new" if key in after else "removed")
                continue
            for name in {**after[key], **before[key]}:
                if before[key].get(name) != after[key].get(name):
                    yield Difference(subject, name, _text(before[key].get(name)), _text(after[key].get(name)))
    old_keys, new_keys = old.keys(), new.keys()
    for section in {**new_keys, **old_keys}:
        empty: Any = [] if section in KIND_OF_SECTION else {}
        was, now = old_keys.get(section, empty), new_keys.get(section, empty)
        if section in KIND_OF_SECTION:
            yield from (Difference(entry_words(each), "removed") for each in was if each not in now)
            yield from (Difference(entry_words(each), "new") for each in now if each not in was)
        elif isinstance(was, dict) and isinstance(now, dict):
            for key in {**now, **was}:
                if was.get(key) != now.get(key) and not (section == "line" and key in READING_KEYS):
                    yield Difference(
                        section.capitalize(), key.replace("_", " "), _setting(was, key), _setting(now, key)
                    )


def _setting(section: Mapping[str, Any], key: str) -> str:
    value = section.get(key)
    is_bare_time = key == "cycle_time" and value is not None and not isinstance(value, str)
    return f"{words(value)} {section.get('unit', '')}".strip() if is_bare_time else words(value)


def entry_words(entry: Mapping[str, Any]) -> str:
    title, options = str(entry.get("use")).replace("_", " ").capitalize(), {**entry, "use": None}
    return f"{title} ({words(options)})" if words(options) else title


def words(value: Any) -> str:
    """A run file's value as a planner would say it."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key.replace('_', ' ')}: {words(each)}" for key, each in value.items() if each is not None)
    if isinstance(value, list):
        return ", ".join(map(words, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).removeprefix("imported/")
