"""Converts a value from a run file or a caller to the type that an annotation names."""

import collections.abc as abc
import datetime
import enum
import math
import numbers
import os
import reprlib
import types
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from immutabledict import immutabledict

from albcore.errors import InputError, suggest
from albcore.model.numbers import exact, whole

_UNIONS = (Union, types.UnionType)
_LISTS: Mapping[object, Callable[[Iterable[Any]], Any]] = {
    list: list,
    tuple: tuple,
    set: set,
    frozenset: frozenset,
    abc.Set: frozenset,
    abc.Sequence: tuple,
    abc.Collection: tuple,
    abc.Iterable: tuple,
}
_TABLES: Mapping[object, Callable[[dict[Any, Any]], Any]] = {dict: dict, abc.Mapping: immutabledict}
_WORDS: Mapping[object, tuple[str, str]] = {
    bool: ("true or false", "true or false"),
    int: ("a whole number", "whole numbers"),
    float: ("a number", "numbers"),
    Decimal: ("a number", "numbers"),
    str: ("text", "text"),
    Path: ("a file's path", "paths"),
}


def convert(value: Any, hint: Any, what: str, folder: Path | None = None) -> Any:
    """The value as the hint's type. Whole numbers pass as text, as ids do, and a lone value as a list of one."""
    origin, parts = _split(hint)
    if origin in _UNIONS:
        return _first_that_fits(value, hint, what, folder)
    if choices := _choices(hint):
        if isinstance(value, enum.Enum) and value in choices.values():
            return value
        if str(value) not in choices:
            raise InputError(f"{what} is {_shown(value)}, which is no choice. {suggest(str(value), choices)}")
        return choices[str(value)]
    if origin in _TABLES and isinstance(value, Mapping):
        keys, values = parts or (Any, Any)
        return _TABLES[origin](
            {_key(key, keys, what): convert(each, values, f"'{key}' in {what}", folder) for key, each in value.items()}
        )
    if origin in _LISTS and not isinstance(value, Mapping) and value is not None:
        items = list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
        is_fixed = origin is tuple and parts and parts[-1] is not Ellipsis
        hints = parts if is_fixed else [parts[0] if parts else Any] * len(items)
        if len(hints) == len(items):
            pairs = zip(items, hints, strict=True)
            return _LISTS[origin](convert(item, each, f"an item of {what}", folder) for item, each in pairs)
    elif origin not in _TABLES and origin not in _LISTS and (converted := _single(value, origin, what, folder)):
        return converted[0]
    raise _wrong_type(value, hint, what)


def in_words(hint: Any, *, plural: bool = False) -> str:
    """The type as a run file's author knows it, such as "a list of whole numbers"."""
    origin, parts = _split(hint)
    if origin in _UNIONS:
        members = [_bare(each) for each in parts if each is not types.NoneType]
        if set(members) == {str, int}:
            return "ids" if plural else "an id"
        if Decimal in members:
            members = [Decimal, *(each for each in members if each not in (int, float, str))]
        return " or ".join(dict.fromkeys(in_words(each, plural=plural) for each in members))
    if choices := _choices(hint):
        return " or ".join(f'"{choice}"' for choice in choices)
    if origin in _TABLES:
        return ("tables" if plural else "a table") + (f" of {in_words(parts[1], plural=True)}" if parts else "")
    if origin in _LISTS:
        count = f"{len(parts)} " if origin is tuple and parts and parts[-1] is not Ellipsis else ""
        return ("lists" if plural else "a list") + (f" of {count}{in_words(parts[0], plural=True)}" if parts else "")
    if origin in _WORDS:
        return _WORDS[origin][plural]
    if isinstance(origin, type) and origin not in (Any, object):
        return f"{origin.__name__}s" if plural else f"a {origin.__name__}"
    return "any values" if plural else "any value"


def _bare(hint: Any) -> Any:
    return get_args(hint)[0] if get_origin(hint) is Annotated else hint


def _split(hint: Any) -> tuple[Any, tuple[Any, ...]]:
    if get_origin(hint) is Annotated:
        return _split(get_args(hint)[0])
    if get_origin(hint) not in _UNIONS:
        return get_origin(hint) or hint, get_args(hint)
    # Python does not flatten a union that stands, marked, within another.
    members: list[Any] = []
    for each in get_args(hint):
        origin, parts = _split(each)
        members += parts if origin in _UNIONS else [each]
    return Union, tuple(members)


def _choices(hint: Any) -> dict[str, Any]:
    origin, parts = _split(hint)
    if isinstance(origin, enum.EnumMeta):
        members: list[enum.Enum] = list(origin)
        return {str(member.value): member for member in members}
    return {str(choice): choice for choice in parts} if origin is Literal else {}


def _first_that_fits(value: Any, hint: Any, what: str, folder: Path | None) -> Any:
    parts = _split(hint)[1]
    if value is None and types.NoneType in parts:
        return None
    # A lone value would pass as a list of one, so the lists come last.
    members = sorted((each for each in parts if each is not types.NoneType), key=lambda each: _split(each)[0] in _LISTS)
    for member in members:
        try:
            return convert(value, member, what, folder)
        except InputError:
            if len(members) == 1:
                raise
    raise _wrong_type(value, hint, what)


def _key(key: Any, hint: Any, what: str) -> Any:
    """TOML has only text keys, so a table by station number arrives with keys such as "3"."""
    is_count = _bare(hint) is int and isinstance(key, str) and key.isdecimal() and len(key) < 16
    return convert(int(key) if is_count else key, hint, f"a key of {what}")


def _single(value: Any, kind: Any, what: str, folder: Path | None) -> tuple[Any, ...]:
    """The converted value in a tuple, which is empty where the type is wrong."""
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    if kind is int:
        return (whole(value, what),) if is_number and float(str(value)).is_integer() else ()
    if kind is Decimal:
        return (exact(value, what, signed=True),) if is_number or isinstance(value, str) else ()
    if kind is float:
        return (float(str(value)),) if is_number and math.isfinite(float(str(value))) else ()
    if kind is str:
        return (str(value),) if isinstance(value, str) or (is_number and isinstance(value, numbers.Integral)) else ()
    if not isinstance(kind, type) or kind is Any:
        return (value,)
    if issubclass(kind, PurePath | os.PathLike):
        return ((folder or Path()) / value,) if isinstance(value, str | os.PathLike) else ()
    return (value,) if isinstance(value, kind) else ()


def _wrong_type(value: Any, hint: Any, what: str) -> InputError:
    return InputError(f"{what} is {_shown(value)}, which is the wrong type. Write {in_words(hint)}.")


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping | list):
        return "a table" if isinstance(value, Mapping) else "a list"
    return str(value) if isinstance(value, Decimal | datetime.date | datetime.time) else reprlib.repr(value)
