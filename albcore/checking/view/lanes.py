"""A station's work as those who do it see it. Bars, Gantt rows, work sheets and rows of tables each show one lane."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal

import attrs

from albcore.checking.view.stations import Station, Step, Workplace
from albcore.model.numbers import exact_sum, shown, true_value
from albcore.model.plan import Place

Kind = Literal["task", "helping", "waiting", "setup", "overhead", "allowance", "margin"]
_ALMOST_SURE = 0.999999
TITLES: dict[Kind, str] = {
    "helping": "Needed for another's task",
    "waiting": "Waiting",
    "setup": "Set-up",
    "overhead": "Overhead",
    "allowance": "Allowance",
    "margin": "Safety margin",
}


@attrs.frozen
class Span:
    """A stretch of a lane's time. `step` is the task itself, the one that waits, or the one that a set-up follows."""

    kind: Kind
    start: Decimal
    length: Decimal
    step: Step | None = None

    @property
    def end(self) -> Decimal:
        return exact_sum([self.start, self.length])


@attrs.frozen
class Lane:
    """One who does a task at a time: a station's operator, a place, or a `machine` that works by itself.

    `load` is its work on one unit, with all that the layouts add. An empty station has one lane without steps.
    """

    station: Station
    place: Place | None
    machine: str | None
    load: Decimal
    equipment: tuple[str, ...]
    needed: tuple[str, ...]
    steps: tuple[Step, ...]

    @property
    def name(self) -> str:
        """What tells it from the station's other lanes."""
        return self.machine or place_name(self.place)

    @property
    def copies(self) -> int:
        return self.station.copies or 1

    @property
    def on_time(self) -> float | None:
        """The station's chance, which stays below 1 where times vary, though a float cannot tell it from that."""
        chance = self.station.on_time
        return min(chance, _ALMOST_SURE) if chance and self.station.margin else chance

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        """The tasks in their order, with the waiting and the set-ups between them, and then what else is added."""
        return tuple(self._spans())

    @cached_property
    def machine_times(self) -> dict[str, Decimal]:
        """How long each machine that runs on by itself is busy with a unit. Without equipment its task names it."""
        running = {step.equipment or step.task for step in self.steps if step.unattended}
        return {name: time for name, time in self.station.machine_times.items() if name in running}

    def _spans(self) -> Iterator[Span]:
        now = Decimal(0)
        for step in self.steps:
            start = now if step.start is None else step.start
            if step.time and (pause := true_value(start) - true_value(now)) > 0:
                yield Span("waiting", now, shown(pause), step)
            task = Span("task" if self.machine in (None, step.equipment) else "helping", start, step.time, step)
            yield task
            if step.time:
                now = max(now, task.end, key=true_value)
            if step.setup:
                yield Span("setup", now, step.setup, step)
                now = exact_sum([now, step.setup])
        station = self.station
        added: dict[Kind, Decimal | None] = {
            "overhead": station.overhead,
            "allowance": station.allowance,
            "margin": station.margin,
        }
        for kind, length in added.items():
            if length:
                yield Span(kind, now, length)
                now = exact_sum([now, length])


def place_name(place: Place | None) -> str:
    return f"operator {place}" if isinstance(place, int) else place or ""


def lanes_of(station: Station) -> list[Lane]:
    lanes = []
    for each in station.workplaces:
        if not _has_own_lanes(each):
            lanes.append(Lane(station, each.place, None, each.load, each.equipment, each.needed, each.steps))
            continue
        for machine in sorted(each.equipment):
            steps = tuple(step for step in each.steps if machine in step.occupies)
            load = exact_sum([station.overhead or Decimal(0), *(step.time for step in steps)])
            lanes.append(Lane(station, None, machine, load, (machine,), (machine,) * (machine in each.needed), steps))
    return lanes or [Lane(station, None, None, Decimal(0), (), (), ())]


def busy_time(station: Station) -> Fraction:
    """How long the workplaces work on one unit, in all. One whose equipment works side by side counts that once."""
    total = Fraction(0)
    for each in station.workplaces:
        if not _has_own_lanes(each):
            total += true_value(each.load)
            continue
        total += true_value(station.overhead or 0)
        until = Fraction(0)
        for step in each.steps:
            start = until if step.start is None else true_value(step.start)
            end = max(until, start + true_value(step.time))
            total += end - max(start, until)
            until = end if step.time else until
    return total


def _has_own_lanes(workplace: Workplace) -> bool:
    return any(step.occupies for step in workplace.steps)
