"""Allowed stations against precedence, the length of the line and the cycle time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import attrs

from albcore.checking.result import Reason
from albcore.model.rules.vocabulary import Allowed, Apart, Distance
from albcore.model.words import count
from albcore.solving.reasons.causes import Cause, Named
from albcore.solving.reasons.facts import ZERO, Facts, Group
from albcore.solving.reasons.remedies import reason
from albcore.solving.reasons.words import joined, tasks_named, timed


@attrs.frozen
class _Places:
    """The stations that are left to a task, and the rules that took the others."""

    stations: frozenset[int]
    rules: tuple[Cause, ...]

    def __and__(self, other: "_Places") -> "_Places":
        return _Places(self.stations & other.stations, _both(self.rules, other.rules))


@attrs.frozen
class _Limit:
    """A station that a group cannot pass, with the task and the rules where that limit comes from."""

    station: int
    task: str = ""
    rules: tuple[Cause, ...] = ()


def misplaced_tasks(facts: Facts) -> Iterator[Reason]:
    if not [*facts.said(Allowed), *facts.said(Distance)]:
        return
    places = _places(facts)
    if nowhere := [task for task, left in places.items() if not left.stations]:
        for task in nowhere:
            rules = places[task].rules
            message = f"no station is allowed both for task {task} and for equipment that can do it"
            yield reason(
                message if facts.line.equipment else f"no station is allowed for task {task}",
                [facts.ways.relax(rules)],
                rules,
                [task],
            )
        return
    earliest, latest = _limits(facts, places, 1), _limits(facts, places, -1)
    clashes = [each for each in zip(earliest, latest, facts.groups, strict=True) if each[0].station > each[1].station]
    if clashes:
        # Every task between the two causes clashes as well, and the one where the early limit starts tells it best.
        yield _out_of_order(facts, *min(clashes, key=lambda each: each[0].task not in each[2].tasks))
        return
    yield from _crowded(facts, latest, 1)
    yield from _crowded(facts, earliest, -1)
    yield from _pinned_together(facts, earliest, latest)


def _places(facts: Facts) -> dict[str, _Places]:
    by_task: dict[str, _Places] = {}
    by_machine: dict[str | None, _Places] = {}
    for rule, allowed in facts.said(Allowed):
        places = _Places(allowed.stations, (rule,))
        by_task.update({task: by_task.get(task, places) & places for task in allowed.tasks})
        by_machine.update({machine: by_machine.get(machine, places) & places for machine in allowed.equipment})
    if not by_machine:
        return by_task
    for task, machines in facts.machines_of.items():
        if machines <= by_machine.keys():
            kinds = [by_machine[machine] for machine in sorted(machines, key=str)]
            rules = _both([rule for each in kinds for rule in each.rules], facts.narrowing([task]))
            places = _Places(frozenset().union(*(each.stations for each in kinds)), rules)
            by_task[task] = by_task.get(task, places) & places
    return by_task


def _last_station(facts: Facts) -> int:
    sharing = facts.book.sharing
    more_parts = len(sharing.tasks or ()) * (sharing.batch - 1) if sharing else 0
    return facts.line.stations or len(facts.line.tasks) + more_parts


def _limits(facts: Facts, places: Mapping[str, _Places], direction: int) -> list[_Limit]:
    """Each group's earliest station or, against the direction of the line, its latest."""
    index = facts.group_index
    arcs: list[tuple[str, str, int, tuple[Cause, ...]]] = [(before, after, 0, ()) for before, after in facts.line.arcs]
    for rule, distance in facts.said(Distance):
        if distance.min is not None and distance.min >= 0:
            arcs.append((distance.first, distance.then, distance.min, (rule,)))
        if distance.max is not None and distance.max <= 0:
            arcs.append((distance.then, distance.first, -distance.max, (rule,)))
    incoming = defaultdict(list)
    for before, after, gap, rules in arcs:
        source, target = (index[before], index[after])[::direction]
        if source != target:
            incoming[target].append((source, before if direction > 0 else after, gap, rules))
    limits = [_Limit(1 if direction > 0 else _last_station(facts))] * len(facts.groups)
    nearest = min if direction > 0 else max
    for position in range(len(limits))[::direction]:
        group = facts.groups[position]
        found = [limits[position]]
        found += [
            _Limit(nearest(places[task].stations), task, places[task].rules) for task in group.tasks if task in places
        ]
        for source, task, gap, rules in incoming[position]:
            limit = limits[source]
            found.append(_Limit(limit.station + direction * gap, limit.task or task, _both(limit.rules, rules)))
        limit = max(found, key=lambda each: direction * each.station)
        limits[position] = (
            attrs.evolve(limit, rules=_both(limit.rules, group.rules)) if limit.rules and group.rules else limit
        )
    return limits


