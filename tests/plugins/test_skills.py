"""A skill matrix in the forms that plants keep, and the times that follow from it."""

import itertools
import json
from fractions import Fraction
from random import Random

import attrs
import openpyxl
import pytest

import albcore
from albcore import Equipment, Line, Option, Task, Variant
from albcore.cli import main
from albcore.model.numbers import true_value
from albcore.model.rules.compiling import compile_rulebook
from albcore.solving.solve import compose
from albcore_plugins.layouts import SeveralOperators
from albcore_plugins.rules import AllowedStations, CycleTime, InvestmentCost, Pin, SkillMatrix, StationLimit
from tests.support import ENGINES, ROOT, plan_of

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")

LINE = Line(
    [
        Task(1, 12, name="Hem", attributes={"machine": "flat", "level": 1}),
        Task(2, 20, [1], name="Join", attributes={"machine": "over", "level": 3}),
        Task(3, 6, [2], name="Tape", attributes={"machine": "flat", "level": 2}),
    ],
    stations=2,
)
PACED = {"Ana": {"1": 15, "2": 20, "3": Fraction(15, 2)}, "Ben": {"2": Fraction(50, 3)}}
STANDARD = {"Ana": {"1": 12, "2": 20, "3": 6}, "Ben": {"2": 20}}


@pytest.fixture
def matrix(tmp_path):
    def write(text, **options):
        (tmp_path / "skills.csv").write_text(text, encoding="utf-8")
        return SkillMatrix(tmp_path / "skills.csv", **options)

    return write


def times(rule, line=LINE):
    """Each operator's time at each task that they may do."""
    book = compile_rulebook(line, [rule], [])
    if book.people:
        rates = book.people.rates
        return {
            name: {t: true_value(book.timing.own(t, None, rate)) for t, rate in rates[name].items()} for name in rates
        }
    barred = {(said.task, said.equipment) for said in book.rules[0].statements if isinstance(said, albcore.Forbid)}
    found = {}
    for each in book.line.options:
        if (each.task, each.equipment) not in barred:
            found.setdefault(each.equipment, {})[each.task] = true_value(each.time)
    return found


@pytest.mark.parametrize(
    "text",
    [
        "operator,flat,over\nAna,0.8,1\nBen,,1.2",
        "operator,flat,over\nAna,80,100\nBen,0,120",
        "operator,flat,over\nAna,80 %,x\nBen,-,120%",
        ";FLAT ; Over\nAna;0,8;1\nBen;;1,2",
        "machine,Ana,Ben\nflat,80,\nover,100,120\nbuttons,70,70",
        "over,operator,flat\n100,Ana,80\n120,Ben,",
        "Sl.,Ana,machine,Ben\n1,80,flat,\n2,100,over,120",
        ",1,2,3\nAna,80,100,80\nBen,,120,",
        "operation,Ana,Ben\nhem,80,\njoin,100,120\ntape,80,",
        "Skills of line 4\n\nNo,Id,Name,Shift,buttons,flat,over,Total\n1,E7,Ana,A,90,80,100,3\n\n2,E9,Ben,A,,,120,1\n"
        ",,Average,,90,80,110,\n",
        "Op,Description,Machine,SAM,Ana,Ben,Number of operators\n"
        "1,a,flat,0.2,80,,1\n2,b,over,0.33,100,120,2\n3,c,flat,0.1,80,,1",
    ],
)
def test_every_form_of_a_matrix_gives_the_same_exact_times(matrix, text):
    assert times(matrix(text)) == PACED


@pytest.mark.parametrize("cells", ["x,x\nBen,,X", "1,1\nBen,0,1", "2,3\nBen,0,4", "L,U\nBen,,O", "L2,L3\nBen,,Level 4"])
def test_marks_and_levels_leave_the_standard_times(matrix, cells):
    assert times(matrix(f"name,flat,over\nAna,{cells}")) == STANDARD


