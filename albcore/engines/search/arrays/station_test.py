"""Builds the arrays of the exact station test, and reads its answer back."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from albcore.engines.problem import Detail, Groups, Problem
from albcore.engines.problem.stations import Crew
from albcore.engines.problem.workload import most_bare_load
from albcore.engines.search import params
from albcore.engines.search.arrays.capacity import Capacity
from albcore.engines.search.arrays.graph import links_of, words_for
from albcore.engines.search.arrays.workplace_measures import WorkplaceMeasures
from albcore.engines.search.kernels import query as asked
from albcore.engines.search.kernels import station as at
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.references import LaidOut, blank
from albcore.engines.search.scope import alike_places

_NOTHING = np.zeros(0, np.int64)
NO_QUERY = asked.Query(_NOTHING, _NOTHING, _NOTHING, np.zeros(0, bool), _NOTHING)


def choice_matters(capacity: Capacity, measures: WorkplaceMeasures, rank: Array) -> bool:
    """Whether a load may fit with a task's later option, and not with its first."""
    layout = capacity.layout
    if capacity.members.real == 1:
        return False
    if layout.unattended or layout.occupies or (capacity.setups and capacity.setups.table.any()):
        return True
    if any(kind.options for kind in measures.kinds):
        return True
    overhead, *capped = measures.of_options.transpose(2, 0, 1)
    # An overhead holds no other lane up, so under a schedule it does not trade against time.
    times = [*capacity.cases, overhead] if layout.has_schedules else [each + overhead for each in capacity.cases]
    order = rank.argsort(axis=0, kind="stable")
    is_option = np.take_along_axis(capacity.able, order, axis=0)[1:]
    layers = (np.take_along_axis(layer, order, axis=0) for layer in (capacity.squared_margins, *times, *capped))
    return any(((layer[1:] < layer[:-1]) & is_option).any() for layer in layers)


class StationTests:
    """Makes a test for each thread. With `chooses` it tries all of a kit's options for a task, and else its first."""

    def __init__(
        self,
        problem: Problem,
        groups: Groups,
        capacity: Capacity,
        measures: WorkplaceMeasures,
        rank: Array,
        paid: Sequence[int],
        chooses: bool,
    ) -> None:
        layout, setups = capacity.layout, capacity.setups
        self._tasks = _task_tables(problem, groups, capacity, measures, rank, _free_machines(rank, paid, chooses))
        self._machines = _machine_tables(capacity, measures, paid)
        self._rules = _rules(capacity, measures, chooses)
        is_removable = ~measures.is_mild & (setups.is_removable if setups else True)
        if layout.allows_copies:
            is_removable &= ~self._tasks.allows_copies
        self._is_removable = np.array([is_removable[list(tasks)].all() for tasks in groups.members])
        self.are_all_removable = bool(is_removable.all())
        self._tests_leaves = not self.are_all_removable or bool(self._rules.has_legs or problem.average_caps)
        self._remembers = bool(setups or layout.has_schedules or chooses)
        self._resources = at.MOST_BITS + 1 if layout.has_schedules else 1
        self._zobrist = np.random.default_rng(0).integers(-(2**63), 2**63, (2, problem.size + len(paid)))
        choices = np.isfinite(rank).sum(axis=0) if chooses else np.ones(problem.size, np.int64)
        self._options = int((choices * np.diff(self._tasks.teams.start)[self._tasks.crew]).sum())

    def make(self, budget: int, memory: int) -> "BoundTest":
        """A test that gives up on a load after `budget` nodes, and remembers 2 ** `memory` answers if that is not 0."""
        rules, size = self._rules, len(self._tasks.group)
        depths, cases, measures, resources = size + 1, len(rules.stretch), len(rules.most), self._resources
        workplaces, pools = max(1, len(rules.earlier_alike)), resources + len(rules.pools) + 1
        call = np.zeros(asked.ENTRIES, np.int64)
        call[[asked.TESTS_LEAVES, asked.BUDGET]] = self._tests_leaves, budget
        kit, placed = len(self._machines.of_member), words_for(len(self._is_removable)) * rules.has_legs
        query = blank(asked.Query, size, call=call, kit=(kit,), is_removable=self._is_removable, placed=(placed,))
        load = blank(
            at.Load,
            depths,
            position=np.full(size, -1, np.int64),
            arc=(len(self._tasks.before.task) + 1,),
            least_time=(size, cases),
            least_weight=(size, measures),
            resource_names=(at.MOST_BITS + 1,),
            kind_names=(at.MOST_BITS + 1,),
        )
        path = blank(
            at.Path,
            depths,
            free=(depths, cases, resources),
            squares=(depths, resources),
            last=(depths, resources),
            amounts=(depths, workplaces, measures),
            present=(depths, workplaces),
            owed=(depths, pools),
            opener=(resources,),
            ends=(size, cases),
        )
        choices = blank(at.Choices, self._options, first=(depths,))
        options = blank(at.Options, self._options, first=(size,), end=(size,), pool=(pools,), demand=(size, pools))
        answers, orders = (1 << memory if memory and self._remembers else 0, 2), params.PARTIAL_ORDERS
        known = blank(at.Memory, orders, zobrist=self._zobrist, answers=answers, orders=(orders, 2))
        return BoundTest(at.StationTest(self._tasks, self._machines, rules, query, load, choices, options, path, known))


