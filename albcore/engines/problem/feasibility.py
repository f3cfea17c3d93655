"""Whether a plan keeps the rules that hold at its stations, and how to rid it of what it does not need."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import attrs

from albcore.engines.problem.fit import demands, in_order
from albcore.engines.problem.model import Problem
from albcore.engines.problem.solution import Solution, Workplace
from albcore.engines.problem.stations import Crew, StationModel

Needs = Mapping[int, Sequence[frozenset[int]]]


def has_options(problem: Problem, plan: Solution) -> bool:
    """Whether each task has a machine that it may use and, where there are people, a crew of able ones."""
    if not all(machine in space for machine, space in zip(plan.machine, problem.options, strict=True)):
        return False
    people = problem.station_model.people
    return not people or all(
        len(each.people) == len(each.places) and all(people[person].options[task] for person in each.people)
        for task, each in enumerate(plan.detail)
    )


def is_workable(problem: Problem, plan: Solution) -> bool:
    """Whether a plan keeps precedence and the cycle under its layout, and the average caps."""
    layout, detail = problem.layout, plan.detail
    loads = dict.fromkeys(plan.station, 0)
    for station, machine, space in zip(plan.station, plan.machine, problem.options, strict=True):
        loads[station] += space[machine]
    arcs = [(before, task) for task, each in enumerate(problem.predecessors) for before in each]
    way = [
        (each.is_out, -station if each.is_out else station) for station, each in zip(plan.station, detail, strict=True)
    ]
    if max(loads.values()) > problem.cycle or any(way[before] > way[task] for before, task in arcs):
        return False
    if not _keeps_averages(problem, plan):
        return False
    if layout is None:
        return True
    has_order = layout.has_schedules or layout.setups
    if has_order and any(way[one] == way[task] and detail[one].start > detail[task].start for one, task in arcs):
        return False
    is_manned = _has_crews(layout, plan) and _has_people(layout, plan)
    return is_manned and all(_fits(problem, layout, plan, station) for station in plan.stations.values())


def _keeps_averages(problem: Problem, plan: Solution) -> bool:
    time = problem.times(plan) if problem.average_caps else []
    return all(
        sum(excess[task][plan.machine[task]] * time[task] for task in here.tasks) <= 0
        for excess in problem.average_caps
        for here in plan.workplaces
    )


def _has_crews(layout: StationModel, plan: Solution) -> bool:
    for task, allowed in enumerate(layout.task_places):
        places = plan.detail[task].places
        size, sides = layout.crews[task] if layout.crews else Crew()
        if not len(places) == len(allowed.intersection(places)) == size or any(s.isdisjoint(places) for s in sides):
            return False
    return True


def _has_people(layout: StationModel, plan: Solution) -> bool:
    if not layout.people:
        return True
    seats = {
        (station, place, person)
        for station, each in zip(plan.station, plan.detail, strict=True)
        for place, person in zip(each.places, each.people, strict=True)
    }
    return len(seats) == len(plan.workplaces) == len({person for _, _, person in seats})


def _fits(problem: Problem, layout: StationModel, plan: Solution, station: Sequence[Workplace]) -> bool:
    tasks, copies = [task for here in station for task in here.tasks], station[0].copies
    may_be_copied = not layout.allows_copies or any(layout.allows_copies[task] for task in tasks)
    if copies > (layout.most_copies if may_be_copied else 1) or any(plan.detail[t].copies != copies for t in tasks):
        return False
    if layout.takt is None:
        return True
    room = layout.takt * copies
    return all(each.fits(room) for each in demands(problem, plan, station))


def keeps_positions(problem: Problem, plan: Solution) -> bool:
    """Whether a plan keeps the limits on the line's size, and the rules and caps that read a station's number."""
    station, places = plan.station, plan.workplaces
    kits = ((here.station, machine) for here in places for machine in here.kit) if problem.machine_stations else ()
    varying = (cap for cap in problem.station_caps if cap.weights.at)
    return (
        max(station) <= min(problem.last_station, problem.stations or len(set(station)))
        and (problem.stations is None or sum(here.copies for here in places) <= problem.stations)
        and all(station[task] in allowed for task, allowed in problem.task_stations.items())
        and all(span.allows(station[span.then] - station[span.first]) for span in problem.spans)
        and all(number in problem.machine_stations.get(machine, (number,)) for number, machine in kits)
        and all(max(problem.amounts(cap.weights, plan).values()) <= cap.most for cap in varying)
        and _keeps_gaps(problem, plan)
    )


def trimmed(problem: Problem, plan: Solution) -> Solution:
    """The plan without equipment that nothing needs, or copies that its cycle does not need."""
    if problem.needs:
        detail = list(plan.detail)
        for here in plan.workplaces:
            equipped = [task for task in here.tasks if detail[task].place == here.place]
            used = {plan.machine[task] for task in equipped}
            needed = tuple(sorted(_least_kit(problem.needs, used, here.kit) - used))
            for task in equipped:
                detail[task] = detail[task]._replace(needed=needed)
        plan = attrs.evolve(plan, detail=detail)
    if problem.station_model.extra_copies:
        cycle, detail = problem.cycle_of(plan), list(plan.detail)
        for station in (station for station in plan.stations.values() if station[0].copies > 1):
            own, given = list(demands(problem, plan, station)), station[0].copies
            copies = next((n for n in range(1, given) if all(each.fits(n * cycle) for each in own)), given)
            for task in in_order(plan, station):
                detail[task] = detail[task]._replace(copies=copies)
        plan = attrs.evolve(plan, detail=detail)
    return plan


def completions(
    needs: Needs, kit: frozenset[int], is_allowed: Callable[[int], bool] = lambda _: True
) -> Iterator[frozenset[int]]:
    """The kits that meet all needs by adding to this one, one machine for each need that is unmet."""
    unmet = next(
        (one_of for machine in sorted(kit) for one_of in needs.get(machine, ()) if kit.isdisjoint(one_of)), None
    )
    if unmet is None:
        yield kit
    for machine in filter(is_allowed, sorted(unmet or ())):
        yield from completions(needs, kit | {machine}, is_allowed)


def _least_kit(needs: Needs, used: set[int], kit: frozenset[int]) -> frozenset[int]:
    """Drops each idle machine, with all that would then lack something, unless that takes a used one."""
    for machine in sorted(kit - used):
        rest = kit - {machine}
        while lacking := {each for each in rest if any(rest.isdisjoint(one_of) for one_of in needs.get(each, ()))}:
            rest -= lacking
        kit = rest if used <= rest else kit
    return kit


def _keeps_gaps(problem: Problem, plan: Solution) -> bool:
    def chosen(here: Workplace) -> Iterable[tuple[int, int]]:
        return ((task, plan.machine[task]) for task in here.tasks)

    for gap in problem.not_after:
        first, then = (
            {here.station for here in plan.workplaces if kind.is_among(chosen(here), here.kit)}
            for kind in (gap.first, gap.then)
        )
        if any(0 < later - station <= gap.within for station in first for later in then):
            return False
    return True
