"""The plans of a small line under layouts and with people."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, permutations, product

import attrs

from albcore.checking.checker import violations
from albcore.checking.loads import work_at
from albcore.model.numbers import shown
from albcore.model.plan import Assignment, Leg, Place, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies, ReturnLeg, Shared
from albcore.model.rules.vocabulary import DoneBy
from albcore.solving.completing.guess import copies_for
from albcore.testing.lines import every_plan
from albcore.testing.needed import with_needed


def plans_under_layouts(book: Rulebook) -> Iterator[Plan]:
    """Each choice of stations, equipment, places, people and order that keeps precedence and the numbering, fit or not.

    Each comes with legs that suit it, with its shortest schedule, and with the copies that it needs.
    """
    if names := [layout.use for layout, word in book.layout if isinstance(word, Shared)]:
        raise AssertionError(
            f"check_plugin cannot list the plans under {names[0]}, which states Shared. Test without that layout."
        )
    line = book.line
    unlinked = [attrs.evolve(task, predecessors=()) for task in line.tasks] if book.words(ReturnLeg) else line.tasks
    placings = cache(lambda here: list(_placings(book, here)))
    orders = cache(lambda here: _orders(book, here))
    for bare in every_plan(attrs.evolve(line, tasks=unlinked, cycle_time=None)):
        for stations in product(*map(placings, bare.stations.values())):
            for manned in _mannings(book, Plan(each for here in stations for each in here)):
                for ordered in product(*map(orders, manned.stations.values())):
                    yield from _whole(book, [each for here in ordered for each in here])


def _whole(book: Rulebook, rows: Sequence[Assignment]) -> Iterator[Plan]:
    """The rows with the first legs that suit them, with each choice of needed equipment, and with their copies."""
    choices: list[Leg | None] = ["in", "out"] if book.words(ReturnLeg) else [None]
    for legs in product(choices, repeat=len(rows)):
        plan = Plan(attrs.evolve(each, leg=leg) if leg else each for each, leg in zip(rows, legs, strict=True))
        if not _breaks(book, plan, "precedence"):
            for each in with_needed(book, plan):
                whole = attrs.evolve(each, copies=copies_for(book, each)) if book.words(Copies) else each
                if not (book.line.stations and _breaks(book, whole, "stations")):
                    yield whole
            return


def _breaks(book: Rulebook, plan: Plan, rule: str) -> bool:
    return any(each.rule == rule for each in violations(book, plan))


def _placings(book: Rulebook, here: Sequence[Assignment]) -> Iterator[Sequence[Assignment]]:
    """Of places that nothing tells apart, the first ones are used."""
    places = book.places
    if places is None:
        yield here
        return
    pinned = {place for pin in book.statements(DoneBy) for side in pin.places for place in places.sides[side]}
    alike: dict[object, list[Place]] = {}
    for place in places.names:
        sides = [side for each in here for side in places.needed_sides(each.task) if place in places.sides[side]]
        tasks = [each.task for each in here if place in places.allowed(each.task)]
        alike.setdefault((*sides, *tasks, place if place in pinned else None), []).append(place)
    people = sum(places.crew(each.task) for each in here)
    offered = [place for group in alike.values() for place in group[:people]]

    def teams(task: str) -> Iterator[tuple[Place, ...]]:
        for team in combinations([place for place in offered if place in places.allowed(task)], places.crew(task)):
            if not any(set(team).isdisjoint(places.sides[side]) for side in places.needed_sides(task)):
                yield from ((first, *(other for other in team if other != first)) for first in team)

    for chosen in product(*(teams(each.task) for each in here)):
        used = list(dict.fromkeys(place for team in chosen for place in team))
        if all((own := [p for p in used if p in group]) == group[: len(own)] for group in alike.values()):
            yield [attrs.evolve(each, places=team) for each, team in zip(here, chosen, strict=True)]


def _mannings(book: Rulebook, plan: Plan) -> Iterator[Plan]:
    """Those who are absent or unable come too, since a rule may be what says so."""
    if book.people is None:
        yield plan
        return
    for names in permutations(book.people.rates, len(plan.workplaces)):
        seats = dict(zip(plan.workplaces, names, strict=True))
        yield Plan(
            attrs.evolve(each, operators=[seats[each.station, place] for place in each.all_places])
            for each in plan.assignments
        )


def _orders(book: Rulebook, here: Sequence[Assignment]) -> Sequence[Sequence[Assignment]]:
    if not book.has_schedules:
        return list(permutations(here)) if book.has_order else [here]
    works = [work_at(book, order) for order in permutations(here)]
    if not book.has_order:
        works = [min(works, key=lambda work: work.shortest_cycle(1))]
    timed = (zip(work.turns, work.walks[0].starts, strict=True) for work in works)
    return list(
        dict.fromkeys(tuple(attrs.evolve(turn.assignment, start=shown(at)) for turn, at in each) for each in timed)
    )
