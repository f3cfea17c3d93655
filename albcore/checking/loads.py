"""What a station's work comes to in each case, and the cycle that it fits. All of it is exact."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import attrs

from albcore.checking.demands import Demand
from albcore.checking.kits import options_of
from albcore.checking.turns import ShareOf, setup_between, turns_of
from albcore.checking.walk import Lane, Turn, Walk, walk
from albcore.model.line import Line
from albcore.model.numbers import true_value
from albcore.model.plan import Assignment, Place, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Allowance, Overhead, Unattended, Variation

_ZERO = Fraction(0)


@attrs.frozen(kw_only=True)
class LaneWork:
    """One lane of the workplace at `place`. `turns` are positions in the station's order.

    `setups` has the set-up after each of them, of which the last prepares the next unit.
    """

    place: Place | None
    turns: tuple[int, ...]
    setups: tuple[Fraction, ...]
    variance: Fraction
    squared_margin: Fraction


@attrs.frozen(kw_only=True)
class PlaceWork:
    """One workplace. `loads` has its work on a unit in each case, with all that layouts add and without any waiting.

    `machines` has, for each case, how long each equipment is busy if some run unattended. On a line without equipment
    that is each task's own machine.
    """

    turns: tuple[int, ...]
    overhead: Fraction
    setup: Fraction
    allowance: Fraction
    loads: tuple[Fraction, ...]
    machines: tuple[Mapping[str, Fraction], ...]


@attrs.frozen
class Work:
    """The work on one unit at a station. Where no case is named, a figure is that of the exact average.

    If it is `as_stated`, the tasks of the average case start when the plan says so.
    """

    book: Rulebook = attrs.field(repr=False, eq=False)
    turns: tuple[Turn, ...]
    lanes: Mapping[Lane, LaneWork]
    places: Mapping[Place | None, PlaceWork]
    as_stated: bool = True

    @cached_property
    def walks(self) -> tuple[Walk, ...]:
        """The walk in each of the line's cases."""
        return tuple(
            walk(self.turns, [turn.time(case) for turn in self.turns], as_stated=self.as_stated and not case)
            for case in range(len(self.book.timing.cases))
        )

    def done(self, unit: Walk) -> dict[Lane, Fraction]:
        """When each lane is ready for the next unit, without its margin. Any times can be walked for this."""
        return {
            name: with_allowances(self.book, self.places[lane.place].overhead + unit.free[name] + lane.setups[-1])
            for name, lane in self.lanes.items()
        }

    @property
    def overhead(self) -> Fraction:
        """That of all its places, but what is due for a station as such counts once."""
        repeated = sum(true_value(word.measure.station) for word in self.book.words(Overhead))
        return sum((each.overhead for each in self.places.values()), _ZERO) - repeated * max(0, len(self.places) - 1)

    @property
    def setup(self) -> Fraction:
        return sum((each.setup for each in self.places.values()), _ZERO)

    @property
    def allowance(self) -> Fraction:
        return sum((each.allowance for each in self.places.values()), _ZERO)

    @cached_property
    def loads(self) -> tuple[Fraction, ...]:
        """For each case, the time of every task, once whatever its crew, and all that layouts add."""
        loads = []
        for case in range(len(self.book.timing.cases)):
            times = [turn.time(case) for turn in self.turns]
            added = (p.loads[case] - p.overhead - sum(times[turn] for turn in p.turns) for p in self.places.values())
            loads.append(sum(times, _ZERO) + self.overhead + sum(added))
        return tuple(loads)

    @property
    def load(self) -> Fraction:
        return self.loads[0]

    @cached_property
    def demands(self) -> tuple[Demand, ...]:
        """All that must fit."""
        found: list[Demand] = []
        for index, case in enumerate(self.book.timing.cases):
            if case.stretch is not None:
                whose = f"with {_literal(case.name)}, " if case.name else ""
                found += self._lane_demands(index, whose, case.stretch)
                found += self._machine_demands(index, whose, case.stretch)
        return tuple(found)

    def fits(self, copies: int, cycle: Fraction) -> bool:
        return all(demand.fits(copies, cycle) for demand in self.demands)

    def shortest_cycle(self, copies: int) -> Fraction:
        return max((demand.shortest_cycle(copies) for demand in self.demands), default=_ZERO)

    def least_copies(self, cycle: Fraction) -> int:
        """The fewest copies that fit a cycle above zero."""
        copies = max(1, math.ceil(self.shortest_cycle(1) / cycle))
        while copies > 1 and self.fits(copies - 1, cycle):
            copies -= 1
        return copies

    def _lane_demands(self, case: int, whose: str, stretch: Fraction) -> Iterator[Demand]:
        unit = self.walks[case]
        for name, time in self.done(unit).items():
            lane = self.lanes[name]
            last = max(lane.turns, key=lambda turn: unit.ends[turn])
            overhead = self.places[lane.place].overhead
            if not self.book.has_schedules:
                subject = "{} has a load, with its margin, of" if lane.squared_margin else "{} has a load of"
            elif lane.squared_margin or time != unit.ends[last] + overhead:
                subject = f"{_literal(_lane_name(name))} at {{}} is done, with all that the layouts add, at"
            else:
                subject = f"task {_literal(self.turns[last].assignment.task)} at {{}} ends"
                subject += ", with the overhead, at" if overhead else " at"
            yield Demand(whose + subject, time, stretch, lane.squared_margin)

    def _machine_demands(self, case: int, whose: str, stretch: Fraction) -> Iterator[Demand]:
        for place in self.places.values():
            for name, time in place.machines[case].items():
                machine = _literal(name if self.book.line.equipment else f"the machine of task {name}")
                yield Demand(f"{whose}{machine} at {{}} is busy for", time, stretch, is_machine=True)


