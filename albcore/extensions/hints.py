"""What an option's annotation says: its shape, its choices, its mark and its help."""

import collections.abc as abc
import enum
import types
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from immutabledict import immutabledict

from albcore.extensions.marks import Mark

LISTS: Mapping[object, Callable[[Iterable[Any]], Any]] = {
    list: list,
    tuple: tuple,
    set: set,
    frozenset: frozenset,
    abc.Set: frozenset,
    abc.Sequence: tuple,
    abc.Collection: tuple,
    abc.Iterable: tuple,
}
TABLES: Mapping[object, Callable[[dict[Any, Any]], Any]] = {dict: dict, abc.Mapping: immutabledict}
_WORDS: Mapping[object, tuple[str, str]] = {
    bool: ("true or false", "true or false"),
    int: ("a whole number", "whole numbers"),
    float: ("a number", "numbers"),
    Decimal: ("a number", "numbers"),
    str: ("text", "text"),
    Path: ("a file's path", "paths"),
}


def bare(hint: Any) -> Any:
    """The annotation without its marks and help."""
    return get_args(hint)[0] if get_origin(hint) is Annotated else hint


def split(hint: Any) -> tuple[Any, tuple[Any, ...]]:
    """The kind of type and its parts. Every union is a `Union`."""
    hint = bare(hint)
    if get_origin(hint) not in (Union, types.UnionType):
        return get_origin(hint) or hint, get_args(hint)
    # Python does not flatten a union that stands, marked, within another.
    members: list[Any] = []
    for each in get_args(hint):
        origin, parts = split(each)
        members += parts if origin is Union else [each]
    return Union, tuple(members)


def members_of(hint: Any) -> list[Any]:
    """A union's members other than None."""
    return [each for each in split(hint)[1] if each is not types.NoneType]


def fixed_items(hint: Any) -> tuple[Any, ...]:
    """The types of a tuple of fixed length, or nothing."""
    origin, parts = split(hint)
    return parts if origin is tuple and Ellipsis not in parts else ()


def choices_of(hint: Any) -> dict[str, Any]:
    origin, parts = split(hint)
    if isinstance(origin, enum.EnumMeta):
        members: list[enum.Enum] = list(origin)
        return {str(member.value): member for member in members}
    return {str(choice): choice for choice in parts} if origin is Literal else {}


def mark_of(hint: Any) -> str:
    return next((each.kind for each in reversed(_notes(hint)) if isinstance(each, Mark)), "")


def help_of(hint: Any) -> str:
    return next((each for each in reversed(_notes(hint)) if isinstance(each, str)), "")


def _notes(hint: Any) -> list[object]:
    """What `Annotated` adds to the type, also behind `| None`. The outermost comes last."""
    if get_origin(hint) is Annotated:
        return [*_notes(bare(hint)), *get_args(hint)[1:]]
    members = [each for each in get_args(hint) if each is not types.NoneType]
    return _notes(members[0]) if split(hint)[0] is Union and len(members) == 1 else []


def in_words(hint: Any, *, plural: bool = False) -> str:
    """The type as a run file's author knows it, such as "a list of whole numbers"."""
    origin, parts = split(hint)
    if origin is Union:
        members = [bare(each) for each in members_of(hint)]
        if set(members) == {str, int}:
            return "ids" if plural else "an id"
        if Decimal in members:
            members = [Decimal, *(each for each in members if each not in (int, float, str))]
        return " or ".join(dict.fromkeys(in_words(each, plural=plural) for each in members))
    if choices := choices_of(hint):
        return " or ".join(f'"{choice}"' for choice in choices)
    if origin in TABLES:
        return ("tables" if plural else "a table") + (f" of {in_words(parts[1], plural=True)}" if parts else "")
    if origin in LISTS:
        count = f"{len(parts)} " if fixed_items(hint) else ""
        return ("lists" if plural else "a list") + (f" of {count}{in_words(parts[0], plural=True)}" if parts else "")
    if origin in _WORDS:
        return _WORDS[origin][plural]
    if isinstance(origin, type) and origin not in (Any, object):
        return f"{origin.__name__}s" if plural else f"a {origin.__name__}"
    return "any values" if plural else "any value"
