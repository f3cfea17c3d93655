"""Sweeps against brute force, what their points learn from each other, and resuming."""

import json
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import attrs
import pytest
from hypothesis import given, settings

import albcore
from albcore.studies.sweep import executors
from albcore_plugins import rules
from tests.support import assert_agrees, plan_of, runs, simple_line

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
LINE = simple_line([6, 4, 5, 5], [(1, 2), (2, 3), (3, 4)], cycle_time=None)


@attrs.frozen
class ApartWhenSlow(albcore.Constraint):
    def rules(self, line):
        if line.cycle_time > 15:
            yield albcore.Apart([task.id for task in line.tasks])


@attrs.frozen
class TighterWhenSlow(albcore.Constraint):
    def rules(self, line):
        yield albcore.StationCap(albcore.Measure(time=1), 26 - line.cycle_time)


@attrs.frozen
class RawApartWhenSlow(albcore.Constraint):
    def model(self, model):
        for station in model.stations if model.line.cycle_time > 15 else ():
            model.cp.add_at_most_one(model.at(task.id, station) for task in model.line.tasks)

    def check(self, line, plan):
        if line.cycle_time > 15 and len(plan.stations) < len(line.tasks):
            yield "two tasks share a station"


@pytest.fixture
def jobs(monkeypatch):
    """The jobs that are solved."""
    seen, solve = [], executors.PointJob.solve
    monkeypatch.setattr(executors.PointJob, "solve", lambda job: seen.append(job) or solve(job))
    return seen


def cycles_for(run):
    return [
        (run.line.cycle_time * Decimal(share)).quantize(Decimal("0.01")) for share in ("1.3", "0.5", "2", "1", "0.8")
    ]


@pytest.mark.parametrize("threads", [0, 2])
@settings(max_examples=8)
@given(run=runs(paced=True))
def test_each_point_equals_brute_force_in_the_order_given(threads, run):
    with ThreadPoolExecutor(threads or 1) as pool:
        found = albcore.sweep(run, cycle_times=cycles_for(run), executor=pool if threads else None)
    assert [result.cycle_time for result in found] == cycles_for(run)
    for result in found:
        assert_agrees(result.run, result)


@pytest.mark.parametrize("cut", [{"time_limit": 0}, {"gap": 0.5}], ids=["no time", "gap"])
@settings(max_examples=8)
@given(run=runs(paced=True))
def test_what_is_carried_between_unproved_points_is_true(cut, run):
    for result in albcore.sweep(run, cycle_times=cycles_for(run), engine="cpsat", **cut):
        assert_agrees(result.run, result, proved=False)


def test_a_point_gets_the_plan_of_a_shorter_cycle_and_the_bound_of_a_longer(jobs):
    found = albcore.sweep(LINE, cycle_times=[10, 12, 14, 12])
    assert [job.run.line.cycle_time for job in jobs] == [10, 14, 12]
    assert (jobs[2].starts, jobs[2].known_bound) == ([found[0].plan], 2)


@pytest.mark.parametrize("rule", [ApartWhenSlow(), TighterWhenSlow(), RawApartWhenSlow()], ids=lambda rule: rule.use)
def test_no_bound_is_carried_from_a_cycle_whose_rules_are_tighter(rule):
    found = albcore.sweep(LINE, [rule], cycle_times=[10, 12, 20])
    assert [(result.value, result.bound) for result in found] == [(2, 2), (2, 2), (4, 4)]


def test_demands_become_cycle_times_that_meet_them():
    found = albcore.sweep(LINE, demands=[90, 270, 45], available_time=1000, efficiency="90%")
    assert [result.cycle_time for result in found] == [10, Decimal("3.333333"), 20]
    assert [(each["demand"], each["status"]) for each in json.loads(found.to_json())["results"]] == [
        (90, "optimal"),
        (270, "infeasible"),
        (45, "optimal"),
    ]


def test_a_physical_line_without_a_cycle_time_gets_the_objective_of_one_that_has():
    found = albcore.sweep(attrs.evolve(LINE, stations=3), cycle_times=[20])
    assert (found[0].objectives[0].name, found[0].value) == ("station_count", 1)


