"""What all the kernels of one search share, and room for them to work in."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.graph import PrecedenceGraph, words_for
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.arrays.meter import Meter
from albcore.engines.search.kernels.arrays import Enumeration, KitInHand, LoadInHand, StateInHand, StateTable
from albcore.engines.search.kernels.basics import FIRST_GRID
from albcore.engines.search.kernels.loads import BRANCH_COLUMNS
from albcore.engines.search.kernels.pricing import Knapsack, PricedLoads
from albcore.engines.search.kernels.references import blank
from albcore.engines.stopping import StopSignal

_T = TypeVar("_T")


class BeamBuffers(Meter):
    """`zobrist` has a random word for each task and each resource."""

    def __init__(self, instance: InstanceArrays, stop: StopSignal, random: np.random.Generator) -> None:
        super().__init__(stop)
        self.instance, self.words, self.channels = instance, words_for(instance.size), len(instance.channel_column)
        has_return_leg = instance.capacity.layout.return_leg
        self.precedence = PrecedenceGraph(instance.groups, instance.fastest, instance.cycle, has_return_leg)
        legs = instance.capacity.layout.fixed_legs
        self.beam_graph = self.precedence.with_twins(legs) if has_return_leg else self.precedence
        self.nodes = instance.size * (1 + has_return_leg)  # The beam's tasks, with their twins.
        self.zobrist = random.integers(-(2**63), 2**63, self.nodes + len(instance.limit))
        stop.clock.charge(params.WORK_PER_INSTANCE + params.WORK_PER_CELL * instance.able.size)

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
        sized = {"room": self.channels, "value": depths, "toll": depths, "position": depths, **shapes}
        return _zeros(Knapsack, size, sized, dict.fromkeys(["gain", "ratio", "value", "toll"], "float"))

    def priced_loads(self, kits: int, loads: int) -> PricedLoads:
        tasks = loads * min(self.instance.size, params.KEPT_TASKS_PER_LOAD) + self.instance.size
        shapes = {"kit": loads, "start": loads + 1, "task": tasks, "use": (loads, self.channels)}
        return _zeros(PricedLoads, kits, shapes, {"seen": "float"})._replace(upper=np.full(kits, np.inf))


def _zeros(arrays: type[_T], length: int, shapes: Mapping[str, Any], kinds: Mapping[str, str]) -> _T:
    """Each array has this length and holds 64-bit integers, unless another shape or kind is given."""
    names = arrays.__annotations__
    return arrays(**{name: np.zeros(shapes.get(name, length), kinds.get(name, "int64")) for name in names})
