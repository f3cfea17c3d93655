"""What a plan changes on an existing line: its tasks, its stations, its people and its equipment."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import attrs

from albcore.checking.values import kept_stations
from albcore.checking.view.lanes import place_name
from albcore.checking.view.purchases import copies_held, owned_copies
from albcore.model.line import Line
from albcore.model.numbers import EXACT
from albcore.model.plan import Assignment, Plan, Workplace
from albcore.model.rows import Equipment
from albcore.model.rules.blame import blaming
from albcore.model.rules.vocabulary import Moves
from albcore.model.run import Run, book_of


@attrs.frozen
class Move:
    """A task's station today and in the new plan. A new task has no `before`, and a removed one no `after`."""

    task: str
    before: int | None
    after: int | None


@attrs.frozen
class Shift:
    """A task that stays at its station, and changes its place or its leg there."""

    task: str
    station: int
    before: str
    after: str


@attrs.frozen
class Copying:
    """A station's copies today and in the new plan. One that is not in use has none."""

    station: int
    before: int
    after: int


@attrs.frozen
class Renumbering:
    """A station's number today and in the new plan. One that opens has no `before`, and one that closes no `after`."""

    before: int | None
    after: int | None


@attrs.frozen
class Reassignment:
    """A task that is new to its operator, and those who do it today."""

    task: str
    operator: str
    before: tuple[str, ...]


@attrs.frozen
class Reseating:
    """A person's workplace today and in the new plan, which is None where they have none."""

    operator: str
    before: Workplace | None
    after: Workplace | None


@attrs.frozen
class Lot:
    """Copies of one kind of equipment."""

    equipment: Equipment
    copies: int

    @property
    def cost(self) -> Decimal | None:
        return None if self.equipment.cost is None else EXACT.multiply(self.equipment.cost, self.copies)


@attrs.frozen(kw_only=True)
class Rebalancing:
    """The changes. Tasks and people are listed only if there is a `current` plan.

    `becomes` has the number that each of today's stations has in the new plan, unless it closes. `renumbered` is
    None unless an objective lets stations change their numbers. Where the objectives only ask who does what,
    `counts_moves` is false, and reports leave out the moves between stations.
    """

    line: Line = attrs.field(repr=False)
    current: Plan | None = attrs.field(repr=False)
    has_equipment: bool
    counts_moves: bool = False
    bought: tuple[Lot, ...]
    freed: tuple[Lot, ...]
    becomes: Mapping[int, int] = attrs.field(factory=dict)
    renumbered: tuple[Renumbering, ...] | None = None
    moved: tuple[Move, ...] = ()
    added: tuple[Move, ...] = ()
    removed: tuple[Move, ...] = ()
    shifted: tuple[Shift, ...] = ()
    copied: tuple[Copying, ...] = ()
    reassigned: tuple[Reassignment, ...] = ()
    reseated: tuple[Reseating, ...] = ()

    @property
    def has_people(self) -> bool:
        return bool(self.current and self.current.operators)

    def today(self, station: int) -> str:
        """What to call one of today's stations, so that nobody takes it for another that now has its number."""
        label, now = self.line.station_label(station), self.becomes.get(station)
        if now == station:
            return label
        return f"{label} (closed)" if now is None else f"{label} (now {self.line.station_label(now)})"


def rebalancing(run: Run, plan: Plan) -> Rebalancing | None:
    """The changes, or None on a new line. Without an `owned` column, the plant holds the current plan's equipment."""
    line, current = run.line, current_plan(run)
    held: Mapping[str, int] | None = owned_copies(line)
    if held is None and current is not None and any(current.equipment_of.values()):
        held = copies_held(current)
    if held is None and current is None:
        return None
    used = copies_held(plan)
    needed = {} if held is None else {each: used[each.id] - held.get(each.id, 0) for each in line.equipment}
    changes = Rebalancing(
        line=line,
        current=current,
        has_equipment=bool(needed),
        bought=tuple(Lot(machine, copies) for machine, copies in needed.items() if copies > 0),
        freed=tuple(Lot(machine, -copies) for machine, copies in needed.items() if copies < 0),
    )
    if current is None:
        return changes
    goal = next((aim.goal for aim in book_of(run).aims if isinstance(aim.goal, Moves)), None)
    becomes = _matching(current, plan, goal) if goal else {number: number for number in current.stations}
    moves = [move for task in line.workable_order for move in _moves(task, current, plan, becomes)]
    has_people = bool(current.operators and plan.operators)
    return attrs.evolve(
        changes,
        counts_moves=not has_people or any(each.use == "task_moves" for each in run.objectives),
        becomes=becomes,
        renumbered=tuple(_renumberings(current, plan, becomes)) if goal else None,
        moved=tuple(move for move in moves if move.before),
        added=tuple(move for move in moves if not move.before),
        removed=tuple(Move(task, at, None) for task, at in current.station_of.items() if task not in plan.parts),
        shifted=tuple(_shifts(current, plan, becomes)),
        copied=tuple(_copyings(current, plan, becomes)),
        reassigned=tuple(_reassignments(current, plan)) if has_people else (),
        reseated=tuple(_reseatings(current, plan, becomes)) if has_people else (),
    )


