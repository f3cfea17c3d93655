"""A station's work as those who do it see it. Bars, Gantt rows, sheets and rows of tables each show one lane."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Literal

import attrs
from immutabledict import immutabledict

from albcore.model.numbers import exact_sum, shown, true_value
from albcore.model.plan import Leg, Place

Kind = Literal["task", "helping", "waiting", "walking", "setup", "overhead", "allowance", "margin"]
TITLES: dict[Kind, str] = {
    "helping": "Needed for another's task",
    "waiting": "Waiting",
    "walking": "Walking",
    "setup": "Set-up",
    "overhead": "Overhead",
    "allowance": "Allowance",
    "margin": "Safety margin",
}


@attrs.frozen(kw_only=True)
class Step:
    """A task as its station does it. What no layout or rule of the run speaks of is None, or empty.

    `time` is that of one unit that needs it, at the pace of its `operators`. `work` is what the load counts: less,
    if only a `take_rate` of the units needs it, or if the station does only some `units` of a `batch`.

    `setup` is the set-up that follows the task, of which some may be `walking`; after the last one it prepares the
    next unit. `occupies` is the equipment that the task keeps busy where each works by itself. `waits_for` are the
    tasks that end just as it starts, and that it must follow or may not overlap.
    """

    task: str
    equipment: str | None
    time: Decimal
    work: Decimal
    variant_times: tuple[Decimal, ...] = ()
    take_rate: Decimal | None = None
    units: int | None = None
    batch: int | None = None
    leg: Leg | None = None
    place: Place | None = None
    places: tuple[Place, ...] = ()
    operators: tuple[str, ...] = ()
    start: Decimal | None = None
    end: Decimal | None = None
    setup: Decimal | None = None
    walking: Decimal | None = None
    unattended: Decimal | None = None
    occupies: tuple[str, ...] = ()
    waits_for: tuple[str, ...] = ()

    @property
    def operator(self) -> str | None:
        """The person at its first place."""
        return self.operators[0] if self.operators else None


@attrs.frozen(kw_only=True)
class Loaded:
    """What stations and workplaces both tell. A figure is None, or empty, unless the run has something that sets it.

    The load includes `overhead`, `setup` and `allowance`, but not the `margin` for varying times. `machine_times` tell
    how long each equipment is busy with a unit, or on a line without any each task's machine.

    With variants or take rates, `average` and `worst` are the times at which the average unit and the longest one are
    done, waiting included, and `over_cycle` is the share of units that are done later than the copies times the cycle.
    `on_time` is the chance that a unit is finished in time if times vary, whatever its variant.
    """

    overhead: Decimal | None = None
    setup: Decimal | None = None
    allowance: Decimal | None = None
    margin: Decimal | None = None
    machine_times: Mapping[str, Decimal] = immutabledict()
    average: Decimal | None = None
    worst: Decimal | None = None
    over_cycle: float | None = None
    on_time: float | None = None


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


@attrs.frozen(kw_only=True)
class Workplace(Loaded):
    """A place at a station, or the whole of a station that has none. Each of the station's `copies` is one like it.

    `load` is the work on one unit, with all that the layouts add, and `done` is when that ends, after any waiting.
    `needed` is the `equipment` that does no task. Where each equipment works by itself, a station's `lanes` are one of
    these for each `machine`.
    """

    station: int
    place: Place | None = None
    machine: str | None = None
    operator: str | None = None
    copies: int = 1
    load: Decimal = Decimal(0)
    done: Decimal = Decimal(0)
    variant_loads: tuple[Decimal, ...] = ()
    variants_done: tuple[Decimal, ...] = ()
    equipment: tuple[str, ...] = ()
    needed: tuple[str, ...] = ()
    steps: tuple[Step, ...] = ()

    @property
    def name(self) -> str:
        """What tells it from the station's other lanes."""
        return self.machine or place_name(self.place)

    @cached_property
    def running(self) -> dict[str, Decimal]:
        """The times of the machines that run on by themselves."""
        names = {step.equipment or step.task for step in self.steps if step.unattended}
        return {name: time for name, time in self.machine_times.items() if name in names}

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        """The tasks in their order, with the waiting and the set-ups between them, and then what else is added."""
        return tuple(self._spans())

    def _spans(self) -> Iterator[Span]:
        now = Decimal(0)
        for step in self.steps:
            start = now if step.start is None else step.start
            if step.work and start > now:
                yield Span("waiting", now, _between(now, start), step)
            task = Span("task" if self.machine in (None, step.equipment) else "helping", start, step.work, step)
            yield task
            if step.work:
                now = max(now, task.end)
            if step.setup:
                walking = step.walking or Decimal(0)
                for span in _in_turn(now, {"walking": walking, "setup": _between(walking, step.setup)}, step):
                    yield span
                    now = span.end
        # An allowance is a share of the waiting too, so it may be more here than in the load.
        allowance = self.allowance and _between(exact_sum([now, self.overhead or Decimal(0)]), self.done)
        yield from _in_turn(now, {"overhead": self.overhead, "allowance": allowance, "margin": self.margin})


def _in_turn(start: Decimal, lengths: Mapping[Kind, Decimal | None], step: Step | None = None) -> Iterator[Span]:
    for kind, length in lengths.items():
        if length:
            yield (span := Span(kind, start, length, step))
            start = span.end


def _between(start: Decimal, end: Decimal) -> Decimal:
    return shown(true_value(end) - true_value(start))


def place_name(place: Place | None) -> str:
    return f"operator {place}" if isinstance(place, int) else place or ""
