"""What the checker says under layouts and about kits, and what a result's stations tell."""

from decimal import Decimal
from fractions import Fraction

import attrs
import pytest

import albcore
from albcore import AnyOf, Assignment, Measure, Plan
from albcore.checking.checker import violations
from albcore.checking.values import over_line, value_of
from albcore.checking.view.stations import stations_of
from albcore.model.rules.rulebook import Rulebook
from albcore.model.run import book_of
from albcore_plugins import layouts, rules
from tests.support import plan_of, simple_line
from tests.support.random_layouts import Rest

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@attrs.frozen
class Says(albcore.Constraint):
    statements: tuple

    def rules(self, line):
        return self.statements


def book(line, *layout, says=()):
    return book_of(albcore.Run(line, [Says(says)] if says else [], [rules.CycleTime()], layout=layout))


def faults(line, plan, *layout, says=()):
    return [str(each) for each in violations(book(line, *layout, says=says), plan)]


def scheduled(*rows):
    """Each task's (place, start) or (equipment, start), all at station 1."""
    return Plan(
        Assignment(task, 1, None if at in (1, 2) else at, place=at if at in (1, 2) else None, start=start)
        for task, (at, start) in enumerate(rows, 1)
    )


def test_the_square_root_is_decided_exactly():
    layout = layouts.VaryingTimes(variance="var", z=1)
    whole, broken = (simple_line([7], task_columns={"var": {1: var}}) for var in (9, Decimal("9.000000000001")))
    assert faults(whole, plan_of(1), layout) == []
    assert faults(broken, plan_of(1), layout) == [
        "cycle_time: station 1 has a load, with its margin, of 10.000001, which is 0.000001 over the limit of 10"
    ]
    two = book(simple_line([7], task_columns={"var": {1: 2}}), layout)
    assert value_of(two, plan_of(1), two.aims[0]) == Decimal("8.414214")


def test_fractions_fill_the_cycle_exactly():
    line = simple_line([Fraction(1, 3)] * 2, cycle_time=1)
    assert faults(line, plan_of(1, 1), layouts.Overhead(Fraction(1, 3))) == []
    assert faults(line, plan_of(1, 1), layouts.Overhead(Decimal("0.333334"))) != []


def test_copies_are_limited_from_both_sides():
    line, layout = simple_line([20, 1], stations=3), layouts.ParallelStations(3, tasks=[1])

    def with_copies(*counts):
        return faults(line, attrs.evolve(plan_of(1, 2), copies=dict(enumerate(counts, 1))), layout)

    assert with_copies(2, 1) == []
    assert with_copies(1) == ["cycle_time: station 1 has a load of 20, which is 10 over the limit of 10"]
    assert with_copies(3) == [
        "stations: the plan has 4 workplaces, and the line has 3",
        "parallel_stations: station 1 has 3 copies, and a cycle of 10 needs only 2",
    ]
    assert "holds none of the tasks that allow them" in with_copies(2, 2)[1]


def test_a_clash_names_both_tasks():
    line = simple_line([4, 4, 0], [(1, 3)], task_columns={"spot": {1: "roof", 2: "roof", 3: "roof"}})
    assert faults(line, scheduled((1, 0), (1, 3), (1, 4)), layouts.SeveralOperators(2)) == [
        "several_operators: tasks 1 and 2 overlap from 3 to 4 at station 1 (operator 1)"
    ]
    assert faults(line, scheduled((1, 0), (2, 3), (1, 2)), layouts.SeveralOperators(2, "spot")) == [
        "precedence: task 3 starts at 2 at station 1, before its predecessor 1 ends at 4",
        "several_operators: tasks 1 and 2 overlap from 3 to 4 at station 1, where they exclude each other",
    ]
    assert faults(line, scheduled((1, 0), (2, 0), (1, 10)), layouts.SeveralOperators(2), layouts.Overhead(1)) == [
        "cycle_time: task 3 at station 1 ends, with the overhead, at 11, which is 1 over the limit of 10"
    ]


