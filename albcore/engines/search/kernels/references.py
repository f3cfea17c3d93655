"""Passes a record of arrays and numbers by its address. By value, twenty arrays take numba minutes to compile.

A record is any class whose fields are annotated with `int`, `float`, one of the kinds of array here, or another record.
Kernels may assign to its numbers, unless it is a tuple. Its arrays stay the same, and only their entries change.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Annotated, Any, TypeAlias, get_args, get_type_hints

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

_WORD = ir.IntType(64)
_ARRAY_HEAD = 5  # Words before the shape and the strides: two owners, the size, the item size and the data's address.


class Reference(types.Type):  # type: ignore[misc]
    """In a kernel it has the attributes of the record that it points to."""

    def __init__(self, record: type) -> None:
        self.record = record
        super().__init__(f"Reference({record.__name__})")


@functools.cache
def _fields(record: type) -> tuple[dict[str, tuple[Any, int]], int]:
    """Each field's type for numba and its first word, and the words of the whole record."""
    fields, words = {}, 0
    for name, hint in get_type_hints(record, include_extras=True).items():
        if hint in (int, float):
            kind, size = types.int64 if hint is int else types.float64, 1
        elif get_args(hint):
            kind = get_args(hint)[1]
            size = _ARRAY_HEAD + 2 * kind.ndim
        else:
            kind, size = Reference(hint), _fields(hint)[1]
        fields[name] = kind, words
        words += size
    return fields, words


class LaidOut:
    """A record as kernels find it at `address`, for as long as this object lives."""

    def __init__(self, record: Any) -> None:
        self._record, self._arrays = record, list[Array]()
        self._words = np.array(list(self._words_of(record)), np.int64)
        self.address: int = self._words.ctypes.data

    def read_back(self, name: str) -> None:
        """Give one part of the record the numbers that kernels have assigned. It must have no other fields."""
        part, first = getattr(self._record, name), _fields(type(self._record))[0][name][1]
        for field, (kind, word) in _fields(type(part))[0].items():
            setattr(part, field, self._words[first + word].view(kind.name).item())

    def _words_of(self, record: Any) -> Iterator[int]:
        for name, (kind, _) in _fields(type(record))[0].items():
            value = getattr(record, name)
            if isinstance(kind, Reference):
                yield from self._words_of(value)
            elif kind is types.int64:
                yield int(value)
            elif kind is types.float64:
                yield int(np.float64(value).view(np.int64))
            else:
                if (value.ndim, value.dtype, value.flags.c_contiguous) != (kind.ndim, kind.dtype.name, True):
                    raise TypeError(f"{type(record).__name__}.{name} must be an {kind}")
                self._arrays.append(value)
                yield from (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)


def blank(record: type, length: int, **given: Any) -> Any:
    """A record of zeros, whose arrays have this length. A tuple gives an array its shape, and all else is the value."""
    values = {}
    for name, (kind, _) in _fields(record)[0].items():
        value = given.pop(name, (length,) if isinstance(kind, types.Array) else 0)
        values[name] = np.zeros(value, kind.dtype.name) if type(value) is tuple else value
    return record(**values, **given)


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
        return _fields(reference.record)[0][name][0]


def _load_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    kind, word = _fields(reference.record)[0][name]
    field = builder.gep(pointer, [_WORD(word)], inbounds=True)
    if isinstance(kind, Reference):
        return field
    value = builder.load(builder.bitcast(field, context.get_value_type(kind).as_pointer()))
    if isinstance(kind, types.Array) or issubclass(reference.record, tuple):
        # The compiler may then keep the field in a register, whatever else is written.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _store_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, word = _fields(signature.args[0].record)[0][name]
    field = builder.gep(arguments[0], [_WORD(word)], inbounds=True)
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    builder.store(value, builder.bitcast(field, value.type.as_pointer()))


lower_getattr_generic(Reference)(_load_field)
lower_setattr_generic(Reference)(_store_field)
