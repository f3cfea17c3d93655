"""Turns the layouts' words into one station model."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from albcore.engines.problem.stations import ANY_MACHINE, Scenario, SetupTimes, StationModel
from albcore.engines.problem.weights import Weights
from albcore.errors import not_understood
from albcore.model.numbers import true_value
from albcore.model.rules import stations as words
from albcore.model.rules.rounding import weights_of
from albcore.model.rules.rulebook import Rulebook
from albcore.model.variants import average, whole_shares


def layout_times(book: Rulebook) -> Iterator[Decimal]:
    """The times that the layouts add to a load or to a machine's work. The time unit divides them all."""
    for overhead in book.words(words.Overhead):
        yield from (overhead.per_change, *weights_of(overhead.measure))
    for setups in book.words(words.Setups):
        yield from (*setups.times.values(), *setups.back.values())
    yield from (change.time for change in book.words(words.Changeover))
    yield from (time for word in book.words(words.Unattended) for time in word.times.values())


class LayoutScaler:
    def __init__(
        self,
        book: Rulebook,
        task: Mapping[str, int],
        machine: Mapping[str | None, int],
        unit: Fraction,
        ticks: Callable[[Decimal], int],
    ) -> None:
        self.book, self.task, self.machine, self.unit, self.ticks = book, task, machine, unit, ticks

    def model(self) -> StationModel:
        """The model, with no limit on the cycle yet."""
        book, task, fields = self.book, self.task, dict[str, Any]()
        for _, word in book.layout:
            match word:
                case words.Overhead():
                    fields["overhead"] = fields.get("overhead") or self._overhead()
                case words.Allowance(share, above=above):
                    fields.setdefault("allowances", []).append((true_value(share), true_value(above) / self.unit))
                case words.Copies(most, tasks=tasks):
                    fields["extra_copies"] = min(most, book.line.stations or most) - 1
                    fields["allows_copies"] = () if tasks is None else list(map(set(tasks).__contains__, task))
                case words.Unattended():
                    each = book.words(words.Unattended)
                    fields["unattended"] = self._by_option(lambda key: sum(self._time(w.times, key) for w in each))  # noqa: B023
                case words.Variation(variances, z):
                    scale = (true_value(z) / self.unit) ** 2
                    fields["squared_margins"] = self._by_option(lambda key: variances.get(key, 0) * scale)  # noqa: B023
                case words.Setups() | words.Changeover():
                    fields["setups"] = fields.get("setups") or self._setups()
                case words.ReturnLeg():
                    fields["return_leg"] = True
                case words.Places(names, tasks=allowed):
                    fields["places"] = names
                    fields["task_places"] = [frozenset(map(names.index, allowed.get(each, names))) for each in task]
                case words.Exclusive(tasks):
                    fields.setdefault("exclusive", []).append([task[each] for each in tasks])
                case words.Simultaneous():
                    fields["occupies"] = [self._with_needs(name) for name in self.machine]
                case _:
                    not_understood(word, "the engine")
        return StationModel(takt=None, has_equipment=bool(book.line.equipment), scenarios=self._scenarios(), **fields)

    def _time(self, times: Mapping[Any, Decimal], key: object) -> int:
        return self.ticks(times.get(key, Decimal(0)))

    def _by_option(self, amount: Callable[[words.OptionKey], Any]) -> list[dict[int, Any]]:
        spaces = ((task, self.book.line.options_of(task)) for task in self.task)
        return [{self.machine[kind]: amount((task, kind)) for kind in space} for task, space in spaces]

    def _overhead(self) -> Weights:
        each, line = self.book.words(words.Overhead), self.book.line
        change = sum(self.ticks(word.per_change) for word in each) if line.equipment else 0

        def summed(table: str, index: Mapping[Any, Any], more: int = 0) -> dict[Any, int]:
            sums = (
                (key, more + sum(self._time(getattr(w.measure, table), name) for w in each))
                for name, key in index.items()
            )
            return {key: time for key, time in sums if time}

        options = {(task, kind): (self.task[task], self.machine[kind]) for w in each for task, kind in w.measure.option}
        return Weights(
            station=sum(self.ticks(word.measure.station) for word in each) - change,
            equipment=summed("equipment", self.machine, change),
            task=summed("task", self.task),
            option=summed("option", options),
        )

    def _setups(self) -> SetupTimes:
        listed, changes = self.book.words(words.Setups), self.book.words(words.Changeover)
        named = {task for word in listed for table in (word.times, word.back) for key in table for task in key[:2]}
        keys = [(task if task in named else None, *(word.values.get(task) for word in changes)) for task in self.task]
        families = {key: index for index, key in enumerate(dict.fromkeys(keys))}
        family = [families[key] for key in keys]

        def merged(tables: Sequence[Mapping[words.SetupKey, Decimal]]) -> dict[tuple[int, int, int], int]:
            """A row for one equipment replaces the general row of its own table only."""
            found = {}
            for first, then, kind in {key for table in tables for key in table}:
                times = (self._time(t, (first, then, kind if (first, then, kind) in t else None)) for t in tables)
                machine = ANY_MACHINE if kind is None else self.machine[kind]
                found[family[self.task[first]], family[self.task[then]], machine] = sum(times)
            return found

        changeovers = []
        for column, word in enumerate(changes, 1):
            number = {value: index for index, value in enumerate(dict.fromkeys(word.values.values()))}
            changeovers.append(([number.get(key[column] or "", -1) for key in families], self.ticks(word.time)))
        return SetupTimes(
            family, merged([w.times for w in listed]), merged([w.back for w in listed]), changeovers, len(families)
        )

    def _scenarios(self) -> list[Scenario]:
        line = self.book.line
        if not line.variants:
            return []
        shares, times = whole_shares(line.variants), line.variant_times
        found = [Scenario(self._by_option(lambda key: average(shares, times[key]) / self.unit), Fraction(1))]
        for index, variant in enumerate(line.variants):
            if (stretch := line.stretch(variant)) is not None:
                own = self._by_option(lambda key: true_value(times[key][index]) / self.unit)  # noqa: B023
                found.append(Scenario(own, Fraction(stretch)))
        return found

    def _with_needs(self, name: str | None) -> frozenset[int]:
        busy = [name]
        for machine in busy:
            busy += {other for one_of in self.book.needs.get(machine or "", ()) for other in one_of} - set(busy)
        return frozenset(self.machine[each] for each in busy)
