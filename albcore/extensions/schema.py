"""A plugin's options as JSON Schema, from which the application makes its forms.

`x-names` holds a field's mark, such as "task", and the `format` "path" stands for a file.
"""

import enum
import inspect
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import PurePath
from typing import Any, Union, get_args

import attrs

from albcore.extensions.hints import LISTS, TABLES, bare, choices_of, fixed_items, help_of, mark_of, split
from albcore.extensions.options import options_of
from albcore.model.plan import Plan
from albcore.model.words import title_of

Schema = dict[str, Any]
_TYPES: Mapping[object, str] = {bool: "boolean", int: "integer", float: "number", Decimal: "number", str: "string"}


def schema_of(cls: type) -> Schema:
    """The object that a run file may hold for this attrs class."""
    properties, required = {}, []
    for name, field in options_of(cls).items():
        properties[name] = {"title": title_of(name)} | (_described(field.type) or {})
        if field.default is attrs.NOTHING:
            required.append(name)
        elif (default := plain_default(field.default)) is not None:
            properties[name]["default"] = default
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": title_of(getattr(cls, "use", cls.__name__)),
        "description": inspect.cleandoc(cls.__doc__ or ""),
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }


def plain_default(default: object) -> object:
    """The default as JSON would hold it. None where it is computed or empty."""
    if type(default) is type(attrs.Factory(tuple)):
        return None
    if isinstance(default, enum.Enum):
        return default.value
    if isinstance(default, Decimal):
        return int(default) if default == int(default) else float(default)
    if isinstance(default, Mapping):
        return {str(key): plain_default(each) for key, each in default.items()} or None
    if isinstance(default, str):
        return default or None
    if isinstance(default, Sequence | frozenset):
        return [plain_default(each) for each in default] or None
    return default if default is None or isinstance(default, int | float) else str(default)


def _described(hint: Any) -> Schema | None:
    """None for a type that only Python can pass, such as a plan."""
    schema = _shape(bare(hint))
    notes = {"x-names": mark_of(hint), "description": help_of(hint)}
    return None if schema is None else schema | {key: note for key, note in notes.items() if note}


def _shape(hint: Any) -> Schema | None:
    origin, parts = split(hint)
    if origin is Union:
        schema = _any_of([each for each in map(_described, get_args(hint)) if each is not None])
        return schema | {"x-names": "plan"} if schema and Plan in parts else schema
    if choices := choices_of(hint):
        return {"enum": [plain_default(each) for each in choices.values()]}
    if origin in TABLES:
        keys, values = (_described(each) or {} for each in parts or (Any, Any))
        names = {key: value for key, value in keys.items() if key != "type"}
        return {"type": "object", "propertyNames": names, "additionalProperties": values}
    if items := fixed_items(hint):
        each = [_described(item) or {} for item in items]
        return {"type": "array", "prefixItems": each, "minItems": len(each), "maxItems": len(each)}
    if origin in LISTS:
        return {"type": "array", "items": _described(parts[0] if parts else Any) or {}}
    if origin in _TYPES:
        return {"type": _TYPES[origin]}
    if isinstance(origin, type) and issubclass(origin, PurePath | os.PathLike):
        return {"type": "string", "format": "path"}
    return None if isinstance(origin, type) and origin not in (Any, object) else {}


def _any_of(members: list[Schema]) -> Schema | None:
    members = [each for at, each in enumerate(members) if each not in members[:at]]
    if len(members) < 2:
        return members[0] if members else None
    if all(each.keys() == {"type"} and isinstance(each["type"], str) for each in members):
        return {"type": [each["type"] for each in members]}
    return {"anyOf": members}
