"""Many measures at once, indexed so that a step touches only those that it changes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from albcore.engines.problem import Weights

Amounts = list[tuple[int, int]]
"""Rows of the measures, each with what it gains."""


class Measures:
    """Each measure has a row. A kind is `present` in one measure, and has a number."""

    def __init__(self, rows: Sequence[Weights]) -> None:
        self.rows = rows
        self._varying = [row for row, weights in enumerate(rows) if weights.at]
        self._of_workplaces = [row for row, weights in enumerate(rows) if weights.station or weights.at]
        self._of_options = [row for row, weights in enumerate(rows) if weights.time or weights.option or weights.at]
        self._of_task: defaultdict[int, Amounts] = defaultdict(list)
        self._of_machine: defaultdict[int, Amounts] = defaultdict(list)
        self._kinds: Amounts = []
        self._kinds_of_task: defaultdict[int, list[int]] = defaultdict(list)
        self._kinds_of_machine: defaultdict[int, list[int]] = defaultdict(list)
        self._kinds_of_option: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for row, weights in enumerate(rows):
            self._index(row, weights)

    def _index(self, row: int, weights: Weights) -> None:
        if not (weights.time or weights.option or weights.at):
            for task, weight in weights.task.items():
                self._of_task[task].append((row, weight))
        if not weights.at:
            for machine, weight in weights.equipment.items():
                self._of_machine[machine].append((row, weight))
        for kind, weight in weights.present.items():
            for task in kind.tasks:
                self._kinds_of_task[task].append(len(self._kinds))
            for machine in kind.machines:
                self._kinds_of_machine[machine].append(len(self._kinds))
            for option in kind.options:
                self._kinds_of_option[option].append(len(self._kinds))
            self._kinds.append((row, weight))

    def of_workplace(self, station: int) -> Amounts:
        return [(row, self.rows[row].of_station(station)) for row in self._of_workplaces]

    def of_machine(self, machine: int, station: int) -> Amounts:
        varying = [(row, self.rows[row].of_equipment(machine, station)) for row in self._varying]
        return varying + self._of_machine.get(machine, [])

    def of_option(self, task: int, machine: int, time: int, station: int) -> Amounts:
        own = [(row, self.rows[row].of_option(task, machine, time, station)) for row in self._of_options]
        return own + self._of_task.get(task, [])

    def kinds_with(self, task: int, machine: int, new_machines: Iterable[int]) -> set[int]:
        if not self._kinds:
            return set()
        kinds = {*self._kinds_of_task.get(task, ()), *self._kinds_of_option.get((task, machine), ())}
        return kinds.union(*(self._kinds_of_machine.get(each, ()) for each in new_machines))

    def of_kinds(self, kinds: Iterable[int]) -> Amounts:
        return [self._kinds[kind] for kind in kinds]
