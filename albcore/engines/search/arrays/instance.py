"""A problem as flat arrays: what the machines do, and what they take of each limit."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from albcore.engines.problem import Cap, Groups, Problem, Solution
from albcore.engines.problem.groups import link_in_rings, loops, loses_nothing_on_one_leg
from albcore.engines.search.arrays.capacity import Capacity
from albcore.engines.search.arrays.needs import KitNeeds
from albcore.engines.search.arrays.positions import Positions
from albcore.engines.search.arrays.resources import Resources
from albcore.engines.search.arrays.station_test import StationTests, choice_matters
from albcore.engines.search.arrays.workplace_measures import WorkplaceMeasures
from albcore.engines.search.kernels.basics import COST, STATIONS, UNLIMITED, Array
from albcore.engines.search.kernels.kits import Machines, describe_kits
from albcore.engines.search.scope import is_tested
from albcore.model.rules.properties import Property

# A kit may offer a task one option that is faster and one that uses less energy, say. The task then takes the cheapest
# or the fastest. The optimistic choice takes the best of both, which no plan can beat, and so gives a bound.
OptionChoice = Literal["cheapest", "fastest", "optimistic"]
Kit = tuple[int, ...]
LARGEST_KIT = 12  # A proof that would have to look at larger kits is given up.


class InstanceArrays:
    """The arrays of a problem whose objective is a sum of totals. From here on a "task" is a group of them.

    Equipment that takes nothing and may stand anywhere is in every kit, as one last machine. `paid` lists the others,
    and then the sizes and grades that a kit may hold. `tests` is None where times simply add up.
    """

    def __init__(self, problem: Problem, groups: Groups, option_choice: OptionChoice = "cheapest") -> None:
        self.problem, self.groups, self.capacity = problem, groups, Capacity(problem)
        capacity, layout, is_optimistic = self.capacity, self.capacity.layout, option_choice == "optimistic"
        self.size, self.cycle, self.able = len(groups.members), capacity.cycle, capacity.able
        costs = [term.measures[0].mapped(term.factor.__mul__) for term in problem.objective.terms]
        self.positions = Positions(problem, groups, costs, len(self.able))
        has_empties = bool(problem.stations and self.positions.matter)
        self.resources = use = Resources(
            problem, groups, capacity, [cost.flattened(min) for cost in costs], has_empties
        )
        self.limit, self.opening, self.surcharge = use.limit, use.opening, use.surcharge
        self.first_counter, self.first_span = use.first_counter, use.first_span
        self.station_resources = use.of_position + use.of_workplace

        # A channel is what each option takes of something, with the resource that it adds to and its station cap.
        caps = [cap.weights.flattened(min if is_optimistic else max) for cap in problem.station_caps]
        self._channels = [(capacity.taken, -1, len(caps) if problem.layout else -1)]
        self._channels += [(amounts, column, -1) for column, amounts in use.of_options.items()]
        tested = []
        for index, (weights, cap) in enumerate(zip(caps, problem.station_caps, strict=True)):
            if is_tested(problem, cap.weights):
                tested.append(Cap(weights, cap.most))
            elif (amounts := capacity.of_options(weights)).any():
                self._channels.append((amounts, -1, index))
        weight = np.column_stack([*map(capacity.of_machines, caps), capacity.overhead])
        pairs = zip(problem.station_caps, caps, strict=True)
        room = [min(cap.most, UNLIMITED) - each.station - each.position for cap, each in pairs]
        rank = self._describe_machines(weight, np.array([*room, capacity.room], np.int64), option_choice)

        self.tests, self.chooses, is_tied = None, False, False
        if tested or problem.average_caps or not capacity.is_additive:
            measures = WorkplaceMeasures(problem, capacity, tested)
            if self._holds_two and choice_matters(capacity, measures, rank):
                # The test cannot choose an option for its own sake if a channel has counted another.
                is_tied = any(self._differ(amounts) for amounts, _, _ in self._channels[1:])
                self.chooses = is_optimistic or not is_tied
            self.tests = StationTests(problem, groups, capacity, measures, rank, self.paid, self.chooses)
        self.has_trade_offs = is_tied or any(cap.weights.at for cap in problem.station_caps) or self._has_trade_offs()
        self.is_restricted = self._has_unlike_kits() or (
            layout.return_leg and not loses_nothing_on_one_leg(problem, groups)
        )
        self.is_exact = not self.is_restricted and (is_optimistic or not self.has_trade_offs)

    @property
    def properties(self) -> Property:
        """The problem's, and those that the arrays add: the station test knows which tasks can leave a load."""
        if self.problem.layout is None:
            return self.problem.properties & (~Property.FIT_BY_TIMES if self.tests else ~Property(0))
        added = Property.LOAD_WITHIN_CYCLE | Property.PARTS_FIT | (Property(0) if self.tests else Property.FIT_BY_TIMES)
        return self.problem.properties & ~Property.FIT_BY_TIMES | added

    @cached_property
    def channel_column(self) -> Array:
        return np.array([column for _, column, _ in self._channels], np.int64)

    @cached_property
    def fastest(self) -> Array:
        return np.minimum(self.by_group(self.capacity.taken.min(axis=0)), self.cycle + 1)

    @cached_property
    def sole_kit(self) -> Kit | None:
        """The kit of every station, if there is no choice and all stations cost the same: the classic problem."""
        is_uniform = not (self.surcharge.size or self.positions.has_costs or (self.channel_column >= 0).any())
        has_choice = len(self.paid) + bool((self.machines.use[-1, 0] <= self.cycle).any()) > 1
        kit = tuple(range(len(self.paid)))
        is_fixed = is_uniform and not has_choice and self.problem.has_one_workplace
        return kit if is_fixed and self.resources_of(self.kit_rows([kit]))[0, COST] > 0 else None

    @property
    def sole_row(self) -> Array:
        """The sole kit as a list of kits, or the empty kit where there is a choice."""
        return self.kit_rows([self.sole_kit or ()])

    @cached_property
    def counts_workplaces(self) -> bool:
        """Whether stations differ only in how many places they use, and each further one costs the same."""
        is_uniform = not (self.surcharge.size or self.positions.has_costs or len(self._channels) > 1)
        layout = self.capacity.layout
        has_places = len(layout.places) > 1 and bool(self.paid) and not (self.is_restricted or layout.extra_copies)
        return is_uniform and has_places and self.station_resources[COST] > 0

    @cached_property
    def has_priced_limits(self) -> bool:
        """Whether there are line caps or free copies."""
        return self.first_span > STATIONS + 1

    @cached_property
    def is_short_of_kits(self) -> bool:
        """Whether only the stations count, each holds one machine, and line caps limit those."""
        costs_more = self.machine_resources[:, COST].any() or self.surcharge.size or (self.channel_column >= 0).any()
        is_plain = self.problem.has_one_workplace and not (self.positions.matter or self.capacity.layout.return_leg)
        is_counted = (
            is_plain and not (costs_more or self.capacity.members.grade_of) and self.station_resources[COST] > 0
        )
        return bool(is_counted and self.has_priced_limits and not self._holds_two and len(self.paid) > 1)

    @cached_property
    def fills_stations(self) -> bool:
        """Whether some best plan has only maximal loads: moving a task forward must cost nothing and break nothing.

        It can empty a later station, which shifts the numbers of all behind it unless the line is physical.
        """
        positions, problem = self.positions, self.problem
        may_empty = not positions.matter or (problem.stations is not None and not self.groups.spans)
        is_tied = problem.not_after or len(self.partner)
        return may_empty and not is_tied and not positions.has_costs and not (self.channel_column >= 0).any()

    @cached_property
    def partner(self) -> Array:
        """For each task, the next in a ring through all that must share its station. Empty where groups see to that."""
        together = self.problem.together if self.capacity.layout.return_leg else ()
        links: list[list[int]] = [[] for _ in range(self.size if together else 0)]
        link_in_rings(links, ([self.groups.group_of[task] for task in tasks] for tasks in together))
        partner = np.arange(len(links))
        for ring in loops(links):
            partner[ring] = np.roll(ring, 1)
        return partner if (partner != np.arange(len(links))).any() else partner[:0]

    @cached_property
    def needs(self) -> Mapping[int, Sequence[frozenset[int]]]:
        """The problem's needs, by members of kits."""
        return {
            self._member[machine]: [frozenset(map(self._member.__getitem__, each)) for each in sets]
            for machine, sets in self.problem.needs.items()
        }

    @cached_property
    def kit_needs(self) -> KitNeeds:
        return KitNeeds(self.needs, len(self.paid))

    @cached_property
    def pieces(self) -> list[Machines]:
        """The machines under each of the capacity's pieces."""
        pieces, free = [], np.setdiff1d(np.arange(len(self.able)), self.paid)
        for taken, less in self.capacity.pieces:
            use, cap_room = self.machines.use.copy(), self.machines.cap_room.copy()
            use[:-1, 0], use[-1, 0] = taken[self.paid], taken[free].min(axis=0, initial=self.cycle + 1)
            cap_room[-1] -= less
            pieces.append(self.machines._replace(use=use, cap_room=cap_room, optimistic=True))
        return pieces

    def by_group(self, amounts: Array) -> Array:
        sums = np.zeros(self.size, amounts.dtype)
        np.add.at(sums, self.machines.group_of, amounts)
        return sums

    def kit_rows(self, kits: Sequence[Kit]) -> Array:
        rows = np.full((len(kits), max([1, *map(len, kits)])), -1, np.int64)
        for row, kit in zip(rows, kits, strict=True):
            row[: len(kit)] = kit
        return rows

    def kits_of(self, plan: Solution) -> dict[int, Kit]:
        """The kit of each station in use."""
        members, kits = self.capacity.members, {}
        for number, station in plan.stations.items():
            machines = {machine for here in station for machine in here.kit}
            wants = 0
            if members.grade_of:
                tasks = [task for here in station for task in here.tasks]
                wants = int(np.bitwise_or.reduce([*members.task_wants[tasks], *members.wants[list(machines)]]))
            others = members.size_of.get((station[0].copies, len(station))), members.grade_of.get(wants)
            kits[number] = tuple(sorted(self._member[each] for each in (*machines, *others) if each in self._member))
        return kits

    def graded(self, kit: Kit, tasks: Sequence[int] = ()) -> Kit:
        """The kit with the least grade that its machines and these tasks want, and all tasks that it could do."""
        members = self.capacity.members
        if not members.grade_of:
            return kit
        wants = int(self._wanted(self.kit_rows([kit]))[0] | np.bitwise_or.reduce(members.task_wants[list(tasks)]))
        grade = [self._member[members.grade_of[wants]]] if wants else []
        return (*(member for member in kit if not self.machines.grants[member]), *grade)

    def workplaces(self, kits: Array) -> Array:
        return np.asarray(self.member_workplaces[kits].max(axis=1))

    def resources_of(self, kits: Array) -> Array:
        """What a station with each kit adds to the resources while free copies last."""
        each = self.resources.of_workplace + sum(self.machine_resources[members] for members in kits.T)
        return np.asarray(self.resources.of_position + each * self.workplaces(kits)[:, None])

    def is_permitted(self, kits: Array) -> Array:
        weight = self.machines.weight[kits].sum(axis=1)
        for index, cap in enumerate(self.problem.station_caps):
            for kind, amount in (*cap.weights.once.items(), *cap.weights.present.items()):
                weight[:, index] += amount * np.isin([*self.paid, -1], list(kind.machines))[kits].any(axis=1)
        counted = slice(STATIONS, self.first_counter)
        within = (self.opening + self.resources_of(kits))[:, counted] <= self.limit[counted]
        is_fine = (weight <= self.machines.cap_room).all(axis=1) & within.all(axis=1)
        if self.needs:
            is_fine &= self.kit_needs.are_met(kits)
        if self.capacity.members.grade_of:
            grants = self.machines.grants[kits]
            is_fine &= ((grants > 0).sum(axis=1) <= 1) & (grants.max(axis=1) == self._wanted(kits))
        return np.asarray(is_fine & ((self.member_workplaces[kits] > 1).sum(axis=1) <= 1))

    def describe(self, kits: Array) -> tuple[Array, Array]:
        """What each task takes of each channel with each kit, and the room in each channel."""
        use = np.empty((len(kits), len(self._channels), self.size), np.int64)
        room = np.empty(use.shape[:2], np.int64)
        describe_kits(self.machines, kits, use, room)
        return use, room

    def _describe_machines(self, weight: Array, cap_room: Array, option_choice: OptionChoice) -> Array:
        """Sets `paid` and `machines`, and returns the rank of each option."""
        problem, resources, members = self.problem, self.resources.of_machines, self.capacity.members
        is_paid = np.asarray(resources.any(axis=1) | weight.any(axis=1) | self.positions.equipment_matters)
        counted = [*(cap.weights for cap in problem.station_caps), *filter(None, [self.capacity.layout.overhead])]
        is_paid[[each for it in counted for kind in (*it.once, *it.present) for each in kind.machines]] = True
        is_paid |= members.wants > 0
        # These belong in kits although they may do no task.
        is_member = np.arange(members.count) >= members.real
        is_member[
            [*problem.needs, *(each for sets in problem.needs.values() for one_of in sets for each in one_of)]
        ] = True
        use = np.stack([amounts for amounts, _, _ in self._channels], axis=1)
        rank = self._rank(use, option_choice)
        free, paid = np.flatnonzero(~is_paid & ~is_member), np.flatnonzero(is_paid & self.able.any(axis=1) | is_member)
        self.paid: list[int] = paid.tolist()
        self.paid_machines = int((paid < members.real).sum())
        self._member = {machine: index for index, machine in enumerate(self.paid)}
        tasks = np.arange(problem.size)
        always, always_rank = np.zeros_like(use[0]), np.full(len(tasks), np.inf)
        always[0] = self.cycle + 1
        self.equipment = np.repeat(np.append(paid, 0)[:, None], len(tasks), axis=1)
        if len(free):
            self.equipment[-1] = choice = free[rank[free].argmin(axis=0)]
            always, always_rank = use[choice, :, tasks].T, rank[choice, tasks]
            if option_choice == "optimistic":
                least = np.where(self.able[free, None], use[free], UNLIMITED).min(axis=0)
                always = np.minimum(always, least)
        self.machine_resources = np.vstack([resources[paid], np.zeros_like(self.limit)])
        self.member_workplaces = np.append(members.workplaces[paid], 1)
        self.member_wants = np.append(members.wants[paid], 0)
        grades = [members.grade_of.get(wants) for wants in self.member_wants.tolist()]
        self.grade_resources = np.array([0 * self.limit if each is None else resources[each] for each in grades])
        self.machines = Machines(
            use=np.ascontiguousarray(np.concatenate([use[paid], always[None]])),
            rank=np.vstack([rank[paid], always_rank]),
            group_of=np.array(self.groups.group_of, np.int64),
            weight=np.ascontiguousarray(np.vstack([weight[paid], np.zeros_like(cap_room)])),
            cap_room=cap_room,
            channel_cap=np.array([cap for _, _, cap in self._channels], np.int64),
            grants=np.append(members.grants[paid], 0),
            wants=members.task_wants if members.task_wants.any() else members.task_wants[:0],
            cycle=self.cycle,
            optimistic=option_choice == "optimistic",
        )
        return rank

    def _rank(self, use: Array, option_choice: OptionChoice) -> Array:
        """The order of each task's options. An option that takes no more of any channel is never behind."""
        keys = [use[:, channel] for channel in reversed(range(use.shape[1]))]
        if option_choice == "cheapest" and use.shape[1] > 1:
            station_cost = self.station_resources[COST] + self.resources.of_machines[:, COST].mean()
            burden = station_cost / max(1, self.cycle) * use[:, 0].astype(float)
            for channel, column in enumerate(self.channel_column[1:], 1):
                amounts = use[:, channel]
                burden += amounts if column == COST else amounts / max(1, amounts.max()) * (station_cost or 1)
            keys.append(burden)
        order = np.lexsort(keys, axis=0)
        return np.where(self.able, order.argsort(axis=0, kind="stable"), np.inf)

    def _wanted(self, kits: Array) -> Array:
        """The kinds of each kit's machines, and of the tasks that its grades allow."""
        granted = np.bitwise_or.reduce(self.machines.grants[kits], axis=1)
        wanted = np.bitwise_or.reduce(self.member_wants[kits], axis=1)
        for wants in np.unique(self.machines.wants).tolist():
            wanted |= np.where(wants & ~granted, 0, wants)
        return np.asarray(wanted)

    def _differ(self, amounts: Array) -> bool:
        return bool((amounts.max(axis=0) > np.where(self.able, amounts, UNLIMITED).min(axis=0)).any())

    def _has_unlike_kits(self) -> bool:
        """Whether the places of a station may differ in their kits. Here each has the whole, with its grade."""
        layout = self.capacity.layout
        has_a_first = bool(layout.crews and layout.unattended and layout.has_equipment)
        return len(layout.places) > 1 and bool(self.paid_machines or self.capacity.members.grade_of or has_a_first)

    def _has_trade_offs(self) -> bool:
        """Whether a kit can hold two options for a task, of which each takes less of some channel."""
        if len(self._channels) == 1:
            return False
        use = np.stack([amounts for amounts, _, _ in self._channels], axis=1)
        order = self._rank(use, "fastest").argsort(axis=0, kind="stable")
        ordered = np.take_along_axis(use, order[:, None], axis=0)
        is_option = np.take_along_axis(self.able, order, axis=0)[1:, None]
        return bool(self._holds_two and ((ordered[1:] < ordered[:-1]) & is_option).any())

    @property
    def _holds_two(self) -> bool:
        """Whether the station caps let a kit hold two machines."""
        weight = self.machines.weight[: self.paid_machines, :-1]
        has_free = (self.machines.use[-1, 0] <= self.cycle).any()
        return bool(has_free or (np.sort(weight, axis=0)[:2].sum(axis=0) <= self.machines.cap_room[:-1]).all())
