"""Limits on the sum of a column, and that sum as an objective."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

import attrs

import albcore
from albcore_plugins.rules._checks import require_not_negative


@attrs.frozen(field_transformer=albcore.typed_options)
class StationLimit(albcore.Constraint):
    """At each station the column `sum` adds up to at most `max`: floor space, an ergonomic score, power.

    A column of the tasks or options table counts once per task, and one of the equipment table counts once for each
    station that holds the equipment. A blank counts as 0.
    """

    sum: Annotated[albcore.Column, "The column that is added up"]
    max: Annotated[Decimal | float, "The most that it may come to"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_not_negative("max", self.max)
        yield albcore.StationCap(albcore.Measure.of_column(line, self.sum), self.max)


@attrs.frozen(field_transformer=albcore.typed_options)
class LineLimit(albcore.Constraint):
    """Over the whole line the column `sum` adds up to at most `max`. A budget is `sum = "cost"`.

    The column is counted as in `station_limit`, so the cost of owned equipment counts too.
    """

    sum: Annotated[albcore.Column, "The column that is added up"]
    max: Annotated[Decimal | float, "The most that it may come to"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_not_negative("max", self.max)
        yield albcore.LineCap(albcore.Measure.of_column(line, self.sum), self.max)


@attrs.frozen(field_transformer=albcore.typed_options)
class AverageLimit(albcore.Constraint):
    """At each workplace the mean of the `column`, weighted by the tasks' times, is at most `max`: an ergonomic score.

    A long, light task thus makes up for a short, heavy one. An option has the sum of its task's, its own and its
    equipment's value. A blank counts as 0.
    """

    column: Annotated[albcore.Column, "The column of scores"]
    max: Annotated[Decimal | float, "The highest mean at a workplace"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_not_negative("max", self.max)
        scores, values = albcore.Measure.of_column(line, self.column), {}
        for option in (each for task in line.tasks for each in line.options_of(task.id).values()):
            key = option.task, option.equipment
            own = scores.task.get(option.task, 0), scores.option.get(key, 0), scores.equipment.get(key[1] or "", 0)
            values[key] = sum(own, scores.time * option.time)
        yield albcore.AverageCap(values, self.max, name=self.column)


@attrs.frozen(field_transformer=albcore.typed_options)
class ColumnTotal(albcore.Objective):
    """Minimise the column `sum` over the whole line: floor space, energy, cost per unit.

    The column is counted as in `station_limit`.
    """

    use = "total"
    sum: Annotated[albcore.Column, "The column that is added up"]

    def goal(self, line: albcore.Line) -> albcore.Goal:
        return albcore.Total(albcore.Measure.of_column(line, self.sum))