def current_plans(run: Run) -> Iterator[Plan]:
    """The plans in use today that the objectives know."""
    for objective in run.objectives:
        with blaming(objective):
            plan = objective.current_plan(run.line)
        if plan is not None:
            yield plan


def current_plan(run: Run) -> Plan | None:
    return next(current_plans(run), None)


def _matching(current: Plan, plan: Plan, goal: Moves) -> dict[int, int]:
    """The objective's, and between its pairs the stations that keep none of their tasks, in their order."""
    becomes = {old: new for new, old in kept_stations(plan, goal).items()}
    olds, news = list(current.stations), list(plan.stations)
    kept_news = set(becomes.values())
    while olds and news:
        if (olds[-1] in becomes) == (news[-1] in kept_news):
            becomes[olds.pop()] = news.pop()
        else:
            (news if olds[-1] in becomes else olds).pop()
    return dict(sorted(becomes.items()))


def _renumberings(current: Plan, plan: Plan, becomes: Mapping[int, int]) -> Iterator[Renumbering]:
    yield from (Renumbering(None, number) for number in sorted(plan.stations.keys() - becomes.values()))
    yield from (Renumbering(old, becomes.get(old)) for old in current.stations if becomes.get(old) != old)


def _moves(task: str, current: Plan, plan: Plan, becomes: Mapping[int, int]) -> Iterator[Move]:
    """A shared task moves to each station that has none of it today, from one that loses it if there is any."""
    before = [each.station for each in current.parts.get(task, ())]
    after = dict.fromkeys(each.station for each in plan.parts[task])
    source = min(before, key=lambda station: becomes.get(station) in after, default=None)
    return (Move(task, source, station) for station in after if station not in map(becomes.get, before))


def _shifts(current: Plan, plan: Plan, becomes: Mapping[int, int]) -> Iterator[Shift]:
    def where(each: Assignment) -> str:
        return f"{each.leg} leg" if each.leg else " and ".join(sorted(map(place_name, each.all_places)))

    today = {(each.task, becomes.get(each.station)): where(each) for each in current.assignments}
    for each in (each for here in plan.stations.values() for each in here):
        before, after = today.get((each.task, each.station)), where(each)
        if before and after and before != after:
            yield Shift(each.task, each.station, before, after)


def _copyings(current: Plan, plan: Plan, becomes: Mapping[int, int]) -> Iterator[Copying]:
    today = {new: current.copies.get(old, 1) for old, new in becomes.items()}
    for number in sorted({*today, *plan.copies}):
        before, after = today.get(number, 0), plan.copies.get(number, 1) if number in plan.stations else 0
        if before != after and max(before, after) > 1:
            yield Copying(number, before, after)


def _reassignments(current: Plan, plan: Plan) -> Iterator[Reassignment]:
    for workplace, operator in plan.operators.items():
        for task in dict.fromkeys(each.task for each in plan.workplaces[workplace]):
            before = tuple(dict.fromkeys(name for each in current.parts.get(task, ()) for name in each.operators))
            if operator not in before:
                yield Reassignment(task, operator, before)


def _reseatings(current: Plan, plan: Plan, becomes: Mapping[int, int]) -> Iterator[Reseating]:
    seats, new_seats = ({name: at for at, name in each.operators.items()} for each in (current, plan))
    for name in new_seats | seats:
        before, after = seats.get(name), new_seats.get(name)
        if not before or not after or becomes.get(before[0]) != after[0] or before[1] not in (None, after[1]):
            yield Reseating(name, before, after)
