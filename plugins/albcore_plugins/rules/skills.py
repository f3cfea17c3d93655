"""Who can do what, and how fast."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal

import attrs

import albcore
from albcore_plugins.rules._skill_cells import Scale, Skills, skills_in
from albcore_plugins.rules._skill_grid import Matrix, read_matrix
from albcore_plugins.rules._skill_headers import key_of


@attrs.frozen(field_transformer=albcore.typed_options)
class SkillMatrix(albcore.Constraint):
    """Each workplace has one operator from the matrix in `file`, who does only what it allows, at their own pace.

    The matrix has operators against tasks, or against the values of the task column `by`, such as machine types.
    A cell holds an efficiency (0.85), a percentage (85), a level (1 to 5, or I, L, U, O) or a mark (x). A blank or 0
    means unable. At 80% a task takes its time / 0.8. Those who are `absent` get no work. A crew goes at
    the pace of its slowest member. Machines are chosen beside the people, unless the equipment table lists the people.

    `needs` names a task column with the least level or efficiency that each task asks for. `pace` gives each level
    its efficiency, as in `pace = { 1 = 0.6, 2 = 0.8, 3 = 1 }`. `sheet`, `by`, `cells` and `operators` are found from
    the file unless they are set. `skip` lists headers that are no operators.
    """

    file: Annotated[Path, "The matrix of who can do what"]
    absent: Annotated[Sequence[Annotated[str, albcore.Mark("operator")]], "Operators who get no work"] = attrs.field(
        default=(), kw_only=True
    )
    needs: Annotated[albcore.TaskColumn | None, "The least level or efficiency that each task asks for"] = attrs.field(
        default=None, kw_only=True
    )
    pace: Annotated[Mapping[int, Decimal], "The efficiency of each level"] = attrs.field(factory=dict, kw_only=True)
    sheet: Annotated[str | None, "The matrix's sheet in a workbook"] = attrs.field(default=None, kw_only=True)
    by: Annotated[albcore.TaskColumn | None, "What the matrix's headers name, such as the machine type"] = attrs.field(
        default=None, kw_only=True
    )
    cells: Annotated[Scale | None, "What the numbers in the matrix are"] = attrs.field(default=None, kw_only=True)
    operators: Annotated[Literal["rows", "columns"] | None, "Where the operators stand"] = attrs.field(
        default=None, kw_only=True
    )
    skip: Annotated[Sequence[str], "Headers that are no operators"] = attrs.field(default=(), kw_only=True)

    def describe(self) -> str:
        return super().describe().replace(str(self.file), self.file.name, 1)

    def refuses(self, line: albcore.Line) -> Mapping[type, str]:
        if not _are_equipment(self._read(line)[0], line):
            return {}
        remedy = "Take the operators out of the equipment table to use both"
        return {
            albcore.Copies: "the copies of a station are alike, and no two operators are. Use shared_tasks instead",
            albcore.Unattended: f"an operator who is listed as equipment would be the machine that runs on. {remedy}",
            albcore.Crew: f"a task has one equipment, so operators who are listed as equipment form no crew. {remedy}",
        }

    def paces(self, line: albcore.Line) -> Iterator[albcore.Pace]:
        matrix, skills = self._read(line)
        albcore.notify(f"{matrix.place} was read as {matrix.reading}, with {skills.reading}.")
        for remark in (*matrix.remarks, *skills.remarks):
            albcore.notify(f"{matrix.place}: {remark}")
        if _are_equipment(matrix, line):
            yield from (albcore.Pace(operator, rates) for operator, rates in skills.rates.items())

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        matrix, skills = self._read(line)
        absent = self._absent(matrix)
        if not _are_equipment(matrix, line):
            yield albcore.Operators(skills.rates, absent=sorted(absent))
            return
        present = [operator for operator in skills.rates if operator not in absent]
        for option in line.options:
            name = option.equipment
            if name is not None and name in skills.rates and (name in absent or option.task not in skills.rates[name]):
                yield albcore.Forbid(option.task, name)
        if present:
            yield albcore.StationCap(albcore.Measure("the number of operators", equipment=dict.fromkeys(present, 1)), 1)
        for name in present:
            yield albcore.LineCap(albcore.Measure(f"the number of workplaces of {name}", equipment={name: 1}), 1)

    def _read(self, line: albcore.Line) -> tuple[Matrix, Skills]:
        matrix = read_matrix(self.file, line, sheet=self.sheet, by=self.by, operators=self.operators, skip=self.skip)
        return matrix, skills_in(matrix, line, self.cells, self.pace, self.needs)

    def _absent(self, matrix: Matrix) -> set[str]:
        by_key = {key_of(name): name for name in matrix.rows}
        if unknown := [name for name in self.absent if key_of(name) not in by_key]:
            raise albcore.InputError(
                *(f"'absent' names '{n}', whom the matrix lacks. {albcore.suggest(n, matrix.rows)}" for n in unknown)
            )
        return {by_key[key_of(name)] for name in self.absent}


def _are_equipment(matrix: Matrix, line: albcore.Line) -> bool:
    """Whether the equipment table lists the operators, as it does to give them wages."""
    return any(each.id in matrix.rows for each in line.equipment)
