"""The cycle times of a sweep, as they are given or from demands."""

import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import chain, islice

import attrs

from albcore.errors import InputError, notify
from albcore.model.line import Line
from albcore.model.numbers import EXACT, Number, plain
from albcore.model.run import Run
from albcore.reading.line.cycle_time import Pace, Timing, time_in
from albcore.solving.solve import compose

MOST_POINTS = 1_000
# A leading zero marks a clock time, and three digits behind a comma may be thousands.
_NUMBER = r"((?:0|[1-9]\d{0,14})(?:\.\d{1,6}|,\d{1,2})?)"
_RANGE = re.compile(rf"{_NUMBER}\s*:\s*{_NUMBER}\s*:\s*{_NUMBER}\s*([^\W\d]*)")
# 20:40:10 is both a range and a clock time. It is the range if its steps end on its last number, and if no one would
# have a cycle of that many hours.
_CLOCK = re.compile(r"\d+:[0-5]\d:[0-5]\d(?:[.,]\d+)?(?:\s*h)?")
_MOST_HOURS = 10


@attrs.frozen
class Paces:
    """`first_run` has the first cycle time, so that it gets the default objective of a line with one."""

    first_run: Run
    cycle_times: tuple[Decimal, ...]
    demands: tuple[Decimal, ...]

    @classmethod
    def of(
        cls,
        line: Line | Run,
        cycle_times: Iterable[Number] | None,
        demands: Iterable[Number] | None,
        available_time: Number | None,
        efficiency: Number | None,
    ) -> "Paces":
        run = Run(line) if isinstance(line, Line) else line if isinstance(line, Run) else compose(line)
        if (cycle_times is None) == (demands is None):
            raise InputError(
                "a sweep needs either cycle times or demands. Give one list, such as --cycle-time 14,16.5,20 "
                "or --demand 1200,1500."
            )
        available_time = run.available_time if available_time is None else available_time
        efficiency = run.efficiency if efficiency is None else efficiency

        def pace(demand: Number) -> Pace:
            if available_time is None:
                raise InputError(
                    "a demand or an efficiency needs the available time. Give it (--available-time), "
                    "or set demand and available_time under [line]."
                )
            found = Timing(demand=demand, available_time=available_time, efficiency=efficiency).pace_in(run.line.unit)
            assert found is not None
            return found

        paces = [] if demands is None else [pace(each) for each in _points(demands, "demands")]
        times = [each.cycle_time() for each in paces]
        if cycle_times is not None:
            times = [time_in(each, run.line.unit, "a cycle time") for each in _points(cycle_times, "cycle times")]
        if available_time is not None or efficiency is not None:
            run = attrs.evolve(run, available_time=pace(1).available_time, efficiency=pace(1).efficiency)
        return cls(at_cycle(run, times[0]), tuple(times), tuple(each.demand for each in paces))


def at_cycle(run: Run, cycle_time: Decimal) -> Run:
    return attrs.evolve(run, line=attrs.evolve(run.line, cycle_time=cycle_time))


def _points(given: Iterable[Number], what: str) -> list[Number]:
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    ranges = (_range(item, what) if isinstance(item, str) else [item] for item in items)
    points = list(islice(chain.from_iterable(ranges), MOST_POINTS + 1))
    if not 1 <= len(points) <= MOST_POINTS:
        number = f"more than {MOST_POINTS:,}" if points else "0"
        raise InputError(f"the sweep has {number} {what}. Give from 1 to {MOST_POINTS:,}.")
    return points


def _range(text: str, what: str) -> Iterable[Number]:
    """The points of "40:60:5" or "1:2:0.25 min", from the first number to the second. Other text is one point."""
    found = _RANGE.fullmatch(text.strip())
    if not found:
        return [text]
    first, last, step = (Decimal(found[index].replace(",", ".")) for index in (1, 2, 3))
    span, unit = EXACT.subtract(last, first), found[4]
    if what == "cycle times" and _CLOCK.fullmatch(text.strip()):
        if first < _MOST_HOURS or not span or not step or EXACT.remainder(span, step):
            if first and span > 0 and step:
                notify(f"{text} was read as hours, minutes and seconds. For a range, write {first}.0:{last}:{step}.")
            return [text]
        notify(f"{text} was read as a range from {first} to {last}. For hours, minutes and seconds, write 0{text}.")
    if not step:
        raise InputError(f"the range {text} has the step 0. Write the first, the last and the step, such as 40:60:5.")
    steps = int(EXACT.divide_int(span.copy_abs(), step))
    numbers = (EXACT.fma(index, step.copy_sign(span), first) for index in range(steps + 1))
    return (f"{plain(number)} {unit}" if unit else number for number in numbers)
