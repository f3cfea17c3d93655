"""What all the kernels of one search share, and room for them to work in."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.graph import PrecedenceGraph, words_for
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.kernels.arrays import Enumeration, KitInHand, LoadInHand, StateInHand, StateTable
from albcore.engines.search.kernels.basics import FIRST_GRID, NANOSECONDS_LEFT, RAISED, Array
from albcore.engines.search.kernels.loads import BRANCH_COLUMNS
from albcore.engines.search.kernels.pricing import Knapsack, PricedLoads
from albcore.engines.search.kernels.references import blank
from albcore.engines.stopping import StopSignal

_T = TypeVar("_T")


class BeamBuffers:
    """`zobrist` has a random word for each task and each resource."""

    def __init__(self, instance: InstanceArrays, stop: StopSignal, random: np.random.Generator) -> None:
        self.instance, self.words, self.channels = instance, words_for(instance.size), len(instance.channel_column)
        has_return_leg = instance.capacity.layout.return_leg
        self.precedence = PrecedenceGraph(instance.groups, instance.fastest, instance.cycle, has_return_leg)
        legs = instance.capacity.layout.fixed_legs
        self.beam_graph = self.precedence.with_twins(legs) if has_return_leg else self.precedence
        self.nodes = instance.size * (1 + has_return_leg)  # The beam's tasks, with their twins.
        self.zobrist = random.integers(-(2**63), 2**63, self.nodes + len(instance.limit))
        self._stop = flag = np.array([0, stop.clock.counts_work, 0], np.int64)
        self._signal = stop.within()
        self._signal.when_set(lambda: flag.put(RAISED, 1))
        stop.clock.charge(params.WORK_PER_INSTANCE + params.WORK_PER_CELL * instance.able.size)

    @property
    def is_stopped(self) -> bool:
        """Whether a kernel may have ended early."""
        return bool(self._stop[RAISED])

    @contextmanager
    def metered(self, seconds: float = params.WORK_PER_CALL, most: float = math.inf) -> Iterator[Array]:
        """The flag for a kernel to watch. Under a limit on work, the kernel counts down what is left of that.

        `seconds` is the work in Python around the call. A call that may take at `most` so long has a flag of its own.
        """
        signal, stop = self._signal, self._stop
        if most < math.inf:
            signal, stop = signal.within(most), stop.copy()
            signal.when_set(lambda: stop.put(RAISED, 1))
        clock = signal.clock
        if not clock.counts_work:
            yield stop
            return
        clock.charge(seconds)
        stop[RAISED] |= signal.is_set
        stop[NANOSECONDS_LEFT] = budget = int(min(signal.remaining, 1e9) / params.WORK_PER_NANOSECOND)
        yield stop
        clock.charge((budget - int(stop[NANOSECONDS_LEFT])) * params.WORK_PER_NANOSECOND)

    def state_table(self, memory: int, width: int, ring: int, layers: int, reserve: int) -> tuple[StateTable, int]:
        """The table and the width that it allows. With `reserve` states, a beam of width one reaches the line's end."""
        words, columns = words_for(self.nodes), len(self.instance.limit)
        affordable = memory // (8 * (words + columns) + 68)
        width = max(1, min(width, affordable // (ring * 8)))
        closed = min(width * layers, affordable * 3 // 4) + reserve
        total = ring * 2 * width + closed
        slots = (1 << (closed * 4 // 3).bit_length(),)
        states = blank(
            StateTable,
            total,
            sets=(total, words),
            resources=(total, columns),
            filled=(ring,),
            threshold=(ring,),
            bucket_index=(ring, 1 << (3 * width).bit_length()),
            closed_index=slots,
            latest_alike=slots,
            ranking=(2 * width,),
            queue=(2 * width,),
        )
        states.threshold.fill(1e300)
        return states, width

    def workspace(self, fanout: int, shares: int) -> tuple[StateInHand, KitInHand, LoadInHand, Enumeration]:
        size, columns, arcs = self.nodes + 1, len(self.instance.limit), len(self.beam_graph.forward.before.task)
        table, sums = np.empty(max(size * FIRST_GRID, params.TABLE_CELLS)), np.empty(params.SUM_WORDS, np.int64)
        return (
            blank(StateInHand, size, waiting=(self.nodes,), needs=(arcs,), shares_left=(shares,)),
            blank(KitInHand, size, resources=(columns,), table=table, sums=sums),
            blank(LoadInHand, size, used=(size, self.channels), left_out=(size + columns,)),
            blank(Enumeration, fanout, branches=(size, BRANCH_COLUMNS), branch_values=(size, 2)),
        )

    def knapsack(self) -> Knapsack:
        size, depths = self.instance.size, self.instance.size + 2
        shapes = dict.fromkeys(["taken", "barred", "ahead", "behind"], (depths, self.words))
        shapes |= {"use": (self.channels, size), "spare": (3, self.words), "used": (depths, self.channels)}
        sized = {"room": self.channels, "value": depths, "position": depths, **shapes}
        return _zeros(Knapsack, size, sized, dict.fromkeys(["gain", "ratio", "value"], "float"))

    def priced_loads(self, kits: int, loads: int) -> PricedLoads:
        tasks = loads * min(self.instance.size, params.KEPT_TASKS_PER_LOAD) + self.instance.size
        shapes = {"kit": loads, "start": loads + 1, "task": tasks, "use": (loads, self.channels)}
        return _zeros(PricedLoads, kits, shapes, {"seen": "float"})._replace(upper=np.full(kits, np.inf))


def _zeros(arrays: type[_T], length: int, shapes: Mapping[str, Any], kinds: Mapping[str, str]) -> _T:
    """Each array has this length and holds 64-bit integers, unless another shape or kind is given."""
    names = arrays.__annotations__
    return arrays(**{name: np.zeros(shapes.get(name, length), kinds.get(name, "int64")) for name in names})
