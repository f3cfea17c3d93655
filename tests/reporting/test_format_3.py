"""Plans with crews, people, shared tasks and named stations: their files read back whole, and older ones still open."""

import csv
import json
from decimal import Decimal

import attrs
import openpyxl
import pytest

import albcore
from albcore import Assignment, InputError, Plan, Run, Summary
from albcore_plugins import layouts
from tests.reporting import plant_examples as examples
from tests.reporting.examples import HOSTILE, result_of
from tests.reporting.test_format_2 import FILES, read
from tests.support import ROOT, plan_of, simple_line

STORED = ROOT / "tests/project/format_3"
OLDER = ROOT / "tests/project/people_as_equipment"


@pytest.mark.filterwarnings("error::albcore.Notice")
@pytest.mark.parametrize("example", examples.EXAMPLES)
def test_each_plan_file_and_frame_reads_back_to_the_same_plan(tmp_path, example):
    result = example()
    albcore.write_reports(result, tmp_path, compare=result.plan)
    for name in FILES:
        for given in (result.run, result.line):
            assert set(albcore.read_plan(tmp_path / name, given).assignments) == set(result.plan.assignments), name
    for plan in (*(tmp_path / name for name in FILES), result.to_frame()):
        checked = albcore.check(result.run, plan)
        assert checked.violations == ()
        assert [each.workplaces for each in checked.stations] == [each.workplaces for each in result.stations]


@pytest.mark.parametrize(
    ("example", "number"),
    [(examples.vehicle, 3), (examples.sewing, 3), (examples.skipping_variant, 3), (examples.cell, 2)],
)
def test_a_result_has_the_lowest_format_that_holds_it(example, number):
    assert json.loads(example().to_json())["format"] == number


def test_names_alone_and_numbered_sides_alone_make_format_3():
    named = result_of(simple_line([1], stations=["OP10"]), plan_of(1))
    layout = [layouts.TwoSided(), layouts.SeveralOperators(2)]
    line = simple_line([1], task_columns={"side": {1: "L"}})
    sided = result_of(line, Plan([Assignment(1, 1, place="left 1", start=0)]), layout=layout)
    assert [json.loads(each.to_json())["format"] for each in (named, sided)] == [3, 3]


def test_the_json_of_a_crew_and_its_people():
    glass, empty, *_ = json.loads(examples.vehicle().to_json())["stations"]
    assert (glass["name"], glass["operators"], glass["equipment"]) == ("Glass", ['Lee, "Jo"', "Cy", "Ben"], [])
    assert (empty["number"], empty["name"], empty["operators"], empty["over_cycle"]) == (2, "OP20", [], 0)
    lift, sunroof, *others = glass["tasks"]
    assert (lift["time"], lift["place"], lift["places"]) == (20, "left 1", ["left 1", "right 1"])
    assert (lift["operator"], lift["operators"]) == ('Lee, "Jo"', ['Lee, "Jo"', "Ben"])
    assert (sunroof["time"], sunroof["take_rate"], len(others)) == (37.5, 0.3, 2)
    assert "places" not in sunroof


def test_a_shared_task_keeps_the_time_of_one_unit():
    stations = json.loads(examples.sewing().to_json())["stations"]
    assert [each["load"] for each in stations] == [0.7, 0.75, 0.7]
    assert stations[1]["tasks"] == [{"task": "2", "equipment": None, "time": 1.5, "operator": "Ben", "units": 2}]


