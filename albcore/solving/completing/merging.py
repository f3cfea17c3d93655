"""A given plan with the choices of a solved one, as far as they agree with it."""

from collections.abc import Collection, Iterator

import attrs

from albcore.model.plan import Assignment, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies
from albcore.solving.completing.guess import known_rows, open_parts, reordered


def merged(book: Rulebook, given: Plan, solved: Plan, hopeless: Collection[int]) -> Plan:
    """The `hopeless` stations took no time in the solve, so their starts and copies stay open."""
    known = known_rows(book, given)
    plan = attrs.evolve(given, assignments=_rows(given, set(known), solved))
    # A station's starts hang together, so it takes all of the solve's or none.
    timed = {each.station for each in known if each.start is not None} | set(hopeless)
    orders = {
        number: [attrs.evolve(plan.parts[each.task][0], start=each.start) for each in here]
        for number, here in solved.stations.items()
        if book.has_schedules and number not in timed and len(here) == len(plan.stations.get(number, ()))
    }
    unsettled = {each.station for each in known if {"equipment", "place"}.intersection(open_parts(book, each))}
    needed = {at: kit for at, kit in solved.needed.items() if at in plan.workplaces and at[0] not in hopeless}
    for at, kit in given.needed.items():
        if at[0] not in unsettled:
            needed[at] = kit
        elif at in plan.workplaces:
            needed[at] = tuple(dict.fromkeys([*kit, *needed.get(at, ())]))
    copies = {}
    if book.words(Copies):
        copies = {number: solved.copies.get(number, 1) for number in plan.stations if number not in hopeless}
    return Plan(reordered(book, plan, orders), copies={**copies, **given.copies}, needed=needed)


def _rows(given: Plan, known: Collection[Assignment], solved: Plan) -> Iterator[Assignment]:
    """A station's part of a shared task may come back as several, each on its own equipment."""
    for each in given.assignments:
        own = [part for part in given.parts[each.task] if part.station == each.station]
        chosen = [part for part in solved.parts.get(each.task, ()) if part.station == each.station]
        if not chosen or not all(part in known for part in own):
            yield each
        elif len(own) == len(chosen) == 1 or all(part.equipment for part in own):
            yield _filled_from(each, chosen[0])
        else:
            named = {part.equipment for part in own}
            for part in chosen:
                if each.equipment == (part.equipment if part.equipment in named else None):
                    yield _filled_from(attrs.evolve(each, units=part.units), part)


def _filled_from(given: Assignment, chosen: Assignment) -> Assignment:
    """The given row with the equipment, the places and the people that it lacks. Its own stay in front."""
    crew = dict(zip(chosen.all_places, chosen.operators or [None] * len(chosen.all_places), strict=True))
    first = given.all_places if given.place is not None else [p for n in given.operators for p in crew if crew[p] == n]
    equipped = attrs.evolve(given, equipment=given.equipment or chosen.equipment)
    if not set(first) <= crew.keys():
        return equipped
    places = list(dict.fromkeys([*first, *crew]))
    names = tuple(name for place in places if (name := crew[place]) is not None)
    return attrs.evolve(
        equipped,
        places=[place for place in places if place is not None],
        operators=names if names[: len(given.operators)] == given.operators else given.operators,
    )
