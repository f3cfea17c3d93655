"""The simulation against closed forms, exact Markov chains, a model in SimPy and the checker's own walk."""

import csv
import itertools
import random
import statistics
import tracemalloc
from decimal import Decimal

import attrs
import numpy as np
import pytest
import simpy

import albcore
from albcore import simulate
from albcore.studies.simulation.buffers import even_spread
from albcore.studies.simulation.model import Operation, SimulatedLine, SimulatedStation
from albcore.studies.simulation.outcome import Output
from albcore.studies.simulation.service import Service
from albcore_plugins import layouts, rules
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def serial(times, cycle=100, **columns):
    """A line with a task for each time, and the plan that gives each a station."""
    cells = [{name: values[at] for name, values in columns.items()} for at in range(len(times))]
    tasks = [albcore.Task(at + 1, time, [at] if at else [], attributes=cells[at]) for at, time in enumerate(times)]
    plan = albcore.Plan(albcore.Assignment(at, at) for at in range(1, len(times) + 1))
    return albcore.Line(tasks, cycle_time=cycle), plan


def near(found, exact):
    """Twice the 95% interval, which a right mean leaves once in ten thousand."""
    return abs(found.output.mean - exact) <= max(found.output.high - found.output.low, 1e-7 * exact)


def chain(rates, buffers):
    """The exact output of exponential stations. A state has what each station does, and the units in each buffer."""

    def finishing(state, station):
        doing, held = map(list, state)
        doing[station], before = "blocked", None
        while before != (before := (tuple(doing), tuple(held))):
            for gap, places in enumerate(buffers):
                if doing[gap + 1] == "starved" and (held[gap] or doing[gap] == "blocked"):
                    doing[gap + 1], held[gap] = "working", held[gap] - 1
                if doing[gap] == "blocked" and held[gap] < places:
                    doing[gap], held[gap] = "starved" if gap else "working", held[gap] + 1
            doing[-1] = "starved" if doing[-1] == "blocked" else doing[-1]
        return before

    states, flows = [(("working", *["starved"] * len(buffers)), (0,) * len(buffers))], []
    for at, state in enumerate(states):
        for station in (station for station, doing in enumerate(state[0]) if doing == "working"):
            if (then := finishing(state, station)) not in states:
                states.append(then)
            flows.append((at, states.index(then), rates[station]))
    balance = np.vstack([np.zeros((len(states), len(states))), np.ones(len(states))])
    for source, target, rate in flows:
        balance[target, source] += rate
        balance[source, source] -= rate
    shares = np.linalg.lstsq(balance, np.eye(len(balance))[-1], rcond=None)[0]
    return rates[-1] * sum(share for (doing, _), share in zip(states, shares, strict=True) if doing[-1] == "working")


@pytest.mark.parametrize(
    ("times", "buffers"), [([1, 1], [0]), ([1, 2], [3]), ([2, 1, 1.5], [0, 2]), ([1, 1, 1, 1], [1, 0, 1])]
)
def test_exponential_stations_match_their_markov_chain(times, buffers):
    found = simulate(*serial(times), cv=1, buffers=buffers)
    assert near(found, chain([1 / time for time in times], buffers))
    assert found.precise and found.output.high <= 1.005 * found.output.mean <= 1.005**2 * found.output.low
    for station, time in zip(found.stations, times, strict=True):
        assert station.working == pytest.approx(found.output.mean * time, rel=0.02)
        assert station.working + station.blocked + station.starved + station.down == pytest.approx(1, abs=1e-5)
    assert found.stations[0].starved == found.stations[-1].blocked == 0


def test_the_published_chains_are_met_and_covered(shared_data):
    covered = 0
    for row in csv.DictReader((shared_data / "serial-lines/reference.csv").read_text().splitlines()):
        columns = {name: list(map(Decimal, row[name].split())) for name in ("mtbf", "mttr") if row[name]}
        line, plan = serial(list(map(Decimal, row["mean_times"].split())), **columns)
        output = simulate(line, plan, cv=1, buffers=list(map(int, row["buffers"].split()))).output
        assert output.mean == pytest.approx(float(row["throughput"]), rel=0.01)
        covered += output.low <= float(row["throughput"]) <= output.high
    assert covered >= 35


