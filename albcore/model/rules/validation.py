"""Whether what a plugin states makes sense on its line."""

from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal

from albcore.errors import InputError, not_understood, suggest
from albcore.model.line import Line
from albcore.model.numbers import plain
from albcore.model.rules.measure import Measure
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.shapes import Misuse
from albcore.model.rules.stations import OptionKey, Overhead, Unattended, Variation
from albcore.model.rules.vocabulary import (
    Allowed,
    Apart,
    AverageCap,
    Distance,
    DoneBy,
    Forbid,
    Goal,
    LastStation,
    LineCap,
    Moves,
    Needs,
    NotAfter,
    Operators,
    Peak,
    SquaredIdle,
    Statement,
    StationCap,
    Together,
    Total,
)


def validate(line: Line, said: Statement | Goal) -> None:
    tasks: Iterable[str] = ()
    equipment: Iterable[str | None] = ()
    match said:
        case Together():
            tasks = said.tasks
        case Apart():
            tasks = (task for group in said.groups for task in group)
        case Allowed():
            tasks, equipment = said.tasks, said.equipment
        case Distance():
            tasks = (said.first, said.then)
        case Forbid():
            tasks, equipment = (said.task,), (said.equipment,)
        case StationCap() | LineCap() | Total():
            _validate_measure(line, said.measure)
        case Peak():
            for measure in said.measures:
                _validate_measure(line, measure)
        case Needs():
            equipment = (said.equipment, *said.one_of)
            if said.equipment in said.one_of:
                raise InputError(
                    f"equipment {said.equipment} needs itself. List only the other equipment that it needs."
                )
        case NotAfter():
            _validate_presence(line, [said.first, said.then])
        case AverageCap(values):
            tasks, equipment = (task for task, _ in values), (name for _, name in values)
        case Operators():
            tasks = sorted(set[str]().union(*said.rates.values()))
            _validate_operators(said)
        case DoneBy():
            tasks = (said.task,)
        case Moves():
            tasks = said.current
        case SquaredIdle() | LastStation():
            pass
        case _:
            not_understood(said, "the rulebook")
    require_known(line, tasks, equipment)
    require_an_option(line, said)


def measures_of(said: object) -> tuple[Measure, ...]:
    """The measures in a word."""
    if isinstance(said, Peak):
        return said.measures
    return (said.measure,) if isinstance(said, StationCap | LineCap | Total | Overhead) else ()


def options_named(said: object) -> Iterator[Collection[OptionKey]]:
    """Each list or table of pairs of a task and its equipment in a word."""
    for measure in measures_of(said):
        yield from (part.option for part in (measure, *measure.at.values()))
        yield from (present.options for present in (*measure.once, *measure.present))
    if isinstance(said, NotAfter):
        yield from (said.first.options, said.then.options)
    elif isinstance(said, AverageCap):
        yield said.values
    elif isinstance(said, Unattended | Variation):
        yield said.times if isinstance(said, Unattended) else said.variances


def require_an_option(line: Line, said: object) -> None:
    """Some pairs may be no options of this line, as after a filter. If none is one, the word was misunderstood."""
    named = [pair for pairs in options_named(said) for pair in pairs]
    if named and not any(equipment in line.options_of(task) for task, equipment in named):
        task, equipment = named[0]
        raise Misuse(
            f"{type(said).__name__} names the pair ({task}, {equipment}), which is no option of the line. Take the "
            "pairs from line.options_of(task), or name the task alone to cover any equipment."
        )


def require_known(line: Line, tasks: Iterable[str], equipment: Iterable[str | None] = ()) -> None:
    for task in dict.fromkeys(tasks):
        line.task(task)
    for machine in dict.fromkeys(equipment):
        if machine is not None:
            line.machine(machine)


def _validate_operators(said: Operators) -> None:
    for name, rates in said.rates.items():
        if not all(rates.values()):
            idle = next(task for task, rate in rates.items() if not rate)
            raise InputError(f"{name} does task {idle} at the pace 0. To rule that out, give them no rate for it.")
    if unknown := [name for name in said.absent if name not in said.rates]:
        raise InputError(f"{unknown[0]} is absent, and is none of the operators. {suggest(unknown[0], said.rates)}")


def _validate_presence(line: Line, present: Iterable[AnyOf]) -> None:
    for each in present:
        used = (machine for _, machine in each.options)
        require_known(line, [*each.tasks, *(task for task, _ in each.options)], [*each.equipment, *used])


def _validate_measure(line: Line, measure: Measure) -> None:
    _validate_presence(line, [*measure.once, *measure.present])
    require_known(line, {task for task, _ in measure.operator}, measure.free_weight)
    for part in (measure, *measure.at.values()):
        tasks = {*part.task, *(task for task, _ in part.option)}
        equipment = {*part.equipment, *part.free, *(machine for _, machine in part.option if machine is not None)}
        require_known(line, sorted(tasks), sorted(equipment))
    for what, weight in _net_weights(measure):
        if weight < 0:
            raise InputError(f"'{measure.name}' gives {what} the weight {plain(weight)}. Weights must be zero or more.")


def _net_weights(measure: Measure) -> Iterator[tuple[str, Decimal]]:
    """Every bound rests on measures that only grow as a station fills."""
    yield from (
        (present.name or "a kind", weight) for present, weight in (*measure.once.items(), *measure.present.items())
    )
    yield from ((f"task {task} by {name}", weight) for (task, name), weight in measure.operator.items())
    for machine, weight in measure.free_weight.items():
        yield f"a free copy of {machine}", weight
        yield f"a bought copy of {machine}, beyond a free one,", measure.equipment.get(machine, 0) - weight
    for base, part in [(Measure(), measure), *((measure, extra) for extra in measure.at.values())]:
        yield "a station", base.station + part.station
        yield "time", base.time + part.time
        for machine, weight in part.equipment.items():
            # A free copy drops the base weight, so that weight cannot cover a rebate.
            yield f"equipment {machine}", weight + (0 if machine in base.free else base.equipment.get(machine, 0))
        for task, weight in part.task.items():
            yield f"task {task}", weight + base.task.get(task, 0)
        for option, weight in part.option.items():
            yield f"task {option[0]} on {option[1]}", weight + base.option.get(option, 0)
