"""A plan in indices."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import attrs


class Detail(NamedTuple):
    """What layouts and needs add to a task's station and equipment.

    `copies` are those of its station. `place` counts from 0. `start` only orders the station's tasks, and of equal
    ones the lower index goes first. `needed` is equipment that does no task at `place`. Any of the tasks there may list
    it. `crew` has the further places of a task for several, and `people` the person at `place` and at each of those.
    """

    copies: int = 1
    is_out: bool = False
    place: int = 0
    start: int = 0
    needed: tuple[int, ...] = ()
    crew: tuple[int, ...] = ()
    people: tuple[int, ...] = ()

    @property
    def places(self) -> tuple[int, ...]:
        return (self.place, *self.crew)


class Workplace(NamedTuple):
    """One place of a station in use, with all its copies. Its tasks, those for a crew too, are in their order."""

    station: int
    place: int
    copies: int
    tasks: Sequence[int]
    kit: frozenset[int]
    person: int | None = None


@attrs.frozen
class Solution:
    """Each task's station, counted from 1, and equipment index."""

    station: Sequence[int]
    machine: Sequence[int]
    detail: Sequence[Detail] = attrs.field(
        default=attrs.Factory(lambda it: [Detail()] * len(it.station), takes_self=True)
    )

    @cached_property
    def workplaces(self) -> Sequence[Workplace]:
        grouped: dict[tuple[int, int], list[int]] = {}
        for task, (station, detail) in enumerate(zip(self.station, self.detail, strict=True)):
            grouped.setdefault((station, detail.place), []).append(task)
            for place in detail.crew:
                grouped.setdefault((station, place), []).append(task)
        found = []
        for (station, place), tasks in sorted(grouped.items()):
            tasks.sort(key=lambda task: self.detail[task].start)
            equipped = (task for task in tasks if self.detail[task].place == place)
            kit = frozenset(each for task in equipped for each in (self.machine[task], *self.detail[task].needed))
            first = self.detail[tasks[0]]
            person = first.people[first.places.index(place)] if len(first.people) > len(first.crew) else None
            found.append(Workplace(station, place, first.copies, tasks, kit, person))
        return found

    @cached_property
    def stations(self) -> Mapping[int, Sequence[Workplace]]:
        """The workplaces of each station in use."""
        return {number: list(here) for number, here in groupby(self.workplaces, key=lambda each: each.station)}

    def moved(self, number: Callable[[int], int]) -> Solution:
        """The same plan with other numbers for its stations."""
        return attrs.evolve(self, station=list(map(number, self.station)))

    def without_gaps(self) -> Solution:
        return self.moved({station: rank for rank, station in enumerate(sorted(set(self.station)), 1)}.__getitem__)

    def part(self, tasks: Sequence[int]) -> Solution:
        return Solution(*([column[task] for task in tasks] for column in attrs.astuple(self, recurse=False)))

    def with_part(self, tasks: Sequence[int], part: Solution) -> Solution:
        """The same plan with these tasks as in `part`. Like the methods above, it carries every field along."""
        columns = [list(column) for column in attrs.astuple(self, recurse=False)]
        for column, values in zip(columns, attrs.astuple(part, recurse=False), strict=True):
            for task, value in zip(tasks, values, strict=True):
                column[task] = value
        return Solution(*columns)
