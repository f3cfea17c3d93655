from decimal import Decimal

import attrs
import pytest

import albcore
from albcore import Equipment, InputError, Line, Measure, Option, PluginError, Task
from albcore.model.rules.compiling import compile_rulebook
from albcore_plugins.rules import ColumnTotal, SameStation, StationCount, StationDistance, Zoning
from tests.support import simple_line

LINE = simple_line([{"A": 1}, {"A": 2}], prices={"A": 5})


@attrs.frozen
class Calls(albcore.Constraint):
    function: object

    def rules(self, line):
        return self.function()


def test_a_plugin_is_named_after_its_class_and_described_by_what_was_set():
    assert Zoning().describe() == "zoning"
    assert StationDistance(1, 2, max=3).describe() == "station_distance (first = 1, then = 2, max = 3)"
    assert Zoning(stations={"wet": [3, 4]}).describe() == "zoning (stations = {wet = [3, 4]})"


@pytest.mark.parametrize(
    ("priorities", "levels"),
    [([None, None], [[0], [1]]), ([1, 1, 2], [[0, 1], [2]]), ([1, 2, 1], [[0], [1], [2]]), ([0, 0], [[0, 1]])],
)
def test_only_neighbours_of_one_priority_share_a_level(priorities, levels):
    assert compile_rulebook(LINE, [], [StationCount(priority=each) for each in priorities]).levels == levels


def test_the_faults_of_all_rules_come_at_once_with_their_places():
    with pytest.raises(InputError) as caught:
        compile_rulebook(LINE, [SameStation([1, 9]), Zoning, StationCount()], [ColumnTotal("kg")], "run.toml")
    places = ["constraint 1 (same_station): ", "constraint 2 is the class", "constraint 3 is", "objective 1 (total): "]
    assert [
        fault.startswith(f"run.toml: {place}") for fault, place in zip(caught.value.faults, places, strict=True)
    ] == [True] * 4


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (albcore.Together([1, 9]), "no task '9'"),
        (albcore.Apart([[1], [9]]), "no task '9'"),
        (albcore.Allowed([1], equipment="Z"), "no equipment 'Z'"),
        (albcore.Distance(9, 1, min=1), "no task '9'"),
        (albcore.Forbid(1, "Z"), "no equipment 'Z'"),
        (albcore.LineCap(Measure(at={1: Measure(option={(9, "A"): 1})}), 1), "no task '9'"),
        (albcore.StationCap(Measure(task={1: -1}), 1), "zero or more"),
        (albcore.StationCap(Measure(task={1: 1}, at={2: Measure(task={1: -2})}), 1), "the weight -1"),
        (albcore.LineCap(Measure(equipment={"A": 2}, free={"A": 1}, at={1: Measure(equipment={"A": -1})}), 1), "-1"),
    ],
)
def test_statements_are_validated_against_the_line(statement, words):
    with pytest.raises(InputError, match=words):
        compile_rulebook(LINE, [Calls(lambda: [statement])], [])


class Unchecked(albcore.Constraint):
    def model(self, model):
        pass


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        (Unchecked(), "brings no check"),
        (albcore.Constraint(), "states no rule"),
        (Calls(lambda: None), "gave None as a rule"),
        (Calls(lambda: [Measure()]), "as a rule"),
        (Calls(lambda: {}["key"]), "raised KeyError"),
    ],
)
def test_a_constraints_own_mistake_is_a_plugin_fault(constraint, words):
    with pytest.raises(PluginError, match=words):
        compile_rulebook(LINE, [constraint], [])


def test_an_objective_must_state_a_goal():
    class Bare(albcore.Objective):
        def goal(self, line):
            return Measure()

    for objective in (albcore.Objective(), Bare()):
        with pytest.raises(PluginError, match="goal"):
            compile_rulebook(LINE, [], [objective])


def test_a_column_counts_in_whichever_tables_hold_it():
    line = Line(
        [Task(1, attributes={"kW": 0.5}), Task(2, attributes={"kW": None})],
        [Equipment("A", attributes={"kW": 2})],
        [Option(1, "A", 1), Option(2, "A", 1, attributes={"kW": "3"})],
    )
    expected = Measure("kw", task={1: Decimal("0.5")}, equipment={"A": 2}, option={(2, "A"): 3})
    assert Measure.of_column(line, "kw") == expected
    assert Measure.of_column(line, "time") == Measure("time", time=1)
