"""The search that counts units, against listings of all plans."""

import itertools
from fractions import Fraction
from random import Random

import attrs
import pytest

import albcore
from albcore import Equipment, Line, Option, Task
from albcore.engines import portfolio
from albcore.model.ordering import heaviest_matching
from albcore_plugins import layouts, rules
from tests.support import assert_agrees, optimum, random_mix

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
ANNEALED = {"cycle_time", "station_count", "investment_cost", "total", "reassignments"}


@pytest.fixture(autouse=True)
def on_small_lines_too(monkeypatch):
    monkeypatch.setattr(portfolio, "FEW_PARTS", 0)


def least_bundle_time(times, batch):
    """Every order of the workers, with every way to cut the bundle's units."""
    units = [[time for time in own for _ in range(batch)] for own in times]
    ends = len(units[0])
    return min(
        max(sum(own[start:end]) for own, (start, end) in zip(order, itertools.pairwise([0, *cuts, ends]), strict=True))
        for order in itertools.permutations(units)
        for cuts in itertools.combinations_with_replacement(range(ends + 1), len(units) - 1)
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_chain_of_unlike_workers_is_proved_at_the_best_cut(seed):
    rng = Random(seed)
    workers, tasks, batch = rng.randint(2, 4), rng.randint(2, 4), rng.choice([2, 4])
    times = [[rng.randint(1, 12) for _ in range(tasks)] for _ in range(workers)]
    line = Line(
        [Task(n, None, [n - 1] if n else []) for n in range(tasks)],
        [Equipment(f"w{n}", attributes={"stock": 1}) for n in range(workers)],
        [Option(task, f"w{n}", time) for n, own in enumerate(times) for task, time in enumerate(own)],
        stations=workers,
    )
    alone = [rules.MaxEquipmentPerStation(1), rules.EquipmentStock("stock")]
    result = albcore.solve(line, alone, layout=[layouts.SharedTasks(batch)], engine="search", work_limit=1)
    assert (result.status, result.value) == ("optimal", Fraction(least_bundle_time(times, batch), batch))


def test_no_bound_passes_the_optimum_and_annealing_nearly_always_finds_it():
    mixes = [[], ["skills"], ["skills", "reassignments"], ["variants", "overhead"], ["unattended_time"], ["bins"]]
    is_best = []
    for seed, words in itertools.product(range(4), mixes):
        is_paced = "reassignments" in words
        runs = (random_mix(f"{seed} {n}", ["shared_tasks", *words], objectives=1, paced=is_paced) for n in range(100))
        # Annealing knows one total or the cycle, and leaves other objectives to CP-SAT.
        run = next(each for each in runs if each.objectives[0].use in ANNEALED)
        run = attrs.evolve(run, objectives=run.objectives[:1])
        best, result = optimum(run), albcore.solve(run, engine="search", work_limit=0.1)
        assert_agrees(run, result, proved=False)
        if best is not None:
            least = best[0] / Fraction(run.objectives[0].weight)
            is_best.append(result.plan is not None and Fraction(result.value) < least + Fraction(1, 10**6))
    assert len(is_best) >= 10 and sum(is_best) >= 0.9 * len(is_best)


def test_an_order_that_no_seats_can_finish_ends_its_pricing():
    # Below a cycle of 5, no unit of task 1 fits, and the bound does not see that.
    line = Line([Task(1, 10), Task(2, 1)], stations=4)
    assert albcore.solve(line, layout=[layouts.SharedTasks(2)], engine="search", work_limit=0.1).value == 5


def test_a_plan_has_no_more_pieces_than_its_cycle_needs():
    # Four stations take 2.5 tasks each, so two of the ten must be cut.
    line = Line([Task(n, 4) for n in range(10)], stations=4)
    result = albcore.solve(line, layout=[layouts.SharedTasks(20)], engine="search", work_limit=2)
    assert (result.status, result.value, len(result.plan.assignments)) == ("optimal", 10, 12)


@pytest.mark.parametrize("seed", range(40))
def test_the_heaviest_matching_of_stations_equals_a_listing(seed):
    rng = Random(seed)
    weights = {(rng.randint(1, 4), rng.randint(1, 4)): rng.randint(1, 5) for _ in range(8)}
    chains = (pairs for size in range(5) for pairs in itertools.combinations(sorted(weights), size))
    rising = [pairs for pairs in chains if all(a < c and b < d for (a, b), (c, d) in itertools.pairwise(pairs))]
    found = tuple(heaviest_matching(weights))
    assert found in rising
    assert sum(map(weights.get, found)) == max(sum(map(weights.get, pairs)) for pairs in rising)
