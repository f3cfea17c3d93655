"""Notices for columns that nothing reads, and that look like the data of a layout."""

import json
import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from albcore.errors import notify
from albcore.model.rows import Option, Task, column_key
from albcore.model.run import Run
from albcore.reading.runfile.named import values_in
from albcore.reading.sheets.tables import Column

_SIDE = re.compile(r"\b(sides?|seite|lado|côté|direction)\b")
_SIDE_CELLS = frozenset(["l", "r", "e", "left", "right", "either"])
_TIME = re.compile(r"[0-9][0-9.,:]* ?(s|secs?|seconds?|m|mins?|minutes?|h)?", re.IGNORECASE)
_NOT_A_TIME = re.compile(r"%|\b(cost|price|percent|mm|kg|count|number|id)\b")
_MACHINE_TIME = re.compile(
    r"unattended|maschinenzeit|\b(machine|machining|auto|automatic|m/c) ?(run |cycle )?(time|cycle)\b"
)
# Each header's words, with what such a column looks like, its layout, and the layout's keys.
_TIMES = {
    re.compile(r"\b(variances?|var|varianz|varianza)\b|\u03c3²"): ("variances", "varying_times", "variance"),
    re.compile(r"deviation|abweichung|desviaci|écart.type|\b(sd|std|st ?dev|std ?dev|sigma|\u03c3)\b"): (
        "standard deviations",
        "varying_times",
        "deviation",
    ),
    _MACHINE_TIME: (
        "machine times",
        "unattended_time",
        "column",
    ),
}
# Columns that are no times: each header's words, with what the column looks like and the lines that use it.
_OTHERS = {
    (r"take.?rate|option (rate|share)|fitment|(ein|ver)bau(rate|quote)"): (
        "take rates",
        '[[layout]]\nuse = "take_rates"\ncolumn = {}',
    ),
    (r"^(crews?( size)?|team size|(no of |number of )?(operators|workers|people|persons)( needed| required)?)$"): (
        "crews",
        '[[layout]]\nuse = "several_operators"\nmax = {most}\ncrew = {}',
    ),
}
_BREAKDOWNS = re.compile(r"\b(availability|uptime|mtbf|verfügbarkeit)\b")
_STANDARD_TIME = re.compile(r"\bstd (time|min|sec|work|hour)")


def note_layout_columns(run: Run) -> None:
    """A column counts as read if a plugin's options name it, or if the run has the layout that it suggests."""
    plugins = (*run.layout, *run.constraints, *run.objectives)
    tables: dict[str, Sequence[Task | Option]] = {"tasks": run.line.tasks, "options": run.line.options}
    candidates: dict[str, list[tuple[str, str, str, str]]] = {}
    for table, rows in tables.items():
        for column in dict.fromkeys(name for row in rows for name in row.attributes):
            if found := _looks_like(column, rows, may_be_sides=table == "tasks"):
                candidates.setdefault(found[1], []).append((column, table, found[0], found[2]))
    _note_others(run, {column_key(each) for each in values_in(plugins) if isinstance(each, str)})
    for use, columns in candidates.items():
        if any(each.use == use for each in run.layout):
            continue
        named = [*values_in((*plugins, run.simulation)), *(each.time for each in run.line.variants)]
        if {column_key(each) for each in named if isinstance(each, str)}.isdisjoint(each[0] for each in columns):
            # A column with a unit in its header goes by two names.
            column, table, content, key = min(columns, key=lambda each: len(each[0]))
            lines = ["[[layout]]", f'use = "{use}"', f"{key} = {json.dumps(column, ensure_ascii=False)}"]
            if use == "varying_times":
                lines.append("confidence = 0.95")
            notify(
                f"the column '{column}' of the {table} looks like {content}, and the run does not use it. "
                "To plan with it, add to the run file:\n" + "\n".join(lines)
            )


def _note_others(run: Run, named: Collection[str]) -> None:
    unused = "the column '{}' looks like {}, and the run does not use it."
    columns = {name for task in run.line.tasks for name in task.attributes}
    for pattern, (content, lines) in _OTHERS.items():
        found = sorted((name for name in columns if re.search(pattern, _words(name))), key=len)
        values = {
            cell for task in run.line.tasks for name in found[:1] if (cell := task.attributes.get(name, "")) != ""
        }
        numbers = [each for each in values if isinstance(each, Decimal) and each != 1]
        is_crew = all(each > 1 and each == int(each) for each in numbers)
        if numbers and set(found).isdisjoint(named) and (content != "crews" or is_crew):
            keys = lines.format(json.dumps(found[0], ensure_ascii=False), most=int(max(numbers)))
            notify(f"{unused.format(found[0], content)} To plan with it, add to the run file:\n{keys}")
    rows = run.line.equipment or run.line.tasks
    found = sorted({name for row in rows for name in row.attributes if _BREAKDOWNS.search(_words(name))}, key=len)
    if found and run.simulation is None and set(found).isdisjoint(named):
        notify(
            f"{unused.format(found[0], 'availabilities')} albcore simulate counts breakdowns from the columns "
            "availability (or mtbf) and mttr, with the keys of [simulation]."
        )


def machine_time_advice(columns: Iterable[Column]) -> list[str]:
    """For columns that could each be the time: a sentence if one of them may be the machine's own."""
    return [
        f"If a machine runs by itself for '{header}', add a [[layout]] with use = \"unattended_time\" and "
        f"column = {json.dumps(header, ensure_ascii=False)}."
        for header in (each.header for each in columns)
        if _MACHINE_TIME.search(_words(header))
    ][:1]


def _words(header: str) -> str:
    return " ".join(re.split(r"[\s_.\-]+", header.casefold())).strip()


def _looks_like(column: str, rows: Sequence[Task | Option], may_be_sides: bool) -> tuple[str, str, str] | None:
    """Sides are known by their cells. Times look alike, so their header says which they are."""
    words = _words(column)
    found = next((each for header, each in _TIMES.items() if header.search(words)), None)
    if not found and not may_be_sides:
        return None
    cells = {cell for row in rows if (cell := row.attributes.get(column, "")) != ""}
    texts = {str(cell).casefold() for cell in cells}
    if may_be_sides and texts and texts <= _SIDE_CELLS:
        sides = {text[0] for text in texts} - {"e"}
        return ("sides", "two_sided", "column") if len(sides) > (not _SIDE.search(words)) else None
    are_times = all(cell >= 0 if isinstance(cell, Decimal) else _TIME.fullmatch(cell) for cell in cells)
    return (
        found
        if are_times and any(cells) and not _NOT_A_TIME.search(words) and not _STANDARD_TIME.search(words)
        else None
    )
