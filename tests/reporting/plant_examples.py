"""Hand-made plans of small synthetic lines with crews, people, take rates, shared tasks, walking and named stations."""

import attrs

import albcore
from albcore import Assignment, Line, Plan, Task
from albcore_plugins import layouts
from tests.reporting.examples import result_of


@attrs.frozen
class Staff(albcore.Constraint):
    """These people can do every task, each at one pace."""

    paces: dict
    absent: tuple = ()

    def rules(self, line):
        rates = {name: {task.id: pace for task in line.tasks} for name, pace in self.paces.items()}
        yield albcore.Operators(rates, absent=self.absent)


def tasks_of(columns, *rows):
    """Each row has an id, a name, a time and predecessors, and then the further columns."""
    return [
        Task(task, time, list(before), name=name, attributes=dict(zip(columns, rest, strict=True)))
        for task, name, time, before, *rest in rows
    ]


def vehicle():
    """Two lift the screen, at the pace of the slower. The sunroof then keeps Ben waiting."""
    tasks = tasks_of(
        ("side", "take_rate"),
        ("A", "Lift screen", 16, "", "B", ""),
        ("B", "Fit sunroof", 30, "A", "L", 0.3),
        ("C", "Seal roof", 20, "B", "R", ""),
        ("D", "Clip trim", 10, "", "L", 0.5),
        ("E", "Fit seat", 25, "C", "R", ""),
    )
    line = Line(tasks, cycle_time=60, unit="s", stations=["Glass", "OP20", "OP30", "OP40"])
    rows = [
        Assignment("A", 1, places=["left 1", "right 1"], operators=['Lee, "Jo"', "Ben"], start=0),
        Assignment("B", 1, place="left 1", operators='Lee, "Jo"', start=20),
        Assignment("C", 1, place="right 1", operators="Ben", start="31.25"),
        Assignment("D", 1, place="left 2", operators="Cy", start=0),
        Assignment("E", 3, place="right 1", operators="Di", start=0),
    ]
    staff = Staff({'Lee, "Jo"': "0.8", "Ben": 1, "Cy": 1, "Di": "1.25"})
    return result_of(
        line, Plan(rows), [staff], layout=[layouts.TwoSided(), layouts.SeveralOperators(2), layouts.TakeRates()]
    )


def sewing_line():
    tasks = tasks_of(
        ("M/C",),
        ("1", "Run collar", "0.4", "", "SNLS"),
        ("2", "Attach sleeve", "1.2", "1", "OL"),
        ("3", "Hem", "0.4", "2", "SNLS"),
    )
    return Line(tasks, unit="min", stations=3)


def sewn(*rows):
    return Plan(Assignment(task, station, operators=name, units=units) for task, station, name, units in rows)


SEWERS = {"Ana": 1, "Ben": "0.8", "Cy": 1, "Di": 1}
SEWING_PLAN = sewn(("1", 1, "Ana", 4), ("2", 1, "Ana", 1), ("2", 2, "Ben", 2), ("2", 3, "Cy", 1), ("3", 3, "Cy", 4))


def sewing():
    return result_of(sewing_line(), SEWING_PLAN, [Staff(SEWERS)], layout=[layouts.SharedTasks(4)])


def cell():
    tasks = tasks_of(
        ("x", "y", "unattended"),
        ("A", "Load lathe", 10, "", 0, 0, 20),
        ("B", "Load mill", 15, "A", 3, 4, 30),
        ("C", "Pack", 5, "B", 3, 0, 0),
    )
    plan = Plan(Assignment(task, 1) for task in "ABC")
    return result_of(
        Line(tasks, cycle_time=50, unit="s"), plan, layout=[layouts.Walking(speed=1), layouts.UnattendedTime()]
    )


def skipping_variant():
    """Task B takes no time, so only the listing says that its set-up comes before that of C."""
    rows = {"A": (10, 20, "glue"), "B": (0, 0, "rivet"), "C": (30, 0, "glue"), "D": (5, 5, "")}
    tasks = [Task(task, attributes=dict(zip(("van", "car", "tool"), row, strict=True))) for task, row in rows.items()]
    line = Line(tasks, cycle_time=45, variants=[albcore.Variant("van", "van"), albcore.Variant("car", "car")])
    starts = (("A", 1, 0), ("D", 2, 0), ("B", 1, 0), ("C", 1, 19))
    plan = Plan(Assignment(task, 1, place=place, start=start) for task, place, start in starts)
    return result_of(line, plan, layout=[layouts.SeveralOperators(2), layouts.SetupTimes(by="tool", time=2)])


EXAMPLES = [vehicle, sewing, cell, skipping_variant]
