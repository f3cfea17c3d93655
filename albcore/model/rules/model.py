"""What a raw rule sees of CP-SAT."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from albcore.model.line import Line
from albcore.model.numbers import Id

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, IntVar, LinearExprT


class Model(Protocol):
    """A CP-SAT model of the line, with its base variables.

    Each method answers for any station, with a constant where the choice is closed. A rule therefore reads the same
    on the whole line and on a window of it. Every literal is true exactly when what it says holds.

    Under a layout each method speaks of a whole station, with all its copies and places and both legs of a U. Copies,
    places, legs, starts and the order of tasks are not in the model, so a raw `check` or `value` must not read them.
    """

    cp: CpModel
    line: Line
    stations: range
    time_scale: int
    """How many units of `load` make one unit of the line's time."""

    def does(self, task: Id, equipment: Id | None, station: int) -> IntVar:
        """The task is done on this equipment at this station."""

    def at(self, task: Id, station: int) -> IntVar:
        """The task is done at this station."""

    def uses(self, task: Id, equipment: Id) -> IntVar:
        """The task is done on this equipment."""

    def holds(self, equipment: Id, station: int) -> IntVar:
        """A kit at the station holds this equipment, to do a task or because other equipment needs it."""

    def used(self, station: int) -> IntVar:
        """The station has a task."""

    def station_of(self, task: Id) -> LinearExprT:
        """The number of the task's station."""

    def load(self, station: int) -> LinearExprT:
        """The sum of the times of the station's tasks, times `time_scale`. Nothing that a layout adds is in it."""
