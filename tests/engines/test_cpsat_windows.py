import pytest

from albcore import LineCap, Measure, Peak, Total
from albcore.checking.checker import violations
from albcore.engines.cpsat.whole import solve_whole
from albcore.engines.lns.by_cpsat import CpsatLns
from albcore.engines.problem.model import Solution
from albcore.engines.scheduler import Job, Scheduler
from albcore.model.rules.compiling import compile_rulebook
from tests.engines.cpsat_support import FewTasks, NoTwins, Says, Wants, incumbent_of, random_book
from tests.support import simple_line

STATIONS = Wants(Total(Measure(station=1)))
COST = Wants(Total(Measure(equipment={"A": 2, "B": 5})))


def improved(book, start, target, threads=1):
    """Windows prove nothing, so the known optimum is posted to end the search."""
    incumbent = incumbent_of(book)
    incumbent.submit(start)
    incumbent.prove(target)
    Scheduler(incumbent.stop, [Job(CpsatLns(incumbent, seed).steps()) for seed in range(threads)]).run(threads)
    assert not violations(book, incumbent.problem.plan(incumbent.best))
    return incumbent.value


def assert_steps_keep_the_rules(book, seed, steps):
    first = incumbent_of(book)
    first.gap = 1.0
    solve_whole(first, first.stop, 1)
    if first.best is None:
        assert first.infeasible
        return
    incumbent = incumbent_of(book)
    incumbent.submit(first.best)
    lns = CpsatLns(incumbent, seed)
    for _ in zip(range(steps), lns.steps(), strict=False):
        lns.width = 2.5
        assert bool(violations(book, incumbent.problem.plan(lns.current.plan))) != lns.current.is_valid
    assert incumbent.value <= first.value
    assert (incumbent.bound, incumbent.infeasible) == (0, False)


@pytest.mark.parametrize("kind", [{}, {"raw": True}, {"huge": True}], ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_every_step_keeps_the_rules_and_proves_nothing(seed, kind):
    assert_steps_keep_the_rules(random_book(seed, tasks=9, stations=(None, None, 7, 12), **kind), seed, 12)


@pytest.mark.parametrize("threads", [1, 2])
def test_stations_are_dropped_under_a_raw_rule(threads):
    book = compile_rulebook(simple_line([1] * 18), [FewTasks(3)], [STATIONS])
    assert improved(book, Solution(range(1, 19), [0] * 18), 6, threads) == 6


def test_stations_are_added_to_repair_a_linear_raw_rule():
    book = compile_rulebook(simple_line([1] * 20), [FewTasks(2)], [STATIONS])
    assert improved(book, Solution([1] * 10 + [2] * 10, [0] * 20), 10) == 10


def test_a_raw_rule_of_clauses_is_repaired():
    book = compile_rulebook(simple_line([{"A": 9, "B": 9}] * 7), [NoTwins("A")], [COST])
    assert improved(book, Solution(range(1, 8), [0] * 7), 23) == 23


def test_a_line_cap_is_repaired():
    book = compile_rulebook(simple_line([{"A": 9, "B": 5}] * 20), [Says(LineCap(Measure(station=1), 14))], [COST])
    assert improved(book, Solution(range(1, 21), [0] * 20), 46) == 46


def test_a_peak_falls_although_no_window_holds_all_its_stations():
    book = compile_rulebook(simple_line([1] * 48, stations=16), [], [Wants(Peak(Measure(time=1)))])
    assert improved(book, Solution([task // 6 + 1 for task in range(48)], [0] * 48), 3) == 3


def test_a_cheap_machine_is_found_in_a_large_catalogue():
    prices = {f"M{index}": 100 - index for index in range(70)}
    line = simple_line([dict.fromkeys(prices, 5)] * 8)
    book = compile_rulebook(line, [], [Wants(Total(Measure(equipment=prices)))])
    assert improved(book, Solution(range(1, 9), [0] * 8), 4 * 31) == 4 * 31


def test_nothing_is_done_without_a_plan_to_start_from():
    incumbent = incumbent_of(compile_rulebook(simple_line([1, 1]), [], [STATIONS]))
    Scheduler(incumbent.stop, [Job(CpsatLns(incumbent, 0).steps())]).run()
    assert incumbent.best is None
