"""Small random lines, and every plan that such a line has."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from random import Random
from typing import Any, TypeAlias

from albcore.model.line import Line
from albcore.model.plan import Assignment, Plan
from albcore.model.rows import Equipment, Option, Task

Columns: TypeAlias = Mapping[str, Sequence[object] | Callable[[Random], object]]

_TIME_STEPS = [Decimal(1), Decimal(1), Decimal(1), Decimal("0.1"), Decimal("0.25"), Decimal("1.000001")]
_PRICE_STEPS = [Decimal(1), Decimal(1), Decimal(1000), Decimal("0.01"), Decimal(10**9)]


def random_line(
    rng: Random,
    *,
    tasks: int | None = None,
    equipment: bool | None = None,
    task_columns: Columns | None = None,
    equipment_columns: Columns | None = None,
    option_columns: Columns | None = None,
) -> Line:
    """A line with a cycle time that is small enough for brute force. One in four is physical.

    Its tasks are "1", "2", "3" and up to two more, of the types "a" and "b". Its machines are "E1", "E2" and
    perhaps "E3". Unless `equipment` decides, or a column needs some, one line in four has none.
    A column gives the values to draw from, with None for a blank, or a function that draws one.
    """
    if equipment is None:
        equipment = bool(equipment_columns or option_columns) or rng.random() < 0.75
    step = rng.choice(_TIME_STEPS)
    ids = [str(number) for number in range(1, (tasks or rng.randint(3, 5)) + 1)]
    # Neither the ids nor the order of the rows tell the order of the work.
    order, density = rng.sample(ids, len(ids)), rng.choice([0.15, 0.35, 0.6])
    before = {task: [each for each in order[:index] if rng.random() < density] for index, task in enumerate(order)}

    def time() -> Decimal:
        return step * rng.randint(0, 9)

    rows = [
        Task(task, None if equipment else time(), before[task], **_task_fields(_drawn(rng, task_columns), rng))
        for task in ids
    ]
    machines = _machines(rng, equipment_columns) if equipment else []
    options = [
        Option(task, machine.id, time(), attributes=_drawn(rng, option_columns))
        for task in ids
        if machines
        for machine in rng.sample(machines, min(len(machines), rng.choice([1, 2, 2, 3 if len(ids) < 5 else 2])))
    ]
    stations = rng.randint(2, 4) if rng.random() < 0.25 else None
    return Line(rows, machines, options, cycle_time=step * rng.randint(8, 17), stations=stations)


def every_plan(line: Line) -> Iterator[Plan]:
    """Each plan that keeps precedence, the cycle time and the numbering of stations. No other rule is applied."""
    order = line.workable_order
    numbers = range(1, (line.stations or len(order)) + 1)
    choices = {
        (task, number): [
            (Assignment(task, number, each.equipment), each.time) for each in line.options_of(task).values()
        ]
        for task in order
        for number in numbers
    }
    position = {task: index for index, task in enumerate(order)}
    arcs = [(position[before], position[after]) for before, after in line.arcs]
    for places in itertools.product(numbers, repeat=len(order)):
        used = set(places)
        if (line.stations is None and len(used) < max(used)) or any(places[a] > places[b] for a, b in arcs):
            continue
        fillings = []
        for number in used:
            here = [choices[task, number] for task, place in zip(order, places, strict=True) if place == number]
            fillings.append([picks for picks in itertools.product(*here) if _fits(line, picks)])
        for stations in itertools.product(*fillings):
            yield Plan(assignment for picks in stations for assignment, _ in picks)


def _fits(line: Line, picks: Sequence[tuple[Assignment, Decimal]]) -> bool:
    return line.cycle_time is None or sum(time for _, time in picks) <= line.cycle_time


def _machines(rng: Random, columns: Columns | None) -> list[Equipment]:
    step = rng.choice(_PRICE_STEPS)
    machines = []
    for number in range(1, rng.randint(2, 3) + 1):
        values = {"cost": step * rng.randint(0, 9), **_drawn(rng, columns)}
        machines.append(Equipment(f"E{number}", values.pop("cost"), name=values.pop("name", ""), attributes=values))
    return machines


def _task_fields(values: dict[str, Any], rng: Random) -> dict[str, Any]:
    kind = values.pop("type") if "type" in values else rng.choice("ab")
    return {"type": kind or "", "name": values.pop("name", None) or "", "attributes": values}


def _drawn(rng: Random, columns: Columns | None) -> dict[str, Any]:
    return {name: draw(rng) if callable(draw) else rng.choice(draw) for name, draw in (columns or {}).items()}
