"""Makes a whole plan of one that gives only some of its parts. No task changes station."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import attrs

from albcore.checking.checker import valid_part, violations
from albcore.checking.values import value_of
from albcore.engines.stopping import StopSignal
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies, Places, ReturnLeg
from albcore.solving.completing.copies import choices_of_copies
from albcore.solving.completing.kits import with_equipment, with_needed
from albcore.solving.completing.legs import with_legs
from albcore.solving.completing.schedules import with_schedules


@attrs.frozen
class Filled:
    """A plan with all its parts. `unproved` are the stations whose schedule a longer search might have bettered."""

    plan: Plan
    has_cheapest_kits: bool
    unproved: frozenset[int]


def open_tasks(book: Rulebook, plan: Plan) -> Mapping[str, list[Assignment]]:
    """For each part of an assignment that the run asks for, the rows that lack it, if there are any."""
    asked = {
        "equipment": book.line.equipment,
        "leg": book.words(ReturnLeg),
        "place": book.words(Places),
        "start": book.has_schedules,
    }
    rows = _fillable(book, plan)
    lacking = {part: [each for each in rows if getattr(each, part) is None] for part in asked if asked[part]}
    return {part: some for part, some in lacking.items() if some}


def filled(book: Rulebook, plan: Plan, stop: StopSignal, hint: Plan | None = None) -> Filled:
    """The plan with what it leaves open. What it gives is kept, and so are rows that the line does not know.

    Legs, copies and starts are the best for the equipment and the places. Those are each station's own best guess.
    """
    lacking, rows = open_tasks(book, plan), _fillable(book, plan)
    unsettled = {each.station for part in ("equipment", "place") for each in lacking.get(part, ())}
    # Needed equipment that has no place yet goes where it turns out to be needed.
    needed = {
        at: kit for at, kit in plan.needed.items() if not ("place" in lacking and at[0] in unsettled and not at[1])
    }
    part, is_cheapest, unproved = Plan(rows, copies=plan.copies, needed=needed), True, set[int]()
    if "equipment" in lacking:
        part, is_cheapest = with_equipment(book, part)
    if "leg" in lacking:
        part = with_legs(book.line, part)
    if "place" in lacking or "start" in lacking:
        part, unproved = with_schedules(book, part, stop, hint)
    if book.needs:
        part = valid_part(book.line, part)
        faulty = {at: kit for at, kit in needed.items() if part.needed.get(at) != kit}
        part = with_needed(book, part, {at for at in needed if at[0] not in unsettled})
        needed = {**part.needed, **faulty}
    if book.words(Copies) and not part.stations.keys() <= part.copies.keys():
        first, *others = choices_of_copies(book, valid_part(book.line, part))
        part = min([first, *others], key=lambda each: rank_of(book, each)) if others else first
    chosen = {each.task: each for each in part.assignments}
    whole = Plan((chosen.get(each.task, each) for each in plan.assignments), copies=part.copies, needed=needed)
    return Filled(whole, is_cheapest, frozenset(unproved))


def rank_of(book: Rulebook, plan: Plan) -> tuple[int | Fraction, ...]:
    """Less is better: first the number of violations, and then the objectives' levels, if every task is placed."""
    placed, broken = valid_part(book.line, plan), len(violations(book, plan))
    if len(placed.assignments) < len(book.line.tasks):
        return (broken,)
    worths = [Fraction(aim.objective.weight) * Fraction(value_of(book, placed, aim)) for aim in book.aims]
    return broken, *(sum(worths[index] for index in level) for level in book.levels)


def refitted(book: Rulebook, plan: Plan, stop: StopSignal) -> Plan | None:
    """A valid plan with the same stations and equipment, if one is found.

    The plan may lack parts, or stem from another cycle time or layout. As little of it as possible is chosen anew.
    """
    if not violations(book, plan):
        return plan
    if len(_fillable(book, plan)) < len(book.line.tasks):
        return None
    candidates = (filled(book, each, stop).plan for each in _with_ever_less(book, plan))
    return next((each for each in candidates if not violations(book, each)), None)


def _with_ever_less(book: Rulebook, plan: Plan) -> Iterator[Plan]:
    rows = _fillable(book, plan)
    yield Plan(rows, copies=plan.copies, needed=plan.needed)
    if book.words(Copies) or book.has_schedules:
        yield Plan((attrs.evolve(each, start=None) for each in rows), needed=plan.needed)
    rank = {task: index for index, task in enumerate(book.line.workable_order)}
    bare = [Assignment(each.task, each.station, each.equipment) for each in rows]
    yield Plan(bare)
    if book.has_order:
        yield Plan(sorted(bare, key=lambda each: rank[each.task]))


def _fillable(book: Rulebook, plan: Plan) -> list[Assignment]:
    """The rows with a task of the line, and with one of its options or no equipment."""
    line = book.line
    known = {task.id for task in line.tasks}
    rows = (each for each in plan.assignments if each.task in known)
    return [each for each in rows if each.equipment is None or each.equipment in line.options_of(each.task)]
