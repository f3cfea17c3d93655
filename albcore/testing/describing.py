"""A line and a plan as text, short enough to work through by hand."""

from albcore.model.line import Line
from albcore.model.numbers import plain
from albcore.model.plan import Assignment, Plan
from albcore.model.rows import Row


def line_text(line: Line) -> str:
    pace = "no cycle time" if line.cycle_time is None else f"cycle time {plain(line.cycle_time)}"
    rows = [f"The line: {pace}" + (f", {line.stations} stations" if line.stations else "")]
    rows[0] += f", length {line.length}" if line.length else ""
    for variant in line.variants:
        allowance = "" if variant.allowance is None else f", allowance {plain(variant.allowance)}"
        rows.append(f"  variant {variant.name}: share {plain(variant.share)}, fit {line.variant_fit}{allowance}")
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
        copies = f" ({plan.copies[number]} copies)" if plan.copies.get(number, 1) > 1 else ""
        needed = [f"{name} for no task" for (at, _), kit in plan.needed.items() if at == number for name in kit]
        rows.append(f"  station {number}{copies}: {', '.join([*map(_task_text, assignments), *needed])}")
    return "\n".join(rows)


def _task_text(each: Assignment) -> str:
    parts = {"on": each.equipment, "leg": each.leg, "place": each.place, "from": each.start}
    if each.places:
        parts["place"] = " and ".join(map(str, each.places))
    if each.operators:
        parts["by"] = " and ".join(each.operators)
    return " ".join([f"task {each.task}", *(f"{word} {value}" for word, value in parts.items() if value is not None)])


def _columns(row: Row, *own: str) -> str:
    filled = [f"{column} = {row.text(column)}" for column in (*own, *row.attributes) if row.text(column)]
    return f" ({', '.join(filled)})" if filled else ""
