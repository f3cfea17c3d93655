"""Measures and objectives in whole numbers."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Literal

import attrs

from albcore.rules.rulebook import Aim


@attrs.frozen
class Weights:
    """A measure over task and equipment indices. `time` multiplies the load in the problem's own time units."""

    station: int = 0
    time: int = 0
    equipment: Mapping[int, int] = attrs.field(factory=dict)
    task: Mapping[int, int] = attrs.field(factory=dict)
    option: Mapping[tuple[int, int], int] = attrs.field(factory=dict)
    at: Mapping[int, Weights] = attrs.field(factory=dict)
    free: Mapping[int, int] = attrs.field(factory=dict)

    def of_station(self, station: int = 0) -> int:
        """The weight of a station in use. Here and below, station 0 means the weight without any extra."""
        return self.station + (self.at[station].station if station in self.at else 0)

    def of_equipment(self, machine: int, station: int = 0) -> int:
        return self.equipment.get(machine, 0) + (self.at[station].of_equipment(machine) if station in self.at else 0)

    def of_option(self, task: int, machine: int, time: int, station: int = 0) -> int:
        weight = self.time * time + self.task.get(task, 0) + self.option.get((task, machine), 0)
        return weight + (self.at[station].of_option(task, machine, time) if station in self.at else 0)

    @property
    def is_load(self) -> bool:
        """Whether this is a multiple of the load and nothing else."""
        return self.time > 0 and not (self.station or self.equipment or self.task or self.option or self.at)


@attrs.frozen
class Cap:
    weights: Weights
    most: int


@attrs.frozen
class Term:
    """One objective within a level. It adds `factor` times its value, and `unit` turns that value into the user's.

    A total has one measure, a peak has one or more, and the others have none. A raw term is stated by its plugin.
    """

    kind: Literal["total", "peak", "idle", "raw"]
    measures: tuple[Weights, ...]
    unit: Fraction
    aim: Aim
    factor: int = 1


@attrs.frozen
class Level:
    """A weighted sum of objectives. `unit` turns its value into the user's."""

    terms: tuple[Term, ...]
    unit: Fraction

    def sole(self, kind: str) -> Term | None:
        """The term, if the level has just one and it is of this kind. Its factor is then 1."""
        return self.terms[0] if len(self.terms) == 1 and self.terms[0].kind == kind else None
