import threading
import time

import attrs

import albcore
from albcore.model.rules.compiling import compile_rulebook
from albcore.solving.reasons import conflict_reasons, plain_reasons
from albcore_plugins import rules
from tests.engines.cpsat_support import FewTasks
from tests.support import random_run, simple_line, valid_plans


def only_reason(line, *constraints, seconds=60):
    book = compile_rulebook(line, constraints, [])
    assert not plain_reasons(book)
    (reason,) = conflict_reasons(book, time.monotonic() + seconds, threading.Event())
    return reason


def triangle():
    """Three tasks that are apart in pairs on two stations, among rules and tasks that do no harm."""
    pairs = [rules.DifferentStations(pair) for pair in ([1, 2], [2, 3], [1, 3])]
    return simple_line([1] * 6, stations=2), rules.SameStation([4, 5]), *pairs, FewTasks(5)


def test_only_the_rules_and_tasks_in_conflict_are_named():
    reason = only_reason(*triangle())
    assert reason.message == (
        "There is no way to place tasks 1, 2 and 3 on 2 stations that keeps tasks 1 and 2 apart (different_stations), "
        "tasks 2 and 3 apart (different_stations) and tasks 1 and 3 apart (different_stations)."
    )
    assert reason.remedy == "Relax different_stations, or add stations."
    assert (reason.rules, reason.tasks) == (("different_stations", "stations"), ("1", "2", "3"))


def test_without_time_the_reason_is_general_and_still_true():
    reason = only_reason(*triangle(), seconds=0)
    assert "all the tasks" in reason.message
    assert {"same_station", "different_stations", "few_tasks", "stations", "cycle_time"} == set(reason.rules)


def test_precedence_and_the_cycle_can_conflict_without_any_rule():
    reason = only_reason(simple_line([4, 8, 4, 1], [(1, 2), (2, 3)], stations=2))
    assert reason.tasks == ("1", "2", "3")
    assert "within the cycle time of 10 that keeps their precedence" in reason.message


def test_a_raw_rule_is_named():
    reason = only_reason(simple_line([1] * 5), rules.SameStation([1, 2, 3]), FewTasks(2))
    assert (reason.rules, reason.tasks) == (("same_station", "few_tasks"), ("1", "2", "3"))


def test_a_station_that_would_stay_empty_is_explained():
    line = simple_line([1] * 3)
    reason = only_reason(line, rules.AllowedStations(tasks=[1, 2], stations=[3]))
    assert "with no station left empty" in reason.message
    assert "set stations" in reason.remedy


def test_solve_gives_the_reason():
    line, *constraints = triangle()
    result = albcore.solve(line, constraints, engine="cpsat")
    assert (result.status, result.reasons[0].tasks) == ("infeasible", ("1", "2", "3"))


def test_the_named_rules_alone_leave_no_plan():
    explained = 0
    for seed in range(150):
        run = random_run(seed, tasks=4, constraints=3, paced=True)
        book = compile_rulebook(run.line, run.constraints, [])
        reasons = plain_reasons(book)
        if not reasons and not valid_plans(run):
            explained += 1
            reasons = conflict_reasons(book, time.monotonic() + 60, threading.Event())
        for reason in reasons:
            named = [constraint for constraint in run.constraints if constraint.use in reason.rules]
            assert not valid_plans(attrs.evolve(run, constraints=named)), (seed, reason)
    assert explained > 3
