"""The cost of ownership against present values worked by hand, and against a listing of all plans."""

import itertools
import json
import random
from decimal import Decimal

import attrs
import pytest

import albcore
from albcore_plugins import layouts, rules


def shop(owned=0, attended=0):
    """Two tasks of 30 s in a cycle of 36: two people at benches, or one robot that does both."""
    machines = [
        albcore.Equipment("bench", 1000, attributes={"attended": 1, "running": 100, "owned": 0}),
        albcore.Equipment("robot", 50_000, attributes={"attended": attended, "running": 2000, "owned": owned}),
    ]
    options = [albcore.Option(task, *each) for task in (1, 2) for each in (("bench", 30), ("robot", 18))]
    return albcore.Line([albcore.Task(1), albcore.Task(2, None, [1])], machines, options, cycle_time=36, unit="s")


BY_HAND = albcore.Plan([albcore.Assignment(1, 1, "bench"), albcore.Assignment(2, 2, "bench")])
COST = rules.OwnershipCost(years=2, discount=0.1, hours=1000, wage=20, attended="attended", running="running")


def breakdown(result, compare=None):
    return json.loads(albcore.to_json(result, compare), parse_float=Decimal)["objectives"][0]["breakdown"]


def test_present_values_and_the_gain_over_a_compared_plan():
    # 1 / 1.1 + 1 / 1.21 = 1.735537, so a wage is 34,710.74, and the running costs are 173.55 and 3,471.07.
    assert albcore.check(shop(), BY_HAND, objectives=[COST]).objectives[0].value == Decimal("71768.58")
    result = albcore.solve(shop(), objectives=[COST])
    assert (result.status, result.value) == ("optimal", Decimal("53471.07"))
    assert breakdown(result, BY_HAND) == {
        "capital": 50_000,
        "wages": 0,
        "running": Decimal("3471.07"),
        "cost_per_unit": Decimal("0.3081"),  # 53,471.07 / 1.735537 / 100,000 units
        "net_present_value": Decimal("18297.51"),
        "payback_years": Decimal("1.26"),  # 48,000 / (40,200 - 2,000)
    }


def test_over_one_year_people_are_cheaper_and_take_no_more_capital():
    robot = albcore.Plan([albcore.Assignment(1, 1, "robot"), albcore.Assignment(2, 1, "robot")])
    result = albcore.solve(shop(), objectives=[attrs.evolve(COST, years=1, discount=0)])
    parts = breakdown(result, robot)
    assert (result.value, parts["capital"], parts["wages"], parts["running"]) == (42_200, 2000, 40_000, 200)
    assert (parts["net_present_value"], parts["payback_years"]) == (9800, None)


def test_an_owned_machine_is_not_bought_but_still_runs_at_a_cost():
    result = albcore.solve(shop(owned=1), objectives=[COST])
    assert result.value == Decimal("3471.07") and breakdown(result)["capital"] == 0


@pytest.mark.parametrize(("cell", "wages"), [("", 1), (1, 1), ("Yes", 1), ("no", 0), (Decimal("0.0"), 0)])
def test_equipment_is_attended_unless_its_cell_says_otherwise(cell, wages):
    robot = albcore.Plan([albcore.Assignment(1, 1, "robot"), albcore.Assignment(2, 1, "robot")])
    value = albcore.check(shop(attended=cell), robot, objectives=[COST]).objectives[0].value
    assert value == Decimal("53471.07") + wages * Decimal("34710.74")


def test_each_copy_of_a_station_pays_a_wage_also_on_a_line_without_prices():
    line = albcore.Line([albcore.Task(1, 25)], cycle_time=10)
    cost = rules.OwnershipCost(years=3, hours=100, wage=10)
    assert albcore.solve(line, objectives=[cost], layout=[layouts.ParallelStations(3)]).value == 9000


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_the_least_of_all_plans(seed, engine):
    rng = random.Random(seed)
    kinds = {name: (rng.randint(1, 60), name != "c", rng.randint(0, 9)) for name in "abc"}
    times = [{name: rng.randint(2, 9) for name in rng.sample("abc", 2)} for _ in range(5)]
    machines = [
        albcore.Equipment(name, p, attributes={"attended": int(a), "running": r}) for name, (p, a, r) in kinds.items()
    ]
    tasks = [albcore.Task(at, None, [at - 1] if at else []) for at in range(5)]
    options = [albcore.Option(at, name, time) for at, each in enumerate(times) for name, time in each.items()]

    def costs():
        for chosen, cuts in itertools.product(itertools.product(*times), itertools.product([0, 1], repeat=4)):
            numbers = list(itertools.accumulate([0, *cuts]))
            stations = [[at for at in range(5) if numbers[at] == number] for number in set(numbers)]
            if all(sum(times[at][chosen[at]] for at in here) <= 12 for here in stations):
                kits = [[kinds[name] for name in {chosen[at] for at in here}] for here in stations]
                yield sum(sum(p + 2 * r for p, _, r in kit) + 40 * any(a for _, a, _ in kit) for kit in kits)

    cost = rules.OwnershipCost(years=2, hours=10, wage=2, attended="attended", running="running")
    result = albcore.solve(
        albcore.Line(tasks, machines, options, cycle_time=12), objectives=[cost], engine=engine, work_limit=2
    )
    assert result.bound <= result.value == min(costs())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"years": 0}, "'years' is 0"),
        ({"discount": 8}, "0.08 for 8%"),
        ({"hours": None}, "'wage' needs 'hours'"),
        ({"hours": 36_000}, "up to 8784"),
        ({"wage": -1}, "negative"),
        ({"running": "runing"}, "Did you mean 'running'"),
        ({"attended": "running"}, "equipment bench: 'running' is '100'. Write 0 where"),
    ],
)
def test_faulty_fields_are_refused(changes, words):
    with pytest.raises(albcore.InputError, match=words):
        albcore.solve(shop(), objectives=[attrs.evolve(COST, **changes)])
