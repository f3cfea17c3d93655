"""A station's assignments as turns: in their order, with their lanes, set-ups and times."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from albcore.checking.walk import Lane, Turn, walk
from albcore.model.numbers import true_value
from albcore.model.ordering import topological_order
from albcore.model.plan import Assignment
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Changeover, Setups, Simultaneous, Unattended, Variation, Walking
from albcore.model.rules.timing import STANDARD

ShareOf: TypeAlias = Callable[[Assignment], Fraction]
_ZERO = Fraction(0)


def turns_of(book: Rulebook, here: Sequence[Assignment], share_of: ShareOf) -> tuple[Turn, ...]:
    """Without a schedule the listing gives the order, and with one the starts do."""
    if not book.has_schedules:
        return _in_this_order(book, here, share_of)
    by_task = {each.task: each for each in here}
    before = {task: [each for each in book.line.task(task).predecessors if each in by_task] for task in by_task}
    listed = {task: row for row, task in enumerate(by_task)}

    def ordered(tasks: Sequence[str]) -> tuple[Turn, ...]:
        order = topological_order(before, {task: rank for rank, task in enumerate(tasks)})
        return _in_this_order(book, [by_task[task] for task in order], share_of)

    by_start = ordered(sorted(listed, key=lambda task: true_value(by_task[task].start or 0)))
    if all(turn.time() for turn in by_start):
        return by_start
    # A task without time starts when its predecessors end, wherever it stands, so its start may hide its turn.
    as_listed = ordered(list(listed))
    stated = walk(as_listed, [turn.time() for turn in as_listed], as_stated=True)
    return as_listed if stated.starts == stated.earliest else by_start


def pace_of(book: Rulebook, assignment: Assignment) -> Fraction:
    return book.people.pace(assignment.task, assignment.operators) if book.people else STANDARD


def own_time(book: Rulebook, assignment: Assignment) -> Decimal:
    """The average time of one unit, at the pace of the task's people."""
    return book.timing.own(assignment.task, assignment.equipment, pace_of(book, assignment))


def lanes_of(book: Rulebook, assignment: Assignment) -> tuple[Lane, ...]:
    if book.words(Simultaneous):
        return occupied_by(book, assignment.equipment)
    return assignment.all_places if book.places else (None,)


def occupied_by(book: Rulebook, equipment: str | None) -> tuple[str, ...]:
    """The equipment, and all that it needs in turn."""
    busy = [] if equipment is None else [equipment]
    for machine in busy:
        needed = dict.fromkeys(other for one_of in book.needs.get(machine, ()) for other in one_of)
        busy += [other for other in needed if other not in busy]
    return tuple(busy)


def unattended_time(book: Rulebook, assignment: Assignment) -> Fraction:
    key = assignment.task, assignment.equipment
    return sum((true_value(word.times.get(key, 0)) for word in book.words(Unattended)), _ZERO)


def setup_between(book: Rulebook, first: Assignment, then: Assignment, *, is_back: bool = False) -> Fraction:
    """The set-up from one task to the next or, if it `is_back`, from a lane's last task to its first."""
    if not book.has_order:
        return _ZERO
    total = walking_between(book, first, then)
    for setups in book.words(Setups):
        table = setups.back if is_back else setups.times
        general = table.get((first.task, then.task, None), Decimal(0))
        total += true_value(table.get((first.task, then.task, then.equipment), general))
    for change in book.words(Changeover):
        values = {change.values.get(first.task), change.values.get(then.task)}
        if len(values) == 2 and None not in values:
            total += true_value(change.time)
    return total


def walking_between(book: Rulebook, first: Assignment, then: Assignment) -> Fraction:
    """The part of a set-up that is walking."""
    total = _ZERO
    for word in book.words(Walking):
        offsets = zip(word.spots[first.task], word.spots[then.task], strict=True)
        square = sum(((true_value(one) - true_value(other)) ** 2 for one, other in offsets), _ZERO)
        total += Fraction(word.hundredths(square), 100)
    return total


def _in_this_order(book: Rulebook, order: Sequence[Assignment], share_of: ShareOf) -> tuple[Turn, ...]:
    position: dict[str, int] = {}
    last: dict[Lane, Assignment] = {}
    turns: list[Turn] = []
    for each in order:
        lanes, pace = lanes_of(book, each), pace_of(book, each)
        before = book.line.task(each.task).predecessors if book.has_schedules else ()
        variances = (word.variances.get((each.task, each.equipment), _ZERO) for word in book.words(Variation))
        turn = Turn(
            assignment=each,
            lanes=lanes,
            setups=tuple(setup_between(book, last[lane], each) if lane in last else _ZERO for lane in lanes),
            after=tuple(position[task] for task in before if task in position),
            exclusive=book.exclusive_groups.get(each.task, ()),
            times=book.timing.by_case(each.task, each.equipment, pace),
            share=share_of(each),
            unattended=unattended_time(book, each),
            variance=next(variances, _ZERO) / pace**2,
        )
        position[each.task] = len(turns)
        last.update(dict.fromkeys(lanes, each))
        turns.append(turn)
    return tuple(turns)
