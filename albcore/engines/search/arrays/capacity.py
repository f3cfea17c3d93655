"""An additive relaxation of a layout: what each option takes of a station's time, and how much a station has.

A station's type is its kit and its number of workplaces. Each number above one is a further member of kits, which adds
time. Every load that fits a type keeps this relaxation, and without the need for a station test no other does.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np

from albcore.engines.problem import Problem, StationModel, Weights
from albcore.engines.problem.workload import machine_speeds, most_bare_load
from albcore.engines.search import params
from albcore.engines.search.arrays.members import Members
from albcore.engines.search.arrays.setups import SetupArrays
from albcore.engines.search.kernels.basics import Array


class Capacity:
    """Tables are by machine and task. A station has `room`, less the `overhead` of each member of its kit.

    `cycle` is the most that any station has, and `workplace_cycle` the most for each of its workplaces. The entry of
    `taken` for what is no option is above `cycle`. `pieces` are tighter relaxations, of which every load that fits
    keeps at least one. Each has its own `taken`, and what it takes off the room. A task for a `crew` takes its
    time at each of its places.
    """

    def __init__(self, problem: Problem) -> None:
        self.layout = layout = problem.layout or StationModel(takt=Fraction(problem.cycle), has_equipment=False)
        self.members = Members(problem)
        self.crew = np.array([crew.size for crew in layout.crews] or [1] * problem.size, np.int64)
        self._shape = self.members.count, problem.size
        self.times = self.table(problem.options, np.int64, -1)
        self.able, self.times = self.times >= 0, np.maximum(0, self.times)
        self.takt = longest_cycle(problem) if layout.takt is None else layout.takt
        weights = layout.overhead or Weights()
        lanes = max(1, len(layout.occupies))
        self.longest_own_time = min(problem.cycle, math.floor(self.takt * layout.most_copies) * lanes)
        self.fixed_overhead, self.task_overhead = weights.station, self.of_options(weights)
        self.kit_overhead = self.of_machines(weights)
        self.squared_margins = self.table(layout.squared_margins)
        self.cases = [self.table(each.times) for each in layout.cases] or [self.times]
        self.setups = None
        if layout.setups:
            added = np.floor(np.min(self.cases, axis=0)).astype(np.int64)
            if not layout.has_schedules:
                added += self.task_overhead
            self.setups = SetupArrays(problem, layout.setups, np.where(self.able, added, 2**50).min(axis=0))
        self.pieces: list[tuple[Array, int]] = []
        self._relax(problem)

    @property
    def is_additive(self) -> bool:
        """Whether the relaxation is the whole truth."""
        layout = self.layout
        return not any(
            [
                layout.allows_copies,
                layout.unattended,
                layout.squared_margins,
                layout.setups,
                layout.cases,
                layout.has_schedules,
                layout.overhead and layout.overhead.present,
            ]
        )

    def table(self, rows: Sequence[Mapping[int, Fraction | int]], kind: type = float, blank: int = 0) -> Array:
        table: Array = np.full(self._shape, blank, kind)
        for task, row in enumerate(rows):
            table[list(row), task] = list(row.values())
        return table

    def of_machines(self, weights: Weights) -> Array:
        amounts = np.zeros(self._shape[0], np.int64)
        amounts[list(weights.equipment)] = list(weights.equipment.values())
        return amounts

    def of_options(self, weights: Weights) -> Array:
        amounts = self.times * weights.time
        amounts[:, list(weights.task)] += np.array(list(weights.task.values()), np.int64)
        for (task, machine), weight in weights.option.items():
            amounts[machine, task] += weight
        return np.where(self.able, amounts, 0)

    def _relax(self, problem: Problem) -> None:
        layout, members, real = self.layout, self.members, self.members.real
        times, blend = self._busiest_blend()
        taken, overhead = times + self.task_overhead + self._share_of_kinds(), self.kit_overhead.copy()
        if self.setups:
            taken[:real] += np.minimum(self.setups.least, 2**50)
        by_copies = {copies: self._room(copies, blend) for copies in set(members.copies.tolist())}
        longest, least_overhead = max(by_copies.values()), int(overhead[:real].min())
        rooms = members.places * np.array([by_copies[copies] for copies in members.copies.tolist()], np.int64)
        if layout.has_schedules:
            self.able &= taken <= longest
            taken = np.where(self.able, taken, 0) * self.crew
        self.room, self.cycle = by_copies[1], int(rooms.max()) - least_overhead
        self.workplace_cycle = int((-((least_overhead - rooms) // members.workplaces)).max())
        overhead[real:] = self.room - rooms[real:]
        if layout.occupies:
            # Each machine brings a cycle, and a task takes its time on each of those that it uses.
            weight, rate = np.pad(np.array(machine_speeds(problem), np.int64), ((0, 0), (0, members.count - real)))
            taken *= rate[:, None]
            overhead, self.room = -longest * weight, 0
            self.cycle, self.workplace_cycle = longest * int(weight.sum()), by_copies[1] * int(weight.max())
        if self.squared_margins.any() and not (layout.allowances or layout.has_schedules) and self.cycle > 0:
            taken, overhead = self._with_margins(taken, overhead)
        self.cycle = max(0, self.cycle)
        self.able &= taken <= self.cycle
        self.taken, self.overhead = np.where(self.able, taken, self.cycle + 1), overhead

    def _share_of_kinds(self) -> Array:
        """An overhead for a kind of tasks, shared out by their times so that no workplace's add up to more."""
        shares, longest = np.zeros(self._shape[1], np.int64), max(1, self.longest_own_time)
        times = np.where(self.able, self.times, longest).min(axis=0).tolist()
        for kind, weight in (self.layout.overhead or Weights()).present.items():
            total = min(longest, sum(times[task] for task in kind.tasks)) or 1
            for task in kind.tasks:
                shares[task] += weight * min(total, times[task]) // total
        return shares

    def _busiest_blend(self) -> tuple[Array, Mapping[int, Fraction]]:
        """Any blend of the cases must fit that of their rooms. Returns the times, and the weight of each case.

        The case with the most work for its room counts most. Others that are nearly as busy have a part too, since a
        load that is full in only one of them leaves work behind that is hard to fit.
        """
        if len(self.cases) == 1:
            return self.times, {0: Fraction(1)}
        work = [share.sum() for share in self.case_shares]
        parts = [params.BLEND_STEPS - int((1 - each / (max(work) or 1)) / params.BLEND_STEP) for each in work]
        blend = {case: Fraction(part, sum(it for it in parts if it > 0)) for case, part in enumerate(parts) if part > 0}
        if set(blend) == {0}:
            return self.times, blend
        times = sum(float(weight) * self.cases[case] for case, weight in blend.items())
        return np.floor(times).astype(np.int64), blend

    @cached_property
    def case_shares(self) -> list[Array]:
        """For each case, the least that each task takes of the room of a workplace."""
        shares, least_overhead = [], int(self.kit_overhead[: self.members.real].min())
        if self.layout.crews:
            least_overhead = min(least_overhead, self.layout.bare_kit)
        for case, times in enumerate(self.cases):
            room = max(
                float(self._bare_room(copies, case) - self.fixed_overhead - least_overhead) / copies
                for copies in range(1, self.layout.most_copies + 1)
            )
            least = np.where(self.able, times + self.task_overhead, np.inf).min(axis=0)
            shares.append(np.where(np.isfinite(least), least, 0) * self.crew / max(room, 1e-9) * (1 - 1e-12))
        return shares

    def _bare_room(self, copies: int, case: int) -> Fraction:
        stretch = self.layout.cases[case].stretch if case else 1
        return most_bare_load(self.layout, self.takt * copies * stretch)

    def _room(self, copies: int, blend: Mapping[int, Fraction]) -> int:
        """The most that a lane's times, set-ups and the overhead of tasks and equipment may add up to."""
        room = sum(weight * self._bare_room(copies, case) for case, weight in blend.items())
        return math.floor(room) - self.fixed_overhead

    def _with_margins(self, taken: Array, overhead: Array) -> tuple[Array, Array]:
        """The root lies above its chord, up to the largest variance that a load can have. Finer units keep the gain.

        Each piece is the chord over a part of that range.
        """
        square = np.where(self.able, self.squared_margins, 0).max(axis=0)
        time = np.where(self.able, taken, self.cycle).min(axis=0) + 1e-9
        order = np.argsort(-square / time, kind="stable")
        # The sum of whole units may be short of the cycle by one, which a margin can use.
        largest = min(
            np.interp(self.cycle + 1, np.cumsum([0, *time[order]]), np.cumsum([0, *square[order]])),
            (self.cycle + 1) ** 2,
        )
        scale = max(1, params.FINEST_MARGIN // self.cycle)
        self.room, self.cycle, self.workplace_cycle = (
            (n + 1) * scale for n in (self.room, self.cycle, self.workplace_cycle)
        )

        def chord(low: float, high: float) -> tuple[Array, int]:
            slope = scale / (low + high) * (1 - 1e-9)
            margins = np.minimum(self.squared_margins * slope, self.cycle + 1).astype(np.int64)
            times = np.where(self.able, np.minimum(taken * scale + margins, self.cycle + 1), self.cycle + 1)
            return times, int(low * high * slope)

        roots = np.linspace(0, math.sqrt(largest or 1), params.MARGIN_PIECES + 1).tolist()
        self.pieces = [chord(low, high) for low, high in pairwise(roots)]
        return chord(0, roots[-1])[0], overhead * scale


def longest_cycle(problem: Problem) -> Fraction:
    """A cycle that every station fits, however it is loaded."""
    layout = problem.layout
    assert layout is not None
    tables = [problem.options, *(each.times for each in layout.cases), layout.unattended]
    load = sum(max(row.values(), default=0) for table in tables for row in table)
    if weights := layout.overhead:
        parts = (weights.equipment, weights.task, weights.option, weights.present)
        load += max(0, weights.station) + layout.bare_kit + sum(time for each in parts for time in each.values())
    if setups := layout.setups:
        longest = max([0, *setups.forward.values(), *setups.back.values()]) + sum(due for _, due in setups.changeovers)
        load += problem.size * longest
    square = sum(max(row.values(), default=0) for row in layout.squared_margins)
    return Fraction(math.ceil(layout.with_allowances(load)) + math.isqrt(math.ceil(square)) + 1)
