"""What several layouts read from the line's tables."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias, TypeVar

import albcore
from albcore_plugins.rules._checks import read_each, require_known

Row: TypeAlias = albcore.Task | albcore.Option | albcore.Equipment
_R = TypeVar("_R", bound=Row)
_V = TypeVar("_V")


def by_option(
    line: albcore.Line,
    column: str,
    read: Callable[[Decimal | str, str], _V],
    scaled: Callable[[_V, Fraction], _V] = lambda value, _: value,
) -> dict[tuple[str, str | None], _V]:
    """A column of the tasks or the options table, for each option that has a value. An option's own comes first.

    A task's value is `scaled` for each option, by the option's time over the task's.
    """
    known = dict.fromkeys([*line.columns("tasks"), *line.columns("options")])
    if column.strip().casefold() not in known:
        raise albcore.InputError(
            f"neither the tasks nor the options table has a column '{column}'. {albcore.suggest(column, known)}"
        )
    rows: list[albcore.Task | albcore.Option] = [*line.tasks, *line.options]
    values = values_in(rows, column, read)
    of_task = {row.id: value for row, value in values if isinstance(row, albcore.Task)}
    own = {(row.task, row.equipment): value for row, value in values if isinstance(row, albcore.Option)}
    options = (option for task in of_task for option in line.options_of(task).values())
    return {(each.task, each.equipment): scaled(of_task[each.task], _time_factor(line, each)) for each in options} | own


def _time_factor(line: albcore.Line, option: albcore.Option) -> Fraction:
    standard = line.task(option.task).time
    return albcore.fraction_of(option.time) / albcore.fraction_of(standard) if standard else Fraction(1)


def values_in(rows: Iterable[_R], column: str, read: Callable[[Decimal | str, str], _V]) -> list[tuple[_R, _V]]:
    """The rows whose cell is not blank, each with what `read` makes of the cell and its place."""
    filled = ((row, cell) for row in rows if (cell := row.get(column)) is not None)
    values = read_each(filled, lambda pair: read(pair[1], f"{pair[0].place}: '{column}'"))
    return [(row, value) for (row, _), value in values]


def of_tasks(line: albcore.Line, column: str, read: Callable[[Decimal | str, str], _V]) -> dict[str, _V]:
    """What `read` makes of each cell of a task column that is not blank."""
    line.require_column("tasks", column)
    return {task.id: value for task, value in values_in(line.tasks, column, read)}


def number(cell: Decimal | str, what: str) -> Decimal:
    if not isinstance(cell, Decimal):
        raise albcore.InputError(f"{what} is '{cell}', which is not a number. Write one such as 2.")
    return cell


def times_for(line: albcore.Line) -> Callable[[object, str], Decimal]:
    return lambda value, what: albcore.read_time(value, line, what)


def only_one(given: dict[str, object]) -> str:
    """The name of the one key that is set."""
    keys = [key for key, value in given.items() if value is not None]
    if len(keys) > 1:
        raise albcore.InputError(f"there are both '{keys[0]}' and '{keys[1]}'. Remove one of them.")
    if not keys:
        *some, last = (f"'{key}'" for key in given)
        raise albcore.InputError(f"a key is missing. Add one of {', '.join(some)} and {last}.")
    return keys[0]


def require_one_or_more(key: str, count: int) -> None:
    if count < 1:
        raise albcore.InputError(f"'{key}' is {count}. Write 1 or more.")


def require_some_tasks(tasks: Sequence[str | int] | None, line: albcore.Line) -> None:
    """A list of tasks that may be left out, but not empty."""
    if tasks is not None:
        require_known(tasks, line.task)
        if not tasks:
            raise albcore.InputError("'tasks' names nothing. List at least one task, or remove the key.")
