"""A rulebook in which only what a plan leaves open can be chosen.

It is rid of the faults that no such choice could mend. The tasks of a station that cannot fit, and those without a
station, are `settled`: they keep what was guessed for them, and take no time.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar

import attrs

from albcore.checking.checker import valid_part
from albcore.model.line import MOST_STATIONS, Line
from albcore.model.plan import Assignment, Plan
from albcore.model.rows import Option, Task, column_key
from albcore.model.rules.base import Constraint
from albcore.model.rules.measure import Measure
from albcore.model.rules.rulebook import Rule, Rulebook
from albcore.model.rules.stations import (
    Changeover,
    Copies,
    LayoutStatement,
    Overhead,
    ReturnLeg,
    Setups,
    Shared,
    Unattended,
    Variation,
    Walking,
)
from albcore.model.rules.variants import VariantFit
from albcore.model.rules.vocabulary import Allowed, Apart, Distance, DoneBy, LineCap, Statement, StationCap, Together
from albcore.solving.completing.guess import known_rows, open_parts

_R = TypeVar("_R", Task, Option)
_K = TypeVar("_K", bound=tuple[Any, ...])
_V = TypeVar("_V")


class GivenPlan(Constraint):
    """Holds the tasks to what the plan gives."""


def pinned(book: Rulebook, given: Plan, guess: Plan, hopeless: Collection[int]) -> Rulebook:
    """`guess` is the `given` plan filled in. Its choices stand at the `hopeless` stations.

    The vocabulary cannot hold a start, a part of a crew or copies from below, so a solve may differ in those.
    """
    line, placed = book.line, valid_part(book.line, guess)
    kept = [each for each in known_rows(book, given) if each.station not in hopeless]
    fixed = Plan([*kept, *(each for each in placed.assignments if each.station in hopeless)])
    settled = {task.id for task in line.tasks if task.id not in fixed.parts}
    settled |= {each.task for each in fixed.assignments if each.station in hopeless}
    chosen = {task: {each.equipment for each in parts} for task, parts in fixed.parts.items()}
    options = [
        _timeless(line, option) if option.task in settled else option
        for option in line.options
        if chosen.get(option.task, {None}) & {None, option.equipment}
    ]
    tasks = [_timeless(line, task) if task.id in settled and not options else task for task in _tasks(book, placed)]
    most_copies = max((word.max for word in book.words(Copies)), default=1)
    workplaces = sum(len(each.all_places) for each in placed.assignments) * most_copies if book.layout else 1
    last = max(placed.stations, default=1)
    narrow = attrs.evolve(
        line,
        tasks=tasks,
        options=options,
        station_names=(),
        stations=max(last, line.most_workplaces or min(MOST_STATIONS, workplaces)),
        length=last if book.layout else None,
        variants=line.variants if book.has_station_model else (),
    )
    pins = [pin for parts in fixed.parts.values() for pin in _pins(book, parts)]
    for number, copies in given.copies.items():
        if copies < most_copies and not book.places:
            pins.append(LineCap(Measure(at={number: Measure(station=1)}), copies))
    rules = [attrs.evolve(rule, statements=tuple(_open_to_choice(book, rule, settled))) for rule in book.rules]
    shared = [task for task, parts in fixed.parts.items() if len(parts) > 1]
    layout = [(each, _word(word, settled, shared)) for each, word in book.layout if not isinstance(word, ReturnLeg)]
    return Rulebook(narrow, (*rules, Rule(GivenPlan(), tuple(pins), raw=False)), book.aims, layout=tuple(layout))


def _pins(book: Rulebook, parts: Sequence[Assignment]) -> Iterator[Statement]:
    first, task = parts[0], parts[0].task
    yield Allowed({each.station for each in parts}, tasks=[task])
    if book.places and "place" not in open_parts(book, first) and set(first.all_places) <= set(book.places.names):
        yield DoneBy(task, places=[place for place in first.all_places if place is not None])
    names = {name for each in parts for name in each.operators}
    if book.people and names <= book.people.rates.keys() and not any("operator" in open_parts(book, e) for e in parts):
        yield DoneBy(task, operators=sorted(names))
    if book.sharing is None or len(parts) == 1:
        return
    # The parts add up to the batch, so a cap on each holds them all.
    batch = book.sharing.batch
    for number in {each.station for each in parts}:
        units = {each.equipment: each.units or batch for each in parts if each.station == number}
        yield LineCap(Measure(at={number: Measure(task={task: batch})}), sum(units.values()))
        for name in book.line.options_of(task):
            if name is not None and (most := units.get(name, 0) + units.get(None, 0)) < sum(units.values()):
                yield LineCap(Measure(at={number: Measure(option={(task, name): batch})}), most)


def _tasks(book: Rulebook, placed: Plan) -> Iterator[Task]:
    """Arcs that run against the stations are left out. An order that the listing gives becomes a chain."""
    is_listed = book.has_order and not book.has_schedules
    turns: dict[str, list[tuple[int, int]]] = {}
    for index, each in enumerate(placed.assignments):
        turns.setdefault(each.task, []).append((each.station, index if is_listed else 0))
    ahead = {then.task: first.task for here in placed.stations.values() for first, then in pairwise(here)}
    for task in book.line.tasks:
        before = [
            e for e in task.predecessors if e in turns and task.id in turns and max(turns[e]) <= min(turns[task.id])
        ]
        if is_listed and task.id in ahead:
            before.append(ahead[task.id])
        yield attrs.evolve(task, predecessors=before)


def _timeless(line: Line, row: _R) -> _R:
    zeros = {column_key(variant.time): 0 for variant in line.variants}
    return attrs.evolve(row, time=0, attributes={**row.attributes, **zeros})


def _open_to_choice(book: Rulebook, rule: Rule, settled: Collection[str]) -> Iterator[Statement]:
    for said in rule.statements:
        if isinstance(said, Allowed):
            if said.equipment:
                yield attrs.evolve(said, tasks=())
        elif isinstance(said, StationCap) and isinstance(rule.constraint, VariantFit):
            yield attrs.evolve(said, measure=attrs.evolve(said.measure, option=_others(said.measure.option, settled)))
        elif isinstance(said, StationCap | LineCap):
            if book.places or _hangs_on_a_choice(book, said.measure):
                yield said
        elif not isinstance(said, Together | Apart | Distance):
            yield said


def _hangs_on_a_choice(book: Rulebook, measure: Measure) -> bool:
    parts = (measure, *measure.at.values())
    return (
        any(part.equipment or part.option or part.time or part.operator for part in parts)
        or any(kind.equipment or kind.options for kind in (*measure.once, *measure.present))
        or (bool(book.words(Copies)) and any(part.station or part.present for part in parts))
    )


def _others(table: Mapping[_K, _V], settled: Collection[str]) -> Mapping[_K, _V]:
    return {key: value for key, value in table.items() if key[0] not in settled} if settled else table


def _word(word: LayoutStatement, settled: Collection[str], shared: Sequence[str]) -> LayoutStatement:
    match word:
        case Shared(batch):
            return Shared(batch, tasks=shared)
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
        case Walking(spots, speed):
            return Walking({task: (0, 0) if task in settled else spot for task, spot in spots.items()}, speed)
    return word
