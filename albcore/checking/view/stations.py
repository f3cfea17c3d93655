"""A plan, station by station: the checker's work in decimals, with the names that reports and programs read."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import attrs
from immutabledict import immutabledict

from albcore.checking.demands import root_rounded_up
from albcore.checking.loads import Work, cycle_of, with_allowances, work_of
from albcore.checking.turns import walking_between
from albcore.checking.values import loads
from albcore.checking.view.lanes import Loaded
from albcore.checking.view.lanes import Step as Step
from albcore.checking.view.lanes import Workplace as Workplace
from albcore.checking.view.mix import Mix
from albcore.checking.walk import Lane
from albcore.model.numbers import rounded_down, rounded_up, shown
from albcore.model.plan import Place, Plan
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
    line = book.line
    if not (book.has_order or book.has_schedules):
        rank = {task: index for index, task in enumerate(line.workable_order)}
        plan = attrs.evolve(plan, assignments=sorted(plan.assignments, key=lambda a: (a.leg == "out", rank[a.task])))
    work = work_of(book, plan)
    cycle, names = cycle_of(line, plan, work), dict(enumerate(line.station_names, 1))
    # Without a layout, an average of variants is rounded up.
    averages = loads(line, plan) if line.variants and not (book.has_station_model or case) else {}

    def station(number: int) -> Station:
        if number in work:
            return _View(plan, number, work[number], cycle, case).station(names.get(number), averages.get(number))
        idle = (Decimal(0),) * len(line.variants)
        lanes = (Workplace(station=number, variant_loads=idle, variants_done=idle),)
        return Station(number, Decimal(0), (), (), idle, name=names.get(number), lanes=lanes)

    return tuple(map(station, range(1, max([line.stations or 0, *work]) + 1) if numbers is None else numbers))


def shortest_cycle(stations: Iterable[Station]) -> Decimal:
    """The shortest cycle time that the stations fit."""
    return max((station.shortest_cycle for station in stations), default=Decimal(0))


class _View:
    """One station's work in one case."""

    def __init__(self, plan: Plan, number: int, work: Work, cycle: Fraction, case: int) -> None:
        self.plan, self.number, self.work, self.cycle, self.case = plan, number, work, cycle, case
        self.book, self.copies = work.book, plan.copies.get(number, 1)
        self.variants = range(1, len(self.book.line.variants) + 1)
        self.done = [work.done(unit) for unit in work.walks]
        self.steps = dict(self._steps())

    def station(self, name: str | None, load: Decimal | None) -> Station:
        book, work = self.book, self.work
        order = {place: index for index, place in enumerate(book.places.names if book.places else ())}
        workplaces = tuple(map(self._workplace, sorted(work.places, key=lambda place: order.get(place or 0, -1))))
        machines = sorted(map(str, work.lanes)) if book.words(Simultaneous) else []
        steps = tuple(self.steps[position, turn.lanes[0]] for position, turn in enumerate(work.turns))
        busy: dict[str, Fraction] = {}
        for place in work.places.values():
            busy |= {name: max(time, busy.get(name, _ZERO)) for name, time in place.machines[self.case].items()}
        return Station(
            self.number,
            shown(work.loads[self.case]) if load is None else load,
            self.plan.kit(self.number),
            tuple(map(self._option, steps)),
            tuple(shown(work.loads[case]) for case in self.variants),
            name=name,
            copies=self.copies if book.words(Copies) else None,
            shortest_cycle=rounded_up(work.shortest_cycle(self.copies)),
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
            figures["on_time"] = None if self.case else self._mix.on_time(lanes)
        if len(self.done) > 1 and not self.case:
            average, *others = (max(each[lane] for lane in lanes) for each in self.done)
            figures |= {"average": shown(average), "worst": shown(max(others))}
            figures["over_cycle"] = self._mix.over_cycle(lanes)
        return figures

    @cached_property
    def _mix(self) -> Mix:
        return Mix(self.work, self.copies * self.cycle)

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
                    units=each.units,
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
