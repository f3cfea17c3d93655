"""A reading as data, with its grids and its open question, for a screen on which a person settles it."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from albcore.errors import InputError, remarks_collected
from albcore.extensions.discovery import PluginSource
from albcore.extensions.readers import Sheet
from albcore.extensions.registry import Registry
from albcore.model.numbers import Number
from albcore.model.run import Run
from albcore.reading.cells.values import clean, text_of
from albcore.reading.runfile.advice import Adviser, Question
from albcore.reading.runs import Source, is_order_open
from albcore.reading.sheets.tables import Choice, Doubt, Table

_ORDERS = (
    Choice("each row follows the one above", {"order": "rows"}),
    Choice("the tasks may be done in any order", {"order": "any"}),
)


@attrs.frozen
class Grid:
    """A sheet's cells as text. `file` is as the keys name it, and `rows[0][0]` is A1."""

    file: str
    sheet: str
    hidden: bool
    _raw: Sheet

    @functools.cached_property
    def rows(self) -> tuple[tuple[str, ...], ...]:
        return tuple(tuple(text_of(clean(cell)) for cell in row) for row in self._raw.rows)


@attrs.frozen(kw_only=True)
class TableRead:
    """A table in the words of the run file's keys. `roles` go by letter, and `rows` are the numbers of those read."""

    kind: str
    file: str
    sheet: str
    range: str
    header_row: int
    shape: str
    roles: Mapping[str, str]
    rows: Sequence[int]
    unit: str


@attrs.frozen
class Survey:
    """There is a `run` unless there are `questions`, or `faults`, which no key can mend."""

    run: Run | None
    questions: tuple[Question, ...]
    faults: tuple[str, ...]
    grids: tuple[Grid, ...]
    tables: tuple[TableRead, ...]


def survey(
    run_file: Path, keys: Mapping[str, Any], *, cycle_time: Number | None = None, plugins: Iterable[PluginSource] = ()
) -> Survey:
    """Read as if `run_file` held `keys`. Only the first question is given, as the next depends on its answer."""
    source, line = Source(run_file, keys, Registry.load(plugins), cycle_time), keys.get("line", {})
    run, error = None, InputError()
    try:
        with remarks_collected():
            run = source.read(line).run
    except InputError as raised:
        error = raised
    tables = tuple(_as_data(kind, table) for kind, table in source.tables.items())
    if run and is_order_open(run.line, line):
        table = source.tables.get("tasks") or source.tables.get("options")
        doubt = Doubt("nothing states which task must come before which.", _ORDERS, table, has_favourite=False)
        run, error = None, InputError(doubt)
    grids = tuple(
        Grid(spec.file_name, sheet.name, sheet.hidden, sheet)
        for spec, sheets, _ in source.opened
        if not isinstance(sheets, Run)
        for sheet in sheets
    )
    question = Adviser(line, source.totals_with).question(error)
    faults = tuple(str(each) for each in error.faults if not (question and isinstance(each, Doubt) and each.choices))
    return Survey(run, (question,) if question else (), faults, grids, tables)


def _as_data(kind: str, table: Table) -> TableRead:
    roles = {each.letter: each.used_as for each in table.columns if each.used_as and not each.from_row}
    shape = "options" if "equipment" in table.layout or "options" in table.layout else "list"
    if table.layout == "matrix of tasks by equipment":
        roles = {letter: "options" if role == "time" else role for letter, role in roles.items()}
    if "precedence matrix" in roles.values():
        shape = "matrix"
    return TableRead(
        kind=kind,
        file=table.spec.file_name,
        sheet=table.sheet.name,
        range=str(table.area),
        header_row=table.header_row,
        shape=table.spec.shape or ("across" if table.is_turned else shape),
        roles=roles,
        rows=tuple(table.rows),
        unit=table.unit,
    )
