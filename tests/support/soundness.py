"""Whether a plan keeps its line, its layouts and its skill matrix. Other rules are not applied here."""

import math
from collections import Counter
from fractions import Fraction

from tests.support import station
from tests.support.plant import places_of, six_decimals_up


def workplaces_of(plan):
    """The assignments at each station and place. A crew's task is at each of its places."""
    found = {}
    for each in plan.assignments:
        for place in places_of(each):
            found.setdefault((each.station, place), []).append(each)
    return found


def kits_of(plan):
    """The equipment at each station and place."""
    return {
        at: frozenset([*(each.equipment for each in own if each.place == at[1]), *plan.needed.get(at, ())]) - {None}
        for at, own in workplaces_of(plan).items()
    }


def measured(plant, plan, measure):
    """A function of `station`, such as `pace`, for each station. None for one whose order does not work."""
    found, kits = {}, kits_of(plan)
    for number, listed in plan.stations.items():
        own = {place: kit for (at, place), kit in kits.items() if at == number}
        key = measure, listed, tuple(own.items())
        if key not in plant.memory:
            here = station.order_of(plant, listed)
            plant.memory[key] = here and measure(plant, here, own)
        found[number] = plant.memory[key]
    return found


def shortest_cycle(plant, plan):
    paces = measured(plant, plan, station.pace)
    return six_decimals_up(max(pace / plan.copies.get(number, 1) for number, pace in paces.items()))


def cycle_of(plant, plan):
    return Fraction(plant.line.cycle_time or shortest_cycle(plant, plan))


def is_sound(plant, plan):
    line, kits = plant.line, kits_of(plan)
    if {each.task for each in plan.assignments} != {task.id for task in line.tasks}:
        return False
    if not all(_is_allowed(plant, each) for each in plan.assignments) or not set(plan.needed) <= set(kits):
        return False
    for (number, place), kit in kits.items():
        used = frozenset(each.equipment for each in plan.stations[number] if each.place == place) - {None}
        if kit not in plant.kits_for(used):
            return False
    return (
        all(_is_done_once(plant, [e for e in plan.assignments if e.task == task.id]) for task in line.tasks)
        and _is_staffed(plan)
        and keeps_the_way(line, [(each.task, each.station, each.leg) for each in plan.assignments])
        and all(number in plan.stations or copies == 1 for number, copies in plan.copies.items())
        and has_room(line, set(plan.stations))
        and sum(plan.copies.get(number, 1) for number, _ in kits) <= (line.stations or math.inf)
        and None not in measured(plant, plan, station.pace).values()
        and has_the_right_copies(plant, plan)
    )


def has_room(line, numbers):
    is_gapless = line.stations is not None or len(numbers) == max(numbers)
    return is_gapless and max(numbers) <= min(line.stations or math.inf, line.length or math.inf)


def keeps_the_way(line, spots):
    """Whether no part of a task comes before a part of a predecessor. A spot is (task, station, leg)."""
    last, visits = max(number for _, number, _ in spots), {}
    for task, number, leg in spots:
        visits.setdefault(task, []).append(2 * last + 1 - number if leg == "out" else number)
    return all(max(visits[before]) <= min(visits[after]) for before, after in line.arcs)


def has_the_right_copies(plant, plan):
    """Whether each station fits the plan's cycle, and would not with a copy less. Waiting earns no copy."""
    cycle = cycle_of(plant, plan)
    for number, pace in measured(plant, plan, station.pace).items():
        copies = plan.copies.get(number, 1)
        if copies > plant.most_copies(plan.stations[number]) or pace > copies * cycle:
            return False
        if copies > 1 and measured(plant, plan, station.pace_without_waiting)[number] <= (copies - 1) * cycle:
            return False
    return True


def _is_allowed(plant, each):
    places = places_of(each)
    if plant.people is None:
        is_manned = not each.operators
    else:
        are_able = all(each.task in plant.people.get(person, ()) for person in each.operators)
        is_manned = are_able and len(each.operators) == len(places)
    return (
        is_manned
        and each.equipment in plant.line.options_of(each.task)
        and places in plant.teams(each.task)
        and each.leg in (["in", "out"] if plant.named("u_line") else [None])
        and (each.start is not None) == plant.is_scheduled
        and (each.units is None or bool(plant.named("shared_tasks")))
    )


def _is_done_once(plant, parts):
    for shared in plant.named("shared_tasks"):
        if len({each.station for each in parts}) > (shared.max or math.inf):
            return False
    return sum(map(plant.share, parts)) == 1 and len(parts) <= plant.batch(parts[0].task)


def _is_staffed(plan):
    """Whether no workplace has two people, and nobody two workplaces."""
    seats = {
        ((each.station, place), person)
        for each in plan.assignments
        for place, person in zip(places_of(each), each.operators, strict=False)
    }
    return all(count == 1 for count in Counter(half for seat in seats for half in seat).values())
