"""Builds the arrays of the exact station test, and reads its answer back."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from albcore.engines.problem import Cap, Detail, Groups, Problem
from albcore.engines.search import params
from albcore.engines.search.arrays.capacity import Capacity
from albcore.engines.search.arrays.graph import links_of, padded
from albcore.engines.search.kernels import query as asked
from albcore.engines.search.kernels import station as at
from albcore.engines.search.kernels.basics import UNLIMITED, Array
from albcore.engines.search.kernels.station import MOST_RESOURCES, SETTINGS, StationTest

_NOTHING = np.zeros(0, np.int64)
NO_QUERY = asked.Query(_NOTHING, _NOTHING, _NOTHING, np.zeros(0, bool))
_WORDS = 512  # Room for the addresses and shapes of a test's arrays, which take about 200.


def option_layers(capacity: Capacity, rank: Array) -> Array:
    """The table `by_option`."""
    unattended = capacity.table(capacity.layout.unattended)
    return np.stack([rank, capacity.task_overhead, capacity.squared_margins, unattended, *capacity.cases])


def choice_matters(capacity: Capacity, rank: Array) -> bool:
    """Whether a load may fit with a task's later option, and not with its first."""
    layout = capacity.layout
    if not layout.has_equipment:
        return False
    if layout.unattended or layout.occupies or (capacity.setups and capacity.setups.table.any()):
        return True
    layers = np.stack([capacity.squared_margins, *(times + capacity.task_overhead for times in capacity.cases)])
    order = rank.argsort(axis=0, kind="stable")
    ordered = np.take_along_axis(layers, order[None], axis=1)
    return bool(((ordered[:, 1:] < ordered[:, :-1]) & np.take_along_axis(capacity.able, order, axis=0)[1:]).any())


class StationTests:
    """Makes a test for each thread. With `chooses` it tries all of a kit's options for a task, and else its first."""

    def __init__(
        self,
        problem: Problem,
        groups: Groups,
        capacity: Capacity,
        rank: Array,
        paid: Sequence[int],
        chooses: bool,
    ) -> None:
        self.size, layout, setups = problem.size, capacity.layout, capacity.setups
        machines, places = len(capacity.workplaces), len(layout.places)
        by_task = np.array([[0], [1], [-1], [1]]).repeat(problem.size, axis=1)
        by_machine = np.zeros((3, machines + 1), np.int64)
        by_machine[at.KIT_OVERHEAD] = [*capacity.kit_overhead, capacity.fixed_overhead]
        by_machine[at.WORKPLACES, :-1] = capacity.workplaces
        is_removable = np.ones(problem.size, bool)
        if setups:
            by_task[at.FAMILY], is_removable = setups.family, setups.is_removable.copy()
            by_machine[at.SETUP_TABLE, : len(setups.table)] = setups.table
        if layout.allows_copies:
            by_task[at.ALLOWS_COPIES] = layout.allows_copies
            is_removable &= by_task[at.ALLOWS_COPIES] == 0
        if places:
            by_task[at.PLACES] = [sum(1 << place for place in allowed) for allowed in layout.task_places]
        for index, tasks in enumerate(layout.exclusive):
            by_task[at.EXCLUSIVE, list(tasks)] = index
        is_symmetric = places > 0 and all(len(allowed) == places for allowed in layout.task_places)
        free_rank = np.where(np.isin(np.arange(machines), paid)[:, None], np.inf, rank)
        free = np.where(np.isfinite(np.sort(free_rank, axis=0)), free_rank.argsort(axis=0, kind="stable"), -1).T
        free = free[:, : min((free >= 0).sum(axis=1).max(), machines if chooses else 1)]
        settings = np.zeros(1, SETTINGS)
        settings[0] = (
            float(int(capacity.takt) if layout.has_schedules else capacity.takt),
            *(chooses, bool(layout.unattended), layout.has_equipment, layout.has_schedules, is_symmetric),
            bool(setups or layout.has_schedules or chooses),
            *(0, 0),
        )
        random, nothing = np.random.default_rng(0), np.zeros((0, 0), np.int64)
        self._options = int(np.isfinite(rank).sum() if chooses else problem.size) * max(1, places) + 1
        self._is_removable = np.array([is_removable[list(tasks)].all() for tasks in groups.members])
        self.are_all_removable = bool(is_removable.all())
        self._template = StationTest(
            by_option=option_layers(capacity, rank),
            by_task=by_task,
            by_machine=by_machine,
            members=links_of(groups.members),
            before=links_of(problem.predecessors),
            after=links_of(problem.successors),
            kit_machine=np.array([*paid, -1], np.int64),
            free=np.ascontiguousarray(free),
            occupies=padded([sorted(each) for each in layout.occupies]),
            setups=np.stack([setups.shortcuts, setups.exact]) if setups else np.zeros((2, 2, 0, 0, 0), np.int64),
            **_kinds(problem, capacity),
            place_sets=_place_sets(places, is_symmetric) if places else nothing,
            stretch=np.array([float(each.stretch) for each in layout.cases] or [1.0]),
            allowances=np.array(layout.allowances, float).reshape(-1, 2),
            zobrist=random.integers(-(2**63), 2**63, (2, problem.size + len(paid))),
            call=np.array([0, 0, 0, 0, 0, not self.are_all_removable, 0], np.int64),
            load=_NOTHING,
            kit=_NOTHING,
            ints=nothing,
            options=nothing,
            sums=np.zeros((0, 0)),
            memory=nothing,
            seen=nothing,
            settings=settings,
        )

    def make(self, budget: int, memory: int) -> "BoundTest":
        """A test that gives up on a load after `budget` nodes, and remembers 2 ** `memory` answers if that is not 0."""
        settings, ints = self._template.settings.copy(), np.zeros((at.ROWS, self.size + 1), np.int64)
        settings["budget"], ints[at.POSITION] = budget, -1
        settings["remembers"] &= memory > 0
        test = self._template._replace(
            call=self._template.call.copy(),
            kit=np.zeros(len(self._template.kit_machine), np.int64),
            load=np.zeros(self.size, np.int64),
            ints=ints,
            options=np.empty((5, self._options), np.int64),
            sums=np.empty((2 * self.size + 2, max(MOST_RESOURCES, 1 + len(self._template.stretch)))),
            memory=np.zeros((1 << memory, 2), np.int64),
            seen=np.zeros((params.PARTIAL_ORDERS, 3), np.int64),
            settings=settings,
        )
        return BoundTest(test, self._is_removable)


