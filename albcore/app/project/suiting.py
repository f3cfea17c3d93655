"""Makes a board suit a line that has changed under it, and says what that took."""

from collections.abc import Iterator

import attrs

from albcore.app.project.board import Board, held, merged, reopened
from albcore.app.project.live_check import LiveCheck
from albcore.errors import listed
from albcore.model.plan import Assignment, Plan
from albcore.model.words import count
from albcore.solving.check import CheckedPlan


def suited(live: LiveCheck, board: Board) -> tuple[Board, CheckedPlan]:
    """Tasks keep their stations. What the line no longer allows is chosen anew, and pins on that go."""
    line, old = live.book.line, board.plan
    known = {task.id for task in line.tasks}
    rows = [each for task in old.parts if task in known for each in _parts(live, old, task)]
    if live.book.has_order:
        position = {(each.task, each.station): index for index, each in enumerate(old.assignments)}
        rows.sort(key=lambda each: position[each.task, each.station])
    used = sorted({each.station for each in rows})
    numbers = {station: station if line.stations else rank for rank, station in enumerate(used, 1)}
    plan = Plan(attrs.evolve(each, station=numbers[each.station]) for each in merged(rows))
    if set(plan.assignments) == set(old.assignments):
        plan = old
    checked = live.check(plan)
    breaches = live.breaches(checked)
    broken = {number for each in breaches for number in each.stations}
    broken |= {part.station for each in breaches for task in each.tasks for part in plan.parts.get(task, ())}
    if (opened := reopened(plan, broken)) != plan or (broken and opened.copies != plan.copies):
        # Copies and schedules were made for other times.
        again = live.check(opened, plan)
        checked = again if len(again.violations) < len(checked.violations) else checked
    new = checked.plan
    pins = (
        (task, part)
        for task, part in board.pins
        if held(new, task, part) and (part == "station" or held(new, task, part) == held(old, task, part))
    )
    stations = (numbers[station] for station in board.pinned_stations if station in numbers)
    return Board(new, frozenset(pins), frozenset(stations)), checked


def _parts(live: LiveCheck, plan: Plan, task: str) -> Iterator[Assignment]:
    """The task's assignments, without what the line's layouts and people no longer have."""
    book, parts = live.book, plan.parts[task]
    if not book.sharing or sum(each.units or 0 for each in parts) != book.sharing.batch:
        parts = (attrs.evolve(max(parts, key=lambda each: each.units or 0), units=None),)
    options = book.line.options_of(task)
    for each in parts:
        if each.equipment not in options and each.equipment in live.people:
            # Drafts of format 2 have the people of a skill matrix under `equipment`.
            each = attrs.evolve(each, operators=(each.equipment,))
        if each.equipment not in options:
            at_hand = [name for name in plan.kit(each.station) if name in options]
            cheapest = min(options, key=lambda name: (name and book.line.machine(name).cost) or 0)
            each = attrs.evolve(each, equipment=at_hand[0] if at_hand else cheapest)
        if each.place and not (book.places and set(each.all_places) <= set(book.places.names)):
            each = attrs.evolve(each, place=None, places=(), operators=(), start=None)
        if book.places and len(each.all_places) != book.places.crew(task):
            each = attrs.evolve(each, place=None, places=(), operators=(), start=None)
        # Someone who is absent keeps the seat, as a broken rule that shows the planner where the gap is.
        if not set(each.operators) <= set(live.people) or (each.place is None and book.places):
            each = attrs.evolve(each, operators=())
        leg, start = each.leg if "leg" in live.choices else None, each.start if "start" in live.choices else None
        yield each if (leg, start) == (each.leg, each.start) else attrs.evolve(each, leg=leg, start=start)


def losses(old: Board, new: Board) -> str:
    """What has left the plan and the pins, in words."""
    said = []
    if gone := [task for task in old.plan.parts if task not in new.plan.parts]:
        said.append(f"{count(len(gone), 'task')} left the plan: {listed(gone)}.")
    kept = [task for task in new.plan.parts if task in old.plan.parts]
    if changed := [task for task in kept if held(old.plan, task, "equipment") != held(new.plan, task, "equipment")]:
        said.append(f"{count(len(changed), 'task')} got other equipment: {listed(changed)}.")
    if unpinned := sorted({task for task, _ in old.pins - new.pins}):
        said.append(f"Pins were removed from {count(len(unpinned), 'task')}: {listed(unpinned)}.")
    if stations := len(old.pinned_stations) - len(new.pinned_stations):
        said.append(f"{count(stations, 'pinned station')} closed.")
    return " ".join(said)