def test_the_interval_covers_the_truth_about_as_often_as_it_says():
    line, plan = serial([1], mtbf=[50], mttr=[10])
    outputs = [simulate(line, plan, cv=0.5, buffers=0, seed=seed, precision=0.02).output for seed in range(100)]
    assert 88 <= sum(each.low <= 50 / 60 <= each.high for each in outputs) <= 99


@pytest.mark.parametrize("cv", [0.02, 0.5, 1, 3])
def test_times_are_drawn_as_numpy_draws_them(cv):
    model = SimulatedLine((SimulatedStation((Operation((2.0,), (2 * cv,)),)),), 1.0)
    own = np.sort(Service(model, [0]).draw(400_000)[0][:, 0])
    theirs = np.random.default_rng(0).gamma(cv**-2, 2 * cv**2, len(own))
    shares = np.array([0.0002, 0.002, 0.02, 0.2, 0.5, 0.8, 0.98, 0.998, 0.9998])
    found = np.searchsorted(own, np.quantile(theirs, shares)) / len(own)
    assert np.all(abs(found - shares) < 4 * np.sqrt(2 * shares * (1 - shares) / len(own)))
    assert (own.mean(), own.std()) == pytest.approx((2, 2 * cv), rel=0.02)


def test_an_allowance_is_not_earned_on_repairs():
    class Rest(albcore.Layout):
        def rules(self, line):
            yield albcore.Allowance(0.5, above=3)

    line, plan = serial([4, 2], mtbf=[40, ""], mttr=[10, ""])
    assert near(simulate(line, plan, layout=[Rest()], buffers=0), 1 / (6 + 1))


def test_a_rare_long_breakdown_is_waited_for():
    found = simulate(*serial([1], mtbf=[100_000], mttr=[2_000]), buffers=0)
    assert near(found, 1 / 1.02) and found.units > 1_000_000


def test_a_paced_line_waits_for_its_slowest_station():
    assert simulate(*serial([3, 4], cycle=5)).output == exactly(1 / 5)
    with pytest.warns(albcore.Notice, match="over the cycle"):
        slow = simulate(*serial([3, 8], cycle=5))
    assert (slow.output, slow.bottleneck, slow.meets(Decimal(5))) == (exactly(1 / 8), 2, False)
    assert (slow.stations[0].working, slow.stations[0].blocked, slow.stations[1].bottleneck) == (3 / 8, 5 / 8, 3 / 8)
    # The mean of the largest of 1 and two exponential times is 1 + 2 / e - 1 / (2 e^2).
    assert near(simulate(*serial([1, 1], cycle=1), cv=1), 1 / (1 + 2 / np.e - 1 / (2 * np.e**2)))


def exactly(rate):
    return Output(rate, rate, rate)


def test_without_buffers_a_paced_line_adds_up_all_its_breakdowns():
    """Two repairs seldom meet in one cycle, so nearly all of their time is lost."""
    found = simulate(*serial([1] * 5, cycle=1, availability=[0.98] * 5, mttr=[40] * 5))
    assert found.output.mean == pytest.approx(1 / (1 + 5 * 0.02 / 0.98), rel=0.01)
    assert sum(each.down for each in found.stations) == pytest.approx(1 - found.output.mean, abs=0.005)


def test_the_real_bottleneck_is_not_the_highest_load():
    found = simulate(*serial([10, 9, 8], availability=[1, 1, 0.6], mttr=["", "", 20]), buffers=20)
    assert found.bottleneck == 3 and found.stations[2].bottleneck > 0.9
    assert found.stations[2].down == pytest.approx(0.4, abs=0.02)


