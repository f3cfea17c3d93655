"""Marks, repairs and conflicts on small random lines, against every plan that there is."""

import threading
from random import Random

import attrs
import pytest

import albcore
from albcore.app.board.moves import try_move
from albcore.app.board.solving import Order, work
from albcore.app.project.board import Board, Target
from albcore.app.project.live_check import LiveCheck
from albcore.app.project.mentions import MentionFinder
from albcore.app.project.pins import pins_of, with_pins
from albcore.solving.solve import compose
from albcore_plugins import rules
from tests.support.brute_force import keeps, valid_plans
from tests.support.cases import random_run

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def as_set(plan):
    return set(plan.assignments)


def scrambled(seed):
    """A run with plans, those plans, and a board that a few random moves and pins have made of one."""
    rng = Random(seed)
    runs = (random_run(1000 * seed + each, tasks=4, objectives=1) for each in range(1000))
    run, plans = next((run, plans) for run in runs if (plans := valid_plans(run)))
    run = compose(run, engine="cpsat", workers=1)
    board, line = Board(rng.choice(plans)), run.line
    for task in rng.sample([each.id for each in line.tasks], 3):
        station = rng.randint(1, line.stations or max(board.plan.stations) + 1)
        board, _ = board.moved(line, task, rng.choice(list(line.options_of(task))), Target(station))
    tasks = frozenset(rng.sample(sorted(board.plan.station_of), seed % 4))
    whole = frozenset(rng.sample(sorted(board.plan.stations), seed % 5 == 0))
    return run, plans, attrs.evolve(board, pins=frozenset((task, "station") for task in tasks), pinned_stations=whole)


def keeping(run, plans, pins):
    stated = with_pins(run, list(pins)).constraints[len(run.constraints) :]
    return [plan for plan in plans if all(keeps(run.line, plan, rule) for rule in stated)]


@pytest.mark.parametrize("seed", range(40))
def test_a_repair_has_the_fewest_moves_and_a_conflict_no_spare_pin(seed):
    run, plans, board = scrambled(seed)
    outcome = work(run, Order("repair", board), threading.Event(), lambda _: None)
    possible = keeping(run, plans, pins_of(board))
    if not possible:
        conflict = outcome.conflict
        assert (outcome.status, keeping(run, plans, conflict)) == ("infeasible", [])
        assert all(keeping(run, plans, set(conflict) - {pin}) for pin in conflict)
        return

    def changes(plan):
        moves = sum(plan.station_of[task] != station for task, station in board.plan.station_of.items())
        return moves, sum(plan.equipment_of[task] != name for task, name in board.plan.equipment_of.items())

    fewest = min(map(changes, possible))
    assert as_set(outcome.plan) in map(as_set, possible)
    assert (changes(outcome.plan), outcome.scores[0].value, outcome.scores[0].bound) == (fewest, fewest[0], fewest[0])


@pytest.mark.parametrize("seed", range(30))
def test_a_station_is_marked_as_fitting_exactly_if_the_move_gives_a_valid_plan(seed):
    run, plans, _ = scrambled(seed)
    live, board, valid = LiveCheck(run), Board(plans[seed % len(plans)]), list(map(as_set, plans))
    targets = [Target(number) for number in range(1, (run.line.stations or max(board.plan.stations)) + 1)]
    targets += [] if run.line.stations else [Target(number, new=True) for number in range(1, len(targets) + 2)]
    for task in board.plan.station_of:
        for target in targets:
            trial = try_move(live, board, [], task, target)
            assert (trial.verdict == "fits") == (as_set(trial.board.plan) in valid)


def test_broken_rules_are_found_at_their_tasks_whatever_the_ids():
    ids = ["1", "1, 2", "2", "at station 9", "1.5", "and"]
    tasks = [albcore.Task(each, 4, ["1.5"] if each == "1" else []) for each in ids]
    constraints = [
        rules.SameStation(["1, 2", "and"]),
        rules.DifferentStations(["2", "at station 9"]),
        rules.AllowedStations(tasks=["at station 9"], stations=[3]),
        rules.StationDistance("2", "1.5", min=2),
    ]
    live = LiveCheck(compose(albcore.Line(tasks, cycle_time=10), constraints))
    plan = albcore.Plan(albcore.Assignment(task, 1 + (index > 3)) for index, task in enumerate(ids))
    assert [(each.violation.rule, each.tasks, each.stations) for each in live.breaches(live.check(plan))] == [
        ("precedence", ("1", "1.5"), ()),
        ("cycle_time", (), (1,)),
        ("same_station", ("1, 2", "and"), ()),
        ("different_stations", ("2", "at station 9"), ()),
        ("allowed_stations", ("at station 9",), ()),
        ("station_distance", ("2", "1.5"), ()),
    ]
    assert MentionFinder(["1", "2", "3"]).find("Tasks 1, 2 and 3 more are too loud.").tasks == ("1", "2")
