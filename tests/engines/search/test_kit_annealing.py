"""The annealing of tasks and kits, against brute force and CP-SAT."""

from random import Random

import attrs
import pytest

import albcore
from albcore.engines.search import params
from albcore.engines.search.drivers import kit_annealing
from albcore.engines.search.scope import extra_kernels
from albcore_plugins import layouts, rules
from tests.engines.search.lines import annealed, narrow_line, searches_of
from tests.engines.search.test_by_station import with_columns, with_moves
from tests.support import random_run, valid_plans, value

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.fixture(autouse=True)
def _on_small_lines(monkeypatch):
    monkeypatch.setattr(params, "FEWEST_TO_ANNEAL_KITS", 1)
    monkeypatch.setattr(params, "KIT_STEPS", (2000, 2000))


def with_cheaper_kits(run, runs):
    search = next(iter(searches_of(run)), None)
    if not (search and (jobs := kit_annealing.kit_annealing_jobs(search, 1))):
        return []
    return annealed(run, search.incumbent, jobs[0].steps, runs * (params.ANNEALING_STAGES + len(params.QUENCHING)))


def test_its_plans_keep_random_rules_and_nearly_always_meet_the_optimum():
    compared = improved = met = 0
    for seed in range(150):
        rng, run = Random(seed), random_run(seed, tasks=4, equipment=seed % 4 > 0, paced=True)
        today, weight = {task.id: rng.randint(1, 3) for task in run.line.tasks}, rng.choice([1, 3, 20])
        moved = with_moves(run, today, weight)
        if values := with_cheaper_kits(moved, 2):
            least = min(
                value(run.line, plan, moved.objectives[0])
                + weight * sum(plan.station_of[task] != station for task, station in today.items())
                for plan in valid_plans(run)
            )
            assert min(values) >= least, seed
            compared, improved, met = compared + 1, improved + (min(values) < values[0]), met + (min(values) == least)
    assert (compared >= 30, improved >= 10, met >= 0.85 * compared) == (True, True, True), (compared, improved, met)


@pytest.mark.parametrize("seed", range(6))
def test_with_owned_machines_and_a_cap_it_comes_near_the_optimum_of_cp_sat(seed):
    line = with_columns(narrow_line(seed, tasks=11, machines=3, reach=4, price=3), Random(seed))
    today = albcore.solve(line, objectives=[rules.StationCount()], work_limit=1).plan.station_of
    caps = [rules.LineLimit("space", 70), rules.StationLimit("space", 12)][: seed % 3]
    run = with_moves(albcore.Run(attrs.evolve(line, cycle_time=15), caps), today, 6)
    proved = albcore.solve(run, engine="cpsat", time_limit=120)
    assert proved.status == "optimal"
    least = proved.objectives[0].value + 6 * proved.objectives[1].value
    assert least <= min(with_cheaper_kits(run, 8)) <= least * 11 / 10


def test_only_a_line_that_it_can_help_waits_for_its_compile():
    line = narrow_line(0, tasks=5, machines=2, reach=2)
    plain = albcore.Run(line, objectives=[rules.InvestmentCost()])
    moved = with_moves(plain, {task.id: 1 for task in line.tasks}, 1)
    runs = plain, moved, attrs.evolve(moved, layout=[layouts.ULine()])
    assert [extra_kernels(searches_of(run)[0].incumbent.problem) for run in runs] == ["", "kit_annealing", ""]
