"""Tasks that have no place even on their own."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from albcore.checking.result import Reason
from albcore.model.line import Line
from albcore.model.numbers import plain, rounded_up, true_value
from albcore.model.rows import Option
from albcore.model.rules.measure import Measure
from albcore.model.rules.variants import VariantFit, load_name
from albcore.model.rules.vocabulary import LineCap, StationCap
from albcore.solving.reasons.facts import ZERO, Facts, only_grows
from albcore.solving.reasons.fits import Fits, copies_remedy
from albcore.solving.reasons.words import joined, reason, relax, timed


def impossible_tasks(facts: Facts) -> Iterator[Reason]:
    """Every option of a task is forbidden or, without layouts, slower than the cycle."""
    line, is_first = facts.line, True
    for task, space in facts.spaces.items():
        rules = facts.narrowing([task])
        if not space:
            machines = joined(list(line.options_of(task)))
            message = f"task {task} can be done only on {machines}, which it is forbidden to use"
            yield reason(message, f"{relax(rules)}, or add equipment that can do the task", rules, [task])
        elif not facts.book.layout and facts.cycle is not None and facts.fastest[task] > facts.cycle:
            fastest = min(space.values(), key=lambda option: option.time)
            time = timed(line, rounded_up(true_value(line.options_of(task)[fastest.equipment].time)))
            where = (
                ""
                if fastest.equipment is None
                else f" on {fastest.equipment}, its fastest {'allowed ' * bool(rules)}equipment"
            )
            remedies = [f"raise the cycle time to {time}", "split the task"]
            remedies += ["add faster equipment"] * bool(line.equipment) + [relax(rules)] * bool(rules)
            message = f"task {task} takes {time}{where}, and the cycle time is {timed(line, line.cycle_time)}"
            more, is_first = copies_remedy(Fits(facts), with_lines=is_first), False
            yield reason(message, joined(remedies, "or"), ["cycle_time", *rules], [task], more)


def tasks_over_a_cap(facts: Facts) -> Iterator[Reason]:
    """A task breaks a station cap on every machine that is fast enough."""
    for rule, cap in facts.said(StationCap):
        measure = cap.measure
        if not only_grows(measure):
            continue
        shared = measure.station + max(measure.equipment.values(), default=ZERO)
        shared += max(measure.option.values(), default=ZERO)
        if not measure.time and not facts.book.needs and shared + max(measure.task.values(), default=ZERO) <= cap.max:
            continue
        for task in facts.spaces:
            fitting = facts.usable(task)
            if all(_alone(facts, measure, option) > cap.max for option in fitting):
                least = min(_alone(facts, measure, option) for option in fitting)
                remedy = _variant_remedy(facts.line, measure, least) if rule == VariantFit.use else ""
                yield reason(
                    f"task {task} alone brings {measure.name or 'the measure'} at its station "
                    f"to {plain(least)} or more, and {rule} allows {plain(cap.max)}",
                    f"{remedy or f'raise that limit to {plain(least)}'}, or change the task or its equipment",
                    [rule, *facts.needing([task]), *facts.narrowing([task])],
                    [task],
                )


def needs_over_a_cap(facts: Facts) -> Iterator[Reason]:
    """With what it needs, every equipment of a task is over a limit for the whole line."""
    if not facts.book.needs:
        return
    kits: dict[str | None, list[str]] = {each.id: facts.least_kit(each.id) for each in facts.line.equipment}
    for rule, cap in facts.said(LineCap):
        measure = cap.measure
        price = {each: weight for each, weight in measure.equipment.items() if not measure.free.get(each)}
        totals = {name: sum((price.get(each, ZERO) for each in kit), ZERO) for name, kit in kits.items()}
        over = {name for name, total in totals.items() if total > max(cap.max, ZERO)}
        for task, machines in facts.machines_of.items() if over and only_grows(measure) else ():
            if machines <= over:
                least = min(totals[machine] for machine in machines)
                yield reason(
                    f"the equipment of task {task}, with all that it needs, brings {measure.name or 'the measure'} "
                    f"to {plain(least)} or more, and {rule} allows {plain(cap.max)}",
                    f"raise that limit to {plain(least)} or more",
                    [rule, *facts.needing([task]), *facts.narrowing([task])],
                    [task],
                )


def _variant_remedy(line: Line, measure: Measure, load: Decimal) -> str:
    """A variant's limit stands nowhere in the run file, so this names the keys from which it follows."""
    cycle = true_value(line.cycle_time or 1)
    for variant in line.variants:
        if measure.name == load_name(variant):
            cycle_time = rounded_up(true_value(load) / Fraction(line.stretch(variant) or 1))
            allowance = Decimal(math.ceil(100 * (true_value(load) / cycle - 1))).scaleb(-2)
            allow = f"set allowance = {plain(allowance)} for {variant.name} under [line.variants], " * (allowance <= 1)
            return f"{allow}raise cycle_time to {timed(line, cycle_time)}"
    return "raise cycle_time"


def _alone(facts: Facts, measure: Measure, option: Option) -> Decimal:
    amount = measure.station + measure.time * option.time + measure.task.get(option.task, ZERO)
    return (
        amount
        + sum(measure.equipment.get(each, ZERO) for each in facts.least_kit(option.equipment))
        + measure.option.get((option.task, option.equipment), ZERO)
    )
