"""From a resource database to solution spaces, and lines from rows in Python."""

import itertools
from decimal import Decimal

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import albcore
from albcore_plugins.filters import AtLeast, AtMost, OneOf
from tests.reading.helpers import line_of, prices, read, refusal, run_file, spaces, times

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
PAYLOAD = AtLeast(equipment="payload", task="weight")


def maybe(*values):
    return st.sampled_from([None, *values])


@given(
    st.fixed_dictionaries(
        {"type": maybe("weld", "glue"), "weight": maybe(0, 1, 2), "tolerance": maybe(1, 2), "material": maybe("a", "b")}
    ),
    st.lists(
        st.fixed_dictionaries(
            {
                "types": maybe("weld", "glue weld", "paint; glue"),
                "time_factor": maybe(0.5, 2),
                "payload": maybe(0, 1, 2),
                "repeatability": maybe(1, 2),
                "materials": maybe("a", "a b", "c, b"),
            }
        ),
        min_size=1,
        max_size=4,
    ),
)
def test_filters_keep_what_their_meaning_says(task, machines):
    def suits(machine):
        return (
            (not task["type"] or not machine["types"] or task["type"] in machine["types"])
            and (task["weight"] is None or (machine["payload"] is not None and machine["payload"] >= task["weight"]))
            and (not task["tolerance"] or (machine["repeatability"] or 9) <= task["tolerance"])
            and (not task["material"] or task["material"] in (machine["materials"] or ""))
        )

    def build():
        filters = [PAYLOAD, AtMost("repeatability", "tolerance"), OneOf("materials", "material")]
        equipment = [{"equipment": f"E{number}", **each} for number, each in enumerate(machines)]
        return albcore.build_line([{"task": "T", "time": 3, **task}], equipment, filters=filters)

    expected = {f"E{number}": 3 * (each["time_factor"] or 1) for number, each in enumerate(machines) if suits(each)}
    if expected:
        assert spaces(build()) == {"T": expected}
    else:
        with pytest.raises(albcore.InputError, match="no equipment left"):
            build()


def test_a_task_without_equipment_names_the_nearest_and_their_filters(tmp_path):
    equipment = "equipment,cost,types,payload (kg)\nTiny,1,lift,1\nPress,1,press,50\n"
    equipment += "Small,1,lift,5\nNear,1,lift,18\nFar,1,press,1\n"
    more = '[[filters]]\nuse = "at_least"\nequipment = "payload"\ntask = "weight"'
    message = refusal(run_file(tmp_path, more, tasks="task,type,time,weight\nT,lift,5,20\n", equipment=equipment))
    first, *nearest = message.splitlines()
    assert "tasks.csv, row 2: task T has no equipment left" in first
    assert [line.split()[0] for line in nearest] == ["Near", "Small", "Tiny"]
    assert "at_least" in nearest[0]
    assert "payload is 18, and the task needs at least 20" in nearest[0]


def test_types_and_filters_narrow_listed_options_and_the_factor_leaves_their_times(tmp_path):
    tables = {
        "tasks": "task,type\n1,spot welding\n2,welding\n",
        "equipment": 'equipment,cost,types,time_factor\nA,1,Spot Welding,2\nB,2,"welding, gluing",2\n',
        "options": "task,A,B\n1,3,4\n2,5,6\n",
    }
    line, notices = read(run_file(tmp_path, **tables))
    assert spaces(line) == {"1": {"A": 3}, "2": {"B": 6}}
    assert "2 of the listed options were dropped" in notices


def test_a_list_of_equipment_without_times_uses_the_factor(tmp_path):
    equipment = "equipment,cost,time factor,type\nA,1,0.5,robot\nB,2,,bench\n"
    expected = {"1": {"A": 2, "B": 4}, "2": {"B": 6}}
    tasks = 'task,type,time,equipment\n1,x,4,"A, B"\n2,x,6,B\n'
    assert spaces(line_of(run_file(tmp_path, tasks=tasks, equipment=equipment))) == expected
    tables = {"tasks": "task,time\n1,4\n2,6\n", "equipment": equipment, "options": "task,A,B\n1,x,x\n2,,x\n"}
    assert spaces(line_of(run_file(tmp_path, **tables))) == expected


