"""Runs the search for shared tasks on an incumbent."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.scheduler import Job
from albcore.engines.sharing import params
from albcore.engines.sharing.annealing import Annealing, annealing_steps, entries_of
from albcore.engines.sharing.bound import prove_by_work
from albcore.engines.sharing.cutting import CutSearch, Cutter, Entries, can_cut, is_chain
from albcore.engines.sharing.orders import order_steps, random_order
from albcore.engines.sharing.tables import Tables
from albcore.engines.stopping import StopSignal


def sharing_jobs(incumbent: Incumbent, workers: int, seed: int, memory_mb: int) -> list[Job]:
    tables = Tables(incumbent.problem)
    if not tables.seats:
        incumbent.prove(None)
        return []
    prove_by_work(incumbent, tables)
    randoms = np.random.default_rng(seed).spawn(workers)
    jobs = [Job(annealing_steps(incumbent, tables, each, _Starts(incumbent, tables, each).next)) for each in randoms]
    if not (can_cut(tables) and CutSearch.applies(incumbent.problem)):
        return jobs
    if is_chain(tables):
        return [Job(_exact_steps(incumbent, tables, memory_mb), params.CHAIN_WEIGHT), *jobs]
    return [*(Job(order_steps(incumbent, tables, each.spawn(1)[0])) for each in randoms), *jobs]


def tidy(incumbent: Incumbent, seed: int, stop: StopSignal) -> None:
    """Put the best plan's tasks into as few pieces as can be found at its value. Nobody wants to sew one in twenty."""
    tables, random = Tables(incumbent.problem), np.random.default_rng(seed)
    for _ in range(params.TIDYING_RUNS):
        assert incumbent.best is not None
        entries = entries_of(tables, incumbent.best)
        if len(entries) == len(tables.parts):
            return
        for _ in Annealing(incumbent, tables, random, entries, tidies=True).steps(params.TIDYING_MOVES * len(entries)):
            if stop.is_set:
                return


def _exact_steps(incumbent: Incumbent, tables: Tables, memory_mb: int) -> Iterator[bool]:
    cutter = Cutter(tables, range(len(tables.parts)), incumbent)
    return CutSearch(incumbent, tables, cutter, proves=True).steps(memory_mb * 2**20 // params.BYTES_PER_STATE // 2)


class _Starts:
    """Plans to anneal from. They keep precedence, and may break anything else."""

    def __init__(self, incumbent: Incumbent, tables: Tables, random: np.random.Generator) -> None:
        self.incumbent, self.tables, self.random = incumbent, tables, random

    def next(self) -> Entries:
        tables, order, takt = self.tables, random_order(self.tables, self.random), self.tables.layout.takt
        problem, value = tables.problem, self.incumbent.value
        if problem.objective.sole("cycle") and value:
            takt = value * problem.cycle_step * Fraction(params.LOOSE_START)
        if not (takt and can_cut(tables)):
            return self._even(order)
        cut = Cutter(tables, order, self.incumbent).cut(takt, tables.most_stations, params.FIRST_WIDTH)
        return cut.entries or self._even(order)

    def _even(self, order: list[int]) -> Entries:
        """Equal shares of the work, at seats that are drawn by chance."""
        tables, problem, takt = self.tables, self.tables.problem, self.tables.layout.takt
        parts = [part for task in order for part in tables.parts[task]]
        done = np.cumsum([min(problem.options[part].values()) + 1.0 for part in parts])
        stations = tables.most_stations
        if takt:
            stations = min(stations, math.ceil(Fraction(params.ROOM_TO_START * done[-1]) / takt) + 1)
        stock = [index for index, seat in enumerate(tables.seats) for _ in range(min(seat.stock, stations))]
        seats = self.random.permutation(stock).tolist()
        numbers = np.minimum(stations - 1, done * stations // done[-1]).astype(int).tolist()
        units = Counter(zip(numbers, (tables.task_of[part] for part in parts), strict=True))
        return [(at, task, tables.first_mode(seats[at], task), count) for (at, task), count in units.items()]
