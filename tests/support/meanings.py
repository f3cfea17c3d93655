"""The shipped rules and objectives as a planner would define them.

Nothing here uses the vocabulary, the checker or an engine. Plugins are known by their names and options alone.
"""

import itertools
from collections import Counter
from fractions import Fraction

from tests.support import station
from tests.support.plant import Plant, places_of
from tests.support.soundness import cycle_of, kits_of, measured, shortest_cycle, workplaces_of


def keeps(line, plan, rule, plant=None):
    """Whether the plan keeps a constraint. Under layouts and with people it needs their `plant`."""
    plant = plant or Plant(line)
    where, kits = _stations_of(plan), kits_of(plan)
    match rule.use:
        case "same_station":
            return len(set().union(*(where[str(task)] for task in rule.tasks))) == 1
        case "same_station_by_type":
            return all(
                len(where[before] | where[task.id]) == 1
                for task in line.tasks
                for before in task.predecessors
                if task.type == rule.then and line.task(before).type == rule.first
            )
        case "different_stations":
            return not any(where[str(one)] & where[str(other)] for one, other in itertools.combinations(rule.tasks, 2))
        case "zoning":
            zoned = [(zone, at) for task in line.tasks if (zone := task.text(rule.by)) for at in where[task.id]]
            is_mixed = any(a[0] != b[0] and a[1] == b[1] for a, b in itertools.combinations(zoned, 2))
            return not is_mixed and all(number in rule.stations.get(zone, [number]) for zone, number in zoned)
        case "allowed_stations":
            equipped = {number for (number, _), kit in kits.items() if kit & set(rule.equipment)}
            return equipped.union(*(where[str(task)] for task in rule.tasks)) <= set(rule.stations)
        case "pin":
            return all(_keeps_pin(each, rule) for each in plan.assignments)
        case "station_distance":
            distances = [then - first for then in where[str(rule.then)] for first in where[str(rule.first)]]
            return all((rule.min is None or d >= rule.min) and (rule.max is None or d <= rule.max) for d in distances)
        case "max_equipment_per_station":
            return all(len(kit) <= rule.max for kit in kits.values())
        case "incompatible_equipment":
            return all(len(kit & set(rule.equipment)) < 2 for kit in kits.values())
        case "equipment_stock":
            stocks = {machine.id: machine.number(rule.column) for machine in line.equipment}
            return all(stocks[name] is None or count <= stocks[name] for name, count in _copies(plan).items())
        case "station_limit":
            return max(_at_workplaces(plant, plan, rule.sum)) <= rule.max
        case "line_limit":
            return _over_the_line(plant, plan, rule.sum) <= rule.max
        case "average_limit":
            return all(
                sum(plant.own_time(each) * (_score(plant, each, rule.column) - Fraction(rule.max)) for each in own) <= 0
                for own in workplaces_of(plan).values()
            )
        case "same_equipment":
            return len({each.equipment for each in plan.assignments if each.task in map(str, rule.tasks)}) == 1
        case "max_distinct":
            found = list((kits if rule.by == "equipment" else _distinct(plant, plan, rule.by)).values())
            return max(map(len, found if rule.per == "station" else [set().union(*found)])) <= rule.max
        case "bins":
            found = _distinct(plant, plan, rule.by)
            return sum(len(values) * plan.copies.get(at[0], 1) for at, values in found.items()) <= rule.max
        case "equipment_needs" | "skill_matrix":
            return True  # The plant knows what these allow.
    raise KeyError(f"the brute force does not know the constraint {rule.use}")


