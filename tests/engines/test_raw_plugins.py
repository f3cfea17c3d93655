"""Raw rules and objectives on lines that are too long for the whole model, and how CP-SAT gets its turn."""

import threading
from itertools import combinations
from random import Random

import attrs
import pytest

import albcore
from albcore.checking.checker import violations
from albcore.engines import portfolio
from albcore.engines.cpsat.exclusions import restrictions
from albcore.engines.greedy import submit_first_plans
from albcore.engines.lns.by_cpsat import CpsatLns
from albcore.engines.problem import Solution, merge
from albcore.engines.raw_plugins import search_for_the_cost, search_with_fewer_options
from albcore.engines.scheduler import Job, Scheduler
from albcore.model.rules.compiling import compile_rulebook
from albcore_plugins import rules
from tests.engines.cpsat_support import FewTasks, incumbent_of
from tests.support import simple_line

MACHINES = [f"{supplier}{number}" for supplier in "ABCD" for number in (1, 2)]


@attrs.frozen
class TwoSuppliers(albcore.Constraint):
    def model(self, model):
        is_chosen = {supplier: model.cp.new_bool_var("") for supplier in "ABCD"}
        for task in model.line.tasks:
            for machine in model.line.options_of(task.id):
                model.cp.add_implication(model.uses(task.id, machine), is_chosen[machine[0]])
        model.cp.add(sum(is_chosen.values()) <= 2)

    def check(self, line, plan):
        return ["too many suppliers"] * (len({machine[0] for machine in plan.equipment_of.values()}) > 2)


@attrs.frozen
class Spending(albcore.Objective):
    def model(self, model):
        pairs = ((machine, station) for machine in model.line.equipment for station in model.stations)
        return sum(int(machine.cost) * model.holds(machine.id, station) for machine, station in pairs)

    def value(self, line, plan):
        return sum(int(line.machine(machine).cost) for station in plan.stations for machine in plan.kit(station))


def supplied_line():
    rng = Random(0)
    times = [{machine: rng.randint(2, 9) for machine in MACHINES} for _ in range(40)]
    return simple_line(times, prices={machine: rng.randint(8, 12) for machine in MACHINES})


def greedily(incumbent):
    submit_first_plans(incumbent, merge(incumbent.problem))


def started(*constraints):
    incumbent = incumbent_of(compile_rulebook(supplied_line(), constraints, [rules.InvestmentCost()]))
    greedily(incumbent)
    assert incumbent.best is None
    return incumbent


@pytest.mark.parametrize("others", [[], [FewTasks(1)]], ids=["alone", "beside a rule about stations"])
def test_the_options_that_a_raw_rule_excludes_are_found(others):
    incumbent = started(TwoSuppliers(), *others)
    found = restrictions(incumbent.problem, incumbent.infeasible_start, incumbent.stop, 0)
    suppliers = [sorted({MACHINES[kind][0] for space in each.options for kind in space}) for each in found]
    assert sorted(suppliers) == [list(pair) for pair in combinations("ABCD", 2)]


def test_a_search_without_those_options_keeps_the_rule_and_proves_nothing():
    incumbent = started(TwoSuppliers())
    search_with_fewer_options(incumbent, greedily, 0)
    assert not incumbent.breaks_raw_rules(incumbent.best)
    assert (incumbent.bound, incumbent.infeasible) == (0, False)


def test_a_raw_objective_gets_the_plan_that_ignores_it():
    raw, plain = (
        incumbent_of(compile_rulebook(supplied_line(), [], [aim])) for aim in (Spending(), rules.InvestmentCost())
    )
    greedily(plain)
    search_for_the_cost(raw, greedily)
    assert (raw.value, raw.bound) == (plain.value * plain.problem.objective.unit, 0)


def test_windows_drop_a_kind_that_none_of_them_holds_whole():
    line = simple_line([{"A": 9, "B": 9}] * 30, prices={"A": 2, "B": 1})
    book = compile_rulebook(line, [rules.MaxDistinct("equipment", 1)], [rules.InvestmentCost()])
    incumbent = incumbent_of(book)
    incumbent.submit(Solution(range(1, 31), [task % 3 > 0 for task in range(30)]))
    lns = CpsatLns(incumbent, 0)
    for _ in zip(range(200), lns.steps(), strict=False):
        lns.width = 2.5
        if incumbent.best:
            break
    assert not violations(book, incumbent.problem.plan(incumbent.best))


def test_a_lone_worker_turns_to_the_whole_model_while_the_search_goes_on(monkeypatch):
    class Endless:
        is_complete = True

        def minimise(self, until, helper=None):
            Scheduler(incumbent.stop, [Job(iter(lambda: True, None)) for _ in range(50)], helper).run()

    incumbent = incumbent_of(compile_rulebook(simple_line([6] * 6 + [3] * 2), [], [rules.StationCount()]), seconds=20)
    monkeypatch.setattr(portfolio._Portfolio, "_new_search", lambda *_: Endless())
    monkeypatch.setattr(portfolio, "_TINY", 0)
    portfolio.run(incumbent, albcore.Settings(workers=1), threading.Event())
    assert incumbent.bound == incumbent.value == 6
