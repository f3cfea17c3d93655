"""What the shipped layouts state, and the input that they refuse."""

import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import attrs
import pytest
import xlsxwriter

import albcore
from albcore.model.run import book_of
from albcore.solving.solve import compose
from albcore_plugins import layouts, rules
from tests.support import simple_line

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")

TASKS = """task,time (min),predecessors,side,tool,Unattended (s),sd,var
a,1,,L,x,30,6 s,0.25
b,2,a,,y,,0.5,
c,3,,right,,90,,1
"""
LINE = simple_line(
    [{"arm": 2, "man": 3}, {"man": 4}],
    task_columns={"side": {1: "L"}, "wait": {1: 5, 2: 1}},
    machine_columns={"needs": {"arm": "man"}, "load": {"arm": 2}},
)


@pytest.fixture
def read(tmp_path):
    def read(text, **files):
        for name, content in {"tasks": TASKS, **files}.items():
            (tmp_path / f"{name}.csv").write_text(content)
        (tmp_path / "run.toml").write_text(f'[line]\ntasks = "tasks.csv"\ncycle_time = 5\n{text}')
        return albcore.read_run(tmp_path / "run.toml")

    return read


def layout(use, keys=""):
    return f'\n[[layout]]\nuse = "{use}"\n{keys}\n'


def words(run, *more):
    return [word for _, word in book_of(compose(run, layout=more)).layout]


def test_times_carry_their_own_unit(read):
    run = read(
        layout("overhead", 'per_station = "10 s"')
        + layout("unattended_time")
        + layout("varying_times", 'deviation = "sd"\nconfidence = 0.95')
        + layout("setup_times", 'by = "tool"\ntime = "0:15"')
    )
    overhead, unattended, variation, change = words(pickle.loads(pickle.dumps(run)))
    assert albcore.fraction_of(overhead.measure.station) == Fraction(1, 6)
    assert unattended == albcore.Unattended({("a", None): 0.5, ("c", None): 1.5})
    assert variation == albcore.Variation({("a", None): 0.01, ("b", None): 0.25}, "1.644854")
    assert change == albcore.Changeover({"a": "x", "b": "y"}, 0.25)


def test_variances_come_from_a_column_or_a_share(read):
    run = read("")
    assert words(run, layouts.VaryingTimes(variance="var", z=2))[0].variances == {("a", None): 0.25, ("c", None): 1}
    assert words(run, layouts.VaryingTimes(cv=0.1, z=2))[0].variances["c", None] == Fraction(9, 100)


def test_an_option_outranks_its_task():
    options = [attrs.evolve(each, attributes={"wait": 0} if each.equipment == "arm" else {}) for each in LINE.options]
    (word,) = words(attrs.evolve(LINE, options=options), layouts.UnattendedTime("wait"))
    assert word.times == {("1", "man"): 5, ("2", "man"): 1}


@pytest.mark.parametrize(
    ("table", "times", "back"),
    [
        ("from,to,time\na,b,1\nb,a,0\n", {("a", "b"): 1}, None),
        ("Set-ups\n\nFrom;To;Time (s)\nA;b;30\nc;c;1,5\n", {("a", "b"): 0.5, ("c", "c"): 0.025}, None),
        (
            "to,from,time,back\nb,a,1,\na,b,2,0\nc,a,,3\n",
            {("a", "b"): 1, ("b", "a"): 2},
            {("a", "b"): 1, ("a", "c"): 3},
        ),
        (",a,b,c\na,-,1,2\nb,30 s,,0\n", {("a", "b"): 1, ("a", "c"): 2, ("b", "a"): 0.5}, None),
        ("from\\to,b,a\nb,4,5\n", {("b", "b"): 4, ("b", "a"): 5}, None),
    ],
)
def test_set_up_tables(read, table, times, back):
    run = read(layout("setup_times", 'table = "setups.csv"'), setups=table)
    assert words(run) == [albcore.Setups(times, back=times if back is None else back)]
    assert run.inputs[-1].name == "setups.csv"


