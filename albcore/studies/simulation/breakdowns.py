"""Reads the columns `mtbf`, `mttr` and `availability`."""

from decimal import Decimal

from albcore.errors import InputError, listed, notify
from albcore.model.line import Line, Table
from albcore.model.rows import Equipment, Task
from albcore.reading.api import read_time
from albcore.studies.simulation.model import Breakdowns

_COLUMNS = ("mtbf", "mttr", "availability")
_ROUNDING = 0.005  # An availability beside both times may be rounded to a whole percent.


def breakdowns_of(line: Line) -> dict[str, Breakdowns]:
    """Those of each equipment that has any or, on a line without equipment, of each task."""
    own: Table = "equipment" if line.equipment else "tasks"
    tables: tuple[Table, ...] = ("tasks", "options")
    for table in tables:
        if table != own and (strays := [name for name in _COLUMNS if name in line.columns(table)]):
            raise InputError(
                f"the {table} table has the column '{strays[0]}', and on this line it is the {own} that break down. "
                f"Move the column to the {own} table, or rename it."
            )
    rows: tuple[Task | Equipment, ...] = line.equipment or line.tasks
    # Under the header "Availability (%)", 95 is 95%.
    says_percent = any(name.startswith("availability") and "%" in name for name in line.columns(own))
    is_percent = says_percent and any(isinstance(cell := row.get("availability"), Decimal) and cell > 1 for row in rows)
    found: dict[str, Breakdowns] = {}
    faults: list[str] = []
    for row in rows:
        try:
            if breakdowns := _of_row(row, line, is_percent):
                found[row.id] = breakdowns
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    if bare := [row.id for row in rows if row.get("mttr") and row.get("mtbf") is None is row.get("availability")]:
        notify(f"{listed(bare)} has an 'mttr' but no 'mtbf' or 'availability', and is taken never to break down.")
    return found


def _of_row(row: Task | Equipment, line: Line, is_percent: bool) -> Breakdowns | None:
    mtbf, mttr = (
        None if row.get(name) is None else float(read_time(row.get(name), line, f"{row.place}: '{name}'"))
        for name in ("mtbf", "mttr")
    )
    availability = _availability(row, is_percent)
    if mtbf is None and availability in (None, 1):
        return None
    if mtbf == 0:
        raise InputError(f"{row.place}: 'mtbf' is 0. Write the mean working time between failures, or leave it blank.")
    if mttr is None or (not mttr and mtbf is None):
        given = "an availability" if mtbf is None else "an 'mtbf'"
        raise InputError(f"{row.place} has {given} but no 'mttr'. Add the mean time of a repair, such as 10 min.")
    if mtbf is None:
        assert availability is not None
        mtbf = mttr * availability / (1 - availability)
    elif availability is not None and abs(mtbf / (mtbf + mttr) - availability) > _ROUNDING:
        raise InputError(
            f"{row.place}: 'availability' is {availability:.1%}, and 'mtbf' and 'mttr' give "
            f"{mtbf / (mtbf + mttr):.1%}. Check their units, or leave one of them blank."
        )
    return Breakdowns(mtbf, mttr) if mttr else None


def _availability(row: Task | Equipment, is_percent: bool) -> float | None:
    if (cell := row.number("availability")) is None:
        return None
    share = float(cell / 100 if is_percent else cell)
    if not 0 < share <= 1:
        raise InputError(f"{row.place}: 'availability' is {cell}. Write a share above 0 and up to 1: 0.95 or 95%.")
    return share