def test_an_operator_called_sam_is_not_taken_for_the_standard_times(matrix):
    assert list(times(matrix("operator,flat,over\nAna,80,100\nSam,,120"))) == ["Ana", "Sam"]
    with pytest.raises(albcore.InputError, match="SAM may be an operator"):
        times(matrix("operator,flat,over\nANA,80,100\nSAM,,120"))


def test_a_task_needs_a_level_and_a_level_has_a_pace(matrix):
    rule = matrix("no,name,1,2,3\n1,Ana,1,2,3\n2,Ben,3,3,1", needs="level", pace={1: 0.5, 2: 0.75, 3: 1})
    assert times(rule) == {"Ana": {"1": 24, "3": 6}, "Ben": {"1": 12, "2": 20}}


def test_a_task_may_need_an_efficiency(matrix):
    tasks = [Task(n, 9, attributes={"least": least}) for n, least in enumerate([0.9, 90, None], 1)]
    assert times(matrix("x,1,2,3\nAna,90,89,10", needs="least"), Line(tasks)) == {"Ana": {"1": 10, "3": 90}}


def test_a_workbook_may_hold_the_tasks_beside_the_matrix(tmp_path):
    book = openpyxl.Workbook()
    sheets = {"Tasks": [["task", "time"], [1, 12], [2, 20], [3, 6]], "Skills": [[None, 1, 2, 3], ["Ana", 0.8, 1, 0.8]]}
    sheets["Skills"].append(["Ben", None, 1.2])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "line.xlsx")
    assert times(SkillMatrix(path)) == times(SkillMatrix(path, sheet="skills")) == PACED
    with pytest.raises(albcore.InputError, match=r"no sheet 'Skils'\. Did you mean 'Skills'"):
        times(SkillMatrix(path, sheet="Skils"))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, "no row or column is headed by"),
        ("name,flat,overr\nAna,1,1", {}, "lacks the machine 'over'.*Did you mean 'overr'"),
        ("name,flat,over,flat\nAna,1,1,1", {}, "'flat' heads both cell B1 and cell D1"),
        ("name,flat,over\nAna,1,good", {}, "cell C2 is 'good', which is no skill"),
        ("name,flat,over\nAna,1,1\nBen,good,bad", {}, "cell B3 is 'good', which is no skill"),
        ("name,Ana\nflat,1\nover,-5", {}, "cell B3 is '-5'"),
        ("name,flat,over\nAna,1,1\nana,1,1", {}, "in both cell A2 and cell A3"),
        ("name,flat,over\nAna,1,1\n,1,1", {}, "cell A3 has no name"),
        ("flat,over\n1,1", {}, "no names beside the skills"),
        ("name,flat,over\nAna,,", {}, "names no operator"),
        ("name,flat,over\nAna,0.8,90", {}, "0.8 in cell B2 to 90 in cell C2, which fits no one scale"),
        ("name,flat,over\nAna,80,90", {"cells": "efficiency"}, "80 times the standard pace"),
        ("name,flat,over\nAna,80%,U", {}, "no level"),
        ("name,flat,over\nAna,1,2", {"pace": {1: 1}}, "no efficiency for level 2"),
        ("name,flat,over\nAna,1,1", {"pace": {1: 80}}, "such as 0.8 for 80%"),
        ("name,flat,over\nAna,80,90", {"needs": "level"}, "the matrix has no levels"),
        ("name,flat,over\nAna,1,1", {"needs": "name"}, "task 1: 'name' is 'Hem'"),
        ("name,flat,over\nAna,1,1", {"by": "machin"}, "Did you mean 'machine'"),
        ("name,flat,over\nAna,1,1", {"absent": ["Anna"]}, "Did you mean 'Ana'"),
        (",1,2,3\n1,x,,\n2,x,x,\n3,x,x,x", {}, 'Set operators = "rows" or "columns"'),
    ],
)
def test_a_doubt_is_an_error_with_its_cell(matrix, text, options, words):
    with pytest.raises(albcore.InputError, match=f"skill_matrix.*{words}"):
        times(matrix(text, **options))