def test_the_steps_say_what_to_buy_and_how_far_each_line_reaches():
    line = simple_line([{"hand": 8, "robot": 3}] * 2, prices={"hand": 10, "robot": 25})
    steps = json.loads(albcore.sweep(line, cycle_times=[7, 20, 2, 10, 9]).to_json())["steps"]
    assert [(each["value"], each["shortest_cycle"], each["bought"], each["freed"]) for each in steps] == [
        (10, 16, {"hand": 1}, {}),
        (20, 8, {"hand": 1}, {}),
        (25, 6, {"robot": 1}, {"hand": 2}),
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "either cycle times or demands"),
        ({"cycle_times": [1], "demands": [1]}, "either cycle times or demands"),
        ({"cycle_times": []}, "has 0 cycle times"),
        ({"cycle_times": [10, 0]}, "above zero"),
        ({"cycle_times": ["fast"]}, "no time"),
        ({"demands": [100]}, "needs the available time"),
        ({"demands": [-1], "available_time": 10}, "above zero"),
        ({"cycle_times": [10], "executor": 4}, "no executor"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(albcore.InputError, match=words):
        albcore.sweep(LINE, **options)


def test_ctrl_c_keeps_the_finished_points_and_a_second_run_solves_the_rest(tmp_path, jobs):
    def stop_at_two(done, _):
        if done == 2:
            raise KeyboardInterrupt

    first = albcore.sweep(LINE, cycle_times=[5, 10, 20], resume=tmp_path, on_progress=stop_at_two)
    assert (first.interrupted, [each.status for each in first]) == (True, ["infeasible", "unknown", "optimal"])
    second = albcore.sweep(LINE, cycle_times=[5, 10, 20], resume=tmp_path)
    assert [job.run.line.cycle_time for job in jobs] == [5, 20, 10]
    assert [result.value for result in second] == [None, 2, 1]
    assert second[0].reasons == first[0].reasons != ()


@pytest.mark.parametrize(
    "change",
    [
        {"line": simple_line([6, 4, 5, 6], [(1, 2), (2, 3), (3, 4)])},
        {"line": simple_line([6, 4, 5, 5], [(1, 2), (2, 3)])},
        {"line": attrs.evolve(LINE, stations=3)},
        {"constraints": [rules.DifferentStations([1, 3])]},
        {"objectives": [rules.CycleTime()]},
    ],
    ids=["time", "arc", "stations", "rule", "objective"],
)
def test_changed_inputs_are_solved_again(tmp_path, jobs, change):
    run = albcore.Run(LINE)
    albcore.sweep(run, cycle_times=[10], resume=tmp_path)
    with pytest.warns(albcore.Notice, match="inputs have changed"):
        albcore.sweep(attrs.evolve(run, **change), cycle_times=[10], resume=tmp_path)
    assert len(jobs) == 2


def test_an_edited_plan_file_is_a_changed_input(tmp_path):
    def moves(*stations):
        (tmp_path / "now.csv").write_text("task,station\n" + "".join(f"{n},{s}\n" for n, s in enumerate(stations, 1)))
        return albcore.sweep(LINE, [], [rules.TaskMoves(tmp_path / "now.csv")], cycle_times=[10], resume=tmp_path)[0]

    assert moves(1, 1, 2, 2).plan == plan_of(1, 1, 2, 2)
    assert moves(1, 2, 2, 3).plan == plan_of(1, 2, 2, 3)


def test_other_settings_reopen_only_the_points_without_a_proof(tmp_path, jobs):
    line = simple_line([4, 4, 4, 4, 4], cycle_time=None)
    options = {"objectives": [rules.Smoothness()], "cycle_times": [3, 10], "resume": tmp_path}
    for _ in range(2):
        assert albcore.sweep(line, time_limit=0, **options)[1].status == "feasible"
    assert albcore.sweep(line, **options)[1].status == "optimal"
    assert [job.run.line.cycle_time for job in jobs] == [3, 10, 10]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:40],
        lambda text: "[]",
        lambda text: text.replace('"number": 2', '"number": 1'),
        lambda text: text.replace('"bound": 2', '"bound": 3'),
        lambda text: text.replace('"bound": 2', '"bound": null'),
    ],
    ids=["cut", "no object", "plan", "bound", "no bound"],
)
def test_a_damaged_saved_point_is_solved_again(tmp_path, damage):
    albcore.sweep(LINE, cycle_times=[10], resume=tmp_path)
    path = tmp_path / "saved" / "cycle-10.json"
    path.write_text(damage(path.read_text()))
    with pytest.warns(albcore.Notice, match="is damaged"):
        found = albcore.sweep(LINE, cycle_times=[10], resume=tmp_path)
    assert (found[0].status, found[0].value) == ("optimal", 2)
