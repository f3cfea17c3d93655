"""The kit passes sound plugins, and catches each way of getting one wrong."""

import itertools
from random import Random

import attrs
import pytest

import albcore
from albcore.checking.checker import violations
from albcore.model.rules.rulebook import Rulebook
from albcore.testing import check_plugin, every_plan, kit, random_line
from albcore_plugins.rules import DifferentStations, StationCount, Zoning
from tests.support import plan_of, simple_line


@attrs.frozen
class Later(albcore.Constraint):
    """Task 2 comes at least one station after task 1. The model asks for `modelled` stations."""

    modelled: int = 1

    def model(self, model):
        model.cp.add(model.station_of(2) >= model.station_of(1) + self.modelled)

    def check(self, line, plan):
        if plan.station_of["2"] <= plan.station_of["1"]:
            yield "task 2 is too early"


@attrs.frozen
class LaterInWords(albcore.Constraint):
    modelled: int = 1
    check = Later.check

    def rules(self, line):
        yield albcore.Distance(1, 2, min=self.modelled)


@attrs.frozen
class Position(albcore.Objective):
    offset: int = 0

    def model(self, model):
        return sum(station * model.at(1, station) for station in model.stations) + self.offset

    def value(self, line, plan):
        return plan.station_of["1"]


@attrs.frozen
class EveryVariable(albcore.Constraint):
    """Says the same thing through each of the model's variables: task 1 is not on E1 at a half-full first station."""

    def model(self, model):
        cp, half = model.cp, int(model.line.cycle_time * model.time_scale) // 2
        cp.add_bool_or(~model.at(1, 1), ~model.uses(1, "E1"), model.does(1, "E1", 1))
        cp.add_bool_and(model.holds("E1", 1), model.used(1)).only_enforce_if(model.does(1, "E1", 1))
        cp.add(model.load(1) <= half).only_enforce_if(model.does(1, "E1", 1))

    def check(self, line, plan):
        load = sum(line.options_of(each.task)[each.equipment].time for each in plan.stations.get(1, ()))
        if albcore.Assignment(1, 1, "E1") in plan.assignments and 2 * load > line.cycle_time:
            yield "the first station is too full"


@pytest.mark.parametrize("plugin", [Later(), LaterInWords(), Position(), EveryVariable()], ids=lambda each: each.use)
def test_a_sound_plugin_passes(plugin):
    assert check_plugin(plugin, lines=4, equipment=True) is None


@pytest.mark.parametrize(
    ("plugin", "words"),
    [
        (Later(0), r"model\(\) is looser than check\(\).*task 2 is too early"),
        (Later(2), r"model\(\) is stricter than check\(\)"),
        (LaterInWords(0), r"rules\(\) is looser than check\(\)"),
        (LaterInWords(2), r"rules\(\) is stricter than check\(\)"),
        (Position(1), r"value\(\) gives this plan \d, but model\(\) gives \d"),
    ],
)
def test_a_disagreement_is_shown_on_a_line_and_a_plan(plugin, words):
    with pytest.raises(AssertionError, match=f"(?s){words}.*The line: cycle time.*task 1.*The plan:.*station"):
        check_plugin(plugin, lines=5)


@pytest.mark.parametrize(
    ("plugin", "meaning", "words"),
    [
        (DifferentStations([1, 2]), lambda line, plan: True, "rejects this plan"),
        (DifferentStations([1, 2]), lambda line, plan: False, "accepts this plan"),
        (StationCount(), lambda line, plan: len(plan.stations) + 1, "`meaning` gives"),
    ],
)
def test_a_rule_that_is_not_what_was_meant_fails(plugin, meaning, words):
    with pytest.raises(AssertionError, match=words):
        check_plugin(plugin, meaning=meaning, lines=5)


def test_a_test_that_tests_nothing_fails():
    with pytest.raises(AssertionError, match=r"refused every random line.*no column 'zone'"):
        check_plugin(Zoning(), lines=2)
    with pytest.raises(AssertionError, match="made no difference"):
        check_plugin(Zoning(), task_columns={"zone": ["wet"]}, lines=2)


def test_an_engine_that_ignores_the_rule_fails(monkeypatch):
    monkeypatch.setattr(kit, "solve", lambda line, rules, aims, **settings: albcore.solve(line, [], aims, **settings))
    with pytest.raises(AssertionError, match=r"brute force finds .* but the engine 'cpsat' says optimal"):
        check_plugin(lambda line, rng: DifferentStations([task.id for task in line.tasks]), lines=5, engines=["cpsat"])


def test_authors_choose_the_columns():
    columns = {
        "task_columns": {"type": ["weld"], "kg": lambda rng: 7},
        "equipment_columns": {"cost": [3], "db": [None]},
    }
    line = random_line(Random(0), **columns)
    assert {(task.type, task.number("kg")) for task in line.tasks} == {("weld", 7)}
    assert {(machine.cost, machine.get("db")) for machine in line.equipment} == {(3, None)}


@pytest.mark.parametrize(("stations", "count"), [(None, 13), (2, 8)])
def test_three_free_tasks_have_the_known_number_of_plans(stations, count):
    assert len(list(every_plan(simple_line([1, 1, 1], stations=stations)))) == count


@pytest.mark.parametrize("seed", range(12))
def test_every_plan_lists_what_the_checker_accepts(seed):
    line = random_line(Random(seed), tasks=3)
    places = [[(number, each) for number in range(1, 6) for each in line.options_of(task)] for task in "123"]
    accepted = [plan for picks in itertools.product(*places) if not violations(Rulebook(line), plan := plan_of(*picks))]
    assert {frozenset(plan.assignments) for plan in every_plan(line)} == {frozenset(p.assignments) for p in accepted}
