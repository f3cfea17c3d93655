"""The ways in which a plan's kits can hold equipment that does no task."""

from collections.abc import Iterator
from itertools import combinations, product

import attrs

from albcore.checking.kits import surplus
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook


def with_needed(book: Rulebook, plan: Plan) -> Iterator[Plan]:
    """The plan itself, and with each choice of further equipment of which none is surplus."""
    wanted = sorted({name for demands in book.needs.values() for one_of in demands for name in one_of})
    choices = []
    for workplace, kit in plan.kits.items():
        others = [name for name in wanted if name not in kit]
        extras = (extra for size in range(1, len(others) + 1) for extra in combinations(others, size))
        added = [
            (workplace, each) for each in extras if not surplus(book, attrs.evolve(plan, needed={workplace: each}))
        ]
        choices.append([None, *added])
    for chosen in product(*choices):
        yield attrs.evolve(plan, needed=dict(filter(None, chosen))) if any(chosen) else plan
