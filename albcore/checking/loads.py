"""What a station's work comes to under layouts, and the cycle that it fits. All of it is exact."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.model.line import Line
from albcore.model.numbers import DECIMALS, rounded_up, true_value
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Allowance, Changeover, Overhead, SetupKey, Setups, Unattended, Variation
from albcore.model.variants import average, whole_shares

_ZERO = Fraction(0)
_STEP = Fraction(1, 10**DECIMALS)


@attrs.frozen
class Demand:
    """A time that, with the root of `squared_margin`, must be within `stretch` times the station's copies and cycle.

    `subject` starts the sentence that says how long it is, with `{}` for the station.
    """

    subject: str
    time: Fraction
    stretch: Fraction = Fraction(1)
    squared_margin: Fraction = _ZERO
    is_machine: bool = False

    def fits(self, copies: int, cycle: Fraction) -> bool:
        room = self.stretch * copies * cycle - self.time
        return room >= 0 and room * room >= self.squared_margin

    def shortest_cycle(self, copies: int) -> Fraction:
        """The least multiple of a millionth that fits."""
        # The root is taken a little short, so this starts at most two steps below the answer.
        cycle = Fraction(rounded_up((self.time + _root_or_less(self.squared_margin)) / (self.stretch * copies)))
        while not self.fits(copies, cycle):
            cycle += _STEP
        return cycle


def _root_or_less(square: Fraction) -> Fraction:
    return math.isqrt(math.floor(square / _STEP**2)) * _STEP


def root_rounded_up(square: Fraction) -> Decimal:
    root = _root_or_less(square)
    return rounded_up(root if root * root == square else root + _STEP)


@attrs.frozen
class Work:
    """The work on one unit at a station. On a mixed-model line `load` and `machines` are exact averages.

    `setups` has the set-up after each task, in the plan's order. `machines` has how long each equipment is busy, or on
    a line without any each task's own machine, if some run unattended.
    """

    load: Fraction
    overhead: Fraction
    setups: tuple[Fraction, ...]
    allowance: Fraction
    variance: Fraction
    squared_margin: Fraction
    variant_loads: tuple[Fraction, ...]
    machines: Mapping[str, Fraction]
    demands: tuple[Demand, ...]

    def fits(self, copies: int, cycle: Fraction) -> bool:
        return all(demand.fits(copies, cycle) for demand in self.demands)

    def shortest_cycle(self, copies: int) -> Fraction:
        return max((demand.shortest_cycle(copies) for demand in self.demands), default=_ZERO)

    def least_copies(self, cycle: Fraction) -> int:
        """The fewest copies that fit a cycle above zero."""
        copies = max(1, math.ceil(self.shortest_cycle(1) / cycle))
        while copies > 1 and self.fits(copies - 1, cycle):
            copies -= 1
        return copies


def time_of(line: Line, assignment: Assignment) -> Fraction:
    return true_value(line.options_of(assignment.task)[assignment.equipment].time)


def work_of(book: Rulebook, plan: Plan) -> dict[int, Work]:
    """The work at each station in use."""
    return {number: work_at(book, here, plan.kit(number)) for number, here in plan.stations.items()}


def shortest_cycle_of(plan: Plan, work: Mapping[int, Work]) -> Fraction:
    return max((each.shortest_cycle(plan.copies.get(number, 1)) for number, each in work.items()), default=_ZERO)


def cycle_of(line: Line, plan: Plan, work: Mapping[int, Work]) -> Fraction:
    """The plan's cycle: that of the line or, where it has none, the shortest that the plan fits."""
    return shortest_cycle_of(plan, work) if line.cycle_time is None else true_value(line.cycle_time)


