"""Someone for each workplace that a plan leaves without."""

from collections.abc import Mapping, Sequence

import attrs

from albcore.model.plan import Assignment, Plan, Workplace
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.crews import Crews


def staffed(book: Rulebook, crews: Crews, plan: Plan) -> list[Assignment]:
    """The busiest workplaces choose first, among those who can do all their tasks. One that gets nobody stays empty."""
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
    chosen: dict[str, Workplace] = {}
    for at in sorted(offers, key=lambda at: offers[at][:1], reverse=True):
        _seat(at, offers, chosen)
    seats |= {at: name for name, at in chosen.items()}
    return [_with_crew(each, seats) for each in plan.assignments]


def _seat(
    first: Workplace, offers: Mapping[Workplace, Sequence[tuple[float, str]]], chosen: dict[str, Workplace]
) -> None:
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
