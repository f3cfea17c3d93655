"""Synthetic lines that are too large for brute force, and an oracle that copes with them where they are narrow."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction
from random import Random

import attrs
import numpy as np

from albcore import Equipment, Line, Option, Run, Task
from albcore.engines.greedy import submit_first_plans
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import merge
from albcore.engines.problem.feasibility import trimmed
from albcore.engines.problem.scaling import Scaler
from albcore.engines.search.bounds.reductions import Reductions
from albcore.engines.search.drivers import total_searches
from albcore.engines.search.drivers.totals import Context
from albcore.engines.search.kernels.basics import NO_CUTOFF
from albcore.engines.search.scope import can_search
from albcore.engines.stopping import StopSignal
from albcore.solving.solve import compose, rulebook_of
from albcore_plugins.rules import InvestmentCost
from tests.support import is_valid, random_mix


def narrow_line(seed, tasks, machines, *, reach=3, price=1, step="1", free=0, options=3):
    """Each task follows the one `reach` before it and perhaps others, so few sets of tasks can come first."""
    rng, step = Random(seed), Decimal(step)
    rows = [
        Task(
            n,
            None if machines else rng.randint(0, 14),
            [k for k in range(max(0, n - reach), n) if k == n - reach or rng.random() < 0.4],
        )
        for n in range(tasks)
    ]
    equipment = [Equipment(f"E{m}", 0 if m < free else rng.randint(5, 20) * price + m % 2) for m in range(machines)]
    choices = [
        Option(task.id, machine.id, rng.choice([0, *range(2, 14)]) + rng.randint(0, 9) * step % 1)
        for task in rows
        for machine in rng.sample(equipment, min(machines, rng.randint(1, options)))
    ]
    return Line(rows, equipment, choices, cycle_time=20)


def least_cost(line, per_station=0):
    """Dynamic programming over the sets of tasks that can come first. It tries every option of every load."""
    before = {task.id: frozenset(task.predecessors) for task in line.tasks}
    price = {None: 0, **{machine.id: Fraction(machine.cost) for machine in line.equipment}}
    best = {frozenset(): Fraction(0)}
    for size in range(len(before)):
        for placed in [each for each in best if len(each) == size]:
            stations = {(placed, frozenset()): Decimal(0)}
            while stations:
                grown = {}
                for (done, kit), load in stations.items():
                    for task in (task for task in before if task not in done and before[task] <= done):
                        for machine, option in line.options_of(task).items():
                            key = (done | {task}, kit | {machine})
                            if load + option.time <= grown.get(key, line.cycle_time):
                                grown[key] = load + option.time
                for done, kit in grown:
                    cost = best[placed] + per_station + sum(price[machine] for machine in kit)
                    best[done] = min(cost, best.get(done, math.inf))
                stations = grown
    return best[frozenset(before)]


def incumbent_for(run, seconds=20):
    """An incumbent with the run's first level on it."""
    book = rulebook_of(compose(run))
    scaler = Scaler(book)
    level = scaler.level([book.aims[index] for index in book.levels[0]])
    return Incumbent(attrs.evolve(scaler.problem(), objective=level), StopSignal().within(seconds))


def searches_of(run):
    incumbent = incumbent_for(run, seconds=600)  # The first test may wait for the compile.
    groups = merge(incumbent.problem) if all(incumbent.problem.options) else None
    context = Context(np.random.default_rng(0), 2**26, Reductions())
    return total_searches(incumbent, groups, context, NO_CUTOFF) if groups else []


def cheapest(line, constraints=(), layout=()):
    return Run(line, constraints, [InvestmentCost()], layout=layout)


def priced_mixes(count):
    """Of so many seeds, each with its random mix, where the search takes that on without a choice of kinds."""
    for seed in range(count):
        run = attrs.evolve(random_mix(seed, tasks=3, equipment=True, paced=True), objectives=[InvestmentCost()])
        problem = incumbent_for(run).problem
        if can_search(problem) and "once" not in problem.features:
            yield seed, run


def subsets(items):
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in range(len(items) + 1))


def annealed(run, incumbent, steps, count):
    """The value of the greedy plan, and of each that so many steps call valid. All of those must pass the checker."""
    problem = incumbent.problem
    submit_first_plans(incumbent, merge(problem))
    if incumbent.best is None:
        return []
    plans, submit = [incumbent.best], incumbent.submit
    incumbent.submit = lambda plan: plans.append(plan) or submit(plan)
    list(itertools.islice(steps, count))
    assert all(is_valid(run, problem.plan(trimmed(problem, plan))) for plan in plans)
    return [problem.value(trimmed(problem, plan)) * problem.objective.unit for plan in plans]
