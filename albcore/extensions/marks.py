"""Annotations that say what a plugin's field names, so that a form can offer the right choices.

A mark changes neither the field's values nor how they are checked. Text in `Annotated` is the field's line of help:

    tasks: Annotated[Sequence[albcore.TaskId], "The tasks that need the crane"]
"""

from decimal import Decimal
from typing import Annotated, Literal

import attrs

Marked = Literal[
    "task", "equipment", "operator", "station", "time", "column", "task column", "equipment column", "task type"
]


@attrs.frozen
class Mark:
    """Marks any type, where none of the aliases fits: `Annotated[str, Mark("task")]`."""

    kind: Marked


TaskId = Annotated[str | int, Mark("task")]
EquipmentId = Annotated[str | int, Mark("equipment")]
TaskColumn = Annotated[str, Mark("task column")]
EquipmentColumn = Annotated[str, Mark("equipment column")]
Column = Annotated[str, Mark("column")]
Time = Annotated[Decimal | int | float | str, Mark("time")]
