"""One station while it is filled: whether one more task fits it, under the caps, the needs and the layout."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import attrs

from albcore.engines.greedy import params
from albcore.engines.greedy.measures import Amounts, Measures
from albcore.engines.greedy.timetable import Addition, Timetable, Walker
from albcore.engines.problem import Cap, Presence, Problem, Weights
from albcore.engines.problem.feasibility import completions
from albcore.engines.problem.stations import Crew

_OVERHEAD = 0  # The first row of the measures.


class Place(NamedTuple):
    """`amounts` are by row of the measures, and `excesses` those of the average caps."""

    kit: frozenset[int]
    kinds: frozenset[int]
    amounts: Mapping[int, int]
    excesses: Sequence[int]
    person: int | None


class Filling(NamedTuple):
    """What a station holds so far. No task takes more than `spare`, and `bought` is the price of the kits.

    `lost` is the time that goes to overhead, set-ups and waiting. `spent` has what it takes of the line caps.
    """

    places: Mapping[int, Place]
    steps: tuple[Addition, ...]
    load: int
    spare: float
    bought: int
    lost: float
    spent: Mapping[int, int]
    table: Timetable

    @property
    def overshoot(self) -> int:
        """By how much it passes the average caps, which later tasks may still mend."""
        return sum(excess for place in self.places.values() for excess in place.excesses if excess > 0)


class Shape(NamedTuple):
    """A station's copies, and the most places that it may use."""

    copies: int
    places: int


class StationRules:
    """What all stations of one plan share. The rows are the overhead, the station caps, the cost and the line caps."""

    def __init__(self, problem: Problem, first_out: int, cost: Weights, line_caps: Sequence[Cap]) -> None:
        self.problem, self.layout, self.cost = problem, problem.station_model, cost
        self.walker = Walker(problem, first_out)
        rows = [self.layout.overhead or Weights(), *(_at_one_workplace(cap.weights) for cap in problem.station_caps)]
        self.cost_row = len(rows)
        rows += [Weights(equipment=cost.equipment, present=cost.present), *(cap.weights for cap in line_caps)]
        self.measures = Measures(rows)
        self.most = [math.inf, *(cap.most for cap in problem.station_caps), math.inf, *(cap.most for cap in line_caps)]
        self.mildest = [min(min(each.values(), default=0) for each in cap) for cap in problem.average_caps]
        allowed = list(dict.fromkeys(self.layout.task_places))
        self.side = [tuple(place in each for each in allowed) for place in range(len(self.layout.places))]


def _at_one_workplace(weights: Weights) -> Weights:
    """There a kind that counts once is one that is present."""
    kinds = Counter(weights.present)
    kinds.update(weights.once)
    return attrs.evolve(weights, station=weights.station + weights.position, present=kinds)


