"""What a kit may hold: the line's machines, and after them some that do no task and stand for something else.

A *size* stands for a station with several copies or places. A *grade* stands for a set of the kinds that the line pays
for at each workplace where they are present, such as a wage for attended machines. A task or a machine of such a kind
is only at a station whose grade has it. A kit holds at most one size and one grade.
"""

from collections.abc import Collection, Iterable
from itertools import product

import numpy as np

from albcore.engines.problem import Problem, Weights
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.scope import grades_of, priced_kinds


class Members:
    """Arrays are by machine, and `task_wants` by task. Sets of kinds are bits."""

    def __init__(self, problem: Problem) -> None:
        layout, self.real = problem.station_model, len(problem.machine_ids)
        counts = product(range(1, layout.most_copies + 1), range(1, max(1, len(layout.places)) + 1))
        sizes = [each for each in counts if 1 < each[0] * each[1] <= (problem.stations or each[0] * each[1])]
        self._kinds = priced_kinds(problem)
        grades = grades_of(self._kinds)
        self.size_of = {size: machine for machine, size in enumerate(sizes, self.real)}
        self.grade_of = {kinds: machine for machine, kinds in enumerate(grades, self.real + len(sizes))}
        self.count = self.real + len(sizes) + len(grades)
        self.copies, self.places = np.array([(1, 1)] * self.real + sizes + [(1, 1)] * len(grades), np.int64).T
        self.workplaces = self.copies * self.places
        self.grants = np.array([0] * (self.real + len(sizes)) + grades, np.int64)
        self.wants = _wanted(self.count, (kind.machines for kind in self._kinds))
        self.task_wants = _wanted(problem.size, (kind.tasks for kind in self._kinds))

    def of_grades(self, weights: Weights) -> Array:
        amounts = np.zeros(self.count, np.int64)
        for kind, weight in weights.present.items():
            amounts += weight * (self.grants >> self._kinds.index(kind) & 1)
        return amounts


def _wanted(count: int, kinds: Iterable[Collection[int]]) -> Array:
    wants = np.zeros(count, np.int64)
    for bit, items in enumerate(kinds):
        wants[list(items)] |= 1 << bit
    return wants
