"""A board's pins as rules, and back."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from albcore.app.board import Board
from albcore.extensions.registry import Registry
from albcore.model.plan import Plan
from albcore.model.rules.base import Constraint
from albcore.model.run import Run

RULE = "pin"


@attrs.frozen
class Pin:
    """One task, or with `only` one whole station. The fields are the options of the rule `pin`."""

    tasks: tuple[str, ...] = ()
    station: int | None = None
    only: bool = False
    equipment: tuple[tuple[str, str], ...] = ()

    @property
    def options(self) -> dict[str, Any]:
        given = {"tasks": list(self.tasks), "station": self.station, "only": self.only}
        return {key: value for key, value in (given | {"equipment": dict(self.equipment)}).items() if value}

    @property
    def held(self) -> tuple[str, ...]:
        """The tasks that it holds, to a station or to equipment."""
        return self.tasks or tuple(task for task, _ in self.equipment)

    def __str__(self) -> str:
        if self.only:
            return f"Station {self.station} as it is"
        where = f" at station {self.station}" if self.station else ""
        return f"Task {self.held[0]}{where}{''.join(f' on {name}' for _, name in self.equipment)}"


def pins_of(board: Board) -> tuple[Pin, ...]:
    """The pins along the line. A pinned station stands for the pins of its tasks."""
    plan = board.plan

    def equipment(tasks: Iterable[str]) -> tuple[tuple[str, str], ...]:
        return tuple((task, name) for task in tasks if (name := plan.equipment_of[task]) is not None)

    pins = []
    for number, here in plan.stations.items():
        tasks = tuple(sorted(each.task for each in here))
        if number in board.pinned_stations:
            pins.append(Pin(tasks, number, True, equipment(tasks)))
            continue
        for task in tasks:
            chosen = equipment([task] if task in board.pinned_equipment else [])
            if task in board.pinned_tasks:
                pins.append(Pin((task,), number, equipment=chosen))
            elif chosen:
                pins.append(Pin(equipment=chosen))
    return tuple(pins)


def with_pins(run: Run, pins: Sequence[Pin]) -> Run:
    """The run with a rule for each pin."""
    if not pins:
        return run
    registry = Registry.load()
    rules = (registry.build(Constraint, RULE, pin.options) for pin in pins)
    return attrs.evolve(run, constraints=(*run.constraints, *rules))


def lifted(run: Run, plan: Plan) -> tuple[Run, Board]:
    """A board for the plan, and the run without the rules that have become the board's pins.

    Saved pins can so be undone later. They stay rules unless the board's pins would say exactly the same.
    """
    saved: list[Any] = [rule for rule in run.constraints if rule.use == RULE]
    single = [rule for rule in saved if not rule.only]
    board = Board(
        plan,
        pinned_tasks=frozenset(task for rule in single for task in rule.tasks),
        pinned_equipment=frozenset(task for rule in single for task in rule.equipment),
        pinned_stations=frozenset(rule.station for rule in saved if rule.only),
    )
    if _demands(saved) != _demands(pins_of(board)):
        return run, Board(plan)
    return attrs.evolve(run, constraints=[rule for rule in run.constraints if rule.use != RULE]), board


def _demands(pins: Iterable[Any]) -> set[object]:
    found: set[object] = set()
    for pin in pins:
        found |= {(task, pin.station, pin.only) for task in pin.tasks} | set(dict(pin.equipment).items())
    return found
