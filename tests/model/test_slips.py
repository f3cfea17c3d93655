"""No word of the vocabulary does nothing in silence, whatever shape its arguments have."""

import json
import pickle
import warnings

import attrs
import pytest

import albcore
from albcore import (
    Allowed,
    AnyOf,
    Apart,
    Changeover,
    Copies,
    Distance,
    Exclusive,
    Forbid,
    LineCap,
    Measure,
    Needs,
    NotAfter,
    Overhead,
    Pace,
    Peak,
    Places,
    Setups,
    StationCap,
    Together,
    Total,
    Unattended,
    Variation,
)
from albcore.cli import main
from albcore.model.rules.compiling import compile_rulebook
from tests.support import ROOT, plan_of, simple_line

# With tasks 1, 2 and 12 and equipment A and 2, text that falls into its letters names things that exist.
LINE = simple_line(
    [{"A": 1, "2": 1}, {"A": 2}, *[{"A": 1}] * 10],
    task_columns={"zone": {1: "wet"}},
    machine_columns={"noise": {"A": 80}},
)
ONE = Measure(task={1: 1})
FIRST = AnyOf(tasks=[1])


@attrs.frozen
class House(albcore.Constraint):
    say: object

    def rules(self, line):
        yield self.say()


@attrs.frozen
class HouseLayout(albcore.Layout):
    say: object

    def rules(self, line):
        yield self.say()


@attrs.frozen
class HouseGoal(albcore.Objective):
    say: object

    def goal(self, line):
        return self.say()


@attrs.frozen
class HousePace(albcore.Constraint):
    say: object

    def paces(self, line):
        yield self.say()


class Checked(Together):
    def check(self, line, plan):
        yield "never"


class Valued(Measure):
    def value(self, line, plan):
        return 1


def compiled(plugin):
    kinds = [[plugin] * isinstance(plugin, kind) for kind in (albcore.Constraint, albcore.Objective, albcore.Layout)]
    return compile_rulebook(LINE, kinds[0], kinds[1], layout=kinds[2])


def stating(kind, code):
    return kind(lambda: eval(code))


