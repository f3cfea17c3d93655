"""Whether the start times of a plan make a schedule."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from albcore.checking.breaches import Breach, Violation, named, workplace_name
from albcore.checking.loads import time_of
from albcore.model.line import Line
from albcore.model.numbers import plain, rounded_up, true_value
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Exclusive, Places, Simultaneous


def schedule_faults(book: Rulebook, plan: Plan) -> list[Violation]:
    """Tasks that start too early or overlap. Whether they end in time is part of the station's fit."""
    found = named("precedence", _early_starts(book.line, plan))
    for rule, why, rivals in rival_groups(book, plan):
        found += named(rule, _overlaps(book.line, [each for each in rivals if each.start is not None], why))
    return found


def occupied_by(book: Rulebook, equipment: str | None) -> tuple[str, ...]:
    """The equipment, and all that it needs in turn."""
    busy = [] if equipment is None else [equipment]
    for machine in busy:
        needed = dict.fromkeys(other for one_of in book.needs.get(machine, ()) for other in one_of)
        busy += [other for other in needed if other not in busy]
    return tuple(busy)


def rival_groups(book: Rulebook, plan: Plan) -> Iterator[tuple[str, str, list[Assignment]]]:
    """The groups of tasks of which no two may overlap, each with its layout's name and the reason.

    A task that takes no time occupies nothing, and is in none.
    """
    timed = {each.task: each for each in plan.assignments if time_of(book.line, each)}
    for layout, word in book.layout:
        groups: dict[str, list[Assignment]] = {}
        if isinstance(word, Places):
            for each in (each for each in timed.values() if each.place is not None):
                groups.setdefault(f"at {workplace_name((each.station, each.place))}", []).append(each)
        elif isinstance(word, Exclusive):
            for each in (timed[task] for task in word.tasks if task in timed):
                groups.setdefault(f"at station {each.station}, where they exclude each other", []).append(each)
        elif isinstance(word, Simultaneous):
            for each in timed.values():
                for machine in occupied_by(book, each.equipment):
                    groups.setdefault(f"on {machine} at station {each.station}", []).append(each)
        yield from ((layout.use, why, rivals) for why, rivals in groups.items() if len(rivals) > 1)


def span_of(line: Line, assignment: Assignment) -> tuple[Fraction, Fraction]:
    start = true_value(assignment.start or 0)
    return start, start + time_of(line, assignment)


def _early_starts(line: Line, plan: Plan) -> Iterator[Breach]:
    started = {each.task: each for each in plan.assignments if each.start is not None}
    for before, after in line.arcs:
        if before in started and after in started and started[before].station == started[after].station:
            end, start = span_of(line, started[before])[1], span_of(line, started[after])[0]
            if start < end:
                yield (
                    f"task {after} starts at {plain(start)} at station {started[after].station}, "
                    f"before its predecessor {before} ends at {plain(end)}",
                    rounded_up(end - start),
                )


def _overlaps(line: Line, rivals: Sequence[Assignment], why: str) -> Iterator[Breach]:
    """Each task that starts while another runs, beside the one of those that runs longest."""
    running, until = "", Fraction(0)
    for (start, end), task in sorted((span_of(line, each), each.task) for each in rivals):
        if start < until:
            both = min(end, until)
            yield (
                f"tasks {running} and {task} overlap from {plain(start)} to {plain(both)} {why}",
                rounded_up(both - start),
            )
        if end > until:
            running, until = task, end
