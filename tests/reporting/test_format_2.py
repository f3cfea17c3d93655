"""Plans under layouts: their files read back to the same plan, and their figures count every workplace."""

import csv
import json
from decimal import Decimal
from itertools import islice
from random import Random

import attrs
import openpyxl
import pytest

import albcore
from albcore import Assignment, InputError, Plan, Summary
from albcore.reporting.text import to_text
from albcore_plugins import layouts, rules
from tests.reporting import layout_examples as examples
from tests.reporting.examples import result_of
from tests.support import is_valid, plan_of, plant_of, random_run, simple_line
from tests.support.mixes import random_mix
from tests.support.plans import plans_of

FILES = ["plan.json", "plan.csv", "plan.xlsx"]
_STATION, _TASK = {"number", "load", "equipment", "tasks"}, {"task", "equipment", "time"}


def read(tmp_path, text, run=None, name="plan.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return albcore.read_plan(tmp_path / name, run)


def as_sets(plan):
    copies = {station: n for station, n in plan.copies.items() if n > 1}
    return set(plan.assignments), copies, {at: set(kit) for at, kit in plan.kits.items()}


@pytest.mark.filterwarnings("error::albcore.Notice")
@pytest.mark.parametrize("example", examples.EXAMPLES)
def test_each_plan_file_reads_back_to_the_same_plan(tmp_path, example):
    result = example()
    albcore.write_reports(result, tmp_path)
    for name in FILES:
        assert as_sets(albcore.read_plan(tmp_path / name)) == as_sets(result.plan)
        checked = albcore.check(result.run, tmp_path / name)
        assert (checked.violations, checked.stations) == ((), result.stations)
        assert [each.steps for each in checked.stations] == [each.steps for each in result.stations]
        assert [each.value for each in checked.objectives] == [each.value for each in result.objectives]
        assert json.loads(albcore.to_json(checked))["stations"] == json.loads(result.to_json())["stations"]


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_plans_under_random_layouts_read_back(tmp_path, seeds=range(16)):
    """The plans come from the brute force, so they hold orders and starts that no engine would choose."""
    formats = []
    for seed in seeds:
        run = random_mix(seed) if seed % 2 else random_run(seed, layouts=True, kinds=bool(seed % 4), tasks=3)
        plant = plant_of(run)
        plans = [plan for plan in islice(plans_of(plant), 200) if is_valid(run, plan, plant)]
        if plans:
            plan, other = Random(seed).choices(plans, k=2)
            result = result_of(run, plan)
            albcore.write_reports(result, tmp_path / str(seed), compare=other)
            for name in FILES:
                back = albcore.read_plan(tmp_path / str(seed) / name, result.run)
                assert as_sets(back) == as_sets(plan), (seed, name)
                assert [each.steps for each in albcore.check(run, back).stations] == [
                    each.steps for each in result.stations
                ], seed
            figures = Summary(result).figures
            assert 0 <= figures.efficiency <= 1, seed
            assert all(figures.idle(each) >= 0 for each in (*figures.stations, *figures.lanes)), seed
            may_be_over = "over_cycle" in figures.parts or Summary(result).earlier
            assert may_be_over or 'class="load over"' not in albcore.to_html(result), seed
            formats.append(json.loads(result.to_json())["format"])
    assert min(formats.count(2), formats.count(3)) >= 3


@pytest.mark.parametrize(
    ("example", "of_station", "of_task"),
    [
        (examples.one_operator, {"copies", "overhead", "setup", "on_time"}, set()),
        (examples.u_line, set(), {"leg"}),
        (examples.several_operators, set(), {"place", "start"}),
        (examples.cobot, set(), {"start"}),
    ],
)
def test_the_keys_and_columns_are_those_of_the_layouts(tmp_path, example, of_station, of_task):
    albcore.write_reports(example(), tmp_path)
    data = json.loads((tmp_path / "plan.json").read_text())
    assert data["format"] == 2
    assert {frozenset(station) for station in data["stations"]} == {frozenset(_STATION | of_station)}
    assert {frozenset(task) for each in data["stations"] for task in each["tasks"]} == {frozenset(_TASK | of_task)}
    header = next(csv.reader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert set(header[5:]) == of_station | of_task


def test_a_plan_that_holds_nothing_new_stays_format_1():
    plan = examples.by_station("ABC", "DE", "FG", "H")
    data = json.loads(result_of(examples.equipped_line(), plan, layout=[layouts.UnattendedTime()]).to_json())
    assert (data["format"], set(data["stations"][0])) == (1, _STATION)
    fenced = attrs.evolve(plan, needed={(1, None): ["fence"]})
    data = json.loads(result_of(examples.equipped_line(), fenced, [rules.EquipmentNeeds()]).to_json())
    assert (data["format"], data["stations"][0]["equipment"]) == (2, ["bench", "press", "fence"])


def test_the_figures_count_every_copy_and_all_that_is_added():
    figures = Summary(examples.one_operator()).figures
    # Station 2 has 76 s of tasks, 3 of overhead, two set-ups of 4, and 5% on top.
    loads = [37, Decimal("91.35"), 28]
    assert [each.load for each in figures.stations] == loads
    assert [figures.idle(each) for each in figures.stations] == [13, Decimal("8.65"), 22]
    assert figures.efficiency == pytest.approx(float(sum(loads)) / (4 * 50))
    pace = (91.35 + 1.5 * (1.6**2 + 2.6**2 + 3.4**2) ** 0.5) / 2
    assert (figures.bottlenecks, float(figures.highest_load)) == ((2,), pytest.approx(pace))
    assert float(figures.output_per_hour) == pytest.approx(3600 / pace, abs=0.01)
    assert [(each.equipment.id, each.copies, each.needed, each.utilisation) for each in figures.purchases] == [
        ("bench", 4, 0, 111 / 200),
        ("press", 1, 0, 39 / 50),
        ("fence", 1, 1, 0),
        ("tester", 1, 0, 40 / 50),
    ]
    assert figures.cost == examples.one_operator().value


def test_the_figures_count_every_place():
    result = examples.two_sided()
    summary = Summary(result)
    assert [summary.figures.idle(each) for each in result.stations] == [100 - 58, 100 - 78, 50 - 19]
    assert summary.figures.efficiency == (135 + 5 * 4) / 250
    assert summary.figures.cost == result.value
    assert [(fact.title, fact.text) for fact in Summary(examples.several_operators()).facts[:2]] == [
        ("Workplaces", "4"),
        ("Line length", "2"),
    ]


def test_work_side_by_side_counts_once_for_the_workplace():
    figures = Summary(examples.cobot()).figures
    assert [figures.idle(each) for each in figures.stations] == [10, 1]
    assert [(lane.name, lane.load) for lane in figures.lanes] == [
        ("press", 14),
        ("worker", 50),
        ("cobot", 34),
        ("worker", 51),
    ]


def test_the_table_for_people():
    assert to_text(examples.two_sided(), width=120).splitlines()[:3] == [
        "Station  Place  Load (s)  Overhead (s)  Idle (s)  Used  Equipment              Tasks (start-end)",
        "      1  left         40             4        10   80%  bench                  A (0-12), C (12-20), D (26-42)",
        "      1  right        18             4        32   36%  press, fence (needed)  B (12-26)",
    ]
    assert "in: A, C, out: G, H" in str(examples.u_line())


def test_changes_count_copies_and_shifts():
    line = simple_line([{"a": 6}, {"a": 9}], prices={"a": 5})
    current = plan_of((1, "a"), (2, "a"))
    plan = attrs.evolve(plan_of((1, "a"), (1, "a")), copies={1: 2})
    result = result_of(line, plan, objectives=[rules.TaskMoves(current)], layout=[layouts.ParallelStations(2)])
    changes = json.loads(result.to_json())["changes"]
    assert (changes["copies"], changes["bought"], changes["freed"]) == ([{"station": 1, "from": 1, "to": 2}], [], [])
    now = examples.several_operators()
    swapped = Plan(attrs.evolve(each, place=1) if each.task == "B" else each for each in now.plan.assignments)
    result = result_of(now.run, now.plan, objectives=[rules.TaskMoves(swapped)])
    assert "B at 1: operator 1 -> operator 2" in str(result)


def test_the_workbook_gives_the_sides(tmp_path):
    albcore.write_reports(examples.two_sided(), tmp_path)
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, *rows = workbook["Tasks"].values
    assert (header[6:], rows[3][6:]) == (("Place", "Start (s)", "End (s)"), ("right", 12, 26))
    assert [row[:3] for row in workbook["Stations"].values][1:3] == [(1, "left", 40), (1, "right", 18)]


def test_cells_as_a_planner_writes_them(tmp_path):
    run = albcore.Run(examples.pump_line(), layout=layouts.TwoSided())
    plan = read(tmp_path, "Task;Station;Place;Start (min)\nA;1;L;0\nB;1;Right;0,2\nC;1;;12 s\nD;1;left;-\n", run)
    assert [(each.place, each.start) for each in plan.assignments] == [
        ("left", 0),
        ("right", 12),
        (None, 12),
        ("left", None),
    ]
    run = albcore.Run(examples.pump_line(), layout=[layouts.ParallelStations(2), layouts.ULine()])
    plan = read(tmp_path, "task,station,copies,leg\nA,1,,IN\nB,1,2,\nC,2,1,out\nD,3\n", run)
    assert (dict(plan.copies), [each.leg for each in plan.assignments]) == ({1: 2, 2: 1}, ["in", None, "out", None])


def test_a_table_s_own_columns_of_these_names_still_do_no_harm(tmp_path):
    (tmp_path / "plan.csv").write_text("task,station,start,place,copies\n1,1,0,Hall 2,3\n2,1,4,Hall 2,many\n")
    with pytest.warns(albcore.Notice, match="'place', 'start', 'copies' is left out"):
        checked = albcore.check(simple_line([4, 4]), tmp_path / "plan.csv")
    assert (checked.valid, checked.plan) == (True, plan_of(1, 1))


def test_equipment_that_an_edit_left_behind_in_format_1_is_not_bought(tmp_path):
    text = (
        '{"format": 1, "stations": [{"number": 1, "equipment": ["a", "b"], "tasks": [{"task": 1, "equipment": "a"}]}]}'
    )
    assert read(tmp_path, text, name="plan.json") == Plan([Assignment(1, 1, "a")])


@pytest.mark.parametrize(
    ("layout", "text", "words"),
    [
        (layouts.ULine(), "task,station,leg\nA,1,back\n", "row 2: 'leg' is 'back'. Write 'in' or 'out'"),
        (layouts.TwoSided(), "task,station,start\nA,1,-3\nB,1,soon\n", "(?s)row 2.*negative.*row 3.*no time"),
        (layouts.ParallelStations(2), "task,station,copies\nA,1,0\nB,2,1.5\n", "(?s)row 2.*row 3.*whole number"),
        (
            layouts.ParallelStations(2),
            "task,station,copies\nA,1,2\nB,1,1\n",
            "row 3: 'copies' of station 1 is 1, and 2",
        ),
        (layouts.ULine(), "task,station,equipment\nA,1,bench\n,1,bench\n", "row 3: there is a station but no task"),
        (layouts.ULine(), '{"stations": [{"number": 1, "tasks": [{"task": "A", "leg": []}]}]}', "text or a number"),
        (
            layouts.ULine(),
            '{"format": 2, "stations": [{"number": 1, "needed": 3, "tasks": [{"task": 1}]}]}',
            "'needed'",
        ),
    ],
)
def test_a_faulty_cell_is_refused(tmp_path, layout, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, albcore.Run(examples.pump_line(), layout=layout))