class BoundTest:
    """A test that kernels can reach through `query`, for as long as this object lives."""

    def __init__(self, test: StationTest, is_removable: Array) -> None:
        from albcore.engines.search.kernels import fitting

        self._test, self._stored, self._answer = test, np.zeros(_WORDS, np.int64), fitting.answer
        test.call[asked.FUNCTION], test.call[asked.ARGUMENT] = fitting.answer.address, self._stored.ctypes.data
        fitting.store(test, self._stored.ctypes.data)
        self.query = asked.Query(test.call, test.load, test.kit, is_removable)

    def arranged(self, kit: Sequence[int], load: Array) -> list[tuple[int, int, Detail]] | None:
        """Each task of a load with its machine, its place and its start. None if the test finds no way."""
        test = self._test
        test.load[: len(load)], test.kit[: len(kit)] = load, kit
        test.call[[asked.LOAD_SIZE, asked.KIT_SIZE, asked.IS_EXACT]] = len(load), len(kit), 1
        if self._answer.ctypes(self._stored.ctypes.data) != asked.FITS:
            return None
        size = int(np.diff(test.members.start)[load].sum())
        rows = test.ints[[at.TASK, at.MACHINE, at.PLACE, at.START], :size].T.tolist()
        return [(task, machine, Detail(place=place, start=start)) for task, machine, place, start in rows]


def caps_on_task_kinds(problem: Problem) -> list[Cap]:
    return [cap for cap in problem.station_caps if any(kind.tasks for kind in cap.weights.once)]


def _kinds(problem: Problem, capacity: Capacity) -> dict[str, Any]:
    caps = caps_on_task_kinds(problem)
    kinds, room = (
        np.zeros((len(caps), 3, problem.size), np.int64),
        np.zeros((len(caps), len(capacity.able) + 1), np.int64),
    )
    for table, row, cap in zip(kinds, room, caps, strict=True):
        row[:] = [*capacity.of_machines(cap.weights), min(cap.most, UNLIMITED) - cap.weights.station]
        table[at.TASK_WEIGHT, list(cap.weights.task)] = list(cap.weights.task.values())
        for number, (kind, weight) in enumerate(cap.weights.once.items(), 1):
            table[at.KIND, list(kind.tasks)], table[at.KIND_WEIGHT, list(kind.tasks)] = number, weight
    return {"kinds": kinds, "kind_room": room}


def _place_sets(places: int, is_symmetric: bool) -> Array:
    counts = range(places + 1)
    sets = [[range(count)] if is_symmetric else combinations(range(places), count) for count in counts]
    return np.maximum(0, padded([[sum(1 << place for place in each) for each in row] for row in sets]))
