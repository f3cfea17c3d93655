"""Equipment for the tasks that a plan leaves without, and the equipment that this needs in turn."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import islice

import attrs

from albcore.checking.kits import surplus
from albcore.model.numbers import exact_sum, true_value
from albcore.model.plan import Assignment, Plan, Workplace
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.completing.cheapest_kit import Times, cheapest_kit

_MOST_KITS_TRIED = 500


def with_equipment(book: Rulebook, plan: Plan) -> tuple[Plan, bool]:
    """The cheapest kits whose tasks' own times fit the cycle, and whether each is proved cheapest.

    What a layout adds to a load is not known here, so under one the tasks get their fastest equipment.
    """
    line = book.line
    prices = {machine.id: machine.cost or Decimal(0) for machine in line.equipment}
    room = Decimal(0) if book.layout else line.cycle_time or Decimal(0)

    def times_of(each: Assignment) -> Times:
        options = line.options_of(each.task).items()
        return {name: option.time for name, option in options if name is not None and each.equipment in (None, name)}

    choice: dict[str, str] = {}
    is_proved = True
    for here in plan.stations.values():
        if any(each.equipment is None for each in here):
            kit, is_cheapest = cheapest_kit([times_of(each) for each in here], prices, room)
            choice.update(zip((each.task for each in here), kit, strict=True))
            is_proved &= is_cheapest
    rows = (attrs.evolve(each, equipment=choice.get(each.task, each.equipment)) for each in plan.assignments)
    return attrs.evolve(plan, assignments=rows), is_proved


def with_needed(book: Rulebook, plan: Plan, listed: Collection[Workplace]) -> Plan:
    """The plan with the cheapest equipment that meets the needs of each kit, but for those `listed` in full."""
    needed = dict(plan.needed)
    for workplace, here in plan.workplaces.items():
        kit = plan.kits[workplace]
        if workplace in listed or not any(machine in book.needs for machine in kit):
            continue
        used = {each.equipment for each in here}

        def rank(idle: list[str], at: Workplace = workplace, here: Sequence[Assignment] = here) -> tuple[object, ...]:
            price = true_value(exact_sum(book.line.machine(name).cost or Decimal(0) for name in idle))
            return len(surplus(book, Plan(here, needed={at: idle}))), price, len(idle)

        kits = islice(_completions(book, kit), _MOST_KITS_TRIED)
        if idle := min(([name for name in each if name not in used] for each in kits), key=rank, default=None):
            needed[workplace] = tuple(idle)
    return attrs.evolve(plan, needed=needed)


def _completions(book: Rulebook, kit: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    demands = (one_of for machine in kit for one_of in book.needs.get(machine, ()))
    unmet = next((one_of for one_of in demands if not any(name in kit for name in one_of)), None)
    if unmet is None:
        yield kit
    for name in sorted(unmet or (), key=lambda each: book.line.machine(each).cost or 0):
        yield from _completions(book, (*kit, name))
