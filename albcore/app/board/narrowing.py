"""Rules that make the search for a repair smaller, each with the repairs that it is sure to leave."""

from collections.abc import Collection, Iterator
from decimal import Decimal

import attrs

from albcore.app.project.board import held
from albcore.model.line import Line
from albcore.model.numbers import true_value
from albcore.model.plan import Plan
from albcore.model.rules.base import Constraint
from albcore.model.rules.measure import Measure
from albcore.model.rules.properties import Property, properties_of
from albcore.model.rules.rulebook import Rule, Rulebook
from albcore.model.rules.vocabulary import (
    Allowed,
    Apart,
    Distance,
    Forbid,
    LineCap,
    Needs,
    Statement,
    StationCap,
    Together,
)

_LOCAL = (Allowed, Apart, Distance, Forbid, Needs, StationCap, Together)


class _Narrowing(Constraint):
    """Stands for these statements among the rules."""


def narrowed(book: Rulebook, statements: Collection[Statement]) -> Rulebook:
    """The rulebook with these statements as well."""
    return attrs.evolve(book, rules=(*book.rules, Rule(_Narrowing(), tuple(statements), raw=False)))


def staying(plan: Plan) -> list[Statement]:
    """Each task stays at its stations. That leaves every repair without a move."""
    return [Allowed({each.station for each in parts}, tasks=[task]) for task, parts in plan.parts.items()]


def unchanged(line: Line, plan: Plan, stations: Collection[int]) -> Iterator[Statement]:
    """The tasks of these stations stay there, on their equipment. That may leave no repair."""
    for task, station in plan.station_of.items():
        if station in stations and held(plan, task, "station"):
            yield Allowed(station, tasks=[task])
            if chosen := held(plan, task, "equipment"):
                yield from (Forbid(task, name) for name in line.options_of(task) if name and name != chosen)


def short_line(line: Line, plan: Plan, moves: int) -> list[Statement]:
    """That leaves every repair of so many moves, since each new station needs a task that moves or has no station."""
    if line.stations is not None:
        return []
    length = max(plan.stations) + moves + len(line.tasks) - len(plan.station_of)
    return [Allowed(range(1, length + 1), tasks=[task.id for task in line.tasks])]


def has_independent_stations(book: Rulebook) -> bool:
    """Whether a station's equipment matters to no other. A best repair without a move then spares each that fits."""
    statements = (said for rule in book.rules for said in rule.statements)
    is_local = all(isinstance(said, _LOCAL) for said in statements)
    return is_local and not book.layout and not any(rule.raw for rule in book.rules)


def best_equipment(book: Rulebook, plan: Plan) -> list[Statement]:
    """A task keeps its equipment, or takes one that no other beats in time and under every cap.

    That leaves a repair with the fewest moves and changes, though not the cheapest. Where a rule or a layout could
    tell equipment apart in any other way, nothing is forbidden.
    """
    statements = [said for rule in book.rules for said in rule.statements]
    is_plain = Property.FIT_BY_TIMES in properties_of(book) and not any(rule.raw for rule in book.rules)
    if not (is_plain and all(map(_reads_no_kit, statements))):
        return []
    caps = [said.measure.option for said in statements if isinstance(said, StationCap | LineCap)]
    forbidden = {(said.task, said.equipment) for said in book.statements(Forbid)}
    beaten: list[Statement] = []
    for task in book.line.tasks:
        burdens = {
            name: [true_value(each) for each in (option.time, *(cap.get((task.id, name), Decimal(0)) for cap in caps))]
            for name, option in book.line.options_of(task.id).items()
            if name is not None and (task.id, name) not in forbidden
        }
        best: list[str] = []
        for name in sorted(burdens, key=burdens.__getitem__):
            if not any(all(a <= b for a, b in zip(burdens[other], burdens[name], strict=True)) for other in best):
                best.append(name)
            elif name != plan.equipment_of.get(task.id):
                beaten.append(Forbid(task.id, name))
    return beaten


def _reads_no_kit(said: Statement) -> bool:
    if isinstance(said, StationCap | LineCap):
        own = said.measure
        return own == Measure(own.name, station=own.station, time=own.time, task=own.task, option=own.option)
    return isinstance(said, Together | Apart | Distance | Forbid) or (isinstance(said, Allowed) and not said.equipment)
