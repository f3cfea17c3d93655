"""The class from which filters derive."""

from collections.abc import Sequence
from decimal import Decimal

from albcore.model.numbers import Number
from albcore.model.rows import Equipment, Task
from albcore.model.rules.base import Plugin


class Filter(Plugin):
    """A step from a resource database to the tasks' solution spaces.

    Define `keeps` to rule out equipment for a task, or `time` to estimate how long the task takes on it.
    """

    __slots__ = ()

    def prepare(self, tasks: Sequence[Task], equipment: Sequence[Equipment]) -> "Filter":
        """The filter to use on these tables. It is called once, and is the place to refuse a missing column."""
        return self

    def keeps(self, task: Task, equipment: Equipment) -> bool:
        """Whether the equipment can do the task."""
        return True

    def time(self, task: Task, equipment: Equipment, time: Decimal | None) -> Number | None:
        """The task's time on the equipment, given the time so far, which is None where the tables state none."""
        return time

    def why(self, task: Task, equipment: Equipment) -> str:
        """Why the equipment was not kept, in a few words, for the message about a task that has none left."""
        return ""

    def shortfall(self, task: Task, equipment: Equipment) -> float:
        """How far the equipment is from being kept, from 0 to 1. That message names the nearest first."""
        return 1.0