def _out_of_order(facts: Facts, early: _Limit, late: _Limit, group: Group) -> Reason:
    line = facts.line
    task = early.task if early.task in group.tasks else group.tasks[0]
    rules: list[Named] = [*early.rules, *late.rules]
    ways = [facts.ways.relax([*early.rules, *late.rules])]
    message = f"task {task} cannot be before station {_label(facts, early.station)}"
    if early.task not in ("", task):
        message += f", as it follows task {early.task}"
    if late.rules and late.station > 0:
        message += f", yet must be at station {_label(facts, late.station)} or before"
        if late.task != task:
            message += f", to keep its place {'beside' if late.task in group.tasks else 'before'} task {late.task}"
    elif late.rules:
        message += f", which leaves no station for task {late.task} at the required distance"
    elif line.stations:
        message += f", and the line has {count(line.stations, 'station')}"
        rules.append("stations")
        ways.append(facts.ways.room("stations", line.stations + early.station - late.station, "add stations"))
    else:
        message += f", and {count(len(line.tasks), 'task')} cannot fill the stations up to there"
        words = "set stations to describe a line on which some may stay empty"
        ways.append(facts.ways.room("stations", early.station + len(line.tasks), words))
    return reason(message, ways, rules, [each for each in (early.task, task, late.task) if each])


def _crowded(facts: Facts, limits: Sequence[_Limit], direction: int) -> Iterator[Reason]:
    """More work must be done by some station, or from some station on, than those stations have time for."""
    work, last = ZERO, _last_station(facts)
    tasks: list[str] = []
    rules: dict[Cause, None] = {}
    for limit, group in sorted(zip(limits, facts.groups, strict=True), key=lambda pair: direction * pair[0].station):
        work += facts.work(group.tasks)
        tasks += group.tasks
        rules.update(dict.fromkeys(limit.rules))
        first, final = (1, limit.station) if direction > 0 else (limit.station, last)
        if limit.rules and facts.stations_for(work) > final - first + 1:
            yield _overload(facts, tasks, first, final, list(rules))
            return


def _pinned_together(facts: Facts, earliest: Sequence[_Limit], latest: Sequence[_Limit]) -> Iterator[Reason]:
    pinned = {
        task: (early.station, _both(early.rules, late.rules))
        for early, late, group in zip(earliest, latest, facts.groups, strict=True)
        for task in group.tasks
        if early.station == late.station and (early.rules or late.rules)
    }
    by_station = defaultdict(list)
    for task, (station, _) in pinned.items():
        by_station[station].append(task)
    for station, tasks in by_station.items():
        if 1 < station < _last_station(facts) and facts.stations_for(facts.work(tasks)) > 1:
            yield _overload(facts, tasks, station, station, [rule for task in tasks for rule in pinned[task][1]])
    for rule, apart in facts.said(Apart):
        seen: dict[int, str] = {}
        for side in apart.groups:
            here = {pinned[task][0]: task for task in side if task in pinned}
            for station in here.keys() & seen.keys():
                pair = [seen[station], here[station]]
                rules = [*pinned[pair[0]][1], *pinned[pair[1]][1], rule]
                message = (
                    f"{tasks_named(pair)} can be only at station {_label(facts, station)}, but {rule} keeps them apart"
                )
                yield reason(message, [facts.ways.relax(rules)], rules, pair)
            seen.update(here)


def _overload(facts: Facts, tasks: Sequence[str], first: int, last: int, rules: Sequence[Cause]) -> Reason:
    line, room = facts.line, (facts.cycle or ZERO) * (last - first + 1)
    where = f"station {_label(facts, first)}"
    if first != last:
        where = f"stations {_label(facts, first)} to {_label(facts, last)}"
    cycle = Fraction(facts.work(tasks)) / (last - first + 1)
    return reason(
        f"{tasks_named(tasks)} must be at {where} ({joined(rules)}). Together they need "
        f"{timed(line, facts.work(tasks), room)}, and there is time for {timed(line, room)}",
        [facts.ways.relax(rules), facts.ways.cycle_time(cycle, "raise the cycle time")],
        [*rules, "cycle_time", *facts.narrowing(tasks)],
        tasks,
    )


def _label(facts: Facts, station: int) -> str:
    return facts.line.station_label(station) if station <= (facts.line.stations or 0) else str(station)


def _both(rules: Sequence[Cause], others: Sequence[Cause]) -> tuple[Cause, ...]:
    return tuple(dict.fromkeys((*rules, *others)))
