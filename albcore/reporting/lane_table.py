"""The tables about those who do the work: their loads, how units differ for them, and each person's operations."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal

from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import Step, Workplace
from albcore.model.numbers import exact_sum, shown, true_value
from albcore.model.words import brief
from albcore.reporting.tables import Field, Table, Value
from albcore.reporting.variants import mix_note

_MACHINE_COLUMN = re.compile(r"(m/?c|machines?|maschine|m[aá]quina|equipment)([ _-]?(type|code|name))?")


def lane_table(figures: Figures) -> Table:
    """A row for each station or, where several work at once, for each of them."""
    unit = figures.line.unit
    columns = [
        *_who(figures),
        Field("Copies", lambda lane: lane.copies if "copies" in figures.parts and lane.steps else None),
        Field("Load", lambda lane: lane.load, unit),
        Field("Overhead", lambda lane: lane.overhead, unit),
        Field(setup_title(figures), lambda lane: lane.setup, unit),
        Field("Allowance", lambda lane: lane.allowance, unit),
        Field("Idle", figures.idle, unit),
        Field("Used", figures.utilisation),
        Field("Margin", lambda lane: lane.margin, unit),
        Field("On time", lambda lane: lane.on_time),
        Field("Machine time", lambda lane: max(lane.running.values(), default=None), unit),
        Field("Equipment", _kit),
        Field("Tasks (start-end)" if "start" in figures.parts else "Tasks", lambda lane: tuple(_work(lane))),
    ]
    return Table.of("Stations", "", columns, figures.lanes, figures.unlisted_note)


def mix_table(figures: Figures) -> Table | None:
    """Each workplace's average, worst case and share of units over the cycle, with variants or take rates."""
    if "over_cycle" not in figures.parts:
        return None
    line = figures.line

    def of_variant(index: int) -> Callable[[Workplace], Value]:
        return lambda each: each.variants_done[index]

    columns = [
        *_who(figures),
        Field("Average", lambda each: each.average),
        *(Field(variant.name, of_variant(index)) for index, variant in enumerate(line.variants)),
        Field("Worst", lambda each: each.worst),
        Field("Over cycle", lambda each: each.over_cycle),
    ]
    title = f"Time for a unit at each {figures.unit_of_work}"
    title += f", in {line.unit}" if line.unit else ""
    title += ", waiting included" if "start" in figures.parts else ""
    workplaces = (each for station in figures.in_use for each in station.workplaces)
    return Table.of("Variants" if line.variants else "Options", title, columns, workplaces, mix_note(figures))


def people_table(figures: Figures) -> Table | None:
    """Each operator's tasks, where the plan names people or shares tasks."""
    if not figures.parts & {"operator", "units"}:
        return None
    line, column = figures.line, machine_column(figures)

    def of_lane(field: Field) -> Field:
        return Field(field.title, lambda row: field.value(row[0]), repeats=True)

    def of_step(title: str, value: Callable[[Step], Value], unit: str = "") -> Field:
        return Field(title, lambda row: value(row[1]), unit)

    columns = [
        *map(of_lane, _who(figures)),
        of_step("Does", lambda step: f"{step.task} {line.task(step.task).name}".rstrip()),
        of_step("Machine", lambda step: step.equipment or (line.task(step.task).text(column) if column else None)),
        of_step("Bundle", lambda step: f"{step.units} of {step.batch}" if step.units else None),
        of_step("Time", lambda step: step.time, line.unit),
        of_step("Minutes/hour", lambda step: minutes_an_hour(figures, step)),
        of_step("Pieces/hour", lambda step: pieces_an_hour(figures, step)),
    ]
    rows = ((lane, step) for lane in figures.lanes for step in lane.steps)
    machines = ", ".join(f"{copies} x {name}" for name, copies in machines_needed(figures).items())
    return Table.of(
        "Operators",
        "Each operator's operations, with their minutes and pieces an hour",
        columns,
        rows,
        machines and f"Machines needed: {machines}.",
    )


def minutes_an_hour(figures: Figures, step: Step) -> Decimal | None:
    """How long a step keeps its operator busy in each hour, at the line's cycle."""
    cycle = true_value(figures.cycle_time)
    return shown(round(60 * true_value(step.work) / cycle, 1)) if cycle else None


def pieces_an_hour(figures: Figures, step: Step) -> Decimal | None:
    """How many units get the step at its station in each hour, at the line's cycle."""
    if (output := figures.planned_output) is None:
        return None
    rate = 1 if step.take_rate is None else true_value(step.take_rate)
    return shown(round(output * rate * (step.units or 1) / (step.batch or 1), 1))


def machine_column(figures: Figures) -> str | None:
    """On a line without an equipment table, the task column that says which kind of machine a task needs."""
    columns = () if figures.line.equipment else figures.line.columns("tasks")
    return next(filter(_MACHINE_COLUMN.fullmatch, columns), None)


def machines_needed(figures: Figures) -> dict[str, int]:
    """Each workplace has a machine of its own of each kind that it uses."""
    needed = Counter({each.equipment.id: each.copies for each in figures.purchases})
    if column := machine_column(figures):
        for lane in figures.lanes:
            kinds = (figures.line.task(step.task).text(column) for step in lane.steps if step.place == lane.place)
            needed.update(dict.fromkeys(filter(None, kinds), lane.copies))
    return dict(needed.most_common())


def setup_title(figures: Figures) -> str:
    steps = [step for lane in figures.lanes for step in lane.steps] if "walking" in figures.parts else []
    if not steps:
        return "Set-up"
    setups, walks = (exact_sum(getattr(step, part) for step in steps) for part in ("setup", "walking"))
    return "Walking" if setups == walks else "Walking and set-up"


def _who(figures: Figures) -> list[Field]:
    line = figures.line
    return [
        Field("Station", lambda lane: line.station_label(lane.station) if line.station_names else lane.station),
        Field("Place" if "place" in figures.parts else "Equipment", lambda lane: lane.name or None),
        Field("Operator", lambda lane: lane.operator),
    ]


def _kit(lane: Workplace) -> tuple[str, ...]:
    return tuple(f"{name} (needed)" if name in lane.needed else name for name in lane.equipment if not lane.machine)


def _work(lane: Workplace) -> Iterator[str]:
    """The tasks in their order, with the leg before the first of each, and their times or their part of a batch."""
    leg = None
    for step in lane.steps:
        words = [step.task] if step.leg in (leg, None) else [f"{step.leg}:", step.task]
        if step.start is not None and step.end is not None:
            crew = f", crew of {len(step.places)}" if step.places else ""
            words.append(f"({brief(step.start)}-{brief(step.end)}{crew})")
        if step.units != step.batch:
            words.append(f"({step.units}/{step.batch})")
        leg = step.leg
        yield " ".join(words)
    if not lane.steps:
        yield "(empty)"
