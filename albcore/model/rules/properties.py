"""What holds for every plan of a rulebook. A reason for no plan names the properties that it needs."""

import enum

from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    Crew,
    Exclusive,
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
    StationCap,
    Together,
)


class Property(enum.Flag):
    TASK_WITHIN_CYCLE = enum.auto()
    """No task takes longer than the cycle."""
    LOAD_WITHIN_CYCLE = enum.auto()
    """The times at a station add up to the cycle at most."""
    WORK_WITHIN_CYCLE = enum.auto()
    """The times of the whole line add up to a cycle for each workplace at most."""
    ONE_PLACE = enum.auto()
    """The tasks of a station share one kit, and count against one station cap."""
    FIT_BY_TIMES = enum.auto()
    """Tasks fit a station exactly when their times add up to the cycle at most."""
    PARTS_FIT = enum.auto()
    """A load that fits still fits without any one of its tasks."""
    ONE_WAY = enum.auto()
    """No task is at an earlier station than a predecessor."""
    CHAIN_WITHIN_COPIES = enum.auto()
    """Tasks that follow one another at a station fit its copies' cycles, with all that layouts add but set-ups."""
    LOAD_WITHIN_COPIES = enum.auto()
    """That holds for any tasks at a station."""


_ALL = ~Property(0)
_BY_COPIES = Property.CHAIN_WITHIN_COPIES | Property.LOAD_WITHIN_COPIES
# A kind of statement that is missing here keeps nothing, so a new one turns every such reason off.
_KEPT_BY: dict[type, Property] = {
    **dict.fromkeys([Together, Apart, Allowed, Distance, Forbid, Needs, NotAfter, StationCap, LineCap], _ALL),
    **dict.fromkeys([Overhead, Allowance, Unattended, Variation, Exclusive], ~Property.FIT_BY_TIMES),
    **dict.fromkeys([Crew, DoneBy, Operators, TakeRates, Shared], ~Property.FIT_BY_TIMES),
    **dict.fromkeys([Setups, Changeover, Walking, AverageCap], ~(Property.FIT_BY_TIMES | Property.PARTS_FIT)),
    Copies: Property.WORK_WITHIN_CYCLE | Property.ONE_PLACE | Property.ONE_WAY | _BY_COPIES,
    ReturnLeg: ~Property.ONE_WAY,
    Places: Property.TASK_WITHIN_CYCLE | Property.WORK_WITHIN_CYCLE | Property.ONE_WAY | Property.CHAIN_WITHIN_COPIES,
    Simultaneous: Property.TASK_WITHIN_CYCLE | Property.ONE_PLACE | Property.ONE_WAY | Property.CHAIN_WITHIN_COPIES,
}


def properties_of(book: Rulebook) -> Property:
    """What holds for the line's whole tasks, at the times in their rows."""
    kept = properties_of_parts(book)
    if not book.timing.is_standard:
        kept &= Property.ONE_PLACE | Property.ONE_WAY
    return kept & Property.ONE_WAY if book.sharing else kept


def properties_of_parts(book: Rulebook) -> Property:
    """What holds where each part of a shared task counts as a task, at the least of its own times."""
    kinds = {type(said) for rule in book.rules for said in rule.statements} | {type(said) for _, said in book.layout}
    kept = _ALL
    for kind in kinds:
        kept &= next((_KEPT_BY[base] for base in kind.__mro__ if base in _KEPT_BY), Property(0))
    return kept
