"""The values of measures and objectives on a plan, in exact decimals."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from operator import mul

from albcore.checking.kits import options_of
from albcore.checking.loads import cycle_of, shortest_cycle_of, with_allowances, work_of
from albcore.checking.turns import own_time
from albcore.errors import not_understood
from albcore.model.line import Line
from albcore.model.numbers import Rounded, exact_sum, rounded_up, shown, true_value
from albcore.model.ordering import heaviest_matching
from albcore.model.plan import Assignment, Plan, Workplace
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.rules.columns_asked import noting_unknown_columns
from albcore.model.rules.measure import Measure
from albcore.model.rules.rulebook import Aim, Rulebook
from albcore.model.rules.variants import Quotient
from albcore.model.rules.vocabulary import AverageCap, LastStation, Moves, Peak, ShortestCycle, SquaredIdle, Total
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
    """The times in the tasks' rows, with nothing added."""
    return exact_sum(line.options_of(each.task)[each.equipment].time for each in here)


def workplace_count(plan: Plan) -> int:
    return sum(plan.copies.get(number, 1) for number, _ in plan.workplaces)


def by_workplace(book: Rulebook, plan: Plan, measure: Measure) -> dict[Workplace, Decimal]:
    """The measure at each workplace in use. The copies of a station are alike, and are listed once."""
    amounts = {}
    for at, here in plan.workplaces.items():
        once = measure.of_kinds("once", options_of(here), plan.kits[at])
        weights = [*_of_workplace(plan, measure, at), *_of_operator(plan, measure, at), *once]
        amounts[at] = exact_sum([*weights, *_of_tasks(book, plan, measure, here)])
    return amounts


def over_line(book: Rulebook, plan: Plan, measure: Measure) -> Decimal:
    """The measure's sum over the line, with its free copies at their own weight."""
    total, held = true_value(exact_sum(_of_tasks(book, plan, measure, plan.assignments))), Counter[str]()
    for at, kit in plan.kits.items():
        copies = plan.copies.get(at[0], 1)
        total += copies * true_value(exact_sum([*_of_workplace(plan, measure, at), *_of_operator(plan, measure, at)]))
        held.update(dict.fromkeys(kit, copies))
    for name, free in measure.free.items():
        saved = true_value(measure.equipment.get(name, 0)) - true_value(measure.free_weight.get(name, 0))
        total -= min(free, held[name]) * saved
    once = measure.of_kinds("once", options_of(plan.assignments), held)
    return shown(total + true_value(exact_sum(once)))


def averages(book: Rulebook, plan: Plan, cap: AverageCap) -> dict[Workplace, Fraction]:
    """The mean of the cap's values at each workplace whose tasks take any time."""
    means = {}
    for at, here in plan.workplaces.items():
        times = [_time(book, plan, each) for each in here]
        values = (true_value(cap.values.get((each.task, each.equipment), 0)) for each in here)
        if any(times):
            means[at] = sum(map(mul, times, values), Fraction(0)) / sum(times)
    return means


def kept_stations(plan: Plan, goal: Moves) -> dict[int, int]:
    """For each station of the plan that is one of today's, the number that it has today."""
    return {new: old for old, new in heaviest_matching(_staying(plan, goal))}


def value_of(book: Rulebook, plan: Plan, aim: Aim) -> Decimal | Fraction:
    """The objective's value, before its weight. It is a fraction if it needs more than six decimals."""
    line = book.line
    match aim.goal:
        case Total(measure):
            value = true_value(over_line(book, plan, measure))
        case Peak(measures):
            value = max((_peak(book, plan, each) for each in measures), default=Fraction(0))
        case SquaredIdle():
            value = _squared_idle(book, plan)
        case LastStation():
            value = Fraction(max(plan.stations, default=0))
        case Moves():
            staying = _staying(plan, aim.goal)
            stay = sum((staying[pair] for pair in heaviest_matching(staying)), Fraction(0))
            value = sum(task in aim.goal.current for task in plan.parts) - stay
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


def _peak(book: Rulebook, plan: Plan, measure: Measure) -> Fraction:
    if isinstance(measure, Quotient):
        sums = (sum(measure.option[each.task, each.equipment] for each in here) for here in plan.stations.values())
        return Fraction(max(sums, default=0))
    return max(map(true_value, by_workplace(book, plan, measure).values()), default=Fraction(0))


def _squared_idle(book: Rulebook, plan: Plan) -> Fraction:
    """On a mixed-model line the loads are sums of the tasks' six-decimal averages."""
    line = book.line
    own = {at: sum((_time(book, plan, each) for each in here), Fraction(0)) for at, here in plan.workplaces.items()}
    if not book.has_station_model:
        cycle = true_value(line.cycle_time or max(own.values(), default=0))
        return Fraction(sum((cycle - load) ** 2 for load in own.values()))
    work, total = work_of(book, plan), Fraction(0)
    cycle = cycle_of(line, plan, work)
    for (number, place), times in own.items():
        added = work[number].places[place if book.places else None]
        load = with_allowances(book, times + added.overhead + added.setup)
        copies = plan.copies.get(number, 1)
        total += copies * (cycle - load / copies) ** 2
    return total


def _staying(plan: Plan, goal: Moves) -> dict[tuple[int, int], Fraction]:
    """How many tasks would stay where they are, if one of today's stations became one of the plan's."""
    staying: dict[tuple[int, int], Fraction] = {}
    for each in plan.assignments:
        for old in goal.current.get(each.task, ()):
            staying[old, each.station] = staying.get((old, each.station), 0) + plan.share(each)
    return staying


def _time(book: Rulebook, plan: Plan, assignment: Assignment) -> Fraction:
    return true_value(own_time(book, assignment)) * plan.share(assignment)


def _parts(measure: Measure, number: int) -> tuple[Measure, ...]:
    return (measure, measure.at[number]) if number in measure.at else (measure,)


def _of_workplace(plan: Plan, measure: Measure, at: Workplace) -> Iterator[Decimal]:
    kit = plan.kits[at]
    for part in _parts(measure, at[0]):
        yield part.station
        yield from (part.equipment.get(machine, _ZERO) for machine in kit)
    yield from measure.of_kinds("present", options_of(plan.workplaces[at]), kit)


def _of_operator(plan: Plan, measure: Measure, at: Workplace) -> Iterator[Decimal]:
    if measure.operator and at in plan.operators:
        tasks = {each.task for each in plan.workplaces[at]}
        yield from (measure.of_operator(task, plan.operators[at]) for task in tasks)


def _of_tasks(book: Rulebook, plan: Plan, measure: Measure, here: Iterable[Assignment]) -> Iterator[Decimal]:
    if not (measure.task or measure.option or measure.time or measure.at):
        return
    for each in here:
        for part in _parts(measure, each.station):
            weights = [part.task.get(each.task, _ZERO), part.option.get((each.task, each.equipment), _ZERO)]
            if part.time:
                weights.append(shown(true_value(part.time) * true_value(own_time(book, each))))
            if each.units is None:
                yield from weights
            else:
                yield shown(plan.share(each) * sum(map(true_value, weights)))
