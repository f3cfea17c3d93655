"""Turns a plan into the line that is simulated. The checker's walk says what each station does."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import attrs

from albcore.checking.loads import Work
from albcore.checking.turns import pace_of
from albcore.checking.walk import Turn
from albcore.errors import InputError, not_understood
from albcore.extensions.registry import Registry
from albcore.model.plan import Assignment
from albcore.model.rules import stations as words
from albcore.model.rules.base import Layout
from albcore.model.rules.rulebook import Rulebook
from albcore.studies.sequencing.outcome import Unit
from albcore.studies.settings import SimulationSettings
from albcore.studies.simulation.model import Breakdowns, Launches, Operation, SimulatedLine, SimulatedStation
from albcore.studies.subject import Subject
from albcore.studies.units import Variety

_MOST_FAILURES_IN_A_TASK = 100


@attrs.frozen
class Spread:
    """How the times vary: all by the same share of themselves, or each option by its own variance."""

    cv: float = 0.0
    variances: Mapping[words.OptionKey, Fraction] = attrs.field(factory=dict)

    @classmethod
    def of(cls, book: Rulebook, settings: SimulationSettings, place: str) -> "Spread":
        if settings.cv is not None:
            return cls(float(settings.cv))
        if columns := {key: name for key in ("deviation", "variance") if (name := getattr(settings, key)) is not None}:
            layout = Registry.load().build(Layout, "varying_times", columns | {"z": 0})
            try:
                said = list(layout.rules(book.line))
            except InputError as error:
                raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None
            return cls(variances=next(word.variances for word in said if isinstance(word, words.Variation)))
        for layout, word in book.layout:
            if isinstance(word, words.Variation):
                cv = getattr(layout, "cv", None) if layout.use == "varying_times" else None
                return cls(variances=word.variances) if cv is None else cls(float(cv))
        return cls()


@attrs.frozen
class Chances:
    """All that is left to chance on a line, whatever its plan. An `order` takes the place of the shares."""

    spread: Spread
    breakdowns: Mapping[str, Breakdowns]
    variety: Variety
    order: Sequence[Unit] = ()

    @property
    def mix(self) -> Launches:
        variants = {name: index for index, name in enumerate(self.variety.shares)}
        options = {name: index for index, name in enumerate(self.variety.rates)}
        order = [
            (variants.get(each.variant or "", 0), frozenset(map(options.__getitem__, each.options)))
            for each in self.order
        ]
        shares = tuple(map(float, self.variety.shares.values())) or (1.0,)
        return Launches(shares, tuple(map(float, self.variety.rates.values())), tuple(order))


def line_model(
    subject: Subject, numbers: Sequence[int], chances: Chances, buffers: tuple[int, ...] | None
) -> SimulatedLine:
    """The stations with these numbers. One without tasks holds a unit, and takes no time."""
    book = subject.book
    for _, word in book.layout:
        _require_known(word)
    batch = book.sharing.batch if book.sharing else 1
    if batch > 1 and chances.order:
        raise InputError(
            "under shared_tasks work moves in bundles, so no launch order of units can be followed. Drop it."
        )
    stations = [
        _station(subject, number, chances, batch) if number in subject.work else SimulatedStation(())
        for number in numbers
    ]
    allowances = tuple((float(word.share), float(word.above * batch)) for word in book.words(words.Allowance))
    return SimulatedLine(tuple(stations), float(subject.cycle * batch), buffers, chances.mix, batch, allowances)


def _require_known(word: words.LayoutStatement) -> None:
    match word:
        case words.Overhead() | words.Setups() | words.Changeover() | words.Walking():
            pass  # These are fixed times in the walk.
        case words.Places() | words.Crew() | words.Exclusive() | words.Simultaneous():
            pass  # These say who waits for whom in the walk.
        case words.Allowance() | words.Copies() | words.Unattended() | words.Variation():
            pass
        case words.ReturnLeg() | words.TakeRates() | words.Shared():
            pass
        case _:
            not_understood(word, "the simulation")


def _station(subject: Subject, number: int, chances: Chances, batch: int) -> SimulatedStation:
    work = subject.work[number]
    extras = (work.places[lane.place].overhead + lane.setups[-1] for lane in work.lanes.values())
    return SimulatedStation(
        operations=tuple(_operation(subject, work, turn, chances, batch) for turn in work.turns),
        copies=subject.plan.copies.get(number, 1),
        extras=tuple(float(extra * batch) for extra in extras),
    )


def _operation(subject: Subject, work: Work, turn: Turn, chances: Chances, batch: int) -> Operation:
    """A bundle's time is the sum of those of its units, and a sum of like gamma times is a gamma time."""
    book, each, units = subject.book, turn.assignment, float(turn.share * batch)
    times = [float(time) for time in (turn.times[1:] if book.line.variants else turn.times[-1:])]
    own = math.sqrt(chances.spread.variances.get((each.task, each.equipment), 0)) / float(pace_of(book, each))
    lanes, option = list(work.lanes), chances.variety.option_of.get(each.task)
    working = _equipment_at_work(subject, each)
    longest = max(*times, float(turn.unattended))
    for name in working:
        if name in chances.breakdowns and chances.breakdowns[name].mtbf * _MOST_FAILURES_IN_A_TASK < longest:
            row = book.line.machine(name) if book.line.equipment else book.line.task(name)
            raise InputError(
                f"{row.place} would fail more than {_MOST_FAILURES_IN_A_TASK} times in one task. "
                'Check its availability, and write its times with their unit, such as "8 h".'
            )
    return Operation(
        times=tuple(time * units for time in times),
        deviations=tuple((own or chances.spread.cv * time) * math.sqrt(units) for time in times),
        operators=tuple(
            (lanes.index(lane), float(setup * batch)) for lane, setup in zip(turn.lanes, turn.setups, strict=True)
        ),
        predecessors=turn.after,
        exclusive=turn.exclusive,
        option=None if option is None else list(chances.variety.rates).index(option),
        machine=(each.place, working[0]) if book.words(words.Unattended) else None,
        unattended=float(turn.unattended) * units,
        breakdowns=tuple(chances.breakdowns[name] for name in working if name in chances.breakdowns),
        is_on_return_leg=each.leg == "out",
    )


def _equipment_at_work(subject: Subject, assignment: Assignment) -> list[str]:
    """The task's equipment and all that this needs in turn. On a line without any, the task is its own machine."""
    if assignment.equipment is None:
        return [assignment.task]
    kit, working = subject.plan.kits[assignment.station, assignment.place], [assignment.equipment]
    for machine in working:
        for one_of in subject.book.needs.get(machine, ()):
            if not any(other in working for other in one_of):
                working += [other for other in one_of if other in kit][:1]
    return working
