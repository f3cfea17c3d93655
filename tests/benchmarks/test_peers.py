import attrs
import pytest

import albcore
from albcore.solving.reasons import plain_reasons
from albcore.solving.solve import compose, rulebook_of
from albcore_plugins.rules import CycleTime, InvestmentCost, StationCount
from benchmarks.solvers import Job
from benchmarks.solvers.stations import solve_run
from benchmarks.synthetic_layouts import FIVE, ONE_OPERATOR, SAME_TIME, write_layout_run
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