def work_of(book: Rulebook, plan: Plan) -> dict[int, Work]:
    """The work at each station in use."""
    needed: dict[int, dict[Place | None, Sequence[str]]] = {}
    for (number, place), kit in plan.needed.items():
        needed.setdefault(number, {})[place] = kit
    # One plan is asked for by several rules, and the next mostly differs from it at two stations.
    # Under sharing, a station's work also depends on the units at the others.
    known, fresh = {} if book.sharing else book.last_work.copy(), {}
    found = {}
    for number, here in plan.stations.items():
        key = here, tuple(needed.get(number, {}).items())
        found[number] = fresh[key] = known.get(key) or work_at(book, here, needed.get(number), plan.share)
    book.last_work.clear()
    book.last_work.update(fresh)
    return found


def shortest_cycle_of(plan: Plan, work: Mapping[int, Work]) -> Fraction:
    return max((each.shortest_cycle(plan.copies.get(number, 1)) for number, each in work.items()), default=_ZERO)


def cycle_of(line: Line, plan: Plan, work: Mapping[int, Work]) -> Fraction:
    """The plan's cycle: that of the line or, where it has none, the shortest that the plan fits."""
    return shortest_cycle_of(plan, work) if line.cycle_time is None else true_value(line.cycle_time)


def work_at(
    book: Rulebook,
    here: Sequence[Assignment],
    needed: Mapping[Place | None, Iterable[str]] | None = None,
    share_of: ShareOf | None = None,
) -> Work:
    """The work of a station with these tasks. `needed` is what the kit at each place holds besides their equipment."""
    batch = book.sharing.batch if book.sharing else 1
    turns = turns_of(book, here, share_of or (lambda each: Fraction(each.units or batch, batch)))
    on_lane: dict[Lane, list[int]] = {}
    at_place: dict[Place | None, list[int]] = {}
    for position, turn in enumerate(turns):
        for lane in turn.lanes:
            on_lane.setdefault(lane, []).append(position)
        for place in turn.assignment.all_places if book.places else [None]:
            at_place.setdefault(place, []).append(position)
    lanes = {name: _lane_work(book, name, turns, own) for name, own in on_lane.items()}
    places = {}
    for place, own in at_place.items():
        setup = sum((time for lane in lanes.values() if lane.place == place for time in lane.setups), _ZERO)
        places[place] = _place_work(book, place, turns, own, (needed or {}).get(place, ()), setup)
    return Work(book, turns, lanes, places)


def with_allowances(book: Rulebook, load: Fraction) -> Fraction:
    shares = [true_value(word.share) for word in book.words(Allowance) if load > true_value(word.above)]
    return load * (1 + sum(shares)) if shares else load


def _lane_work(book: Rulebook, name: Lane, turns: Sequence[Turn], own: Sequence[int]) -> LaneWork:
    setups = [turns[position].setups[turns[position].lanes.index(name)] for position in own[1:]]
    setups.append(setup_between(book, turns[own[-1]].assignment, turns[own[0]].assignment, is_back=True))
    variance = sum((turns[position].variance for position in own), _ZERO)
    z = next((true_value(word.z) for word in book.words(Variation)), _ZERO)
    return LaneWork(
        place=name if book.places else None,
        turns=tuple(own),
        setups=tuple(setups),
        variance=variance,
        squared_margin=z**2 * variance,
    )


def _place_work(
    book: Rulebook,
    place: Place | None,
    turns: Sequence[Turn],
    own: Sequence[int],
    needed: Iterable[str],
    setup: Fraction,
) -> PlaceWork:
    here, cases = [turns[position] for position in own], range(len(book.timing.cases))
    equipped = [turn for turn in here if not book.places or turn.assignment.place == place]
    kit = {*needed, *(name for turn in equipped if (name := turn.assignment.equipment) is not None)}
    overhead = _overhead(book, here, kit)
    bare = [sum(turn.time(case) for turn in here) + overhead + setup for case in cases]
    loads = tuple(with_allowances(book, load) for load in bare)
    return PlaceWork(
        turns=tuple(own),
        overhead=overhead,
        setup=setup,
        allowance=loads[0] - bare[0],
        loads=loads,
        machines=tuple(_machine_times(equipped, case) if book.words(Unattended) else {} for case in cases),
    )


def _overhead(book: Rulebook, here: Sequence[Turn], kit: set[str]) -> Fraction:
    total = _ZERO
    for word in book.words(Overhead):
        measure, assignments = word.measure, [turn.assignment for turn in here]
        weights = [measure.station, *(measure.equipment.get(machine, 0) for machine in kit)]
        weights += measure.of_kinds("present", options_of(assignments), kit)
        total += sum(map(true_value, weights)) + true_value(word.per_change) * max(0, len(kit) - 1)
        for turn, each in zip(here, assignments, strict=True):
            own = measure.task.get(each.task, 0), measure.option.get((each.task, each.equipment), 0)
            if any(own):
                total += turn.share * sum(map(true_value, own))
    return total


def _machine_times(here: Sequence[Turn], case: int) -> dict[str, Fraction]:
    busy: dict[str, Fraction] = {}
    for turn in here:
        each = turn.assignment
        machine = each.task if each.equipment is None else each.equipment
        busy[machine] = busy.get(machine, _ZERO) + turn.time(case) + turn.share * turn.unattended
    return busy


def _lane_name(lane: Lane) -> str:
    return f"operator {lane}" if isinstance(lane, int) else f"'{lane}'"


def _literal(name: str) -> str:
    return name.replace("{", "{{").replace("}", "}}")