@attrs.define
class Station:
    """The line has `spent` so much of its caps. The first of the `people` takes the first place that is opened."""

    rules: StationRules
    number: int
    shape: Shape
    barred: Sequence[Presence]
    spent: Mapping[int, int]
    people: Sequence[int]
    room: float = attrs.field(init=False)
    empty: Filling = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        problem = self.rules.problem
        self.room = self.rules.walker.room(self.shape.copies) if problem.layout else problem.cycle
        self.empty = Filling({}, (), 0, min(problem.cycle, self.room), 0, 0, {}, Timetable())

    def spare_for(self, filling: Filling, task: int) -> float:
        """The task fits on no machine that takes longer."""
        layout, table = self.rules.layout, filling.table
        if not layout.has_schedules:
            return filling.spare
        start = self.rules.walker.release(table, task)
        if layout.places and len(filling.places) == self.shape.places:
            frees = [table.lanes[place].free[0] for place in layout.task_places[task] if place in table.lanes]
            if not frees:
                return -1
            start = max(start, min(frees))
        return max(0, min(filling.spare, self.room - start))

    def has_nobody_for(self, filling: Filling, task: int) -> bool:
        """Whether it takes a skill that nobody at the station has, and nobody else may join."""
        if not self.people or 0 < len(filling.places) < self.shape.places:
            return False
        everyone = self.rules.layout.people
        seated = [place.person for place in filling.places.values()] or self.people[:1]
        return not any(person is not None and everyone[person].options[task] for person in seated)

    def with_task(self, filling: Filling, task: int, machine: int, parts: int) -> Filling | None:
        """The station with the task added after the others, where it can start first."""
        if self.barred and any(kind.comes_with((task, machine)) for kind in self.barred):
            return None
        layout = self.rules.layout
        for team in self._teams(filling, task, machine) if layout.places else [(0,)]:
            people = self._people(filling, task, machine, team) if layout.people else ()
            if people is None:
                continue
            held = filling.places[team[0]].kit if team[0] in filling.places else frozenset()
            for kit in self._kits(held, machine):
                if after := self._with_step(filling, Addition(task, machine, team, people, parts), kit):
                    return after
        return None

    def _teams(self, filling: Filling, task: int, machine: int) -> Iterator[tuple[int, ...]]:
        """By their start. A new place opens on the side that has fewest, and a crew's machine stays where it is."""
        rules, used, lanes = self.rules, filling.places, filling.table.lanes
        allowed, (size, sides) = (
            rules.layout.task_places[task],
            (rules.layout.crews[task] if rules.layout.crews else Crew()),
        )
        release, may_open = rules.walker.release(filling.table, task), self.shape.places - len(used)
        start = {place: max(release, lanes[place].free[0]) for place in used if place in allowed}
        if may_open:
            manned = [rules.side[place] for place in used]
            unused = sorted(allowed - used.keys(), key=lambda place: (manned.count(rules.side[place]), place))
            firsts = [place for side in sides for place in [each for each in unused if each in side][:1]]
            start.update(dict.fromkeys([*firsts, *unused[:size]], release))
        teams = (
            team
            for team in combinations(sorted(start, key=start.__getitem__), size)
            if sum(place not in used for place in team) <= may_open and not any(side.isdisjoint(team) for side in sides)
        )
        for team in islice(teams, params.MOST_TEAMS):
            yield tuple(sorted(team, key=lambda place: place not in used or machine not in used[place].kit))

    def _people(self, filling: Filling, task: int, machine: int, team: Sequence[int]) -> tuple[int, ...] | None:
        everyone, seated = self.rules.layout.people, {place.person for place in filling.places.values()}
        able = (each for each in self.people if each not in seated and machine in everyone[each].options[task])
        people = []
        for place in team:
            person = filling.places[place].person if place in filling.places else next(able, None)
            if person is None or machine not in everyone[person].options[task]:
                return None
            people.append(person)
        return tuple(people) if seated or self.people[0] in people else None

    def _kits(self, kit: frozenset[int], machine: int) -> Sequence[frozenset[int]]:
        problem = self.rules.problem
        if machine in kit:
            return [kit]
        if machine not in problem.needs:
            return [kit | {machine}]

        def is_allowed(each: int) -> bool:
            is_barred = any(each in kind.machines for kind in self.barred)
            return not is_barred and self.number in problem.machine_stations.get(each, (self.number,))

        kits = islice(completions(problem.needs, kit | {machine}, is_allowed), params.MOST_KITS)
        return sorted(kits, key=lambda each: (sum(map(self.rules.cost.of_equipment, each)), len(each)))

    def _with_step(self, filling: Filling, step: Addition, kit: frozenset[int]) -> Filling | None:
        rules, places, spent = self.rules, dict(filling.places), dict(filling.spent)
        time = rules.walker.own_time(step)
        done = rules.measures.of_option(step.task, step.machine, time, self.number)
        if step.parts > 1:
            time, done = time * step.parts, [(row, amount * step.parts) for row, amount in done]
        if not self._spends(spent, done, 1):
            return None
        for index, name in enumerate(step.places):
            place, held = self._joined(places.get(name), step, index, kit, time, done)
            if place is None or not self._spends(spent, held, self.shape.copies):
                return None
            places[name] = place
        if rules.cost.operator:
            own = sum(rules.cost.operator.get((step.task, person), 0) for person in step.people)
            spent[rules.cost_row] = spent.get(rules.cost_row, 0) + own
        steps, bought = (*filling.steps, step), spent.get(rules.cost_row, 0)
        after = Filling(places, steps, filling.load + time, filling.spare - time, bought, 0, spent, filling.table)
        if rules.problem.layout:
            return self._timed(after)
        return after if self._can_mend(places[0], after.spare) else None

    def _joined(
        self, place: Place | None, step: Addition, index: int, kit: frozenset[int], time: int, done: Amounts
    ) -> tuple[Place | None, Amounts]:
        """A place with the step, unless that passes a station cap, and what each copy of it gains."""
        rules, measures, held = self.rules, self.rules.measures, []
        if place is None:
            person, held = step.people[index] if step.people else None, measures.of_workplace(self.number)
            place = Place(frozenset(), frozenset(), {}, [0] * len(rules.mildest), person)
        if index:
            kit = place.kit
        for machine in (new := kit - place.kit):
            held += measures.of_machine(machine, self.number)
        kinds = place.kinds
        if fresh := measures.kinds_with(step.task, step.machine, new) - kinds:
            held, kinds = held + measures.of_kinds(fresh), kinds | fresh
        amounts, excesses = dict(place.amounts), place.excesses
        for row, amount in held + done:
            if row < rules.cost_row:
                amounts[row] = amounts.get(row, 0) + amount
                if amounts[row] > rules.most[row]:
                    return None, held
        if excesses:
            caps = zip(excesses, rules.problem.average_caps, strict=True)
            excesses = [excess + cap[step.task][step.machine] * time for excess, cap in caps]
        return Place(kit, kinds, amounts, excesses, place.person), held

    def _spends(self, spent: dict[int, int], amounts: Amounts, copies: int) -> bool:
        for row, amount in amounts:
            if row >= self.rules.cost_row:
                spent[row] = spent.get(row, 0) + copies * amount
                if spent[row] + self.spent.get(row, 0) > self.rules.most[row]:
                    return False
        return True

    def _can_mend(self, place: Place, spare: float) -> bool:
        """Whether the mildest work could still bring it within its average caps."""
        caps = zip(place.excesses, self.rules.mildest, strict=True)
        return all(excess <= 0 or (mildest < 0 and excess + mildest * spare <= 0) for excess, mildest in caps)

    def _timed(self, filling: Filling) -> Filling | None:
        rules, step = self.rules, filling.steps[-1]
        layout, walker = rules.layout, rules.walker
        table = walker.after(filling.table, step, self.room)
        if table is None:
            return None
        lost, spare = table.waiting, self.empty.spare
        for name, lane in table.lanes.items():
            place = filling.places[0 if layout.occupies else name]
            overhead = place.amounts.get(_OVERHEAD, 0) + (0 if place.kit else layout.bare_kit)
            lost += overhead + lane.setups + walker.setup_back(lane)
            if layout.occupies or name in step.places:
                left = walker.spare(lane, overhead, self.room)
                if left < 0 or not self._can_mend(place, self.room if layout.occupies else left):
                    return None
                spare = spare if layout.has_schedules else left
        least_load = filling.load if not layout.people else 0
        return filling._replace(spare=min(spare, rules.problem.cycle - least_load), lost=lost, table=table)
