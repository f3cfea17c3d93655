"""What the stations of a plan add up to."""

import decimal
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Self

import attrs

from albcore.checking.view.lanes import Workplace
from albcore.checking.view.purchases import Purchase, purchases_of, share
from albcore.checking.view.purchases import owned_copies as owned_copies
from albcore.checking.view.stations import Station, shortest_cycle, stations_of
from albcore.model.line import Line
from albcore.model.numbers import EXACT, exact_sum, shown, true_value
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.units import SECONDS_IN

MOST_EMPTY_STATIONS_LISTED = 100  # A line may have 100,000, and a report's size must follow the plan's.
_STATION_PARTS = ("copies", "overhead", "setup", "allowance", "margin", "on_time", "name", "over_cycle")
_STEP_PARTS = ("leg", "place", "places", "start", "unattended", "walking", "operator", "units", "take_rate")
_PARTS_OF_A_PLAIN_SUM = frozenset(["leg", "name", "operator", "over_cycle", "units"])
_SECONDS_IN_AN_HOUR = 3600
_FOUR_DIGITS_DOWN = decimal.Context(prec=4, rounding=decimal.ROUND_DOWN)


@attrs.frozen
class Figures:
    """The figures of a line's stations, whether or not they keep its rules.

    `stations` are those that a report lists, and `unlisted` counts the empty ones that it leaves out.
    """

    line: Line
    stations: tuple[Station, ...]
    unlisted: int = 0

    @classmethod
    def of(cls, book: Rulebook, plan: Plan | None, case: int = 0) -> Self:
        """The figures of a plan whose assignments are valid. Its empty stations are listed unless they are many."""
        line = book.line
        if plan is None:
            return cls(line, ())
        last = line.stations or 0
        if book.places and not line.station_names:
            # The line's number then counts workplaces, and is no list of stations.
            last = min(last, max(plan.stations, default=0))
        empty = last - sum(number <= last for number in plan.stations)
        if empty > MOST_EMPTY_STATIONS_LISTED:
            return cls(line, stations_of(book, plan, sorted(plan.stations), case), empty)
        return cls(line, stations_of(book, plan, sorted({*range(1, last + 1), *plan.stations}), case))

    @cached_property
    def in_use(self) -> tuple[Station, ...]:
        """The stations that have a task."""
        return tuple(station for station in self.stations if station.tasks)

    @cached_property
    def lanes(self) -> tuple[Workplace, ...]:
        """Each station's operator or, where several work at once, each of them."""
        return tuple(lane for station in self.stations for lane in station.lanes)

    @cached_property
    def parts(self) -> frozenset[str]:
        """The fields of stations and steps that the layouts have filled in, such as "copies" and "leg"."""
        steps = [step for station in self.in_use for step in station.steps]
        return frozenset(
            [name for name in _STATION_PARTS if any(getattr(each, name) is not None for each in self.in_use)]
            + [name for name in _STEP_PARTS if any(getattr(each, name) not in (None, ()) for each in steps)]
        )

    @property
    def workplace_count(self) -> int:
        return sum(station.workplace_count for station in self.in_use)

    @property
    def unit_of_work(self) -> str:
        """What a report calls that which has one operator."""
        return "workplace" if self.parts & {"place", "copies"} else "station"

    def title_of(self, lane: Workplace) -> str:
        """Such as "Station 3, left" or "Station OP10"."""
        return ", ".join(filter(None, [f"Station {self.line.station_label(lane.station)}", lane.name]))

    @property
    def unlisted_note(self) -> str:
        return f"The other {self.unlisted:,} stations are empty, and are not listed." if self.unlisted else ""

    def pace(self, station: Station) -> Decimal:
        """The time from one unit to the next that the station needs. Without a layout that is its load."""
        return station.shortest_cycle if self.parts - _PARTS_OF_A_PLAIN_SUM else station.load

    @cached_property
    def highest_load(self) -> Decimal:
        """The pace of the slowest station."""
        return max(map(self.pace, self.stations), default=Decimal(0))

    @cached_property
    def cycle_time(self) -> Decimal:
        """The line's cycle time or, where it has none, the shortest that the loads fit."""
        return self.line.cycle_time or self.shortest_cycle

    @cached_property
    def has_owned_equipment(self) -> bool:
        return owned_copies(self.line) is not None

    @property
    def shortest_cycle(self) -> Decimal:
        """The shortest cycle time that the loads fit."""
        return shortest_cycle(self.stations)

    @property
    def output_per_hour(self) -> Decimal | None:
        """The units that the line can make at its shortest cycle, if the unit of its times is known."""
        if self.line.unit not in SECONDS_IN or not self.shortest_cycle:
            return None
        return units_made(EXACT.divide(_SECONDS_IN_AN_HOUR, SECONDS_IN[self.line.unit]), self.shortest_cycle)

    @property
    def planned_output(self) -> Fraction | None:
        """The units in an hour at `cycle_time`, if the unit of the times is known."""
        if self.line.unit not in SECONDS_IN or not self.cycle_time:
            return None
        return _SECONDS_IN_AN_HOUR / (true_value(SECONDS_IN[self.line.unit]) * true_value(self.cycle_time))

    @property
    def ignores_breakdowns(self) -> bool:
        """Whether the line says how often its machines fail, which `output_per_hour` does not count."""
        return bool({"availability", "mtbf"} & {*self.line.columns("equipment"), *self.line.columns("tasks")})

    @property
    def bottlenecks(self) -> tuple[int, ...]:
        """The numbers of the slowest stations."""
        return tuple(station.number for station in self.in_use if self.pace(station) == self.highest_load)

    @property
    def efficiency(self) -> float:
        """The share of time in which the workplaces work. It may pass 1 where they are overloaded."""
        return share(sum(map(_busy_time, self.in_use), Fraction(0)), true_value(self.cycle_time) * self.workplace_count)

    @property
    def cost(self) -> Decimal | None:
        """The price of all kits less the owned copies, or None on a line without prices."""
        return exact_sum(each.cost or Decimal(0) for each in self.purchases) if self.line.has_prices else None

    def idle(self, station: Station | Workplace) -> Decimal:
        """What all its workplaces have left of the cycle. It is negative where they are overloaded."""
        busy, available = self._times(station)
        return shown(available - busy)

    def utilisation(self, station: Station | Workplace) -> float:
        """The share of the cycle in which its workplaces work."""
        return share(*self._times(station))

    @cached_property
    def purchases(self) -> tuple[Purchase, ...]:
        """The equipment in the kits, in the order in which the line first needs it."""
        return tuple(purchases_of(self.line, self.stations, self.cycle_time))

    def _times(self, station: Station | Workplace) -> tuple[Fraction, Fraction]:
        cycle = true_value(self.cycle_time)
        if isinstance(station, Workplace):
            return true_value(station.load), cycle * station.copies
        return _busy_time(station), cycle * (station.workplace_count or 1)


def _busy_time(station: Station) -> Fraction:
    """How long the workplaces work on one unit, in all. One whose equipment works side by side counts that once."""
    if not any(lane.machine for lane in station.lanes):
        return sum((true_value(each.load) for each in station.workplaces), Fraction(0))
    spans = [span for lane in station.lanes for span in lane.spans if span.step and span.kind != "waiting"]
    total, until = true_value(station.overhead or 0), Fraction(0)
    for start, end in sorted((true_value(span.start), true_value(span.end)) for span in spans):
        total += max(end, until) - max(start, until)
        until = max(end, until)
    return total


def units_made(period: Decimal, cycle_time: Decimal) -> Decimal:
    """The output in a period, rounded down: to whole units from 100 on, and else to four digits."""
    units = EXACT.divide(period, cycle_time)
    return Decimal(int(units)) if units >= 100 else _FOUR_DIGITS_DOWN.plus(units)
