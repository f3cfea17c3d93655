"""Where numbers that need more than six decimals enter a line's rules and goals."""

from bisect import bisect_right
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

import attrs

from albcore.model.line import Line
from albcore.model.numbers import Rounded, rounding_error, true_value
from albcore.model.rules.measure import Measure
from albcore.model.rules.variants import Quotient
from albcore.model.rules.vocabulary import Goal, LineCap, Peak, SquaredIdle, StationCap, Total


def weights_of(measure: Measure) -> Iterator[Decimal]:
    """Every weight of the measure and of its extras, but for that of time."""
    for part in (measure, *measure.at.values()):
        yield part.station
        for weights in (
            part.equipment,
            part.task,
            part.option,
            part.free_weight,
            part.once,
            part.present,
            part.operator,
        ):
            yield from weights.values()


def times_of(line: Line) -> Iterator[Decimal]:
    """The cycle time and the time of every option."""
    yield from (time for row in line.options or line.tasks if (time := row.time))
    yield line.cycle_time or Decimal(0)


def needs_more_decimals(line: Line, goal: Goal) -> bool:
    """Whether the goal's values may be fractions such as a third."""
    measures = goal.measures if isinstance(goal, Peak) else (goal.measure,) if isinstance(goal, Total) else ()
    if any(isinstance(measure, Quotient) for measure in measures):
        return True
    rates = [part.time for measure in measures for part in (measure, *measure.at.values())]
    numbers = [*rates, *(weight for measure in measures for weight in weights_of(measure))]
    numbers += times_of(line) if any(rates) or isinstance(goal, SquaredIdle) else ()
    return any(isinstance(number, Rounded) and number.true != number for number in numbers)


def rounding_allowance(line: Line, cap: StationCap | LineCap) -> Fraction:
    """The most by which rounding can take a sum over a cap that the numbers as given would keep."""
    parts = (cap.measure, *cap.measure.at.values())
    worst = max(-rounding_error(weight) for weight in weights_of(cap.measure))
    if rate := sum(abs(true_value(part.time)) for part in parts):
        worst = max(worst, rate * max(-rounding_error(time) for time in times_of(line)))
    # Each task brings at most one each of a workplace, an equipment, its own weight, its option's and its time.
    terms = sum(map(bool, (part for each in parts for part in attrs.astuple(each, recurse=False)[1:])))
    tasks = len(line.tasks)
    if isinstance(cap, StationCap) and line.cycle_time and len(parts) == 1:
        fastest = sorted(min(option.time for option in line.options_of(task.id).values()) for task in line.tasks)
        tasks = min(tasks, 1 + bisect_right(list(accumulate(fastest)), line.cycle_time))
    return max(Fraction(0), rounding_error(cap.max)) + max(Fraction(0), worst) * terms * tasks