def work_at(book: Rulebook, here: Sequence[Assignment], kit: Sequence[str]) -> Work:
    """The work of a station with these tasks, in this order, and this kit."""
    line = book.line
    overhead = _overhead(book, here, kit)
    setups = tuple(_setup_after(book, here, index) for index in range(len(here)))
    variance = squared_margin = _ZERO
    for word in book.words(Variation):
        variance = sum((word.variances.get((each.task, each.equipment), _ZERO) for each in here), _ZERO)
        squared_margin = true_value(word.z) ** 2 * variance
    loads, machines, demands = [], [], []
    for whose, stretch, times in _times(line, here):
        bare = sum(times) + overhead + sum(setups)
        loads.append((bare, with_allowances(book, bare)))
        machines.append(_machine_times(book, here, times))
        if stretch is not None and not book.has_schedules:
            subject = f"{whose}{{}} has a load{', with its margin,' * bool(squared_margin)} of"
            demands.append(Demand(subject, loads[-1][1], stretch, squared_margin))
            for name, time in machines[-1].items():
                machine = _literal(name if line.equipment else f"the machine of task {name}")
                demands.append(Demand(f"{whose}{machine} at {{}} is busy for", time, stretch, is_machine=True))
    for each in here if book.has_schedules else ():
        subject = f"task {_literal(each.task)} at {{}} ends{', with the overhead,' * bool(overhead)} at"
        demands.append(Demand(subject, true_value(each.start or 0) + time_of(line, each) + overhead))
    (bare, load), by_variant = loads[0], tuple(load for _, load in loads[1:])
    return Work(load, overhead, setups, load - bare, variance, squared_margin, by_variant, machines[0], tuple(demands))


def with_allowances(book: Rulebook, load: Fraction) -> Fraction:
    shares = (true_value(word.share) for word in book.words(Allowance) if load > true_value(word.above))
    return load * (1 + sum(shares))


def unattended_time(book: Rulebook, assignment: Assignment) -> Fraction:
    key = assignment.task, assignment.equipment
    return sum((true_value(word.times.get(key, 0)) for word in book.words(Unattended)), _ZERO)


def _literal(name: str) -> str:
    return name.replace("{", "{{").replace("}", "}}")


def _times(line: Line, here: Sequence[Assignment]) -> Iterator[tuple[str, Fraction | None, list[Fraction]]]:
    """The tasks' average times and then those of each variant, with the cycles that they may take."""
    if not line.variants:
        yield "", Fraction(1), [time_of(line, each) for each in here]
        return
    shares, rows = whole_shares(line.variants), [line.variant_times[each.task, each.equipment] for each in here]
    yield "", Fraction(1), [average(shares, row) for row in rows]
    for index, variant in enumerate(line.variants):
        stretch = line.stretch(variant)
        whose = f"with variant {_literal(variant.name)}, "
        yield whose, None if stretch is None else Fraction(stretch), [true_value(row[index]) for row in rows]


def _overhead(book: Rulebook, here: Sequence[Assignment], kit: Sequence[str]) -> Fraction:
    total = _ZERO
    for word in book.words(Overhead):
        measure = word.measure
        weights = [measure.station, *(measure.equipment.get(machine, 0) for machine in kit)]
        weights += [measure.task.get(each.task, 0) for each in here]
        weights += [measure.option.get((each.task, each.equipment), 0) for each in here]
        total += sum(map(true_value, weights)) + true_value(word.per_change) * max(0, len(kit) - 1)
    return total


def _setup_after(book: Rulebook, here: Sequence[Assignment], index: int) -> Fraction:
    is_last = index == len(here) - 1
    first, then = here[index], here[0 if is_last else index + 1]
    total = _ZERO
    for setups in book.words(Setups):
        table: Mapping[SetupKey, Decimal] = setups.back if is_last else setups.times
        general = table.get((first.task, then.task, None), Decimal(0))
        total += true_value(table.get((first.task, then.task, then.equipment), general))
    for change in book.words(Changeover):
        values = {change.values.get(first.task), change.values.get(then.task)}
        if len(values) == 2 and None not in values:
            total += true_value(change.time)
    return total


def _machine_times(book: Rulebook, here: Sequence[Assignment], times: Sequence[Fraction]) -> dict[str, Fraction]:
    busy: dict[str, Fraction] = {}
    for each, time in zip(here, times, strict=True) if book.words(Unattended) else ():
        machine = each.task if each.equipment is None else each.equipment
        busy[machine] = busy.get(machine, _ZERO) + time + unattended_time(book, each)
    return busy
