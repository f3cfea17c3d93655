"""A line and a plan as text, short enough to work through by hand."""

from albcore.data.line import Line
from albcore.data.numbers import plain
from albcore.data.plan import Plan
from albcore.data.rows import Row


def line_text(line: Line) -> str:
    pace = "no cycle time" if line.cycle_time is None else f"cycle time {plain(line.cycle_time)}"
    rows = [f"The line: {pace}" + (f", {line.stations} stations" if line.stations else "")]
    for task in line.tasks:
        ways = [
            f"{plain(option.time)}{f' on {machine}' if machine else ''}{_columns(option)}"
            for machine, option in line.options_of(task.id).items()
        ]
        after = f", after {' and '.join(task.predecessors)}" if task.predecessors else ""
        rows.append(f"  task {task.id}{_columns(task, 'type')} takes {' or '.join(ways)}{after}")
    rows += [f"  equipment {machine.id}{_columns(machine, 'cost')}" for machine in line.equipment]
    return "\n".join(rows)


def plan_text(plan: Plan) -> str:
    rows = ["The plan:"]
    for number, assignments in plan.stations.items():
        tasks = [f"task {each.task}" + (f" on {each.equipment}" if each.equipment else "") for each in assignments]
        rows.append(f"  station {number}: {', '.join(tasks)}")
    return "\n".join(rows)


def _columns(row: Row, *own: str) -> str:
    filled = [f"{column} = {row.text(column)}" for column in (*own, *row.attributes) if row.text(column)]
    return f" ({', '.join(filled)})" if filled else ""
