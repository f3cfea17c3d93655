"""The indices and the time unit in which a rulebook is counted. Each unit divides all the values of its quantity."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

from albcore.engines.problem.weights import Presence
from albcore.model.numbers import Rounded
from albcore.model.rules import stations as words
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.rounding import times_of, weights_of
from albcore.model.rules.rulebook import Rulebook

_V = TypeVar("_V")
HUNDREDTH = Decimal("0.01")


class Numbering:
    """A shared task is a chain of equal `parts`, each with an index of its own. Any other task is one part."""

    def __init__(self, book: Rulebook) -> None:
        self.book, line = book, book.line
        self.batch = book.sharing.batch if book.sharing else 1
        shared = set(book.sharing.tasks or ()) if book.sharing else set()
        self.task_ids: list[str] = []
        self.parts: dict[str, range] = {}
        for task in line.workable_order:
            count = self.batch if task in shared else 1
            self.parts[task] = range(len(self.task_ids), len(self.task_ids) + count)
            self.task_ids += [task] * count
        self.machine_ids: list[str | None] = [machine.id for machine in line.equipment] or [None]
        self.machine = {machine: index for index, machine in enumerate(self.machine_ids)}
        self.person = {name: index for index, name in enumerate(book.people.present if book.people else ())}
        # The unit also divides 1, so that raw rules get a whole `time_scale`.
        times = [*times_of(line), *layout_times(book), *self._own_times()]
        self.time_unit = common_unit([Fraction(1), *distinct(times)]) / self.batch
        self.ticks = in_units(times, self.time_unit)

    def of(self, tasks: Iterable[str]) -> list[int]:
        """The indices of all parts of these tasks."""
        return [part for task in tasks for part in self.parts[task]]

    def by_part(self, value_of: Callable[[str, int], _V]) -> list[_V]:
        """A table by index, from a function of a task's id and the number of its parts."""
        if len(self.parts) == len(self.task_ids):
            return [value_of(task, 1) for task in self.parts]
        table: list[_V] = []
        for task, parts in self.parts.items():
            table += [value_of(task, len(parts))] * len(parts)
        return table

    def predecessors(self) -> list[Sequence[int]]:
        """Equal parts can take their stations in any order, so a chain loses no plan."""
        found: list[Sequence[int]] = []
        for task, parts in self.parts.items():
            found.append([self.parts[before][-1] for before in self.book.line.task(task).predecessors])
            found += ([part] for part in parts[:-1])
        return found

    def own_times(self, task: str, count: int, pace: Fraction) -> Mapping[int, int]:
        """The times of one of a task's `count` parts, by machine."""
        timing = self.book.timing
        if timing.is_standard:
            times = ((name, option.time) for name, option in self.book.line.options_of(task).items())
        else:
            times = ((name, timing.own(task, name, pace)) for name in self.book.line.options_of(task))
        return {self.machine[name]: self.ticks(time) // count for name, time in times}

    def presence(self, kind: AnyOf) -> Presence:
        chosen = ((task, self.machine[name]) for task, name in kind.options if name in self.machine)
        options = frozenset((part, machine) for task, machine in chosen for part in self.parts[task])
        return Presence(frozenset(self.of(kind.tasks)), frozenset(self.machine[it] for it in kind.equipment), options)

    def _own_times(self) -> Iterator[Decimal]:
        line, timing = self.book.line, self.book.timing
        if not timing.is_standard:
            for task in self.parts:
                yield from (
                    timing.own(task, name, pace) for pace in timing.paces(task) for name in line.options_of(task)
                )


def layout_times(book: Rulebook) -> Iterator[Decimal]:
    """The times that the layouts add to a load or to a machine's work. The time unit divides them all."""
    for overhead in book.words(words.Overhead):
        yield from (overhead.per_change, *weights_of(overhead.measure))
    for setups in book.words(words.Setups):
        for table in (setups.times, setups.back):
            yield from {id(time): time for time in table.values()}.values()
    yield from (change.time for change in book.words(words.Changeover))
    yield from (time for word in book.words(words.Unattended) for time in word.times.values())
    if book.words(words.Walking):
        yield HUNDREDTH


def common_unit(amounts: Iterable[Fraction]) -> Fraction:
    """The largest fraction of which every amount is a whole multiple."""
    unlike = set(amounts)
    numerator = math.gcd(*(amount.numerator for amount in unlike))
    return Fraction(numerator or 1, math.lcm(*(amount.denominator for amount in unlike)))


def distinct(numbers: Iterable[Decimal]) -> list[Fraction]:
    return [Fraction(key) for key in set(map(_key, numbers))]


def in_units(numbers: Iterable[Decimal], unit: Fraction) -> Callable[[Decimal], int]:
    counts = {key: int(Fraction(key) / unit) for key in {Decimal(0), *map(_key, numbers)}}
    return lambda number: counts[_key(number)]


def _key(number: Decimal) -> Decimal | Fraction:
    """Tells a sixth from 0.166667, without the cost of a fraction for each of a million options."""
    return number.true if isinstance(number, Rounded) else number
