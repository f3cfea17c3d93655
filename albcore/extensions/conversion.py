"""Converts a value from a run file or a caller to the type that an annotation names."""

import datetime
import enum
import functools
import math
import numbers
import os
import reprlib
import types
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, NamedTuple, Union

from albcore.errors import InputError, suggest
from albcore.extensions.hints import LISTS, TABLES, bare, choices_of, fixed_items, in_words, members_of, split
from albcore.model.numbers import exact, whole

if TYPE_CHECKING:
    import cattrs


class _Given(NamedTuple):
    """A value, with how a message names it and the folder that its paths start from."""

    value: Any
    what: str
    folder: Path | None

    def part(self, value: Any, what: str) -> "_Given":
        return _Given(value, f"{what} {self.what}", self.folder)

    @property
    def is_number(self) -> bool:
        return isinstance(self.value, numbers.Real | Decimal) and not isinstance(self.value, bool)


def convert(value: Any, hint: Any, what: str, folder: Path | None = None) -> Any:
    """The value as the hint's type. Whole numbers pass as text, as ids do, and a lone value as a list of one."""
    # Most options are already what they should be, and a small solve would notice the import of cattrs.
    kinds = [bare(each) for each in split(hint)[1]] if split(hint)[0] is Union else [bare(hint)]
    if (value is None and types.NoneType in kinds) or (type(value) in (str, bool) and type(value) is kinds[0]):
        return value
    if isinstance(value, Decimal) and kinds[0] is Decimal:
        return exact(value, what, signed=True)
    return _structured(_Given(value, what, folder), hint)


def _structured(given: _Given, hint: Any) -> Any:
    return _converter().structure(given, bare(hint))


@functools.cache
def _converter() -> "cattrs.BaseConverter":
    import cattrs

    converter = cattrs.BaseConverter()
    # The hook that is registered last is asked first.
    converter.register_structure_hook_func(lambda _: True, _instance)
    converter.register_structure_hook_func(lambda hint: split(hint)[0] in LISTS, _list)
    converter.register_structure_hook_func(lambda hint: split(hint)[0] in TABLES, _table)
    converter.register_structure_hook_func(lambda hint: split(hint)[0] is Union, _first_that_fits)
    converter.register_structure_hook_func(lambda hint: bool(choices_of(hint)), _choice)
    for kind in (int, float, Decimal, str, bytes):
        converter.register_structure_hook(kind, _plain)
    converter.register_structure_hook(enum.Enum, _choice)
    for path in (PurePath, Path):
        converter.register_structure_hook(path, _path)
    return converter


def _plain(given: _Given, kind: type) -> Any:
    value = given.value
    if choices_of(kind):
        return _choice(given, kind)
    if kind is int and given.is_number and float(str(value)).is_integer():
        return whole(value, given.what)
    if kind is Decimal and (given.is_number or isinstance(value, str)):
        return exact(value, given.what, signed=True)
    if kind is float and given.is_number and math.isfinite(float(str(value))):
        return float(str(value))
    if kind is str and (isinstance(value, str) or (given.is_number and isinstance(value, numbers.Integral))):
        return str(value)
    if kind in (int, float, Decimal, str):
        raise _wrong_type(given, kind)
    return _instance(given, kind)


def _instance(given: _Given, hint: Any) -> Any:
    kind = split(hint)[0]
    if kind is os.PathLike:
        return _path(given, hint)
    if isinstance(kind, type) and kind is not Any and not isinstance(given.value, kind):
        raise _wrong_type(given, hint)
    return given.value


def _path(given: _Given, hint: Any) -> Path:
    if not isinstance(given.value, str | os.PathLike):
        raise _wrong_type(given, hint)
    return (given.folder or Path()) / given.value


def _choice(given: _Given, hint: Any) -> Any:
    value, choices = given.value, choices_of(hint)
    if isinstance(value, enum.Enum) and value in choices.values():
        return value
    if str(value) not in choices:
        raise InputError(f"{given.what} is {_shown(value)}, which is no choice. {suggest(str(value), choices)}")
    return choices[str(value)]


def _list(given: _Given, hint: Any) -> Any:
    value, (origin, parts) = given.value, split(hint)
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
    hints = fixed_items(hint) or [parts[0] if parts else Any] * len(items)
    if value is None or isinstance(value, Mapping) or len(hints) != len(items):
        raise _wrong_type(given, hint)
    pairs = zip(items, hints, strict=True)
    return LISTS[origin](_structured(given.part(item, "an item of"), each) for item, each in pairs)


def _table(given: _Given, hint: Any) -> Any:
    if not isinstance(given.value, Mapping):
        raise _wrong_type(given, hint)
    origin, parts = split(hint)
    keys, values = parts or (Any, Any)
    table = {}
    for key, value in given.value.items():
        # TOML has only text keys, so a table by station number arrives with keys such as "3".
        is_count = bare(keys) is int and isinstance(key, str) and key.isdecimal() and len(key) < 16
        converted = _structured(given.part(int(key) if is_count else key, "a key of"), keys)
        table[converted] = _structured(given.part(value, f"'{key}' in"), values)
    return TABLES[origin](table)


def _first_that_fits(given: _Given, hint: Any) -> Any:
    if given.value is None and types.NoneType in split(hint)[1]:
        return None
    # A lone value would pass as a list of one, so the lists come last.
    members = sorted(members_of(hint), key=lambda each: split(each)[0] in LISTS)
    for member in members:
        try:
            return _structured(given, member)
        except InputError:
            if len(members) == 1:
                raise
    raise _wrong_type(given, hint)


def _wrong_type(given: _Given, hint: Any) -> InputError:
    return InputError(f"{given.what} is {_shown(given.value)}, which is the wrong type. Write {in_words(hint)}.")


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping | list):
        return "a table" if isinstance(value, Mapping) else "a list"
    return str(value) if isinstance(value, Decimal | datetime.date | datetime.time) else reprlib.repr(value)
