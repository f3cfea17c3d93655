"""The plans of a small line under layouts."""

from collections.abc import Iterator
from itertools import permutations, product

import attrs

from albcore.checking.checker import violations
from albcore.engines.stopping import StopSignal
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies, Places, ReturnLeg
from albcore.solving.completing.copies import choices_of_copies
from albcore.solving.completing.legs import with_legs
from albcore.solving.completing.schedules import with_schedules
from albcore.testing.lines import every_plan
from albcore.testing.needed import with_needed


def plans_under_layouts(book: Rulebook) -> Iterator[Plan]:
    """Each choice of stations, equipment, order and places that keeps precedence and the numbering, fit or not.

    Each comes with legs that suit it, with its shortest schedule, and with the copies that it needs or may have.
    """
    line = book.line
    unlinked = [attrs.evolve(task, predecessors=()) for task in line.tasks] if book.words(ReturnLeg) else line.tasks
    unpaced = attrs.evolve(book, line=attrs.evolve(line, cycle_time=None))
    for bare in every_plan(attrs.evolve(unpaced.line, tasks=unlinked)):
        for arranged in _arrangements(book, with_legs(line, bare) if book.words(ReturnLeg) else bare):
            timed = with_schedules(unpaced, arranged, StopSignal())[0] if book.has_schedules else arranged
            for equipped in with_needed(book, timed):
                for plan in choices_of_copies(book, equipped) if book.words(Copies) else [equipped]:
                    if not any(each.rule in ("precedence", "stations") for each in violations(book, plan)):
                        yield plan


def _arrangements(book: Rulebook, plan: Plan) -> Iterator[Plan]:
    if book.has_order:
        for orders in product(*map(permutations, plan.stations.values())):
            yield Plan(each for order in orders for each in order)
    elif places := book.words(Places):
        rows, names = plan.assignments, places[0].names
        allowed = (places[0].tasks.get(each.task, names if places[0].tasks else names[: len(rows)]) for each in rows)
        for chosen in product(*allowed):
            yield Plan(attrs.evolve(each, place=place) for each, place in zip(rows, chosen, strict=True))
    else:
        yield plan
