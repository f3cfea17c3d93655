"""What the plan files hold under layouts: the keys of format 2, which plan tables have as columns."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TypeAlias

import attrs

from albcore.checking.view.figures import Figures
from albcore.checking.view.stations import Station, Step
from albcore.reading.plans.layout_cells import written_start

Value: TypeAlias = str | int | Decimal | float | None
_STEP_KEYS = ("leg", "place", "start")
_OF_AN_EMPTY_STATION: dict[str, Value] = {"copies": 1, "overhead": Decimal(0), "setup": Decimal(0), "on_time": 1.0}


@attrs.frozen
class TableRow:
    """A task or, without a `step`, equipment that does none. `cells` are those under the layouts' columns."""

    station: int
    equipment: str | None
    step: Step | None
    cells: dict[str, Value]


@attrs.frozen
class PlanTable:
    """A plan as its files hold it. `columns` are those that its layouts add."""

    figures: Figures

    @property
    def columns(self) -> list[str]:
        return [key for key in (*_STEP_KEYS, *_OF_AN_EMPTY_STATION) if key in self.figures.parts]

    @property
    def format(self) -> int:
        """The lowest format that holds the plan, so that older releases open all that they can."""
        return 2 if self.columns or any(station.needed for station in self.figures.in_use) else 1

    def of_station(self, station: Station) -> dict[str, Value]:
        cells = {
            key: empty if (value := getattr(station, key)) is None else value
            for key, empty in _OF_AN_EMPTY_STATION.items()
            if key in self.figures.parts
        }
        return {key: round(value, 6) if isinstance(value, float) else value for key, value in cells.items()}

    def of_step(self, step: Step) -> dict[str, Value]:
        start = None if step.start is None else written_start(step.start)
        cells: dict[str, Value] = {"leg": step.leg, "place": step.place, "start": start}
        return {key: cells[key] for key in _STEP_KEYS if key in self.figures.parts}

    def rows(self) -> Iterator[TableRow]:
        """Workplace by workplace, with the tasks in the order in which they are done."""
        blank: dict[str, Value] = dict.fromkeys(self.columns)
        for station in self.figures.in_use:
            shared = blank | self.of_station(station)
            for workplace in station.workplaces:
                for step in workplace.steps:
                    yield TableRow(station.number, step.equipment, step, shared | self.of_step(step))
                cells = shared if workplace.place is None else shared | {"place": workplace.place}
                yield from (TableRow(station.number, machine, None, cells) for machine in workplace.needed)
