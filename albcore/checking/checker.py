"""Lists every way in which a plan breaks its line or its rules."""

from collections.abc import Iterable, Iterator
from itertools import product

from albcore.checking.breaches import Breach, excess, named, station_list, workplace_name
from albcore.checking.breaches import Violation as Violation
from albcore.checking.kits import is_present, surplus, unmet_need
from albcore.checking.layouts import foreign_parts, layout_faults
from albcore.checking.people import staffing_faults
from albcore.checking.values import averages, by_workplace, loads, over_line, value_of, workplace_count
from albcore.errors import listed, not_understood
from albcore.model.line import Line
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.base import Constraint, defines
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.rules.columns_asked import noting_unknown_columns
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import ReturnLeg
from albcore.model.rules.variants import load_name
from albcore.model.rules.vocabulary import (
    Allowed,
    Apart,
    AverageCap,
    Distance,
    DoneBy,
    Forbid,
    LineCap,
    Needs,
    NotAfter,
    Operators,
    Statement,
    StationCap,
    Together,
)


def violations(book: Rulebook, plan: Plan) -> list[Violation]:
    """All that is wrong with the plan. Tasks without a valid assignment are left out of the other checks."""
    line = book.line
    found = list(assignment_faults(line, plan))
    is_whole = not found
    if not is_whole:
        plan = valid_part(line, plan)
    found += named("stations", _numbering(line, plan))
    found += named("precedence", _precedence(line, plan, is_u_line=bool(book.words(ReturnLeg))))
    found += named("layout", foreign_parts(book, plan))
    found += layout_faults(book, plan) if book.has_station_model else named("cycle_time", _cycle_time(line, plan))
    found += surplus(book, plan)
    if book.people:
        use = next(
            rule.constraint.use for rule in book.rules for said in rule.statements if isinstance(said, Operators)
        )
        found += named(use, staffing_faults(line, plan, book.people))
    for rule in book.rules:
        for statement in rule.statements:
            found += named(rule.constraint.use, _breaches(book, plan, statement))
        if is_whole:
            found += own_check(rule.constraint, line, plan)
    if is_whole:
        for aim, ceiling in book.ceilings:
            found += named(aim.objective.use, excess("the plan has", value_of(book, plan, aim), ceiling))
    return found


def own_check(constraint: Constraint, line: Line, plan: Plan) -> list[Violation]:
    """What the plugin's own `check` finds."""
    if not defines(constraint, "check"):
        return []
    with blaming(constraint), noting_unknown_columns(constraint, line):
        messages = constraint.check(line, plan)
        if not isinstance(messages, Iterable):
            raise fault_in(constraint, f"gave {messages!r} from its check. Yield a sentence for each breach, or none.")
        return [
            Violation(constraint.use, str(each)) for each in ([messages] if isinstance(messages, str) else messages)
        ]


def assignment_faults(line: Line, plan: Plan) -> Iterator[Violation]:
    """Tasks that are missing, unknown, or on equipment that cannot do them."""
    known = {task.id for task in line.tasks}
    for task in line.tasks:
        if task.id not in plan.station_of:
            yield Violation("assignment", f"task {task.id} has no station")
    for each in plan.assignments:
        if each.task not in known:
            yield Violation("assignment", f"the line has no task {each.task}")
        elif each.equipment not in line.options_of(each.task):
            how = "without equipment" if each.equipment is None else f"on {each.equipment}"
            yield Violation("assignment", f"task {each.task} cannot be done {how}")
    machines = {machine.id for machine in line.equipment}
    for workplace, needed in plan.needed.items():
        for machine in needed:
            if machine not in machines:
                yield Violation("assignment", f"the line has no equipment {machine}")
            elif workplace not in plan.workplaces:
                yield Violation("assignment", f"{machine} is at {workplace_name(line, workplace)}, which has no task")


def valid_part(line: Line, plan: Plan) -> Plan:
    """The assignments that name a task of the line and one of its options."""
    known = {task.id for task in line.tasks}
    valid = [each for each in plan.assignments if each.task in known and each.equipment in line.options_of(each.task)]
    machines, in_use = {machine.id for machine in line.equipment}, Plan(valid).workplaces
    needed = {at: [each for each in kit if each in machines] for at, kit in plan.needed.items() if at in in_use}
    return Plan(valid, copies=plan.copies, needed=needed)


def _numbering(line: Line, plan: Plan) -> Iterator[Breach]:
    last = max(plan.stations, default=0)
    if line.stations is None:
        if empty := [number for number in range(1, last) if number not in plan.stations]:
            yield f"no task is at station {listed(empty)}, and only a physical line may have empty stations", len(empty)
    elif last > line.stations:
        yield f"the plan uses station {last}, and the line has {line.stations}", last - line.stations
    elif line.most_workplaces and (count := workplace_count(plan)) > line.stations:
        yield f"the plan has {count} workplaces, and the line has {line.stations}", count - line.stations
    if line.length is not None and last > line.length:
        yield f"the plan uses station {last}, and the line's length is {line.length}", last - line.length


def _precedence(line: Line, plan: Plan, is_u_line: bool) -> Iterator[Breach]:
    placed = {task: parts for task, parts in plan.parts.items() if parts[0].leg or not is_u_line}

    def way(each: Assignment) -> tuple[bool, int]:
        """Grows along the way of a unit."""
        return (True, -each.station) if is_u_line and each.leg == "out" else (False, each.station)

    def where(each: Assignment) -> str:
        station = line.station_label(each.station)
        return f"{station} on the {each.leg} leg" if is_u_line else station

    for before, after in line.arcs:
        if before in placed and after in placed and way(then := placed[after][0]) < way(first := placed[before][-1]):
            yield (
                f"task {after} is at station {where(then)}, before its predecessor {before} at {where(first)}",
                max(1, abs(first.station - then.station)),
            )


