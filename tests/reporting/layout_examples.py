"""Hand-made plans of a synthetic pump line, under each layout."""

from fractions import Fraction

import attrs

import albcore
from albcore import Assignment, Equipment, Line, Option, Plan, Task
from albcore.model.numbers import shown
from albcore_plugins import layouts, rules
from tests.reporting.examples import result_of

# The id, name, time and predecessors, and then the columns side, value, tool, unattended and strain.
_TASKS = [
    ("A", "Load housing", 12, "", "L", "necessary", "", 0, 4),
    ("B", "Press bearing", 14, "A", "R", "value-added", "press", 25, 2),
    ("C", "Fetch seals", 8, "A", "L", "waste", "", 0, 1),
    ("D", "Fit impeller", 16, "BC", "L", "value-added", "driver", 0, 3),
    ("E", "Bolt cover", 34, "D", "E", "value-added", "wrench", 0, 6),
    ("F", "Wire motor", 26, "D", "R", "value-added", "driver", 0, 2),
    ("G", "Leak test", 10, "EF", "E", "necessary", "", 30, 1),
    ("H", "Pack", 15, "G", "R", "necessary", "", 0, 5),
]
_COLUMNS = ("side", "value", "tool", "unattended", "strain")
_EQUIPMENT = [
    Equipment("bench", 2000, name="Manual bench"),
    Equipment("press", 15000, name="Servo press", attributes={"needs": "fence"}),
    Equipment("tester", 9000, name="Leak tester"),
    Equipment("fence", 1500, name="Light curtain"),
]
_DONE_ON = dict.fromkeys("ACDEFH", "bench") | {"B": "press", "G": "tester"}


def pump_line(cycle_time=50, equipment=(), options=()):
    """Without `options`, it is a line without equipment."""
    tasks = [
        Task(
            task, None if options else time, list(before), name=name, attributes=dict(zip(_COLUMNS, rest, strict=True))
        )
        for task, name, time, before, *rest in _TASKS
    ]
    times = {task: time for task, _, time, *_ in _TASKS}
    rows = [Option(task, machine, times[task]) for task, machine in dict(options).items()]
    return Line(tasks, equipment, rows, cycle_time=cycle_time, unit="s", currency="€")


def equipped_line(cycle_time=50):
    return pump_line(cycle_time, _EQUIPMENT, _DONE_ON)


def by_station(*stations, equipment=_DONE_ON, **parts):
    tasks = ((number, task) for number, here in enumerate(stations, 1) for task in here)
    return Plan([Assignment(task, number, equipment.get(task)) for number, task in tasks], **parts)


@attrs.frozen
class Rest(albcore.Layout):
    """Loads above `above` get 5% of rest added."""

    above: int = 60

    def rules(self, line):
        yield albcore.Allowance("0.05", above=self.above)


def textbook():
    caps = [rules.StationLimit("strain", 9), rules.LineLimit("cost", 40000)]
    return result_of(equipped_line(), by_station("ABC", "DE", "FG", "H"), caps)


def one_operator():
    """Every layout for one operator but the U. C comes before B, which is not the order of the table."""
    layout = [
        layouts.ParallelStations(3),
        layouts.Overhead(per_station=3),
        layouts.SetupTimes(by="tool", time=4),
        layouts.UnattendedTime(),
        layouts.VaryingTimes(cv=0.1, z=1.5),
        Rest(),
    ]
    plan = by_station("ACB", "DFE", "GH", copies={1: 1, 2: 2, 3: 1}, needed={(1, None): ["fence"]})
    return result_of(equipped_line(), plan, [rules.EquipmentNeeds()], layout=layout)


def u_line():
    way = {"A": (1, "in"), "C": (1, "in"), "B": (2, "in"), "D": (3, "in"), "E": (3, "in")}
    way |= {"F": (2, "out"), "G": (1, "out"), "H": (1, "out")}
    plan = Plan(Assignment(task, number, leg=leg) for task, (number, leg) in way.items())
    return result_of(pump_line(), plan, layout=[layouts.ULine()])


def _scheduled(rows, equipment, **parts):
    return Plan(
        [Assignment(task, at, equipment.get(task), place=place, start=start) for task, at, place, start in rows],
        **parts,
    )


def two_sided():
    rows = [("A", 1, "left", 0), ("C", 1, "left", 12), ("D", 1, "left", 26), ("B", 1, "right", 12)]
    rows += [("E", 2, "left", 0), ("G", 2, "left", 34), ("F", 2, "right", 0), ("H", 3, "right", 0)]
    plan = _scheduled(rows, _DONE_ON, needed={(1, "right"): ["fence"]})
    layout = [layouts.TwoSided(), layouts.Overhead(per_station=4)]
    return result_of(equipped_line(), plan, [rules.EquipmentNeeds()], layout=layout)


def several_operators():
    rows = [("A", 1, 1, 0), ("C", 1, 1, 12), ("D", 1, 1, 26), ("B", 1, 2, 12)]
    rows += [("E", 2, 1, 0), ("G", 2, 1, 34), ("H", 2, 1, 44), ("F", 2, 2, 0)]
    return result_of(pump_line(60), _scheduled(rows, {}), layout=[layouts.SeveralOperators(2)])


def cobot():
    """The press needs the worker, who therefore cannot fetch the seals meanwhile."""
    machines = [
        Equipment("worker", 0),
        Equipment("cobot", 30000),
        Equipment("press", 15000, attributes={"needs": "worker"}),
    ]
    done_on = dict.fromkeys("ACDFGH", "worker") | {"B": "press", "E": "cobot"}
    rows = [("A", 1, None, 0), ("B", 1, None, 12), ("C", 1, None, 26), ("D", 1, None, 34)]
    rows += [("E", 2, None, 0), ("F", 2, None, 0), ("G", 2, None, 34), ("H", 2, None, 44)]
    line = pump_line(60, machines, done_on)
    return result_of(line, _scheduled(rows, done_on), layout=[layouts.SimultaneousEquipment()])


def fractions():
    """The starts have more than six decimals, and one of them a denominator of three million."""
    times = [Fraction(1, 3), Fraction(123457, 10**6), Fraction(1, 7)]
    line = Line([Task(n, time, [n - 1] if n else []) for n, time in enumerate(times)], cycle_time=1, unit="min")
    plan = Plan(Assignment(n, 1, place=1 + n % 2, start=shown(sum(times[:n], Fraction(0)))) for n in range(3))
    return result_of(line, plan, layout=[layouts.SeveralOperators(2)])


def mixed_model():
    times = {"A": (10, 20), "B": (40, 0), "C": (30, 50)}
    variants = [albcore.Variant("small", "small"), albcore.Variant("large", "large")]
    tasks = [Task(task, attributes={"small": one, "large": other}) for task, (one, other) in times.items()]
    layout = [layouts.ParallelStations(2), layouts.Overhead(per_station=2)]
    line = Line(tasks, cycle_time=40, variants=variants)
    return result_of(line, by_station("A", "BC", equipment={}, copies={1: 1, 2: 2}), layout=layout)


EXAMPLES = [one_operator, u_line, two_sided, several_operators, cobot, fractions, mixed_model]
