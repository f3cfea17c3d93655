"""What a plan changes on an existing line: the tasks that move, and the equipment that is bought or freed."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import attrs

from albcore.checking.view.lanes import place_name
from albcore.checking.view.purchases import copies_held, owned_copies
from albcore.errors import listed
from albcore.model.numbers import EXACT
from albcore.model.plan import Assignment, Plan
from albcore.model.rows import Equipment
from albcore.model.rules.blame import blaming
from albcore.model.run import Run
from albcore.model.words import count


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
class Lot:
    """Copies of one kind of equipment."""

    equipment: Equipment
    copies: int

    @property
    def cost(self) -> Decimal | None:
        return None if self.equipment.cost is None else EXACT.multiply(self.equipment.cost, self.copies)


@attrs.frozen
class Rebalancing:
    """The changes. Tasks are listed only if there is a current plan."""

    has_current_plan: bool
    has_equipment: bool
    moved: tuple[Move, ...]
    added: tuple[Move, ...]
    removed: tuple[Move, ...]
    bought: tuple[Lot, ...]
    freed: tuple[Lot, ...]
    shifted: tuple[Shift, ...] = ()
    copied: tuple[Copying, ...] = ()

    @property
    def headline(self) -> str:
        parts = [f"{count(len(self.moved), 'task')} to move"] if self.has_current_plan else []
        parts += [f"{len(moves)} {word}" for moves, word in ((self.added, "new"), (self.removed, "gone")) if moves]
        parts += [f"{len(self.shifted)} to shift within a station"] if self.shifted else []
        parts += [f"other copies at {count(len(self.copied), 'station')}"] if self.copied else []
        if self.has_equipment:
            bought, freed = (sum(lot.copies for lot in lots) for lots in (self.bought, self.freed))
            parts += [f"{count(bought, 'machine')} to buy", f"{freed} freed"]
        return ", ".join(parts)

    def lines(self) -> Iterator[tuple[str, list[str]]]:
        """A heading and the items under it, for each kind of change that there is."""
        routes: dict[tuple[int, int], list[str]] = {}
        for move in self.moved:
            routes.setdefault((move.before or 0, move.after or 0), []).append(move.task)
        for (before, after), tasks in sorted(routes.items()):
            yield f"Move {before} -> {after}", tasks
        if self.shifted:
            yield "Shift", [f"{each.task} at {each.station}: {each.before} -> {each.after}" for each in self.shifted]
        if self.copied:
            yield "Copies", [f"station {each.station}: {each.before} -> {each.after}" for each in self.copied]
        if self.added:
            yield "New tasks", [f"{move.task} at station {move.after}" for move in self.added]
        if self.removed:
            yield "Tasks gone", [listed([move.task for move in self.removed])]
        for title, lots in (("Buy", self.bought), ("Freed", self.freed)):
            if lots:
                yield title, [f"{lot.copies} x {lot.equipment.id}" for lot in lots]


def rebalancing(run: Run, plan: Plan) -> Rebalancing | None:
    """The changes, or None on a new line. Without an `owned` column, the plant holds the current plan's equipment."""
    line, current = run.line, current_plan(run)
    held: Mapping[str, int] | None = owned_copies(line)
    if held is None and current is not None and any(current.equipment_of.values()):
        held = copies_held(current)
    if held is None and current is None:
        return None
    before = current.station_of if current else plan.station_of
    moves = [Move(task, before.get(task), plan.station_of[task]) for task in line.workable_order]
    used = copies_held(plan)
    needed = {} if held is None else {each: used[each.id] - held.get(each.id, 0) for each in line.equipment}
    return Rebalancing(
        has_current_plan=current is not None,
        has_equipment=bool(needed),
        moved=tuple(move for move in moves if move.before not in (None, move.after)),
        added=tuple(move for move in moves if move.before is None),
        removed=tuple(Move(task, station, None) for task, station in before.items() if task not in plan.station_of),
        bought=tuple(Lot(machine, copies) for machine, copies in needed.items() if copies > 0),
        freed=tuple(Lot(machine, -copies) for machine, copies in needed.items() if copies < 0),
        shifted=tuple(_shifts(current, plan)) if current else (),
        copied=tuple(_copyings(current, plan)) if current else (),
    )


def current_plan(run: Run) -> Plan | None:
    """The plan in use today, if an objective knows one."""
    for objective in run.objectives:
        with blaming(objective):
            if (plan := objective.current_plan(run.line)) is not None:
                return plan
    return None


def _shifts(current: Plan, plan: Plan) -> Iterator[Shift]:
    def where(each: Assignment) -> str:
        return f"{each.leg} leg" if each.leg else place_name(each.place)

    today = {(each.task, each.station): where(each) for each in current.assignments}
    for each in (each for here in plan.stations.values() for each in here):
        before, after = today.get((each.task, each.station)), where(each)
        if before and after and before != after:
            yield Shift(each.task, each.station, before, after)


def _copyings(current: Plan, plan: Plan) -> Iterator[Copying]:
    for number in sorted({*current.copies, *plan.copies}):
        before, after = (each.copies.get(number, 1) * (number in each.stations) for each in (current, plan))
        if before != after and max(before, after) > 1:
            yield Copying(number, before, after)