def _cycle_time(line: Line, plan: Plan) -> Iterator[Breach]:
    if line.cycle_time is not None:
        for number, load in loads(line, plan).items():
            yield from excess(f"station {line.station_label(number)} has a load of", load, line.cycle_time, line.unit)


def _breaches(book: Rulebook, plan: Plan, statement: Statement) -> Iterator[Breach]:
    line = book.line
    match statement:
        case Together(tasks):
            used = sorted({number for task in tasks for number in _stations_of(plan, task)})
            if len(used) > 1 and len(tasks) > 1:
                yield (
                    f"tasks {listed(tasks)} must share a station, and are at {station_list(line, used)}",
                    len(used) - 1,
                )
        case Apart():
            yield from _apart(line, plan, statement)
        case Allowed():
            yield from _allowed(line, plan, statement)
        case Distance():
            yield from _distance(plan, statement)
        case Forbid(task, equipment):
            if any(each.equipment == equipment for each in plan.parts.get(task, ())):
                yield f"task {task} must not be done on {equipment}", 1
        case StationCap(measure, most):
            unit = line.unit if measure.name in map(load_name, line.variants) else ""
            for workplace, amount in by_workplace(book, plan, measure).items():
                yield from excess(
                    f"{measure.name or 'the measure'} at {workplace_name(line, workplace)} is", amount, most, unit
                )
        case LineCap(measure, most):
            yield from excess(f"{measure.name or 'the measure'} on the line is", over_line(book, plan, measure), most)
        case Needs():
            yield from unmet_need(line, plan, statement)
        case NotAfter():
            yield from _not_after(line, plan, statement)
        case AverageCap(max=most, name=name):
            for workplace, mean in averages(book, plan, statement).items():
                yield from excess(
                    f"the average of {name or 'the values'} at {workplace_name(line, workplace)} is", mean, most
                )
        case DoneBy():
            yield from _done_by(book, plan, statement)
        case Operators():
            pass  # All of these together say who the people are.
        case _:
            not_understood(statement, "the checker")


def _stations_of(plan: Plan, task: str) -> list[int]:
    return list(dict.fromkeys(each.station for each in plan.parts.get(task, ())))


def _done_by(book: Rulebook, plan: Plan, rule: DoneBy) -> Iterator[Breach]:
    allowed = {place for side in rule.places for place in book.places.sides[side]} if book.places else set()
    for each in plan.parts.get(rule.task, ()):
        if allowed and (others := [p for p in each.all_places if p is not None and p not in allowed]):
            yield f"task {rule.task} has the place {listed(others)}, and is allowed only {listed(rule.places)}", 1
        if rule.operators and (names := [name for name in each.operators if name not in rule.operators]):
            yield f"task {rule.task} is done by {listed(names)}, and only {listed(rule.operators)} may do it", 1


def _apart(line: Line, plan: Plan, apart: Apart) -> Iterator[Breach]:
    present: dict[int, dict[int, str]] = {}
    for index, group in enumerate(apart.groups):
        for task in group:
            for number in _stations_of(plan, task):
                present.setdefault(number, {}).setdefault(index, task)
    for number, one_per_group in sorted(present.items()):
        if len(one_per_group) > 1:
            yield (
                f"tasks {listed(list(one_per_group.values()))} must not share station {line.station_label(number)}",
                len(one_per_group) - 1,
            )


def _allowed(line: Line, plan: Plan, allowed: Allowed) -> Iterator[Breach]:
    where = f"is allowed only at {station_list(line, allowed.stations)}" if allowed.stations else "is allowed nowhere"
    for task in allowed.tasks:
        for number in _stations_of(plan, task):
            if number not in allowed.stations:
                yield f"task {task} is at station {line.station_label(number)}, and {where}", 1
    for machine in allowed.equipment:
        for number in plan.stations:
            if number not in allowed.stations and machine in plan.kit(number):
                yield f"{machine} is at station {line.station_label(number)}, and {where}", 1


def _distance(plan: Plan, rule: Distance) -> Iterator[Breach]:
    pairs = product(_stations_of(plan, rule.first), _stations_of(plan, rule.then))
    for distance in sorted({then - first for first, then in pairs}):
        subject = f"the distance from task {rule.first} to task {rule.then} is {distance}"
        if rule.min is not None and distance < rule.min:
            yield f"{subject}, and must be at least {rule.min}", rule.min - distance
        if rule.max is not None and distance > rule.max:
            yield f"{subject}, and must be at most {rule.max}", distance - rule.max


def _not_after(line: Line, plan: Plan, rule: NotAfter) -> Iterator[Breach]:
    latest = None
    for number, here in plan.stations.items():
        kit = plan.kit(number)
        if latest is not None and number - latest <= rule.within and is_present(rule.then, here, kit):
            yield (
                f"{_name(rule.then)} is at station {line.station_label(number)}, "
                f"too soon after {_name(rule.first)} at station {line.station_label(latest)}",
                rule.within + 1 - (number - latest),
            )
        if is_present(rule.first, here, kit):
            latest = number


def _name(kind: AnyOf) -> str:
    options = [f"task {task} on {machine}" if machine else f"task {task}" for task, machine in kind.options]
    names = [*(f"task {task}" for task in kind.tasks), *kind.equipment, *options]
    return kind.name or ("one of " if len(names) > 1 else "") + listed(names)
