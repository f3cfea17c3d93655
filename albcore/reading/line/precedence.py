"""Precedence from lists in cells and from a matrix."""

import datetime
import difflib
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from albcore.errors import listed, suggest
from albcore.model.ordering import topological_order
from albcore.reading import limits
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell, has_no_value, readings, shown, text_of
from albcore.reading.sheets import columns
from albcore.reading.sheets.amounts import unreadable
from albcore.reading.sheets.headers import LINKS
from albcore.reading.sheets.tables import Column, Table

Arc = tuple[str, str]
_YES = frozenset(["1", "1.0", "1,0", "x", "true", "yes", "ja", "oui", "si", "sí", "wahr", "✓"])
_NO = frozenset(["0", "0.0", "0,0", ".", "false", "no", "nein", "non", "falsch"])
_MOST_SUGGESTIONS = 20
_SAMPLE = 300
_NO_DIGITS = re.compile(r"[^\d,;]{1,20}")


def link_columns(table: Table) -> list[Column]:
    """The table's columns of predecessors and successors, each with its role."""
    return [column for role in LINKS for column in columns.links(table, role)]


def listed_arcs(table: Table, owners: Sequence[str], ids: Ids) -> list[Arc]:
    """The arcs in the lists of each row's task."""
    _adopt_spilled_lists(table, ids)
    arcs: dict[str, list[Arc]] = {role: [] for role in LINKS}
    for column in table.columns:
        if column.used_as in LINKS:
            for owner, others in zip(owners, read_lists(table, column, ids, column.used_as[:-1]), strict=True):
                is_forward = column.used_as == "successors"
                arcs[column.used_as] += ((owner, other) if is_forward else (other, owner) for other in others if owner)
    is_open = table.spec.file and not set(LINKS) <= set(table.spec.columns)
    if is_open and all(arcs.values()) and (odd := set(arcs["predecessors"]) ^ set(arcs["successors"])):
        both = {role: [table.name_for(each) for each in table.used_as(role)] for role in LINKS}
        table.ask(
            f"the predecessors and the successors do not mirror each other, as at {' -> '.join(min(odd))}.",
            table.choice("the links of both hold", columns=both),
            table.choice("only the predecessors hold", columns=both | {"successors": ""}),
            table.choice("only the successors hold", columns=both | {"predecessors": ""}),
        )
    found, rank = [*arcs["predecessors"], *arcs["successors"]], {task: at for at, task in enumerate(ids.known)}
    if len(found) > 2 and all(rank[before] > rank[after] for before, after in found):
        table.guessed("every link runs from a later row to an earlier one. Check that the header says what is meant")
    return found


def has_loop(arcs: Sequence[Arc]) -> bool:
    earlier: dict[str, list[str]] = {task: [] for arc in arcs for task in arc}
    for before, after in arcs:
        earlier[after].append(before)
    return bool(arcs) and not topological_order(earlier, dict.fromkeys(earlier, 0))


def read_lists(table: Table, column: Column, ids: Ids, noun: str) -> Iterator[list[str]]:
    """The known tasks in each cell. The others become the table's faults."""
    none = word_for_none(column, ids) if column.used_as != "task" else None
    if none:
        table.guessed(f"{shown(none)} in column {column.label} was read as: no {noun}")
    for position, cell in enumerate(column.cells):
        names = ids.split(cell) if cell not in ("", none) else []
        unknown = [name for name in names if name not in ids.known]
        if ids.is_also_a_list(cell):
            fault = f"{shown(cell)} is one task's id, and also a list of others. Write the list with semicolons."
            table.faults.append(f"{table.at(position, column)}: {fault}")
        elif unknown:
            fault = _unknown(cell, unknown, noun, ids, len(table.faults) < _MOST_SUGGESTIONS)
            table.faults.append(f"{table.at(position, column)}: {fault}")
        yield [name for name in names if name in ids.known]


def _unknown(cell: Cell, unknown: list[str], noun: str, ids: Ids, with_suggestion: bool) -> str:
    text = text_of(cell)
    if cause := unreadable(cell):
        return f"{shown(cell)} {cause}"
    is_mangled = isinstance(cell, datetime.timedelta) or re.fullmatch(r"\d+\.\d+|\d+[-. ]+[^\W\d]{3}\.?", text)
    if is_mangled or (isinstance(cell, Decimal) and len(text) > 3 and ids.find(text[:-3]) and ids.find(text[-3:])):
        return (
            f"{shown(cell)} is an unknown {noun}. It looks like a list that a spreadsheet turned into a number or a "
            "date, which may have lost digits. Format the column as text, and type the list again, as in 1; 2."
        )
    hint = f" {suggest(unknown[0], ids.known)}" if with_suggestion else ""
    hint = hint if hint.startswith(" Did") else " If that task was dropped, list its predecessors here."
    if re.fullmatch(r"\w+ ?[-\u2013] ?\w+", text) and all(ids.find(end.strip()) for end in re.split("[-\u2013]", text)):
        hint = " If this is a range or a list, name each task, as in 1, 2, 3."
    return f"unknown {noun} {listed([shown(name) for name in unknown])}. Add the task or correct the id.{hint}"


def _adopt_spilled_lists(table: Table, ids: Ids) -> None:
    """A list may go on in the columns behind its own, under no header or a merged one."""
    for left, column in itertools.pairwise(table.columns):
        if left.used_as in LINKS and not column.header and not column.used_as and column.index == left.index + 1:
            pairs = [pair for pair in zip(left.cells, column.cells, strict=True) if pair[1] != ""]
            goes_on = [start != "" and set(ids.split(more)) <= ids.known.keys() for start, more in pairs]
            if 0 < len(pairs) < len(column.cells) and 2 * sum(goes_on) >= len(pairs):
                column.used_as = left.used_as
                table.guessed(f"column {column.letter} has no header, and was read as more {left.used_as}")


