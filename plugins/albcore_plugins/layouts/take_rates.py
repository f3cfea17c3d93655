"""Tasks that only some of the units need."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

import attrs

import albcore
from albcore_plugins.layouts._columns import number, of_tasks
from albcore_plugins.rules._checks import note_spellings


@attrs.frozen(field_transformer=albcore.typed_options)
class TakeRates(albcore.Layout):
    """Only the share of the units in the task `column` needs a task, as for a vehicle's options. A blank is all.

    The average unit, with each time multiplied by its rate, must fit the cycle. With an `allowance`, a unit that has
    every option must fit too, and may pass the cycle by that share of it. Tasks with the same value in the task column
    `option` come together, and options are otherwise independent.
    """

    column: Annotated[albcore.TaskColumn, "The share of the units that needs each task"] = "take_rate"
    option: Annotated[albcore.TaskColumn | None, "Tasks with the same value here come together"] = None
    allowance: Annotated[Decimal | float | None, "How far a unit with every option may pass the cycle: 0.2 is 20%"] = (
        None
    )

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        options = {}
        if self.option is not None:
            line.require_column("tasks", self.option)
            options = {task.id: task.text(self.option) for task in line.tasks}
            note_spellings(options.values(), self.option, "options")
        yield albcore.TakeRates(of_tasks(line, self.column, _rate), options=options, allowance=self.allowance)


def _rate(cell: Decimal | str, what: str) -> Decimal:
    percent = re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*%", cell) if isinstance(cell, str) else None
    rate = Decimal(percent[1].replace(",", ".")) / 100 if percent else number(cell, what)
    if not 0 <= rate <= 1:
        raise albcore.InputError(f"{what} is {cell}. Write a share from 0 to 1, such as 0.3 or 30%.")
    return rate
