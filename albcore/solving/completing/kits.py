"""Equipment for the tasks that a plan leaves without, and the equipment that this needs in turn."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import attrs

from albcore.checking.checker import valid_part
from albcore.model.numbers import true_value
from albcore.model.plan import Assignment, Plan, Workplace
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.vocabulary import Forbid

_Times = Mapping[str, float]
"""A row's time on each equipment that it may have."""


def with_equipment(book: Rulebook, plan: Plan) -> list[Assignment]:
    """The fastest, so that a station fits if any choice does. Where times just add up, cheaper ones then follow."""
    line = book.line
    prices = {machine.id: float(machine.cost or 0) for machine in line.equipment}
    barred = {(said.task, said.equipment) for said in book.statements(Forbid)}

    def times_of(each: Assignment) -> _Times:
        times = {name: float(option.time) for name, option in line.options_of(each.task).items() if name}
        if each.equipment is not None:
            return {each.equipment: times[each.equipment]}
        taken = {other.equipment for other in plan.parts[each.task] if other.station == each.station}
        free = {name: time for name, time in times.items() if name not in taken}
        return {name: time for name, time in free.items() if (each.task, name) not in barred} or free

    def load(here: Sequence[Assignment], kit: Sequence[str]) -> Fraction:
        options = (line.options_of(each.task)[name] for each, name in zip(here, kit, strict=True))
        return sum((true_value(option.time) for option in options), Fraction(0))

    chosen: dict[Assignment, str] = {}
    for here in plan.stations.values():
        if any(each.equipment is None for each in here) and all(spaces := list(map(times_of, here))):
            kit = [min(times, key=lambda name: (times[name], prices[name])) for times in spaces]
            if line.cycle_time and not (book.has_station_model or line.variants):
                for cheaper in _ever_cheaper(spaces, kit, prices, float(line.cycle_time)):
                    if load(here, cheaper) <= true_value(line.cycle_time):
                        kit = cheaper
            chosen.update(zip(here, kit, strict=True))
    return [each if each.equipment else attrs.evolve(each, equipment=chosen.get(each)) for each in plan.assignments]


def _ever_cheaper(
    spaces: Sequence[_Times], kit: list[str], prices: Mapping[str, float], cycle: float
) -> Iterator[list[str]]:
    """One machine at a time hands all its tasks to another: that which saves the most for the time that it costs."""
    while True:
        room = cycle - sum(times[name] for times, name in zip(spaces, kit, strict=True))
        swaps = []
        for old in dict.fromkeys(kit):
            own = [times for times, name in zip(spaces, kit, strict=True) if name == old]
            for new in own[0]:
                saving = prices[old] - (0 if new in kit else prices[new])
                if new != old and saving > 0 and all(new in times for times in own):
                    swaps.append((sum(times[new] - times[old] for times in own), saving, old, new))
        fitting = [(lost / saving, -saving, old, new) for lost, saving, old, new in swaps if lost <= room]
        if not fitting:
            return
        *_, old, new = min(fitting)
        kit = [new if name == old else name for name in kit]
        yield kit


def needed_for(book: Rulebook, plan: Plan, unsettled: set[int]) -> dict[Workplace, Sequence[str]]:
    """The cheapest equipment for each unmet need. A kit that the plan gave in full is left as it is."""
    placed = valid_part(book.line, plan)
    needed: dict[Workplace, Sequence[str]] = {
        at: kit for at, kit in plan.needed.items() if at in placed.workplaces or at[0] not in unsettled
    }
    for at, own in placed.kits.items():
        if at in needed and at[0] not in unsettled:
            continue
        kit = list(own)
        while unmet := _unmet(book, kit):
            narrowest = min(unmet, key=len)
            kit.append(min(narrowest, key=lambda name: book.line.machine(name).cost or 0))
        for name in reversed(kit[len(own) :]):
            if not _unmet(book, rest := [other for other in kit if other != name]):
                kit = rest
        if added := kit[len(own) :]:
            needed[at] = (*needed.get(at, ()), *added)
    return needed


def _unmet(book: Rulebook, kit: Sequence[str]) -> list[tuple[str, ...]]:
    demands = (one_of for machine in kit for one_of in book.needs.get(machine, ()))
    return [one_of for one_of in demands if one_of and set(one_of).isdisjoint(kit)]
