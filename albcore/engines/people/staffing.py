"""Gives the workplaces of a plan their people."""

import attrs

from albcore.engines.problem import Problem, Solution, Workplace


def staffed(problem: Problem, plan: Solution) -> Solution | None:
    """The plan with a person at each workplace who could do its work in time if nobody held them up."""
    choices = [_able(problem, plan, here) for here in plan.workplaces]
    seat_of: dict[int, int] = {}
    for seat in sorted(range(len(choices)), key=lambda seat: len(choices[seat])):
        if not _seat_someone(seat, choices, seat_of):
            return None
    person = {plan.workplaces[seat][:2]: each for each, seat in seat_of.items()}
    details = [
        detail._replace(people=tuple(person[station, place] for place in detail.places))
        for station, detail in zip(plan.station, plan.detail, strict=True)
    ]
    return attrs.evolve(plan, detail=details)


def _able(problem: Problem, plan: Solution, here: Workplace) -> list[int]:
    """The fastest first."""
    layout, loads = problem.station_model, {}
    for index, person in enumerate(layout.people):
        if all(person.options[task] for task in here.tasks):
            loads[index] = sum(person.options[task][plan.machine[task]] for task in here.tasks)
    in_time = (each for each, load in loads.items() if layout.takt is None or load <= layout.takt)
    return sorted(in_time, key=loads.__getitem__)


def _seat_someone(seat: int, choices: list[list[int]], seat_of: dict[int, int]) -> bool:
    """Find a free person for a seat, if need be along a chain of people who each take the seat of the next."""
    moves_to: dict[int, tuple[int, int | None]] = {}
    seats: list[tuple[int, int | None]] = [(seat, None)]
    for vacant, leaver in seats:
        for person in choices[vacant]:
            if person in moves_to:
                continue
            moves_to[person] = vacant, leaver
            if person in seat_of:
                seats.append((seat_of[person], person))
                continue
            mover: int | None = person
            while mover is not None:
                seat_of[mover], mover = moves_to[mover]
            return True
    return False
