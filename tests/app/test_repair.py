"""Repairs against every plan of small lines, and what the board says of them."""

import threading
from decimal import Decimal
from random import Random
from types import SimpleNamespace

import attrs
import pytest

import albcore
from albcore import Assignment, Equipment, Line, Option, Plan, Task
from albcore.app.board.solving import Order, Outcome, work
from albcore.app.board.standing import solver_words
from albcore.app.project.board import Board, Target
from albcore.app.project.live_check import LiveCheck
from albcore.app.project.proofs import Records
from albcore.checking.result import Score
from albcore.solving.solve import compose
from albcore_plugins import rules
from tests.support.brute_force import is_valid, plant_of, valid_plans, values
from tests.support.cases import random_run
from tests.support.mixes import WORDS, random_mix, random_words

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
WHOLE_TASKS = [word for word in WORDS if word != "shared_tasks"]


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr("albcore.app.board.repair._SECONDS_AFTER_A_PROOF", (60, 60))


def repaired(run, board):
    return work(compose(run, engine="cpsat", workers=1), Order("repair", board), threading.Event(), lambda _: None)


def drawn_run(kind, seed):
    if kind == "mix":
        return random_mix(seed, random_words(Random(seed), WHOLE_TASKS), paced=True, objectives=1)
    count = 0 if kind == "plain" else None
    return random_run(seed, tasks=4, equipment=True, paced=True, objectives=1, constraints=count, kinds=kind == "kinds")


def broken_board(kind, seed):
    """A run, its plans, and a plan that has been broken by a shorter cycle, by a move, or by both."""
    rng = Random(seed)
    for attempt in range(1000):
        run = drawn_run(kind, 1000 * seed + attempt)
        if not (before := valid_plans(run)):
            continue
        board, line = Board(rng.choice(before)), run.line
        if seed % 3:
            run = attrs.evolve(run, line=attrs.evolve(line, cycle_time=round(line.cycle_time * Decimal("0.8"), 1)))
        if seed % 3 != 1:
            task = rng.choice(line.tasks).id
            target = Target(rng.randint(1, max(board.plan.stations)))
            board, _ = board.moved(line, task, board.plan.equipment_of[task], target)
        checked = LiveCheck(compose(run)).check(board.plan)
        if not checked.valid and (plans := valid_plans(run)):
            return run, plans, Board(checked.plan)
    raise AssertionError("no broken board was drawn")


def rank(run, old, plan, plant):
    pairs = [(each, plan.parts[each.task][0]) for each in old.assignments]
    moves = sum(before.station != now.station for before, now in pairs)
    machines = sum(before.equipment != now.equipment for before, now in pairs)
    people = sum(len(set(now.operators) - set(before.operators)) for before, now in pairs if before.operators)
    return moves, machines + people, *values(run, plan, plant)


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize("kind", ["plain", "rules", "kinds", "mix"])
def test_a_repair_is_proved_the_best_in_moves_then_changes_then_objectives(kind, seed):
    run, plans, board = broken_board(kind, seed)
    outcome, plant = repaired(run, board), plant_of(run)
    best = min(rank(run, board.plan, plan, plant) for plan in plans)
    assert is_valid(run, outcome.plan, plant)
    assert rank(run, board.plan, outcome.plan, plant) == best
    assert [(score.value, score.gap) for score in outcome.scores[:2]] == [(best[0], 0), (best[1], 0)]
    assert outcome.scores[2].gap == 0


def two_stations(*constraints):
    """Station 1 is over the cycle. Task a is quick enough on the laser and on the robot, which station 2 has."""
    machines = [Equipment("hand", 1), Equipment("robot", 20, attributes={"stock": 1}), Equipment("laser", 50)]
    times = {"a": {"hand": 12, "robot": 8, "laser": 5}, "b": {"hand": 9, "robot": 4}}
    options = [Option(task, name, time) for task, row in times.items() for name, time in row.items()]
    line = Line([Task("a"), Task("b", predecessors=["a"])], machines, options, cycle_time=10)
    return compose(line, constraints), Board(Plan([Assignment("a", 1, "hand"), Assignment("b", 2, "robot")]))


@pytest.mark.parametrize(
    ("constraints", "equipment"),
    [
        ([], {"a": "robot", "b": "robot"}),
        ([rules.EquipmentStock()], {"a": "laser", "b": "robot"}),
        ([rules.LineLimit("cost", 30)], {"a": "robot", "b": "hand"}),
    ],
)
def test_the_cheapest_change_wins_and_a_station_that_fits_changes_only_if_a_rule_ties_it(constraints, equipment):
    assert repaired(*two_stations(*constraints)).plan.equipment_of == equipment


@pytest.mark.parametrize(
    ("bounds", "proof", "ties"),
    [
        ((1, 1, 50), "no repair has fewer moves, or as few with fewer changes", ""),
        ((1, 1, 40), "no repair has fewer moves, or as few with fewer changes", "; a repair that ties may be better"),
        ((1, 0, 0), "no repair has fewer moves, but fewer changes may do", "; a repair that ties may be better"),
        ((0, 0, 0), "fewer moves or changes may do", "; a repair that ties may be better"),
    ],
)
def test_the_board_says_what_is_unproved_and_what_the_best_plan_costs(bounds, proof, ties):
    run, board = two_stations()
    live = LiveCheck(run)
    records = Records(live.book, live.check(albcore.solve(run, engine="cpsat").plan))
    scores = map(Score, ("moves", "changes", "investment_cost"), map(Decimal, (1, 1, 50)), map(Decimal, bounds))
    outcome = Outcome("feasible", Plan([Assignment("a", 1, "laser"), Assignment("b", 1, "robot")]), tuple(scores))
    activity = SimpleNamespace(order=Order("repair", board), outcome=outcome, error="", is_running=False)
    jobs = SimpleNamespace(running=None)
    session = SimpleNamespace(activity=activity, running=None, jobs=jobs, live=live, records=records)
    assert solver_words(session) == (
        f"Repaired with 1 move and other equipment for 1 task; {proof}. "
        f"Investment cost: 50, against 21 in the best plan known{ties}."
    )
