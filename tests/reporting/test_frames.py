"""Results, fronts and sweeps as data frames, and data frames as plans."""

import re
import sys
from fractions import Fraction

import attrs
import pandas as pd
import pytest

import albcore
from albcore_plugins import layouts, rules
from tests.reporting.examples import hostile_result, small_line, small_result
from tests.support import ROOT, simple_line

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
CHOICE = simple_line([{"a": 9, "b": 6, "c": 1}], prices={"a": 10, "b": 20, "c": 50})


@pytest.fixture(params=["pandas", "polars"])
def library(request):
    return pytest.importorskip(request.param, reason=f"{request.param} is not installed")


def columns(outcome, library, *rows):
    frame = outcome.to_frame(*rows, library=library.__name__)
    assert isinstance(frame, library.DataFrame)
    if library is pd:
        return frame.astype(object).where(frame.notna(), None).to_dict("list")
    return frame.to_dict(as_series=False)


def test_tasks_and_stations(library):
    assert columns(small_result(), library) == {
        "task": ["1", "2", "3", "4"],
        "station": [1, 1, 2, 2],
        "equipment": ["slow", "slow", "fast", "fast"],
        "time": [6, 3, 4.5, 2],
        "name": [""] * 4,
    }
    assert columns(small_result(), library, "stations") == {
        "station": [1, 2],
        "load": [9, 6.5],
        "idle": [1, 3.5],
        "utilisation": [0.9, 0.65],
        "equipment": [["slow"], ["fast"]],
        "tasks": [["1", "2"], ["3", "4"]],
    }


@pytest.mark.parametrize("rows", ["tasks", "stations"])
def test_a_result_without_a_plan_has_the_same_columns_and_no_gap(library, rows):
    none = albcore.solve(attrs.evolve(small_line(), cycle_time=1))
    empty, full = (each.to_frame(rows, library=library.__name__) for each in (none, small_result()))
    assert (len(empty), list(empty.columns), list(empty.dtypes)) == (0, list(full.columns), list(full.dtypes))
    assert none.gap is None


def test_the_gap_is_the_first_objectives():
    assert (small_result().gap, small_result(short_of_proof=1000).gap) == (0, pytest.approx(1000 / 3500.5))


def test_a_front(library):
    front = albcore.pareto(CHOICE, objectives=[rules.ColumnTotal("cost"), rules.CycleTime()])
    points = columns(front, library)
    assert (points["total_cost"], points["cycle_time"], points["cycle_time_gap"]) == ([10, 20, 50], [9, 6, 1], [0] * 3)
    assert (points["point"], points["equipment"]) == ([1, 2, 3], [["a"], ["b"], ["c"]])
    assert columns(front, library, "stations")["load"] == [9, 6, 1]


def test_a_sweep_with_a_point_that_has_no_plan(library):
    objectives = [rules.InvestmentCost(), rules.CycleTime()]
    sweep = albcore.sweep(CHOICE, objectives=objectives, demands=[6, 120, 10], available_time=60)
    points = columns(sweep, library)
    assert (points["demand"], points["cycle_time"], points["cycle_time_2"]) == (
        [6, 120, 10],
        [10, 0.5, 6],
        [9, None, 6],
    )
    assert (points["investment_cost"], points["stations"]) == ([10, None, 20], [1, None, 1])
    tasks = columns(sweep, library, "tasks")
    assert (tasks["point"], tasks["demand"], tasks["equipment"]) == ([1, 3], [6, 10], ["a", "b"])


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*/run.toml")), ids=lambda path: path.parent.name)
def test_the_frame_of_each_example_reads_back_as_its_plan(path):
    run = albcore.read_run(path)
    result = albcore.solve(run, engine="cpsat", time_limit=20, gap=0.99, workers=1)
    for name in ("pandas", "polars"):
        pytest.importorskip(name, reason=f"{name} is not installed")
        checked = albcore.check(run, result.to_frame(library=name))
        assert (checked.valid, checked.stations, checked.objectives[0].value) == (True, result.stations, result.value)
    for variant in run.line.variants:
        by_task = result.to_frame().groupby("station")[f"time_{variant.name}"].sum()
        assert run.layout or list(by_task) == pytest.approx(list(result.to_frame("stations")[f"load_{variant.name}"]))


