"""Whether the start times of a plan make a schedule."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from albcore.checking.breaches import Breach, Violation, named, workplace_name
from albcore.checking.loads import Work
from albcore.model.numbers import rounded_up
from albcore.model.rules.stations import Exclusive, Places, Simultaneous
from albcore.model.words import in_message


def schedule_faults(number: int, work: Work) -> list[Violation]:
    """Tasks at a station that start too early or overlap. Whether they end in time is part of its fit."""
    unit = work.walks[0]
    early = [turn for turn, start in enumerate(unit.starts) if start < unit.earliest[turn]]
    if not early:
        return []
    found = named("precedence", _early_starts(number, work))
    for rule, why, rivals in rival_groups(number, work):
        found += named(rule, _overlaps(work, rivals, why))
    return found or named("layout", (_before_its_turn(number, work, turn) for turn in early))


def rival_groups(number: int, work: Work) -> Iterator[tuple[str, str, list[int]]]:
    """The groups of turns of which no two may overlap, each with its layout's name and the reason.

    A task that takes no time occupies nothing, and is in none.
    """
    book, timed = work.book, [position for position, turn in enumerate(work.turns) if turn.time()]
    owner = next(layout.use for layout, word in book.layout if isinstance(word, Places | Simultaneous))
    for name, lane in work.lanes.items():
        if name is not None:
            why = (
                f"at {workplace_name(book.line, (number, name))}"
                if book.places
                else f"on {name} at {_station(number, work)}"
            )
            yield owner, why, [position for position in lane.turns if work.turns[position].time()]
    groups: dict[int, list[int]] = {}
    for position in timed:
        for group in work.turns[position].exclusive:
            groups.setdefault(group, []).append(position)
    owners = [layout.use for layout, word in book.layout if isinstance(word, Exclusive)]
    for group, rivals in groups.items():
        yield owners[group], f"at {_station(number, work)}, where they exclude each other", rivals


def _early_starts(number: int, work: Work) -> Iterator[Breach]:
    unit = work.walks[0]
    for turn, start in zip(work.turns, unit.starts, strict=True):
        for before in turn.after:
            if start < (end := unit.ends[before]):
                yield (
                    f"task {turn.assignment.task} starts at {_moment(work, start, end)} at {_station(number, work)}, "
                    f"before its predecessor {work.turns[before].assignment.task} ends at {_moment(work, end, start)}",
                    rounded_up(end - start),
                )


def _overlaps(work: Work, rivals: Sequence[int], why: str) -> Iterator[Breach]:
    """Each task that starts while another runs, beside the one of those that runs longest."""
    unit, running, until = work.walks[0], "", Fraction(0)
    for start, end, task in sorted((unit.starts[n], unit.ends[n], work.turns[n].assignment.task) for n in rivals):
        if start < until:
            both = min(end, until)
            yield (
                f"tasks {running} and {task} overlap "
                f"from {_moment(work, start, both)} to {_moment(work, both, start)} {why}",
                rounded_up(both - start),
            )
        if end > until:
            running, until = task, end


def _before_its_turn(number: int, work: Work, turn: int) -> Breach:
    start, earliest = work.walks[0].starts[turn], work.walks[0].earliest[turn]
    return (
        f"task {work.turns[turn].assignment.task} starts at {_moment(work, start, earliest)} "
        f"at {_station(number, work)}, before its set-up ends at {_moment(work, earliest, start)}",
        rounded_up(earliest - start),
    )


def _moment(work: Work, time: Fraction, other: Fraction) -> str:
    return in_message(time, work.book.line.unit, beside=other)


def _station(number: int, work: Work) -> str:
    return workplace_name(work.book.line, (number, None))
