"""Who does a task: the places that it takes, the people at those, and the pace that they set."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.sums import DigitModel
from albcore.engines.cpsat.workplace import Booking, Mode, OpenWorkplace
from albcore.engines.problem import Problem, StationModel
from albcore.engines.problem.stations import Crew, Person


def standard_pace(problem: Problem) -> Person:
    """The times of a line that does not tell its people apart."""
    layout = problem.station_model
    return Person("", (), problem.options, layout.cases, layout.squared_margins)


def modes_of(problem: Problem, task: int, machine: int, people: Iterable[int]) -> list[Mode]:
    """One for each pace that some of these people have, and at which the task is within the cycle."""
    layout, by_pace = problem.station_model, dict[Fraction, list[int]]()
    for index in people:
        time = layout.people[index].options[task].get(machine)
        if time is not None and (layout.takt is None or time <= layout.takt * layout.most_copies):
            by_pace.setdefault(layout.people[index].paces[task], []).append(index)
    setters = ((layout.people[alike[0]], alike) for alike in by_pace.values())
    return [Mode(task, machine, person.options[task][machine], person, alike) for person, alike in setters]


def take_places(
    cp: DigitModel, bookings: Sequence[Booking], places: Sequence[OpenWorkplace], crew: Crew
) -> list[list[IntVar]]:
    """Spread a task's bookings at a station over the places that it allows, and return their literals at each."""
    if len(places) == crew.size == 1 and not crew.sides:
        places[0].bookings += bookings
        for booking in bookings:
            places[0].equipped[booking[0].machine].append(booking)
        return [[literal for _, literal in bookings]]
    members: list[list[IntVar]] = [[] for _ in places]
    for mode, literal in bookings:
        for here, literals, first, member in zip(places, members, *_team(cp, literal, places, crew), strict=True):
            here.equipped[mode.machine].append((mode, first))
            here.bookings.append((mode, member))
            literals.append(member)
    return members


def _team(
    cp: DigitModel, literal: IntVar, places: Sequence[OpenWorkplace], crew: Crew
) -> tuple[list[IntVar], list[IntVar]]:
    """For each place, the literals that it is a booking's first, and that it is any of its places."""
    firsts = members = cp.split(literal, len(places))
    if crew.size > 1:
        members = cp.new_choices(len(places))
        cp.add(sum(members) == crew.size * literal)
        for first, member in zip(firsts, members, strict=True):
            cp.add_implication(first, member)
    for side in crew.sides:
        cp.add_bool_or([~literal, *(it for here, it in zip(places, members, strict=True) if here.place in side)])
    return firsts, members


def seat_people(cp: DigitModel, workplaces: Sequence[OpenWorkplace], people: Sequence[int]) -> None:
    """Each workplace in use has one of these people, and each of them at most one workplace."""
    for here in workplaces:
        here.seats = dict(zip(people, cp.new_choices(len(people)), strict=True))
        cp.add_exactly_one([~here.used, *here.seats.values()])
    for person in people:
        cp.add_at_most_one([here.seats[person] for here in workplaces])


def set_the_pace(
    cp: DigitModel, layout: StationModel, booking: Booking, places: Sequence[OpenWorkplace], members: Sequence[IntVar]
) -> None:
    """No member of the crew is slower than the mode, and one of them is as slow."""
    (mode, literal), task = booking, booking[0].task
    if not layout.crews or layout.crews[task].size == 1:
        for here, member in zip(places, members, strict=True):
            cp.add_bool_or([~member, *(here.seats[person] for person in mode.people)])
        return
    setters = []
    for here, member in zip(places, members, strict=True):
        able = (person for person in here.seats if layout.people[person].options[task])
        fast = [here.seats[person] for person in able if layout.people[person].paces[task] >= mode.pace.paces[task]]
        cp.add_bool_or([~member, *fast])
        setters.append(cp.all_of([member, cp.any_of([here.seats[person] for person in mode.people])]))
    cp.add_bool_or([~literal, *setters])


def alike_places(layout: StationModel, tasks: Iterable[int]) -> Iterator[list[int]]:
    """The sets of two or more places that none of these tasks tells apart."""
    told = {layout.task_places[task] for task in tasks} if layout.task_places else set()
    told.update(side for crew in layout.crews for side in crew.sides)
    alike: dict[tuple[bool, ...], list[int]] = {}
    for place in range(len(layout.places)):
        alike.setdefault(tuple(place in places for places in told), []).append(place)
    return (places for places in alike.values() if len(places) > 1)


def use_in_turn(cp: DigitModel, places: Sequence[OpenWorkplace]) -> None:
    """Of places that are alike, the first ones are used first."""
    for here, following in pairwise(places):
        cp.add_implication(following.used, here.used)
