"""The launch order against an enumeration of all orders, with the overload counted here in plain words."""

import itertools
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import albcore
from albcore import sequence
from albcore.studies.budget import Budget
from albcore.studies.sequencing.annealing import anneal, overload_of
from albcore.studies.sequencing.bounds import HistoryBound, workload_bound
from albcore.studies.sequencing.problem import LaunchProblem
from albcore_plugins import layouts

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def mixed(times, shares, cycle=10, copies=None):
    """`times[station][variant]`, with a task for each station. The variants are A, B and so on."""
    names = "ABCDEFGHIJKL"[: len(shares)]
    tasks = [albcore.Task(at, attributes=dict(zip(names, row, strict=True))) for at, row in enumerate(times, 1)]
    variants = [albcore.Variant(name, name, share) for name, share in zip(names, shares, strict=True)]
    plan = albcore.Plan([albcore.Assignment(at, at) for at in range(1, len(times) + 1)], copies=copies or {})
    line = albcore.Line(tasks, cycle_time=cycle, variants=variants)
    return albcore.Run(line, layout=[layouts.ParallelStations(3)] if copies else []), plan


def overload(order, times, cycle, drift, copies):
    total = 0
    for row, count in zip(times, copies, strict=True):
        window = count * cycle * (1 + drift)
        for copy in range(count):
            start = 0
            for kind in order[copy::count]:
                total += max(0, start + row[kind] - window)
                start = max(0, min(start + row[kind], window) - count * cycle)
    return total


def random_case(seed):
    rng = random.Random(seed)
    counts = [rng.randint(1, 3) for _ in range(rng.randint(2, 3))] if seed % 3 else [1] * 6
    copies = [rng.choice([1, 1, 1, 2, 3]) for _ in range(rng.randint(1, 4))]
    times = [[rng.randint(0, 19 * count) for _ in counts] for count in copies]
    units = [kind for kind, count in enumerate(counts) for _ in range(count)]
    drift = Fraction(rng.choice([0, 2, 3, 5, 12]), 10)
    least = min(overload(order, times, 10, drift, copies) for order in set(itertools.permutations(units)))
    return counts, copies, times, drift, least


@pytest.mark.parametrize("seed", range(45))
def test_small_orders_are_proved_and_equal_an_enumeration(seed):
    counts, copies, times, drift, least = random_case(seed)
    found = sequence(*mixed(times, counts, copies=dict(enumerate(copies, 1))), units=sum(counts), drift=float(drift))
    order = [ord(name) - ord("A") for name in found.order]
    assert (found.status, found.overload, found.bound) == ("optimal", least, least)
    assert overload(order, times, 10, drift, copies) == least == sum(each.overload for each in found.workplaces)
    assert Counter(order) == dict(enumerate(counts)) and found.levelled_overload >= least <= found.random_overload


@pytest.mark.parametrize("seed", range(45))
def test_each_bound_is_below_the_best_and_annealing_alone_finds_that(seed):
    counts, copies, times, drift, least = random_case(seed)
    cycles = 10 * np.array(copies)
    room = np.array([int(cycle * drift) for cycle in cycles.tolist()])
    problem = LaunchProblem(np.array(counts), np.array(times) - cycles[:, None], room, np.array(copies))
    history, bounds = HistoryBound(problem), [workload_bound(problem)]
    while history.next_seconds < 0.01:
        bounds.append(history.deepen(int(least) + 5, Budget()))
    assert max(bounds) <= least
    start = np.repeat(np.arange(len(counts)), counts)
    order = anneal(problem, start, 0.002, -1, np.random.default_rng(seed), Budget(1e300))
    assert overload_of(problem, order) == least and sorted(order) == list(start)


def test_twelve_different_units_are_proved():
    rng = random.Random(0)
    times = [[rng.randint(3, 16) for _ in range(12)] for _ in range(8)]
    found = sequence(*mixed(times, [1] * 12), units=12, drift=0.4)
    order = [ord(name) - ord("A") for name in found.order]
    assert found.status == "optimal" and found.overload == overload(order, times, 10, Fraction(2, 5), [1] * 8)


def test_a_long_order_beats_the_levelled_one_near_its_bound_and_is_repeatable():
    rng = random.Random(4)
    times = [[rng.randint(5, 14) for _ in range(4)] for _ in range(12)]
    run, plan = mixed(times, [40, 15, 30, 15], copies={})
    found, again = (sequence(run, plan, units=200, drift=0.3, work_limit=0.4) for _ in range(2))
    order = [ord(name) - ord("A") for name in found.order]
    assert found.overload == overload(order, times, 10, Fraction(3, 10), [1] * 12) and found.order == again.order
    assert found.gap < 0.05 and found.overload < found.levelled_overload < found.random_overload


def test_units_are_split_by_largest_remainder_and_levelled_where_nothing_overloads():
    found = sequence(*mixed([[5, 5, 5]], [47, 36, 17]), units=10, drift=0)
    assert Counter(found.order) == {"A": 5, "B": 3, "C": 2} and "".join(found.order) == "ABCAABACBA"
    assert (found.status, found.overload, found.spacing) == ("optimal", 0, ())


def test_a_cycle_of_thirds_is_counted_exactly():
    found = sequence(*mixed([[4, 3]], [1, 1], cycle=Fraction(10, 3)), units=4, drift=0.1)
    assert (found.status, found.overload) == ("optimal", Decimal("0.666666"))


