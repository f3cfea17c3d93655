"""Tasks that must share a station, and cannot."""

from collections.abc import Iterator

from albcore.checking.result import Reason
from albcore.model.rules.vocabulary import Apart, Distance, StationCap
from albcore.solving.reasons.facts import ZERO, Facts, Group, only_grows
from albcore.solving.reasons.remedies import advice, reason
from albcore.solving.reasons.words import joined, over_cap, tasks_named, timed


def groups_too_long(facts: Facts) -> Iterator[Reason]:
    if facts.book.has_station_model:
        return
    for group in _tied(facts):
        work = facts.work(group.tasks)
        if facts.cycle is not None and work > facts.cycle:
            need, cycle = timed(facts.line, work), timed(facts.line, facts.cycle)
            yield reason(
                f"{sharing(group)}. Together they need {need}, and the cycle time is {cycle}",
                [facts.ways.cycle_time(work), facts.ways.relax(group.rules)],
                [*group.rules, "cycle_time", *facts.narrowing(group.tasks)],
                group.tasks,
            )


def groups_kept_apart(facts: Facts) -> Iterator[Reason]:
    if not facts.ties:
        return
    for rule, apart in facts.said(Apart):
        first_seen: dict[int, tuple[int, str]] = {}
        reported = set()
        for side, tasks in enumerate(apart.groups):
            for task in tasks:
                index = facts.group_index[task]
                other_side, other = first_seen.setdefault(index, (side, task))
                if other_side != side and index not in reported:
                    reported.add(index)
                    group = facts.groups[index]
                    rules = [*group.rules, rule]
                    message = f"{sharing(group)}. But {rule} keeps tasks {other} and {task} apart"
                    yield reason(message, [facts.ways.relax(rules)], rules, [*group.named, other, task])


def impossible_distances(facts: Facts) -> Iterator[Reason]:
    """A distance is empty, or is not zero between tasks that precedence and the rules lead around in a circle."""
    for rule, distance in facts.said(Distance):
        first, then, least, most = distance.first, distance.then, distance.min, distance.max
        if least is not None and most is not None and least > most:
            message = f"{rule} asks for a distance of at least {least} and at most {most} from task {first} to {then}"
            yield reason(message, [advice("make min no larger than max")], [rule], [first, then])
            continue
        if most is not None and most < 0:
            first, then, least = then, first, -most
        if least is not None and least > 0 and facts.group_index[first] == facts.group_index[then]:
            group = facts.groups[facts.group_index[first]]
            others = [str(each) for each in group.rules if str(each) != str(rule)]
            if set(group.named) == {first, then} and not others and first != then:
                others = [f"precedence or another {rule}"]
            cause = f"under {joined(others)} " if others else ""
            yield reason(
                f"{rule} puts task {then} at a later station than task {first}, but {cause}it can never be later",
                [facts.ways.relax([rule, *group.rules]), advice("check the precedence of these tasks")],
                [rule, *group.rules],
                [first, then, *group.named],
            )


def groups_over_a_cap(facts: Facts) -> Iterator[Reason]:
    groups = _tied(facts)
    for rule, cap in facts.said(StationCap):
        measure = cap.measure
        if not groups or not only_grows(measure):
            continue
        counts_tasks = measure.time or measure.task or measure.option
        weighed = frozenset(measure.equipment)
        for group in groups:
            amount = measure.station
            amount += sum((facts.least_weight(measure, task) for task in group.tasks), ZERO) if counts_tasks else 0
            # Tasks with no machine in common each add one to the kit.
            taken: set[str | None] = set()
            spaces = [facts.machines_of[task] for task in group.tasks if facts.machines_of[task] <= weighed]
            for machines in sorted(spaces, key=len):
                if taken.isdisjoint(machines):
                    taken |= machines
                    amount += min(measure.equipment[machine or ""] for machine in machines)
            if amount > cap.max:
                yield reason(
                    f"{sharing(group)}. That brings {measure.name or 'the measure'} there "
                    f"to {over_cap(amount, rule, cap.max)}",
                    [facts.ways.relax([rule, *group.rules])],
                    [*group.rules, rule, *facts.narrowing(group.tasks)],
                    group.tasks,
                )


def _tied(facts: Facts) -> list[Group]:
    return [group for group in facts.groups if len(group.tasks) > 1] if facts.ties else []


def sharing(group: Group) -> str:
    text = f"{tasks_named(group.named)} must share a station ({joined(group.rules)})"
    named = set(group.named)
    if between := [task for task in group.tasks if task not in named]:
        text += f", and {tasks_named(between)} {'lies' if len(between) == 1 else 'lie'} between them"
    return text
