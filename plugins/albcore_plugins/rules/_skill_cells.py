"""What the cells of a skill matrix mean: who may do each task, and at what pace."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Literal, TypeAlias

import attrs

import albcore
from albcore_plugins.rules._skill_grid import Cell, Matrix
from albcore_plugins.rules._skill_marks import Mark, mark_of

Scale: TypeAlias = Literal["efficiency", "percent", "level"]

_HIGHEST_LEVEL = 5
_HIGHEST_EFFICIENCY = 3
_LOWEST_PERCENTAGE = 10
_PLURALS = {"efficiency": "efficiencies", "percent": "percentages", "level": "levels"}


@attrs.frozen
class Skills:
    """For each operator, the pace at each task that they may do. `reading` and `remarks` are for notices."""

    rates: Mapping[str, Mapping[str, Decimal]]
    reading: str
    remarks: Sequence[str]


def skills_in(
    matrix: Matrix, line: albcore.Line, scale: Scale | None, pace: Mapping[int, Decimal], needs: str | None
) -> Skills:
    cells = [cell for row in matrix.rows.values() for cell in row.values() if cell.mark.value]
    scale = scale or ("level" if pace else _scale(matrix, cells))
    _require_on_scale(matrix, cells, scale, pace)
    least = {} if needs is None else _least(line, needs, scale)
    # Tasks that ask for the same get the same answer from each operator.
    alike: dict[tuple[int | None, Decimal | int], list[str]] = {}
    for task in line.tasks:
        alike.setdefault((matrix.header_of.get(task.id), least.get(task.id, 0)), []).append(task.id)
    rates: dict[str, dict[str, Decimal]] = {operator: {} for operator in matrix.rows}
    for (header, asked), tasks in alike.items():
        for operator, row in matrix.rows.items():
            if header is None:
                rates[operator].update(dict.fromkeys(tasks, Decimal(1)))
            elif (skill := _skill(row[header].mark, scale)) and skill >= asked:
                rate = pace.get(int(skill), Decimal(1)) if scale == "level" else skill
                rates[operator].update(dict.fromkeys(tasks, rate))
    remarks = []
    is_graded = any(_skill(cell.mark, scale) != 1 for cell in cells)
    if scale == "level" and is_graded and not pace:
        remarks.append("every level works at the standard time. Set 'pace' to give each level its own.")
    if scale == "level" and is_graded and needs is None:
        remarks.append("any level above 0 may do a task. Set 'needs' to a task column with the level that it asks for.")
    if unheld := [task for task in least if task not in matrix.header_of]:
        raise albcore.InputError(
            f"{line.task(unheld[0]).place} has a value in '{needs}', and a blank where the matrix would be looked up. "
            "Fill in both, or neither."
        )
    return Skills(rates, f"{_PLURALS[scale] if is_graded else 'marks'} in its cells", remarks)


def _scale(matrix: Matrix, cells: Sequence[Cell]) -> Scale:
    kinds = {cell.mark.kind for cell in cells}
    bare = [cell for cell in cells if cell.mark.kind == "number"]
    values = [cell.mark.value for cell in bare]
    if "level" in kinds or ("percent" not in kinds and all(n == int(n) and n <= _HIGHEST_LEVEL for n in values)):
        return "level"
    if all(number >= _LOWEST_PERCENTAGE for number in values):
        return "percent"
    if all(number <= 2 for number in values):
        return "efficiency"
    low, high = (pick(bare, key=lambda cell: cell.mark.value) for pick in (min, max))
    raise albcore.InputError(
        f"{matrix.place}: the numbers run from {low.text} in {low.place} to {high.text} in {high.place}, which fits no "
        "one scale. Correct the cell, list a header that is no operator under 'skip', or set cells = \"efficiency\", "
        '"percent" or "level".'
    )


def _skill(mark: Mark, scale: Scale) -> Decimal:
    """A level, or else an efficiency as a share of one."""
    return (
        mark.value.scaleb(-2) if mark.kind == "percent" or (mark.kind, scale) == ("number", "percent") else mark.value
    )


def _require_on_scale(matrix: Matrix, cells: Sequence[Cell], scale: Scale, pace: Mapping[int, Decimal]) -> None:
    faults = [
        f"'pace' gives level {level} the efficiency {rate}. Write a share above 0, such as 0.8 for 80%."
        for level, rate in pace.items()
        if not 0 < rate <= _HIGHEST_EFFICIENCY
    ]
    if pace and scale != "level":
        faults.append(f"'pace' is for levels, and the cells are {_PLURALS[scale]}. Remove it.")
    for cell in cells:
        start, skill = f"{matrix.place}, {cell.place} is '{cell.text}'", _skill(cell.mark, scale)
        if scale != "level":
            if cell.mark.kind == "level":
                faults.append(f"{start}, which is a level among {_PLURALS[scale]}. Use one scale for all cells.")
            elif skill > _HIGHEST_EFFICIENCY:
                faults.append(f"{start}, which is {skill} times the standard pace. Correct it, or set 'cells'.")
        elif cell.mark.kind == "percent" or skill != int(skill):
            faults.append(f"{start}, which is no level. Write a whole number, and use one scale for all cells.")
        elif pace and int(skill) not in pace:
            faults.append(f"{start}, and 'pace' has no efficiency for level {int(skill)}. Add one.")
    if faults:
        raise albcore.InputError(*faults)


def _least(line: albcore.Line, column: str, scale: Scale) -> dict[str, Decimal]:
    """The skill that each task asks for. Beside efficiencies, 0.8 and 80 are the same."""
    line.require_column("tasks", column)
    least, faults = {}, []
    for task in line.tasks:
        mark = mark_of(task.text(column))
        if mark is None or (mark.value and mark.kind == ("percent" if scale == "level" else "level")):
            faults.append(f"{task.place}: '{column}' is '{task.text(column)}'. Write one of the {_PLURALS[scale]}.")
        elif mark.value:
            is_percent = scale != "level" and mark.value >= _LOWEST_PERCENTAGE
            least[task.id] = _skill(mark, "percent" if is_percent else "efficiency")
            if scale != "level" and least[task.id] >= 2:
                faults.append(
                    f"{task.place}: '{column}' is {mark.value}, and the matrix has no levels. Write 0.8 or 80%."
                )
    if faults:
        raise albcore.InputError(*faults)
    return least
