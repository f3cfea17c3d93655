"""Refusing a word of the vocabulary whose arguments have the wrong shape, which might else say nothing."""

import reprlib
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar

import attrs

from albcore.errors import InputError, PluginError
from albcore.model.numbers import Id, as_id

_T = TypeVar("_T")
_Fields: TypeAlias = list["attrs.Attribute[Any]"]


class Misuse(PluginError):
    """A slip in a plugin's code. `blaming` puts the plugin's name in front."""


class _NotGiven(tuple[Any, ...]):
    __slots__ = ()


NOT_GIVEN: tuple[Any, ...] = _NotGiven()
"""The default of a list that may be left out. A list that is given, but empty, may be right on another line."""


def written_as(example: str) -> Callable[[type, _Fields], _Fields]:
    """A field transformer. Where a converter cannot take its value, the error shows this example."""

    def guarded(word: str, field: "attrs.Attribute[Any]") -> "attrs.Attribute[Any]":
        convert: Any = field.converter

        def converter(value: Any) -> Any:
            try:
                return value if value is NOT_GIVEN else convert(value)
            except (TypeError, ValueError, AttributeError):
                shown = reprlib.repr(value)
                raise Misuse(
                    f"{word} got {shown} as '{field.name}', which has the wrong shape. Write it like {example}."
                ) from None

        return field.evolve(converter=converter) if convert else field

    return lambda cls, fields: [guarded(cls.__name__, field) for field in fields]


def require_some(word: object, names: list[str], example: str) -> None:
    """At least one of these lists must be given. The others become empty."""
    left_out = [name for name in names if getattr(word, name) is NOT_GIVEN]
    if left_out == names:
        raise Misuse(f"{type(word).__name__} names no {' or '.join(names)}. Write it like {example}.")
    for name in left_out:
        object.__setattr__(word, name, ())


def one_id(value: Id) -> str:
    try:
        return as_id(value)
    except InputError:
        raise TypeError from None


def ids(values: Id | Iterable[Id]) -> tuple[str, ...]:
    """A list of ids, each once, or a lone id."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        return (one_id(values),)  # type: ignore[arg-type]
    return tuple(dict.fromkeys(map(one_id, values)))


def several(values: Iterable[_T]) -> tuple[_T, ...]:
    """A list that cannot be a lone value. Text is refused, as it would fall into its letters."""
    if isinstance(values, str | bytes):
        raise TypeError
    return tuple(values)


def several_ids(values: Iterable[Id]) -> tuple[str, ...]:
    """The ids of a word that says nothing of a lone one."""
    return ids(several(values))


def option_key(pair: Iterable[Any]) -> tuple[str, str | None]:
    """A task with its equipment."""
    task, equipment = several(pair)
    return one_id(task), None if equipment is None else one_id(equipment)


def instance_of(kind: type[_T], value: _T) -> _T:
    if not isinstance(value, kind):
        raise TypeError
    return value


def label(name: str) -> str:
    """A name for messages. Weights or ids in its place would be lost."""
    if isinstance(name, Iterable) and not isinstance(name, str):
        raise TypeError
    return name