class BoundTest:
    """A test that kernels can reach through `query`, for as long as this object lives."""

    def __init__(self, test: at.StationTest) -> None:
        from albcore.engines.search.kernels import fitting

        self._test, self._laid_out, self._answer, self.query = test, LaidOut(test), fitting.answer, test.query
        self.query.call[[asked.FUNCTION, asked.ARGUMENT]] = fitting.answer.address, self._laid_out.address

    def arranged(self, kit: Sequence[int], load: Array, placed: Array) -> list[tuple[int, int, Detail]] | None:
        """Each task of a load with its machine, its places, its leg and its turn. None if the test finds no way.

        The groups of the earlier stations are `placed`. One hard set of places must not hold up the others, so the
        budget grows step by step.
        """
        test, query = self._test, self.query
        query.load[: len(load)], query.kit[: len(kit)], query.placed[:] = load, kit, placed[: len(query.placed)]
        query.call[[asked.LOAD_SIZE, asked.KIT_SIZE, asked.IS_EXACT, asked.ARRANGES]] = len(load), len(kit), 1, 1
        for budget in params.ARRANGING_NODES:
            query.call[asked.BUDGET] = budget
            if (answer := self._answer.ctypes(self._laid_out.address)) != asked.UNKNOWN:
                break
        if answer != asked.FITS:
            return None
        has_order, done = test.rules.setups.size or len(test.rules.earlier_alike) or test.rules.has_machine_lanes, []
        for turn, option in enumerate(test.path.option[: np.diff(test.tasks.members.start)[load].sum()].tolist()):
            position, team = test.options.owner[option], int(test.options.team[option])
            place, *crew = (bit for bit in range(team.bit_length()) if team >> bit & 1)
            is_out = bool(test.path.leg[position] == at.WAY_OUT)
            detail = Detail(is_out=is_out, place=place, start=turn if has_order else 0, crew=tuple(crew))
            done.append((int(test.load.task[position]), int(test.options.machine[option]), detail))
        return done


def _free_machines(rank: Array, paid: Sequence[int], chooses: bool) -> Array:
    free_rank = np.where(np.isin(np.arange(len(rank)), paid)[:, None], np.inf, rank)
    free = np.where(np.isfinite(np.sort(free_rank, axis=0)), free_rank.argsort(axis=0, kind="stable"), -1).T
    return np.ascontiguousarray(free[:, : min((free >= 0).sum(axis=1).max(), len(rank) if chooses else 1)], np.int64)