SLIPS = {
    House: {
        'Apart([["1", "2"]])': "a single group",
        'Apart("12")': "Write it like Apart",
        "Apart(12)": "Write it like Apart",
        "Apart({1: [3, 4], 2: [5]})": "Write it like Apart",
        "Apart([[[1, 2]], [3]])": "Write it like Apart",
        'Together("12")': "Write it like Together",
        'Together(b"12")': "Write it like Together",
        "Together([[1, 2]])": "Write it like Together",
        "Together(LINE.tasks)": "Write it like Together",
        "Allowed([2])": "names no tasks or equipment",
        'Allowed("12", tasks=[1])': "Write it like Allowed",
        "Allowed([2], tasks=None)": "Write it like Allowed",
        "Distance([1, 2], 3, min=1)": "Write it like Distance",
        'Forbid([1, 2], "A")': "Write it like Forbid",
        "Forbid(1, None)": "Write it like Forbid",
        'Needs(["A"], ["2"])': "Write it like Needs",
        'Needs("A", [["2"]])': "Write it like Needs",
        'NotAfter("1", "2")': "Write it like NotAfter",
        "NotAfter(AnyOf(), FIRST)": "names no tasks or equipment or options",
        'NotAfter(AnyOf(options=("1A", "2A")), FIRST)': "Write it like AnyOf",
        "NotAfter(AnyOf(options=[(1, None)]), FIRST)": "no option of the line",
        'NotAfter(AnyOf(tasks=[], name=["1"]), FIRST)': "Write it like AnyOf",
        "StationCap({1: 1}, 1)": "Write it like StationCap",
        "StationCap(1, ONE)": "Write it like StationCap",
        "LineCap([ONE, ONE], 1)": "Write it like LineCap",
        "LineCap(Measure({1: 1}), 1)": "as 'name'",
        "LineCap(Measure(task=[1, 2]), 1)": "as 'task'",
        "LineCap(Measure(task={(1, 'A'): 1}), 1)": "as 'task'",
        "LineCap(Measure(equipment='A'), 1)": "as 'equipment'",
        "LineCap(Measure(option={'12': 1}), 1)": "as 'option'",
        "LineCap(Measure(option={1: {'A': 1}}), 1)": "as 'option'",
        "LineCap(Measure(option={(2, '2'): 1}), 1)": r"pair \(2, 2\), which is no option",
        "LineCap(Measure(option={(1, None): 1}), 1)": "name the task alone",
        "LineCap(Measure(at={1: 5}), 1)": "as 'at'",
        "LineCap(Measure(free=['A']), 1)": "as 'free'",
        "LineCap(Measure(equipment={'A': 2}, free_weight={'A': 1}), 1)": "which `free` lacks",
        "LineCap(Measure(once={'A': 1}), 1)": "as 'once'",
        "Checked([1, 2])": "method check, which is never called",
        "LineCap(Valued(station=1), 1)": "method value, which is never called",
        "Pace('A', {1: 2})": "Yield it from paces",
        "Copies(2)": "albcore.Layout",
        "Total(ONE)": "as a rule",
    },
    HouseGoal: {
        "Total([ONE, ONE])": "Write it like Total",
        "Total('noise')": "Write it like Total",
        "Peak('time')": "Write it like Peak",
        "Peak([{1: 1}])": "Write it like Peak",
        "Total(Measure(option={(2, '2'): 1}))": "no option",
        "StationCap(ONE, 1)": "as its goal",
    },
    HousePace: {
        "Pace('A', 0.8)": "Write it like Pace",
        "Pace(['A'], {})": "Write it like",
        "Forbid(1, 'A')": "only Pace",
    },
    HouseLayout: {
        "Overhead(4)": "Write it like Overhead",
        "Overhead(Measure(option={(2, '2'): 1}))": "no option",
        "Copies(2, tasks=[[1, 2]])": "Write it like Copies",
        "Unattended({'12': 5})": "Write it like Unattended",
        "Unattended({1: 5})": "Write it like Unattended",
        "Unattended({(2, '2'): 5})": "no option",
        "Variation({'1A': 5}, 2)": "Write it like Variation",
        "Variation({(2, '2'): 5}, 2)": "no option",
        "Setups({'12': 5})": "Write it like Setups",
        "Setups({(1, 2, 'A', 'A'): 5})": "Write it like Setups",
        "Setups({(1, 2): 5}, back={1: 5})": "as 'back'",
        "Changeover([1, 2], 5)": "Write it like Changeover",
        "Changeover({1: [3, 4], 2: [5]}, 5)": "Write it like Changeover",
        "Places('LR')": "Write it like Places",
        "Places(2, tasks=[1])": "Write it like Places",
        "Exclusive('12')": "Write it like Exclusive",
        "Exclusive([[1, 2]])": "Write it like Exclusive",
    },
}


@pytest.mark.parametrize(("kind", "code"), [(kind, code) for kind in SLIPS for code in SLIPS[kind]])
def test_a_wrong_shape_is_a_fault_that_names_the_plugin_and_the_remedy(kind, code):
    with pytest.raises(albcore.PluginError, match=f"plugin '{kind.use}' .*{SLIPS[kind][code]}"):
        compiled(stating(kind, code))


@pytest.mark.parametrize(
    ("kind", "code", "words"),
    [
        (House, "Needs('A', ['A', '2'])", "needs itself"),
        (HousePace, "Pace('A', {1: 0})", "state a Forbid"),
        (HousePace, "Pace('A', {99: 1})", "no task '99'"),
        (HousePace, "Pace('Z', {1: 1})", "no equipment 'Z'"),
    ],
)
def test_a_wrong_value_is_bad_input(kind, code, words):
    with pytest.raises(albcore.InputError, match=f"{kind.use}.*{words}"):
        compiled(stating(kind, code))