def value(line, plan, objective, plant=None):
    """The plan's value under an objective, as an exact fraction. Under layouts and with people it needs `plant`."""
    plant = plant or Plant(line)
    copies = {at: plan.copies.get(at[0], 1) for at in workplaces_of(plan)}
    match objective.use:
        case "investment_cost":
            prices = (_price(line.machine(name), count, objective) for name, count in _copies(plan).items())
            return Fraction(sum(prices) + objective.per_station * sum(copies.values()))
        case "station_count":
            return Fraction(sum(copies.values()))
        case "line_length":
            return Fraction(max(plan.stations))
        case "cycle_time":
            return shortest_cycle(plant, plan)
        case "total":
            return _over_the_line(plant, plan, objective.sum)
        case "smoothness":
            cycle, loads = cycle_of(plant, plan), measured(plant, plan, station.loads)
            return sum(n * (cycle - loads[number][place] / n) ** 2 for (number, place), n in copies.items())
        case "wage_grades":
            return sum(
                copies[at] * max(Fraction(line.task(each.task).number(objective.column) or 0) for each in own)
                for at, own in workplaces_of(plan).items()
            )
        case "reassignments":
            return Fraction(len(_who_does_what(plan) - _who_does_what(objective.current)))
        case "task_moves":
            return Fraction(_moves(plant, plan, objective))
    raise KeyError(f"the brute force does not know the objective {objective.use}")


def _stations_of(plan):
    found = {}
    for each in plan.assignments:
        found.setdefault(each.task, set()).add(each.station)
    return found


def _keeps_pin(each, rule):
    is_pinned, is_there = each.task in map(str, rule.tasks), each.station == rule.station
    return (
        (is_there if is_pinned else not (rule.only and is_there))
        and each.equipment == rule.equipment.get(each.task, each.equipment)
        and _are_among(places_of(each), rule.place.get(each.task))
        and _are_among(each.operators, rule.operator.get(each.task))
    )


def _are_among(found, pinned):
    return pinned is None or set(found) <= set(pinned if isinstance(pinned, list | tuple) else [pinned])


def _who_does_what(plan):
    return {(each.task, person) for each in plan.assignments for person in each.operators}


def _moves(plant, plan, objective):
    """A task stays if it is at the station that stands for its current one. A part of one counts by its share."""
    today = objective.current.station_of
    kept = [each for each in plan.assignments if each.task in today]
    old, new = sorted(objective.current.stations), sorted(plan.stations)
    matchings = [dict(zip(old, old, strict=True))]
    if objective.renumber:
        matchings = [
            dict(zip(kept, into, strict=True))
            for size in range(len(old) + 1)
            for kept in itertools.combinations(old, size)
            for into in itertools.combinations(new, size)
        ]
    return min(sum(plant.share(e) for e in kept if e.station != same.get(today[e.task])) for same in matchings)


def _price(machine, count, objective):
    owned, new = min(count, machine.number("owned") or 0), machine.cost or 0
    lost_sale = min(new, (objective.resale and machine.number(objective.resale)) or 0)
    return (count - owned) * new + owned * lost_sale + ((objective.once and machine.number(objective.once)) or 0)


def _copies(plan):
    return Counter(name for at, kit in kits_of(plan).items() for name in kit for _ in range(plan.copies.get(at[0], 1)))


def _distinct(plant, plan, column):
    kits = kits_of(plan)
    return {at: plant.distinct(own, kits[at], column) for at, own in workplaces_of(plan).items()}


def _of_task(plant, each, column):
    if column == "time":
        return plant.own_time(each)
    rows = plant.line.task(each.task), plant.line.options_of(each.task)[each.equipment]
    return Fraction(sum(row.get(column) or 0 for row in rows)) * plant.share(each)


def _score(plant, each, column):
    of_machine = _of_machine(plant, each.equipment, column) if each.equipment else 0
    return _of_task(plant, each, column) / plant.share(each) + of_machine


def _of_machine(plant, name, column):
    return Fraction(0 if column == "time" else plant.line.machine(name).get(column) or 0)


def _at_workplaces(plant, plan, column):
    kits = kits_of(plan)
    return [
        sum(_of_task(plant, each, column) for each in own) + sum(_of_machine(plant, name, column) for name in kits[at])
        for at, own in workplaces_of(plan).items()
    ]


def _over_the_line(plant, plan, column):
    """A task counts once, whatever its crew and its station's copies."""
    of_tasks = sum(_of_task(plant, each, column) for each in plan.assignments)
    return of_tasks + sum(count * _of_machine(plant, name, column) for name, count in _copies(plan).items())