def test_operators_may_be_equipment_with_wages_beside_a_robot(matrix):
    staff = [Equipment("w1", 9, name="Ana"), Equipment("Ben", 5), Equipment("robot", 1)]
    options = [Option(task.id, name, task.time) for task in LINE.tasks for name in ("w1", "Ben")]
    line = Line(LINE.tasks, staff, [*options, Option(1, "robot", 4)], cycle_time=30)
    rule = matrix("operator,flat,over\nAna,0.8,1\nBen,,1.2")
    with pytest.warns(albcore.Notice, match="robot is not in the matrix"):
        assert times(rule, line) == {"w1": PACED["Ana"], "Ben": PACED["Ben"], "robot": {"1": 4}}
    assert albcore.solve(line, [rule], [InvestmentCost()]).value == 10
    with pytest.raises(albcore.InputError, match="lists other operators, and not Cy"):
        times(matrix("operator,flat,over\nAna,1,1\nCy,1,1"), line)


def test_a_pace_counts_once_however_often_a_run_is_used(matrix):
    rule = matrix("operator,flat,over\nAna,0.8,1\nBen,1,1.2")
    result = albcore.solve(LINE, [Pin(equipment={"1": "Ana"}), rule])
    assert [true_value(each.time) for station in result.stations for each in station.steps] == [15, Fraction(50, 3), 6]
    assert albcore.solve(result.run).line == albcore.solve(result.line, [rule]).line == result.line
    assert albcore.check(result.run, result.plan).objectives[0].value == result.value
    assert not albcore.check(LINE, result.plan, [rule, StationLimit("time", 20)]).valid
    assert [each.status for each in albcore.sweep(result.run, cycle_times=[22, 23])] == ["infeasible", "optimal"]


def test_each_variant_is_done_at_the_operators_pace(matrix):
    tasks = [Task(1, attributes={"a": 8, "b": 4}), Task(2, attributes={"a": 2, "b": None})]
    line = Line(tasks, variants=[Variant("A", "a"), Variant("B", "b")], stations=1)
    run = compose(compose(line, [matrix("x,1,2\nAna,80,50")]))
    checked = albcore.check(run, plan_of((1, "Ana"), (1, "Ana")), [StationLimit("a", 14)])
    assert (checked.valid, checked.stations[0].variant_loads, checked.stations[0].load) == (True, (14, 5), 9.5)


@attrs.frozen
class States(albcore.Layout):
    word: object

    def rules(self, line):
        yield self.word


def test_copies_are_refused_for_people_with_sharing_as_the_remedy(matrix):
    with pytest.raises(albcore.InputError, match=r"layout states cannot be combined with skill_matrix.*shared_tasks"):
        albcore.solve(LINE, [matrix("x,flat,over\nAna,1,1")], layout=[States(albcore.Copies(2))])


@pytest.mark.parametrize("word", [albcore.Copies(2), albcore.Unattended({(1, "Ana"): 5}), albcore.Crew({1: 2})])
def test_people_who_are_listed_as_equipment_refuse_what_would_take_them_for_machines(matrix, word):
    line = Line(LINE.tasks, [Equipment("Ana", 9)], [Option(each.id, "Ana", each.time) for each in LINE.tasks])
    with pytest.raises(albcore.InputError, match="the layout states cannot be combined with skill_matrix"):
        compile_rulebook(line, [matrix("x,flat,over\nAna,1,1")], [], layout=[States(word), SeveralOperators(2)])


def test_machines_and_people_are_chosen_together(matrix):
    # At 80%, Ana needs the fast machine for task 1. Ben does task 2 in time on the slow one.
    options = [Option(task, name, time) for task in (1, 2) for name, time in [("slow", 10), ("fast", 6)]]
    line = Line([Task(1), Task(2, None, [1])], [Equipment("slow", 1), Equipment("fast", 5)], options, cycle_time=9)
    result = albcore.solve(line, [matrix("x,1,2\nAna,80,80\nBen,,125")])
    assert (result.status, result.value) == ("optimal", 6)
    assert [(each.equipment, each.operator) for each in result.plan.assignments] == [("fast", "Ana"), ("slow", "Ben")]