def _task_tables(
    problem: Problem, groups: Groups, capacity: Capacity, measures: WorkplaceMeasures, rank: Array, free: Array
) -> at.TaskTables:
    layout, size = capacity.layout, problem.size
    crews = list(zip(layout.task_places or [frozenset[int]()] * size, layout.crews or [Crew()] * size, strict=True))
    examples = {crew: task for task, crew in enumerate(crews)}
    row = {crew: index for index, crew in enumerate(examples)}
    brought: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for number, kind in enumerate(measures.kinds):
        for task, machine in (*product(kind.tasks, [-1]), *kind.options):
            brought[task].append((number, machine))
    fixed_leg = np.zeros(size, np.int64)
    for task, is_out in layout.fixed_legs.items():
        fixed_leg[task] = at.WAY_OUT if is_out else at.WAY_IN
    return at.TaskTables(
        members=links_of(groups.members),
        group=np.array(groups.group_of, np.int64),
        before=links_of(problem.predecessors),
        after=links_of(problem.successors),
        family=capacity.setups.family.astype(np.int64) if capacity.setups else np.zeros(size, np.int64),
        allows_copies=np.array(layout.allows_copies or [True] * size, bool),
        fixed_leg=fixed_leg,
        exclusive=links_of(problem.exclusive_groups),
        crew=np.array([row[crew] for crew in crews], np.int64),
        teams=links_of([sorted(set(map(_bits, layout.teams(task)))) for task in examples.values()]),
        kinds=links_of([[number for number, _ in each] for each in brought]),
        kind_machine=np.array([machine for each in brought for _, machine in each], np.int64),
        free=free,
        rank=np.ascontiguousarray(rank),
        times=np.stack(capacity.cases, axis=-1).astype(float),
        squared_margin=capacity.squared_margins,
        unattended=capacity.table(layout.unattended),
        weights=measures.of_options,
    )


def _machine_tables(capacity: Capacity, measures: WorkplaceMeasures, paid: Sequence[int]) -> at.MachineTables:
    members = capacity.members
    kinds: list[list[int]] = [[] for _ in range(members.count)]
    for number, kind in enumerate(measures.kinds):
        for machine in kind.machines:
            kinds[machine].append(number)
    return at.MachineTables(
        of_member=np.array([*paid, -1], np.int64),
        copies=members.copies.copy(),
        places=members.places.copy(),
        setup_table=capacity.setups.table if capacity.setups else np.zeros(members.real, np.int64),
        occupies=links_of([sorted(each) for each in capacity.layout.occupies] or [()] * members.real),
        kinds=links_of(kinds),
        weights=measures.of_machines,
    )


def _rules(capacity: Capacity, measures: WorkplaceMeasures, chooses: bool) -> at.Rules:
    layout, setups = capacity.layout, capacity.setups
    alike = alike_places(layout)
    place_sets: list[list[int]] = [[] for _ in range(max(1, len(layout.places)) + 1)]
    for counts in product(*(range(len(places) + 1) for places in alike or [[0]])):
        chosen = [place for places, count in zip(alike or [[0]], counts, strict=True) for place in places[:count]]
        place_sets[len(chosen)].append(_bits(chosen))
    # Places on all sides suit most loads, so those sets go first.
    for sets in place_sets:
        sets.sort(key=lambda chosen: max(((chosen & _bits(places)).bit_count() for places in alike), default=0))
    earlier = {place: _bits(places[:index]) for places in alike for index, place in enumerate(places)}
    pools = {range(len(layout.places)), *layout.task_places, *(side for crew in layout.crews for side in crew.sides)}
    rooms = [most_bare_load(layout, capacity.takt * copies) for copies in range(layout.most_copies + 1)]
    has_amounts = len(measures.most) > 1 or measures.kinds or measures.of_options.any()
    return at.Rules(
        takt=float(capacity.takt),
        bare_room=np.array([float(room) * (1 + at.TOLERANCE) if layout.cases else room // 1 for room in rooms], float),
        stretch=np.array([float(each.stretch) for each in layout.cases] or [1.0]),
        allowances=np.array(layout.allowances, float).reshape(-1, 2),
        setups=np.stack([setups.shortcuts, setups.exact]) if setups else np.zeros((2, 2, 0, 0, 0), np.int64),
        most=measures.most,
        kind_weights=measures.of_kinds,
        partial_measures=measures.partial,
        place_sets=links_of(place_sets),
        earlier_alike=np.array([earlier[place] for place in sorted(earlier)], np.int64),
        pools=np.array(sorted(set(map(_bits, pools))), np.int64),
        chooses=chooses,
        has_equipment=layout.has_equipment,
        has_margins=bool(layout.squared_margins),
        has_unattended=bool(layout.unattended),
        has_machine_lanes=bool(layout.occupies),
        times_decide=not (has_amounts or setups or layout.cases or layout.squared_margins or layout.unattended),
        has_legs=bool(layout.return_leg and setups),
    )


def _bits(places: Iterable[int]) -> int:
    return sum(1 << place for place in places)
