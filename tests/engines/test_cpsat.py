import subprocess
import sys

import attrs
import pytest

import albcore
from albcore import Allowed, Measure, Total
from albcore.checking.checker import violations
from albcore.engines.cpsat import frame, params, whole
from albcore.engines.cpsat.whole import solve_whole
from albcore.model.rules.compiling import compile_rulebook
from tests.engines.cpsat_support import FewTasks, Medley, Says, Wants, incumbent_of, random_book, valued_plans, worth
from tests.support import simple_line

STATIONS = Wants(Total(Measure(station=1)))


def solved(book, workers=1):
    incumbent = incumbent_of(book)
    solve_whole(incumbent, incumbent.stop, workers)
    return incumbent


def assert_matches_brute_force(book, *, with_start, workers=1):
    plans, incumbent = valued_plans(book), incumbent_of(book)
    problem = incumbent.problem
    if plans and with_start:
        incumbent.submit(problem.solution(plans[len(plans) // 3][1]))
    solve_whole(incumbent, incumbent.stop, workers)
    assert incumbent.infeasible == (not plans)
    if plans:
        plan = problem.plan(incumbent.best)
        assert not violations(book, plan)
        assert worth(book, plan) == incumbent.bound * problem.objective.unit == plans[0][0]


@pytest.mark.parametrize("kind", [{}, {"raw": True}, {"huge": True}], ids=str)
@pytest.mark.parametrize("seed", range(25))
def test_the_whole_model_matches_brute_force(seed, kind):
    assert_matches_brute_force(random_book(seed, **kind), with_start=seed % 2)


@pytest.mark.parametrize("workers", [1, 2, 8])
@pytest.mark.parametrize("seed", range(30, 36))
def test_the_path_for_large_models_matches_brute_force(seed, workers, monkeypatch):
    monkeypatch.setattr(params, "QUICK_CHOICES", 0)
    assert_matches_brute_force(random_book(seed, raw=seed % 2, huge=seed % 3 == 0), with_start=False, workers=workers)


def test_a_guessed_horizon_proves_nothing(monkeypatch):
    monkeypatch.setattr(params, "QUICK_CHOICES", 0)
    monkeypatch.setattr(whole, "affordable", lambda seconds: 100)
    incumbent = solved(compile_rulebook(simple_line([1] * 12), [FewTasks(1)], [STATIONS]))
    assert (incumbent.best, incumbent.infeasible, incumbent.bound) == (None, False, 0)


def test_a_task_can_be_pinned_far_down_a_physical_line():
    line = simple_line([6, 6, 6], [(1, 2), (2, 3)], stations=100_000)
    incumbent = solved(compile_rulebook(line, [Says(Allowed([70_000], tasks=[2]))], [STATIONS]))
    assert (incumbent.best.station[1], incumbent.value, incumbent.bound) == (70_000, 3, 3)


def test_no_model_is_built_that_does_not_fit(monkeypatch):
    monkeypatch.setattr(whole, "LineModel", None)
    incumbent = incumbent_of(compile_rulebook(simple_line([6] * 2000), [], [STATIONS]))
    assert frame.model_size(incumbent) == 2000 * 2000
    assert frame.model_size(incumbent) > frame.affordable(3600)
    solve_whole(incumbent, incumbent.stop, 1)
    assert incumbent.best is None


def test_precedence_narrows_the_stations_of_a_task():
    incumbent = incumbent_of(compile_rulebook(simple_line([10] * 4, [(1, 2), (2, 3), (3, 4)]), [], [STATIONS]))
    assert frame.model_size(incumbent) == 4 < frame.affordable(0)


def test_a_stop_ends_the_building_of_the_model():
    @attrs.frozen
    class Endless(FewTasks):
        def model(self, model):
            incumbent.stop.deadline = 0
            while True:
                model.at("1", 1)

    incumbent = incumbent_of(compile_rulebook(simple_line([1, 1]), [Endless(1)], [STATIONS]))
    solve_whole(incumbent, incumbent.stop, 1)
    assert (incumbent.best, incumbent.infeasible) == (None, False)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda model: 1 / 0, "raised ZeroDivisionError"),
        (lambda model: model.cp.new_int_var(3, 1, ""), "CP-SAT refuses"),
        (lambda model: model.cp.minimize(model.used(1)), "set the model's objective"),
    ],
)
def test_a_faulty_raw_rule_is_blamed(act, words):
    @attrs.frozen
    class Faulty(FewTasks):
        def model(self, model):
            act(model)

    with pytest.raises(albcore.PluginError, match=f"faulty.*{words}"):
        solved(compile_rulebook(simple_line([1, 1]), [Faulty(1)], [STATIONS]))


@pytest.mark.parametrize(
    ("stated", "words"), [(lambda model: 0.5 * model.used(1), "whole numbers"), (lambda model: 0, "lower value")]
)
def test_a_faulty_raw_objective_is_blamed(stated, words):
    @attrs.frozen
    class Faulty(Medley):
        def model(self, model):
            return stated(model)

    with pytest.raises(albcore.PluginError, match=f"faulty.*{words}"):
        solved(compile_rulebook(simple_line([1, 1]), [], [Faulty()]))


def test_or_tools_is_imported_only_on_request():
    code = "import sys; from albcore.engines import portfolio; print('ortools' in sys.modules); "
    code += "import albcore.engines.cpsat.whole; "
    code += "print('ortools' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "True"]
