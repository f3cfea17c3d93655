"""States a line with people as one with machines in short supply, which the search knows.

Each pair of a machine and a person becomes a machine with that person's times. It needs the real machine, which keeps
all its weights, and a seat for the person. A workplace has one seat, and the line one for each person. On a line
without equipment the pair is the seat itself.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

import attrs

from albcore.engines.problem import Cap, Gap, Level, Presence, Problem, Solution, StationModel, Weights
from albcore.engines.problem.stations import ANY_MACHINE, Case, Person, SetupTimes

_V = TypeVar("_V")


class PeopleAsMachines:
    """`problem` has the plans of `whole`, with the same values. It cannot have crews, which need several people."""

    def __init__(self, whole: Problem) -> None:
        self.whole, self.layout = whole, whole.station_model
        people = range(len(self.layout.people))
        first_seat = len(whole.machine_ids) if self.layout.has_equipment else 0
        self._seats = [first_seat + person for person in people]
        self._pairs: dict[tuple[int, int], int] = {}
        count = first_seat + len(people)
        for machine, person in sorted({pair for task in range(whole.size) for pair in self._choices(task)}):
            self._pairs[machine, person] = count if first_seat else self._seats[person]
            count += bool(first_seat)
        self._pair_of = {index: pair for pair, index in self._pairs.items()}
        self.problem = self._problem(count)

    def there(self, plan: Solution) -> Solution | None:
        """A plan of the whole problem, as one of this."""
        pairs = [(machine, detail.people[0]) for machine, detail in zip(plan.machine, plan.detail, strict=True)]
        if not all(pair in self._pairs for pair in pairs):
            return None
        details = [
            detail._replace(people=(), needed=(*detail.needed, *self._needs(*pair)))
            for detail, pair in zip(plan.detail, pairs, strict=True)
        ]
        return Solution(plan.station, [self._pairs[pair] for pair in pairs], details)

    def back(self, plan: Solution) -> Solution:
        pairs, real = [self._pair_of[index] for index in plan.machine], self._seats[0]
        details = [
            detail._replace(people=(person,), needed=tuple(each for each in detail.needed if each < real))
            for detail, (_, person) in zip(plan.detail, pairs, strict=True)
        ]
        return Solution(plan.station, [machine for machine, _ in pairs], details)

    def _choices(self, task: int) -> list[tuple[int, int]]:
        """The machines and people that can do a task in time."""
        layout = self.layout
        longest = math.inf if layout.takt is None else layout.takt
        return [
            (machine, index)
            for index, person in enumerate(layout.people)
            for machine, time in person.options[task].items()
            if machine in self.whole.options[task] and time <= longest
        ]

    def _needs(self, machine: int, person: int) -> tuple[int, ...]:
        return (machine, self._seats[person]) if self.layout.has_equipment else ()

    def _problem(self, count: int) -> Problem:
        whole, people = self.whole, self.layout.people
        needs = {index: [frozenset([each]) for each in self._needs(*pair)] for pair, index in self._pairs.items()}
        one_seat = Cap(Weights(equipment=dict.fromkeys(self._seats, 1)), 1)
        return attrs.evolve(
            whole,
            machine_ids=[str(index) for index in range(count)],
            options=self._by_person([person.options for person in people]),
            layout=self._station_model(count),
            objective=self._level(whole.objective),
            ceilings=[(self._level(level), most) for level, most in whole.ceilings],
            station_caps=[*map(self._cap, whole.station_caps), one_seat],
            line_caps=[*map(self._cap, whole.line_caps), *(Cap(Weights(equipment={it: 1}), 1) for it in self._seats)],
            average_caps=[self._for_all(excess) for excess in whole.average_caps],
            needs={**whole.needs, **{index: own for index, own in needs.items() if own}},
            not_after=[Gap(self._kind(gap.first), self._kind(gap.then), gap.within) for gap in whole.not_after],
        )

    def _station_model(self, count: int) -> StationModel:
        layout, people = self.layout, self.layout.people
        margins = [person.squared_margins for person in people]
        return attrs.evolve(
            layout,
            people=(),
            overhead=layout.overhead and self._weights(layout.overhead),
            unattended=self._for_all(layout.unattended) if layout.unattended else (),
            squared_margins=self._by_person(margins) if layout.squared_margins else (),
            cases=[Case(self._times(people, index), case.stretch) for index, case in enumerate(layout.cases)],
            setups=layout.setups and self._setups(layout.setups),
            occupies=[self._occupied(index) for index in range(count)] if layout.occupies else (),
        )

    def _times(self, people: Sequence[Person], case: int) -> list[dict[int, Fraction | int]]:
        return self._by_person([person.cases[case].times for person in people])

    def _occupied(self, index: int) -> frozenset[int]:
        """A pair keeps its real machines busy, which are the lanes."""
        return self.layout.occupies[self._pair_of[index][0]] if index in self._pair_of else frozenset([index])

    def _by_person(self, tables: Sequence[Sequence[Mapping[int, _V]]]) -> list[dict[int, _V]]:
        """One table by task and pair, from each person's by task and machine."""
        return [
            {self._pairs[machine, person]: tables[person][task][machine] for machine, person in self._choices(task)}
            for task in range(self.whole.size)
        ]

    def _for_all(self, table: Sequence[Mapping[int, _V]]) -> list[dict[int, _V]]:
        return self._by_person([table] * len(self._seats))

    def _on(self, machine: int) -> Iterable[int]:
        """The pairs that hold a machine."""
        return (self._pairs[machine, it] for it in range(len(self._seats)) if (machine, it) in self._pairs)

    def _setups(self, setups: SetupTimes) -> SetupTimes:
        def paired(table: Mapping[tuple[int, int, int], int]) -> dict[tuple[int, int, int], int]:
            return {
                (first, then, index): time
                for (first, then, machine), time in table.items()
                for index in ([machine] if machine == ANY_MACHINE else self._on(machine))
            }

        return attrs.evolve(setups, forward=paired(setups.forward), back=paired(setups.back), cache={})

    def _kind(self, kind: Presence) -> Presence:
        options = frozenset((task, index) for task, machine in kind.options for index in self._on(machine))
        return attrs.evolve(kind, options=options)

    def _kinds(self, weights: Mapping[Presence, int]) -> dict[Presence, int]:
        found: dict[Presence, int] = {}
        for kind, weight in weights.items():
            found[self._kind(kind)] = found.get(self._kind(kind), 0) + weight
        return found

    def _weights(self, weights: Weights) -> Weights:
        option = {(task, index): n for (task, machine), n in weights.option.items() for index in self._on(machine)}
        present = self._kinds(weights.present)
        for (task, person), weight in weights.operator.items():
            parts = self.whole.parts[self.whole.task_ids[task]]
            own = [self._pairs[pair] for pair in self._choices(task) if pair[1] == person]
            if len(parts) == 1:
                option.update({(task, index): option.get((task, index), 0) + weight for index in own})
            elif own:
                kind = Presence(options=frozenset((part, index) for part in parts for index in own))
                present[kind] = present.get(kind, 0) + weight
        at = {number: self._weights(extra) for number, extra in weights.at.items()}
        return attrs.evolve(weights, option=option, once=self._kinds(weights.once), present=present, operator={}, at=at)

    def _cap(self, cap: Cap) -> Cap:
        return Cap(self._weights(cap.weights), cap.most)

    def _level(self, level: Level) -> Level:
        terms = (attrs.evolve(term, measures=tuple(map(self._weights, term.measures))) for term in level.terms)
        return attrs.evolve(level, terms=tuple(terms))
