"""Every plan of a line under its layouts and with its people. Other rules are not applied here."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import attrs

from albcore import Assignment, Plan
from tests.support import station
from tests.support.plant import places_of, side_of
from tests.support.soundness import has_room, has_the_right_copies, keeps_the_way


class Filling(NamedTuple):
    """One way to run a station."""

    here: tuple
    needed: dict
    pace: Fraction
    copies: int
    workplaces: int
    people: frozenset


def plans_of(plant):
    """A sound plan for each choice that a rule or an objective could tell from the others.

    So of a station's orders it gives the quickest for each load, and without set-ups one set of legs.
    """
    line = plant.line
    fillings = cache(lambda work: list(fillings_of(plant, work)))
    numbered = cache(lambda work, number: [_moved(each, number) for each in fillings(work)])
    for spread in _spreads(plant):
        choices = [numbered(work, number) for number, work in spread.items()]
        for chosen in _joined(choices, line.stations or math.inf, frozenset()):
            copies = {each.here[0].station: each.copies for each in chosen}
            plan = Plan(
                [assignment for each in chosen for assignment in each.here],
                needed={at: kit for each in chosen for at, kit in each.needed.items()},
                copies=copies if plant.named("parallel_stations") else {},
            )
            if line.cycle_time or max(copies.values()) == 1 or has_the_right_copies(plant, plan):
                yield plan


def _spreads(plant):
    """The ways to give the work to stations, as {station: ((task, leg, parts), ...)}."""
    line = plant.line
    tasks = line.workable_order
    last = min(line.stations or sum(map(plant.batch, tasks)), line.length or math.inf)
    most = min((shared.max or math.inf for shared in plant.named("shared_tasks")), default=1)
    ways = []
    for task in tasks:
        every = map(Counter, itertools.combinations_with_replacement(range(1, last + 1), plant.batch(task)))
        ways.append([counts for counts in every if len(counts) <= most])
    for counts in itertools.product(*ways):
        numbers = set().union(*counts)
        if not has_room(line, numbers):
            continue
        for legs in itertools.product(["in", "out"] if plant.named("u_line") else [None], repeat=len(tasks)):
            rows = list(zip(tasks, legs, counts, strict=True))
            if keeps_the_way(line, [(task, number, leg) for task, leg, at in rows for number in at]):
                yield {n: tuple((task, leg, at[n]) for task, leg, at in rows if n in at) for n in sorted(numbers)}
                if not plant.has_setups:
                    break


def _joined(choices, workplaces, busy):
    """A filling for each station, within the number of workplaces and with nobody at two."""
    if not choices:
        yield ()
        return
    for first in choices[0]:
        if first.workplaces <= workplaces and not first.people & busy:
            for rest in _joined(choices[1:], workplaces - first.workplaces, busy | first.people):
                yield first, *rest


def _moved(filling, number):
    here = tuple(attrs.evolve(each, station=number) for each in filling.here)
    return filling._replace(here=here, needed={(number, place): kit for place, kit in filling.needed.items()})


def fillings_of(plant, work):
    """The ways in which station 1 can do the work, which is ((task, leg, parts), ...)."""
    for chosen in itertools.product(*(_ways_to_do(plant, *each) for each in work)):
        picks = [each for parts in chosen for each in parts]
        places = list(dict.fromkeys(place for each in picks for place in places_of(each)))
        if plant.are_places_alike and not _are_opened_in_turn(plant, places):
            continue
        used = {place: frozenset(e.equipment for e in picks if e.place == place) - {None} for place in places}
        for kit_at_each in itertools.product(*map(plant.kits_for, used.values())):
            kits = dict(zip(places, kit_at_each, strict=True))
            needed = {place: sorted(kits[place] - used[place]) for place in places if kits[place] - used[place]}
            for staffed, people in _staffings(plant, picks, places):
                for here, pace in _arrangements(plant, staffed, kits):
                    for copies in _copies(plant, here, pace):
                        yield Filling(here, needed, pace, copies, copies * len(places), people)


def _ways_to_do(plant, task, leg, parts):
    """The assignments with which a station can do so many parts of a task."""
    ways = []
    for team in plant.teams(task):
        if list(team[1:]) != sorted(team[1:]):
            continue
        where = {"leg": leg, "place": team[0], "places": team if len(team) > 1 else ()}
        for machines in itertools.combinations_with_replacement(plant.line.options_of(task), parts):
            units = Counter(machines) if plant.batch(task) > 1 else dict.fromkeys(machines)
            ways.append([Assignment(task, 1, machine, units=count, **where) for machine, count in units.items()])
    return ways


def _are_opened_in_turn(plant, places):
    """Places that differ only in their numbers can swap them, so the first to be used may as well be number 1."""
    for side in set(map(side_of, places)):
        used = [place for place in places if side_of(place) == side]
        if used != [place for place in plant.places() if side_of(place) == side][: len(used)]:
            return False
    return True


def _staffings(plant, picks, places):
    if plant.people is None:
        yield picks, frozenset()
        return
    for people in itertools.permutations(plant.people, len(places)):
        person_at = dict(zip(places, people, strict=True))
        crews = [[person_at[place] for place in places_of(each)] for each in picks]
        if all(each.task in plant.people[person] for each, crew in zip(picks, crews, strict=True) for person in crew):
            yield [attrs.evolve(e, operators=crew) for e, crew in zip(picks, crews, strict=True)], frozenset(people)


def _arrangements(plant, picks, kits):
    """The quickest order for each set of loads and number of copies, with its starts and its pace."""
    orders = itertools.permutations(picks) if plant.is_scheduled or plant.has_setups else [tuple(picks)]
    best = {}
    for order in orders:
        if not any(plant.precedes(later, each) for each, later in itertools.combinations(order, 2)):
            loads = tuple(sorted(station.loads(plant, order, kits).items())) if plant.has_setups else ()
            pace = station.pace(plant, order, kits)
            key = loads, tuple(_copies(plant, order, pace))
            if key not in best or pace < best[key][1]:
                best[key] = order, pace
    for order, pace in best.values():
        if plant.is_scheduled:
            starts = map(Fraction, station.walk(plant, order)[0])
            yield tuple(attrs.evolve(each, start=start) for each, start in zip(order, starts, strict=True)), pace
        else:
            yield order, pace


def _copies(plant, here, pace):
    allowed = range(1, plant.most_copies(here) + 1)
    if plant.line.cycle_time is None:
        return allowed
    least = max(1, math.ceil(pace / Fraction(plant.line.cycle_time)))
    return [least] if least in allowed else []
