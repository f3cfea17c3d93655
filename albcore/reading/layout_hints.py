"""Notices for columns that nothing reads, and that look like the data of a layout."""

import json
import re
from collections.abc import Iterable
from decimal import Decimal

from albcore.errors import notify
from albcore.model.rows import Value, column_key
from albcore.model.run import Run
from albcore.reading.cells.units import written_time
from albcore.reading.runfile.named import values_in
from albcore.reading.sheets.tables import Column

_NOT_A_TIME = re.compile(r"%|\b(cost|price|percent|mm|kg|count|number|id)\b|\bstd (time|min|sec|work|hour)")
_MACHINE_TIME = r"unattended|maschinenzeit|\b(machine|machining|auto|automatic|m/c) ?(run |cycle )?(time|cycle)\b"
_DEVIATION = r"deviation|abweichung|desviaci|écart.type|\b(sd|std|st ?dev|std ?dev|sigma|\u03c3)\b"
_CREW = r"^(crews?( size)?|team size|(no of |number of )?(operators|workers|people|persons)( needed| required)?)$"
# What a column holds: the words of its header, the layout that reads it, and that layout's keys.
_CONTENTS = {
    "variances": (
        r"\b(variances?|var|varianz|varianza)\b|\u03c3²",
        "varying_times",
        "variance = {}\nconfidence = 0.95",
    ),
    "standard deviations": (_DEVIATION, "varying_times", "deviation = {}\nconfidence = 0.95"),
    "machine times": (_MACHINE_TIME, "unattended_time", "column = {}"),
    "take rates": (r"take.?rate|option (rate|share)|fitment|(ein|ver)bau(rate|quote)", "take_rates", "column = {}"),
    "crews": (_CREW, "several_operators", "max = {most}\ncrew = {}"),
    "sides": (r"\b(sides?|seite|lado|côté|direction)\b", "two_sided", "column = {}"),
}


def note_layout_columns(run: Run) -> None:
    """A column counts as read if a plugin's options name it, or if the run has the layout that it suggests."""
    options = values_in((*run.layout, *run.constraints, *run.objectives, run.simulation))
    named = {
        column_key(each) for each in (*options, *(each.time for each in run.line.variants)) if isinstance(each, str)
    }
    found: dict[str, dict[str, str]] = {}
    for table, rows in (("tasks", run.line.tasks), ("options", run.line.options)):
        for column in dict.fromkeys(name for row in rows for name in row.attributes):
            cells = {row.attributes.get(column, "") for row in rows} - {""}
            if content := _looks_like(column, cells, is_of_tasks=table == "tasks"):
                _, use, keys = _CONTENTS[content]
                most = max((each for each in cells if isinstance(each, Decimal)), default=0)
                found.setdefault(use, {})[column] = (
                    f"the column '{column}' of the {table} looks like {content}, and the run does not use it. "
                    f'To plan with it, add to the run file:\n[[layout]]\nuse = "{use}"\n'
                    + keys.format(json.dumps(column, ensure_ascii=False), most=int(most))
                )
    for use, notices in found.items():
        if named.isdisjoint(notices) and all(each.use != use for each in run.layout):
            notify(notices[min(notices, key=len)])  # A column with a unit in its header goes by two names.
    names = {name for row in run.line.equipment or run.line.tasks for name in row.attributes}
    uptimes = sorted(name for name in names if re.search(r"\b(availability|uptime|mtbf|verfügbarkeit)\b", _words(name)))
    if uptimes and run.simulation is None and named.isdisjoint(uptimes):
        notify(
            f"the column '{uptimes[0]}' looks like availabilities, and the run does not use it. albcore simulate "
            "counts breakdowns from the columns availability (or mtbf) and mttr, with the keys of [simulation]."
        )


def _looks_like(column: str, cells: set[Value], *, is_of_tasks: bool) -> str:
    """Sides are known by their cells. Numbers look alike, so their header says which they are."""
    content = next((name for name, (header, _, _) in _CONTENTS.items() if re.search(header, _words(column))), "")
    if is_of_tasks and cells and {str(cell).casefold() for cell in cells} <= {"l", "r", "e", "left", "right", "either"}:
        sides = {str(cell)[0].casefold() for cell in cells} - {"e"}
        return "sides" if len(sides) > 1 or (sides and content == "sides") else ""
    if content in ("take rates", "crews"):
        numbers = [each for each in cells if isinstance(each, Decimal) and each != 1]
        is_crew = all(each > 1 and each == int(each) for each in numbers)
        return content if is_of_tasks and numbers and (is_crew or content != "crews") else ""
    if content in ("", "sides") or _NOT_A_TIME.search(_words(column)):
        return ""
    times = [written_time(cell).number.either for cell in cells]
    return content if any(times) and all(time is not None and time >= 0 for time in times) else ""


def machine_time_advice(columns: Iterable[Column]) -> list[str]:
    """For columns that could each be the time: a sentence if one of them may be the machine's own."""
    return [
        f"If a machine runs by itself for '{header}', add a [[layout]] with use = \"unattended_time\" and "
        f"column = {json.dumps(header, ensure_ascii=False)}."
        for header in (each.header for each in columns)
        if re.search(_MACHINE_TIME, _words(header))
    ][:1]


def _words(header: str) -> str:
    return " ".join(re.split(r"[\s_.\-]+", header.casefold())).strip()