@pytest.mark.parametrize(
    ("kind", "code", "words"),
    [
        (House, "Together([])", "Together with no tasks"),
        (House, "Together([1, '1'])", "a single task"),
        (House, "Apart([])", "fewer than two groups"),
        (House, "Apart({'wet': [1, 2]}.values())", "fewer than two groups"),
        (House, "Apart([[1, 2], []])", "fewer than two groups"),
        (House, "Allowed([1], tasks=[])", "no tasks and no equipment"),
        (House, "Distance(1, 2)", "neither min nor max"),
        (House, "Distance(1, 1, max=2)", "to itself"),
        (House, "Needs('A', [])", "no kit can hold A"),
        (House, "NotAfter(FIRST, AnyOf(tasks=[]))", "AnyOf that is empty"),
        (House, "StationCap(Measure('noise'), 1)", "'noise', which has no weights"),
        (House, "LineCap(Measure(task={1: 0}, once={AnyOf(tasks=[]): 1}), 1)", "no weights"),
        (House, "StationCap(Measure(equipment={'A': 1}, free={'A': 1}), 1)", "only over the line"),
        (House, "LineCap(Measure(station=1, free={'A': 1}), 1)", "no weight for that equipment"),
        (House, "LineCap(Measure(option={(1, 'A'): 1, (2, '2'): 1}), 1)", "never count: task 2 on 2"),
        (House, "Together([1, 2] if LINE.task(1).text('zonee') else [1, 3])", "'zonee'.*Did you mean 'zone'"),
        (House, "Together([1, LINE.task(1).number('noise') or 2])", "tasks table lacks.*The equipment table has it"),
        (HouseGoal, "Total(Measure())", "no weights"),
        (HouseGoal, "Peak([])", "of no measure"),
        (HouseLayout, "Overhead()", "of no time"),
        (HouseLayout, "albcore.Allowance(0)", "of 0"),
        (HouseLayout, "Copies(2, tasks=[])", "no tasks"),
        (HouseLayout, "Unattended({})", "no times"),
        (HouseLayout, "Variation({(1, 'A'): 1}, 0)", "no margin"),
        (HouseLayout, "Setups({})", "no times"),
        (HouseLayout, "Changeover({1: 'red', 2: 'red'}, 5)", "fewer than two different values"),
    ],
)
def test_what_may_be_meant_gets_a_notice(kind, code, words):
    with pytest.warns(albcore.Notice, match=f"{kind.use} .*{words}"):
        compiled(stating(kind, code))


