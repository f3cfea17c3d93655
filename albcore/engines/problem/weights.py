"""Measures and objectives in whole numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeVar

import attrs

from albcore.model.rules.kind_index import KindIndex
from albcore.model.rules.rulebook import Aim

_K = TypeVar("_K")


@attrs.frozen
class Presence:
    """It is present where one of these tasks is done, the kit holds one of the machines, or an option is chosen."""

    tasks: frozenset[int] = frozenset()
    machines: frozenset[int] = frozenset()
    options: frozenset[tuple[int, int]] = frozenset()

    def is_among(self, options: Iterable[tuple[int, int]], kit: Iterable[int]) -> bool:
        is_held = not self.machines.isdisjoint(kit)
        chosen = (option[0] in self.tasks or option in self.options for option in options)
        return is_held or (bool(self.tasks or self.options) and any(chosen))

    def comes_with(self, option: tuple[int, int]) -> bool:
        return option[0] in self.tasks or option[1] in self.machines or option in self.options

    def part(self, index: Mapping[int, int]) -> Presence:
        """The same on some tasks alone, which have these new numbers."""
        options = frozenset((index[task], machine) for task, machine in self.options if task in index)
        return Presence(frozenset(index[task] for task in self.tasks if task in index), self.machines, options)


@attrs.frozen
class Weights:
    """A measure over task and equipment indices. `time` multiplies the tasks' times in the problem's own units.

    `station` weighs each workplace, and `position` each station in use, however many workplaces it has. `operator` is
    by a task's first part and a person.
    """

    station: int = 0
    time: int = 0
    equipment: Mapping[int, int] = attrs.field(factory=dict)
    task: Mapping[int, int] = attrs.field(factory=dict)
    option: Mapping[tuple[int, int], int] = attrs.field(factory=dict)
    at: Mapping[int, Weights] = attrs.field(factory=dict)
    free: Mapping[int, int] = attrs.field(factory=dict)
    free_weight: Mapping[int, int] = attrs.field(factory=dict)
    once: Mapping[Presence, int] = attrs.field(factory=dict)
    position: int = 0
    present: Mapping[Presence, int] = attrs.field(factory=dict)
    operator: Mapping[tuple[int, int], int] = attrs.field(factory=dict)

    def of_station(self, station: int = 0) -> int:
        """The weight of a station in use. Here and below, station 0 means the weight without any extra."""
        return self.station + (self.at[station].station if station in self.at else 0)

    def of_equipment(self, machine: int, station: int = 0) -> int:
        return self.equipment.get(machine, 0) + (self.at[station].of_equipment(machine) if station in self.at else 0)

    def of_option(self, task: int, machine: int, time: int, station: int = 0) -> int:
        weight = self.time * time + self.task.get(task, 0) + self.option.get((task, machine), 0)
        return weight + (self.at[station].of_option(task, machine, time) if station in self.at else 0)

    def of_kinds(
        self, table: Literal["once", "present"], options: Iterable[tuple[int, int]], kit: Iterable[int]
    ) -> int:
        """The weight in one of these tables of the kinds that come with these options or this kit."""
        index, weights = self._kinds[table]
        return sum(weights[kind] for kind in index.present(options, kit)) if weights else 0

    @cached_property
    def _kinds(self) -> Mapping[str, tuple[KindIndex, list[int]]]:
        return {
            name: (KindIndex((kind.tasks, kind.machines, kind.options) for kind in table), list(table.values()))
            for name, table in [("once", self.once), ("present", self.present)]
        }

    def flattened(self, pick: Callable[[Iterable[int]], int]) -> Weights:
        """The measure without extras: each weight is the `min` or the `max` of its values along the line."""
        if not self.at:
            return self
        extras = self.at.values()

        def merged(base: Mapping[_K, int], parts: Iterable[Mapping[_K, int]]) -> dict[_K, int]:
            change: dict[_K, int] = {}
            for part in parts:
                for key, weight in part.items():
                    change[key] = pick((change.get(key, 0), weight))
            return {key: weight for key in {*base, *change} if (weight := base.get(key, 0) + change.get(key, 0))}

        return attrs.evolve(
            self,
            at={},
            station=self.station + pick((0, *(extra.station for extra in extras))),
            time=self.time + pick((0, *(extra.time for extra in extras))),
            equipment=merged(self.equipment, (extra.equipment for extra in extras)),
            task=merged(self.task, (extra.task for extra in extras)),
            option=merged(self.option, (extra.option for extra in extras)),
        )

    def mapped(self, change: Callable[[int], int]) -> Weights:
        """The measure with `change` applied to every weight."""
        return Weights(
            station=change(self.station),
            time=change(self.time),
            equipment={key: change(weight) for key, weight in self.equipment.items()},
            task={key: change(weight) for key, weight in self.task.items()},
            option={key: change(weight) for key, weight in self.option.items()},
            at={number: extra.mapped(change) for number, extra in self.at.items()},
            free=self.free,
            free_weight={key: change(weight) for key, weight in self.free_weight.items()},
            once={key: change(weight) for key, weight in self.once.items()},
            position=change(self.position),
            present={key: change(weight) for key, weight in self.present.items()},
            operator={key: change(weight) for key, weight in self.operator.items()},
        )

    @property
    def counts_stations(self) -> bool:
        """Whether this is a multiple of the number of workplaces and nothing else."""
        return self.station > 0 and self == Weights(station=self.station)

    @property
    def is_load(self) -> bool:
        """Whether this is a multiple of the load and nothing else."""
        return self.time > 0 and self == Weights(time=self.time)


@attrs.frozen
class Cap:
    weights: Weights
    most: int


@attrs.frozen
class Term:
    """One objective within a level. It adds `factor` times its value, and `unit` turns that value into the user's.

    A total has one measure, a peak has one or more, and the others have none. A raw term is stated by its plugin.
    "last" is the highest station number, and "cycle" the shortest cycle under a layout, in millionths. For "moves",
    `current` has each task's stations today, and the one measure what it costs to move the task.
    """

    kind: Literal["total", "peak", "idle", "last", "cycle", "moves", "raw"]
    measures: tuple[Weights, ...]
    unit: Fraction
    aim: Aim
    factor: int = 1
    current: Sequence[frozenset[int]] = ()


@attrs.frozen
class Level:
    """A weighted sum of objectives. `unit` turns its value into the user's."""

    terms: tuple[Term, ...]
    unit: Fraction

    def sole(self, kind: str) -> Term | None:
        """The term, if the level has just one and it is of this kind. Its factor is then 1."""
        return self.terms[0] if len(self.terms) == 1 and self.terms[0].kind == kind else None


def optional_fields_in_use(holder: attrs.AttrsInstance) -> set[str]:
    fields = attrs.fields(type(holder))
    return {field.name for field in fields if field.default is not attrs.NOTHING and getattr(holder, field.name)}
