"""The values of measures and objectives on a plan, in exact decimals."""

import decimal
from collections import Counter
from decimal import Decimal
from fractions import Fraction

from albcore.data.line import Line
from albcore.data.numbers import EXACT, rounded_up
from albcore.data.plan import Plan
from albcore.data.variants import average, whole_shares
from albcore.rules.blame import blaming, fault_in
from albcore.rules.measure import Measure
from albcore.rules.rulebook import Aim
from albcore.rules.variants import Quotient
from albcore.rules.vocabulary import Peak, SquaredIdle, Total

_ZERO = Decimal(0)


def loads(line: Line, plan: Plan) -> dict[int, Decimal]:
    """The load of each station in use. With variants it is their exact average, rounded up to six decimals."""
    if line.variants:
        shares = whole_shares(line.variants)
        return {number: rounded_up(average(shares, each)) for number, each in variant_loads(line, plan).items()}
    with decimal.localcontext(EXACT):
        return {number: _load(line, plan, number) for number in plan.stations}


def variant_loads(line: Line, plan: Plan) -> dict[int, tuple[Decimal, ...]]:
    """The load of each variant at each station in use."""
    found = {}
    with decimal.localcontext(EXACT):
        for number, here in plan.stations.items():
            times = (line.variant_times[each.task, each.equipment] for each in here)
            found[number] = tuple(sum(column, _ZERO) for column in zip(*times, strict=True))
    return found


def by_station(line: Line, plan: Plan, measure: Measure) -> dict[int, Decimal]:
    """The measure at each station in use."""
    with decimal.localcontext(EXACT):
        amounts = {number: _amount(line, plan, measure, number) for number in plan.stations}
        for number, extra in measure.at.items():
            if number in amounts:
                amounts[number] += _amount(line, plan, extra, number)
        return amounts


def over_line(line: Line, plan: Plan, measure: Measure) -> Decimal:
    """The measure's sum over the line, less its free copies."""
    copies = Counter(machine for number in plan.stations for machine in plan.kit(number)) if measure.free else Counter()
    with decimal.localcontext(EXACT):
        waived = (min(count, copies[name]) * measure.equipment.get(name, _ZERO) for name, count in measure.free.items())
        return sum(by_station(line, plan, measure).values(), _ZERO) - sum(waived, _ZERO)


def value_of(line: Line, plan: Plan, aim: Aim) -> Decimal | Fraction:
    """The objective's value, before its weight. Only the cycle of a mixed-model line can be a fraction."""
    match aim.goal:
        case Total(measure):
            return over_line(line, plan, measure)
        case Peak(measures):
            return max((_peak(line, plan, each) for each in measures), default=_ZERO)
        case SquaredIdle():
            with decimal.localcontext(EXACT):
                used = [_load(line, plan, number) for number in plan.stations]
                cycle_time = line.cycle_time or max(used, default=_ZERO)
                return sum(((cycle_time - load) * (cycle_time - load) for load in used), _ZERO)
    with blaming(aim.objective):
        value = aim.objective.value(line, plan)
        if value < 0 or value != int(value):
            raise fault_in(aim.objective, f"gave the value {value!r}. Return a whole number, zero or more.")
        return Decimal(int(value))


def _peak(line: Line, plan: Plan, measure: Measure) -> Decimal | Fraction:
    if isinstance(measure, Quotient):
        sums = (sum(measure.option[each.task, each.equipment] for each in here) for here in plan.stations.values())
        return Fraction(max(sums, default=0))
    return max(by_station(line, plan, measure).values(), default=_ZERO)


def _load(line: Line, plan: Plan, number: int) -> Decimal:
    return sum((line.options_of(each.task)[each.equipment].time for each in plan.stations[number]), _ZERO)


def _amount(line: Line, plan: Plan, measure: Measure, number: int) -> Decimal:
    amount = measure.station + sum(measure.equipment.get(machine, _ZERO) for machine in plan.kit(number))
    if measure.task or measure.option:
        for each in plan.stations[number]:
            amount += measure.task.get(each.task, _ZERO) + measure.option.get((each.task, each.equipment), _ZERO)
    return amount + measure.time * _load(line, plan, number) if measure.time else amount
