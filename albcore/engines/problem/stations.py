"""The station model: all that the layouts say, in the problem's time units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import attrs

from albcore.engines.problem.solution import Workplace
from albcore.engines.problem.weights import Weights, optional_fields_in_use

ANY_MACHINE = -1


@attrs.frozen(eq=False)
class SetupTimes:
    """Tasks of one `family` have the same set-ups, which keeps the tables small where they come from a column.

    A key is two families and the second task's machine, or `ANY_MACHINE`. A changeover gives each family a value, of
    which -1 is blank, and is due between different values.
    """

    family: Sequence[int]
    forward: Mapping[tuple[int, int, int], int]
    back: Mapping[tuple[int, int, int], int]
    changeovers: Sequence[tuple[Sequence[int], int]]
    families: int
    cache: dict[str, Any] = attrs.field(factory=dict)

    def between(self, first: int, then: int, machine: int, *, back: bool) -> int:
        """The set-up from one task to another, which is done on this machine."""
        one, other, table = self.family[first], self.family[then], self.back if back else self.forward
        listed = table.get((one, other, machine), table.get((one, other, ANY_MACHINE), 0))
        return listed + sum(time for value, time in self.changeovers if -1 != value[one] != value[other] != -1)

    def around(self, order: Sequence[int], machine: Sequence[int] | Mapping[int, int]) -> int:
        """All the set-ups of a station that does these tasks in this order."""
        inner = sum(self.between(first, then, machine[then], back=False) for first, then in pairwise(order))
        return inner + self.between(order[-1], order[0], machine[order[0]], back=True)


class Case(NamedTuple):
    """The times of the average unit or of one with a limit, by task and machine, and the cycles they may take."""

    times: Sequence[Mapping[int, Fraction | int]]
    stretch: Fraction

    def part(self, tasks: Sequence[int]) -> Case:
        return Case([self.times[task] for task in tasks], self.stretch)


class Crew(NamedTuple):
    """A task takes `size` of its places at once, and among them one of each set in `sides`."""

    size: int = 1
    sides: tuple[frozenset[int], ...] = ()


@attrs.frozen(eq=False)
class Person:
    """The line as one person works it. The tables are empty for a task that they cannot do.

    The lower `paces[task]`, the longer each of their times for it.
    """

    name: str
    paces: Sequence[Fraction]
    options: Sequence[Mapping[int, int]]
    cases: Sequence[Case]
    squared_margins: Sequence[Mapping[int, Fraction]]

    def part(self, tasks: Sequence[int]) -> Person:
        margins = [self.squared_margins[task] for task in tasks] if self.squared_margins else ()
        cases = [case.part(tasks) for case in self.cases]
        return Person(self.name, [self.paces[t] for t in tasks], [self.options[t] for t in tasks], cases, margins)


@attrs.frozen(kw_only=True, eq=False)
class StationModel:
    """Sequences are by task, and empty where the layouts do not speak of them. Inner mappings are by machine.

    `takt` is the longest cycle allowed, if there is one. A kit's first machine is free of the overhead for a change, so
    `overhead.station` may be negative. An allowance is a share and the load above which it is added. With `cases`
    the problem's own times are only lower bounds on the exact averages, which come first. `squared_margins` are
    variances times z squared. Only a station with a task that `allows_copies` may have them. With `people`, each of
    them has all these times, and those here and in the problem are the least of anyone.
    """

    takt: Fraction | None
    has_equipment: bool
    overhead: Weights | None = None
    allowances: Sequence[tuple[Fraction, Fraction]] = ()
    extra_copies: int = 0
    allows_copies: Sequence[bool] = ()
    unattended: Sequence[Mapping[int, int]] = ()
    squared_margins: Sequence[Mapping[int, Fraction]] = ()
    setups: SetupTimes | None = None
    cases: Sequence[Case] = ()
    return_leg: bool = False
    fixed_legs: Mapping[int, bool] = attrs.field(factory=dict)
    """In a window on a U-line, whether a task is out, for those that the stations further in hold to their leg."""
    places: Sequence[int | str] = ()
    task_places: Sequence[frozenset[int]] = ()
    exclusive: Sequence[Sequence[int]] = ()
    occupies: Sequence[frozenset[int]] = ()
    """If each machine works by itself, those that a task on it keeps busy, by machine."""
    crews: Sequence[Crew] = ()
    bare_kit: int = 0
    """What the overhead gains at a place with an empty kit, which has no first machine to be free of a change."""
    people: Sequence[Person] = ()
    origins: Sequence[int] = ()
    """Where tasks are shared, each is a chain of equal parts, which count as tasks. This is the first of each one's."""

    @property
    def features(self) -> set[str]:
        return optional_fields_in_use(self)

    @property
    def most_copies(self) -> int:
        return 1 + self.extra_copies

    @property
    def has_schedules(self) -> bool:
        return bool(self.places or self.occupies)

    @property
    def has_one_workplace(self) -> bool:
        return not self.extra_copies and len(self.places) <= 1

    @property
    def most_at_once(self) -> int:
        """How many cycles of work a station can do in one."""
        return self.most_copies * max(1, len(self.places), len(self.occupies))

    def part(self, tasks: Sequence[int], overhead: Weights | None) -> StationModel:
        """The model of these tasks alone, numbered in this order."""
        index = {task: position for position, task in enumerate(tasks)}
        names = ("allows_copies", "unattended", "squared_margins", "task_places", "crews")
        by_task = {name: getattr(self, name) for name in names}
        first: dict[int, int] = {}
        return attrs.evolve(
            self,
            **{name: [column[task] for task in tasks] for name, column in by_task.items() if column},  # type: ignore[arg-type]
            overhead=overhead,
            setups=attrs.evolve(self.setups, family=[self.setups.family[t] for t in tasks]) if self.setups else None,
            cases=[case.part(tasks) for case in self.cases],
            people=[person.part(tasks) for person in self.people],
            origins=[first.setdefault(self.origins[task], index[task]) for task in tasks] if self.origins else (),
            exclusive=[[index[task] for task in group if task in index] for group in self.exclusive],
        )

    def teams(self, task: int) -> Iterator[tuple[int, ...]]:
        """Each choice of places for a task. The first of them holds its equipment."""
        allowed = sorted(self.task_places[task]) if self.task_places else [0]
        size, sides = self.crews[task] if self.crews else Crew()
        for team in combinations(allowed, size):
            if not any(side.isdisjoint(team) for side in sides):
                yield from ((first, *(place for place in team if place != first)) for first in team)

    def slowest(self, task: int, people: Sequence[int]) -> Person:
        """The one of these people at whose pace they do the task."""
        if len(people) == 1:
            return self.people[people[0]]
        return min((self.people[person] for person in people), key=lambda person: person.paces[task])

    def overhead_at(self, here: Workplace, machine: Sequence[int] | Mapping[int, int]) -> int:
        if not (weights := self.overhead):
            return 0
        total = weights.station + (sum(map(weights.of_equipment, here.kit)) if here.kit else self.bare_kit)
        if weights.task or weights.option:
            total += sum(weights.of_option(task, machine[task], 0) for task in here.tasks)
        return total + weights.of_kinds("present", ((task, machine[task]) for task in here.tasks), here.kit)

    def lanes_at(self, here: Workplace, machine: Sequence[int] | Mapping[int, int]) -> Mapping[int, Sequence[int]]:
        """The tasks of each lane of a workplace: of its place, or of each machine that works by itself."""
        if not self.occupies:
            return {here.place: here.tasks}
        lanes: dict[int, list[int]] = {}
        for task in here.tasks:
            for lane in self.occupies[machine[task]]:
                lanes.setdefault(lane, []).append(task)
        return lanes

    def added(self, here: Workplace, machine: Sequence[int] | Mapping[int, int]) -> int:
        """The overhead and the set-ups of a workplace."""
        total = self.overhead_at(here, machine)
        if self.setups:
            total += sum(self.setups.around(tasks, machine) for tasks in self.lanes_at(here, machine).values())
        return total

    def with_allowances(self, load: Fraction | int) -> Fraction | int:
        if not self.allowances:
            return load
        return load * (1 + sum(share for share, above in self.allowances if load > above))
