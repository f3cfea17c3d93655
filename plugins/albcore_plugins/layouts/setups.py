"""Set-ups between one task and the next."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import attrs

import albcore
from albcore_plugins.layouts._columns import number, of_tasks, only_one
from albcore_plugins.layouts.setup_tables import read_setups
from albcore_plugins.rules._checks import note_spellings


@attrs.frozen(field_transformer=albcore.typed_options)
class SetupTimes(albcore.Layout):
    """A station does its tasks in the order listed, and its load includes the set-up between each task and the next.

    It also includes that from the last task to the first, for the next unit. A lone task follows itself.

    `table` is a file, with `sheet` in a workbook. It has the columns `from`, `to` and `time`, or is a square matrix
    from each row's task to each column's. Its column `back` is the time from last to first, by default `time`. A row
    with `equipment` counts where the `to` task is done on that, in place of the pair's row without. A pair that is not
    listed takes no time. In Python, `table` may map (from, to) or (from, to, equipment) to a time. The key `back` takes
    a second table, which then holds all the times from last to first.

    Or else a set-up of `time` is due wherever two neighbours differ in the task column `by`, and neither is blank.
    """

    table: Annotated[Path | Mapping[Any, Any] | None, "The set-up from each task to each other"] = None
    by: Annotated[albcore.TaskColumn | None, "A set-up is due where this changes, such as the tool"] = None
    time: Annotated[albcore.Time | None, "The time that one such change takes"] = None
    back: Annotated[Path | Mapping[Any, Any] | None, "A second table, from a station's last task to its first"] = (
        attrs.field(default=None, kw_only=True)
    )
    sheet: Annotated[str | None, "The table's sheet in a workbook"] = attrs.field(default=None, kw_only=True)

    def describe(self) -> str:
        if self.table is None:
            return super().describe()
        return f"{self.use} (table = {self.table.name if isinstance(self.table, Path) else 'the given times'})"

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        way = only_one({"table": self.table, "by": self.by})
        for key, goes_with in [("time", "by"), ("back", "table"), ("sheet", "table")]:
            if getattr(self, key) is not None and way != goes_with:
                raise albcore.InputError(f"'{key}' goes with '{goes_with}', and there is '{way}'. Remove '{key}'.")
        yield self._changeover(line, self.by or "") if self.table is None else self._setups(line, self.table)

    def _setups(self, line: albcore.Line, table: Path | Mapping[Any, Any]) -> albcore.Setups:
        times, back = read_setups(table, line, self.sheet)
        if self.back is not None:
            if back is not None:
                raise albcore.InputError("there are both the key 'back' and a column 'back'. Remove one of them.")
            back = read_setups(self.back, line)[0]
        return albcore.Setups(times) if back is None else albcore.Setups(times, back=back)

    def _changeover(self, line: albcore.Line, column: str) -> albcore.Changeover:
        if self.time is None:
            raise albcore.InputError("'by' needs 'time'. Add the time that one change takes.")
        line.require_column("tasks", column)
        values = {task.id: task.text(column) for task in line.tasks}
        note_spellings(values.values(), column, "values")
        return albcore.Changeover(values, albcore.read_time(self.time, line, "'time'"))


@attrs.frozen(field_transformer=albcore.typed_options, kw_only=True)
class Walking(albcore.Layout):
    """The operator walks from each task to the next, and from the last back to the first.

    The task columns `x` and `y` give where each task is done. A way takes its straight length over the `speed`, rounded
    up to a hundredth. With positions in metres and times in seconds, the speed is in metres a second.
    """

    x: Annotated[albcore.TaskColumn, "Where each task is done, along the cell"] = "x"
    y: Annotated[albcore.TaskColumn, "Where each task is done, across the cell"] = "y"
    speed: Annotated[Decimal | float, "The distance that is walked in one unit of time"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        if self.speed <= 0:
            raise albcore.InputError(f"'speed' is {self.speed}. Write the distance that is walked in one unit of time.")
        along, across = of_tasks(line, self.x, number), of_tasks(line, self.y, number)
        yield albcore.Walking({task: (x, across[task]) for task, x in along.items() if task in across}, self.speed)