@pytest.mark.parametrize(
    "said",
    [
        Apart([1, 2]),
        Apart([[1, 2], 3]),
        Apart(dict.fromkeys([1, 2])),
        Together(dict.fromkeys([1, 2])),
        Allowed(2, tasks="12"),
        Forbid(2, "2"),
        Distance(1, 2, max=0),
        Needs("A", "2"),
        NotAfter(FIRST, FIRST),
        StationCap(Measure(option={(task, each): 1 for task in (1, 2) for each in ("A", "2")}), 1),
        LineCap(Measure.of_column(LINE, "noise"), 1),
        Peak(ONE),
        Total(ONE),
        Overhead(per_change=1),
        Copies(2, tasks="12"),
        Unattended({(1, "A"): 1}),
        Variation({(1, "A"): 1}, 2),
        Setups({(1, 2): 1, (1, 2, "A"): 2}),
        Changeover({1: "red", 2: 7}, 1),
        Places(["left", "right"], tasks={1: "left"}),
    ],
    ids=lambda said: type(said).__name__,
)
def test_a_right_shape_passes_without_a_word_and_can_be_copied(said):
    kind = (
        House if isinstance(said, albcore.Statement) else HouseGoal if isinstance(said, albcore.Goal) else HouseLayout
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        compiled(kind(lambda: said))
    assert attrs.evolve(said) == pickle.loads(pickle.dumps(said)) == said


def test_exclusive_tasks_and_paces_can_be_copied():
    assert [attrs.evolve(said) for said in (Exclusive([1, 2]), Pace(1, {2: 3}))] == [
        Exclusive((1, 2)),
        Pace("1", {2: 3}),
    ]


def test_a_method_that_nothing_would_call_is_pointed_out():
    class Judged(HouseLayout):
        def check(self, line, plan):
            yield "never"

    class Limited(HouseGoal):
        def rules(self, line):
            yield Together([1, 2])

    class Lazy(albcore.Constraint):
        def model(self, model):
            yield model.at(1, 1) == 1

        def check(self, line, plan):
            return ()

    with pytest.raises(albcore.PluginError, match="defines check, which no layout has"):
        compiled(Judged(lambda: Copies(2)))
    with pytest.warns(albcore.Notice, match="limited defines rules, which albcore never calls"):
        compiled(Limited(lambda: Total(ONE)))
    with pytest.raises(albcore.PluginError, match="yields from its model"):
        compiled(Lazy())


@attrs.frozen
class Raw(albcore.Constraint):
    verdict: object
    task: object = 1

    def model(self, model):
        model.cp.add(model.at(self.task, 1) == 1)

    def check(self, line, plan):
        return self.verdict(plan)


@attrs.frozen
class RawGoal(albcore.Objective):
    task: object

    def model(self, model):
        return model.station_of(self.task)

    def value(self, line, plan):
        return plan.station_of[self.task]


PAIR = simple_line([6, 6])


def test_a_whole_number_is_an_id_in_a_raw_rule_too():
    plan = plan_of((2, "A"), (1, "B"))
    assert (plan.station_of[1], plan.equipment_of.get(2), 2 in plan.station_of) == (2, "B", True)
    assert (plan.station_of.get(9), 9 in plan.station_of, True in plan.station_of) == (None, False, False)
    assert pickle.loads(pickle.dumps(plan.station_of)) == {"1": 2, "2": 1}
    with pytest.raises(KeyError):
        plan.station_of["9"]
    assert albcore.solve(PAIR, objectives=[RawGoal(2)], engine="cpsat").value == 1


def test_an_unknown_id_in_a_raw_rule_gets_a_message():
    with pytest.raises(albcore.InputError, match=r"raw: the plan has no task '9'\. Choose from: 1, 2"):
        albcore.check(PAIR, plan_of(1, 2), [Raw(lambda plan: [plan.station_of[9]])])
    with pytest.raises(albcore.InputError, match="raw_goal: the plan has no task 'x'"):
        albcore.check(PAIR, plan_of(1, 2), objectives=[RawGoal("x")])
    with pytest.raises(albcore.InputError, match="raw: the line has no task '9'"):
        albcore.solve(PAIR, [Raw(lambda plan: ["never"], task=9)], engine="cpsat")


@pytest.mark.parametrize(
    ("verdict", "words"),
    [
        (lambda plan: False, "gave False from its check"),
        (lambda plan: None, "gave None from its check"),
        (lambda plan: plan.kit("1"), "a station is a number"),
        (lambda plan: PAIR.options_of(1)[3], 'write it as text: "3"'),
    ],
)
def test_a_slip_in_a_check_is_named(verdict, words):
    with pytest.raises(albcore.PluginError, match=words):
        albcore.check(PAIR, plan_of(1, 2), [Raw(verdict)])


def test_an_unknown_column_in_a_check_gets_a_notice():
    with pytest.warns(albcore.Notice, match="raw reads the column 'typo'"):
        albcore.check(PAIR, plan_of(1, 2), [Raw(lambda plan: list(PAIR.task(1).text("typo")))])


def test_check_names_the_rules_that_change_nothing(tmp_path, capsys):
    run = tmp_path / "run.toml"
    run.write_text(
        f"[line]\ncycle_time = 60\ntasks = {json.dumps(str(ROOT / 'configs/skills/tasks.csv'))}\n"
        '[[constraints]]\nuse = "station_distance"\nfirst = 10\nthen = 40\nmin = 0\n'
        '[[constraints]]\nuse = "different_stations"\ntasks = [10, 20]\n'
    )
    idle = "station_distance (first = 10, then = 40, min = 0)"
    assert main(["check", str(run), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["constraints_without_effect"] == [idle]
    main(["check", str(run)])
    assert capsys.readouterr().out.count("changes nothing on this line") == 1
