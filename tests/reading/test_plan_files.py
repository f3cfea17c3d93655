import csv
import datetime
from pathlib import Path

import openpyxl
import pytest

import albcore
from albcore import InputError, Line, Task
from albcore.cli.main import main
from tests.reporting.examples import HOSTILE, dear_plan, hostile_result, result_of, small_line, small_result
from tests.support import plan_of, simple_line

FILES = ["plan.json", "plan.csv", "plan.xlsx"]


def read(tmp_path, text, name="plan.csv", line=None, encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding=encoding)
    return albcore.read_plan(tmp_path / name, line)


def without_equipment():
    return result_of(simple_line([4, 4], stations=4), plan_of(1, 3))


@pytest.mark.filterwarnings("error::albcore.Notice")
@pytest.mark.parametrize("example", [small_result, hostile_result, without_equipment])
def test_each_plan_file_reads_back_unchanged(tmp_path, example):
    result = example()
    albcore.write_reports(result, tmp_path, compare=result.plan)
    for name in FILES:
        assert albcore.read_plan(tmp_path / name) == result.plan
        checked = albcore.check(result.run, tmp_path / name)
        assert (checked.valid, checked.stations) == (True, result.stations)
        assert checked.objectives[0].value == result.value


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_ids_with_control_characters_and_outer_spaces_read_back(tmp_path):
    line = Line([Task(name, 1) for name in ["a\x1b[2Jb", "two\r\nlines", " padded ", "\t=1", "e\u0301"]], cycle_time=9)
    result = result_of(line, albcore.Plan(albcore.Assignment(task.id, 1) for task in line.tasks))
    albcore.write_reports(result, tmp_path)
    assert [albcore.read_plan(tmp_path / name, line) for name in FILES] == [result.plan] * 3


def test_no_cell_is_a_formula(tmp_path):
    albcore.write_reports(hostile_result(), tmp_path)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith(tuple("=+-@"))]
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in workbook for row in sheet.rows for cell in row} == {"s", "n"}
    assert [cell.value for cell in workbook["Tasks"]["E"][1:]] == HOSTILE


def test_an_edited_workbook_is_read_as_edited(tmp_path):
    albcore.write_reports(small_result(), tmp_path, compare=dear_plan())
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    sheet = workbook["Tasks"]
    sheet["A2"], sheet["C2"], sheet["B5"] = 1, "fast", 3.0
    sheet.insert_rows(1, 2)
    sheet.insert_cols(1)
    sheet["A1"], sheet.title = "My plan", "Monday"
    workbook.save(tmp_path / "edited.xlsx")
    assert albcore.read_plan(tmp_path / "edited.xlsx") == plan_of((1, "fast"), (1, "slow"), (2, "fast"), (3, "fast"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("task,station\n1,1\n2,2\n", "utf-8"),
        ("Station;Tâche\r\nPoste 1;1\r\n;\r\nPoste 2;2\r\n", "utf-8-sig"),
        ("Task ID\tWorkstation\tNote\n1\tWS1\n2\tWS-02\tnew\n", "utf-16"),
        ("task,station\n1,1.0\n2,2.0\n", "utf-8"),
        ("station,tasks\n1,1\n2,2\n", "utf-8"),
    ],
)
def test_plain_tables(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding) == plan_of(1, 2)


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_numbers_as_other_programs_write_them(tmp_path):
    text = '{"format": 1.0, "stations": [{"number": 1.0, "tasks": [{"task": 1}, {"task": "2.00E+00"}]}]}'
    assert read(tmp_path, text, "plan.json", simple_line([1, 1])) == plan_of(1, 1)


def test_a_row_for_each_station(tmp_path):
    assert read(tmp_path, 'station,tasks\n1,"1, 2"\n2,3\n') == plan_of(1, 1, 2)


def test_ids_that_a_spreadsheet_changed_are_matched(tmp_path):
    line = Line([Task("007", 1), Task("1.10", 1), Task("x", 1, name="Glue")], cycle_time=9)
    with pytest.warns(albcore.Notice, match="was taken for"):
        plan = read(tmp_path, "task,station\n7,1\n1.1,1\nglue,2\n", line=line)
    assert plan.station_of == {"007": 1, "1.10": 1, "x": 2}


