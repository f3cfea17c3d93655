"""A step of the history, and the text in which a draft keeps it."""

import json
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.app.board import Board
from albcore.model.numbers import shown, true_value
from albcore.model.plan import Assignment, Plan


@attrs.frozen
class Step:
    """A board, and the edit that led to it, in words."""

    edit: str
    board: Board

    def to_json(self) -> str:
        board, plan = self.board, self.board.plan
        rows = [[a.task, a.station, a.equipment, a.leg, a.place, _written(a.start)] for a in plan.assignments]
        data = {
            "assignments": rows,
            "copies": list(plan.copies.items()),
            "needed": list(plan.needed.items()),
            "cycle_time": _written(board.cycle_time),
            "pins": [sorted(board.pinned_tasks), sorted(board.pinned_equipment), sorted(board.pinned_stations)],
        }
        return json.dumps([self.edit, data])

    @classmethod
    def from_json(cls, text: str) -> "Step":
        edit, data = json.loads(text)
        assignments = (
            Assignment(task, station, equipment, leg=leg, place=place, start=_read(start))
            for task, station, equipment, leg, place, start in data["assignments"]
        )
        needed = {(station, place): kit for (station, place), kit in data["needed"]}
        plan = Plan(assignments, copies=dict(data["copies"]), needed=needed)
        tasks, equipment, stations = (frozenset(each) for each in data["pins"])
        return cls(edit, Board(plan, _read(data["cycle_time"]), tasks, equipment, stations))

    @staticmethod
    def edit_in(text: str) -> str:
        """The words alone, without the cost of reading the plan."""
        return str(json.JSONDecoder().raw_decode(text, 1)[0])


def _written(time: Decimal | None) -> str | None:
    return None if time is None else str(true_value(time))


def _read(text: str | None) -> Decimal | None:
    return None if text is None else shown(Fraction(text))
