"""A plan, station by station: the checker's work in decimals, with the names that reports and programs read."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs
from immutabledict import immutabledict

from albcore.checking.demands import root_rounded_up
from albcore.checking.loads import Work, with_allowances, work_at
from albcore.checking.turns import ShareOf, walking_between
from albcore.checking.values import loads
from albcore.checking.view.lanes import Loaded
from albcore.checking.view.lanes import Step as Step
from albcore.checking.view.lanes import Workplace as Workplace
from albcore.checking.view.mix import Mix
from albcore.checking.walk import Lane
from albcore.model.line import Line
from albcore.model.numbers import rounded_down, rounded_up, shown, true_value
from albcore.model.plan import Assignment, Place, Plan
from albcore.model.rows import Option
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Allowance, Copies, Overhead, Simultaneous, Unattended, Variation, Walking

_ZERO = Fraction(0)


@attrs.frozen
class Station(Loaded):
    """A station of a plan, with its tasks in the order in which it does them. `steps` tell more of the same tasks.

    `load` is the work on one unit, whatever the copies and places. On a mixed-model line it is the weighted average of
    `variant_loads`, which follow the line's variants. `shortest_cycle` is the shortest that the station fits. `lanes`
    are those who each do one task at a time: its workplaces, or each equipment where that works by itself.
    """

    number: int
    load: Decimal
    equipment: tuple[str, ...]
    tasks: tuple[Option, ...]
    variant_loads: tuple[Decimal, ...] = ()
    name: str | None = attrs.field(default=None, kw_only=True)
    copies: int | None = attrs.field(default=None, kw_only=True)
    shortest_cycle: Decimal = attrs.field(default=Decimal(0), kw_only=True, repr=False)
    steps: tuple[Step, ...] = attrs.field(default=(), kw_only=True, repr=False)
    workplaces: tuple[Workplace, ...] = attrs.field(default=(), kw_only=True, repr=False)
    lanes: tuple[Workplace, ...] = attrs.field(default=(), kw_only=True, repr=False)

    @property
    def label(self) -> str:
        """Its name, or else its number."""
        return self.name or str(self.number)

    @property
    def needed(self) -> tuple[str, ...]:
        """The equipment that does no task at its workplace."""
        return tuple(dict.fromkeys(machine for each in self.workplaces for machine in each.needed))

    @property
    def operators(self) -> tuple[str, ...]:
        """The people, in the order of the places."""
        return tuple(each.operator for each in self.workplaces if each.operator is not None)

    @property
    def workplace_count(self) -> int:
        """The copies times the places in use. An empty station has none."""
        return len(self.workplaces) * (self.copies or 1)


def stations_of(book: Rulebook, plan: Plan, numbers: Iterable[int] | None = None, case: int = 0) -> tuple[Station, ...]:
    """The stations of a plan whose assignments are valid: those with these numbers, or all, the empty ones too.

    They have the times of one of the rulebook's cases, of which the first is the average.
    """
    return Viewer(book, case).stations(plan, numbers)


class Viewer:
    """Gives the stations of one plan after another, and works out only those that differ from the last plan's."""

    def __init__(self, book: Rulebook, case: int = 0) -> None:
        self.book, self.case = book, case
        self._rank = {task: index for index, task in enumerate(book.line.workable_order)}
        self._views: dict[object, _View] = {}

    def stations(self, plan: Plan, numbers: Iterable[int] | None = None) -> tuple[Station, ...]:
        line = self.book.line
        views = self._views_of(plan)
        cycle = true_value(line.cycle_time or max((view.shortest_cycle for view in views.values()), default=0))
        if numbers is None:
            numbers = range(1, max([line.stations or 0, *views]) + 1)
        return tuple(views[number].station(cycle) if number in views else _empty(line, number) for number in numbers)

    def _views_of(self, plan: Plan) -> dict[int, "_View"]:
        needed: dict[int, dict[Place | None, tuple[str, ...]]] = {}
        for (number, place), kit in plan.needed.items():
            needed.setdefault(number, {})[place] = kit
        known, self._views, views = self._views, {}, {}
        for number, here in plan.stations.items():
            kits, copies = needed.get(number, {}), plan.copies.get(number, 1)
            key = here, tuple(map(plan.share, here)) if self.book.sharing else (), tuple(kits.items()), copies
            views[number] = self._views[key] = known.get(key) or self._view(here, kits, copies, plan.share)
        return views

    def _view(
        self, here: Sequence[Assignment], needed: Mapping[Place | None, Sequence[str]], copies: int, share_of: ShareOf
    ) -> "_View":
        if not (self.book.has_order or self.book.has_schedules):
            here = sorted(here, key=lambda each: (each.leg == "out", self._rank[each.task]))
        number = here[0].station
        own = Plan(here, copies={number: copies}, needed={(number, place): kit for place, kit in needed.items()})
        return _View(own, number, work_at(self.book, here, needed, share_of), self.case)


