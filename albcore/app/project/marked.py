"""Finds the tasks, equipment and files that a run file names, by the marks on the plugins' fields."""

import functools
from collections.abc import Callable, Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

from albcore.app.project.run_file import KIND_OF_SECTION, Keys
from albcore.extensions.registry import Registry
from albcore.extensions.schema import Schema, schema_of

# It gets a mark, "path" or nothing, and a value. It gives the new value, or None to drop it.
Change = Callable[[str, Any], Any]
_schema_of: Callable[[type], Schema] = functools.cache(schema_of)


def schema_for(registry: Registry, section: str, entry: Mapping[str, Any]) -> Schema:
    """Empty for a plugin that is not there."""
    cls = registry.classes(KIND_OF_SECTION[section]).get(str(entry.get("use")))
    return _schema_of(cls) if cls else {}


def with_marked(keys: Keys, registry: Registry, change: Change) -> tuple[Keys, list[str]]:
    """The keys with each plugin's values changed, and the plugins that went since nothing was left of an option."""
    keys, gone = dict(keys), []
    for section in KIND_OF_SECTION.keys() & keys.keys():
        entries = []
        for entry in keys[section]:
            fields = schema_for(registry, section, entry).get("properties", {})
            changed = {key: _changed(fields.get(key, {}), value, change) for key, value in entry.items()}
            if None in changed.values():
                gone.append(str(entry.get("use")))
            else:
                entries.append(changed)
        keys[section] = entries
    return keys, gone


def _changed(schema: Schema, value: Any, change: Change) -> Any:
    if "anyOf" in schema and "x-names" not in schema:
        shape = "array" if isinstance(value, list) else "object" if isinstance(value, Mapping) else None
        fitting = [each for each in schema["anyOf"] if each.get("type") == shape] or schema["anyOf"]
        schema = fitting[0]
    if isinstance(value, Mapping):
        names, values = schema.get("propertyNames", {}), schema.get("additionalProperties", {})
        pairs = [(_changed(names, key, change), _changed(values, each, change)) for key, each in value.items()]
        return {key: each for key, each in pairs if key is not None and each is not None} or (None if value else {})
    if isinstance(value, list) and "prefixItems" in schema and len(value) == len(schema["prefixItems"]):
        items = [_changed(each, item, change) for each, item in zip(schema["prefixItems"], value, strict=True)]
        return None if None in items else items
    if isinstance(value, list):
        items = [_changed(schema.get("items", {}), item, change) for item in value]
        return [item for item in items if item is not None] or (None if value else [])
    schema = schema.get("items", schema)
    return change(schema.get("x-names") or schema.get("format", ""), value)


def paths_leading_out(keys: Keys, registry: Registry) -> list[str]:
    """Any plugin may open what its option names, so each text counts as a path unless a mark says otherwise."""
    texts: list[str] = []

    def note(mark: str, value: Any) -> Any:
        if mark in ("", "path", "plan") and isinstance(value, str):
            texts.append(value)
        return value

    with_marked(keys, registry, note)
    texts += _texts_in({section: each for section, each in keys.items() if section not in KIND_OF_SECTION})
    return [text for text in dict.fromkeys(texts) if _leads_out(text)]


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        for key, each in value.items():
            if key not in ("columns", "ignore", "variants", "stations", "sheet", "range", "revision"):
                yield from _texts_in(each)
    elif isinstance(value, list):
        for each in value:
            yield from _texts_in(each)
    elif isinstance(value, str):
        yield value


def _leads_out(text: str) -> bool:
    """Whether the text, as a path on any system, could name a file outside its folder."""
    path = PureWindowsPath(text)
    return any(part.strip() == ".." for part in path.parts) or bool(path.anchor and (path.name or len(path.drive) > 2))
