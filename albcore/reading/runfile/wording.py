"""A question in the terminal's words: the grid, each answer with its totals, and lines for the run file."""

import itertools
from collections.abc import Mapping

from albcore.errors import InputError, harmless
from albcore.reading.cells.values import clean, text_of
from albcore.reading.runfile.advice import Adviser, Answer, Keys, with_keys
from albcore.reading.runfile.syntax import toml_line
from albcore.reading.sheets.tables import KINDS, Doubt, Table, letter_of

_TOP_ROWS, _MOST_ROWS, _MOST_COLUMNS, _CELL_WIDTH = 6, 14, 12, 14
# An answer that is wrong may have a fault in every row.
_MOST_FURTHER = 3
_WHERE_IT_IS = ("file", "sheet", "range", "header_row")


def worded(error: InputError, adviser: Adviser, *, has_run_file: bool, asks_order: bool) -> InputError:
    """The error with one block of lines that settles its doubts, and those that would come up next."""
    faults = list(map(str, error.faults))
    shown = next((each for each in error.faults if isinstance(each, Doubt) and each.table), None)
    question = adviser.question(error)
    said = _grid(question.doubt if question else shown)
    made: list[Answer] = []
    while question:
        if made:
            said.append(str(question.doubt))
        first = question.answers[0]
        if further := [each for each in first.faults if each not in faults]:
            said += [f"If {first.meaning}, this remains to be mended: {further[0]}", *further[1:_MOST_FURTHER]]
        working = [each for each in question.answers if each.works]
        said += [f"If {each.meaning}{_totals(each)}, the keys are {_keys(each)}." for each in working]
        if not question.favourite:
            said += [_block(adviser.line, made, working[0], has_run_file)] if working else []
            break
        made.append(question.favourite)
        if not (question := question.favourite.then):
            said.append(_block(adviser.line, made, None, has_run_file))
            if asks_order and made[-1].totals and made[-1].totals.order == "any":
                said.append('Nothing states the precedence, so also write order = "rows" or "any" below [line].')
    if shown and shown.table and shown.table.spec.file:
        said.append(_by_hand(shown.table))
    *others, last = dict.fromkeys(faults)
    return InputError(*others, "\n".join([last, *said]))


def _totals(answer: Answer) -> str:
    while answer.then and answer.then.favourite:
        answer = answer.then.favourite
    return f" ({answer.totals.totals})" if answer.totals else " (which leaves a further question)"


def _keys(answer: Answer) -> str:
    parts = []
    for key, value in answer.keys.items():
        if key not in KINDS:
            parts.append(f"{toml_line(key, value)} under [line]")
            continue
        own = [toml_line(*pair) for pair in value.items() if pair[0] != "file" or len(value) == 1]
        parts.append(f"{' and '.join(own)} under [line.{key}]")
    return ", and ".join(parts)


def _block(present: Keys, made: list[Answer], open_answer: Answer | None, has_run_file: bool) -> str:
    """The answers that were made. Of an open one, it has only the keys that say where its tables are."""
    line = made[-1].line if made else present
    if open_answer:
        tables = {kind: keys for kind, keys in open_answer.keys.items() if kind in KINDS}
        sure = ("file",) if len({each.get("sheet") for each in tables.values()}) > 1 else _WHERE_IT_IS
        line = with_keys(line, {kind: {key: keys[key] for key in sure if key in keys} for kind, keys in tables.items()})
    changed = [key for key in line if line[key] != present.get(key)]
    if has_run_file and not changed:
        return "Add the keys that apply to the run file."
    is_whole = not has_run_file or not set(changed) <= set(KINDS)
    kinds = [key for key in (line if is_whole else changed) if key in KINDS and isinstance(line[key], Mapping)]
    lines = ["[line]", *(toml_line(key, line[key]) for key in line if key not in kinds)] if is_whole else []
    for kind in kinds:
        lines += [f"[line.{kind}]", *(toml_line(*pair) for pair in line[kind].items())]
    where = "the run file" if has_run_file else "a run file"
    replaced = "[line]" if is_whole else " and ".join(f"'{kind}'" for kind in kinds if kind in present)
    if has_run_file and replaced:
        where += f", in place of its present {replaced}"
    action = "add the keys that apply to this, and write it" if open_answer else "write this"
    lead = f"If {', and '.join(each.meaning for each in made)}, {action}" if made else action.capitalize()
    return "\n    ".join([f"{lead} in {where}:", *lines])


def _grid(doubt: Doubt | None) -> list[str]:
    """The top of the table and the rows in question, under the sheet's letters."""
    if doubt is None or doubt.table is None or doubt.table.spec.file is None:
        return []
    area = doubt.table.area
    top = range(max(1, area.top - 1), area.top + _TOP_ROWS)
    wanted = sorted({*top, *(row + step for row in doubt.rows for step in (-1, 0))})[:_MOST_ROWS]
    numbered = enumerate(itertools.islice(doubt.table.sheet.rows, wanted[-1]), 1)
    rows = {number: dict(enumerate(map(_short, cells))) for number, cells in numbered if number in wanted}
    filled = sorted({index for cells in rows.values() for index, text in cells.items() if text and index >= area.left})
    lines = [["row", *map(letter_of, filled[:_MOST_COLUMNS])]]
    for number, cells in rows.items():
        if any(cells.values()):
            lines.append([str(number), *(cells.get(index, "") for index in filled[:_MOST_COLUMNS])])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  " + " | ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def _short(value: object) -> str:
    text = harmless(text_of(clean(value))[: 2 * _CELL_WIDTH])
    return text if len(text) <= _CELL_WIDTH else f"{text[: _CELL_WIDTH - 2]}.."


def _by_hand(table: Table) -> str:
    sheet = f"{toml_line('sheet', table.sheet.name)}, " if table.sheet.name else ""
    role = {"equipment": "equipment", "precedence": "before"}.get(table.spec.kind, "task")
    return (
        f'Any other reading takes keys such as {sheet}range = "{table.area}" and '
        f'columns = {{ {role} = "{letter_of(table.area.left)}", ... }} under [line.{table.spec.kind}].'
    )
