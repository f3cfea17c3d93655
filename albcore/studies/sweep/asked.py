"""The points of a sweep: cycle times, demands or numbers of workplaces."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain, islice

import attrs

from albcore.errors import InputError
from albcore.extensions.registry import Registry
from albcore.model.line import Line
from albcore.model.numbers import EXACT, Number, plain
from albcore.model.rules.base import Objective
from albcore.model.run import Run
from albcore.reading.line.cycle_time import Throughput, Timing, time_in

MOST_POINTS = 1_000
# A leading zero marks a clock time, and three digits behind a comma may be thousands.
_NUMBER = r"((?:0|[1-9]\d{0,14})(?:\.\d{1,6}|,\d{1,2})?)"
_RANGE = re.compile(rf"{_NUMBER}\s*:\s*{_NUMBER}\s*:\s*{_NUMBER}\s*([^\W\d]*)")


@attrs.frozen
class Asked:
    """What a sweep is asked for. `run` is what its points share, and `lines` has the line of each.

    The demand to meet is one unit in each `needed_cycle`: that of the run, or else the longest of the sweep.
    """

    run: Run
    lines: tuple[Line, ...]
    needed_cycle: Decimal | None
    demands: tuple[Decimal, ...] = ()
    workplaces: tuple[int, ...] = ()


def asked_for(
    run: Run,
    cycle_times: Iterable[Number] | None,
    demands: Iterable[Number] | None,
    stations: Iterable[int | str] | None,
    available_time: Number | None,
    efficiency: Number | None,
) -> Asked:
    if sum(each is not None for each in (cycle_times, demands, stations)) != 1:
        raise InputError(
            "a sweep needs either cycle times or demands or numbers of workplaces. Give one list, such as "
            "--cycle-time 14,16.5,20 or --demand 1200,1500 or --stations 3,4,5."
        )
    available_time = run.available_time if available_time is None else available_time
    efficiency = run.efficiency if efficiency is None else efficiency
    line = run.line

    def pace(demand: Number) -> Throughput:
        if available_time is None:
            raise InputError(
                "a demand or an efficiency needs the available time. Give it (--available-time), "
                "or set demand and available_time under [line]."
            )
        found = Timing(demand=demand, available_time=available_time, efficiency=efficiency).pace_in(line.unit)
        assert found is not None
        return found

    if available_time is not None or efficiency is not None:
        run = attrs.evolve(run, available_time=pace(1).available_time, efficiency=pace(1).efficiency)
    if stations is not None:
        counts = tuple(map(_workplaces, _points(stations, "numbers of workplaces")))
        lines = tuple(attrs.evolve(line, cycle_time=None, stations=count) for count in counts)
        return Asked(run, lines, line.cycle_time, workplaces=counts)
    paces = [] if demands is None else [pace(each) for each in _points(demands, "demands")]
    times = [each.cycle_time() for each in paces]
    if cycle_times is not None:
        times = [time_in(each, line.unit, "a cycle time") for each in _points(cycle_times, "cycle times")]
    lines = tuple(attrs.evolve(line, cycle_time=time) for time in times)
    return Asked(run, lines, line.cycle_time or max(times), tuple(each.demand for each in paces))


def with_shortest_cycle(objectives: Sequence[Objective]) -> tuple[Objective, ...]:
    """The run's own objectives then choose among the plans of the shortest cycle. Without any, that is the default."""
    if not objectives or objectives[0].use == "cycle_time":
        return tuple(objectives)
    others = (each for each in objectives if each.use != "cycle_time")
    return (Registry.load().build(Objective, "cycle_time", {}), *others)


def _workplaces(given: Number) -> int:
    text = plain(given) if isinstance(given, Decimal) else str(given).strip()
    if not re.fullmatch(r"[0-9]{1,9}", text) or not int(text):
        raise InputError(f"a number of workplaces is '{text}'. Write whole numbers from 1, such as 3,4,5 or 3:8:1.")
    return int(text)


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
    if what == "cycle times" and not first:
        return [text]  # No range of cycles starts at 0, so this is a clock time such as 0:10:30.
    if not step:
        raise InputError(f"the range {text} has the step 0. Write the first, the last and the step, such as 40:60:5.")
    steps = int(EXACT.divide_int(span.copy_abs(), step))
    numbers = (EXACT.fma(index, step.copy_sign(span), first) for index in range(steps + 1))
    return (f"{plain(number)} {unit}" if unit else number for number in numbers)
