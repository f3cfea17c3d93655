"""Rebalancing a line that exists."""

from pathlib import Path
from typing import Annotated

import attrs

import albcore


@attrs.frozen(field_transformer=albcore.typed_options)
class _AgainstToday(albcore.Objective):
    current: Annotated[Path | albcore.Plan, "The plan in use today"]

    def current_plan(self, line: albcore.Line) -> albcore.Plan:
        return self.current if isinstance(self.current, albcore.Plan) else albcore.read_plan(self.current, line)

    def describe(self) -> str:
        name = self.current.name if isinstance(self.current, Path) else "the given plan"
        return super().describe().replace(str(self.current), name, 1)

    def _kept(self, line: albcore.Line) -> list[albcore.Assignment]:
        """Today's assignments of the tasks that the line still has."""
        parts = self.current_plan(line).parts
        if not (kept := [each for task in line.tasks for each in parts.get(task.id, ())]):
            raise albcore.InputError("the current plan has none of the line's tasks. Name a plan of this line.")
        return kept


@attrs.frozen(field_transformer=albcore.typed_options)
class TaskMoves(_AgainstToday):
    """Minimise the number of tasks that change station, compared with the plan file `current`.

    Tasks that were added or removed since do not count, and neither does other equipment at the same station.
    With `renumber`, new stations may open between today's and old ones may close, and the tasks of the others have not
    moved. In Python, `current` may also be a plan. Rank it after `investment_cost`, or weigh the two with one
    `priority`.
    """

    renumber: Annotated[bool, "Stations may open and close between today's"] = attrs.field(default=False, kw_only=True)

    def goal(self, line: albcore.Line) -> albcore.Goal:
        stations: dict[str, list[int]] = {}
        rebates: dict[int, dict[str, int]] = {}
        for each in self._kept(line):
            stations.setdefault(each.task, []).append(each.station)
            rebates.setdefault(each.station, {})[each.task] = -1
        if self.renumber:
            return albcore.Moves(stations)
        stays = {station: albcore.Measure(task=tasks) for station, tasks in rebates.items()}
        return albcore.Total(albcore.Measure("moves", task=dict.fromkeys(stations, 1), at=stays))


@attrs.frozen(field_transformer=albcore.typed_options)
class Reassignments(_AgainstToday):
    """Minimise the pairs of a task and a person that the plan file `current` lacks: who must do something anew.

    It needs `skill_matrix`. A person who keeps their tasks at another station does not count.
    """

    def goal(self, line: albcore.Line) -> albcore.Goal:
        # Plans of a line without machines may name the person under `equipment`.
        kept = self._kept(line)
        pairs = {(each.task, name) for each in kept for name in (*each.operators, each.equipment) if name is not None}
        if not any(each.operators for each in kept) and (line.equipment or not pairs):
            raise albcore.InputError("the current plan names no operators. Add the column 'operator' to it.")
        weights: dict[tuple[str, str | None], int] = {(task.id, None): 1 for task in line.tasks}
        weights.update(dict.fromkeys(sorted(pairs), 0))
        return albcore.Total(albcore.Measure("reassignments", operator=weights))
