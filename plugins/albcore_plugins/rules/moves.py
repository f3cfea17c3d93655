"""Rebalancing a line that exists."""

from pathlib import Path

import attrs

import albcore


@attrs.frozen(field_transformer=albcore.typed_options)
class TaskMoves(albcore.Objective):
    """Minimise the number of tasks that change station, compared with the plan file `current`.

    Tasks that were added or removed since do not count, and neither does other equipment at the same station.
    In Python, `current` may also be a plan. Rank it after `investment_cost`, or weigh the two with one `priority`.
    """

    current: Path | albcore.Plan

    def current_plan(self, line: albcore.Line) -> albcore.Plan:
        return self.current if isinstance(self.current, albcore.Plan) else albcore.read_plan(self.current, line)

    def describe(self) -> str:
        name = self.current.name if isinstance(self.current, Path) else "the given plan"
        return super().describe().replace(str(self.current), name, 1)

    def goal(self, line: albcore.Line) -> albcore.Goal:
        station_of = self.current_plan(line).station_of
        kept = [task.id for task in line.tasks if task.id in station_of]
        if not kept:
            raise albcore.InputError("the current plan has none of the line's tasks. Name a plan of this line.")
        rebates: dict[int, dict[str, int]] = {}
        for task in kept:
            rebates.setdefault(station_of[task], {})[task] = -1
        stays = {station: albcore.Measure(task=tasks) for station, tasks in rebates.items()}
        return albcore.Total(albcore.Measure("moves", task=dict.fromkeys(kept, 1), at=stays))
