"""A board's pins as rules, and back."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from albcore.app.project.board import Board, held
from albcore.checking.view.lanes import place_name
from albcore.extensions.registry import Registry
from albcore.model.line import Line
from albcore.model.plan import Plan
from albcore.model.rules.base import Constraint
from albcore.model.run import Run

RULE = "pin"
# The rule's table for each part of a task that it can hold beside the station.
_TABLES = {"equipment": "equipment", "place": "place", "operator": "operator"}


@attrs.frozen
class Pin:
    """One task, or with `only` one whole station. Each of `parts` is a task, what is held of it, and its value."""

    tasks: tuple[str, ...] = ()
    station: int | None = None
    only: bool = False
    parts: tuple[tuple[str, str, Any], ...] = ()

    @property
    def held(self) -> tuple[str, ...]:
        """The tasks that it holds in any way."""
        return self.tasks or tuple(dict.fromkeys(task for task, _, _ in self.parts))

    def entry(self, station_names: Sequence[Any]) -> dict[str, Any]:
        """The pin as a rule of a run file."""
        given = {"tasks": list(self.tasks), "station": _written(self.station, station_names), "only": self.only}
        entry: dict[str, Any] = {"use": RULE} | {key: value for key, value in given.items() if value}
        for task, part, value in self.parts:
            entry.setdefault(_TABLES[part], {})[task] = _one_or_all(value)
        return entry

    def words(self, line: Line) -> str:
        station = line.station_label(self.station or 0)
        if self.only:
            return f"Station {station} as it is"
        words = f"Task {self.held[0]} at station {station}" if self.station else f"Task {self.held[0]}"
        for _, part, value in self.parts:
            if part == "equipment":
                words += f" on {value}"
            elif part == "place":
                words += f", {' and '.join(map(place_name, value))}"
            else:
                words += f" by {' and '.join(value)}"
        return words


def pins_of(board: Board) -> tuple[Pin, ...]:
    """The pins along the line. A pinned station stands for the pins of its tasks."""
    plan, pinned = board.plan, {task for task, _ in board.pins}
    pins = []
    for number, here in plan.stations.items():
        tasks = tuple(sorted({each.task for each in here}))
        if number in board.pinned_stations and all(held(plan, task, "station") for task in tasks):
            pins.append(Pin(tasks, number, True, parts_of(plan, ((task, part) for task in tasks for part in _TABLES))))
            continue
        for task in sorted(pinned.intersection(tasks)):
            parts = parts_of(plan, ((task, part) for part in _TABLES if (task, part) in board.pins))
            if (task, "station") in board.pins and held(plan, task, "station"):
                pins.append(Pin((task,), number, parts=parts))
            elif parts:
                pins.append(Pin(parts=parts))
    return tuple(dict.fromkeys(pins))


def parts_of(plan: Plan, pins: Iterable[tuple[str, str]]) -> tuple[tuple[str, str, Any], ...]:
    return tuple((task, part, value) for task, part in pins if (value := held(plan, task, part)) is not None)


def with_pins(run: Run, pins: Sequence[Pin]) -> Run:
    """The run with a rule for each pin."""
    if not pins:
        return run
    registry, rules = Registry.load(), []
    for pin in pins:
        options = pin.entry(run.line.station_names)
        rules.append(registry.build(Constraint, options.pop("use"), options))
    return attrs.evolve(run, constraints=(*run.constraints, *rules))


def lifted(rules: Sequence[Mapping[str, Any]], plan: Plan, station_names: Sequence[Any]) -> tuple[list[Any], Board]:
    """A board for the plan, and the rules that have not become its pins.

    Saved pins can so be undone later. A rule `pin` that the plan breaks stays a rule.
    """
    staying, pins, stations = [], set[tuple[str, str]](), set[int]()
    numbers = {str(_written(number, station_names)): number for number in plan.stations}
    for rule in rules:
        station = numbers.get(str(rule.get("station")))
        said = _pins_in(rule, plan, station)
        if not said:
            staying.append(rule)
        elif not rule.get("only"):
            pins |= said
        elif station and said >= _needed_for_only(plan, station):
            stations.add(station)
        else:
            staying.append(rule)
    return staying, Board(plan, frozenset(pins), frozenset(stations))


def _pins_in(rule: Mapping[str, Any], plan: Plan, station: int | None) -> set[tuple[str, str]]:
    """What the rule holds, if it is a pin that the plan keeps."""
    tables = {part: rule.get(key, {}) for part, key in _TABLES.items()}
    is_plain = rule.keys() <= {"use", "tasks", "station", "only", *_TABLES.values()}
    if rule.get("use") != RULE or not is_plain or not all(isinstance(each, Mapping) for each in tables.values()):
        return set()
    if ("station" in rule or "tasks" in rule) and not (station and rule.get("tasks")):
        return set()
    asked: dict[tuple[str, str], Any] = {(task, "station"): station for task in _texts(rule.get("tasks", []))}
    asked |= {(task, part): value for part, table in tables.items() for task, value in table.items()}
    is_kept = all(set(_texts(held(plan, *pin))) == set(_texts(value)) for pin, value in asked.items())
    return set(asked) if is_kept else set()


def _needed_for_only(plan: Plan, station: int) -> set[tuple[str, str]]:
    here = plan.stations[station]
    return {(each.task, "station") for each in here} | {(each.task, "equipment") for each in here if each.equipment}


def _one_or_all(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    return value[0] if len(value) == 1 else list(value)


def _texts(value: object) -> list[str]:
    return [str(each) for each in value] if isinstance(value, list | tuple) else [str(value)]


def _written(station: int | None, names: Sequence[Any]) -> int | str | None:
    return str(names[station - 1]) if station and station <= len(names) else station
