"""Someone for each workplace that a plan leaves without."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

import attrs

from albcore.model.plan import Assignment, Plan, Workplace
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.crews import Crews

_Offers = Mapping[Workplace, Sequence[tuple[float, str]]]
"""Who could take each workplace, with the time that its tasks would take them, quickest first."""


def staffed(book: Rulebook, crews: Crews, plan: Plan) -> list[Assignment]:
    """Staffs as many workplaces as can be, so that the slowest is as quick as it can be."""
    assert book.people
    seats = dict(plan.operators)
    free = [name for name in book.people.present if name not in seats.values()]
    offers: dict[Workplace, list[tuple[float, str]]] = {}
    for at, own in plan.workplaces.items():
        if at not in seats:
            able = free
            for each in own:
                able = crews.able(each.task, able)
            times = {each: float(book.timing.own(each.task, each.equipment)) * float(plan.share(each)) for each in own}
            rates = book.people.rates
            offers[at] = sorted((sum(t / rates[name][e.task] for e, t in times.items()), name) for name in able)
    limits = sorted({time for own in offers.values() for time, _ in own})
    if limits:
        most = len(_matching(offers, limits[-1]))
        least = bisect_left(limits, most, key=lambda limit: len(_matching(offers, limit)))
        seats |= {at: name for name, at in _matching(offers, limits[least]).items()}
    return [_with_crew(each, seats) for each in plan.assignments]


def _matching(offers: _Offers, limit: float) -> dict[str, Workplace]:
    """A workplace for as many people as can be, none of whom takes longer than the limit there."""
    within = {at: [offer for offer in own if offer[0] <= limit] for at, own in offers.items()}
    chosen: dict[str, Workplace] = {}
    for at in sorted(within, key=lambda at: within[at][:1], reverse=True):
        _seat(at, within, chosen)
    return chosen


def _seat(first: Workplace, offers: _Offers, chosen: dict[str, Workplace]) -> None:
    """Gives the workplace its quickest free person. If none is, as few others as possible change seats."""
    wanted_at: dict[str, Workplace] = {}
    sitting = {at: name for name, at in chosen.items()}
    queue = [first]
    for at in queue:
        for _, name in offers[at]:
            if name in wanted_at:
                continue
            wanted_at[name] = at
            if name in chosen:
                queue.append(chosen[name])
                continue
            mover: str | None = name
            while mover is not None:
                chosen[mover] = wanted_at[mover]
                mover = sitting.get(wanted_at[mover])
            return


def _with_crew(each: Assignment, seats: Mapping[Workplace, str]) -> Assignment:
    names = list(each.operators)
    for place in each.all_places[len(names) :]:
        if (each.station, place) not in seats:
            break
        names.append(seats[each.station, place])
    return attrs.evolve(each, operators=names) if len(names) > len(each.operators) else each
