"""Turns the layouts' words, and the people, into one station model."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, TypeVar

from albcore.engines.problem.numbering import Numbering
from albcore.engines.problem.scaling_setups import setup_times
from albcore.engines.problem.stations import Case, Crew, Person, StationModel
from albcore.engines.problem.weights import Presence, Weights
from albcore.errors import not_understood
from albcore.model.numbers import true_value
from albcore.model.rules import stations as words
from albcore.model.rules.places import StationPlaces
from albcore.model.rules.timing import People
from albcore.model.rules.vocabulary import DoneBy

_V = TypeVar("_V")
_Paces = Mapping[str, Fraction]
_NO_PACE, _UNABLE = Fraction(0), dict[int, int]()


class LayoutScaler:
    """`fastest` is the line at the best pace that anyone has at each task, and `people` the line as each works it."""

    def __init__(self, numbering: Numbering) -> None:
        self.numbering, self.book, self.ticks = numbering, numbering.book, numbering.ticks
        self._case_times = cache(self.book.timing.by_case)
        self._own_times: dict[int, dict[str, Mapping[int, int]]] = {}
        paces = self._paces(self.book.people) if self.book.people else {}
        self.people = [self._person(name, own) for name, own in paces.items()]
        offered = {task: self.book.timing.paces(task) for task in numbering.parts}
        for task in (said.task for said in self.book.statements(DoneBy) if said.operators):
            offered[task] = [own[task] for own in paces.values() if task in own]
        self.fastest = self._person("", {task: max(own) for task, own in offered.items() if own})

    def model(self) -> StationModel:
        """The model, with no limit on the cycle yet."""
        book, numbering, fields = self.book, self.numbering, dict[str, Any]()
        for _, word in book.layout:
            match word:
                case words.Allowance(share, above=above):
                    allowance = true_value(share), true_value(above) / numbering.time_unit
                    fields.setdefault("allowances", []).append(allowance)
                case words.Copies(most, tasks=tasks):
                    fields["extra_copies"] = min(most, book.line.most_workplaces or most) - 1
                    if tasks is not None:
                        fields["allows_copies"] = list(map(set(tasks).__contains__, numbering.task_ids))
                case words.ReturnLeg():
                    fields["return_leg"] = True
                case words.Exclusive(tasks):
                    fields.setdefault("exclusive", []).append(numbering.of(tasks))
                case words.Simultaneous():
                    fields["occupies"] = [self._with_needs(name) for name in numbering.machine]
                case words.Shared():
                    fields["origins"] = [numbering.parts[task][0] for task in numbering.task_ids]
                case words.Overhead() | words.Unattended() | words.Places() | words.Crew():
                    pass  # Several of one kind act together, below.
                case words.Setups() | words.Changeover() | words.Walking():
                    pass
                case words.Variation() | words.TakeRates():
                    pass  # These depend on the pace.
                case _:
                    not_understood(word, "the engine")
        if book.places:
            fields |= self._places(book.places)
        if book.words(words.Overhead):
            fields["overhead"] = self._overhead()
            fields["bare_kit"] = self._per_change() if fields.get("crews") else 0
        return StationModel(
            takt=None,
            has_equipment=bool(book.line.equipment),
            unattended=self._unattended() if book.words(words.Unattended) else (),
            setups=setup_times(numbering) if book.has_order else None,
            squared_margins=self.fastest.squared_margins,
            cases=self.fastest.cases,
            people=self.people,
            **fields,
        )

    def _paces(self, people: People) -> dict[str, _Paces]:
        paces = {name: dict(people.rates[name]) for name in self.numbering.person}
        for said in (said for said in self.book.statements(DoneBy) if said.operators):
            for name in paces.keys() - set(said.operators):
                paces[name].pop(said.task, None)
        return dict(paces)

    def _person(self, name: str, paces: _Paces) -> Person:
        numbering, book = self.numbering, self.book
        options = numbering.by_part(
            lambda task, count: self._times(task, count, paces[task]) if task in paces else _UNABLE
        )
        limited = [(index, case.stretch) for index, case in enumerate(book.timing.cases) if case.stretch is not None]
        # The problem's own times are the exact average too, unless variants have it rounded.
        has_cases = len(limited) > 1 or bool(book.line.variants)
        cases = [Case(self._times_in(index, paces), stretch) for index, stretch in limited] if has_cases else []
        variations = book.words(words.Variation)
        margins = self._squared_margins(variations[0], paces) if variations else []
        return Person(name, numbering.by_part(lambda task, _: paces.get(task, _NO_PACE)), options, cases, margins)

    def _times(self, task: str, count: int, pace: Fraction) -> Mapping[int, int]:
        """People of one pace share their times."""
        known = self._own_times.setdefault(id(pace), {})
        if task not in known:
            known[task] = self.numbering.own_times(task, count, pace)
        return known[task]

    def _times_in(self, case: int, paces: _Paces) -> list[dict[int, Fraction | int]]:
        def time(task: str, equipment: str | None, count: int) -> Fraction | int:
            exact = self._case_times(task, equipment, paces[task])[case] / self.numbering.time_unit / count
            return exact.numerator if exact.denominator == 1 else exact

        return self._by_option(time, paces)

    def _squared_margins(self, word: words.Variation, paces: _Paces) -> list[dict[int, Fraction]]:
        scale = (true_value(word.z) / self.numbering.time_unit) ** 2
        return self._by_option(
            lambda task, name, _: word.variances.get((task, name), 0) * scale / paces[task] ** 2, paces
        )

    def _unattended(self) -> list[dict[int, int]]:
        each = self.book.words(words.Unattended)
        return self._by_option(lambda task, name, count: sum(self._time(w.times, (task, name)) for w in each) // count)

    def _by_option(
        self, amount: Callable[[str, str | None, int], _V], able: _Paces | None = None
    ) -> list[dict[int, _V]]:
        """A table by part and machine, from a function of a task, its equipment and the number of its parts."""

        def row(task: str, count: int) -> dict[int, _V]:
            space = self.book.line.options_of(task) if able is None or task in able else {}
            return {self.numbering.machine[name]: amount(task, name, count) for name in space}

        return self.numbering.by_part(row)

    def _places(self, places: StationPlaces) -> dict[str, Sequence[Any]]:
        index = {name: position for position, name in enumerate(places.names)}
        on_side = {side: frozenset(map(index.__getitem__, names)) for side, names in places.sides.items()}
        allowed = {task: frozenset(map(index.__getitem__, places.allowed(task))) for task in self.numbering.parts}
        for said in (said for said in self.book.statements(DoneBy) if said.places):
            allowed[said.task] &= frozenset().union(*(on_side[side] for side in said.places))
        crews = [
            Crew(places.crew(task), tuple(on_side[side] for side in places.needed_sides(task)))
            for task in self.numbering.task_ids
        ]
        return {
            "places": places.names,
            "task_places": [allowed[task] for task in self.numbering.task_ids],
            "crews": crews if places.has_crews else (),
        }

    def _time(self, times: Mapping[Any, Decimal], key: object) -> int:
        return self.ticks(times.get(key, Decimal(0)))

    def _per_change(self) -> int:
        each = self.book.words(words.Overhead)
        return sum(self.ticks(word.per_change) for word in each) if self.book.line.equipment else 0

    def _overhead(self) -> Weights:
        numbering, change = self.numbering, self._per_change()
        measures = [word.measure for word in self.book.words(words.Overhead)]
        equipment, of_task = Counter(dict.fromkeys(numbering.machine.values(), change)), Counter[int]()
        of_option, present = Counter[tuple[int, int]](), Counter[Presence]()
        for measure in measures:
            equipment.update({numbering.machine[name]: self.ticks(time) for name, time in measure.equipment.items()})
            for task, time in measure.task.items():
                of_task.update(dict.fromkeys(parts := numbering.parts[task], self.ticks(time) // len(parts)))
            for (task, name), time in measure.option.items():
                parts, machine = numbering.parts[task], numbering.machine[name]
                of_option.update({(part, machine): self.ticks(time) // len(parts) for part in parts})
            for kind, time in measure.present.items():
                present[numbering.presence(kind)] += self.ticks(time)
        return Weights(
            station=sum(self.ticks(measure.station) for measure in measures) - change,
            equipment=dict(+equipment),
            task=dict(+of_task),
            option=dict(+of_option),
            present=dict(+present),
        )

    def _with_needs(self, name: str | None) -> frozenset[int]:
        busy = [name]
        for machine in busy:
            busy += {other for one_of in self.book.needs.get(machine or "", ()) for other in one_of} - set(busy)
        return frozenset(self.numbering.machine[each] for each in busy)