@pytest.mark.parametrize(
    ("task", "machine", "chosen", "words"),
    [
        ({"weight": 1}, {"paylod": 2}, PAYLOAD, "'paylod'?"),
        ({"weight": "heavy"}, {"payload": 2}, PAYLOAD, "not a number"),
        ({"size": 3}, {"sizes": "3,4"}, OneOf("sizes", "size"), "semicolons"),
        ({"material": "steel"}, {"materials": "stainless steel, tin"}, OneOf("materials", "material"), "no equipment"),
    ],
)
def test_columns_that_a_filter_cannot_use(task, machine, chosen, words):
    with pytest.raises(albcore.InputError) as caught:
        albcore.build_line([{"task": 1, "time": 1, **task}], [{"equipment": "A", **machine}], filters=[chosen])
    assert words in str(caught.value)


@attrs.frozen
class Travel(albcore.Filter):
    def time(self, task, equipment, time):
        return (time or 0) + task.number("distance") / equipment.number("speed")


@attrs.frozen
class Scaled(albcore.Filter):
    by: float = 2

    def time(self, task, equipment, time):
        return None if time is None else float(time) * self.by


def test_a_company_estimates_times(tmp_path):
    tables = {"tasks": "task,distance\n1,10\n", "equipment": "equipment,cost,speed\nA,1,4\nB,1,3\n"}
    line = line_of(run_file(tmp_path, '[[filters]]\nuse = "travel"', **tables), plugins=[Travel])
    assert spaces(line) == {"1": {"A": Decimal("2.5"), "B": Decimal("3.333333")}}


def test_the_order_of_filters_changes_nothing():
    tables = [{"task": 1, "time": 1, "distance": 10}], [{"equipment": "A", "speed": 5}]
    first, second = (albcore.build_line(*tables, filters=each) for each in itertools.permutations([Travel(), Scaled()]))
    assert first == second


@pytest.mark.parametrize("faulty", [Scaled(-1), Travel()])
def test_a_faulty_filter_is_named(faulty):
    with pytest.raises(albcore.PluginError, match=faulty.use):
        albcore.build_line([(1, 1)], [("A", 1)], filters=[faulty])


def test_rows_in_every_form_give_the_same_line():
    import pandas

    dicts = [{"task": 1, "time": 0.1 + 0.2}, {"task": 2, "time": 4, "predecessors": 1}]
    forms = [
        dicts,
        iter(dicts),
        pandas.DataFrame(dicts),
        pandas.DataFrame(dicts).convert_dtypes().set_index("task"),
        {"task": [1, 2], "time": [0.3, 4], "predecessors": [[], [1]]},
        {1: {"time": 0.3}, 2: {"time": "4", "predecessors": {1}}},
        [(1, 0.3), (2, 4, [1])],
        [albcore.Task(1, 0.3), albcore.Task(2, 4, [1])],
    ]
    expected = albcore.Line([albcore.Task(1, "0.3"), albcore.Task(2, 4, [1])], cycle_time=5)
    assert [albcore.build_line(form, cycle_time=5) for form in forms] == [expected] * len(forms)
    assert albcore.build_line({1: 0.3, 2: 4}, precedence=[(1, 2)], demand=2, available_time=10) == expected


def test_options_from_python():
    tasks = [{"task": "a", "options": {"M": 2, "R 2": 1.5}}]
    listed = albcore.build_line(tasks, {"M": 10, "R 2": 20})
    long = albcore.build_line([("a",)], [("M", 10), ("R 2", 20)], [("a", "M", 2), ("a", "R 2", 1.5)])
    assert listed == long
    assert (spaces(long), prices(long)) == ({"a": {"M": 2, "R 2": Decimal("1.5")}}, {"M": 10, "R 2": 20})


def test_any_id_from_python_is_a_task():
    ids = ["1", "Total", "#2", "note: x", "=SUM(A1)", "task", "-", "---"]
    assert list(times(albcore.build_line([(each, 1) for each in ids]))) == ids


@pytest.mark.parametrize("tasks", [[], None, "tasks.csv", [3], [{"task": 1}], [{"task": 1, "time": object()}]])
def test_bad_rows_are_input_errors(tasks):
    with pytest.raises(albcore.InputError):
        albcore.build_line(tasks)
