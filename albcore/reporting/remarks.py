"""What an operator's sheet says beside the bare times, in the report and in the instructions alike."""

from collections.abc import Iterator

from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import Step, Workplace, place_name
from albcore.model.line import Line
from albcore.model.words import brief, percent


def step_remarks(line: Line, lane: Workplace, step: Step) -> Iterator[str]:
    time = brief(step.time, line.unit)
    if step.places:
        names = step.operators or map(place_name, step.places)
        partners = [name for name, place in zip(names, step.places, strict=False) if place != lane.place]
        yield f"together with {' and '.join(partners)}"
    if step.units != step.batch:
        yield f"{step.units} of each {step.batch} units, {time} each"
    if step.take_rate is not None and step.take_rate < 1:
        yield f"{percent(float(step.take_rate))} of the units, {time} each"
    if step.unattended:
        yield f"then runs {brief(step.unattended, line.unit)} unattended"


def lane_remarks(figures: Figures, lane: Workplace) -> Iterator[str]:
    line, unit = figures.line, figures.line.unit
    if lane.copies > 1:
        yield f"The copies take turns, so each has {brief(lane.copies * figures.cycle_time, unit)} for a unit."
    if lane.over_cycle and lane.worst:
        yield f"{percent(lane.over_cycle)} of units are over the cycle. The longest takes {brief(lane.worst, unit)}."
    if lane.margin and lane.on_time is not None:
        yield (
            f"{brief(lane.margin, unit)} of the idle time is the safety margin, "
            f"and {percent(lane.on_time)} of units finish in time."
        )
    for name, time in lane.running.items():
        yield f"Machine time of {name if line.equipment else f'task {name}'}: {brief(time, unit)}."
    if lane.needed and not lane.machine:
        yield f"The kit also holds {', '.join(lane.needed)}."