def word_for_none(column: Column, ids: Ids) -> str | None:
    """The word, in whatever language, that the column has for "no task".

    Some task has no predecessor and some no successor, so in a column without blanks the one unknown word says so.
    """
    cells = set(column.cells[:_SAMPLE] + column.cells[-_SAMPLE:])
    lists = {cell: ids.split(cell) for cell in cells}
    unknown = [cell for cell, names in lists.items() if names and not any(name in ids.known for name in names)]
    words = [cell for cell in unknown if isinstance(cell, str) and _NO_DIGITS.fullmatch(cell) and not unreadable(cell)]
    if len(words) != 1 or re.fullmatch("[A-Za-z]", words[0]) or len(cells) < 2:
        return None
    if difflib.get_close_matches(words[0], list(ids.known)[:_SAMPLE], 1, cutoff=0.75):
        return None
    is_unlike_ids = not any(map(_NO_DIGITS.fullmatch, list(ids.known)[:_SAMPLE]))
    return words[0] if all(lists.values()) or (is_unlike_ids and words[0] == column.cells[0]) else None


def sequence_arcs(table: Table, column: Column, owners: Sequence[str]) -> list[Arc]:
    """Each task comes after those with the next lower number. Those with the same number may go in any order."""
    steps: dict[Decimal, dict[str, None]] = {}
    placed = {owner for owner, cell in zip(owners, column.cells, strict=True) if cell != ""}
    for at, (owner, cell) in enumerate(zip(owners, column.cells, strict=True)):
        if (number := readings(cell).either) is not None:
            steps.setdefault(number, {})[owner] = None
        elif cell != "" or owner not in placed:
            table.faults.append(f"{table.at(at, column)}: {shown(cell)} is no place in the sequence. Write a number.")
    pairs = list(itertools.pairwise(steps[number] for number in sorted(steps)))
    limits.require_at_most(sum(len(a) * len(b) for a, b in pairs), limits.MOST_OPTIONS, "links", table.place)
    return [(first, then) for firsts, thens in pairs for first in firsts for then in thens if first and then]


def without_tasks(arcs: Sequence[Arc], cancelled: Iterable[str]) -> list[Arc]:
    """The arcs among the other tasks. What came before a cancelled task still comes before what came after it."""
    kept = list(arcs)
    for task in cancelled:
        firsts, thens = [a for a, b in kept if b == task != a], [b for a, b in kept if a == task != b]
        kept = [*(arc for arc in kept if task not in arc), *itertools.product(firsts, thens)]
        kept = list(dict.fromkeys(kept))
    return kept


def is_mark(cell: Cell) -> bool:
    return text_of(cell).casefold() in _YES


def holds_marks(matrix: Sequence[Column]) -> bool:
    """Whether the cells are mostly 0 and 1, or the like. One mark in each row makes a plan, not a precedence."""
    # A footer may stand in the same columns.
    rows = list(zip(*(column.cells[: len(matrix) + 1] for column in matrix), strict=True))
    if all(sum(map(is_mark, row)) == 1 for row in rows):
        return False
    cells = [cell for column in zip(*rows, strict=True) for cell in set(column)]
    marks = sum(has_no_value(cell) or text_of(cell).casefold() in _YES | _NO | {"-1"} for cell in cells)
    return 4 * marks >= 3 * len(cells) > 0


def matrix_columns(table: Table, ids: Ids) -> list[Column]:
    """The columns that are headed by tasks, if they form a precedence matrix."""
    found = [column for column in table.columns[1:] if not column.used_as and ids.find(column.header)]
    if table.spec.shape:
        return found if table.spec.shape == "matrix" else []
    is_square = len(found) >= max(2, min(3, len(ids.known) - 1)) and 2 * len(found) >= len(ids.known)
    return found if is_square and holds_marks(found) else []


def matrix_arcs(table: Table, owners: Sequence[str], matrix: Sequence[Column], ids: Ids) -> list[Arc]:
    """The arcs of a 0/1 matrix. A mark puts its row's task before its column's, unless the run says otherwise."""
    marked: list[Arc] = []
    mirrored: list[Arc] = []
    for column in matrix:
        column.used_as, other = "precedence matrix", ids.find(column.header) or ""
        texts = {cell: text_of(cell).casefold() for cell in set(column.cells) if not has_no_value(cell)}
        marks = {cell: text for cell, text in texts.items() if text not in _NO}
        for position, cell in enumerate(column.cells):
            if cell not in marks or owners[position] in (other, ""):
                continue
            if marks[cell] in _YES:
                marked.append((owners[position], other))
            elif marks[cell] == "-1":
                mirrored.append((other, owners[position]))
            else:
                table.faults.append(
                    f"{table.at(position, column)}: {shown(cell)} is neither 0 nor 1. Write one of these."
                )
    arcs = list(dict.fromkeys([*marked, *mirrored]))
    return (
        arcs
        if _rows_come_first(table, arcs, [*dict.fromkeys([*owners, *ids.known])])
        else [(after, before) for before, after in arcs]
    )


def _rows_come_first(table: Table, arcs: list[Arc], order: list[str]) -> bool:
    if table.spec.matrix:
        return table.spec.matrix == "row_before_column"
    rank = {task: position for position, task in enumerate(order)}
    if 2 * sum(rank[row] > rank[column] for row, column in arcs) > len(arcs):
        raise table.refusal(
            "the matrix has its marks below the diagonal, so it is not clear who comes first.",
            table.choice("a row marks its task's predecessors", matrix="column_before_row"),
            table.choice("a row marks its task's successors", matrix="row_before_column"),
        )
    table.guessed("a mark in the matrix was read as: the row's task comes before the column's")
    return True
