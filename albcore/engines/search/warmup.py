"""Compiles every kernel, or loads it from the cache, by running it once on a line of two tasks."""

import math
import sys

import attrs
import numpy as np

from albcore.data.line import Line
from albcore.data.rows import Task
from albcore.engines.board import Board
from albcore.engines.crew import Watch
from albcore.engines.groups import merge
from albcore.engines.problem import Solution
from albcore.engines.scaling import Scaler
from albcore.engines.search.evening import even_out
from albcore.engines.search.filling import Filling
from albcore.engines.search.pricer import Pricer
from albcore.engines.search.shop import Shop
from albcore.engines.search.totals import Context
from albcore.rules.base import Objective
from albcore.rules.measure import Measure
from albcore.rules.rulebook import Aim, Rulebook
from albcore.rules.vocabulary import Total


def warm_up(*, beam: bool = True, pricing: bool = True) -> None:
    """The beam is about half of the work, and the pricing with the local moves is the other half."""
    scaler = Scaler(Rulebook(Line([Task("a", 1), Task("b", 1, ["a"])], cycle_time=2)))
    problem = attrs.evolve(scaler.problem(), objective=scaler.level([Aim(Objective(), Total(Measure(station=1)))]))
    groups = merge(problem)
    assert groups is not None
    shop, context = Shop(problem, groups), Context(Watch(), np.random.default_rng(0), 2**20)
    search = Filling(Board(problem, math.inf), shop, context)
    if beam:
        search.seek(1, False, 0)
    if not pricing:
        return
    pricer = Pricer(shop, search.network, search.bench.salt, search.bench.stop)
    pricer.improve(0.01, 10)
    pricer.certify(1.0, 2, 10)
    board = Board(problem, math.inf)
    board.offer(Solution([1, 2], [0, 0]))
    next(even_out(board, shop, context))


if __name__ == "__main__":
    warm_up(beam="beam" in sys.argv, pricing="pricing" in sys.argv)
