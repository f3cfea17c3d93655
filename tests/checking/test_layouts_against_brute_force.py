"""The checker and the plain meaning of the layouts agree on sound plans, and on plans that are slightly off."""

from collections import Counter
from fractions import Fraction
from random import Random

import attrs
import pytest

from albcore import Plan
from albcore.checking.checker import violations
from albcore.checking.values import value_of
from albcore.model.run import book_of
from tests.support import is_valid, plant_of, random_run, run_text, values
from tests.support.plans import plans_of
from tests.support.plant import KNOWN

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def altered(rng, run, plan):
    """The plan with one thing changed."""
    line, rows = run.line, list(plan.assignments)
    index = rng.randrange(len(rows))
    row, other = rows[index], rng.choice(rows)
    changes = [{"station": rng.randint(1, len(rows))}, {"equipment": rng.choice(list(line.options_of(row.task)))}]
    if row.leg or rng.random() < 0.1:
        changes += [{"leg": rng.choice(["in", "out", "in", "out", None])}] * 3
    if row.place or rng.random() < 0.1:
        changes += [{"place": rng.choice([other.place, other.place, 2, "left", None])}] * 2
    if row.start is not None:
        end = other.start + line.options_of(other.task)[other.equipment].time
        changes += [{"start": start} for start in (0, end, other.start, abs(end - end / 1000), row.start + end, None)]
    draw = rng.random()
    if draw < 0.15:
        return attrs.evolve(plan, copies={**plan.copies, row.station + (draw < 0.02): rng.randint(1, 3)})
    if draw < 0.3 and line.equipment:
        kit = rng.sample([each.id for each in line.equipment], rng.randint(0, 2))
        return attrs.evolve(plan, needed={**plan.needed, (row.station, row.place): kit})
    if draw < 0.45:
        rng.shuffle(rows)
    else:
        rows[index] = attrs.evolve(row, **rng.choice(changes))
    return Plan(rows, copies=plan.copies, needed=plan.needed)


def compare(seed, **options):
    """Counts the verdicts."""
    run, rng = random_run(seed, **options), Random(seed)
    book, plant, verdicts = book_of(run), plant_of(run), Counter()
    # Plans for a longer cycle bring those that just miss this one.
    roomy = attrs.evolve(run.line, cycle_time=run.line.cycle_time and run.line.cycle_time * 2, length=None)
    for source in (run, attrs.evolve(run, line=roomy)):
        plans = list(plans_of(plant_of(source)))
        sample = rng.sample(plans, min(len(plans), 6))
        for plan in [*sample, *(altered(rng, run, each) for each in sample * 2)]:
            broken = violations(book, plan)
            story = f"seed {seed}\n{run_text(run)}\n{plan}\n{broken}"
            assert is_valid(run, plan, plant) == (not broken), story
            if not broken:
                assert tuple(Fraction(value_of(book, plan, aim)) for aim in book.aims) == values(run, plan, plant), (
                    story
                )
            verdicts[not broken] += 1
    return verdicts


@pytest.mark.parametrize("name", KNOWN)
def test_each_layout(name):
    verdicts = sum((compare(seed, layouts=[name], tasks=3) for seed in range(12)), Counter())
    assert min(verdicts[True], verdicts[False]) > 20


@pytest.mark.parametrize("options", [{"layouts": True}, {"layouts": True, "kinds": True}, {"kinds": True}], ids=str)
def test_random_mixes(options):
    verdicts = sum((compare(seed, tasks=2 + seed % 2, **options) for seed in range(50)), Counter())
    assert min(verdicts[True], verdicts[False]) > 100
