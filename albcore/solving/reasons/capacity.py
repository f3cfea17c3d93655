"""Lines that have too few stations, machines or money for their work."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.checking.result import Reason
from albcore.model.rules.measure import Measure
from albcore.model.rules.vocabulary import Apart, LineCap
from albcore.model.words import count
from albcore.solving.reasons.causes import Cause
from albcore.solving.reasons.facts import ZERO, Facts, only_grows
from albcore.solving.reasons.remedies import reason
from albcore.solving.reasons.words import joined, over_cap, tasks_named, timed


@attrs.frozen
class _Need:
    """Tasks that only these machines can do, and the copies that their work takes at least."""

    machines: frozenset[str | None]
    tasks: Sequence[str]
    copies: int


def too_few_stations(facts: Facts) -> Iterator[Reason]:
    if facts.last_station is None:
        return
    line, ways, (stations, key) = facts.line, facts.ways, facts.last_station
    has = f"the line has {'a length of ' if key == 'length' else ''}{count(stations, 'station')}"
    work, cycle = facts.work(facts.spaces), timed(line, facts.cycle)
    whole = {task: time for task, time in facts.fastest.items() if facts.most_units(task) is None}
    long = [task for task, time in whole.items() if facts.cycle is not None and 2 * time > facts.cycle]
    if (needed := facts.stations_for(work)) > stations:
        yield reason(
            f"the tasks take at least {timed(line, work)} in all, which needs {needed} stations at a cycle time of "
            f"{cycle}, and {has}",
            [ways.room(key, needed), ways.cycle_time(Fraction(work) / stations, "raise the cycle time")],
            [key, "cycle_time", *facts.narrowing(facts.spaces)],
        )
    elif len(long) > stations:
        times = sorted(whole.values(), reverse=True)
        yield reason(
            f"{tasks_named(long)} each take more than half of the cycle time of {cycle}, so no two can share a "
            f"station, and {has}",
            [
                ways.room(key, len(long)),
                ways.cycle_time(2 * times[stations], "raise the cycle time"),
            ],
            [key, "cycle_time", *facts.narrowing(long)],
            long,
        )
    for rule, apart in facts.said(Apart):
        apart_needs = sum(facts.stations_for(facts.work(group)) for group in apart.groups)
        if apart_needs > stations >= needed:
            tasks = [task for group in apart.groups for task in group]
            by_time = ["cycle_time"] if apart_needs > len(apart.groups) else []
            yield reason(
                f"kept apart by {rule}, {tasks_named(tasks)} need at least {apart_needs} stations, and {has}",
                [ways.room(key, apart_needs), ways.relax([rule])],
                [rule, key, *by_time, *facts.narrowing(tasks)],
                tasks,
            )


def line_caps_too_low(facts: Facts) -> Iterator[Reason]:
    caps = [(rule, cap) for rule, cap in facts.said(LineCap) if only_grows(cap.measure)]
    if not caps:
        return
    stations = facts.stations_for(facts.work(facts.spaces))
    needs = _needs(facts)
    machines = frozenset().union(*(need.machines for need in needs))
    found = False
    for rule, cap in caps:
        measure = cap.measure
        least = measure.station * stations
        if measure.time or measure.task or measure.option:
            least += sum((facts.least_weight(measure, task) for task in facts.spaces), ZERO)
        bought, blamed = _least_bought(measure, needs)
        if (one_each := _price(measure, machines, stations)) > bought:
            bought, blamed = one_each, []
        if least + bought > cap.max:
            found = True
            tasks = [task for need in blamed for task in need.tasks]
            cause = _cause(blamed) if blamed else f"the work takes at least {count(stations, 'station')}, so "
            cause = cause if bought or measure.station else ""
            yield reason(
                f"{cause}{measure.name or 'the measure'} on the whole line "
                f"comes to {over_cap(least + bought, rule, cap.max)}",
                [facts.ways.limit(rule, cap.max, least + bought)],
                [rule, *facts.narrowing(tasks or facts.spaces)],
                tasks,
            )
    if not found:
        yield from _too_few_machines(facts, caps, machines, stations)


def _too_few_machines(
    facts: Facts, caps: Sequence[tuple[Cause, LineCap]], machines: frozenset[str | None], stations: int
) -> Iterator[Reason]:
    stock: dict[str | None, tuple[int, Cause]] = {}
    for rule, cap in caps:
        for machine, weight in cap.measure.equipment.items():
            if weight and machine in machines:
                limit = (int(cap.max // weight) + cap.measure.free.get(machine, 0), rule)
                stock[machine] = min(limit, stock.get(machine, limit), key=lambda each: each[0])
    copies = sum(each for each, _ in stock.values())
    if len(stock) == len(machines) and copies < stations:
        rules = list(dict.fromkeys(rule for _, rule in stock.values()))
        yield reason(
            f"the work takes at least {count(stations, 'station')}, and under {joined(rules)} there is equipment "
            f"for {copies}",
            [facts.ways.relax(rules), facts.ways.longer_cycle()],
            [*rules, "cycle_time", *facts.narrowing(facts.spaces)],
        )


def _needs(facts: Facts) -> list[_Need]:
    alike = defaultdict(list)
    for task, machines in facts.machines_of.items():
        alike[machines].append(task)
    needs = (_Need(machines, tasks, facts.stations_for(facts.work(tasks))) for machines, tasks in alike.items())
    return sorted(needs, key=lambda need: len(need.machines))


def _least_bought(measure: Measure, needs: Sequence[_Need]) -> tuple[Decimal, list[_Need]]:
    """Needs with no machine in common are paid for one by one."""
    weighed = frozenset(measure.equipment)
    taken: set[str | None] = set()
    total, blamed = ZERO, []
    for need in needs:
        if len(need.machines) > len(weighed):
            break
        if need.machines <= weighed and taken.isdisjoint(need.machines):
            price = _price(measure, need.machines, need.copies)
            if price:
                taken |= need.machines
                total += price
                blamed.append(need)
    return total, blamed


def _price(measure: Measure, machines: frozenset[str | None], copies: int) -> Decimal:
    """The least that so many copies of these machines add to a line's total."""
    paid = max(0, copies - sum(measure.free.get(machine or "", 0) for machine in machines))
    return paid * min(measure.equipment.get(machine or "", ZERO) for machine in machines)


def _cause(needs: Sequence[_Need]) -> str:
    if len(needs) > 1:
        return f"{tasks_named([need.tasks[0] for need in needs])} each need other equipment, so "
    (need,) = needs
    machines = joined(sorted(machine or "" for machine in need.machines), "or")
    return f"only {machines} can do {tasks_named(need.tasks)}, at {count(need.copies, 'station')} or more, so "
