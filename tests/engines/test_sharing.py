"""The search that counts units, against listings of all plans."""

import itertools
from fractions import Fraction
from random import Random

import pytest

import albcore
from albcore import Equipment, Line, Option, Task
from albcore.engines import portfolio
from albcore.model.ordering import heaviest_matching
from albcore_plugins import layouts, rules
from tests.support import optimum, random_mix

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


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


@pytest.mark.parametrize(
    "words",
    [[], ["skills"], ["skills", "reassignments"], ["variants", "overhead"], ["unattended_time"], ["bins"]],
    ids=str,
)
@pytest.mark.parametrize("seed", range(3))
def test_no_bound_passes_the_optimum_and_annealing_finds_it(seed, words):
    run = random_mix(seed, ["shared_tasks", *words])
    best, result = optimum(run), albcore.solve(run, engine="search", work_limit=0.15)
    assert (result.plan is None) == (best is None)
    if best is not None:
        assert result.bound <= best[0] + Fraction(1, 10**6)
        assert 0 <= Fraction(result.value) - best[0] < Fraction(1, 10**6)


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
