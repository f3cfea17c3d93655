import pickle
from decimal import Decimal

import attrs
import pytest

from albcore import Assignment, Equipment, InputError, Line, Notice, Option, Plan, Task
from albcore.model.numbers import as_ids, exact, plain, whole
from tests.support import plan_of, simple_line


@pytest.mark.parametrize(("given", "text"), [(0.1, "0.1"), ("1e3", "1000"), (Decimal("2.500"), "2.5"), (-0.0, "0")])
def test_numbers_count_as_they_print(given, text):
    assert plain(exact(given)) == text


def test_a_seventh_decimal_is_rounded_with_a_notice():
    with pytest.warns(Notice, match="rounded to 0.123457"):
        assert exact(0.1234567) == Decimal("0.123457")


@pytest.mark.parametrize("given", ["soon", "", float("nan"), float("inf"), -1, 10**15, None, True, [1]])
def test_what_is_no_amount_is_refused(given):
    with pytest.raises(InputError, match="the time is"):
        exact(given, "the time")


@pytest.mark.parametrize("given", [1.5, "2", True, 0, float("inf")])
def test_what_is_no_count_is_refused(given):
    with pytest.raises(InputError, match="the count is"):
        whole(given, "the count", least=1)


def test_ids_are_text_and_a_lone_id_is_no_list_of_letters():
    assert (as_ids("AB"), as_ids(12), as_ids([1, "1", 2])) == (("AB",), ("12",), ("1", "2"))


def test_columns_ignore_case_and_blanks_are_none():
    task = Task(1, 2, attributes={" Zone": " wet ", "kg": 2.50, "gap": float("nan"), "note": None})
    assert [task.text(column) for column in ("ZONE", "kg", "gap", "note", "other")] == ["wet", "2.5", "", "", ""]
    assert (task.number("kg"), task.number("gap"), task.number("time")) == (Decimal("2.5"), None, 2)
    with pytest.raises(InputError, match="task 1: 'zone' is 'wet'"):
        task.number("zone")


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Line([]), "no tasks"),
        (lambda: Line([{"task": 1}]), "no Task"),
        (lambda: Line([Task(1, 1), Task("1", 2)]), "task 1 is listed twice"),
        (lambda: Line([Task("weld", 1), Task(2, 1, "wled")]), "unknown predecessor 'wled'.*Did you mean 'weld'"),
        (lambda: Line([Task(1, 1, 1)]), "loop: 1 -> 1"),
        (lambda: simple_line([1, 1, 1], [(1, 2), (2, 3), (3, 1)]), "loop: 1 -> 2 -> 3 -> 1"),
        (lambda: Line([Task(1)]), "task 1 has no time"),
        (lambda: Line([Task(1, 1)], [Equipment("A")]), "task 1 has no equipment"),
        (lambda: Line([Task(1)], [Equipment("A")], [Option(1, "B", 1)]), "unknown equipment 'B'"),
        (lambda: Line([Task(1)], [Equipment("A")], [Option(1, "A", 1)] * 2), "task 1 on A is listed twice"),
        (lambda: Task(1, -1, source="tasks.csv, row 2"), "tasks.csv, row 2: task 1: the time is -1"),
        (lambda: Task(" ", 1), "has no id"),
        (lambda: Equipment("A", "dear"), "equipment A: the cost is 'dear'"),
        (lambda: simple_line([1], cycle_time=0), "cycle time is 0"),
        (lambda: simple_line([1], stations=0), "number of stations is 0"),
        (lambda: Assignment(1, 0), "station's number is 0"),
        (lambda: Plan([Assignment(1, 1), Assignment("1", 2)]), "task 1 twice"),
    ],
)
def test_bad_data_is_refused_when_it_is_built(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_all_of_a_lines_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        Line([Task(1, 1), Task(1, 1), Task(2, 1, 9), Task(3)])
    assert len(caught.value.faults) == 3


def test_the_workable_order_moves_only_what_it_must():
    assert simple_line([1, 1, 1, 1], [(3, 1)]).workable_order == ("2", "3", "1", "4")


def test_a_long_chain_needs_no_recursion():
    line = Line([Task(number, 1, [number + 1] if number < 4999 else []) for number in range(5000)])
    assert line.workable_order[0] == "4999"


def test_a_line_is_a_value_that_can_travel():
    line = simple_line([{"A": 1}], prices={"A": 2}, task_columns={"zone": {1: "wet"}})
    assert {pickle.loads(pickle.dumps(line)), line} == {line}


def test_a_plan_knows_its_stations_and_kits():
    plan = plan_of((3, "A"), (1, "B"), (3, "A"), (3, "C"))
    assert list(plan.stations) == [1, 3]
    assert (plan.kit(3), plan.kit(2)) == (("A", "C"), ())


def test_stations_may_have_names():
    line = Line([Task("a", 1)], stations=["OP10", "OP 20", "1"])
    assert (line.stations, line.station_names) == (3, ("OP10", "OP 20", "1"))
    assert [line.station_number(each) for each in ("op10", "OP20", 2, "3", 1)] == [1, 2, 2, 3, 3]
    assert [line.station_label(each) for each in (1, 4)] == ["OP10", "4"]
    assert attrs.evolve(line, cycle_time=5).station_names == line.station_names
    assert attrs.evolve(line, stations=2).station_names == ("OP10", "OP 20")
    for unknown in ("OP30", 4, 0):
        with pytest.raises(InputError, match=r"no station .* Choose from: OP10"):
            line.station_number(unknown)


@pytest.mark.parametrize(("names", "words"), [(["A", "a"], "twice"), ([], "empty"), (["A", " "], "no name")])
def test_bad_station_names_are_refused(names, words):
    with pytest.raises(InputError, match=words):
        Line([Task("a", 1)], stations=names)
