"""Times that can be read, but hardly mean what they say."""

import math
import statistics
from collections.abc import Sequence
from decimal import Decimal

from albcore.errors import InputError, listed, notify
from albcore.model.line import Line
from albcore.model.numbers import plain
from albcore.model.rows import Option, Task
from albcore.reading.line.cycle_time import Timing
from albcore.reading.sheets.profiles import LEAST_ROWS
from albcore.reading.sheets.tables import Doubt, Table

_FAR_ABOVE_THE_MEDIAN = 20
_USUAL_UNITS = ("s", "min", "h")


def note_odd_times(line: Line, place: str) -> None:
    """Name the likely cause where one time dwarfs the others, or where most exceed the cycle."""
    times = {task.id: min(each.time for each in line.options_of(task.id).values()) for task in line.tasks}
    positive = [float(time) for time in times.values() if time]
    if line.cycle_time and 2 * sum(time > line.cycle_time for time in times.values()) > len(times) > 2:
        notify(
            f"{place}: most tasks take longer than the cycle time of {plain(line.cycle_time)}, so the two may be in "
            'different units. State the tasks\' unit, as in "Time (s)", and the cycle\'s, as in "1.5 min".'
        )
    median = statistics.median(positive) if len(positive) >= LEAST_ROWS else math.inf
    if odd := [task for task, time in times.items() if time >= _FAR_ABOVE_THE_MEDIAN * median]:
        rows = listed([f"{line.task(task).place} takes {plain(times[task])}" for task in odd])
        notify(
            f"{rows}: {_FAR_ABOVE_THE_MEDIAN} times the median of {median:g}, or more. "
            "That may be a total, or in another unit. If so, mend the row, or list it in skip_rows."
        )


def unit_doubts(error: InputError, table: Table, timing: Timing, rows: Sequence[Task | Option]) -> Sequence[str]:
    """Where the cycle has a unit and the times have none, offer the units in which the work fills several cycles."""
    times = [each.time or Decimal(0) for each in rows]
    choices = []
    for unit in _USUAL_UNITS:
        try:
            cycle = timing.cycle_time_in(unit)
        except InputError:
            return error.faults
        if cycle and times and statistics.median(times) <= cycle <= 3 * sum(times):
            choices.append(table.choice(f"the times are in {unit}", unit=unit))
    return [Doubt(fault, choices, has_favourite=len(choices) == 1) for fault in error.faults]
