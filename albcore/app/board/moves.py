"""Tries a move under the checker: the equipment that the task takes, and what the move would break."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Literal

import attrs

from albcore.app.project.board import Board, Target
from albcore.app.project.live_check import Breach, LiveCheck
from albcore.model.line import Line
from albcore.solving.check import CheckedPlan

_OVERLOADS = {"cycle_time", "variant_fit", "unattended_time"}


@attrs.frozen
class Trial:
    """The board after a move, and the breaches that the move causes or worsens."""

    board: Board
    checked: CheckedPlan
    caused: tuple[Breach, ...]

    @property
    def verdict(self) -> Literal["fits", "overloads", "breaks"]:
        """An overload is told apart, since a planner mends it by moving another task out."""
        rules = {each.violation.rule for each in self.caused}
        return "fits" if not rules else "overloads" if rules <= _OVERLOADS else "breaks"


def try_move(live: LiveCheck, board: Board, known: Sequence[Breach], task: str, target: Target) -> Trial:
    """`known` are the breaches of the board as it is."""
    trials = []
    for moved, numbers in _ways(live.book.line, board, task, target):
        checked = live.check(moved.plan, board.plan)
        caused = _caused(known, live.breaches(checked), task, numbers)
        trials.append(Trial(attrs.evolve(moved, plan=checked.plan), checked, caused))
        if not caused:
            break
    return min(trials, key=lambda trial: (trial.verdict == "breaks", len(trial.caused)))


def _ways(line: Line, board: Board, task: str, target: Target) -> Iterator[tuple[Board, dict[int, int]]]:
    """The ways to make a move, with those first that the planner most likely means."""
    targets = [target]
    if (target.source or board.plan.station_of.get(task)) != target.station and not target.new:
        target = _in_precedence(line, board, task, target)
        # A place that is not in use has no bar to drop the task on.
        targets = list(dict.fromkeys([target, attrs.evolve(target, place=None)]))
    for each, equipment in itertools.product(targets, _equipment_to_try(line, board, task, target)):
        moved, numbers = board.moved(line, task, equipment, each)
        yield moved, numbers
        if any(row.leg for row in board.assignments):
            # On a U-line, other tasks may have to change legs for it.
            legless = (attrs.evolve(row, leg=None) for row in moved.assignments)
            yield attrs.evolve(moved, plan=attrs.evolve(moved.plan, assignments=legless)), numbers


def _equipment_to_try(line: Line, board: Board, task: str, target: Target) -> list[str | None]:
    """What the station has already, which costs nothing more, and then what the task brings along."""
    options = line.options_of(task)
    kit = () if target.new else board.plan.kit(target.station)
    if task in board.plan.equipment_of:
        own = board.plan.equipment_of[task]
    else:
        own = min(options, key=lambda name: (name and line.machine(name).cost) or 0)
    able = [name for name in kit if name in options]
    if own in kit or (task, "equipment") in board.pins or not able:
        return [own]
    return [min(able, key=lambda name: options[name].time), own]


def _in_precedence(line: Line, board: Board, task: str, target: Target) -> Target:
    """The position nearest to the one asked for that is behind the task's predecessors and before its successors."""
    here = [each.task for each in board.plan.stations.get(target.station, ())]
    at = here.index(target.before) if target.before in here else len(here)
    at = min([at, *(index for index, other in enumerate(here) if task in line.task(other).predecessors)])
    at = max([at, *(index + 1 for index, other in enumerate(here) if other in line.task(task).predecessors)])
    return attrs.evolve(target, before=here[at] if at < len(here) else None)


def _caused(old: Sequence[Breach], new: Sequence[Breach], task: str, numbers: Mapping[int, int]) -> tuple[Breach, ...]:
    """`numbers` gives the new number of each old station."""

    def size(breach: Breach) -> Decimal:
        return breach.violation.amount or Decimal(0)

    known: dict[object, Decimal] = {}
    for each in old:
        key = (each.violation.rule, each.tasks, tuple(numbers.get(number) for number in each.stations))
        known[key] = max(size(each), known.get(key, size(each)))

    def is_caused(breach: Breach) -> bool:
        before = known.get((breach.violation.rule, breach.tasks, breach.stations))
        # A new station lengthens the distances between other tasks, and so the amounts of their breaches.
        return task in breach.tasks or before is None or (size(breach) > before and not breach.tasks)

    return tuple(filter(is_caused, new))
