"""A constraint in the vocabulary. Every engine and the checker understand it without further code."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

import attrs

import albcore


@attrs.frozen
class HeavyLifts(albcore.Constraint):
    """A station has at most `max` tasks whose `weight` column is `above` a limit."""

    above: Annotated[Decimal, "The weight above which a lift is heavy"]
    max: Annotated[int, "The most heavy lifts at one station"] = 1

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        line.require_column("tasks", "weight")
        heavy = {task.id: 1 for task in line.tasks if (task.number("weight") or 0) > self.above}
        yield albcore.StationCap(albcore.Measure("the number of heavy lifts", task=heavy), self.max)