def test_odd_ids_and_fractions_come_through(library):
    result = hostile_result()
    assert albcore.check(result.run, result.to_frame(library=library.__name__)).plan == result.plan
    thirds = albcore.solve(albcore.Line([albcore.Task("a", Fraction(1, 3))], cycle_time=1))
    assert columns(thirds, library)["time"] == [1 / 3]


def test_a_frame_may_leave_equipment_open_and_is_a_start(library):
    cells = {"Task": [1, 2, 3, 4], "Station": [1.0, 1.0, 2.0, 2.0], "Equipment": ["fast", None, None, None]}
    checked = albcore.check(small_line(), library.DataFrame(cells))
    assert columns(checked, library)["equipment"] == ["fast", "slow", "fast", "fast"]
    seen = []
    albcore.solve(small_line(), start=library.DataFrame(cells), engine="cpsat", on_progress=seen.append)
    assert seen[0].plan == checked.plan


def test_the_tasks_may_be_the_index_and_a_station_may_list_its_tasks():
    result = small_result()
    assert albcore.check(result.run, result.to_frame().set_index("task")).plan == result.plan
    assert albcore.check(result.run, result.to_frame("stations")).plan == result.plan


def test_a_start_that_breaks_a_rule_is_passed_over_with_a_notice():
    with pytest.warns(albcore.Notice, match="does not start from the given plan"):
        result = albcore.solve(small_line(), start=pd.DataFrame({"task": [1, 2, 3, 4], "station": [4, 3, 2, 1]}))
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"task": [1, 1], "station": [1, 2]}, "data frame, row 1: task 1 is listed twice"),
        ({"task": [1], "station": [1.5]}, "row 0: task 1 has the station '1.5'"),
        ({"task": [], "station": []}, "no rows"),
        ({"x": ["p"], "y": ["q"]}, "has the columns x, y"),
    ],
)
def test_a_faulty_frame_is_refused(library, cells, words):
    with pytest.raises(albcore.InputError, match=words):
        albcore.check(small_line(), library.DataFrame(cells))


def test_a_faulty_call_is_refused(monkeypatch):
    with pytest.raises(albcore.InputError, match="Did you mean 'stations'"):
        small_result().to_frame("station")
    with pytest.raises(albcore.InputError, match="pandas, polars"):
        small_result().to_frame(library="os")
    with pytest.raises(albcore.InputError, match="of type Result"):
        albcore.solve(small_line(), start=small_result())
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(albcore.InputError, match="pip install polars"):
        small_result().to_frame(library="polars")


def test_the_manuals_python_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.S)), {})
    assert "utilisation" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("layout", "column"),
    [
        (layouts.ULine(), "leg"),
        (layouts.ParallelStations(2), "copies"),
        (layouts.SeveralOperators(2), "start"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_layouts_plan_comes_back_whole_from_a_frame_and_from_a_saved_sweep(tmp_path, library, layout, column):
    times = [Fraction(10, 3), 8, 4, Fraction(17, 3)]
    tasks = [albcore.Task(index, time, [0] * bool(index)) for index, time in enumerate(times)]
    options = {"layout": [layout], "cycle_times": [9], "resume": tmp_path, "engine": "cpsat"}
    (result,) = albcore.sweep(albcore.Line(tasks), **options)
    frame = result.to_frame(library=library.__name__)
    assert column in frame.columns
    assert albcore.check(result.run, frame).plan == result.plan
    with pytest.warns(albcore.Notice, match="resuming: 1 of 1"):
        assert albcore.sweep(albcore.Line(tasks), **options)[0].plan == result.plan