def test_plan_tables_have_the_new_columns_and_the_stations_names(tmp_path):
    albcore.write_reports(examples.vehicle(), tmp_path)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["station"], row["places"]) for row in rows[::4]] == [("Glass", "left 1, right 1"), ("OP30", "")]
    header = next(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Tasks"].values)
    assert {"Operator", "Place", "Places"} <= set(header)


@pytest.mark.filterwarnings("error::albcore.Notice")
def test_hostile_names_of_people_and_stations_read_back(tmp_path):
    line = simple_line([1] * len(HOSTILE), stations=HOSTILE)
    plan = Plan(Assignment(n, n, operators=name) for n, name in enumerate(HOSTILE, 1))
    result = result_of(line, plan, [examples.Staff(dict.fromkeys(HOSTILE, 1))])
    albcore.write_reports(result, tmp_path)
    assert [albcore.read_plan(tmp_path / name, result.run) for name in FILES] == [plan] * 3
    assert "<script>window" not in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_cells_as_a_planner_writes_them(tmp_path):
    text = "Task,Station,Place,Places,Operators\nA,glass,,L1; R1,cy; Ben\nB,1,Left2,,Di\nE,op 30,r1,,\n"
    plan = read(tmp_path, text, examples.vehicle().run)
    assert plan == Plan(
        [
            Assignment("A", 1, places=["left 1", "right 1"], operators=["Cy", "Ben"]),
            Assignment("B", 1, place="left 2", operators="Di"),
            Assignment("E", 3, place="right 1"),
        ]
    )
    plan = read(tmp_path, "Task,Station,Machine,Worker\n1,1,SNLS,Ana\n", examples.sewing().run)
    assert plan == Plan([Assignment(1, 1, operators="Ana")])


def test_a_station_keeps_its_tasks_by_its_name_when_another_opens_before_it(tmp_path):
    albcore.write_reports(result_of(simple_line([1, 1], stations=["20", "1"]), plan_of(1, 2)), tmp_path)
    longer = simple_line([1, 1], stations=["20", "25", "1"])
    assert [albcore.read_plan(tmp_path / name, longer) for name in FILES] == [plan_of(1, 3)] * 3


def test_the_numbers_of_an_older_plan_are_no_names(tmp_path):
    text = '{"stations": [{"number": 1, "tasks": [{"task": 1}]}]}'
    assert read(tmp_path, text, simple_line([1], stations=["2", "1"]), "plan.json") == plan_of(1)


def test_names_in_a_plan_of_a_line_without_any_count_as_precedence_allows(tmp_path):
    line = simple_line([1, 1, 1], [(1, 2), (2, 3)])
    with pytest.warns(albcore.Notice, match="numbered in this order: Base bench, Lid bench"):
        plan = read(tmp_path, "task,station\n3,Lid bench\n1,Base bench\n2,Base bench\n", line)
    assert dict(plan.station_of) == {"1": 1, "2": 1, "3": 2}


def test_a_planner_s_own_columns_of_these_names_do_no_harm(tmp_path):
    with pytest.warns(albcore.Notice, match="'units', 'operator' is left out"):
        plan = read(tmp_path, "task,station,operator,units\n1,1,Ana,4\n", Run(simple_line([4])))
    assert plan == plan_of(1)


@pytest.mark.parametrize(
    ("example", "text", "words"),
    [
        (examples.vehicle, "task,station\nA,OP50\n", "row 2: the line has no station 'OP50'. Choose from: Glass, OP20"),
        (examples.vehicle, "task,station,places\nA,1,L1;L1\n", "row 2: task A has one place twice"),
        (examples.vehicle, "task,station,place,places\nA,1,L2,L1;R1\n", "row 2: .*not the first of its places"),
        (examples.vehicle, "task,station,places,operator\nA,1,L1;R1,Ben\n", "row 2: .*one person for each place"),
        (examples.vehicle, '{"stations": [{"number": 1, "tasks": [{"task": "A", "places": 2}]}]}', "must be lists"),
        (
            examples.vehicle,
            '{"stations": [{"number": 1, "tasks": [{"task": "A", "operator": "Cy", "operators": ["Ben"]}]}]}',
            "Cy is not the first of 'operators'",
        ),
        (examples.sewing, "task,station,units\n2,1,0\n2,2,1.5\n", "(?s)row 2: 'units' is '0'.*row 3.*whole number"),
        (examples.sewing, "task,station\n2,1\n2,2\n", "row 3: task 2 is listed twice.*give each row its 'units'"),
        (examples.sewing, "task,station,units\n2,1,1\n2,1,3\n", "row 3: task 2 is listed twice.* Keep one row[.]"),
    ],
)
def test_a_faulty_cell_is_refused(tmp_path, example, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, example().run)


def test_a_crew_counts_at_each_workplace_and_a_shared_task_by_its_share():
    figures = Summary(examples.vehicle()).figures
    assert [(lane.operator, lane.load) for lane in figures.lanes if lane.steps] == [
        ('Lee, "Jo"', Decimal("31.25")),
        ("Cy", 5),
        ("Ben", 40),
        ("Di", 20),
    ]
    assert figures.efficiency == pytest.approx(96.25 / (4 * 60))
    assert Summary(examples.sewing()).figures.efficiency == pytest.approx(2.15 / (3 * 0.75))


def test_each_person_s_operations_minutes_and_pieces_an_hour(tmp_path):
    """The cycle is Ben's 0.75 min, which makes 80 an hour."""
    result = examples.sewing()
    table = Summary(result).people_table
    assert table.rows()[:3] == [
        [1, "Ana", "1 Run collar", "SNLS", "4 of 4", Decimal("0.4"), 32, 80],
        [1, "Ana", "2 Attach sleeve", "OL", "1 of 4", Decimal("1.2"), 24, 20],
        [2, "Ben", "2 Attach sleeve", "OL", "2 of 4", Decimal("1.5"), 60, 40],
    ]
    albcore.write_reports(result, tmp_path)
    for text in (str(result), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "Machines needed: 3 x OL, 2 x SNLS." in text
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(workbook["Operators"].values)[3][-2:] == (60, 40)
    assert [(row[0], row[2]) for row in workbook["Equipment"].values][1:] == [("OL", 3), ("SNLS", 2)]


@pytest.mark.filterwarnings("ignore::albcore.Notice")
@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    ("folder", "values", "steps"),
    [
        ("crews", [3, 2], "A/1/left 1+right 1/Ana+Ben/0 B/1/left 1/Ana/20 C/1/right 1/Ben/31.25 D/2/left 1/Cy/0"),
        ("shared", [Decimal("38.5")], "A/1/Ben/4 B/1/Ben/3 B/2/Ana/1 C/2/Ana/4 D/3/Cy/4"),
    ],
)
def test_a_stored_run_and_plan_of_format_3_open_whole(folder, values, steps, name):
    run = albcore.read_run(STORED / folder / "run.toml")
    plan = albcore.read_plan(STORED / folder / name, run)
    checked = albcore.check(run, plan)
    assert (checked.violations, checked.plan, spelled(plan)) == ((), plan, steps)
    assert [score.value for score in checked.objectives] == values


def spelled(plan):
    def parts(each):
        places = "+".join(filter(None, each.all_places))
        return each.task, each.station, each.equipment, places or None, "+".join(each.operators), each.start, each.units

    return " ".join("/".join(str(part) for part in parts(each) if part is not None) for each in plan.assignments)


@pytest.mark.filterwarnings("ignore::albcore.Notice")
@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    ("folder", "steps"),
    [
        ("format_1", "A/1/Ana B/2/Ben C/2/Ben D/3/Cy"),
        ("format_2", "A/1/left/Ana/0 B/1/right/Ben/20 C/2/left/Cy/0 D/2/left/Cy/16"),
    ],
)
def test_a_person_under_equipment_becomes_the_operator(folder, steps, name):
    run, path = albcore.read_run(OLDER / folder / "run.toml"), OLDER / folder / name
    plan = albcore.read_plan(path, run)
    assert (spelled(plan), albcore.read_plan(path, run.line)) == (steps, plan)
    for given in (path, albcore.read_plan(path)):
        checked = albcore.check(run, given)
        assert (checked.violations, checked.plan) == ((), plan)


def test_a_machine_stays_equipment_beside_people(tmp_path):
    line = simple_line([{"press": 1}], prices={"press": 5})
    run = attrs.evolve(Run(line), constraints=[examples.Staff({"Ana": 1})])
    assert read(tmp_path, "task,station,equipment\n1,1,press\n", run) == plan_of((1, "press"))