def test_a_stored_rule_may_name_a_person_as_equipment(matrix):
    rules = [matrix("x,flat,over\nAna,1,1\nBen,1,1"), AllowedStations(equipment=["Ana"], stations=[2])]
    with pytest.warns(albcore.Notice, match="takes the operators for equipment"):
        result = albcore.solve(LINE, rules)
    assert [station.equipment for station in result.stations] == [("Ben",), ("Ana",)]


def test_a_task_that_nobody_present_can_do_is_named(matrix):
    result = albcore.solve(LINE, [matrix("x,flat,over\nAna,1,1\nBen,1,", absent=["ana"])])
    assert (result.status, result.reasons[0].tasks) == ("infeasible", ("2",))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(8))
def test_the_shortest_cycle_equals_brute_force(matrix, engine, seed):
    rng = Random(seed)
    tasks = [Task(f"t{n}", rng.randint(1, 9), [f"t{m}" for m in range(n) if rng.random() < 0.3]) for n in range(5)]
    skills = {name: [rng.choice([0, 60, 75, 90, 100, 120]) for _ in tasks] for name in ("Ana", "Ben", "Cy", "Di")}
    absent = rng.choice(list(skills))
    text = "\n".join(",".join(map(str, [name, *row])) for name, row in {"": [t.id for t in tasks], **skills}.items())
    cycles = []
    for staff in itertools.permutations(skills.keys() - {absent}):
        for places in itertools.product(range(3), repeat=5):
            rates = [skills[staff[place]][n] for n, place in enumerate(places)]
            if all(rates) and all(places[int(b[1])] <= places[n] for n in range(5) for b in tasks[n].predecessors):
                work = [Fraction(100 * int(task.time), rate) for task, rate in zip(tasks, rates, strict=True)]
                cycles.append(max(sum(w for w, p in zip(work, places, strict=True) if p == s) for s in range(3)))
    result = albcore.solve(Line(tasks), [matrix(text, absent=[absent])], [CycleTime()], engine=engine, time_limit=2)
    assert (result.plan is None) == (not cycles)
    if cycles:
        assert result.bound <= min(cycles) + Fraction(1, 10**6) and min(cycles) <= result.value
        assert result.status == "optimal" or engine == "search"
        names = [name for station in result.stations for name in station.operators]
        assert len(set(names) - {absent}) == len(names) == len(result.plan.stations)


def test_the_example_says_who_stands_where_when_one_is_absent(capsys):
    folder = ROOT / "configs" / "skills"
    assert main(["solve", str(folder / "absent.toml"), "--json"]) == 0
    today = json.loads(capsys.readouterr().out)
    staff = [name for station in today["stations"] for name in station["operators"]]
    assert sorted(staff) == ["Op A", "Op B", "Op D", "Op E", "Op F"]
    usual = albcore.check(albcore.read_run(folder / "run.toml"), folder / "usual.csv")
    assert usual.valid and usual.objectives[0].value == 60 < today["cycle_time"]
    assert main(["check", str(folder / "run.toml"), "--json"]) == 0
    press = json.loads(capsys.readouterr().out)["tasks"][-1]["options"]
    assert {each["operator"]: each["time"] for each in press} == {"Op D": 26.25, "Op E": 21, "Op F": 28}


def test_each_place_of_a_station_has_an_operator_of_its_own(matrix):
    line = Line([Task("a", 8), Task("b", 8), Task("c", 8)], cycle_time=10)
    rule = matrix("name,a,b,c\nAna,100,100,100\nBen,80,50,\nCy,,,80")
    result = albcore.solve(line, [rule], layout=[SeveralOperators(3)])
    assert (result.status, [score.value for score in result.objectives]) == ("optimal", [3, 1])
    assert {each.task: each.operator for each in result.plan.assignments} == {"a": "Ben", "b": "Ana", "c": "Cy"}
    assert len({each.place for each in result.plan.assignments}) == 3
