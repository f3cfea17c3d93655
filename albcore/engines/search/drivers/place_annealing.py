"""Looks for fewer workplaces and a shorter line by local moves, where stations have places. It proves nothing.

A beam fills one station at a time, and does far better with small ones. Annealing packs whole workplaces side by side.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Detail, Groups, Problem, Solution, Weights
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.graph import clash_of, links_of
from albcore.engines.search.arrays.meter import Meter
from albcore.engines.search.arrays.plans import loads_of
from albcore.engines.search.drivers.cooling import RISES, cooling, within
from albcore.engines.search.drivers.totals import grown
from albcore.engines.search.kernels.basics import NO_CUTOFF, Array
from albcore.engines.search.kernels.place_annealing import (
    DRAFTS,
    LATE,
    STATIONS,
    TASKS,
    WORKPLACES,
    Line,
    Prices,
    Rules,
    anneal_places,
)
from albcore.engines.search.scope import may_anneal_places

_TIE = 1e-5  # So little of what is not in the objective decides only between equal plans.


def place_annealing_jobs(
    whole: Incumbent, part: Incumbent, groups: Groups, random: np.random.Generator, workers: int
) -> list[Job]:
    """On a line that is much longer than its workplaces need, they go first. One beam can take seconds there."""
    problem, best = whole.problem, whole.best
    if not may_anneal_places(problem):
        return []
    weight, delay = params.PLACE_ANNEALING_WEIGHT, params.PLACE_ANNEALING_DELAY
    if best and _cost(problem)[STATIONS]:
        shortest = math.ceil(len(best.workplaces) / len(problem.station_model.places))
        if len(best.stations) > params.MUCH_LONGER * shortest:
            weight, delay = params.SHORTENING_WEIGHT, -params.SHORTENING_LEAD
    return [Job(fewer_places(whole, part, groups, random), weight / workers, delay) for _ in range(workers)]


def fewer_places(whole: Incumbent, part: Incumbent, groups: Groups, random: np.random.Generator) -> Iterator[bool]:
    """Heat a plan and cool it, again and again. The runs grow longer, as far as the time allows.

    It minimises the `whole` problem, and stops with the `part` of it that the beams search.
    """
    problem, clock, meter = whole.problem, part.stop.clock, Meter(part.stop)
    rules, steps = _rules(problem, groups), params.PLACE_STEPS[0] * problem.size
    latest: Solution | None = None
    while True:
        if (start := latest or whole.best or whole.infeasible_start) is None:
            yield False
            continue
        line, began = _line(problem, start, random.integers(2**62, size=1)), clock.now()
        aim = _aim(rules, whole.best if latest else None, random)
        station = random.choice(params.STATION_PRICES if rules.cost[WORKPLACES] else params.LENGTH_PRICES)
        for temperature, easing in _stages(line):
            prices = Prices(station, params.PLACE_PENALTY, easing, temperature * RISES)
            with meter.metered() as stop:
                anneal_places(aim, line, prices, steps // params.ANNEALING_STAGES + 1, stop)
            if line.best[0, 0] >= 0:
                latest = _plan(problem, line)
                part.submit(latest)
                whole.submit(latest)
                line.best[0, 0] = -1
            yield True
        steps = within(grown(steps, began, params.PLACE_STEP_GROWTH, part.stop), params.PLACE_STEPS, problem.size)


def _aim(rules: Rules, best: Solution | None, random: np.random.Generator) -> Rules:
    """The rules of one run. Some may not open a workplace to get rid of an overload, and the others may pass a cap."""
    cost, limit = rules.cost + _TIE, rules.limit.copy()
    if best and random.random() < params.SHARE_OF_STRICT_RUNS:
        limit[WORKPLACES] = len(best.workplaces) - 1 if rules.cost[WORKPLACES] else limit[WORKPLACES]
    elif limit[WORKPLACES] < NO_CUTOFF:
        cost[WORKPLACES], cost[STATIONS], limit[WORKPLACES] = 1, _TIE, NO_CUTOFF
    return rules._replace(cost=cost, limit=limit)


def _stages(line: Line) -> Iterator[tuple[float, float]]:
    """Temperatures and easings. At the end no penalty falls, until every workplace is on time."""
    yield from cooling(params.PLACE_HEAT, params.PLACE_EASING)
    for _ in range(params.MOST_QUENCHES):
        yield params.PLACE_HEAT[1], 0.0
        if not line.counts[:-DRAFTS, LATE].any():
            return


def _rules(problem: Problem, groups: Groups) -> Rules:
    layout, tasks = problem.station_model, range(problem.size)
    assert layout.takt is not None
    cases = [(case.times, case.stretch * layout.takt) for case in layout.cases] or [(problem.options, layout.takt)]
    tie = np.zeros(problem.size, np.int64)
    for members in groups.members:
        tie[list(members)] = np.roll(members, 1)
    numbers = range(1, problem.last_named_station + 2)
    is_barred = np.zeros((len(numbers), problem.size), bool)
    for task, allowed in problem.task_stations.items():
        is_barred[:, task] = [number not in allowed for number in numbers]
    places = len(layout.places)
    return Rules(
        before=links_of(problem.predecessors),
        after=links_of(problem.successors),
        teams=links_of([sorted({_bits(team) for team in layout.teams(task)}) for task in tasks]),
        time=np.array([[float(times[task][0] / room) for times, room in cases] for task in tasks]),
        holds=np.array([_bits(each) << places for each in problem.exclusive_groups], np.int64),
        tie=tie,
        group=np.array(groups.group_of, np.int64),
        clash=clash_of(groups),
        is_barred=is_barred,
        cost=_cost(problem),
        limit=_limit(problem),
        places=places,
    )


def _bits(members: Iterable[int]) -> int:
    return sum(1 << member for member in members)


def _cost(problem: Problem) -> Array:
    """Of a workplace and of a station, as shares of their sum."""
    workplace = station = 0
    for term in problem.objective.terms:
        weights = term.measures[0] if term.kind == "total" else Weights(position=1)
        workplace += term.factor * weights.station
        station += term.factor * weights.position
    return np.array([workplace / (workplace + station or 1), station / (workplace + station or 1)])


def _limit(problem: Problem) -> Array:
    """The most workplaces and stations. Of a cap that weighs both, the incumbent tests the stations' part."""
    capped = (cap.most // cap.weights.station for cap in problem.line_caps if cap.weights.station)
    workplaces = min(problem.stations or NO_CUTOFF, NO_CUTOFF, *capped)
    return np.array([workplaces, problem.last_station], np.int64)


def _line(problem: Problem, plan: Solution, seed: Array) -> Line:
    """The plan with empty stations among those whose numbers do not count, so that it can grow anywhere."""
    size, places = problem.size, len(problem.station_model.places)
    numbers = np.array(plan.station, np.int64)
    unnamed = np.maximum(0, numbers - problem.last_named_station)
    station = numbers - 1 + (unnamed + params.STATIONS_PER_SPARE - 1) // params.STATIONS_PER_SPARE
    rows, order = station.max() + 2 + DRAFTS, sorted(range(size), key=lambda task: plan.detail[task].start)
    counts = np.zeros((rows, 3), np.int64)
    members, counts[:, TASKS] = loads_of(station, rows, order, places)
    return Line(
        station=station,
        team=np.array([_bits(detail.places) for detail in plan.detail], np.int64),
        start=np.zeros(size, np.int64),
        members=members,
        counts=counts,
        figures=np.zeros((rows, 2)),
        penalty=np.full(size, params.PLACE_PENALTY),
        total=np.zeros(2, np.int64),
        seed=seed,
        best=np.full((size, 3), -1, np.int64),
        best_cost=np.array([math.inf]),
        moved=np.zeros((size, 4), np.int64),
        begins=np.zeros(size),
        ends=np.zeros(size),
        free=np.zeros(places + len(problem.station_model.exclusive)),
        loads=np.zeros(places),
        rates=np.zeros((rows, places)),
    )


def _plan(problem: Problem, line: Line) -> Solution:
    places, details = range(len(problem.station_model.places)), []
    for _, team, position in line.best.tolist():
        first, *crew = (place for place in places if team >> place & 1)
        details.append(Detail(place=first, crew=tuple(crew), start=position))
    named = problem.last_named_station
    later = sorted({number for number in line.best[:, 0].tolist() if number >= named})
    rank = {number: position for position, number in enumerate(later, named)}
    return Solution([rank.get(number, number) + 1 for number in line.best[:, 0].tolist()], [0] * problem.size, details)
