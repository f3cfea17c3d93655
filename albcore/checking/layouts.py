"""Whether a plan's legs, places, copies and order suit its layouts, and whether its stations fit the cycle."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import attrs

from albcore.checking.breaches import Breach, Violation, excess, named, workplace_name
from albcore.checking.demands import root_rounded_up
from albcore.checking.loads import Work, cycle_of, work_of
from albcore.checking.schedules import schedule_faults
from albcore.errors import listed, not_understood
from albcore.model.line import Line
from albcore.model.plan import Plan
from albcore.model.rules.places import StationPlaces
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    Crew,
    Exclusive,
    LayoutStatement,
    Overhead,
    Places,
    ReturnLeg,
    Setups,
    Shared,
    Simultaneous,
    TakeRates,
    Unattended,
    Variation,
    Walking,
)
from albcore.model.words import in_message


def foreign_parts(book: Rulebook, plan: Plan) -> Iterator[Breach]:
    """What the plan states although no layout of the run gives it a meaning."""
    has_meaning = {"leg": book.words(ReturnLeg), "place": book.words(Places), "start": book.has_schedules}
    for part in (part for part, is_meant in has_meaning.items() if not is_meant):
        if tasks := [each.task for each in plan.assignments if getattr(each, part) is not None]:
            yield (
                f"task {listed(tasks)} has a {part}, and the run has no layout with {part}s",
                len(tasks),
            )
    if not book.people and (tasks := [each.task for each in plan.assignments if each.operators]):
        yield f"task {listed(tasks)} has an operator, and the run has no skill matrix of people", len(tasks)
    if not book.sharing and (tasks := [task for task, parts in plan.parts.items() if parts[0].units]):
        yield f"task {listed(tasks)} has units, and the run has no layout that shares tasks", len(tasks)
    for number, copies in plan.copies.items():
        if copies > 1 and not book.words(Copies):
            station = book.line.station_label(number)
            yield f"station {station} has {copies} copies, and the run has no layout with copies", copies - 1


def layout_faults(book: Rulebook, plan: Plan) -> list[Violation]:
    work = work_of(book, plan)
    cycle = cycle_of(book.line, plan, work)
    # Each member of a crew is late with the same task, which is said once.
    found = list(dict.fromkeys(_misfits(book, plan, work, cycle)))
    for layout, word in book.layout:
        found += named(layout.use, _breaches(book.line, plan, word, work, cycle))
    if book.places:
        found += named(_owner(book, Places), _places(plan, book.places))
    if book.sharing:
        found += named(_owner(book, Shared), _parts(plan, book.sharing))
    if book.has_schedules:
        found += [fault for number, here in work.items() for fault in schedule_faults(number, here)]
    elif book.has_order:
        found += named("precedence", _order(book.line, plan))
    return found


def _owner(book: Rulebook, kind: type) -> str:
    return next(layout.use for layout, word in book.layout if isinstance(word, kind))


def _misfits(book: Rulebook, plan: Plan, work: Mapping[int, Work], cycle: Fraction) -> Iterator[Violation]:
    for number, here in work.items():
        copies = plan.copies.get(number, 1)
        station = workplace_name(book.line, (number, None)) + (f" with its {copies} copies" if copies > 1 else "")
        for demand in (each for each in here.demands if not each.fits(copies, cycle)):
            time = demand.time + Fraction(root_rounded_up(demand.squared_margin))
            breaches = excess(demand.subject.format(station), time, demand.stretch * copies * cycle, book.line.unit)
            yield from named(_owner(book, Unattended) if demand.is_machine else "cycle_time", breaches)


def _breaches(
    line: Line, plan: Plan, word: LayoutStatement, work: Mapping[int, Work], cycle: Fraction
) -> Iterator[Breach]:
    match word:
        case Copies():
            yield from _copies(line, plan, word, work, cycle)
        case ReturnLeg():
            yield from _lacking(plan, "leg")
        case Simultaneous():
            yield from _lacking(plan, "start")
        case Overhead() | Allowance() | Unattended() | Variation() | TakeRates() | Setups() | Changeover() | Walking():
            pass  # These are part of the station's fit.
        case Places() | Crew() | Exclusive() | Shared():
            pass  # These are checked with others of their kind.
        case _:
            not_understood(word, "the checker")


def _places(plan: Plan, places: StationPlaces) -> Iterator[Breach]:
    yield from _lacking(plan, "place")
    yield from _lacking(plan, "start")
    for each in (each for each in plan.assignments if each.place is not None):
        own, allowed, crew = each.all_places, places.allowed(each.task), places.crew(each.task)
        for place in (place for place in own if place not in allowed):
            yield f"task {each.task} has the place {place}, and is allowed only {listed(allowed)}", 1
        if len(own) != crew:
            yield f"task {each.task} has a crew of {len(own)}, and needs one of {crew}", abs(crew - len(own))
        elif lacking := [side for side in places.needed_sides(each.task) if set(own).isdisjoint(places.sides[side])]:
            yield f"task {each.task} needs an operator on each side, and has none at {listed(lacking)}", len(lacking)


def _parts(plan: Plan, word: Shared) -> Iterator[Breach]:
    shared = set(word.tasks or ())
    for task, parts in plan.parts.items():
        units, stations = sum(each.units or word.batch for each in parts), {each.station for each in parts}
        if units != word.batch:
            yield f"task {task} has {units} units in all, and a batch has {word.batch}", abs(units - word.batch)
        if len(parts) > 1 and task not in shared:
            yield f"task {task} is in {len(parts)} parts, and may not be shared", len(parts) - 1
        elif word.max and len(stations) > word.max:
            yield f"{len(stations)} stations share task {task}, and at most {word.max} may", len(stations) - word.max


def _lacking(plan: Plan, part: str) -> Iterator[Breach]:
    if tasks := [each.task for each in plan.assignments if getattr(each, part) is None]:
        yield f"task {listed(tasks)} has no {part}", len(tasks)


def _copies(line: Line, plan: Plan, word: Copies, work: Mapping[int, Work], cycle: Fraction) -> Iterator[Breach]:
    for number, copies in sorted(plan.copies.items()):
        if copies == 1:
            continue
        subject = f"station {line.station_label(number)} has {copies} copies"
        if number not in work:
            yield f"{subject} and no task", copies - 1
            continue
        if copies > word.max:
            yield f"{subject}, and may have {word.max}", copies - word.max
        if word.tasks is not None and not any(each.task in word.tasks for each in plan.stations[number]):
            yield f"{subject}, and holds none of the tasks that allow them: {listed(word.tasks)}", copies - 1
        # Waiting that a plan only states is no reason for a copy.
        prompt = attrs.evolve(work[number], as_stated=False)
        if prompt.fits(copies - 1, cycle):
            needed = prompt.least_copies(cycle) if cycle else 1
            pace = in_message(cycle, line.unit)
            yield f"{subject}, and a cycle of {pace} needs only {needed}", copies - needed


def _order(line: Line, plan: Plan) -> Iterator[Breach]:
    row = {each.task: index for index, each in enumerate(plan.assignments)}
    at = {each.task: (each.station, each.leg) for each in plan.assignments}
    for before, after in line.arcs:
        if before in row and after in row and at[before] == at[after] and row[after] < row[before]:
            station = line.station_label(at[after][0])
            yield f"task {after} is listed before its predecessor {before} at station {station}", 1
