"""The column generation for squared idle times, against every load and every plan of small lines."""

import functools
import math
from random import Random

import pytest

import albcore
from albcore import Line, Task
from albcore.engines.search import params
from albcore.engines.search.colgen.even_loads import EvenLoads
from albcore.engines.search.engine import Search
from albcore_plugins import rules
from tests.engines.search.lines import searches_of, subsets

CYCLE = 100


def line_of(seed, arcs):
    rng = Random(seed)
    tasks = [Task(n, rng.choice([0, *range(15, 80)]), [k for k in range(n) if rng.random() < arcs]) for n in range(10)]
    return Line(tasks, cycle_time=CYCLE)


def least_squares(line, stations, apart):
    """Of the plans with this many stations."""
    time, before = ({task.id: getattr(task, name) for task in line.tasks} for name in ("time", "predecessors"))

    @functools.cache
    def best(left, count):
        if not left or not count:
            return math.inf if left or count else 0
        loads = ((set(load), CYCLE - int(sum(map(time.get, load)))) for load in subsets(left) if load)
        return min(
            (
                idle**2 + best(left - load, count - 1)
                for load, idle in loads
                if idle >= 0 and not load >= apart and all(left.intersection(before[task]) <= load for task in load)
            ),
            default=math.inf,
        )

    return best(frozenset(time), stations)


@pytest.mark.parametrize("seed", range(12))
def test_the_duals_hold_for_every_load_and_no_more_than_that(seed):
    line = line_of(seed, 0)
    (search,) = searches_of(albcore.Run(line))
    times = search.instance.fastest
    colgen = EvenLoads(search.buffers, CYCLE, -(-int(times.sum()) // CYCLE), seed % 2 == 1, 3000)
    for _ in range(seed):
        colgen.improve(0.03)
    dual, of_station = colgen.certify()
    loads = [list(load) for load in subsets(range(len(times))) if load and times[list(load)].sum() <= CYCLE]
    least = min((CYCLE - times[load].sum()) ** 2 - dual[load].sum() - of_station for load in loads)
    assert -1e-6 <= least <= 1


@pytest.mark.parametrize("seed", range(12))
def test_guided_beams_prove_the_optimum_without_annealing(seed, monkeypatch):
    monkeypatch.setattr(Search, "_annealing_job", lambda *_: albcore.engines.scheduler.Job(iter(())))
    monkeypatch.setattr(params, "WORTH_GUIDING", -1)
    monkeypatch.setattr(params, "EVEN_PRICING_WEIGHT", 1e6)
    monkeypatch.setattr(params, "EVEN_TEMPERATURES", params.EVEN_TEMPERATURES[: 1 + seed % 8])
    line, aims = line_of(seed, 0.15), [rules.StationCount(), rules.Smoothness()]
    result = albcore.solve(line, [rules.DifferentStations(["0", "5"])], aims, engine="search", workers=1)
    assert result.status == "optimal"
    assert result.objectives[1].value == least_squares(line, int(result.value), {"0", "5"})


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_covers_every_number_of_stations_that_is_allowed(seed):
    line = line_of(seed, 0.15)
    result = albcore.solve(line, objectives=[rules.Smoothness()], engine="search", work_limit=0.3)
    least = min(least_squares(line, count, {"none"}) for count in range(1, 11))
    assert 0.5 * least < result.bound <= least
