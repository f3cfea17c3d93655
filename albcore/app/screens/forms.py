"""A form for a JSON Schema, such as a plugin's. Its controls are Quasar's, and its marks choose the pickers."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from nicegui import ui

from albcore.app.project.faults import sentence
from albcore.app.project.importing import file_name
from albcore.app.project.plan_file import plan_bytes
from albcore.app.project.record import AS_READ
from albcore.app.project.rule_files import free_path
from albcore.app.project.run_file import typed
from albcore.app.project.tables import KINDS
from albcore.app.screens.parts import box, button, choice, field, icon_button, labelled, text, uploader
from albcore.app.screens.tab import Tab
from albcore.app.screens.tables import table_of
from albcore.errors import InputError
from albcore.extensions.schema import Schema
from albcore.model.rows import column_key
from albcore.reading.sheets.headers import heading

# It gives a control's value as a run file holds it, or None where it is blank.
Reader = Callable[[], Any]
_TABLES_OF_MARK = {"task column": ("tasks",), "equipment column": ("equipment",), "column": KINDS}
_NOT_FOR_RULES = ("task", "equipment", "predecessors", "types")


class Form:
    """`files` are those that were added in the form, by their paths in the project."""

    def __init__(self, tab: Tab, schema: Schema, values: Mapping[str, Any]) -> None:
        self.tab, self._schema = tab, schema
        self.files: dict[str, bytes] = {}
        self._readers: dict[str, Reader] = {}
        self._errors: dict[str, ui.label] = {}
        with box("form fields"):
            for name, own in schema["properties"].items():
                is_wide = own.get("type") in ("array", "object") or "anyOf" in own or "format" in own
                with box("form-field whole" if is_wide else "form-field"):
                    label = own.get("title", name) + (" *" if name in schema.get("required", ()) else "")
                    self._readers[name] = self._control(own, label, values.get(name))
                    if about := own.get("description"):
                        text(about.replace("`", ""), "muted small")
                    self._errors[name] = text("", "error").props("role=alert")
            self._errors[""] = text("", "error whole").props("role=alert")

    def values(self) -> dict[str, Any]:
        """What is filled in. A blank field is left out, so its default holds."""
        read = {name: reader() for name, reader in self._readers.items()}
        return {name: value for name, value in read.items() if value is not None}

    def accepts(self, check: Callable[[dict[str, Any]], object]) -> bool:
        """Whether `check` takes the values. Each of its faults is shown at the field that it names."""
        faults = dict.fromkeys(self._errors, "")
        try:
            values = self.values()
            if missing := [name for name in self._schema.get("required", ()) if name not in values]:
                faults |= dict.fromkeys(missing, "Fill this in.")
            else:
                check(values)
        except InputError as error:
            for fault in error.faults:
                name = next((each for each in re.findall(r"'(\w+)'", fault) if each in faults), "")
                title = self._schema["properties"].get(name, {}).get("title", name)
                faults[name] += f"{sentence(fault.replace(f'{name!r}', title, 1) if name else fault)} "
        for name, label in self._errors.items():
            label.set_text(faults[name].strip())
        return not any(faults.values())

    def _control(self, schema: Schema, label: str, value: Any) -> Reader:
        schema = _plainest(schema, value)
        items = schema.get("items", {})
        if schema.get("format") == "path":
            return self._file(schema, label, value)
        if schema.get("type") == "boolean":
            default = schema.get("default", False)
            tick = ui.checkbox(label.removesuffix(" *"), value=default if value is None else bool(value)).props("dense")
            return lambda: None if tick.value == schema.get("default") else tick.value
        if schema.get("type") == "object":
            pairs = [list(pair) for pair in value.items()] if isinstance(value, Mapping) else []
            rows = self._rows([schema.get("propertyNames", {}), schema.get("additionalProperties", {})], label, pairs)
            return lambda: {str(key): each for key, each in rows()} or None
        if "prefixItems" in items or items.get("type") in ("array", "object"):
            is_tuple = "prefixItems" in items
            given = [each if is_tuple else [each] for each in _listed(value)]
            rows = self._rows(items["prefixItems"] if is_tuple else [items], label, given)
            return lambda: [each if is_tuple else each[0] for each in rows()] or None
        is_list = schema.get("type") == "array"
        if options := self._choices(items if is_list else schema):
            return _picker(schema, label, value, options)
        entry = field(label, "; ".join(map(str, _listed(value))), hint=_hint(schema))
        if not is_list:
            return lambda: _value(schema, entry.value or "")
        return lambda: _list(schema, entry.value or "")

    def _rows(self, schemas: list[Schema], label: str, given: list[Any]) -> Callable[[], list[list[Any]]]:
        """A list of rows that the planner adds to, each with a control for every schema."""
        readers: dict[ui.element, list[Reader]] = {}

        def add(values: list[Any]) -> None:
            with body, box("form-row") as row:
                titles = [str(each.get("x-names", "")).capitalize() for each in schemas]
                titles = [
                    title or ("For" if at == 0 and len(schemas) > 1 else "Value") for at, title in enumerate(titles)
                ]
                readers[row] = [self._control(*each) for each in zip(schemas, titles, values, strict=False)]
                icon_button("close", "Remove this row", lambda: remove(row))

        def remove(row: ui.element) -> None:
            del readers[row]
            row.delete()

        def read() -> list[list[Any]]:
            rows = [[reader() for reader in each] for each in readers.values()]
            if any(None in row and any(each is not None for each in row) for row in rows):
                raise InputError(f"{label.removesuffix(' *')} has a row that is half filled. Fill it, or remove it.")
            return [row for row in rows if None not in row]

        with box("buttons"):
            text(label, "form-label")
            labelled(
                button("Add a row", lambda: add([None] * len(schemas)), icon="add", kind="flat"),
                f"Add a row to {label}",
            )
        body = box("form")
        for values in given:
            add(_listed(values))
        return read

    def _file(self, schema: Schema, label: str, value: Any) -> Reader:
        own = (AS_READ, *(f"{kind}.csv" for kind in KINDS))
        paths = [*(name for name in self.tab.document.data if name not in own), *filter(None, [value])]

        def take(name: str, content: bytes) -> None:
            path = free_path(self.tab.document, file_name(name))
            self.files[path] = content
            picker.set_options({**picker.options, path: name}, value=path)  # type: ignore[dict-item]

        with box("form-row"):
            picker = choice(label, {str(path): str(path).rpartition("/")[2] for path in paths}, value).props(
                "clearable"
            )
            uploader("Add a file", take)
            plan = self.tab.document.board.plan
            if schema.get("x-names") == "plan" and plan.assignments:
                button("The board's plan", lambda: take("board.json", plan_bytes(plan)))
        return lambda: picker.value

    def _choices(self, schema: Schema) -> dict[Any, str]:
        """Nothing where any text may be typed."""
        mark, tab = schema.get("x-names"), self.tab
        if "enum" in schema:
            titles = schema.get("x-titles", {})
            return {each: titles.get(each, str(each).replace("_", " ")) for each in schema["enum"]}
        if mark in ("task", "equipment"):
            rows = table_of(tab, "tasks" if mark == "task" else "equipment").records()
            return {row[mark]: f"{row[mark]} {row['name']}".strip() for row in rows}
        if mark == "task type":
            return {each: each for each in table_of(tab, "tasks").column("type") if each}
        if mark == "station" and "string" in schema.get("type", ()):
            return {str(each): str(each) for each in tab.document.station_names}
        if mark == "operator" and tab.project.model.live:
            return {each: each for each in tab.project.model.live.people}
        tables = [table_of(tab, kind) for kind in _TABLES_OF_MARK.get(str(mark), ())]
        return {
            header: header
            for table in tables
            for header in table.headers
            if header in table.further or (header not in _NOT_FOR_RULES and any(table.column(header)))
        }


def _picker(schema: Schema, label: str, value: Any, options: dict[Any, str]) -> Reader:
    """A value that is not on offer stays, and under a mark for columns any other may be typed."""
    is_list = schema.get("type") == "array"
    is_column = schema.get("items", schema).get("x-names") in _TABLES_OF_MARK
    known = {str(key): key for key in options}
    if is_column:
        known |= {name: key for key in options for name in (column_key(heading(key).short), column_key(key))}
    chosen = _listed(value)
    # A choice keeps the spelling that the run file has for it.
    spelled = {known.get(column_key(str(each)) if is_column else str(each), each): each for each in chosen}
    options = {spelled.get(key, key): words for key, words in options.items()}
    options |= {each: str(each) for each in chosen if each not in options}
    picker = ui.select(
        options,
        label=label,
        value=chosen if is_list else next(iter(chosen), None),
        multiple=is_list,
        with_input="enum" not in schema,
        clearable=True,
        new_value_mode="add-unique" if is_column else None,
    ).props("transition-duration=0 outlined dense options-dense stack-label hide-bottom-space")
    if is_list:
        picker.props("use-chips")
        picker.on("add", js_handler=f"() => runMethod({picker.id}, 'updateInputValue', [''])")
    if "default" in schema:
        picker.props["hint"] = f"Blank: {_hint(schema)}"
    return lambda: None if picker.value in (None, []) else picker.value


def _plainest(schema: Schema, value: Any) -> Schema:
    """Of several shapes, the one that the value has, or else a file, or else a list, which may hold just one."""
    members = schema.get("anyOf")
    if not members:
        return schema
    shape = "object" if isinstance(value, Mapping) else "array"
    fitting = [each for each in members if each.get("type") == shape]
    files = [each for each in members if each.get("format") == "path" and shape != "object"]
    takes_one = any(each.get("type") not in ("array", "object") for each in members)
    if not fitting and not files and len(members) > 1 and all("enum" in each for each in members):
        members = [{"enum": [choice for each in members for choice in each["enum"]]}]
    elif not fitting and not files:
        members = [{"type": [kind for each in members for kind in _listed(each.get("type", "string"))]}]
    return {**schema, **[*files, *fitting, *members][0], "takes_one": takes_one}


def _hint(schema: Schema) -> str:
    if "default" in schema:
        return "; ".join(map(str, _listed(schema["default"])))
    if schema.get("x-names") == "time" and "such as" not in schema.get("description", ""):
        return "such as 4 or 4 s"
    return "one or more, with ; between" if schema.get("type") == "array" else ""


def _value(schema: Schema, written: str) -> Any:
    """An id such as 007 stays text."""
    kinds = set(_listed(schema.get("type", "number")))
    is_text = kinds == {"string"} or schema.get("x-names") in ("task", "equipment")
    written = written.strip()
    if is_text or not written:
        return written or None
    if written.endswith("%") and "number" in kinds and not isinstance(percent := typed(written[:-1]), str):
        return Decimal(percent) / 100
    return typed(written)


def _list(schema: Schema, written: str) -> Any:
    items = schema.get("items", {})
    separators = r"[;,\s]+" if "integer" in _listed(items.get("type")) and "string" not in items["type"] else r";|, "
    values = [value for each in re.split(separators, written) if (value := _value(items, each)) is not None]
    return values[0] if len(values) == 1 and schema.get("takes_one") else values or None


def _listed(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]