def test_a_task_occupies_the_needs_of_its_needs():
    needs = {"needs": {"gun": "arm", "arm": "man"}}
    line = simple_line([{"gun": 4}, {"man": 4}], prices={"gun": 1, "arm": 1, "man": 1}, machine_columns=needs)
    clashing, waiting = (
        attrs.evolve(scheduled(("gun", 0), ("man", start)), needed={(1, None): ["arm"]}) for start in (2, 4)
    )
    assert faults(line, clashing, layouts.SimultaneousEquipment()) == [
        "simultaneous_equipment: tasks 1 and 2 overlap from 2 to 4 on man at station 1"
    ]
    first, second = stations_of(book(line, layouts.SimultaneousEquipment()), waiting)[0].steps
    assert (first.occupies, second.waits_for, second.end) == (("gun", "arm", "man"), ("1",), 8)


def test_what_no_layout_gives_a_meaning_is_not_ignored():
    plan = Plan([Assignment(1, 1, leg="out", place=2, start=3)], copies={1: 2})
    assert [each.rpartition(" ")[2] for each in faults(simple_line([1]), plan)] == [
        "legs",
        "places",
        "starts",
        "copies",
    ]
    assert faults(attrs.evolve(simple_line([1, 1]), length=1), plan_of(1, 2)) == [
        "stations: the plan uses station 2, and the line's length is 1"
    ]


def test_idle_equipment_that_only_needs_each_other_is_surplus():
    line = simple_line([{"a": 1}, {"b": 1}], prices=dict.fromkeys("abxy", 1))
    says = (albcore.Needs("a", ["b", "x"]), albcore.Needs("x", "y"), albcore.Needs("y", "x"))
    together, apart = (attrs.evolve(plan_of((1, "a"), (at, "b")), needed={(1, None): ["x", "y"]}) for at in (1, 2))
    assert faults(line, apart, says=says) == []
    assert faults(line, together, says=says) == [f"says: {x} at station 1 is neither used nor needed" for x in "xy"]


def test_not_after_counts_station_numbers_and_needed_equipment():
    line = simple_line([{"a": 1}, {"b": 1}], prices=dict.fromkeys("abx", 1), stations=4)
    says = (albcore.Needs("b", "x"), albcore.NotAfter(AnyOf(tasks=1), AnyOf(equipment="x"), within=2))

    def found(first, then):
        return faults(line, attrs.evolve(plan_of((first, "a"), (then, "b")), needed={(then, None): "x"}), says=says)

    assert found(1, 3) == ["says: x is at station 3, too soon after task 1 at station 1"]
    assert found(1, 4) == found(2, 2) == found(2, 1) == []


def test_a_measure_counts_each_workplace_and_each_task_once():
    line = simple_line([{"a": 15}, {"a": 1}])
    plan = attrs.evolve(plan_of((1, "a"), (2, "a")), copies={1: 2})
    once = {AnyOf(equipment="a"): 10_000}
    measure = Measure(station=1, equipment={"a": 100}, task={1: 1000}, free={"a": 1}, free_weight={"a": 10}, once=once)
    assert over_line(Rulebook(line), plan, measure) == 3 + 210 + 1000 + 10_000


def test_a_station_tells_the_parts_of_its_load():
    columns = {"unattended": {1: 9}, "sd": {1: 3, 2: 4}}
    line = simple_line([{"a": 4}, {"b": 5}], cycle_time=None, stations=2, task_columns=columns)
    layout = [
        layouts.Overhead(1, per_change=2),
        layouts.SetupTimes({(2, 1): 3}, back={(1, 2): 1}),
        Rest(Decimal("0.25"), 15),
        layouts.VaryingTimes(deviation="sd", z=2),
        layouts.UnattendedTime(),
        layouts.ParallelStations(2),
    ]
    plan = Plan([Assignment(2, 1, "b"), Assignment(1, 1, "a")], copies={1: 2})
    result = albcore.Result("feasible", albcore.Run(line, layout=layout), plan)
    station, empty = result.stations
    assert (station.load, station.overhead, station.setup, station.allowance, station.margin) == (20, 3, 4, 4, 10)
    assert ([(step.task, step.setup) for step in station.steps], result.cycle_time) == ([("2", 3), ("1", 1)], 15)
    assert (dict(station.machine_times), station.workplace_count, empty.workplace_count) == ({"a": 13, "b": 5}, 2, 0)
    assert station.on_time == pytest.approx(0.97725, abs=1e-5)
