"""A skill matrix in a file, as operators with a cell under each header."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import attrs

import albcore
from albcore_plugins.rules._skill_headers import Header, find_header, key_of
from albcore_plugins.rules._skill_marks import Mark, mark_of

_NAME = re.compile(r"\b(names?|nom|nombre)\b|^(operator|worker|employee|person|mitarbeiter|operario|op.rateur)s?$")
# What plants keep beside the operators: sums, targets, and facts about the work.
_NO_OPERATOR = re.compile(
    r"((grand|sub) ?)?(totals?|sum|summe|gesamt|average|avg|mean|count|target|required|needed|gap|coverage)\b.*"
    r"|(no\.?|number) of .*|(std\.? |standard |cycle )?time\b.*|smv|no\.?|nr\.?|#|id"
    r"|op\.?|operation|task|(skill |min\.? )?(level|grade)"
)
_REMARKS = re.compile(r"remark|comment|note|description|legend|bemerkung")
_MOST_NAMED = 8


@attrs.frozen
class Cell:
    place: str
    text: str
    mark: Mark


@attrs.frozen
class Matrix:
    """`rows` holds each operator's cells by header. A task without one in `header_of` is open to all."""

    place: str
    rows: Mapping[str, Mapping[int, Cell]]
    header_of: Mapping[str, int]
    reading: str
    remarks: Sequence[str]


def read_matrix(
    file: Path, line: albcore.Line, *, sheet: str | None, by: str | None, operators: str | None, skip: Sequence[str]
) -> Matrix:
    header = find_header(_sheets(file, sheet), line, by, operators)
    open_tasks = _tasks_without_header(header, line)
    rows, skipped = _operators(header, line, skip)
    remarks = [f"skipped {_some(skipped)}, as no operator."] if skipped else []
    if open_tasks:
        remarks.append(f"anyone may do the tasks without a '{header.by}', in the standard time: {_some(open_tasks)}.")
    others = [each.id for each in line.equipment if each.id not in rows]
    if 0 < len(others) < len(line.equipment):
        remarks.append(f"the equipment {_some(others)} is not in the matrix, so it works without an operator.")
    against = "the tasks" if header.by == "task" else f"the tasks' '{header.by}'"
    return Matrix(
        header.grid.place, rows, header.column_of, f"the operators {_some(list(rows))} against {against}", remarks
    )


def _sheets(file: Path, name: str | None) -> list[tuple[str, albcore.Sheet]]:
    sheets = albcore.read_sheets(file)
    chosen = [each for each in sheets if (not each.hidden if name is None else key_of(each.name) == key_of(name))]
    if not chosen:
        names = [each.name for each in sheets if each.name]
        remedy = albcore.suggest(name or "", names) if names else "Remove 'sheet'."
        raise albcore.InputError(f"{file} has no {'visible sheet' if name is None else f'sheet {name!r}'}. {remedy}")
    # The workbook may hold the tasks too, and their table names them just as well.
    chosen = [each for each in chosen if re.search("skill|matri|qualif|poly|comp[eé]t", key_of(each.name))] or chosen
    return [(f"{file}, sheet '{each.name}'" if each.name else str(file), each) for each in chosen]


def _tasks_without_header(header: Header, line: albcore.Line) -> list[str]:
    """Those with a blank. One whose header is missing or doubled is an error, since a guess would staff it wrongly."""
    grid, cells = header.grid, header.grid.rows[header.row]
    left = {
        t.id: t.id if header.by == "task" else t.text(header.by) for t in line.tasks if t.id not in header.column_of
    }
    others = [text for column, text in enumerate(cells) if text and column not in header.column_of.values()]
    faults = [
        f"{grid.place} lacks the {header.by} '{label}'. Add it, or correct its spelling."
        + (f" {hint}" if (hint := albcore.suggest(label, others)).startswith("Did") else "")
        for label in dict.fromkeys(filter(None, left.values()))
    ]
    first = {key_of(cells[column]): column for column in header.column_of.values()}
    faults += [
        f"{grid.place}: '{text}' heads both {grid.cell(header.row, first[key_of(text)])} and "
        f"{grid.cell(header.row, column)}. Keep one."
        for column, text in enumerate(cells)
        if column > first.get(key_of(text), column)
    ]
    if faults:
        raise albcore.InputError(*faults)
    return list(left)


