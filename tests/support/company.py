"""A company's own plugins, for the words that no shipped plugin says in so plain a form."""

import itertools
from decimal import Decimal

import attrs

import albcore


@attrs.frozen
class Rest(albcore.Layout):
    """A load above `above` grows by a share of itself."""

    share: Decimal
    above: Decimal

    def rules(self, line):
        yield albcore.Allowance(self.share, above=self.above)


@attrs.frozen
class Fetching(albcore.Layout):
    """Each value of the column `by` at a workplace takes `time` to fetch."""

    by: str
    time: Decimal

    def rules(self, line):
        yield albcore.Overhead(
            albcore.Measure(present=dict.fromkeys(albcore.AnyOf.each_value(line, self.by), self.time))
        )


@attrs.frozen
class Bins(albcore.Constraint):
    """Each value of the column `by` takes a bin at each workplace that has it, and there are `max` bins."""

    by: str
    max: int

    def rules(self, line):
        bins = dict.fromkeys(albcore.AnyOf.each_value(line, self.by), 1)
        yield albcore.LineCap(albcore.Measure("the number of bins", present=bins), self.max)


@attrs.frozen
class WageGrades(albcore.Objective):
    """Each workplace is paid the highest wage in the task `column` among its tasks."""

    column: str

    def goal(self, line):
        wages = {task.id: task.number(self.column) or 0 for task in line.tasks}
        rises = {
            albcore.AnyOf(tasks=[task for task in wages if wages[task] >= high]): high - low
            for low, high in itertools.pairwise(sorted({0, *wages.values()}))
        }
        return albcore.Total(albcore.Measure("wages", present=rises))
