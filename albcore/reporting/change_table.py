"""What changes on an existing line, in words: a headline, and a row for each change."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

import attrs

from albcore.checking.view.changes import Rebalancing
from albcore.checking.view.lanes import place_name
from albcore.errors import listed
from albcore.model.plan import Workplace
from albcore.model.words import count
from albcore.reporting.tables import Field, Table


@attrs.frozen
class ChangeRow:
    """The terminal lists the `words` of all rows with one `heading` together. The rest are the cells of a table."""

    heading: str
    words: str
    change: str
    what: str | None = None
    before: str | int | None = None
    after: str | int | None = None
    copies: int | None = None
    cost: Decimal | None = None
    name: str = ""


def change_table(changes: Rebalancing) -> Table:
    """Its note is the headline."""
    columns = [
        Field("Change", lambda row: row.change, repeats=True),
        Field("What", lambda row: row.what),
        Field("Name", lambda row: row.name or None),
        Field("From" if changes.has_people else "From station", lambda row: row.before),
        Field("To" if changes.has_people else "To station", lambda row: row.after),
        Field("Copies", lambda row: row.copies),
        Field("Cost", lambda row: row.cost, changes.line.currency),
    ]
    rows = [*_stations(changes), *_people(changes), *_tasks(changes), *_equipment(changes)]
    return Table.of("Changes", "What changes", columns, rows, ", ".join(_headline(changes)))


def _headline(changes: Rebalancing) -> Iterator[str]:
    if changes.has_people:
        movers = sum(bool(each.before and each.after) for each in changes.reseated)
        yield f"{count(len(changes.reassigned), 'task')} to take on"
        yield f"{count(movers, 'operator')} to change seats"
    if changes.counts_moves:
        yield f"{count(len({move.task for move in changes.moved}), 'task')} to move"
    for moves, word in ((changes.added, "new"), (changes.removed, "gone")):
        if moves:
            yield f"{len({move.task for move in moves})} {word}"
    if changes.shifted and changes.counts_moves:
        yield f"{len(changes.shifted)} to shift within a station"
    for word, side in (("open", "before"), ("close", "after")):
        if stations := [each for each in changes.renumbered or () if getattr(each, side) is None]:
            yield f"{count(len(stations), 'station')} to {word}"
    if changes.copied:
        yield f"other copies at {count(len(changes.copied), 'station')}"
    if changes.has_equipment:
        yield f"{count(sum(lot.copies for lot in changes.bought), 'machine')} to buy"
        yield f"{sum(lot.copies for lot in changes.freed)} freed"


def _cell(changes: Rebalancing, station: int | None) -> str | int | None:
    return changes.line.station_label(station) if station and changes.line.station_names else station


def _cell_today(changes: Rebalancing, station: int | None) -> str | int | None:
    return changes.today(station) if station and changes.renumbered else _cell(changes, station)


def _range(changes: Rebalancing, first: int, last: int) -> str:
    return " to ".join(map(changes.line.station_label, dict.fromkeys([first, last])))


def _stations(changes: Rebalancing) -> Iterator[ChangeRow]:
    renumbered = changes.renumbered or ()
    for after in (_cell(changes, each.after) for each in renumbered if each.before is None):
        yield ChangeRow("Open", f"station {after}", "Open station", after=after)
    for before in (_cell(changes, each.before) for each in renumbered if each.after is None):
        yield ChangeRow("Close", f"today's station {before}", "Close station", before=before)
    # Neighbours that move along by the same number of stations are listed as one.
    for offset, kept in groupby(changes.becomes.items(), lambda pair: pair[1] - pair[0]):
        if offset:
            pairs = list(kept)
            before, after = (_range(changes, one, other) for one, other in zip(pairs[0], pairs[-1], strict=True))
            yield ChangeRow("Renumber", f"{before} -> {after}", "Renumber", None, before, after)
    for copying in changes.copied:
        at = _cell(changes, copying.station)
        words = f"station {at}: {copying.before} -> {copying.after}"
        yield ChangeRow("Copies", words, f"Copies, now {copying.before}", None, at, at, copying.after)


def _people(changes: Rebalancing) -> Iterator[ChangeRow]:
    def seat(at: Workplace, station: object) -> str:
        return f"station {station} {place_name(at[1])}".rstrip()

    for new in changes.reassigned:
        before, name = listed(new.before) or None, changes.line.task(new.task).name
        words = f"{new.task} (from {before})" if before else new.task
        yield ChangeRow(f"{new.operator} takes on", words, "Take on task", new.task, before, new.operator, name=name)
    for each in sorted(changes.reseated, key=lambda each: (not each.after, not each.before)):
        before = each.before and seat(each.before, changes.today(each.before[0]))
        after = each.after and seat(each.after, _cell(changes, each.after[0]))
        if before and after:
            yield ChangeRow(
                "New seats", f"{each.operator}: {before} -> {after}", "Change seat", each.operator, before, after
            )
        elif after:
            yield ChangeRow("Joining", f"{each.operator} at {after}", "Join the line", each.operator, after=after)
        else:
            yield ChangeRow("Off the line", each.operator, "Off the line", each.operator, before)


def _tasks(changes: Rebalancing) -> Iterator[ChangeRow]:
    line = changes.line
    if changes.counts_moves:
        for move in sorted(changes.moved, key=lambda move: (move.before, move.after)):
            before, after = _cell_today(changes, move.before), _cell(changes, move.after)
            heading, name = f"Move {before} -> {after}", line.task(move.task).name
            yield ChangeRow(heading, move.task, "Move task", move.task, before, after, name=name)
        for each in changes.shifted:
            at, name = _cell(changes, each.station), line.task(each.task).name
            words = f"{each.task} at {at}: {each.before} -> {each.after}"
            yield ChangeRow("Shift", words, f"Shift from {each.before} to {each.after}", each.task, at, at, name=name)
    for move in changes.added:
        at, name = _cell(changes, move.after), line.task(move.task).name
        yield ChangeRow("New tasks", f"{move.task} at station {at}", "New task", move.task, after=at, name=name)
    for move in changes.removed:
        yield ChangeRow("Tasks gone", move.task, "Task gone", move.task, _cell_today(changes, move.before))


def _equipment(changes: Rebalancing) -> Iterator[ChangeRow]:
    for title, lots in (("Buy", changes.bought), ("Freed", changes.freed)):
        for lot in lots:
            machine, cost = lot.equipment, lot.cost if title == "Buy" else None
            words = f"{lot.copies} x {machine.id}"
            yield ChangeRow(title, words, title, machine.id, copies=lot.copies, cost=cost, name=machine.name)