def test_times_too_fine_for_the_search_keep_a_true_bound():
    times = [[Decimal("999999999.000001"), 1], [2, Decimal("999999998.000003")]]
    found = sequence(*mixed(times, [1, 1], cycle=500_000_000), units=12, drift=0.5, work_limit=0.05)
    least = overload([0, 1] * 6, [list(map(Fraction, row)) for row in times], 500_000_000, Fraction(1, 2), [1, 1])
    assert found.bound <= found.overload == least and found.gap < 1e-9


def test_an_operator_is_done_only_after_waiting_for_the_other_side():
    rows = [("a", [], "R", 9, 1), ("b", ["a"], "L", 5, 5)]
    tasks = [
        albcore.Task(name, None, before, attributes={"side": side, "x": x, "y": y}) for name, before, side, x, y in rows
    ]
    line = albcore.Line(tasks, cycle_time=10, variants=[albcore.Variant("X", "x"), albcore.Variant("Y", "y")])
    plan = albcore.Plan(albcore.Assignment(task, 1) for task in "ab")
    found = sequence(line, plan, layout=[layouts.TwoSided()], units=4, drift=0.3)
    assert {each.place: each.overload for each in found.workplaces} == {"left": 2, "right": 0}


def test_spacing_rules_follow_the_tightest_workplace():
    found = sequence(*mixed([[9, 13], [10, 10], [8, 12]], [3, 1]), units=12, drift=0.3)
    assert [(rule.name, rule.most, rule.of, rule.station, rule.broken) for rule in found.spacing] == [("B", 1, 4, 1, 0)]
    assert "at most 1 B in 4" in str(found) and found.overload == 0
    helped = sequence(*mixed([[8, 15]], [3, 1]), units=12, drift=0.3)
    assert "each B needs help" in str(helped) and helped.overload == 6


OPTIONS = albcore.Run(
    albcore.Line(
        [
            albcore.Task("body", 8),
            albcore.Task("roof", 5, attributes={"take_rate": 0.25, "option": "sunroof"}),
            albcore.Task("seats", 7),
            albcore.Task("hitch", 6, attributes={"take_rate": 0.5}),
        ],
        cycle_time=10,
    ),
    layout=[layouts.TakeRates(option="option")],
)
STATIONS = albcore.Plan(albcore.Assignment(*each) for each in [("body", 1), ("roof", 1), ("seats", 2), ("hitch", 2)])


def test_options_are_spread_over_units_by_their_rates():
    found = sequence(OPTIONS, STATIONS, units=8, drift=0.3)
    assert Counter(name for unit in found.units for name in unit.options) == {"sunroof": 2, "hitch": 4}
    assert (found.status, found.overload) == ("optimal", 0)


@pytest.mark.parametrize(
    "table",
    [
        "order,options\nn1,sunroof; hitch\nn2,Hitch\nn3,\nn4,none\n",
        "Orders of Monday\n\nVIN;Sunroof;hitch;colour\nn1;x;1;red\nn2;;yes;blue\nn3;0;-;red\nn4;no;;red\n",
    ],
)
def test_a_table_of_orders_lists_or_marks_its_options(table, tmp_path):
    (tmp_path / "orders.csv").write_text(table)
    found = sequence(OPTIONS, STATIONS, orders=tmp_path / "orders.csv", drift=0.3)
    assert {unit.id: unit.name for unit in found.units} == {
        "n1": "sunroof + hitch",
        "n2": "hitch",
        "n3": "no options",
        "n4": "no options",
    }
    assert (found.given_overload, found.overload) == (3, 0)


@pytest.mark.parametrize(
    "table", ["variant\nA\nA\nb\n", "A\nA\nB\n", "Model,Qty\nA,2.0\nB,1\n", "Nr,Ausführung\n1,A\n2,A\n\n3,B\n"]
)
def test_a_table_of_orders_names_its_variants(table, tmp_path):
    (tmp_path / "orders.csv").write_text(table, encoding="utf-8")
    found = sequence(*mixed([[13, 4]], [1, 1]), orders=tmp_path / "orders.csv", drift=0.3)
    assert (found.order, found.given_overload) == (("A", "B", "A"), 3)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("unit,variant\n1,A\n2,Z\n", r"orders.csv, row 3: the line has no variant 'Z'. Choose from: A, B"),
        ("unit,variant\n1,\n", r"row 2 has no variant"),
        ("variant,quantity\nA,1.5\n", r"row 2: the quantity is '1.5'"),
        ("variant,quantity\nA,999999999\n", r"more than 10,000 units"),
        ("variant;quantity\nA;1.000\n", r"the quantity is '1.000'"),
        ("variant\n", r"no units"),
        ("unit,colour\n1,red\n", r"no column has the units' variants"),
    ],
)
def test_a_faulty_table_of_orders_is_refused_with_its_place(table, words, tmp_path):
    (tmp_path / "orders.csv").write_text(table)
    with pytest.raises(albcore.InputError, match=words):
        sequence(*mixed([[13, 4]], [1, 1]), orders=tmp_path / "orders.csv", drift=0.3)


def test_an_option_without_a_column_is_not_taken_for_unwanted(tmp_path):
    (tmp_path / "orders.csv").write_text("unit,sunroof,towbar\n1,x,x\n")
    with pytest.raises(albcore.InputError, match="no column for the option hitch"):
        sequence(OPTIONS, STATIONS, orders=tmp_path / "orders.csv", drift=0.3)


def test_ctrl_c_gives_the_best_order_so_far():
    def stop(words):
        if words.startswith("overload"):
            raise KeyboardInterrupt

    found = sequence(*mixed([[14, 6, 11], [6, 14, 9]], [1, 1, 1]), units=90, drift=0.2, on_progress=stop)
    assert found.interrupted and len(found.order) == 90 and found.bound <= found.overload == found.levelled_overload
