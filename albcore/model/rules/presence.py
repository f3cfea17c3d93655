"""Names for "any of these", which rules about kinds count once or keep at a distance."""

from collections.abc import Iterable
from typing import Any

import attrs

from albcore.errors import InputError, suggest
from albcore.model.line import Line
from albcore.model.numbers import Id
from albcore.model.rows import column_key
from albcore.model.rules.shapes import NOT_GIVEN, ids, label, option_key, require_some, several, written_as

_EXAMPLE = 'AnyOf(tasks=["1"], equipment=["robot"], options=[("2", "press")])'


def _options(pairs: Iterable[tuple[Id, Id | None]]) -> tuple[tuple[str, str | None], ...]:
    return tuple(dict.fromkeys(map(option_key, several(pairs))))


@attrs.frozen(kw_only=True, field_transformer=written_as(_EXAMPLE))
class AnyOf:
    """It is present wherever one of the tasks is done, the kit holds one of the equipment, or an option is chosen.

    An option is a pair of a task and its equipment. `name` is for messages, such as "supplier Acme".
    """

    tasks: tuple[str, ...] = attrs.field(default=NOT_GIVEN, converter=ids)
    equipment: tuple[str, ...] = attrs.field(default=NOT_GIVEN, converter=ids)
    options: tuple[tuple[str, str | None], ...] = attrs.field(default=NOT_GIVEN, converter=_options)
    name: str = attrs.field(default="", converter=label)

    def __attrs_post_init__(self) -> None:
        require_some(self, ["tasks", "equipment", "options"], _EXAMPLE)

    @classmethod
    def each_value(cls, line: Line, column: str) -> list["AnyOf"]:
        """One for each value in a column of any table, named after it, with the rows that have it. Blanks are left."""
        require_column_of_any_table(line, column)
        found: dict[str, dict[str, list[Any]]] = {}
        for table, row, key in [
            *(("tasks", task, task.id) for task in line.tasks),
            *(("equipment", machine, machine.id) for machine in line.equipment),
            *(("options", each, (each.task, each.equipment)) for each in line.options),
        ]:
            if value := row.text(column):
                found.setdefault(value, {}).setdefault(table, []).append(key)
        return [cls(name=value, **rows) for value, rows in found.items()]


def require_column_of_any_table(line: Line, column: str) -> None:
    known = [*line.columns("tasks"), *line.columns("equipment"), *line.columns("options")]
    if column_key(column) not in known:
        raise InputError(f"no table has a column '{column}'. {suggest(column, dict.fromkeys(known))}")
