"""What each rule costs, against brute force."""

import json
from fractions import Fraction

import attrs
import pytest

import albcore
from albcore.cli import main
from albcore.model.rules.no_effect import rules_without_effect
from albcore.model.run import book_of
from albcore.studies.rule_costs import explainer
from albcore.testing import every_plan
from albcore_plugins import rules
from tests.support import ROOT, keeps, optimum, random_run, simple_line

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
STEP = Fraction(1, 10**6)


def first_rank(run):
    best = optimum(run)
    first, *rest = run.objectives
    is_sum = rest and first.priority is not None and first.priority == rest[0].priority
    return None if best is None else best[0] / Fraction(1 if is_sum else first.weight)


def true_costs(run):
    whole = first_rank(run)
    fewer = [run.constraints[:index] + run.constraints[index + 1 :] for index in range(len(run.constraints))]
    return whole, [first_rank(attrs.evolve(run, constraints=each)) for each in fewer]


@pytest.mark.parametrize("limit", [{}, {"time_limit": 0}, {"gap": 0.5}], ids=["proved", "no time", "gap"])
@pytest.mark.parametrize("seed", range(30))
def test_every_range_holds_the_true_cost(seed, limit):
    run = random_run(seed, tasks=4, constraints=3)
    found, (whole, others) = albcore.explain(run, **limit), true_costs(run)
    assert limit or found.status == ("infeasible" if whole is None else "optimal")
    for cost, without in zip(found.costs, others, strict=True):
        assert limit or cost.status == ("infeasible" if without is None else "optimal")
        assert cost.status != "infeasible" or without is None
        if cost.plan:
            assert all(keeps(run.line, cost.plan, rule) for rule in run.constraints if rule is not cost.constraint)
            assert without <= cost.value and cost.bound < without + STEP
        if whole is not None:
            assert 0 <= cost.least < whole - without + STEP
            assert cost.most is None or whole - without <= cost.most
            assert limit or (cost.least == cost.most < whole - without + STEP)


def test_a_rule_without_effect_rules_out_no_plan():
    kinds = set()
    for run in (random_run(seed, tasks=3, constraints=3) for seed in range(300)):
        for rule in rules_without_effect(book_of(run)):
            kinds.add(rule.use)
            assert all(keeps(run.line, plan, rule) for plan in every_plan(run.line)), rule
    assert len(kinds) >= 9


LINE = simple_line([5, 5, 5, 5])
RULES = [rules.DifferentStations([1, 2, 3]), rules.SameStation([3, 4]), rules.LineLimit("time", 20)]


def test_the_solves_share_the_time_their_plans_and_their_bounds(monkeypatch):
    calls, solve = [], explainer.solve_rulebook

    def spy(run, book, **options):
        calls.append((len(book.rules), round(run.settings.time_limit), len(options["starts"])))
        return solve(run, book, **options)

    monkeypatch.setattr(explainer, "solve_rulebook", spy)
    found = albcore.explain(LINE, RULES, time_limit=400)
    assert [(cost.least, cost.most, cost.value) for cost in found.costs] == [(1, 1, 2), (0, 0, 3), (0, 0, 3)]
    assert [(count, starts) for count, _, starts in calls] == [(3, 0), (2, 1), (2, 1)]
    assert [limit for _, limit, _ in calls] == pytest.approx([200, 200, 400], abs=20)
    assert found.costs[2].note == "it changes nothing on this line"


def test_ctrl_c_gives_what_is_known():
    def stop(done, solves):
        raise KeyboardInterrupt

    found = albcore.explain(LINE, RULES, on_progress=stop)
    assert (found.interrupted, found.value, found.costs[0].least, found.costs[0].most) == (True, 3, 0, 3)
    assert "0 to 3" in str(found) and "Stopped by Ctrl-C" in str(found)


def test_without_a_plan_it_shows_which_rule_to_drop():
    found = albcore.explain(LINE, [*RULES[:2], rules.DifferentStations([3, 4])])
    assert [found.status, *(cost.status for cost in found.costs)] == ["infeasible"] * 2 + ["optimal"] * 2
    assert "no plan exists" in str(found)


def test_a_rule_that_changes_times_may_save(tmp_path):
    (tmp_path / "skills.csv").write_text("name,1,2,3,4\nAna,200%,200%,200%,200%")
    skills = rules.SkillMatrix(tmp_path / "skills.csv")
    (cost,) = albcore.explain(LINE, [skills]).costs
    assert (cost.least, cost.most, cost.value) == (-1, -1, 2)
    cost, _ = albcore.explain(LINE, [skills, rules.Pin(equipment={"1": "Ana"})]).costs
    assert (cost.least, cost.most, cost.status) == (None, None, "unknown")
    assert "Ana, who is none of the operators" in cost.note


def test_the_command(capsys):
    run = str(ROOT / "configs" / "zoning" / "run.toml")
    assert main(["explain", run, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    free = albcore.solve(attrs.evolve(albcore.read_run(run), constraints=albcore.read_run(run).constraints[1:]))
    assert data["rules"][0]["least"] == data["rules"][0]["most"] == data["value"] - free.value > 0
    assert main(["explain", run]) == 0
    page = (ROOT / "docs" / "explain.md").read_text(encoding="utf-8")
    assert capsys.readouterr().out in page
    assert main(["explain", str(ROOT / "configs" / "no-equipment" / "run.toml")]) == 2
    assert "no rule to explain" in capsys.readouterr().err


def test_the_python_in_the_manual(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec((ROOT / "docs" / "explain.md").read_text(encoding="utf-8").partition("```python")[2].partition("```")[0], {})
    assert capsys.readouterr().out.startswith("zoning 6000 6000 ")


@pytest.mark.parametrize("layouts", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_the_costs_of_rules_about_kits_and_kinds(seed, layouts):
    run = random_run(seed, tasks=3, kinds=True, layouts=layouts, objectives=1)
    found, (whole, others) = albcore.explain(run), true_costs(run)
    for cost, without in zip(found.costs, others, strict=True):
        assert cost.status == ("infeasible" if without is None else "optimal")
        assert whole is None or whole - without <= cost.least == cost.most < whole - without + STEP


def test_the_table_spells_a_rule_as_a_planner_would():
    pin = rules.Pin(tasks=["1"], station=1, only=True)
    found = albcore.explain(albcore.Run(simple_line([3, 3, 3], cycle_time=9), [pin], [rules.StationCount()]))
    assert "Pin (tasks: 1; station: 1; only: yes)" in str(found)
