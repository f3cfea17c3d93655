"""What the cycle time means on a mixed-model line, in the vocabulary."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction

import attrs
from immutabledict import immutabledict

from albcore.model.line import Line
from albcore.model.numbers import DECIMALS, shown, true_value
from albcore.model.rules.base import Constraint
from albcore.model.rules.measure import Measure
from albcore.model.rules.vocabulary import Goal, Peak, Statement, StationCap
from albcore.model.variants import Variant, average, whole_shares

_Times = dict[tuple[str, str | None], Fraction]
_LOAD = Measure(time=1)


@attrs.frozen
class Quotient(Measure):
    """A measure whose option weights are exact fractions, such as thirds. Only a peak can hold one."""

    option: Mapping[tuple[str, str | None], Fraction] = attrs.field(kw_only=True)  # type: ignore[assignment]


@attrs.frozen
class VariantFit(Constraint):
    """The variants' loads keep within what the line's fit and their allowances permit."""

    def rules(self, line: Line) -> Iterator[Statement]:
        if line.cycle_time is None:
            return
        cycle = true_value(line.cycle_time)
        for index, variant in enumerate(line.variants):
            if (stretch := line.stretch(variant)) is not None:
                times = {key: each[index] for key, each in line.variant_times.items()}
                load = Measure(load_name(variant), option=times)
                yield StationCap(load, shown(cycle * Fraction(stretch)))
        if any(line.stretch(variant) != 1 for variant in line.variants) and _rounding_can_matter(line, cycle):
            parts = sum(whole_shares(line.variants))
            work = {key: shown(time * parts) for key, time in _averages(line).items()}
            yield StationCap(Measure(f"the work on {parts} units of the mix", option=work), shown(cycle * parts))


def load_name(variant: Variant) -> str:
    return f"the load of variant {variant.name}"


def is_the_load(measure: Measure) -> bool:
    return attrs.evolve(measure, name="") == _LOAD


def following_the_fit(line: Line, goal: Goal) -> Goal:
    """The goal, in which the peak of the load becomes the shortest cycle that the variants fit."""
    if not (line.variants and isinstance(goal, Peak)):
        return goal
    if not any(map(is_the_load, goal.measures)):
        return goal
    needs: list[_Times] = []
    for index, variant in enumerate(line.variants):
        if (stretch := line.stretch(variant)) is not None:
            needs.append({key: true_value(each[index]) / Fraction(stretch) for key, each in line.variant_times.items()})
    if any(line.stretch(variant) != 1 for variant in line.variants) and any(_lost_in_rounding(line).values()):
        needs.append(_averages(line))
    return Peak([*goal.measures, *(Quotient("the cycle", option=immutabledict(each)) for each in needs)])


def _averages(line: Line) -> _Times:
    shares = whole_shares(line.variants)
    return {key: average(shares, times) for key, times in line.variant_times.items()}


def _lost_in_rounding(line: Line) -> dict[str, Fraction]:
    """The most by which each task's time, which is rounded down, falls short of its exact average."""
    lost: dict[str, Fraction] = {}
    for (task, _), time in _averages(line).items():
        lost[task] = max(lost.get(task, Fraction(0)), time % Fraction(1, 10**DECIMALS))
    return lost


def _rounding_can_matter(line: Line, cycle: Fraction) -> bool:
    """Exact loads lie on a grid. If all the rounding cannot bridge the gap above the cycle, no overload can hide."""
    grid = Fraction(1, math.lcm(*{time.denominator for time in _averages(line).values()}))
    return sum(_lost_in_rounding(line).values()) >= grid - cycle % grid
