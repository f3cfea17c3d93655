"""Whether each workplace has one person who is there and can do its tasks, and nobody has two."""

from collections.abc import Iterator

from albcore.checking.breaches import Breach, workplace_name
from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.plan import Plan, Workplace
from albcore.model.rules.timing import People


def staffing_faults(line: Line, plan: Plan, people: People) -> Iterator[Breach]:
    named: dict[Workplace, dict[str, None]] = {}
    unstaffed: dict[str, None] = {}
    for each in plan.assignments:
        if len(each.operators) > len(each.all_places):
            yield f"task {each.task} has more operators than places", len(each.operators) - len(each.all_places)
        if len(each.operators) < len(each.all_places):
            unstaffed[each.task] = None
        for place, name in zip(each.all_places, each.operators, strict=False):
            named.setdefault((each.station, place), {})[name] = None
            if name in people.rates and each.task not in people.rates[name]:
                yield f"{name} cannot do task {each.task}", 1
    if unstaffed:
        yield f"task {listed(list(unstaffed))} has no operator", len(unstaffed)
    seats: dict[str, list[str]] = {}
    for workplace, names in named.items():
        if len(names) > 1:
            yield (
                f"{listed(list(names))} are all at {workplace_name(line, workplace)}, which has one operator",
                len(names) - 1,
            )
        for name in names:
            seats.setdefault(name, []).append(workplace_name(line, workplace))
    for name, own in seats.items():
        if name not in people.rates:
            yield f"{name} is at {listed(own)}, and is none of the operators", 1
        elif name in people.absent:
            yield f"{name} is at {listed(own)}, and is absent", 1
        elif len(own) > 1:
            yield f"{name} is at {listed(own)}, and can have one workplace", len(own) - 1
