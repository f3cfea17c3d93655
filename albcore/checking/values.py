"""The values of measures and objectives on a plan, in exact decimals."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from albcore.checking.loads import cycle_of, shortest_cycle_of, with_allowances, work_of
from albcore.errors import not_understood
from albcore.model.line import Line
from albcore.model.numbers import Rounded, exact_sum, rounded_up, shown, true_value
from albcore.model.plan import Assignment, Plan, Workplace
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.rules.columns_asked import noting_unknown_columns
from albcore.model.rules.measure import Measure
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.rulebook import Aim, Rulebook
from albcore.model.rules.variants import Quotient
from albcore.model.rules.vocabulary import LastStation, Peak, ShortestCycle, SquaredIdle, Total
from albcore.model.variants import average, whole_shares

_ZERO = Decimal(0)


def loads(line: Line, plan: Plan) -> dict[int, Decimal]:
    """Each station's load without a layout. With variants it is their exact average, rounded up to six decimals."""
    if line.variants:
        shares = whole_shares(line.variants)
        averages = {number: average(shares, each) for number, each in variant_loads(line, plan).items()}
        return {number: _rounded_up_but_within(load, line.cycle_time) for number, load in averages.items()}
    return {number: own_load(line, here) for number, here in plan.stations.items()}


def variant_loads(line: Line, plan: Plan) -> dict[int, tuple[Decimal, ...]]:
    """The load of each variant at each station in use."""
    found = {}
    for number, here in plan.stations.items():
        times = (line.variant_times[each.task, each.equipment] for each in here)
        found[number] = tuple(map(exact_sum, zip(*times, strict=True)))
    return found


def own_load(line: Line, here: Iterable[Assignment]) -> Decimal:
    """The tasks' own times, with nothing added."""
    return exact_sum(line.options_of(each.task)[each.equipment].time for each in here)


def workplace_count(plan: Plan) -> int:
    return sum(plan.copies.get(number, 1) for number, _ in plan.workplaces)


def is_present(kind: AnyOf, here: Iterable[Assignment], kit: Iterable[str]) -> bool:
    if any(machine in kind.equipment for machine in kit):
        return True
    return any(each.task in kind.tasks or (each.task, each.equipment) in kind.options for each in here)


def by_workplace(line: Line, plan: Plan, measure: Measure) -> dict[Workplace, Decimal]:
    """The measure at each workplace in use. The copies of a station are alike, and are listed once."""
    amounts = {}
    for at, here in plan.workplaces.items():
        once = (weight for kind, weight in measure.once.items() if is_present(kind, here, plan.kits[at]))
        amounts[at] = exact_sum([*_of_workplace(plan, measure, at), *_of_tasks(line, plan, measure, at), *once])
    return amounts


def over_line(line: Line, plan: Plan, measure: Measure) -> Decimal:
    """The measure's sum over the line, with its free copies at their own weight."""
    total, held = Fraction(0), Counter[str]()
    for at, kit in plan.kits.items():
        copies = plan.copies.get(at[0], 1)
        total += copies * true_value(exact_sum(_of_workplace(plan, measure, at)))
        total += true_value(exact_sum(_of_tasks(line, plan, measure, at)))
        held.update(dict.fromkeys(kit, copies))
    for name, free in measure.free.items():
        saved = true_value(measure.equipment.get(name, 0)) - true_value(measure.free_weight.get(name, 0))
        total -= min(free, held[name]) * saved
    once = (weight for kind, weight in measure.once.items() if is_present(kind, plan.assignments, held))
    return shown(total + true_value(exact_sum(once)))


def value_of(book: Rulebook, plan: Plan, aim: Aim) -> Decimal | Fraction:
    """The objective's value, before its weight. It is a fraction if it needs more than six decimals."""
    line = book.line
    match aim.goal:
        case Total(measure):
            value = true_value(over_line(line, plan, measure))
        case Peak(measures):
            value = max((_peak(line, plan, each) for each in measures), default=Fraction(0))
        case SquaredIdle():
            value = _squared_idle(book, plan)
        case LastStation():
            value = Fraction(max(plan.stations, default=0))
        case ShortestCycle():
            value = shortest_cycle_of(plan, work_of(book, plan))
        case None:
            value = Fraction(_own_value(line, plan, aim))
        case _:
            not_understood(aim.goal, "the checker")
    return value if isinstance(number := shown(value), Rounded) else number


def _own_value(line: Line, plan: Plan, aim: Aim) -> int:
    with blaming(aim.objective), noting_unknown_columns(aim.objective, line):
        value = aim.objective.value(line, plan)
        if value < 0 or value != int(value):
            raise fault_in(aim.objective, f"gave the value {value!r}. Return a whole number, zero or more.")
        return int(value)


def _rounded_up_but_within(load: Fraction, cycle_time: Decimal | None) -> Decimal:
    """Rounding up must not take a load past a cycle time that is itself a fraction."""
    rounded = rounded_up(load)
    return shown(load) if cycle_time and load <= true_value(cycle_time) < rounded else rounded


def _peak(line: Line, plan: Plan, measure: Measure) -> Fraction:
    if isinstance(measure, Quotient):
        sums = (sum(measure.option[each.task, each.equipment] for each in here) for here in plan.stations.values())
        return Fraction(max(sums, default=0))
    return max(map(true_value, by_workplace(line, plan, measure).values()), default=Fraction(0))


def _squared_idle(book: Rulebook, plan: Plan) -> Fraction:
    """On a mixed-model line the loads are sums of the tasks' six-decimal averages."""
    line = book.line
    own = {at: true_value(own_load(line, here)) for at, here in plan.workplaces.items()}
    if not book.layout:
        cycle = true_value(line.cycle_time or max(own.values(), default=0))
        return Fraction(sum((cycle - load) ** 2 for load in own.values()))
    work, total = work_of(book, plan), Fraction(0)
    cycle = cycle_of(line, plan, work)
    for (number, _), times in own.items():
        load = with_allowances(book, times + work[number].overhead + sum(work[number].setups))
        copies = plan.copies.get(number, 1)
        total += copies * (cycle - load / copies) ** 2
    return total


def _parts(measure: Measure, number: int) -> tuple[Measure, ...]:
    return (measure, measure.at[number]) if number in measure.at else (measure,)


def _of_workplace(plan: Plan, measure: Measure, at: Workplace) -> Iterator[Decimal]:
    for part in _parts(measure, at[0]):
        yield part.station
        yield from (part.equipment.get(machine, _ZERO) for machine in plan.kits[at])


def _of_tasks(line: Line, plan: Plan, measure: Measure, at: Workplace) -> Iterator[Decimal]:
    here = plan.workplaces[at]
    for part in _parts(measure, at[0]):
        for each in here if part.task or part.option else ():
            yield part.task.get(each.task, _ZERO)
            yield part.option.get((each.task, each.equipment), _ZERO)
        if part.time:
            yield shown(true_value(part.time) * true_value(own_load(line, here)))
