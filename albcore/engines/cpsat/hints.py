"""The values that a plan gives to the variables of a model."""

from collections.abc import Iterator
from itertools import chain

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.workplace import Mode, OpenWorkplace
from albcore.engines.problem import Solution, StationModel, Workplace


def hint(model: LineModel, plan: Solution) -> None:
    """Let the search start from a plan."""
    cp, hints = model.cp, chain(_base_hints(model, plan), *(hinter(plan) for hinter in model.hinters))
    values = {variable.index: int(value) for variable, value in hints}
    values.pop(cp.new_constant(0).index, None)
    cp.clear_hints()  # type: ignore[no-untyped-call]
    cp.proto.solution_hint.vars.extend(list(values))
    cp.proto.solution_hint.values.extend(list(values.values()))


def _base_hints(model: LineModel, plan: Solution) -> Iterator[tuple[IntVar, int]]:
    layout = model.problem.station_model
    for task, places in model.does.items():
        chosen = plan.station[task]
        if chosen in places:
            yield model.position[task], chosen
        for station, literals in places.items():
            yield model.at[task][station], station == chosen
            for machine, literal in literals.items():
                yield literal, station == chosen and machine == plan.machine[task]
            if layout.people:
                bookings = model.bookings[task][station]
                yield from ((each, station == chosen and _is_chosen(layout, mode, plan)) for mode, each in bookings)
    yield from ((literal, plan.detail[task].is_out) for task, literal in model.is_out.items())
    for station, copies in model.copies.items():
        count = plan.stations[station][0].copies if station in plan.stations else 0
        yield from ((literal, count > fewer) for fewer, literal in enumerate(copies))
    planned = {(here.station, here.place): here for here in plan.workplaces}
    for here in model.workplaces:
        empty = Workplace(here.station, here.place, 0, (), frozenset())
        yield from _at_workplace(layout, here, planned.get((here.station, here.place), empty), plan)


def _at_workplace(
    layout: StationModel, here: OpenWorkplace, planned: Workplace, plan: Solution
) -> Iterator[tuple[IntVar, int]]:
    yield from ((literal, planned.copies > count) for count, literal in enumerate(here.copies))
    yield from ((literal, person == planned.person) for person, literal in here.seats.items())
    for machine, literals in here.held.items():
        yield from ((each, machine in planned.kit and planned.copies > count) for count, each in enumerate(literals))
    if len(layout.places) < 2:
        return
    tasks = set(planned.tasks)
    yield from ((literal, task in tasks) for task, literal in here.at.items())
    yield from ((literal, mode.task in tasks and _is_chosen(layout, mode, plan)) for mode, literal in here.bookings)
    if layout.crews:
        tasks = {task for task in tasks if plan.detail[task].place == here.place}
        bookings = (booking for each in here.equipped.values() for booking in each)
        yield from ((literal, mode.task in tasks and _is_chosen(layout, mode, plan)) for mode, literal in bookings)


def _is_chosen(layout: StationModel, mode: Mode, plan: Solution) -> bool:
    task, people = mode.task, plan.detail[mode.task].people
    if plan.machine[task] != mode.machine:
        return False
    return not layout.people or (bool(people) and layout.slowest(task, people).paces[task] == mode.pace.paces[task])
