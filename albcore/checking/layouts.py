"""Whether a plan's legs, places, copies and order suit its layouts, and whether its stations fit the cycle."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from albcore.checking.breaches import Breach, Violation, excess, named
from albcore.checking.loads import Work, cycle_of, root_rounded_up, work_of
from albcore.checking.schedules import schedule_faults
from albcore.errors import listed, not_understood
from albcore.model.line import Line
from albcore.model.numbers import plain
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    Exclusive,
    LayoutStatement,
    Overhead,
    Places,
    ReturnLeg,
    Setups,
    Simultaneous,
    Unattended,
    Variation,
)


def foreign_parts(book: Rulebook, plan: Plan) -> Iterator[Breach]:
    """What the plan states although no layout of the run gives it a meaning."""
    has_meaning = {"leg": book.words(ReturnLeg), "place": book.words(Places), "start": book.has_schedules}
    for part in (part for part, is_meant in has_meaning.items() if not is_meant):
        if tasks := [each.task for each in plan.assignments if getattr(each, part) is not None]:
            yield (
                f"task {listed(tasks)} has a {part}, and the run has no layout with {part}s",
                len(tasks),
            )
    for number, copies in plan.copies.items():
        if copies > 1 and not book.words(Copies):
            yield f"station {number} has {copies} copies, and the run has no layout with copies", copies - 1


def layout_faults(book: Rulebook, plan: Plan) -> list[Violation]:
    work = work_of(book, plan)
    cycle = cycle_of(book.line, plan, work)
    found = list(_misfits(book, plan, work, cycle))
    for layout, word in book.layout:
        found += named(layout.use, _breaches(plan, word, work, cycle))
    if book.has_order:
        found += named("precedence", _order(book.line, plan))
    return found + (schedule_faults(book, plan) if book.has_schedules else [])


def _misfits(book: Rulebook, plan: Plan, work: Mapping[int, Work], cycle: Fraction) -> Iterator[Violation]:
    machines = next((layout.use for layout, word in book.layout if isinstance(word, Unattended)), "")
    for number, here in work.items():
        copies = plan.copies.get(number, 1)
        station = f"station {number}" + f" with its {copies} copies" * (copies > 1)
        for demand in (each for each in here.demands if not each.fits(copies, cycle)):
            time = demand.time + Fraction(root_rounded_up(demand.squared_margin))
            breaches = excess(demand.subject.format(station), time, demand.stretch * copies * cycle)
            yield from named(machines if demand.is_machine else "cycle_time", breaches)


def _breaches(plan: Plan, word: LayoutStatement, work: Mapping[int, Work], cycle: Fraction) -> Iterator[Breach]:
    match word:
        case Copies():
            yield from _copies(plan, word, work, cycle)
        case ReturnLeg():
            yield from _lacking(plan, "leg")
        case Places():
            yield from _lacking(plan, "place")
            yield from _lacking(plan, "start")
            for each in plan.assignments:
                if each.place is not None and each.place not in (allowed := word.tasks.get(each.task, word.names)):
                    yield f"task {each.task} has the place {each.place}, and is allowed only {listed(allowed)}", 1
        case Simultaneous():
            yield from _lacking(plan, "start")
        case Overhead() | Allowance() | Unattended() | Variation() | Setups() | Changeover() | Exclusive():
            pass  # These are part of the station's fit or of its schedule.
        case _:
            not_understood(word, "the checker")


def _lacking(plan: Plan, part: str) -> Iterator[Breach]:
    if tasks := [each.task for each in plan.assignments if getattr(each, part) is None]:
        yield f"task {listed(tasks)} has no {part}", len(tasks)


def _copies(plan: Plan, word: Copies, work: Mapping[int, Work], cycle: Fraction) -> Iterator[Breach]:
    for number, copies in sorted(plan.copies.items()):
        if copies == 1:
            continue
        subject = f"station {number} has {copies} copies"
        if number not in work:
            yield f"{subject} and no task", copies - 1
            continue
        if copies > word.max:
            yield f"{subject}, and may have {word.max}", copies - word.max
        if word.tasks is not None and not any(each.task in word.tasks for each in plan.stations[number]):
            yield f"{subject}, and holds none of the tasks that allow them: {listed(word.tasks)}", copies - 1
        if work[number].fits(copies - 1, cycle):
            needed = work[number].least_copies(cycle) if cycle else 1
            yield f"{subject}, and a cycle of {plain(cycle)} needs only {needed}", copies - needed


def _order(line: Line, plan: Plan) -> Iterator[Breach]:
    row = {each.task: index for index, each in enumerate(plan.assignments)}
    station = plan.station_of
    for before, after in line.arcs:
        if before in row and after in row and station[before] == station[after] and row[after] < row[before]:
            yield f"task {after} is listed before its predecessor {before} at station {station[after]}", 1
