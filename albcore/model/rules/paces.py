"""The line as its equipment works it, where rules give that a pace of its own.

A changed row remembers its standard form, so paces can be applied to a line any number of times and count once.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import attrs

from albcore.errors import InputError
from albcore.model.line import Line
from albcore.model.numbers import exact, true_value
from albcore.model.rows import Equipment, Option, column_key
from albcore.model.rules.base import Constraint, defines
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.rules.columns_asked import noting_unknown_columns
from albcore.model.rules.vocabulary import Pace


@attrs.frozen
class _PacedOption(Option):
    standard: Option = attrs.field(kw_only=True, repr=False)


@attrs.frozen
class _Operator(Equipment):
    """Equipment that a pace brought to a line without any."""


def at_own_pace(line: Line, constraints: Sequence[Constraint], source: str = "") -> Line:
    """The line with the times that the constraints' paces give it. `source` is the file that messages name."""
    pacing = [(n, each) for n, each in enumerate(constraints, 1) if isinstance(each, Constraint) and sets_paces(each)]
    if not pacing:
        return line
    line = at_standard_pace(line)
    # The points of a sweep share their plans and bounds, so no time may depend on the cycle.
    shown = attrs.evolve(line, cycle_time=None)
    paces: list[Pace] = []
    for number, constraint in pacing:
        place = f"{source + ': ' if source else ''}constraint {number} ({constraint.use})"
        with blaming(constraint, place), noting_unknown_columns(constraint, line):
            paces += _paces_of(constraint, shown)
    return _applied(line, paces) if paces else line


def sets_paces(constraint: Constraint) -> bool:
    return defines(constraint, "paces") and callable(constraint.paces)


def at_standard_pace(line: Line) -> Line:
    """The line as it was before any pace was applied."""
    if not any(isinstance(option, _PacedOption) for option in line.options):
        return line
    options = dict.fromkeys(each.standard if isinstance(each, _PacedOption) else each for each in line.options)
    return attrs.evolve(line, equipment=[e for e in line.equipment if not isinstance(e, _Operator)], options=options)


def with_people_as_equipment(line: Line, people: Iterable[str]) -> Line:
    """A line without equipment, as if its table listed these people, each able to do all at the standard time."""
    line, equipment = _with_times_in_options(line), [Equipment(name) for name in people]
    standard = [option for task in line.tasks for option in line.options_of(task.id).values()]
    options = [attrs.evolve(option, equipment=each.id) for option in standard for each in equipment]
    return attrs.evolve(line, equipment=equipment, options=options)


def _paces_of(constraint: Constraint, line: Line) -> Iterator[Pace]:
    stated = constraint.paces(line)
    for pace in stated if isinstance(stated, Iterable) else (stated,):
        if not isinstance(pace, Pace):
            raise fault_in(constraint, f"gave {pace!r} from paces. Yield only Pace there, and all else from rules.")
        if line.equipment:
            line.machine(pace.equipment)
        for task, rate in pace.rates.items():
            line.task(task)
            if not rate:
                raise InputError(f"{pace.equipment} does task {task} at the pace 0. To rule that out, state a Forbid.")
        yield pace


def _applied(line: Line, paces: Sequence[Pace]) -> Line:
    rates: dict[tuple[str, str | None], Fraction] = {}
    for pace in paces:
        for task, rate in pace.rates.items():
            rates[task, pace.equipment] = rates.get((task, pace.equipment), 1) * true_value(rate)
    if line.equipment:
        options = [
            _paced(line, each, each.equipment, rates[key]) if (key := (each.task, each.equipment)) in rates else each
            for each in line.options
        ]
        return attrs.evolve(line, options=options)
    line = _with_times_in_options(line)
    operators = dict.fromkeys(pace.equipment for pace in paces)
    options = [
        _paced(line, standard, name, rates.get((task.id, name), Fraction(1)))
        for task in line.tasks
        for standard in line.options_of(task.id).values()
        for name in operators
    ]
    return attrs.evolve(line, equipment=map(_Operator, operators), options=options)


def _with_times_in_options(line: Line) -> Line:
    """The variants' times move from the tasks, where a sum over their column would count them a second time."""
    if line.options or not line.variants:
        return line
    columns = {column_key(variant.time) for variant in line.variants}
    tasks, options = [], []
    for task in line.tasks:
        times = {name: value for name, value in task.attributes.items() if name in columns}
        tasks.append(attrs.evolve(task, attributes={k: v for k, v in task.attributes.items() if k not in columns}))
        options.append(Option(task.id, None, task.time or 0, attributes=times, source=task.source))
    return attrs.evolve(line, tasks=tasks, options=options)


def _paced(line: Line, standard: Option, equipment: str | None, rate: Fraction) -> Option:
    what = f"the time of task {standard.task} on {equipment}"
    times = {each.time: exact(true_value(each.time_in(standard)) / rate, what) for each in line.variants}
    return _PacedOption(
        standard.task,
        equipment,
        standard.time if line.variants else exact(true_value(standard.time) / rate, what),
        attributes={**standard.attributes, **times},
        source=standard.source,
        standard=standard,
    )
