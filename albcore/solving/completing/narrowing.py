"""A rulebook in which only what a hand-made plan leaves open can be chosen.

It is rid of the faults that no such choice could mend. The tasks of a station that cannot fit, and those without a
station, are `settled`: they keep their equipment and take no time.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any, TypeVar

import attrs

from albcore.checking.checker import valid_part, violations
from albcore.model.line import MOST_STATIONS, Line
from albcore.model.plan import Plan
from albcore.model.rows import Option, Task, column_key
from albcore.model.rules.base import Constraint
from albcore.model.rules.measure import Measure
from albcore.model.rules.rulebook import Rule, Rulebook
from albcore.model.rules.stations import (
    Changeover,
    Copies,
    LayoutStatement,
    Overhead,
    Places,
    ReturnLeg,
    Setups,
    Unattended,
    Variation,
)
from albcore.model.rules.variants import VariantFit
from albcore.model.rules.vocabulary import Allowed, Apart, Distance, LineCap, Statement, StationCap, Together

_R = TypeVar("_R", Task, Option)
_K = TypeVar("_K", bound=tuple[Any, ...])
_V = TypeVar("_V")


class _GivenPlan(Constraint):
    """Holds the tasks where the plan has them."""


def narrowed(book: Rulebook, given: Plan, guess: Plan, hopeless: Collection[int]) -> Rulebook:
    """`guess` is the `given` plan filled in. Its choices stand at the `hopeless` stations.

    The vocabulary cannot hold a start, nor copies from below, so a plan of this rulebook may differ in those.
    """
    line, placed = book.line, valid_part(book.line, guess)
    settled = {task.id for task in line.tasks if placed.station_of.get(task.id, 0) in (0, *hopeless)}
    fixed = {each.task: each for each in given.assignments if each.task in placed.station_of}
    fixed |= {each.task: each for each in placed.assignments if each.task in settled}
    options = [
        _timeless(line, option) if option.task in settled else option
        for option in line.options
        if option.task not in fixed or fixed[option.task].equipment in (None, option.equipment)
    ]
    tasks = [_timeless(line, task) if task.id in settled and not options else task for task in _tasks(book, placed)]
    most_copies = max((word.max for word in book.words(Copies)), default=1)
    room = line.stations or (min(MOST_STATIONS, len(line.tasks) * most_copies) if book.layout else 1)
    narrow_line = attrs.evolve(
        line,
        tasks=tasks,
        options=options,
        stations=max([room, *placed.stations]),
        length=None,
        variants=line.variants if book.layout else (),
    )
    pins: list[Statement] = [Allowed([at], tasks=[each.task for each in here]) for at, here in placed.stations.items()]
    pins += [LineCap(Measure(at={at: Measure(station=1)}), n) for at, n in given.copies.items() if n < most_copies]
    rules = [attrs.evolve(rule, statements=tuple(_open_to_choice(book, rule, settled))) for rule in book.rules]
    places = {task: each.place for task, each in fixed.items() if each.place is not None}
    layout = tuple((plugin, _word(word, settled, places)) for plugin, word in book.layout)
    return Rulebook(narrow_line, (*rules, Rule(_GivenPlan(), tuple(pins), raw=False)), book.aims, layout=layout)


def _tasks(book: Rulebook, placed: Plan) -> Iterator[Task]:
    """Precedence that the stations break, or that the legs settle, is left out. A given order becomes a chain."""
    line, station = book.line, placed.station_of
    broken = {each.rule for each in violations(attrs.evolve(book, rules=()), placed)}
    keeps_all = not broken & {"precedence", "assignment"} and not book.words(ReturnLeg)
    ahead = {then.task: [first.task] for here in placed.stations.values() for first, then in pairwise(here)}
    for task in line.tasks:
        before = [
            each
            for each in task.predecessors
            if keeps_all or (book.has_schedules and station.get(each, 0) == station.get(task.id))
        ]
        yield attrs.evolve(task, predecessors=before + (ahead.get(task.id, []) if book.has_order else []))


def _timeless(line: Line, row: _R) -> _R:
    zeros = {column_key(variant.time): 0 for variant in line.variants}
    return attrs.evolve(row, time=0, attributes={**row.attributes, **zeros})


def _open_to_choice(book: Rulebook, rule: Rule, settled: Collection[str]) -> Iterator[Statement]:
    for said in rule.statements:
        if isinstance(said, Allowed):
            yield from [attrs.evolve(said, tasks=())] if said.equipment else []
        elif isinstance(said, StationCap) and isinstance(rule.constraint, VariantFit):
            yield attrs.evolve(said, measure=attrs.evolve(said.measure, option=_others(said.measure.option, settled)))
        elif isinstance(said, StationCap | LineCap):
            parts = (said.measure, *said.measure.at.values())
            reads_equipment = any(part.equipment or part.option or part.time for part in parts)
            reads_equipment |= any(kind.equipment or kind.options for kind in said.measure.once)
            counts_workplaces = bool(book.words(Copies)) and any(part.station for part in parts)
            yield from [said] if reads_equipment or counts_workplaces or book.words(Places) else []
        elif not isinstance(said, Together | Apart | Distance):
            yield said


def _others(table: Mapping[_K, _V], settled: Collection[str]) -> Mapping[_K, _V]:
    return {key: value for key, value in table.items() if key[0] not in settled} if settled else table


def _word(word: LayoutStatement, settled: Collection[str], places: Mapping[str, int | str]) -> LayoutStatement:
    match word:
        case Overhead(measure):
            of_tasks = {task: weight for task, weight in measure.task.items() if task not in settled}
            rest = attrs.evolve(measure, task=of_tasks, option=_others(measure.option, settled))
            return attrs.evolve(word, measure=rest)
        case Unattended(times):
            return Unattended(_others(times, settled))
        case Variation(variances, z):
            return Variation(_others(variances, settled), z)
        case Setups(times) if settled:
            return Setups(_others(times, settled), back=_others(word.back, settled))
        case Changeover(values, time):
            return Changeover({task: value for task, value in values.items() if task not in settled}, time)
        case Places(names):
            held = {task: [place] for task, place in places.items() if place in word.tasks.get(task, names)}
            return Places(names, tasks={**word.tasks, **held})
    return word
