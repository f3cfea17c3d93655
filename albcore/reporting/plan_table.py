"""What the plan files hold beyond format 1: keys in the JSON, which plan tables have as columns."""

from collections.abc import Iterator
from decimal import Decimal

import attrs

from albcore.checking.view.figures import Figures
from albcore.checking.view.stations import Station, Step
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Places
from albcore.reading.plans.layout_cells import written_list, written_start
from albcore.reporting.tables import Value

_STEP_KEYS = ("leg", "place", "places", "start", "operator", "units")
_OF_AN_EMPTY_STATION: dict[str, Value] = {"copies": 1, "overhead": Decimal(0), "setup": Decimal(0), "on_time": 1.0}
_PARTS_OF_FORMAT_3 = frozenset(["name", "operator", "places", "units", "over_cycle"])


@attrs.frozen
class TableRow:
    """A task or, without a `step`, equipment that does none. `cells` are those under the layouts' columns.

    `station` is the station's name, or else its number.
    """

    station: int | str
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

    def format(self, book: Rulebook) -> int:
        """The lowest format that holds the plan, so that older releases open all that they can."""
        has_numbered_sides = len(book.words(Places)) > 1 and self.figures.in_use
        if self.figures.parts & _PARTS_OF_FORMAT_3 or has_numbered_sides:
            return 3
        return 2 if self.columns or any(station.needed for station in self.figures.in_use) else 1

    def of_station(self, station: Station) -> dict[str, Value]:
        cells = {
            key: empty if (value := getattr(station, key)) is None else value
            for key, empty in _OF_AN_EMPTY_STATION.items()
            if key in self.figures.parts
        }
        return {key: round(value, 6) if isinstance(value, float) else value for key, value in cells.items()}

    def of_step(self, step: Step) -> dict[str, Value]:
        cells: dict[str, Value] = {
            "leg": step.leg,
            "place": step.place,
            "places": written_list(step.places) or None,
            "start": None if step.start is None else written_start(step.start),
            "operator": written_list(step.operators) or None,
            "units": step.units,
        }
        return {key: cells[key] for key in _STEP_KEYS if key in self.figures.parts}

    def steps(self, station: Station) -> list[Step]:
        """Workplace by workplace. But only the listing tells the turn of a task that takes no time."""
        if not all(step.work for step in station.steps):
            return list(station.steps)
        places = [each.place for each in station.workplaces]
        return sorted(station.steps, key=lambda step: places.index(step.place) if step.place in places else 0)

    def rows(self) -> Iterator[TableRow]:
        """Each station's tasks, and then the equipment that does none."""
        blank: dict[str, Value] = dict.fromkeys(self.columns)
        for station in self.figures.in_use:
            label, shared = station.name or station.number, blank | self.of_station(station)
            for step in self.steps(station):
                yield TableRow(label, step.equipment, step, shared | self.of_step(step))
            for workplace in station.workplaces:
                cells = shared if workplace.place is None else shared | {"place": workplace.place}
                yield from (TableRow(label, machine, None, cells) for machine in workplace.needed)