def _operators(header: Header, line: albcore.Line, skip: Sequence[str]) -> tuple[dict[str, dict[int, Cell]], list[str]]:
    grid, columns = header.grid, sorted(set(header.column_of.values()))
    names = _name_column(header, line)
    known = {
        key_of(name): each.id for field in ("name", "id") for each in line.equipment if (name := getattr(each, field))
    }
    no_operators = {key_of(name) for name in (*skip, *line.columns("tasks"), *line.columns("options"))}
    rows: dict[str, dict[int, Cell]] = {}
    skipped, faults, places = [], [], dict[str, str]()
    for number, row in _body(header):
        name, key, place = row[names], key_of(row[names]), grid.cell(number, names)
        marks = {column: mark_of(row[column]) for column in columns}
        filled = [marks[column] for column in columns if row[column]]
        is_operator = key in known or not _NO_OPERATOR.fullmatch(key)
        # Descriptions stand between the header and the first operator, or have no name of their own.
        is_text = bool(filled) and not any(filled) and (not rows or not name or bool(_REMARKS.search(key)))
        is_serial = number < header.row and key not in known and _counts_up([row[column] for column in columns])
        is_times = key == "sam" and key not in (*known, *no_operators) and _are_standard_times(row, names, header, line)
        if key in no_operators or is_times or is_serial or not is_operator or is_text or not (filled or key in known):
            skipped += [f"'{name}'"] if name else []
        elif not name:
            faults.append(f"{grid.place}, {place} has no name for the skills beside it. Write the operator's.")
        elif key in places:
            faults.append(f"{grid.place}: {name} is in both {places[key]} and {place}. Give each person one name.")
        else:
            places[key] = place
            cells = {c: Cell(grid.cell(number, c), row[c], mark) for c, mark in marks.items() if mark is not None}
            rows[known.get(key, name)] = cells
            faults += [
                f"{grid.place}, {grid.cell(number, column)} is '{row[column]}', which is no skill. "
                "Write an efficiency, a percentage, a level or an x, or leave it blank."
                for column in columns
                if column not in cells
            ]
    if places.keys() & known:
        faults += [
            f"{grid.place}, {places[key_of(name)]}: the equipment table lists other operators, and not {name}. "
            "List all of them there, or none."
            for name in rows
            if key_of(name) not in known
        ]
    if faults or not rows:
        raise albcore.InputError(
            *faults or [f"{grid.place} names no operator with a skill. Add their names and skills."]
        )
    return rows, skipped


def _are_standard_times(row: Sequence[str], names: int, header: Header, line: albcore.Line) -> bool:
    """Sam is a person, and SAM the garment trade's word for a task's time."""
    marks = {task: mark_of(row[column]) for task, column in header.column_of.items()}
    if all(mark and mark.value == line.task(task).time for task, mark in marks.items()):
        return True
    if all(other[names] == other[names].upper() for _, other in _body(header)):
        raise albcore.InputError(
            f"{header.grid.place}: SAM may be an operator or the standard times. Write the person's name more fully, "
            "or list the times under 'skip'."
        )
    return row[names] == "SAM"


def _body(header: Header) -> Iterator[tuple[int, Sequence[str]]]:
    """The rows under the header, which a long sheet may repeat. Columns may stand on either side of it."""
    rows, first = header.grid.rows, 0 if header.grid.is_turned else header.row
    return ((number, row) for number, row in enumerate(rows) if number >= first and row != rows[header.row])


def _counts_up(cells: Sequence[str]) -> bool:
    """Whether these are serial numbers, which may have gaps where the line lacks some of the work."""
    numbers = [int(text) for text in cells if text.isdecimal() and len(text) < 9]
    is_rising = len(numbers) == len(cells) and all(one < other for one, other in pairwise(numbers))
    return is_rising and (len(numbers) > 3 or numbers[0] == 1)


def _name_column(header: Header, line: albcore.Line) -> int:
    """Of the columns without skills, the one that tells the operators apart, and does so by name."""
    cells, columns = header.grid.rows[header.row], set(header.column_of.values())
    body = [row for _, row in _body(header) if any(row[each] and mark_of(row[each]) for each in columns)]
    known = {key_of(name) for each in line.equipment for name in (each.id, each.name) if name}

    def merit(column: int) -> tuple[int, bool, bool, int, int]:
        names = {key_of(row[column]) for row in body} - {""}
        is_headed = bool(names and _NAME.search(key_of(cells[column])))
        is_before = column < min(columns)
        return len(names & known), is_headed, is_before, sum(mark_of(name) is None for name in names), len(names)

    others = [column for column in range(len(cells)) if column not in columns]
    if not others:
        raise albcore.InputError(f"{header.grid.place} has no names beside the skills. Add the operators' names.")
    return max(others, key=merit)


def _some(names: Sequence[str]) -> str:
    hidden = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {hidden} more" if hidden > 0 else "")