def in_simpy(stations, buffers, shares, units):
    """Each station is (copies, time by variant, cv, mtbf, mttr). A unit is a process that holds what it occupies."""
    env, rng, ends = simpy.Environment(), random.Random(1), []
    copies = [[simpy.Resource(env) for _ in range(station[0])] for station in stations]
    places = [simpy.Resource(env, count) if count else None for count in buffers]
    to_failure = {}

    def unit(number, ahead, left, request):
        variant = rng.choices(range(len(shares)), shares)[0]
        for at, (count, times, cv, mtbf, mttr) in enumerate(stations):
            work, machine = times[variant] * rng.gammavariate(cv**-2, cv**2), (at, number % count)
            while work > to_failure.setdefault(machine, rng.expovariate(1 / mtbf)):
                work -= to_failure[machine]
                yield env.timeout(to_failure.pop(machine) + rng.expovariate(1 / mttr))
            to_failure[machine] -= work
            yield env.timeout(work)
            held = request
            if at < len(buffers):
                if ahead:
                    yield ahead[at]
                request = copies[at + 1][number % stations[at + 1][0]].request()
                place = places[at].request() if places[at] else env.event()
                yield request | place
            held.resource.release(held)
            left[at].succeed()
            if at < len(buffers):
                yield request
                if places[at]:
                    place.cancel()
                    places[at].release(place)
        ends.append(env.now)

    def launch():
        ahead = None
        for number in range(units):
            request, left = copies[0][number % stations[0][0]].request(), [env.event() for _ in stations]
            yield request
            env.process(unit(number, ahead, left, request))
            ahead = left

    env.process(launch())
    env.run()
    size = units // 21
    rates = [size / (ends[start + size] - ends[start]) for start in range(size // 2, units - size, size)]
    return statistics.harmonic_mean(rates), 2.1 * statistics.stdev(rates) / len(rates) ** 0.5


@pytest.mark.parametrize(("copies", "buffers"), [((1, 3, 1), (1, 0)), ((2, 2, 1), (0, 3))])
def test_copies_variants_and_breakdowns_agree_with_simpy(copies, buffers):
    times = [(7 * copies[0], 15 * copies[0]), (12 * copies[1], 0), (8, 12)]
    tasks = [
        albcore.Task(at, None, [at - 1] if at > 1 else [], attributes={"a": a, "b": b, "mtbf": 200, "mttr": 15})
        for at, (a, b) in enumerate(times, 1)
    ]
    line = albcore.Line(tasks, cycle_time=10, variants=[albcore.Variant("A", "a", 3), albcore.Variant("B", "b", 1)])
    plan = albcore.Plan([albcore.Assignment(at, at) for at in (1, 2, 3)], copies=dict(enumerate(copies, 1)))
    found = simulate(line, plan, layout=[layouts.ParallelStations(3)], cv=0.5, buffers=buffers)
    stations = [(count, each, 0.5, 200, 15) for count, each in zip(copies, times, strict=True)]
    mean, error = in_simpy(stations, buffers, (3, 1), 8_000)
    assert found.output.low <= mean + error and mean - error <= found.output.high and error < 0.025 * mean


def test_the_copies_of_a_lone_station_do_not_wait_for_each_other():
    line, plan = serial([20], cycle=10)
    found = simulate(line, plan, layout=[layouts.ParallelStations(2)], cv=1, buffers=0, shift=1000)
    assert near(found, 1 / 10) and found.stations[0].working == 1 and found.shift.mean == pytest.approx(100, rel=0.01)


@pytest.mark.parametrize(
    "name",
    [
        "overhead",
        "parallel-stations",
        "setup-times",
        "several-operators",
        "simultaneous-equipment",
        "two-sided",
        "u-line",
        "unattended-time",
    ],
)
def test_without_chance_each_layout_makes_what_the_checker_says(name):
    result = albcore.solve(albcore.read_run(ROOT / "configs" / name / "run.toml"), work_limit=0.1, engine="cpsat")
    shortest = float(max(station.shortest_cycle for station in result.stations))
    # Stated starts may hold idle time, which nobody waits for.
    assert simulate(result.run, result, buffers=1).output.mean >= 0.999999 / shortest
    if result.plan.assignments[0].start is None:
        assert simulate(result.run, result, buffers=0).output.mean == pytest.approx(1 / shortest)
    assert simulate(result.run, result).output.mean == pytest.approx(1 / float(result.cycle_time))


def two_operators(**columns):
    """On the left a then c, and on the right b, which c waits for."""
    cells = [{name: values[at] for name, values in columns.items()} | {"side": "LRL"[at]} for at in range(3)]
    tasks = [
        albcore.Task(*row, attributes=cell)
        for row, cell in zip([("a", 1), ("b", 1), ("c", 2, ["a", "b"])], cells, strict=True)
    ]
    return albcore.Line(tasks, cycle_time=3), albcore.Plan(albcore.Assignment(task, 1) for task in "abc")


def test_an_operator_waits_for_the_other_side():
    found = simulate(*two_operators(), layout=[layouts.TwoSided()], cv=1, buffers=0)
    assert near(found, 1 / (1.5 + 2))


def test_an_option_that_a_unit_lacks_holds_nobody_up():
    line, plan = two_operators(take_rate=["", "", 0.25])
    found = simulate(line, plan, layout=[layouts.TwoSided(), layouts.TakeRates()], cv=1, buffers=0)
    assert near(found, 1 / (1.5 + 0.25 * 2))


def test_tasks_of_one_option_come_together():
    line, plan = serial([4, 4], cycle=2, take_rate=[0.5, 0.5], kit=["roof", "roof"])
    together = albcore.Plan(albcore.Assignment(task, 1) for task in "12")
    assert near(simulate(attrs.evolve(line, cycle_time=4), together, layout=[layouts.TakeRates(option="kit")]), 1 / 6)
    assert near(simulate(attrs.evolve(line, cycle_time=4), together, layout=[layouts.TakeRates()]), 1 / 5)
    assert near(simulate(line, plan, layout=[layouts.TakeRates(option="kit")]), 1 / 3.5)


def test_a_launch_order_is_followed_down_the_line():
    tasks = [albcore.Task(at, attributes={"long": 14, "short": 6}) for at in (1, 2, 3)]
    line = albcore.Line(tasks, cycle_time=10, variants=[albcore.Variant("L", "long"), albcore.Variant("S", "short")])
    ends = albcore.Plan([albcore.Assignment(1, 1), albcore.Assignment(2, 2), albcore.Assignment(3, 3)])
    # Three stations hold a long unit in every beat of the first order, and in five of six of the second.
    assert simulate(line, ends, order=["L", "S"]).output.mean == pytest.approx(1 / 14)
    assert simulate(line, ends, order=list("LLLSSS")).output.mean == pytest.approx(6 / 80, rel=1e-3)


def test_on_a_u_line_a_station_has_two_different_units():
    rows = [(1, [], 8, 2), (2, [1], 1, 1), (3, [2], 8, 2)]
    tasks = [albcore.Task(task, None, before, attributes={"L": long, "S": short}) for task, before, long, short in rows]
    line = albcore.Line(tasks, cycle_time=10, variants=[albcore.Variant(name, name) for name in "LS"])
    plan = albcore.Plan(
        albcore.Assignment(*each[:2], leg=each[2]) for each in [(1, 1, "in"), (2, 2, "in"), (3, 1, "out")]
    )
    # A unit comes back to station 1 two beats later, and there meets the unit that was launched two after it.
    outputs = [
        simulate(line, plan, layout=[layouts.ULine()], order=list(order)).output.mean for order in ("LLSS", "LS")
    ]
    assert outputs == pytest.approx([1 / 10, 2 / 26])


def test_a_machine_breaks_down_while_it_runs_unattended():
    line, plan = serial([2], cycle=10, unattended=[8], mtbf=[90], mttr=[10])
    assert near(simulate(line, plan, layout=[layouts.UnattendedTime()], buffers=0), 0.9 / 10)


def test_needed_equipment_breaks_down_with_the_work_that_it_serves():
    machines = [
        albcore.Equipment("gripper", 1, attributes={"needs": "robot"}),
        albcore.Equipment("robot", 5, attributes={"availability": 0.8, "mttr": 3}),
    ]
    line = albcore.Line([albcore.Task(1)], machines, [albcore.Option(1, "gripper", 4)], cycle_time=5)
    needs = rules.EquipmentNeeds()
    assert near(simulate(line, albcore.Plan([albcore.Assignment(1, 1)]), [needs], buffers=0), 0.8 / 4)


def test_a_slow_person_takes_longer_and_varies_more(tmp_path):
    (tmp_path / "skills.csv").write_text("name,1,2\nAna,50%,\nBen,,100%")
    skills = [rules.SkillMatrix(tmp_path / "skills.csv")]
    line, _ = serial([1, 1], sd=[1, 1])
    plan, swapped = (
        albcore.Plan(albcore.Assignment(at, at, operators=[name]) for at, name in enumerate(names, 1))
        for names in (["Ana", "Ben"], ["Ben", "Ana"])
    )
    assert near(simulate(line, plan, skills, deviation="sd", buffers=1), chain([1 / 2, 1], [1]))
    with pytest.raises(albcore.InputError, match="Ben cannot do task 1"):
        simulate(line, swapped, skills)


def test_shared_work_moves_in_bundles():
    line, _ = serial([3, 1], cycle=2)
    parts = [albcore.Assignment(1, 1, units=4), albcore.Assignment(1, 2, units=2), albcore.Assignment(2, 2)]
    shared = [layouts.SharedTasks(batch=6)]
    assert simulate(line, albcore.Plan(parts), layout=shared, buffers=0).output.mean == pytest.approx(1 / 2)
    found = simulate(line, albcore.Plan(parts), layout=shared, buffers=0, cv=1, shift=600)
    # Without a buffer, two stations take the longer of their times for each bundle.
    draw = np.random.default_rng(0).gamma
    longer = np.maximum(draw(4, 3, 400_000), draw(2, 3, 400_000) + draw(6, 1, 400_000)).mean()
    assert near(found, 6 / longer) and all(output % 6 == 0 for output in found.shift.outputs)


def test_the_spread_is_that_of_varying_times_unless_one_is_given():
    line, plan = serial([1, 1], sd=[1, 1], var=[1, 1])
    varying = [layouts.VaryingTimes(deviation="sd", z=0)]
    alike = [{"layout": varying}, {"deviation": "sd"}, {"variance": "var"}, {"cv": 1}]
    assert len({simulate(line, plan, buffers=0, **keys).output for keys in alike}) == 1
    assert simulate(line, plan, buffers=0, layout=varying, cv=0).output.mean == 1


def test_a_shift_of_one_exponential_station_is_poisson():
    shift = simulate(*serial([1], cycle=1), cv=1, buffers=0, shift=25).shift
    assert (shift.demand, shift.quantile(0.05), shift.quantile(0.92)) == (25, 17, 32)
    assert shift.chance == pytest.approx(0.5266, abs=0.02)
    assert simulate(*serial([1], cycle=Decimal("0.3") + 1), shift=100).shift.chance == 1


def test_the_same_seed_gives_the_same_figures():
    first, again, other = (simulate(*serial([1, 1]), cv=1, buffers=1, seed=seed) for seed in (3, 3, 4))
    assert (first.output, first.stations) == (again.output, again.stations) and first.output != other.output


def test_memory_does_not_grow_with_the_units():
    def peak(precision):
        tracemalloc.start()
        found = simulate(*serial([1, 1]), cv=1, buffers=1, precision=precision)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found.units, most

    peak(0.1)
    (few, small), (many, large) = peak(0.002), peak(0.0008)
    assert many > 3 * few and large < 1.2 * small


def test_buffers_go_where_the_chain_says_is_best():
    times = [1.3, 1, 0.6]
    exact = {(first, 6 - first): chain([1 / time for time in times], (first, 6 - first)) for first in range(7)}
    found = simulate(*serial(times), cv=1, place_buffers=6)
    assert exact[found.buffers] >= 0.998 * max(exact.values()) > exact[3, 3] and found.placing.finished
    assert found.placing.even.output == pytest.approx(exact[3, 3], rel=0.01)
    assert [sum(each.buffers) for each in found.placing.fewer] == [0, 1, 2, 3, 4, 5]
    assert found.placing.fewer[0].output == pytest.approx(chain([1 / time for time in times], (0, 0)), rel=0.01)


def test_an_even_spread_has_all_places():
    for places, gaps in itertools.product(range(30), range(1, 9)):
        spread = even_spread(places, gaps)
        assert (sum(spread), len(spread)) == (places, gaps) and max(spread) - min(spread) <= 1


@pytest.mark.parametrize("places", [None, 4])
def test_a_run_that_is_stopped_gives_what_it_has_and_says_so(places):
    def stop(words):
        if not words.startswith("loading"):
            raise KeyboardInterrupt

    stopped = simulate(*serial([1, 1, 1], cycle=1), cv=1, place_buffers=places, on_progress=stop)
    short = simulate(*serial([1, 1, 1], cycle=1), cv=1, place_buffers=places, time_limit=0)
    assert stopped.interrupted and "Stopped by Ctrl-C" in str(stopped) and not short.interrupted
    for found in (stopped, short):
        assert not found.precise and found.output.low < found.output.high and "cut short" in str(found)
        assert places is None or sum(found.buffers) == places


@pytest.mark.parametrize("cycle", [7, 49, 70, Decimal("0.3")])
def test_a_line_that_runs_exactly_at_its_pace_makes_all_of_the_demand(cycle):
    assert "it makes 100% of it" in " ".join(str(simulate(*serial([cycle, cycle], cycle))).split())
