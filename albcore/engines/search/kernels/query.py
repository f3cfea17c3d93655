"""How the beam and the pricing ask the station test. They call it by address, so they compile once, and without it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
from llvmlite import ir
from numba.extending import intrinsic

from .basics import Array, inlined
from .references import Flags, Ints

NO, FITS, UNKNOWN = 0, 1, 2
# Entries of `call`: two addresses, the question, whether a finished load needs a test of its own, the nodes that one
# test may take, whether the order is wanted, and the work so far.
FUNCTION, ARGUMENT, LOAD_SIZE, KIT_SIZE, IS_EXACT, TESTS_LEAVES, BUDGET, ARRANGES, NANOSECONDS, ENTRIES = range(10)


class Query(NamedTuple):
    """The caller lists the groups of a load in `load`. `call` is empty where no test is needed."""

    call: Ints
    load: Ints
    kit: Ints
    is_removable: Flags  # Whether every load that fits with the group also fits without it.
    placed: Ints  # The groups of the earlier stations, as bits. It is empty unless their legs matter.


def _call(_: Any, function: Any, argument: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.FunctionType(ir.IntType(64), [ir.IntType(64)]).as_pointer()
        return builder.call(builder.inttoptr(arguments[0], pointer), [arguments[1]])

    return numba.types.int64(numba.types.int64, numba.types.int64), generate


call: Callable[[int, int], int] = intrinsic(_call)


@inlined
def ask(query: Query, kits: Array, kit: int, size: int, is_exact: int) -> int:
    """FITS, NO or UNKNOWN. Unless it `is_exact`, the test passes every part of a load that fits."""
    members = 0
    while members < kits.shape[1] and kits[kit, members] >= 0:
        query.kit[members], members = kits[kit, members], members + 1
    query.call[LOAD_SIZE], query.call[KIT_SIZE], query.call[IS_EXACT] = size, members, is_exact
    return call(query.call[FUNCTION], query.call[ARGUMENT])


@inlined
def work_of_tests(query: Query) -> int:
    """The nanoseconds of the tests since the last call."""
    if not len(query.call):
        return 0
    work, query.call[NANOSECONDS] = query.call[NANOSECONDS], 0
    return int(work)
