"""Tasks and lines that are too long once their layouts and their people's pace are counted."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from albcore.checking.demands import root_rounded_up
from albcore.checking.result import Reason
from albcore.model.numbers import rounded_down, true_value
from albcore.model.rules.stations import Copies, Crew, Overhead, Places, Shared, Simultaneous, TakeRates, Variation
from albcore.model.words import count
from albcore.solving.reasons.facts import Facts
from albcore.solving.reasons.fits import DOUBT, Fits, MoreHands
from albcore.solving.reasons.groups import sharing
from albcore.solving.reasons.remedies import advice, either, reason
from albcore.solving.reasons.words import joined, tasks_named, timed


def tasks_too_long(facts: Facts) -> Iterator[Reason]:
    """No option of a task fits a station that does nothing else."""
    if not facts.book.has_station_model or facts.cycle is None:
        return
    fits = Fits(facts)
    hands = MoreHands(fits)
    for task, space in facts.spaces.items():
        if not space or any(fits.may_fit(task, name) for name in sorted(space, key=lambda name: space[name].time)):
            continue
        time, machine = min((fits.least(task, name).shortest_cycle(1), name or "") for name in space)
        rules = [*fits.adding, *(facts.needing([task]) if fits.adding else ()), *facts.narrowing([task])]
        yield reason(
            f"{_subject(facts, task)} {timed(facts.line, rounded_down(time))}{fits.additions()}"
            f"{facts.at_its_fastest(task, machine)}, and {fits.room()}",
            [either(fits.longer_cycle([task]), advice("split the task"), facts.ways.relax(rules))],
            ["cycle_time", *facts.layouts(Copies, Places, Simultaneous, Shared, TakeRates), *rules],
            [task],
            hands.ways([task]),
        )


def groups_too_long(facts: Facts) -> Iterator[Reason]:
    if not facts.book.has_station_model or facts.longest is None or not facts.ties:
        return
    fits = Fits(facts)
    hands = MoreHands(fits)
    for group in (group for group in facts.groups if len(group.tasks) > 1):
        need = true_value(facts.work(group.tasks) + fits.overhead) + _margin(facts, group.tasks)
        if need > true_value(facts.longest) + DOUBT * len(group.tasks):
            rules = [*group.rules, *facts.layouts(Overhead, Variation)]
            yield reason(
                f"{sharing(group)}. Together they need {timed(facts.line, rounded_down(need))} or more"
                f"{fits.additions()}, and {fits.room()}",
                [fits.longer_cycle(group.tasks), facts.ways.relax(rules)],
                [*rules, "cycle_time", *facts.layouts(Copies), *facts.narrowing(group.tasks)],
                group.tasks,
                hands.ways(group.tasks),
            )


def crews_too_large(facts: Facts) -> Iterator[Reason]:
    stations = facts.line.most_workplaces
    for task in facts.spaces:
        if stations and (size := facts.crews.size(task)) > stations:
            yield reason(
                f"task {task} needs {size} people together, and the line has {count(stations, 'workplace')}",
                [facts.ways.room("stations", size)],
                ["stations", *facts.layouts(Places, Crew)],
                [task],
            )


def too_few_workplaces(facts: Facts) -> Iterator[Reason]:
    """All the work, or that which only one side can do, takes more than the workplaces have."""
    line, book = facts.line, facts.book
    if not book.has_station_model or facts.last_station is None or facts.cycle is None:
        return
    overhead = Fits(facts).overhead
    # The copies of a station share one overhead.
    usable = true_value(facts.cycle) - true_value(overhead) / facts.most_copies
    for side, tasks, places in _sides(facts):
        each = places * facts.most_copies
        limits = {"stations": line.most_workplaces or (line.stations or 0) * each, "length": (line.length or 0) * each}
        most, key = min((most, key) for key, most in limits.items() if most)
        need = true_value(facts.labour(tasks)) + _margin(facts, tasks)
        if need <= most * usable + DOUBT * (len(tasks) + most):
            continue
        subject = f"the tasks of the place {side}" if side else "the tasks"
        margin = " with their margin" if book.words(Variation) else ""
        after = " after the overhead" if overhead else ""
        length = f" in its length of {line.length}" if key == "length" else ""
        enough = -(-need * getattr(line, key) // (most * usable)) if usable > 0 else 0
        room, cycle = rounded_down(most * usable), need / most + true_value(overhead) / facts.most_copies
        yield reason(
            f"{subject} take at least {timed(line, rounded_down(need), room)} in all{margin}, "
            f"and the line has time for {timed(line, room)}{after}, at {count(most, 'workplace')}{length}",
            [
                facts.ways.room(key, max(enough, getattr(line, key) + 1), is_enough=False),
                facts.ways.cycle_time(cycle, "raise the cycle time"),
            ],
            [key, "cycle_time", *facts.layouts(Overhead, Variation, Copies, Places, Crew), *facts.narrowing(tasks)],
            tasks if side else (),
        )
        return


def chain_too_long(facts: Facts) -> Iterator[Reason]:
    """Tasks that follow one another need more stations than there are, however many work at each."""
    book = facts.book
    if not book.has_station_model or book.sharing or facts.last_station is None or facts.longest is None:
        return
    line, (most, key), fits = facts.line, facts.last_station, Fits(facts)
    room = true_value(facts.longest - fits.overhead) + DOUBT
    ends: dict[str, tuple[int, Fraction, str | None]] = {}
    for task in line.workable_order:
        station, start, before = max(
            ((*ends[each][:2], each) for each in line.task(task).predecessors), default=(1, Fraction(0), None)
        )
        time = true_value(facts.fastest[task])
        ends[task] = (station, start + time, before) if start + time <= room else (station + 1, time, before)
        if ends[task][0] > most:
            chain = [task]
            while (earlier := ends[chain[-1]][2]) is not None:
                chain.append(earlier)
            chain.reverse()
            # Each station but the last leaves less room unused than the longest task takes.
            work = true_value(facts.work(chain))
            enough = min(work, work / most + true_value(max(facts.fastest[each] for each in chain)))
            cycle = (enough + true_value(fits.overhead)) / facts.most_copies
            overhead = " with the overhead" if fits.overhead else ""
            yield reason(
                f"{tasks_named(chain)} follow one another, which takes at least {most + 1} stations{overhead}, "
                f"and the line has {'a length of ' if key == 'length' else ''}{most}",
                [facts.ways.room(key, most + 1, is_enough=False), facts.ways.cycle_time(cycle, "raise the cycle time")],
                [key, "cycle_time", *facts.layouts(Overhead, Copies, Places, Simultaneous), *facts.narrowing(chain)],
                chain,
            )
            return


def _subject(facts: Facts, task: str) -> str:
    subject = f"task {task}"
    if (units := facts.least_units(task)) and facts.book.sharing:
        subject = f"at some station, {count(units, 'unit')} in {facts.book.sharing.batch} of task {task}"
        return f"{subject} {'brings' if units == 1 else 'bring'} a load of"
    if limited := [case.name for case in facts.book.timing.cases[1:] if case.stretch is not None]:
        return f"{subject} needs, with {joined(limited)} too, a cycle of"
    return f"{subject} takes, on average," if facts.book.timing.cases[1:] else f"{subject} takes"


def _sides(facts: Facts) -> Iterator[tuple[object, Sequence[str], int]]:
    """All tasks and those of each side, with the places that a station has for them."""
    places = facts.book.places
    yield "", list(facts.spaces), len(places.names) if places else 1
    if places is None:
        return
    held: dict[frozenset[object], list[str]] = {}
    for task in facts.spaces:
        held.setdefault(frozenset(places.allowed(task)), []).append(task)
    for side, own in places.sides.items():
        if len(own) < len(places.names) and (tasks := held.get(frozenset(own))):
            yield side, tasks, len(own)


def _margin(facts: Facts, tasks: Sequence[str]) -> Fraction:
    """The margins of these tasks' workplaces add up to at least that of one workplace with them all."""
    for word in facts.book.words(Variation):
        variance = sum(
            min(word.variances.get((task, each), 0) for each in facts.spaces[task]) / facts.pace(task) ** 2
            for task in tasks
        )
        return true_value(root_rounded_up(true_value(word.z) ** 2 * variance))
    return Fraction(0)