def test_set_ups_in_a_workbook_and_by_equipment(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "line.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "nothing")
        sheet = book.add_worksheet("Set-ups")
        for number, row in enumerate([["from", "to", "time", "equipment"], [2, 1, 0.1], [2, 1, 0, "arm"]]):
            sheet.write_row(number, 0, row)
    expected = [albcore.Setups({(2, 1): 0.1, (2, 1, "arm"): 0})]
    assert words(LINE, layouts.SetupTimes(tmp_path / "line.xlsx")) == expected
    assert words(LINE, layouts.SetupTimes({(2, 1): 0.1, (2, 1, "arm"): 0})) == expected
    (tmp_path / "floats.csv").write_text(",1.0,2.0\n02,3,0\n")
    assert words(LINE, layouts.SetupTimes(tmp_path / "floats.csv")) == [albcore.Setups({(2, 1): 3})]
    assert words(LINE, layouts.SetupTimes({2: {1: 3}}, back={})) == [albcore.Setups({(2, 1): 3}, back={})]


@pytest.mark.parametrize(
    ("text", "table", "message"),
    [
        (layout("overhead", "per_station = -1"), "", r"layout 1 \(overhead\): 'per_station' is -1, which is negative"),
        (layout("overhead", 'per_change = "soon"'), "", "'per_change' is 'soon', which is no time"),
        (layout("overhead", 'column = "load"'), "", "the equipment table has no column 'load'"),
        (layout("parallel_stations"), "", "the key 'max' is missing"),
        (layout("parallel_stations", "max = 0"), "", "'max' is 0. Write 1 or more"),
        (layout("parallel_stations", 'max = 2\ntasks = ["z"]'), "", "no task 'z'"),
        (layout("unattended_time", 'column = "unatended"'), "", "Did you mean 'unattended'"),
        (layout("unattended_time", 'column = "tool"'), "", "row 2.*task a: 'tool' is 'x', which is no time"),
        (layout("varying_times", "cv = 0.1\nconfidence = 95"), "", "'confidence' is 95. Write a share"),
        (layout("varying_times", "cv = 0.1\nconfidence = 1"), "", "'confidence' is 1"),
        (layout("varying_times", "cv = 0.1\nconfidence = 0.49"), "", "'confidence' is 0.49"),
        (layout("varying_times", "cv = 0.1"), "", "Add one of 'confidence' and 'z'"),
        (layout("varying_times", "cv = -0.1\nz = 1"), "", "'cv' is -0.1, which is negative"),
        (layout("varying_times", 'cv = 0.1\nvariance = "var"\nz = 1'), "", "both 'variance' and 'cv'"),
        (layout("varying_times", 'variance = "tool"\nz = 1'), "", "task a: 'tool' is 'x'. Write a number"),
        (layout("setup_times"), "", "Add one of 'table' and 'by'"),
        (layout("setup_times", 'by = "tool"'), "", "'by' needs 'time'"),
        (layout("setup_times", 'table = "s.csv"\ntime = 1'), "", "'time' goes with 'by'"),
        (layout("setup_times", 'table = "none.csv"'), "", "none.csv: the file is missing"),
        (layout("setup_times", 'table = "s.csv"'), "from,to,time\na,z,1\n", "s.csv, row 2: the line has no task 'z'"),
        (layout("setup_times", 'table = "s.csv"'), "from,to,time,unit\na,b,1,min\n", "'unit' seems to bear on"),
        (layout("setup_times", 'table = "s.csv"'), "from,to,time\na,b,-1\n", "row 2: 'time' is -1, which is negative"),
        (layout("setup_times", 'table = "s.csv"'), "from,to,time\na,b,1\na,b,2\n", "row 3: .* listed twice"),
        (layout("setup_times", 'table = "s.csv"'), "from,to,time\na,b,\n", "row 2: the time is missing"),
        (layout("setup_times", 'table = "s.csv"'), "from,to,cost\na,b,1\n", "has no column 'time'"),
        (layout("setup_times", 'table = "s.csv"'), "x,y,time\na,b,1\n", "neither the columns 'from' and 'to'"),
        (layout("setup_times", 'table = "s.csv"'), ",a,z\na,1,2\n", "row 1: the line has no task 'z'"),
        (layout("setup_times", 'table = "s.csv"'), "from,to,time,equipment\na,b,1,e\n", "no equipment 'e'"),
        (layout("two_sided", 'column = "tool"'), "", "row 2.*task a: 'tool' is 'x', which is no side"),
        (layout("several_operators", 'max = 2\nexclusive = "spot"'), "", "no column 'spot'"),
        (layout("simultaneous_equipment"), "", "the line has no equipment"),
        ("length = 0", "", r"\[line\] length is 0"),
        (layout("same_station"), "", "That name is among the constraints"),
    ],
)
def test_bad_input_names_its_place(read, text, table, message):
    with pytest.raises(albcore.InputError, match=message) as caught:
        words(read(text, s=table))
    assert "run.toml" in str(caught.value)


def test_equipment_must_not_need_itself_or_a_choice():
    for cell, message in [("arm", "names the equipment itself"), ("man | belt", "must know which it occupies")]:
        line = simple_line([{"arm": 2, "man": 3, "belt": 1}], machine_columns={"needs": {"arm": cell}})
        with pytest.raises(albcore.InputError, match=message):
            words(line, layouts.SimultaneousEquipment())


FREE = [
    layouts.Overhead(1, 1, "load"),
    layouts.ParallelStations(2),
    layouts.UnattendedTime("wait"),
    layouts.VaryingTimes(cv=0.1, z=1),
]
SETUPS = [layouts.SetupTimes({(1, 2): 1}), layouts.SetupTimes(by="side", time=1)]
AT_ONCE = [layouts.SeveralOperators(2), layouts.TwoSided(), layouts.SimultaneousEquipment()]


def test_the_promised_mixes_are_taken():
    assert len(words(LINE, *FREE, *SETUPS, layouts.Overhead(2))) == 7
    assert len(words(LINE, *FREE, layouts.ULine(), layouts.ULine())) == 5
    assert all(len(words(LINE, each, *FREE, *SETUPS)) == 7 for each in AT_ONCE)
    assert len(words(LINE, *AT_ONCE[:2])) == len(words(LINE, layouts.ULine(), SETUPS[0])) == 2


@pytest.mark.parametrize(
    ("one", "other"),
    [
        *((one, layouts.ULine()) for one in AT_ONCE),
        *((one, AT_ONCE[2]) for one in AT_ONCE[:2]),
        *((layouts.SharedTasks(), other) for other in [*AT_ONCE, *SETUPS, FREE[1], FREE[3], layouts.ULine()]),
        (AT_ONCE[0], AT_ONCE[0]),
        (FREE[1], FREE[1]),
        (FREE[3], FREE[3]),
    ],
    ids=lambda each: each.use,
)
def test_other_mixes_are_refused_with_both_names(one, other):
    with pytest.raises(albcore.InputError, match=f"layouts {one.use} and {other.use} "):
        words(LINE, one, other)


def test_what_has_no_meaning_under_a_layout_is_refused():
    with pytest.raises(albcore.InputError, match="u_line cannot be combined with station_distance"):
        words(compose(LINE, [rules.StationDistance(1, 2, max=1)]), layouts.ULine())
    mixed = attrs.evolve(simple_line([1], task_columns={"a": {1: 0.5}}), variants=[albcore.Variant("A", "a")])
    with pytest.raises(albcore.InputError, match="take_rates cannot be combined with variants"):
        words(mixed, layouts.TakeRates("a"))


def test_the_length_is_the_second_default_where_there_are_places(read):
    def names(run, **keys):
        return [each.use for each in compose(run, **keys).objectives]

    run = read("length = 2" + layout("two_sided"))
    assert (run.line.length, names(run)) == (2, ["station_count", "line_length"])
    assert names(run, objectives=[rules.CycleTime()]) == ["cycle_time"]
    assert names(LINE, layout=layouts.ParallelStations(2)) == ["station_count"]
    assert words(run) == [albcore.Places(["left", "right"], tasks={"a": "left", "c": "right"})]
    assert run.line.cycle_time == Decimal(5)


def test_simultaneous_equipment_gives_no_notice_without_its_optional_column():
    line = albcore.build_line([("a", 4), ("b", 4)], [("worker", 1), ("cobot", 2)], cycle_time=4)
    with warnings.catch_warnings(action="error", category=albcore.Notice):
        assert albcore.solve(line, layout=[layouts.SimultaneousEquipment()]).value == 2
