"""Turns the words for set-ups into one table between families of tasks."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from operator import itemgetter

from albcore.engines.problem.numbering import HUNDREDTH, Numbering
from albcore.engines.problem.stations import ANY_MACHINE, SetupTimes
from albcore.model.numbers import true_value
from albcore.model.rules.stations import Changeover, SetupKey, Setups, Walking

_Table = dict[tuple[int, int, int], int]


def setup_times(numbering: Numbering) -> SetupTimes:
    book = numbering.book
    listed, changes, walks = book.words(Setups), book.words(Changeover), book.words(Walking)
    tables = {id(table): table for word in listed for table in (word.times, word.back)}.values()
    named = {task for table in tables for at in (0, 1) for task in set(map(itemgetter(at), table))}
    numbers: dict[object, int] = {}
    family = {}
    for task in numbering.parts:
        key = (task in named and task, *(word.values.get(task) for word in changes), *(w.spots[task] for w in walks))
        family[task] = numbers.setdefault(key, len(numbers))
    members = list({number: task for task, number in family.items()}.values())
    forward = _merged(numbering, family, [word.times for word in listed])
    is_alike = all(word.back is word.times for word in listed)
    back = forward if is_alike else _merged(numbering, family, [word.back for word in listed])
    for word in walks:
        ways = _ways(word, members, numbering.ticks(HUNDREDTH))
        for table in [forward] if is_alike else [forward, back]:
            _add_ways(table, ways)
    changeovers = []
    for change in changes:
        number = {value: index for index, value in enumerate(dict.fromkeys(change.values.values()))}
        values = [number.get(change.values.get(task, ""), -1) for task in members]
        changeovers.append((values, numbering.ticks(change.time)))
    return SetupTimes([family[task] for task in numbering.task_ids], forward, back, changeovers, len(members))


def _merged(numbering: Numbering, family: Mapping[str, int], tables: Sequence[Mapping[SetupKey, Decimal]]) -> _Table:
    """A row for one equipment replaces the general row of its own table only."""
    machine, ticks, zero = {**numbering.machine, None: ANY_MACHINE}, numbering.ticks, Decimal(0)
    if len(tables) == 1:
        rows = tables[0].items()
        counts = {key: ticks(time) for key, time in {id(time): time for time in tables[0].values()}.items()}
        return {(family[first], family[then], machine[kind]): counts[id(time)] for (first, then, kind), time in rows}
    found = {}
    for first, then, kind in {key for table in tables for key in table}:
        times = (table.get((first, then, kind), table.get((first, then, None), zero)) for table in tables)
        found[family[first], family[then], machine[kind]] = sum(map(ticks, times))
    return found


def _ways(word: Walking, members: Sequence[str], hundredth: int) -> list[list[int]]:
    """The time between each two families. Positions are counted in whole steps, since fractions would be slow."""
    spots = [tuple(map(true_value, word.spots[task])) for task in members]
    steps = math.lcm(*(value.denominator for spot in spots for value in spot))
    points = [(int(x * steps), int(y * steps)) for x, y in spots]
    time = cache(lambda square: hundredth * word.hundredths(Fraction(square, steps**2)))
    return [[time((x - u) ** 2 + (y - v) ** 2) for u, v in points] for x, y in points]


def _add_ways(table: _Table, ways: Sequence[Sequence[int]]) -> None:
    for first, then, machine in table:
        table[first, then, machine] += ways[first][then]
    for first, row in enumerate(ways):
        for then, time in enumerate(row):
            if time:
                table.setdefault((first, then, ANY_MACHINE), time)
