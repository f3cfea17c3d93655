"""The copies of the stations for which a plan gives none."""

from collections.abc import Iterator
from fractions import Fraction

import attrs

from albcore.checking.loads import work_of
from albcore.model.numbers import true_value
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies

_MOST_COPIES_TRIED = 100


def choices_of_copies(book: Rulebook, plan: Plan) -> Iterator[Plan]:
    """The plan with the copies that its cycle needs. Without a cycle time, one plan for each cycle that it can have."""
    line, (word,), work = book.line, book.words(Copies), work_of(book, plan)
    most = {
        number: word.max if word.tasks is None or any(each.task in word.tasks for each in here) else 1
        for number, here in plan.stations.items()
        if number not in plan.copies
    }

    def at_cycle(cycle: Fraction) -> Plan:
        needed = {
            number: min(limit, work[number].least_copies(cycle)) if cycle else 1 for number, limit in most.items()
        }
        return attrs.evolve(plan, copies=dict(sorted({**needed, **plan.copies}.items())))

    if line.cycle_time is not None:
        yield at_cycle(true_value(line.cycle_time))
        return
    limits = {number: min(limit, line.stations or _MOST_COPIES_TRIED) for number, limit in most.items()}
    shortest = max(
        (each.shortest_cycle(limits.get(at) or plan.copies[at]) for at, each in work.items()), default=Fraction(0)
    )
    cycles = {work[at].shortest_cycle(copies) for at, limit in limits.items() for copies in range(1, limit + 1)}
    yield from map(at_cycle, sorted({max(shortest, cycle) for cycle in cycles} or {Fraction(0)}, reverse=True))
