from random import Random

import attrs
import pytest

import albcore
from albcore.solving.reasons import plain_reasons
from albcore.solving.solve import compose, rulebook_of
from albcore_plugins.layouts import SharedTasks
from albcore_plugins.rules import CycleTime, InvestmentCost, SkillMatrix, StationCount
from benchmarks.solvers import Job, sharing, vehicles
from benchmarks.solvers.stations import solve_run
from benchmarks.synthetic_layouts import FIVE, ONE_OPERATOR, SAME_TIME, write_layout_run
from benchmarks.synthetic_plants import write_vehicles
from tests.support import optimum, random_run

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.mark.parametrize("names", [*([each] for each in (*ONE_OPERATOR, *SAME_TIME)), ONE_OPERATOR[:5]], ids="+".join)
def test_the_peer_agrees_with_brute_force(names):
    compared = 0
    for seed in range(80):
        run = random_run(seed, tasks=4, layouts=list(names), variants=False)
        line = run.line
        aim = InvestmentCost() if line.has_prices and seed % 2 else StationCount()
        run = attrs.evolve(run, constraints=(), objectives=[aim if line.cycle_time else CycleTime()])
        answer = solve_run(run, Job("stations", "", None, None, 30, 1, 0))
        if answer.status != "unsupported":
            best = optimum(run)
            assert (answer.status, answer.value) == (("optimal", float(best[0])) if best else ("infeasible", None)), (
                seed
            )
            if (compared := compared + 1) == 6:
                return
    pytest.fail(f"the peer took only {compared} lines")


@pytest.mark.parametrize("name", [*ONE_OPERATOR, *SAME_TIME, FIVE])
def test_a_synthetic_run_has_its_layouts(name, tmp_path):
    run = albcore.read_run(write_layout_run(tmp_path, name, 20, 0))
    assert tuple(each.use for each in run.layout) == (ONE_OPERATOR[:5] if name == FIVE else (name,))
    assert not plain_reasons(rulebook_of(compose(run)))


def test_the_peer_for_shared_tasks_finds_an_optimum_worked_out_by_hand(tmp_path):
    """Ann alone takes 12 for a bundle of four. Bob, at half her pace, takes over the first task, and both take 8."""
    (tmp_path / "skills.csv").write_text("operator,a,b\nAnn,100%,100%\nBob,50%,50%\n")
    line = albcore.Line([albcore.Task("a", 1), albcore.Task("b", 2, ["a"])], stations=2)
    run = albcore.Run(line, [SkillMatrix(tmp_path / "skills.csv")], layout=[SharedTasks(batch=4)])
    answer = sharing.solve_run(run, Job("", "", None, None, 30, 1, 0))
    assert (answer.status, answer.value, answer.bound) == ("optimal", 2, 2)


@pytest.mark.parametrize("seed", range(3))
def test_the_peer_for_vehicles_agrees_with_albcore(seed, tmp_path):
    rng = Random(seed)
    times = "".join(f"{task} {rng.randint(2, 9)}\n" for task in range(1, 8))
    source = tmp_path / f"line-{seed}.alb"
    source.write_text(f"<cycle time>\n10\n<task times>\n{times}<precedence relations>\n1,2\n1,3\n3,5\n4,5\n6,7\n<end>")
    job = Job("", str(write_vehicles(tmp_path, source)), None, None, 30, 1, 0)
    answer, own = vehicles.solve(job), albcore.solve(albcore.read_run(job.file), objectives=[StationCount()], workers=1)
    assert (answer.status, answer.value) == (own.status, own.value)
