"""The search for the least squared idle time, on a line with one kit and a proved number of stations."""

import math
import time
from collections.abc import Iterator

import attrs
import numpy as np

from albcore.engines.board import Board
from albcore.engines.crew import Job
from albcore.engines.groups import Groups
from albcore.engines.horizon import most_stations
from albcore.engines.search.beam import Effort, run_beam
from albcore.engines.search.guide import Guide, cost_alone
from albcore.engines.search.limits import Reasoning
from albcore.engines.search.relaxation import level_of
from albcore.engines.search.shop import Shop
from albcore.engines.search.totals import Context, TotalSearch
from albcore.engines.weights import Cap, Weights

_LARGEST_VALUE = 2**52
# A fuller load, a swap or a lengthened time would each change the idle times.
_REASONING = Reasoning(maximal_loads=False, jackson=False, tightening=False)


def smoothing_jobs(board: Board, groups: Groups, context: Context) -> list[Job]:
    """There are none where the search does not apply."""
    problem = board.problem
    stations = most_stations(problem)
    has_one_time = all(len(set(space.values())) == 1 for space in problem.options)
    is_plain = problem.is_position_free and not problem.ceilings and problem.objective.sole("idle") and has_one_time
    if not (is_plain and problem.pace and stations == problem.least_stations):
        return []
    if stations * problem.pace**2 > _LARGEST_VALUE or not all(cap.weights.counts_stations for cap in problem.line_caps):
        return []
    count = Weights(station=1)
    shop = Shop(attrs.evolve(problem, objective=level_of(problem, count), line_caps=[Cap(count, stations)]), groups)
    if shop.sole_kit is None or not shop.is_exact:
        return []
    search = _Smoothing(board, shop, attrs.evolve(context, reasoning=_REASONING))
    return search.jobs()


class _Smoothing(TotalSearch):
    """The ledger's cost is the squared idle time plus 1 for each station, and every plan has the same stations."""

    def jobs(self) -> list[Job]:
        return [Job(self._widen(reverse), 0.5 if self.shop.size <= 400 else 0.05) for reverse in self.directions]

    def _widen(self, reverse: bool) -> Iterator[bool]:
        shop, board = self.shop, self.board
        stations, nothing = board.problem.least_stations, np.zeros(shop.size)
        guide = Guide(nothing, cost_alone(shop), shop.kit_rows([shop.sole_kit or ()]), np.array([-math.inf]), math.inf)
        limits = attrs.evolve(self.deductions.limits(stations + 1, reverse), pace=board.problem.pace or 0)
        width = 4
        while board.value is not None:
            began = time.monotonic()
            effort = Effort(width=width, nodes=500 + 50 * width, reverse=reverse)
            outcome = run_beam(self.bench, guide, limits, nothing, board.value + stations, effort)
            if outcome.solution:
                board.offer(outcome.solution)
            board.prove(outcome.bound - stations)
            if outcome.is_exhaustive or outcome.width < width:
                return
            width = self.next_width(width, time.monotonic() - began, 3, 0.5)
            yield True
