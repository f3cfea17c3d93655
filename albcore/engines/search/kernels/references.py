"""Passes a record of arrays and numbers by its address. By value, twenty arrays take numba minutes to compile.

A record is any class whose fields are annotated with `int`, `float`, one of the kinds of array here, or another record.
Kernels may assign to its numbers, unless it is a tuple. Its arrays stay the same, and only their entries change.
"""

import functools
import struct
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar, get_args, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from .basics import Array

Flags: TypeAlias = Annotated[Array, types.boolean[::1]]
Ints: TypeAlias = Annotated[Array, types.int64[::1]]
Ints2: TypeAlias = Annotated[Array, types.int64[:, ::1]]
Ints3: TypeAlias = Annotated[Array, types.int64[:, :, ::1]]
Ints5: TypeAlias = Annotated[Array, types.int64[:, :, :, :, ::1]]
ShortInts: TypeAlias = Annotated[Array, types.int32[::1]]
ShortInts2: TypeAlias = Annotated[Array, types.int32[:, ::1]]
Reals: TypeAlias = Annotated[Array, types.float64[::1]]
Reals2: TypeAlias = Annotated[Array, types.float64[:, ::1]]
Reals3: TypeAlias = Annotated[Array, types.float64[:, :, ::1]]

_T = TypeVar("_T")
_WORD = ir.IntType(64)
_ARRAY_HEAD = 5  # Words before the shape and the strides: two owners, the size, the item size and the data's address.


class Reference(types.Type):  # type: ignore[misc]
    """In a kernel it has the attributes of the record that it points to."""

    def __init__(self, record: type) -> None:
        self.record = record
        super().__init__(f"Reference({record.__name__})")


class _Field(NamedTuple):
    """Its type for numba and its first word. `sort` is `int`, `float`, `np.ndarray` or a record's class."""

    kind: Any
    word: int
    sort: type
    dtype: np.dtype[Any] | None = None


def _list_fields(record: type) -> tuple[dict[str, _Field], int]:
    """The fields by name, and the words of the whole record."""
    fields, words = {}, 0
    for name, hint in get_type_hints(record, include_extras=True).items():
        if hint in (int, float):
            fields[name], size = _Field(types.int64 if hint is int else types.float64, words, hint), 1
        elif get_args(hint):
            kind = get_args(hint)[1]
            fields[name], size = _Field(kind, words, np.ndarray, np.dtype(kind.dtype.name)), _ARRAY_HEAD + 2 * kind.ndim
        else:
            fields[name], size = _Field(Reference(hint), words, hint), _fields(hint)[1]
        words += size
    return fields, words


_fields: Callable[[type], tuple[dict[str, _Field], int]] = functools.cache(_list_fields)


class LaidOut:
    """A record as kernels find it at `address`, for as long as this object lives."""

    def __init__(self, record: Any) -> None:
        self._record, self._arrays, words = record, list[Array](), list[int]()
        self._lay_out(record, words)
        self._words = np.array(words, np.int64)
        self.address: int = self._words.ctypes.data

    def read_back(self, name: str) -> None:
        """Give one part of the record the numbers that kernels have assigned. It must have no other fields."""
        part, first = getattr(self._record, name), _fields(type(self._record))[0][name].word
        for each, field in _fields(type(part))[0].items():
            setattr(part, each, self._words[first + field.word].view(field.kind.name).item())

    def _lay_out(self, record: Any, words: list[int]) -> None:
        for name, (kind, _, sort, dtype) in _fields(type(record))[0].items():
            value = getattr(record, name)
            if sort is np.ndarray:
                if value.ndim != kind.ndim or value.dtype != dtype or not value.flags.c_contiguous:
                    raise TypeError(f"{type(record).__name__}.{name} must be an {kind}")
                self._arrays.append(value)
                words += (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
            elif sort is int:
                words.append(int(value))
            elif sort is float:
                words += struct.unpack("q", struct.pack("d", value))
            else:
                self._lay_out(value, words)


def blank(record: type[_T], length: int, **given: Any) -> _T:
    """A record of zeros, whose arrays have this length. A tuple gives an array its shape, and all else is the value."""
    for name, field in _fields(record)[0].items():
        value = given.get(name, (length,) if field.sort is np.ndarray else 0)
        given[name] = np.zeros(value, field.dtype) if type(value) is tuple else value
    return record(**given)


def referrer(record: type) -> Callable[[int], Any]:
    """A function with which a kernel gets from an address to the record that is laid out there."""

    def refer(_: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], _WORD.as_pointer())

        return Reference(record)(types.int64), generate

    referring: Callable[[int], Any] = intrinsic(refer)
    return referring


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, _WORD.as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return _fields(reference.record)[0][name].kind


def _load_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    kind, word, *_ = _fields(reference.record)[0][name]
    field = builder.gep(pointer, [_WORD(word)], inbounds=True)
    if isinstance(kind, Reference):
        return field
    value = builder.load(builder.bitcast(field, context.get_value_type(kind).as_pointer()))
    if isinstance(kind, types.Array) or issubclass(reference.record, tuple):
        # The compiler may then keep the field in a register, whatever else is written.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _store_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, word, *_ = _fields(signature.args[0].record)[0][name]
    field = builder.gep(arguments[0], [_WORD(word)], inbounds=True)
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    builder.store(value, builder.bitcast(field, value.type.as_pointer()))


lower_getattr_generic(Reference)(_load_field)
lower_setattr_generic(Reference)(_store_field)
