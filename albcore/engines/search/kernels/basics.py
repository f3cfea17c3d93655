"""Constants, decorators, bitsets and sorting."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.extending import intrinsic
from numpy.typing import NDArray

from albcore.engines.search.jit.keeping import in_cache_folder

from .linking import PartCompiler

Array: TypeAlias = NDArray[Any]
_F = TypeVar("_F", bound=Callable[..., Any])

COST, STATIONS = 0, 1  # The first two resources of a state.
FORBIDDEN, NO_KIT, NEVER, NO_CUTOFF, UNLIMITED = -1, -1, 2**40, 2**62, 2**62
FIRST, THEN = 1, 2**20  # The roles in a gap. They are far apart, so that they can be added up.
FIRST_GRID = 48  # Steps of the cycle in the first knapsack table. Most enumerations end before a finer one pays.
RAISED, IS_METERED, NANOSECONDS_LEFT = range(3)  # Entries of `stop`.

# Without the runtime, passing an array costs no reference counting.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: _F) -> _F:
    """A cached entry point from Python."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with in_cache_folder() as is_kept:
        if is_kept:
            compiled.enable_caching()
    return cast(_F, compiled)


def callback(function: Callable[[int], int]) -> Any:
    """A cached function of one address, compiled at once, which kernels reach through its own `address`."""
    with in_cache_folder() as is_kept:
        return numba.cfunc("int64(int64)", cache=is_kept, _nrt=False, error_model="numpy")(function)


def inner(function: _F) -> _F:
    """A function that only kernels call."""
    return cast(_F, numba.njit(pipeline_class=PartCompiler, no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: _F) -> _F:
    """An inner function that is called too often to pay for the call."""
    return cast(
        _F, numba.njit(pipeline_class=PartCompiler, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def _is_raised(_: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 8)

    return numba.types.int64(flag), generate


def _lowest_bit(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.types.boolean, False))

    return numba.types.int64(numba.types.int64), generate


def _bit_count(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.types.int64(numba.types.int64), generate


# An atomic load, because the compiler may hoist a plain one out of a loop and never see another thread's write.
is_raised: Callable[[Array], int] = intrinsic(_is_raised)
lowest_bit: Callable[[int], int] = intrinsic(_lowest_bit)
bit_count: Callable[[int], int] = intrinsic(_bit_count)


@inlined
def spend(stop: Array, nanoseconds: int) -> None:
    """Count work, in about the time that it takes, and raise the flag once the budget is gone."""
    if stop[IS_METERED]:
        stop[NANOSECONDS_LEFT] -= nanoseconds
        stop[RAISED] |= stop[NANOSECONDS_LEFT] < 0


@inlined
def exp(power: float) -> float:
    """For powers from -30 to 0. A library's last digit depends on the processor, and a repeatable run must not."""
    small = power / 256
    result = 1 + small * (1 + small * (1 / 2 + small * (1 / 6 + small * (1 / 24 + small * (1 / 120)))))
    for _ in range(8):
        result *= result
    return result


@inlined
def has(sets: Array, row: int, member: int) -> bool:
    return bool((sets[row, member >> 6] >> (member & 63)) & 1)


@inlined
def add(sets: Array, row: int, member: int) -> None:
    sets[row, member >> 6] |= 1 << (member & 63)


@inlined
def unite(sets: Array, row: int, others: Array, other: int) -> None:
    for word in range(sets.shape[1]):
        sets[row, word] |= others[other, word]


@inlined
def copy_row(target: Array, row: int, source: Array, other: int) -> None:
    for column in range(target.shape[1]):
        target[row, column] = source[other, column]


@inner
def sort_by(items: Array, count: int, key: Array) -> None:
    """Order the first `count` items by rising key[item]. Shell's sort compiles in a fraction of numba's own time."""
    gap = 1
    while gap < count // 4:
        gap = gap * 9 // 4 + 2
    while gap > 0:
        for position in range(gap, count):
            item = items[position]
            value = key[item]
            hole = position
            while hole >= gap and key[items[hole - gap]] > value:
                items[hole] = items[hole - gap]
                hole -= gap
            items[hole] = item
        gap = (gap - 1) * 4 // 9 if gap > 3 else min(gap - 1, 1)
