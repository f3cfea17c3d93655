"""Tasks and lines that are too long once their layouts are counted."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from albcore.checking.demands import root_rounded_up
from albcore.checking.result import Reason
from albcore.model.numbers import rounded_down, true_value
from albcore.model.rules.stations import Copies, Overhead, Places, Simultaneous, Variation
from albcore.solving.reasons.facts import Facts
from albcore.solving.reasons.fits import DOUBT, Fits, copies_remedy
from albcore.solving.reasons.groups import sharing
from albcore.solving.reasons.words import counted, joined, reason, relax, tasks_named, timed


def tasks_too_long(facts: Facts) -> Iterator[Reason]:
    """No option of a task fits a station that does nothing else."""
    if not facts.book.layout or facts.cycle is None:
        return
    fits, is_first = Fits(facts), True
    verb = "needs, for its variants, a cycle of" if facts.line.variants else "takes"
    for task, space in facts.spaces.items():
        if not space or any(map(fits.may_fit, sorted(space.values(), key=lambda option: option.time))):
            continue
        time, machine = min((fits.least(each).shortest_cycle(1), each.equipment or "") for each in space.values())
        where = f" on {machine}, its fastest {'allowed ' * bool(facts.narrowing([task]))}equipment" if machine else ""
        rules = [*fits.adding, *facts.needing([task]) * bool(fits.adding), *facts.narrowing([task])]
        remedies = [
            f"raise the cycle time to {fits.cycle_for([task])}",
            "split the task",
            *[relax(rules)] * bool(rules),
        ]
        yield reason(
            f"task {task} {verb} {timed(facts.line, rounded_down(time))}{fits.additions()}{where}, and {fits.room()}",
            joined(remedies, "or"),
            ["cycle_time", *facts.layouts(Copies, Places, Simultaneous), *rules],
            [task],
            more=copies_remedy(fits, with_lines=is_first),
        )
        is_first = False


def groups_too_long(facts: Facts) -> Iterator[Reason]:
    if not facts.book.layout or facts.longest is None or not facts.ties:
        return
    fits, is_first = Fits(facts), True
    for group in (group for group in facts.groups if len(group.tasks) > 1):
        need = true_value(facts.work(group.tasks) + fits.overhead) + _margin(facts, group.tasks)
        if need > true_value(facts.longest) + DOUBT * len(group.tasks):
            rules = [*group.rules, *facts.layouts(Overhead, Variation)]
            yield reason(
                f"{sharing(group)}. Together they need {timed(facts.line, rounded_down(need))} or more"
                f"{fits.additions()}, and {fits.room()}",
                f"raise the cycle time to {fits.cycle_for(group.tasks)}, or {relax(rules)}",
                [*rules, "cycle_time", *facts.layouts(Copies), *facts.narrowing(group.tasks)],
                group.tasks,
                more=copies_remedy(fits, with_lines=is_first),
            )
            is_first = False


def too_few_workplaces(facts: Facts) -> Iterator[Reason]:
    """All the work, or that which only one place can do, takes more than the workplaces have."""
    line, book = facts.line, facts.book
    if not book.layout or facts.last_station is None or facts.cycle is None:
        return
    fits = Fits(facts)
    places = next(iter(book.words(Places)), None)
    each_station = facts.most_copies * (len(places.names) if places else 1)
    limits = {"stations": line.stations, "length": line.length and line.length * each_station}
    count, key = min((most, key) for key, most in limits.items() if most)
    shares: list[tuple[str, Sequence[str], int, str]] = [("the tasks", list(facts.spaces), count, key)]
    for name in places.names if places and places.tasks else ():
        held = [task for task, allowed in places.tasks.items() if allowed == (name,)] if places else []
        shares.append((f"the tasks of the place {name}", held, *facts.last_station))
    # The copies of a station share one overhead.
    usable = true_value(facts.cycle) - true_value(fits.overhead) / facts.most_copies
    for subject, tasks, most, key in shares:
        need = true_value(facts.work(tasks)) + _margin(facts, tasks)
        if need > most * usable + DOUBT * (len(tasks) + most):
            has = f"{counted(most, 'workplace')}" + (f" in its length of {line.length}" if key == "length" else "")
            layouts = facts.layouts(Overhead, Variation, Copies, Places)
            yield reason(
                f"{subject} take at least {timed(line, rounded_down(need))} in all"
                f"{' with their margin' * bool(book.words(Variation))}, and the line has time for "
                f"{timed(line, rounded_down(most * usable))}{' after the overhead' * bool(fits.overhead)}, at {has}",
                f"raise {key}, or raise the cycle time",
                [key, "cycle_time", *layouts, *facts.narrowing(tasks)],
                () if subject == "the tasks" else tasks,
            )
            return


def chain_too_long(facts: Facts) -> Iterator[Reason]:
    """Tasks that follow one another need more stations than there are, however many work at each."""
    if not facts.book.layout or facts.last_station is None or facts.longest is None:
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
            yield reason(
                f"{tasks_named(chain)} follow one another, which takes at least {most + 1} stations"
                f"{' with the overhead' * bool(fits.overhead)}, and {key} is {most}",
                f"raise {key}, or raise the cycle time",
                [key, "cycle_time", *facts.layouts(Overhead, Copies, Places, Simultaneous), *facts.narrowing(chain)],
                chain,
            )
            return


def _margin(facts: Facts, tasks: Sequence[str]) -> Fraction:
    """The margins of these tasks' stations add up to at least that of one station with them all."""
    for word in facts.book.words(Variation):
        variance = sum(min(word.variances.get((task, each), 0) for each in facts.spaces[task]) for task in tasks)
        return true_value(root_rounded_up(true_value(word.z) ** 2 * variance))
    return Fraction(0)
