"""Mixed-model lines against a brute force in exact fractions."""

import json
import math
from decimal import Decimal
from fractions import Fraction
from random import Random

import attrs
import pytest

import albcore
from albcore import Line, Task, Variant
from albcore.testing import every_plan
from albcore_plugins import rules
from tests.support import keeps, plan_of, random_run, value

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
THIRDS = [Variant("A", "a", 100), Variant("B", "b", 200)]


def mixed_run(seed):
    """A random run whose times differ by variant, without the rules that read the average time."""
    rng, run = Random(seed), random_run(seed, tasks=4, paced=True)
    shares = rng.choice([(1, 2), (1, 1, 1), ("0.6", "0.4"), (700, 0, 300), (2, 5), ("0.333333", "0.666667")])
    variants = [
        Variant(f"V{n}", f"t{n}", share, rng.choice([None, None, 0, "0.1", "0.35"])) for n, share in enumerate(shares)
    ]

    def timed(row):
        times = {each.time: row.time * rng.choice([0, 1, 1, 2]) for each in variants}
        return attrs.evolve(row, attributes={**row.attributes, **times})

    table = "options" if run.line.equipment else "tasks"
    rows = {table: map(timed, getattr(run.line, table))}
    line = attrs.evolve(run.line, **rows, variants=variants, variant_fit=rng.choice(["average", "every"]))
    return albcore.Run(line, [rule for rule in run.constraints if getattr(rule, "sum", "") != "time"])


def cycle_needed(line, plan):
    needs = []
    for here in plan.stations.values():
        rows = [line.options_of(each.task)[each.equipment] if line.equipment else line.task(each.task) for each in here]
        loads = {variant: sum(Fraction(row.attributes[variant.time]) for row in rows) for variant in line.variants}
        needs.append(sum(Fraction(v.share) * load for v, load in loads.items()) / sum(Fraction(v.share) for v in loads))
        for variant, load in loads.items():
            if line.variant_fit == "every" or variant.allowance is not None:
                needs.append(load / (1 + Fraction(variant.allowance or 0)))
    return max(needs)


def plans_of(run):
    """Each plan that keeps the rules at some cycle time, with the shortest such."""
    plans = every_plan(attrs.evolve(run.line, cycle_time=None))
    kept = (plan for plan in plans if all(keeps(run.line, plan, rule) for rule in run.constraints))
    return {plan: cycle_needed(run.line, plan) for plan in kept}


def rounded_up(number):
    return Fraction(math.ceil(number * 10**6), 10**6)


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@pytest.mark.parametrize("seed", range(18))
def test_the_cheapest_line_equals_brute_force(engine, seed):
    run, aim = mixed_run(seed), rules.InvestmentCost(per_station=1)
    costs = [value(run.line, plan, aim) for plan, cycle in plans_of(run).items() if cycle <= run.line.cycle_time]
    result = albcore.solve(run, objectives=[aim], engine=engine)
    assert (result.status, result.value) == (("optimal", min(costs)) if costs else ("infeasible", None))
    assert not costs or cycle_needed(run.line, result.plan) <= run.line.cycle_time


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@pytest.mark.parametrize("seed", [*range(30, 42), 1028, 1049])
def test_the_shortest_cycle_follows_the_fit(engine, seed):
    run = mixed_run(seed)
    run = attrs.evolve(run, line=attrs.evolve(run.line, cycle_time=None, stations=run.line.stations or 2))
    cycles, result = plans_of(run).values(), albcore.solve(run, engine=engine, time_limit=4)
    assert result.status == ("optimal" if cycles else "infeasible")
    if cycles:
        assert result.value == result.cycle_time == rounded_up(min(cycles))


@pytest.mark.parametrize("seed", range(54, 62))
def test_the_front_of_cycle_against_stations_equals_brute_force(seed):
    run = mixed_run(seed)
    run = attrs.evolve(run, line=attrs.evolve(run.line, cycle_time=None))
    rows = {(rounded_up(cycle), len(plan.stations)) for plan, cycle in plans_of(run).items()}
    best = sorted(
        row for row in rows if not any(other != row and other[0] <= row[0] and other[1] <= row[1] for other in rows)
    )
    front = albcore.pareto(run, objectives=[rules.CycleTime(), rules.StationCount()], engine="cpsat")
    assert (front.complete, [tuple(score.value for score in each.objectives) for each in front]) == (True, best)


def three_tasks(a, b, **options):
    return Line([Task(n, attributes={"a": a, "b": b}) for n in (1, 2, 3)], variants=THIRDS, **options)


@pytest.mark.parametrize(
    ("a", "b", "cycle_time", "stations"),
    [(10, 0, 10, 1), (0, 10, 20, 1), (10, 0, "9.999999", 2), (0, 10, "19.999999", 2), ("10.000001", 0, 10, 2)],
)
@pytest.mark.parametrize("engine", ["auto", "cpsat"])
def test_thirds_are_exact(engine, a, b, cycle_time, stations):
    line = three_tasks(a, b, cycle_time=cycle_time)
    assert albcore.solve(line, engine=engine).value == stations
    assert albcore.check(line, plan_of(1, 1, 1)).valid == (stations == 1)


def test_results_show_each_variant_and_the_exact_average():
    result = albcore.solve(three_tasks(10, 0, stations=1))
    (station,) = json.loads(result.to_json())["stations"]
    assert (result.value, station["load"], station["variant_loads"]) == (10, 10, {"A": 30, "B": 0})
    assert "Loads of variant B" in albcore.to_html(result)


def test_a_variants_load_is_a_measure_and_a_breach_names_the_variant():
    line = three_tasks(10, 0, cycle_time=25)
    assert albcore.solve(line, [rules.StationLimit("a", 10)]).value == 3
    (violation,) = albcore.check(attrs.evolve(line, variant_fit="every"), plan_of(1, 1, 1)).violations
    assert (violation.rule, violation.amount) == ("variant_fit", Decimal(5))
    assert "variant A at station 1" in violation.message


def test_a_task_too_long_for_one_variant_is_the_reason():
    result = albcore.solve(three_tasks(10, 0, cycle_time=9, variant_fit="every"))
    assert result.status == "infeasible"
    assert "variant A" in result.reasons[0].message


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Variant("A", "a", -1), "variant A: the share is -1"),
        (lambda: Variant("A", "a", 1, 10), "0.1 is 10%"),
        (lambda: Line([Task(1, 1)], variants=THIRDS), "variant A: the tasks table has no column 'a'"),
        (lambda: Line([Task(1, 1)], variants=THIRDS[:1] * 2), "listed twice"),
        (lambda: Line([Task(1, 1)], variants=[Variant("A", "a", 0)]), "share of 0"),
        (lambda: three_tasks("slow", 1), "task 1: 'a' is 'slow'"),
        (lambda: three_tasks(1, 1, variant_fit="evry"), "Did you mean 'every'"),
    ],
)
def test_bad_variants_are_refused(build, words):
    with pytest.raises(albcore.InputError, match=words):
        build()
