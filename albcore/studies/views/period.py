"""The stretch of time in which a study counts output."""

from decimal import Decimal

import attrs

from albcore.checking.view.figures import units_made
from albcore.model.numbers import EXACT
from albcore.model.run import Run
from albcore.model.units import SECONDS_IN
from albcore.model.words import amount, percent
from albcore.studies.views.base import about

_SECONDS_IN_AN_HOUR = 3600


def duration(length: Decimal, unit: str) -> str:
    """In hours where it is a whole number of quarters of one, and else in the line's unit."""
    hours = EXACT.divide(EXACT.multiply(length, SECONDS_IN.get(unit, 0)), _SECONDS_IN_AN_HOUR)
    return amount(hours, "h") if hours and 4 * hours == int(4 * hours) else amount(length, unit)


@attrs.frozen
class Period:
    """The run's available time, or else an hour. Times without a unit count as seconds.

    The line runs for `worked` of it, and `words` follow an output, as in "55 an hour".
    """

    worked: Decimal
    words: str
    efficiency: Decimal

    @classmethod
    def of(cls, run: Run) -> "Period":
        unit, efficiency = run.line.unit, run.efficiency or Decimal(1)
        hour = EXACT.divide(_SECONDS_IN_AN_HOUR, SECONDS_IN.get(unit, 1))
        length = run.available_time or hour
        if length == hour and unit in SECONDS_IN:
            words = "an hour"
        else:
            words = f"in {duration(length, unit)}" if run.available_time else "in 3,600 time units"
        return cls(EXACT.multiply(length, efficiency), words, efficiency)

    @property
    def title(self) -> str:
        return f"Output {self.words}"

    def at_cycle(self, cycle_time: Decimal) -> Decimal:
        return units_made(self.worked, cycle_time)

    def at_rate(self, rate: float) -> Decimal:
        """The output at this many units in one unit of time."""
        return about(rate * float(self.worked))

    def efficiency_remarks(self) -> list[str]:
        if self.efficiency == 1:
            return []
        return [
            f"The line is taken to run for {percent(float(self.efficiency))} of the time, as the run's efficiency "
            "says. If that stands for the losses that are simulated, remove it."
        ]