def test_an_id_that_could_be_either_of_two_is_not_guessed(tmp_path):
    line = Line([Task("07", 1), Task("007", 1)], cycle_time=9)
    assert read(tmp_path, "task,station\n7,1\n", line=line).station_of == {"7": 1}


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("plan.json", '{"format": 4, "stations": []}', "format 4.*newer.*Upgrade"),
        ("plan.json", '{"format": "one"}', "no format number"),
        ("plan.json", '{"format": 1, "results": []}', "no list of 'stations'"),
        ("plan.json", '{"format": 1, "stations": []}', "holds no plan"),
        ("plan.json", '{"stations": [{"number": 1, "tasks": [7]}]}', "entry 1"),
        ("plan.json", '{"stations": [3]}', "needs a 'number'"),
        ("plan.json", '{"format": 1, "stat', "not valid JSON"),
        pytest.param("plan.json", "[" * 100_000, "not valid JSON", id="deep"),
        ("plan.csv", "task,time\n1,2\n", "'task' and 'station'"),
        ("plan.csv", "task,station,station\n1,2,3\n", "two columns"),
        ("plan.csv", "task,station\n1,0\n2,1.5\n3,-1\n", "(?s)row 2.*row 3.*row 4"),
        ("plan.csv", "task,station\n1,1\n1,2\n", "row 3: task 1 is listed twice"),
        ("plan.csv", "task,station\n1,1\n,2\n", "row 3: there is a station but no task"),
    ],
)
def test_a_faulty_plan_file_is_refused(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words) as error:
        read(tmp_path, text, name)
    assert name in str(error.value)


def test_two_plans_in_a_workbook_and_dates_are_not_guessed_at(tmp_path):
    workbook = openpyxl.Workbook()
    for sheet in (workbook.active, workbook.create_sheet("Other")):
        sheet.append(["task", "station"])
        sheet.append([datetime.date(2024, 2, 1), 1])
    workbook.save(tmp_path / "two.xlsx")
    with pytest.raises(InputError, match="on each of the sheets"):
        albcore.read_plan(tmp_path / "two.xlsx")
    workbook["Other"].sheet_state = "hidden"
    workbook.save(tmp_path / "two.xlsx")
    with pytest.raises(InputError, match=r"row 2.*Format it as text"):
        albcore.read_plan(tmp_path / "two.xlsx")


def test_a_plan_file_of_format_1_still_opens():
    checked = albcore.check(small_line(), Path(__file__).with_name("format_1_plan.json"))
    assert (checked.valid, checked.plan) == (True, small_result().plan)


CHAIN = Line([Task(name, 4, before) for name, before in zip("ABCDE", [(), *"ABCD"], strict=True)], cycle_time=9)


@pytest.mark.filterwarnings("ignore::albcore.Notice")
@pytest.mark.parametrize(
    "text",
    [
        "Task,Time,Machine,Current station\nA,4,M,1\nB,4,M,1\nC,4,M,2\nD,4,M,2\nE,4,M,3\n",
        "Hat 1\nSıra,Görev,Süre,Kişi,İstasyon\n1,A,4,2,1\n2,B,4,1,1\n3,C,4,2,2\n4,D,4,1,2\n5,E,4,1,3\n",  # noqa: RUF001
        "Task,Stanowisko 1,Stanowisko 2,Stanowisko 3\nA,4\nB,4\nC,,4\nD,,4\nE,,,4\nTotal,8,8,4\n",
    ],
)
def test_the_present_plan_in_a_table_of_tasks(tmp_path, text):
    plan = read(tmp_path, text, line=CHAIN)
    assert [(each.station, each.equipment) for each in plan.assignments] == [(n, None) for n in (1, 1, 2, 2, 3)]


def test_two_columns_that_could_hold_the_plan_are_not_guessed_at(tmp_path):
    for header in ("Old station,New station", "Eski,Yeni"):
        with pytest.raises(InputError, match="could each hold the plan"):
            read(tmp_path, f"Task,{header}\nA,1,1\nB,1,2\nC,2,2\nD,2,3\nE,3,3\n", line=CHAIN)


TILDES = """
import attrs, albcore
@attrs.frozen
class Tildes(albcore.Reader):
    suffixes = (".mes",)
    def read(self, path):
        return [albcore.Sheet("", [line.split("~") for line in path.read_text().splitlines()])]
@albcore.hookimpl
def albcore_readers():
    return [Tildes]
"""


def test_a_one_file_reader_reads_plans_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tildes.py").write_text(TILDES)
    Path("a.mes").write_text("task~time~station\nA~4~1\nB~4~2\n")
    Path("run.toml").write_text(
        '[line]\nfile = "a.mes"\ncycle_time = 9\n[[objectives]]\nuse = "task_moves"\ncurrent = "a.mes"'
    )
    assert albcore.read_plan("a.mes", plugins=["tildes.py"]).station_of == {"A": 1, "B": 2}
    assert main(["check", "run.toml", "a.mes", "--plugin", "tildes.py"]) == 0
