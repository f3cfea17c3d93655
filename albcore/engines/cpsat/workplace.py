"""The variables of one workplace that a model leaves open."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import attrs
from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.sums import Sum
from albcore.engines.problem import Presence, Weights
from albcore.engines.problem.stations import Person


class Mode(NamedTuple):
    """A task on one machine, at the `pace` of any of these `people`. `time` is its own time."""

    task: int
    machine: int
    time: int
    pace: Person
    people: Sequence[int] = ()

    def time_in(self, case: int) -> Fraction | int:
        return self.pace.cases[case].times[self.task][self.machine] if self.pace.cases else self.time

    @property
    def squared_margin(self) -> Fraction:
        return self.pace.squared_margins[self.task][self.machine]


Booking: TypeAlias = tuple[Mode, IntVar]
"""A mode, and the literal that the task is done in it at some station, workplace or lane."""


def summed(bookings: Iterable[Booking], weight: Callable[[Mode], int]) -> Sum:
    return Sum.of_literals((weight(mode), literal) for mode, literal in bookings)


def own_times(bookings: Iterable[Booking]) -> Sum:
    return Sum([(mode.time, literal, 1) for mode, literal in bookings if mode.time])


def by_task(bookings: Iterable[Booking]) -> dict[int, list[Booking]]:
    found: dict[int, list[Booking]] = {}
    for booking in bookings:
        found.setdefault(booking[0].task, []).append(booking)
    return found


@attrs.define(eq=False)
class OpenWorkplace:
    """One place of a station, with all its copies.

    `bookings` and `at` have every task here. `equipped` has them by machine, but a crew's only where this is its first
    place. `copies[k]` is true if there are more than k copies, and `held[machine][k]` if more than k copies hold the
    machine. `seats` says which person works here, and `load` is the tasks' own times.
    """

    station: int
    place: int
    bookings: list[Booking] = attrs.field(factory=list)
    equipped: dict[int, list[Booking]] = attrs.field(factory=lambda: defaultdict(list))
    at: dict[int, IntVar] = attrs.field(factory=dict)
    copies: list[IntVar] = attrs.field(factory=list)
    held: dict[int, list[IntVar]] = attrs.field(factory=dict)
    seats: dict[int, IntVar] = attrs.field(factory=dict)
    load: Sum = attrs.field(factory=Sum)

    @property
    def used(self) -> IntVar:
        return self.copies[0]

    def at_most_copies(self, count: int) -> list[IntVar]:
        """The literals that together say so."""
        return [~literal for literal in self.copies[count : count + 1]]  # type: ignore[misc]

    def of_kit(self, weights: Weights, *, each_copy: bool) -> Sum:
        """The weights of the workplace and of its equipment."""
        copies, station = slice(None if each_copy else 1), self.station
        weighted = [(weights.of_station(station), literal) for literal in self.copies[copies]]
        for machine, literals in self.held.items():
            weighted += [(weights.of_equipment(machine, station), literal) for literal in literals[copies]]
        return Sum.of_literals(weighted)

    def signs_of(self, kind: Presence) -> Sequence[IntVar]:
        """It is present here exactly when one of these is true."""
        found = [literals[0] for machine, literals in self.held.items() if machine in kind.machines]
        if kind.tasks:
            found += [literal for task, literal in self.at.items() if task in kind.tasks]
        if kind.options:
            found += [literal for mode, literal in self.bookings if (mode.task, mode.machine) in kind.options]
        return found


@attrs.frozen(eq=False)
class Lane:
    """What does one task at a time: a workplace or, where machines work by themselves, one of those.

    `key` is the place or the machine. `at` has each task's literal that it is on this lane.
    """

    here: OpenWorkplace
    key: int
    bookings: Sequence[Booking]
    at: dict[int, IntVar]
    used: IntVar
