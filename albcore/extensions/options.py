"""A plugin's options: the fields of its class, checked against their annotations."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import attrs

from albcore.errors import InputError, suggest
from albcore.extensions.conversion import convert
from albcore.extensions.hints import in_words
from albcore.model.rules.base import Plugin
from albcore.model.rules.blame import blaming

_P = TypeVar("_P", bound=Plugin)


def options_of(cls: type) -> dict[str, "attrs.Attribute[Any]"]:
    """The fields that a run file can set, by their names there, with their annotations resolved."""
    if not attrs.has(cls):
        return {}
    if any(isinstance(field.type, str) for field in attrs.fields(cls)):
        attrs.resolve_types(cls, include_extras=True)
    fields = sorted((field for field in attrs.fields(cls) if field.init), key=lambda field: field.inherited)
    return {field.alias: field for field in fields}


def build(cls: type[_P], options: Mapping[str, Any], folder: Path | None = None) -> _P:
    """An instance with these options. One input error lists all their faults."""
    fields = options_of(cls)
    values, faults = {}, []
    for key, value in options.items():
        if key not in fields:
            faults.append(f"the key '{key}' is unknown. {suggest(str(key), fields) if fields else 'Remove it.'}")
            continue
        try:
            with blaming(cls):  # An option's type may be a class of the plugin's own.
                values[key] = convert(value, fields[key].type, f"'{key}'", folder)
        except InputError as error:
            if _converts_other_types(fields[key]):
                values[key] = value
            else:
                faults += error.faults
    for key, field in fields.items():
        if key not in options and field.default is attrs.NOTHING:
            faults.append(f"the key '{key}' is missing. Add it, as {in_words(field.type)}.")
    if faults:
        raise InputError(*faults)
    with blaming(cls):
        try:
            return cls(**values)
        except ValueError as error:  # This is how attrs' validators refuse a value.
            cause = error.args[0] if error.args else "a value is not allowed"
            raise InputError(f"{cause}. Correct the value.") from None


def typed_options(cls: type, fields: list["attrs.Attribute[Any]"]) -> list["attrs.Attribute[Any]"]:
    """Checks and converts the options that a Python caller passes, just as those of a run file are.

    Use it as `@attrs.frozen(field_transformer=albcore.typed_options)`. A field with its own converter is left alone.
    """
    hints = get_type_hints(cls, include_extras=True) if any(isinstance(field.type, str) for field in fields) else {}

    def converter(field: "attrs.Attribute[Any]") -> Callable[[Any], Any]:
        hint, what = hints.get(field.name, field.type), f"{cls.__name__}: '{field.name}'"
        return lambda value: convert(value, hint, what)

    return [field if field.converter else field.evolve(converter=converter(field)) for field in fields]


def _converts_other_types(field: "attrs.Attribute[Any]") -> bool:
    """Whether the field's own converter declares what it takes, and so is the judge of the value."""
    if not inspect.isfunction(field.converter):
        return False
    return any(name != "return" for name in field.converter.__annotations__)
