"""Lines and plans in a few characters."""

from albcore import Assignment, Equipment, Line, Option, Plan, Task


def simple_line(times, arcs=(), *, cycle_time=10, stations=None, prices=None, task_columns=None, machine_columns=None):
    """Tasks "1", "2"... with a time each, or with a dict of times by equipment. A column maps ids to their values."""

    def columns(table, name):
        return {column: values.get(name) for column, values in (table or {}).items()}

    tasks, options = [], []
    for number, time in enumerate(times, 1):
        own = columns(task_columns, number)
        before = [first for first, then in arcs if then == number]
        kind = own.pop("type", None) or ""
        tasks.append(Task(number, None if isinstance(time, dict) else time, before, type=kind, attributes=own))
        if isinstance(time, dict):
            options += [Option(number, machine, each) for machine, each in time.items()]
    machines = [
        Equipment(name, (prices or {}).get(name), attributes=columns(machine_columns, name))
        for name in dict.fromkeys([*(option.equipment for option in options), *(prices or ())])
    ]
    return Line(tasks, machines, options, cycle_time=cycle_time, stations=stations)


def plan_of(*places):
    """The plan in which task "1" has the first place, and so on. A place is a station, or (station, equipment)."""
    pairs = [place if isinstance(place, tuple) else (place, None) for place in places]
    return Plan(Assignment(number, *pair) for number, pair in enumerate(pairs, 1))
