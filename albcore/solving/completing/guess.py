"""A quick choice of all that a plan leaves open. No task changes station, and what the plan gives is kept."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import attrs

from albcore.checking.checker import valid_part
from albcore.checking.loads import shortest_cycle_of, work_of
from albcore.model.numbers import true_value
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies, ReturnLeg
from albcore.solving.completing.kits import needed_for, with_equipment
from albcore.solving.completing.schedule import scheduled
from albcore.solving.completing.staff import staffed
from albcore.solving.crews import Crews


def known_rows(book: Rulebook, plan: Plan) -> list[Assignment]:
    """The rows with a task of the line, and with one of its options or no equipment."""
    line = book.line
    known = {task.id for task in line.tasks}
    rows = (each for each in plan.assignments if each.task in known)
    return [each for each in rows if each.equipment is None or each.equipment in line.options_of(each.task)]


def open_parts(book: Rulebook, each: Assignment) -> Iterator[str]:
    """What the run asks of an assignment, and this one lacks."""
    crew = book.places.crew(each.task) if book.places else 1
    if book.line.equipment and each.equipment is None:
        yield "equipment"
    if each.leg is None and book.words(ReturnLeg):
        yield "leg"
    if book.places and (each.place is None or len(each.all_places) < crew):
        yield "place"
    if book.has_schedules and each.start is None:
        yield "start"
    if book.people and len(each.operators) < crew:
        yield "operator"


def guessed(book: Rulebook, plan: Plan, earlier: Plan | None = None) -> Plan:
    """Rows that the line does not know stay as they are. A station first tries the order of an `earlier` plan."""
    if not (book.has_station_model or book.line.equipment):
        return plan
    given = known_rows(book, plan)
    lacking: dict[str, set[int]] = {}
    for each in given:
        for part in open_parts(book, each):
            lacking.setdefault(part, set()).add(each.station)
    rows: Sequence[Assignment] = with_equipment(book, Plan(given)) if "equipment" in lacking else given
    if "leg" in lacking:
        rows = _with_legs(book, rows)
    if lacking.keys() & {"place", "start", "operator"}:
        unscheduled = lacking.get("place", set()) | lacking.get("start", set())
        rows = _with_people_and_schedules(book, attrs.evolve(plan, assignments=rows), unscheduled, earlier)
    known = set(map(id, given))
    whole = attrs.evolve(plan, assignments=[*rows, *(each for each in plan.assignments if id(each) not in known)])
    if book.needs:
        unsettled = lacking.get("equipment", set()) | lacking.get("place", set())
        whole = attrs.evolve(whole, needed=needed_for(book, whole, unsettled))
    if book.words(Copies) and not whole.stations.keys() <= whole.copies.keys():
        whole = attrs.evolve(whole, copies=copies_for(book, valid_part(book.line, whole)))
    return whole


def copies_for(book: Rulebook, plan: Plan) -> dict[int, int]:
    """The plan's own copies, and elsewhere those that its cycle needs. Without a cycle time, the slowest get more."""
    line, (word,), work = book.line, book.words(Copies), work_of(book, plan)
    most = {
        number: word.max if word.tasks is None or any(each.task in word.tasks for each in here) else 1
        for number, here in plan.stations.items()
        if number not in plan.copies
    }
    cycle = true_value(line.cycle_time or 0)
    if line.cycle_time is None and most:
        copies = {number: plan.copies.get(number, 1) for number in work}
        cycles = {number: each.shortest_cycle(copies[number]) for number, each in work.items()}
        spare = (line.most_workplaces or len(line.tasks) * word.max) - sum(copies[at] for at, _ in plan.workplaces)
        while True:
            slowest = max(cycles, key=cycles.__getitem__)
            spare -= len(work[slowest].places)
            if spare < 0 or copies[slowest] >= most.get(slowest, 0):
                break
            copies[slowest] += 1
            cycles[slowest] = work[slowest].shortest_cycle(copies[slowest])
        cycle = cycles[slowest]
    needed = {number: min(limit, work[number].least_copies(cycle)) if cycle else 1 for number, limit in most.items()}
    return dict(sorted({**needed, **plan.copies}.items()))


def _with_legs(book: Rulebook, rows: Sequence[Assignment]) -> list[Assignment]:
    """A task goes on the way out only if a predecessor is there, or comes later on the way in.

    Those tasks are on the way out in every valid plan, and no other is better off there.
    """
    by_task = {each.task: each for each in rows}
    turn = {each.task: (each.station, index if book.has_order else 0) for index, each in enumerate(rows)}
    for task in book.line.workable_order:
        if task in by_task and by_task[task].leg is None:
            before = (each for each in book.line.task(task).predecessors if each in by_task)
            is_out = any(by_task[each].leg == "out" or turn[each] > turn[task] for each in before)
            by_task[task] = attrs.evolve(by_task[task], leg="out" if is_out else "in")
    return list(by_task.values())


def _with_people_and_schedules(
    book: Rulebook, plan: Plan, unscheduled: set[int], earlier: Plan | None
) -> Sequence[Assignment]:
    """First the places, then someone for each, and then the starts at those people's pace."""
    crews = Crews(book)
    cycle = true_value(book.line.cycle_time or 0)
    if unscheduled and not cycle:
        # A station need only keep up with the others.
        others = Plan((each for each in plan.assignments if each.station not in unscheduled), copies=plan.copies)
        cycle = shortest_cycle_of(others, work_of(book, others))

    def with_schedules(plan: Plan) -> Plan:
        found: dict[int, Sequence[Assignment]] = {}
        for number in unscheduled:
            room = cycle * Fraction(plan.copies.get(number, 1))
            found[number] = scheduled(book, crews, plan.stations[number], room, earlier)
        return attrs.evolve(plan, assignments=reordered(book, plan, found))

    if not book.people or not any("operator" in open_parts(book, each) for each in plan.assignments):
        return with_schedules(plan).assignments
    starts = {each.task: each.start for each in plan.assignments}
    rows = staffed(book, crews, with_schedules(plan))
    if unscheduled:
        earlier = Plan(rows)
        rows = [attrs.evolve(each, start=starts[each.task]) for each in rows]
    return with_schedules(attrs.evolve(plan, assignments=rows)).assignments


def reordered(book: Rulebook, plan: Plan, orders: Mapping[int, Sequence[Assignment]]) -> Iterator[Assignment]:
    """The plan's rows, with some stations' own. Their order shows where it alone may tell a timeless task's turn."""
    by_task = {each.task: each for order in orders.values() for each in order}
    turns = {number: iter(order) for number, order in orders.items()}
    listing_matters = book.has_order or len(book.timing.cases) > 1
    for each in plan.assignments:
        if each.station not in orders:
            yield each
        else:
            yield next(turns[each.station]) if listing_matters else by_task[each.task]
