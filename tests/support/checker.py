"""Compares the checker with the plain meaning, on sound plans and on plans that are slightly off."""

import itertools
from collections import Counter
from fractions import Fraction

import attrs

from albcore import InputError, Plan, fraction_of
from albcore.checking.checker import violations
from albcore.checking.values import value_of
from albcore.model.run import book_of
from albcore.solving.solve import compose
from tests.support.brute_force import is_valid, plant_of, reported, run_text, values
from tests.support.plans import plans_of


def compare(run, rng):
    """Counts the plans that both call "valid", and those that both call "broken"."""
    book, plant, verdicts = book_of(compose(run)), plant_of(run), Counter()
    # Plans for a longer cycle bring those that just miss this one.
    roomy = attrs.evolve(run.line, cycle_time=run.line.cycle_time and run.line.cycle_time * 2)
    for source in (run, attrs.evolve(run, line=roomy if run.line.length != 1 else attrs.evolve(roomy, length=2))):
        plans = list(itertools.islice(plans_of(plant_of(source)), 400))
        sample = rng.sample(plans, min(len(plans), 6))
        for plan in [*sample, *(altered(rng, plant, each) for each in sample * 3)]:
            broken = violations(book, plan)
            story = f"{run_text(run)}\n{plan}\n{broken}"
            assert is_valid(run, plan, plant) == (not broken), f"the checker says {len(broken)} faults\n{story}"
            if not broken:
                found = [reported(Fraction(value_of(book, plan, aim)), aim.objective.use) for aim in book.aims]
                meant = list(map(reported, values(run, plan, plant), (aim.use for aim in run.objectives)))
                assert found == meant, f"the checker's values are {found}, not {meant}\n{story}"
            verdicts["broken" if broken else "valid"] += 1
    return verdicts


def altered(rng, plant, plan):
    """The plan with one thing changed."""
    line, rows = plant.line, list(plan.assignments)
    index = rng.randrange(len(rows))
    row, draw = rows[index], rng.random()
    if draw < 0.08:
        return attrs.evolve(plan, copies={**plan.copies, row.station + (draw < 0.01): rng.randint(1, 3)})
    if draw < 0.16 and line.equipment:
        kit = rng.sample([each.id for each in line.equipment], rng.randint(0, 2))
        return attrs.evolve(plan, needed={**plan.needed, (row.station, row.place): kit})
    try:
        if draw < 0.3:
            rng.shuffle(rows)
        else:
            rows[index] = attrs.evolve(row, **rng.choice(_changes(rng, plant, row, rng.choice(rows))))
        return Plan(rows, copies=plan.copies, needed=plan.needed)
    except InputError:
        return plan


def _changes(rng, plant, row, other):
    line = plant.line
    changes = [{"station": rng.randint(1, len(line.tasks))}, {"equipment": rng.choice(list(line.options_of(row.task)))}]
    if row.leg or rng.random() < 0.1:
        changes += [{"leg": rng.choice(["in", "out", "in", "out", None])}] * 3
    if row.place or rng.random() < 0.1:
        changes.append({"place": rng.choice([other.place, other.place, 2, "left", None]), "places": ()})
    if row.place:
        team = rng.choice([*plant.teams(row.task), *plant.teams(other.task)])
        changes += [{"place": team[0], "places": team if len(team) > 1 else ()}] * 2
    if row.start is not None:
        end = fraction_of(other.start) + plant.time(other)
        starts = (0, end, other.start, end * Fraction(9, 10), fraction_of(row.start) + end, None)
        changes += [{"start": start} for start in starts]
    if row.operators or rng.random() < 0.05:
        people = rng.sample(["Ana", "Ben", "Cy", "Di"], len(row.operators) or 1)
        changes += [{"operators": each} for each in (people, people, other.operators, row.operators[::-1], ())]
    if row.units or rng.random() < 0.05:
        changes += [{"units": rng.choice([None, 1, 2, 3])}] * 2
    return changes
