"""Tasks that have no place even on their own."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction

from albcore.checking.result import Reason
from albcore.model.numbers import plain, rounded_up, true_value
from albcore.model.remedy import Remedy
from albcore.model.rows import Option
from albcore.model.rules.measure import Measure
from albcore.model.rules.variants import VariantFit, load_name
from albcore.model.rules.vocabulary import LineCap, StationCap
from albcore.model.words import short
from albcore.solving.reasons.facts import ZERO, Facts, only_grows
from albcore.solving.reasons.fits import Fits, MoreHands
from albcore.solving.reasons.remedies import Way, advice, either, reason
from albcore.solving.reasons.words import joined, over_cap, timed


def impossible_tasks(facts: Facts) -> Iterator[Reason]:
    """Every option of a task is forbidden or, without layouts, slower than the cycle."""
    line, ways, hands = facts.line, facts.ways, MoreHands(Fits(facts))
    for task, space in facts.spaces.items():
        rules = facts.narrowing([task])
        if not space:
            machines = joined(list(line.options_of(task)))
            message = f"task {task} can be done only on {machines}, which it is forbidden to use"
            yield reason(message, [ways.relax(rules), advice("add equipment that can do the task")], rules, [task])
        elif not facts.book.has_station_model and facts.cycle is not None and facts.fastest[task] > facts.cycle:
            fastest = min(space.values(), key=lambda option: option.time)
            time = rounded_up(true_value(line.options_of(task)[fastest.equipment].time))
            faster = advice("add faster equipment") if line.equipment else Way("")
            yield reason(
                f"task {task} takes {timed(line, time)}{facts.at_its_fastest(task, fastest.equipment)}, "
                f"and the cycle time is {timed(line, line.cycle_time)}",
                [either(ways.cycle_time(time), advice("split the task"), faster, ways.relax(rules))],
                ["cycle_time", *rules],
                [task],
                hands.ways([task]),
            )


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
                if isinstance(rule.plugin, VariantFit):
                    way = _variant_ways(facts, measure, least)
                else:
                    way = facts.ways.limit(rule, cap.max, least)
                yield reason(
                    f"task {task} alone brings {measure.name or 'the measure'} at its station "
                    f"to {over_cap(least, rule, cap.max)}",
                    [way, advice("change the task or its equipment")],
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
        if not over or not only_grows(measure):
            continue
        for task, machines in facts.machines_of.items():
            if machines <= over:
                least = min(totals[machine] for machine in machines)
                yield reason(
                    f"the equipment of task {task}, with all that it needs, brings {measure.name or 'the measure'} "
                    f"to {over_cap(least, rule, cap.max)}",
                    [facts.ways.limit(rule, cap.max, least)],
                    [rule, *facts.needing([task]), *facts.narrowing([task])],
                    [task],
                )


def _variant_ways(facts: Facts, measure: Measure, load: Decimal) -> Way:
    """A variant's limit stands nowhere in the run file, so this names the keys from which it follows."""
    line = facts.line
    for index, variant in enumerate(line.variants):
        if measure.name == load_name(variant):
            cycle_time = short(true_value(load) / Fraction(line.stretch(variant) or 1), ROUND_CEILING)
            longer = facts.ways.cycle_time(cycle_time, f"raise the cycle time to {timed(line, cycle_time)}")
            percent = math.ceil(100 * (true_value(load) / true_value(line.cycle_time or 1) - 1))
            if percent > 100:
                return longer
            keys = {"allowance": Decimal(percent).scaleb(-2)}
            allowing = Remedy(f"let variant {variant.name} pass the cycle by {percent}%", "variants", index, keys)
            words = f"set allowance = {plain(keys['allowance'])} for {variant.name} under [line.variants]"
            return Way(f"{words}, {longer.words}", (allowing, *longer.remedies))
    return facts.ways.longer_cycle()


def _alone(facts: Facts, measure: Measure, option: Option) -> Decimal:
    own = measure.time * option.time + measure.task.get(option.task, ZERO)
    own += measure.option.get((option.task, option.equipment), ZERO)
    kit = sum(measure.equipment.get(each, ZERO) for each in facts.least_kit(option.equipment))
    return measure.station + kit + facts.of_a_part(option.task, own)