def _empty(line: Line, number: int) -> Station:
    idle = (Decimal(0),) * len(line.variants)
    lanes = (Workplace(station=number, variant_loads=idle, variants_done=idle),)
    return Station(number, Decimal(0), (), (), idle, name=_name(line, number), lanes=lanes)


def _name(line: Line, number: int) -> str | None:
    return line.station_names[number - 1] if number <= len(line.station_names) else None


def shortest_cycle(stations: Iterable[Station]) -> Decimal:
    """The shortest cycle time that the stations fit."""
    return max((station.shortest_cycle for station in stations), default=Decimal(0))


class _View:
    """One station's work in one case. `plan` holds that station alone."""

    def __init__(self, plan: Plan, number: int, work: Work, case: int) -> None:
        self.plan, self.number, self.work, self.case = plan, number, work, case
        self.book, self.copies = work.book, plan.copies.get(number, 1)
        self.variants = range(1, len(self.book.line.variants) + 1)
        self.done = [work.done(unit) for unit in work.walks]
        self.steps = dict(self._steps())
        self.shortest_cycle = rounded_up(work.shortest_cycle(self.copies))
        self._mix = Mix(work) if not case and (len(self.done) > 1 or self.book.words(Variation)) else None
        self._room = _ZERO
        self._last: Station | None = None

    def station(self, cycle: Fraction) -> Station:
        """Only the shares of units that are in time depend on the cycle."""
        room = self.copies * cycle
        if self._last is None or (self._mix and room != self._room):
            self._room = room
            self._last = self._station()
        return self._last

    def _station(self) -> Station:
        book, work = self.book, self.work
        load = shown(work.loads[self.case])
        if self.variants and not (book.has_station_model or self.case):
            load = loads(book.line, self.plan)[self.number]  # Rounded up, as the checker has it.
        order = {place: index for index, place in enumerate(book.places.names if book.places else ())}
        workplaces = tuple(map(self._workplace, sorted(work.places, key=lambda place: order.get(place or 0, -1))))
        machines = sorted(map(str, work.lanes)) if book.words(Simultaneous) else []
        steps = tuple(self.steps[position, turn.lanes[0]] for position, turn in enumerate(work.turns))
        if book.has_schedules and all(step.work for step in steps):
            # Tasks that start together have no order of their own, so the plan's listing must not show.
            steps = tuple(sorted(steps, key=lambda step: (step.start, order.get(step.place or 0, -1), step.task)))
        busy: dict[str, Fraction] = {}
        for place in work.places.values():
            busy |= {name: max(time, busy.get(name, _ZERO)) for name, time in place.machines[self.case].items()}
        return Station(
            self.number,
            load,
            self.plan.kit(self.number),
            tuple(map(self._option, steps)),
            tuple(shown(work.loads[case]) for case in self.variants),
            name=_name(book.line, self.number),
            copies=self.copies if book.words(Copies) else None,
            shortest_cycle=self.shortest_cycle,
            steps=steps,
            workplaces=workplaces,
            lanes=tuple(self._workplace(None, machine) for machine in machines) or workplaces,
            machine_times=immutabledict({name: shown(time) for name, time in busy.items()}),
            **self._added(work.overhead, work.setup, work.allowance),
            **self._spread(list(work.lanes)),
        )

    def _workplace(self, place: Place | None, machine: str | None = None) -> Workplace:
        """The whole of a place, or just one machine's lane in it."""
        work, at = self.work, self.work.places[place]
        lanes: list[Lane] = [machine] if machine else [name for name, lane in work.lanes.items() if lane.place == place]
        turns = work.lanes[machine].turns if machine else at.turns
        setup = sum((time for lane in lanes for time in work.lanes[lane].setups), _ZERO)
        bare = [sum(work.turns[n].time(case) for n in turns) + at.overhead + setup for case in range(len(self.done))]
        by_case = [with_allowances(self.book, load) for load in bare]
        done = [shown(max(each[lane] for lane in lanes)) for each in self.done]
        steps = tuple(self.steps[n, lanes[0] if len(lanes) == 1 else work.turns[n].lanes[0]] for n in turns)
        kit = (machine,) if machine else self.plan.kits.get((self.number, place), self.plan.kit(self.number))
        used = {step.equipment for step in steps if place is None or step.place == place}
        busy = {name: shown(time) for name, time in at.machines[self.case].items() if machine in (None, name)}
        return Workplace(
            station=self.number,
            place=place,
            machine=machine,
            operator=self.plan.operators.get((self.number, place)),
            copies=self.copies,
            load=shown(by_case[self.case]),
            done=done[self.case],
            variant_loads=tuple(shown(by_case[case]) for case in self.variants),
            variants_done=tuple(done[case] for case in self.variants),
            equipment=kit,
            needed=tuple(name for name in kit if name not in used),
            steps=steps,
            machine_times=immutabledict(busy),
            **self._added(at.overhead, setup, by_case[self.case] - bare[self.case]),
            **self._spread(lanes),
        )

    def _added(self, overhead: Fraction, setup: Fraction, allowance: Fraction) -> dict[str, Any]:
        return {
            "overhead": shown(overhead) if self.book.words(Overhead) else None,
            "setup": shown(setup) if self.book.has_order else None,
            "allowance": shown(allowance) if self.book.words(Allowance) else None,
        }

    def _spread(self, lanes: Sequence[Lane]) -> dict[str, Any]:
        """How units differ on these lanes. The view of a single variant leaves out what is about all units."""
        figures: dict[str, Any] = {}
        if self.book.words(Variation):
            figures["margin"] = root_rounded_up(max(self.work.lanes[lane].squared_margin for lane in lanes))
            figures["on_time"] = self._mix and self._mix.on_time(lanes, self._room)
        if self._mix and len(self.done) > 1:
            average, *others = (max(each[lane] for lane in lanes) for each in self.done)
            figures |= {"average": shown(average), "worst": shown(max(others))}
            figures["over_cycle"] = self._mix.over_cycle(lanes, self._room)
        return figures

    def _steps(self) -> Iterator[tuple[tuple[int, Lane], Step]]:
        """A task on several lanes has a step on each, since what follows it differs."""
        book, turns, unit = self.book, self.work.turns, self.work.walks[self.case]
        rates = book.timing.take_rates
        waits = _waits(self.work, self.case) if book.has_schedules else {}
        for name, lane in self.work.lanes.items():
            for position, following, setup in zip(
                lane.turns, (*lane.turns[1:], lane.turns[0]), lane.setups, strict=True
            ):
                turn, each = turns[position], turns[position].assignment
                time = turn.times[-1 if rates else self.case]
                step = Step(
                    task=each.task,
                    equipment=each.equipment,
                    time=rounded_down(time) if self.variants and not self.case else shown(time),
                    work=shown(turn.time(self.case)),
                    variant_times=tuple(shown(turn.times[case]) for case in self.variants),
                    take_rate=rates.rates.get(each.task, Decimal(1)) if rates else None,
                    units=each.units if book.sharing else None,
                    batch=book.sharing.batch if book.sharing and each.units else None,
                    leg=each.leg,
                    place=each.place,
                    places=each.places,
                    operators=each.operators,
                    start=shown(unit.starts[position]) if book.has_schedules else None,
                    end=shown(unit.ends[position]) if book.has_schedules else None,
                    setup=shown(setup) if book.has_order else None,
                    walking=shown(walking_between(book, each, turns[following].assignment))
                    if book.words(Walking)
                    else None,
                    unattended=shown(turn.unattended) if book.words(Unattended) else None,
                    occupies=tuple(map(str, turn.lanes)) if book.words(Simultaneous) else (),
                    waits_for=waits.get(position, ()),
                )
                yield (position, name), step

    def _option(self, step: Step) -> Option:
        option = self.book.line.options_of(step.task)[step.equipment]
        return option if option.time == step.time else attrs.evolve(option, time=step.time)


def _waits(work: Work, case: int) -> dict[int, tuple[str, ...]]:
    unit, waits = work.walks[case], {}
    last: dict[tuple[str, object], int] = {}
    for position, turn in enumerate(work.turns):
        held = [*(("lane", lane) for lane in turn.lanes), *(("group", group) for group in turn.exclusive)]
        if not turn.time(case):
            held = []
        ahead = dict.fromkeys([*turn.after, *(last[each] for each in held if each in last)])
        waits[position] = tuple(
            work.turns[n].assignment.task for n in ahead if unit.ends[n] == unit.starts[position] > 0
        )
        last.update(dict.fromkeys(held, position))
    return waits
