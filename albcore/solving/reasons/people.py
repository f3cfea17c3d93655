"""Work for which too few people are there."""

from collections.abc import Iterator, Sequence

from albcore.checking.result import Reason
from albcore.model.line import Line
from albcore.model.rules.vocabulary import Operators
from albcore.solving.reasons.facts import Facts
from albcore.solving.reasons.remedies import Way, advice, reason
from albcore.solving.reasons.words import joined, people_counted, tasks_named, timed

_MACHINE_COLUMNS = ("machine", "machine type", "machine_type", "m/c")
# Each group of people is compared with every other.
_MOST_GROUPS = 300


def unstaffed_tasks(facts: Facts) -> Iterator[Reason]:
    """Fewer of those present may do a task than its crew has members."""
    if not facts.book.people:
        return
    by_machine: dict[str, list[str]] = {}
    columns = [column for column in facts.line.columns("tasks") if column in _MACHINE_COLUMNS]
    for task in facts.spaces:
        by_machine.setdefault(_machine_of(facts.line, task, columns), []).append(task)
    for machine, tasks in by_machine.items():
        if machine and not any(facts.able[task] or facts.pinning.get(task) for task in tasks):
            verb = "needs" if len(tasks) == 1 else "need"
            yield _reason(facts, f"nobody present can run the {machine}, which {tasks_named(tasks)} {verb}", tasks)
            continue
        for task in (task for task in tasks if len(facts.able[task]) < facts.crews.size(task)):
            yield _reason(facts, _shortage(facts, task), [task])


def too_few_people(facts: Facts) -> Iterator[Reason]:
    """The work that only some people can do takes more than a cycle of each."""
    if not facts.book.people or facts.cycle is None:
        return
    alike: dict[frozenset[str], list[str]] = {}
    for task, names in facts.able.items():
        alike.setdefault(frozenset(names), []).append(task)
    work = {group: facts.labour(tasks) for group, tasks in alike.items()}
    everyone = frozenset(facts.book.people.present)
    for group in [*sorted(alike, key=len)[:_MOST_GROUPS], everyone]:
        within = [other for other in alike if other <= group]
        need = sum(work[other] for other in within)
        if need and need > len(group) * facts.cycle:
            tasks = [task for other in within for task in alike[other]]
            if group == everyone:
                subject = f"there {'is' if len(group) == 1 else 'are'} {people_counted(len(group))}, and the work"
            else:
                subject = f"only {joined(sorted(group))} can do {tasks_named(tasks)}. That work"
            yield reason(
                f"{subject} takes at least {timed(facts.line, need)}, at the quickest pace. "
                f"At a cycle time of {timed(facts.line, facts.line.cycle_time)} it needs "
                f"{people_counted(facts.stations_for(need))}",
                [*more_people(facts, tasks), facts.ways.cycle_time(need / len(group), "raise the cycle time")],
                ["cycle_time", *facts.narrowing(tasks)],
                () if group == everyone else tasks,
            )
            return


def more_people(facts: Facts, tasks: Sequence[str], *, with_pins: bool = True) -> list[Way]:
    """Those who are absent and could help, and else someone new."""
    ways = []
    for rule, said in facts.said(Operators):
        helpers = [name for name in said.absent if any(facts.crews.able(task, [name]) for task in tasks)]
        remedies = []
        for name in helpers:
            still_absent = [other for other in said.absent if other != name]
            if hasattr(rule.plugin, "absent"):
                remedies.append(facts.ways.change(rule, f"plan with {name}", absent=still_absent))
        if helpers:
            verb = "is" if len(helpers) == 1 else "are"
            ways.append(Way(f"plan with {joined(helpers, 'or')}, who {verb} absent", tuple(remedies)))
    if with_pins:
        ways.append(facts.ways.relax(rule for task in tasks for rule in facts.pinning.get(task, ())))
    return [*ways, advice("add someone to the skill matrix who can do the work")]


def _reason(facts: Facts, message: str, tasks: Sequence[str]) -> Reason:
    return reason(message, more_people(facts, tasks), facts.narrowing(tasks), tasks)


def _shortage(facts: Facts, task: str) -> str:
    able, size = facts.able[task], facts.crews.size(task)
    pins = f" under {joined(facts.pinning[task])}" if task in facts.pinning else ""
    if able:
        return f"task {task} needs {size} people, and of those present only {joined(able)} can do it{pins}"
    return f"nobody present can do task {task}{pins}"


def _machine_of(line: Line, name: str, columns: list[str]) -> str:
    """The one kind of machine that the task needs, in the user's word, if the tables tell it."""
    task, (machine, *others) = line.task(name), line.options_of(name)
    for column in columns:
        if task.text(column):
            return task.text(column)
    return "" if machine is None or others else line.machine(machine).name or machine
