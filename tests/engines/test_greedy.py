"""First plans: one for every mix, which the checker accepts, and none after the stop."""

import attrs
import pytest

import albcore
from albcore import Line, Task
from albcore.checking.checker import violations
from albcore.engines.greedy import submit_first_plans
from albcore.engines.greedy.builder import Approach, greedy_plan
from albcore.engines.problem import merge
from albcore.engines.problem.feasibility import trimmed
from albcore.engines.stopping import StopSignal
from albcore_plugins import rules
from tests.engines.cpsat_support import Says
from tests.engines.mixes import Stated, mixed_run, random_mix
from tests.engines.search.lines import incumbent_for

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def first_plan(run):
    incumbent = incumbent_for(run, seconds=600)
    submit_first_plans(incumbent, merge(incumbent.problem))
    return incumbent.best and incumbent.problem.plan(incumbent.best)


@pytest.mark.parametrize("first", range(0, 160, 40))
def test_every_mix_gets_a_plan_that_the_checker_accepts(first):
    """Nothing is left to the incumbent here, which would hide a plan that does not fit."""
    for seed in range(first, first + 40):
        names = random_mix(seed, more=["people", "people", "shared"]) - {"average", "together"}
        problem = incumbent_for(mixed_run(seed, 14, names, cycle=30)).problem
        found = greedy_plan(problem, Approach(merge(problem), problem.size, "cheapest"), StopSignal())
        assert found, (seed, names)
        assert not violations(problem.book, problem.plan(trimmed(problem, found))), (seed, names)


def test_most_lines_with_an_average_cap_get_a_plan():
    runs = [
        mixed_run(seed, 30, random_mix(seed, more=["people"]) - {"together", "cap", "distinct"} | {"average"}, 40)
        for seed in range(20)
    ]
    assert sum(first_plan(run) is not None for run in runs) >= 17


def test_a_hard_task_waits_for_the_mild_one_that_follows_it():
    line = Line([Task("hard", 4), Task("mild", 4, ["hard"]), Task("other", 5)], cycle_time=10)
    cap = albcore.AverageCap({("hard", None): 4, ("mild", None): 0, ("other", None): 2}, 2)
    station = first_plan(albcore.Run(line, [Says(cap)])).station_of
    assert station["hard"] == station["mild"] != station["other"]


def test_the_one_who_can_do_the_last_task_is_kept_for_it():
    line = Line([Task("a", 8), Task("b", 8, ["a"])], cycle_time=10)
    people = albcore.Operators({"Ana": {"a": 2, "b": 1}, "Ben": {"a": 1}})
    plan = first_plan(albcore.Run(line, [Says(people)]))
    assert [each.operator for each in plan.assignments] == ["Ben", "Ana"]


def test_a_shared_task_is_not_begun_where_too_many_would_share_it():
    line = Line([Task("a", 8), Task("b", 16, ["a"])], cycle_time=10)
    plan = first_plan(albcore.Run(line, layout=[Stated((albcore.Shared(8, max=2),))]))
    assert [each.station for each in plan.parts["b"]] == [2, 3]


def test_the_way_out_of_a_u_line_keeps_its_order_under_set_ups():
    for seed in range(5):
        run = mixed_run(seed, 12, {"u", "set-ups", "together"}, cycle=50)
        assert albcore.check(run, first_plan(run)).valid


def test_a_long_line_ends_at_the_stop():
    incumbent = incumbent_for(mixed_run(0, 3000, set()), seconds=600)
    looks = []
    incumbent.stop = attrs.evolve(incumbent.stop, condition=lambda: looks.append(1) or True)
    submit_first_plans(incumbent, merge(incumbent.problem))
    assert incumbent.best is None
    assert looks


def test_work_that_only_others_can_do_does_not_end_a_station(tmp_path):
    """Each of 60 people has one skill, whose four tasks fill the cycle and stand far apart."""
    skills = [f"skill {n}" for n in range(60)]
    rows = [["operator", *skills], *([f"Op {own}", *("100%" * (each == own) for each in skills)] for own in skills)]
    (tmp_path / "skills.csv").write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    line = Line([Task(n, 1, attributes={"skill": skills[n % 60]}) for n in range(240)], cycle_time=4)
    plan = first_plan(albcore.Run(line, [rules.SkillMatrix(tmp_path / "skills.csv", by="skill")]))
    assert len(set(plan.station_of.values())) == 60
