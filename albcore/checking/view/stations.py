"""A plan, station by station, with all that its layouts add."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

import attrs
from immutabledict import immutabledict

from albcore.checking.demands import root_rounded_up
from albcore.checking.loads import Work, cycle_of, work_of
from albcore.checking.schedules import rival_groups
from albcore.checking.turns import occupied_by, own_time
from albcore.checking.values import loads, variant_loads
from albcore.model.numbers import Rounded, rounded_up, shown, true_value
from albcore.model.plan import Leg, Place, Plan
from albcore.model.rows import Option
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Allowance, Copies, Overhead, Simultaneous, Unattended, Variation


@attrs.frozen(kw_only=True)
class Step:
    """A task as its station does it. What no layout of the run speaks of is None, or empty.

    `setup` is the set-up that follows the task; after the last one it prepares the next unit. `occupies` is the
    equipment that the task keeps busy where each works by itself. `waits_for` are the tasks that end just as it starts,
    and that it must follow or may not overlap.
    """

    task: str
    equipment: str | None
    time: Decimal
    leg: Leg | None = None
    place: Place | None = None
    start: Decimal | None = None
    end: Decimal | None = None
    setup: Decimal | None = None
    unattended: Decimal | None = None
    occupies: tuple[str, ...] = ()
    waits_for: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class Workplace:
    """A place at a station, or the whole of a station that has none. Each of the station's copies is one like it.

    `load` is the work on one unit, with all that the layouts add. `needed` is the `equipment` that does no task.
    """

    place: Place | None
    load: Decimal
    equipment: tuple[str, ...]
    needed: tuple[str, ...]
    steps: tuple[Step, ...]


@attrs.frozen
class Station:
    """A station of a plan, with its tasks in the order in which it does them. `steps` tell more of the same tasks.

    On a mixed-model line `load` is the weighted average of `variant_loads`, which follow the line's variants.

    `load` is the work on one unit, whatever the copies and places. It includes `overhead`, `setup` and `allowance`, but
    not the `margin` for varying times. `on_time` is the chance that a unit is finished in time. `machine_times` tell
    how long each equipment is busy with a unit, or on a line without any each task's machine. Each of these is None, or
    empty, unless a layout of the run speaks of it. `shortest_cycle` is the shortest that the station fits.
    """

    number: int
    load: Decimal
    equipment: tuple[str, ...]
    tasks: tuple[Option, ...]
    variant_loads: tuple[Decimal, ...] = ()
    copies: int | None = attrs.field(default=None, kw_only=True)
    overhead: Decimal | None = attrs.field(default=None, kw_only=True)
    setup: Decimal | None = attrs.field(default=None, kw_only=True)
    allowance: Decimal | None = attrs.field(default=None, kw_only=True)
    margin: Decimal | None = attrs.field(default=None, kw_only=True)
    on_time: float | None = attrs.field(default=None, kw_only=True)
    machine_times: Mapping[str, Decimal] = attrs.field(default=immutabledict(), kw_only=True)
    # A station that is built from the first five fields alone stays equal to the one in a result.
    workplaces: tuple[Workplace, ...] = attrs.field(default=(), kw_only=True, eq=False, repr=False)
    steps: tuple[Step, ...] = attrs.field(default=(), kw_only=True, eq=False, repr=False)
    shortest_cycle: Decimal = attrs.field(default=Decimal(0), kw_only=True, eq=False, repr=False)

    @property
    def needed(self) -> tuple[str, ...]:
        """The equipment that does no task at its workplace."""
        return tuple(dict.fromkeys(machine for each in self.workplaces for machine in each.needed))

    @property
    def workplace_count(self) -> int:
        """The copies, or the places in use. An empty station has none."""
        return len(self.workplaces) * (self.copies or 1)


def stations_of(book: Rulebook, plan: Plan, numbers: Iterable[int] | None = None) -> tuple[Station, ...]:
    """The stations of a plan whose assignments are valid: those with these numbers, or all, the empty ones too."""
    line = book.line
    used = _under_layouts(book, plan) if book.has_station_model else _plain(book, plan)
    idle = (Decimal(0),) * len(line.variants)
    numbers = range(1, max([line.stations or 0, *plan.stations]) + 1) if numbers is None else numbers
    return tuple(used.get(number) or Station(number, Decimal(0), (), (), idle) for number in numbers)


def shortest_cycle(stations: Iterable[Station]) -> Decimal:
    """The shortest cycle time that the stations fit."""
    return max((station.shortest_cycle for station in stations), default=Decimal(0))


def _plain(book: Rulebook, plan: Plan) -> dict[int, Station]:
    line = book.line
    rank = {task: index for index, task in enumerate(line.workable_order)}
    by_variant = variant_loads(line, plan) if line.variants else {}
    stations = {}
    for number, load in loads(line, plan).items():
        here = sorted(plan.stations[number], key=lambda each: rank[each.task])
        options = tuple(line.options_of(each.task)[each.equipment] for each in here)
        steps = tuple(Step(task=each.task, equipment=each.equipment, time=each.time) for each in options)
        kit, mix = plan.kit(number), by_variant.get(number, ())
        needs = [rounded_up(true_value(load)) if isinstance(load, Rounded) else load]
        for variant, own in zip(line.variants, mix, strict=True):
            if stretch := line.stretch(variant):
                needs.append(rounded_up(true_value(own) / Fraction(stretch)))
        workplaces = (_workplace(None, load, kit, steps),)
        stations[number] = Station(
            number, load, kit, options, mix, workplaces=workplaces, steps=steps, shortest_cycle=max(needs)
        )
    return stations


def _under_layouts(book: Rulebook, plan: Plan) -> dict[int, Station]:
    line, work = book.line, work_of(book, plan)
    cycle = cycle_of(line, plan, work)
    rank = {task: index for index, task in enumerate(line.workable_order)}
    names = {place: index for index, place in enumerate(book.places.names if book.places else ())}
    stations = {}
    for number in plan.stations:
        own, copies = work[number], plan.copies.get(number, 1)
        waits = _waits(number, own) if book.has_schedules else {}
        steps = [_step(own, turn, waits) for turn in range(len(own.turns))]
        if not book.has_order:
            steps.sort(key=lambda step: (step.leg == "out", step.start or 0, rank[step.task]))
        workplaces = []
        for place in sorted(dict.fromkeys(step.place for step in steps), key=lambda each: names.get(each or 0, -1)):
            load = shown(own.places[place if names else None].loads[0])
            workplaces.append(_workplace(place, load, plan.kits[number, place], [s for s in steps if s.place == place]))
        stations[number] = Station(
            number,
            shown(own.load),
            plan.kit(number),
            tuple(line.options_of(step.task)[step.equipment] for step in steps),
            tuple(map(shown, own.loads[1:] if line.variants else ())),
            copies=copies if book.words(Copies) else None,
            overhead=shown(own.overhead) if book.words(Overhead) else None,
            setup=shown(own.setup) if book.has_order else None,
            allowance=shown(own.allowance) if book.words(Allowance) else None,
            margin=root_rounded_up(max(each.squared_margin for each in own.lanes.values()))
            if book.words(Variation)
            else None,
            on_time=_on_time(own, copies * cycle) if book.words(Variation) else None,
            machine_times=immutabledict(
                {name: shown(time) for at in own.places.values() for name, time in at.machines[0].items()}
            ),
            workplaces=tuple(workplaces),
            steps=tuple(steps),
            shortest_cycle=rounded_up(own.shortest_cycle(copies)),
        )
    return stations


def _workplace(place: Place | None, load: Decimal, kit: tuple[str, ...], steps: Iterable[Step]) -> Workplace:
    steps = tuple(steps)
    used = {step.equipment for step in steps}
    needed = tuple(machine for machine in kit if machine not in used)
    return Workplace(place=place, load=load, equipment=kit, needed=needed, steps=steps)


def _step(work: Work, position: int, waits: Mapping[str, tuple[str, ...]]) -> Step:
    book, turn = work.book, work.turns[position]
    each, lane = turn.assignment, work.lanes[turn.lanes[0]]
    setup = lane.setups[lane.turns.index(position)]
    return Step(
        task=each.task,
        equipment=each.equipment,
        time=own_time(book, each),
        leg=each.leg,
        place=each.place,
        start=each.start,
        end=None if each.start is None else shown(work.walks[0].ends[position]),
        setup=shown(setup) if book.has_order else None,
        unattended=shown(turn.unattended) if book.words(Unattended) else None,
        occupies=occupied_by(book, each.equipment) if book.words(Simultaneous) else (),
        waits_for=waits.get(each.task, ()),
    )


def _waits(number: int, work: Work) -> dict[str, tuple[str, ...]]:
    tasks, unit = [turn.assignment.task for turn in work.turns], work.walks[0]
    span = dict(zip(tasks, zip(unit.starts, unit.ends, strict=True), strict=True))
    ahead = {task: [tasks[before] for before in turn.after] for task, turn in zip(tasks, work.turns, strict=True)}
    for _, _, rivals in rival_groups(number, work):
        ending = {unit.ends[turn]: tasks[turn] for turn in rivals}
        for turn in (turn for turn in rivals if unit.starts[turn] in ending):
            ahead[tasks[turn]].append(ending[unit.starts[turn]])
    return {
        task: tuple(dict.fromkeys(other for other in others if span[other][1] == span[task][0] > 0))
        for task, others in ahead.items()
    }


def _on_time(work: Work, available: Fraction) -> float:
    if not (variance := max(lane.variance for lane in work.lanes.values())):
        return float(work.load <= available)
    return math.erfc(float(work.load - available) / math.sqrt(2 * variance)) / 2
