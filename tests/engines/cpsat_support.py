"""Random runs in the bare vocabulary, raw rules, and a brute force that needs only the checker."""

from decimal import Decimal
from fractions import Fraction
from random import Random

import attrs

import albcore
from albcore import Measure
from albcore.checking.checker import violations
from albcore.checking.values import value_of
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem.scaling import Scaler
from albcore.engines.stopping import StopSignal
from albcore.model.rules.compiling import compile_rulebook
from albcore.testing import every_plan
from tests.support import simple_line


@attrs.frozen
class Says(albcore.Constraint):
    statement: object

    def rules(self, line):
        return [self.statement]


@attrs.frozen
class Wants(albcore.Objective):
    wanted: object

    def goal(self, line):
        return self.wanted


@attrs.frozen
class FewTasks(albcore.Constraint):
    """A linear raw rule."""

    most: int

    def model(self, model):
        for station in model.stations:
            model.cp.add(sum(model.at(task.id, station) for task in model.line.tasks) <= self.most)

    def check(self, line, plan):
        return [f"station {number} is crowded" for number, here in plan.stations.items() if len(here) > self.most]


@attrs.frozen
class NoTwins(albcore.Constraint):
    """A raw rule of clauses: neighbours never both hold the machine."""

    machine: str

    def model(self, model):
        for station in model.stations:
            model.cp.add_bool_or([~model.holds(self.machine, station), ~model.holds(self.machine, station + 1)])

    def check(self, line, plan):
        return [f"twins at {n}" for n in plan.stations if self.machine in set(plan.kit(n)) & set(plan.kit(n + 1))]


@attrs.frozen
class Medley(albcore.Objective):
    """A raw objective that reads every kind of base variable, and gains from a late first task."""

    def model(self, model):
        first, last = model.line.tasks[0].id, model.line.tasks[-1].id
        total = 3 * (50 - model.station_of(first)) + 2 * model.uses(last, "A") + model.does(first, "A", 2)
        return total + model.load(1) + sum(2 * model.used(station) for station in model.stations)

    def value(self, line, plan):
        first, last = line.tasks[0].id, line.tasks[-1].id
        total = 3 * (50 - plan.station_of[first]) + 2 * (plan.equipment_of[last] == "A")
        total += (plan.equipment_of[first], plan.station_of[first]) == ("A", 2)
        load = sum(line.options_of(each.task)[each.equipment].time for each in plan.stations.get(1, ()))
        return total + int(load) + 2 * len(plan.stations)


def random_book(seed, *, tasks=4, stations=(None, None, 3, 5), huge=False, raw=False):
    """With `huge`, times have six decimals and weights have 21 digits, with near ties in the last ones."""
    rng = Random(seed)

    def number(top, scale):
        return rng.randint(0, top) * (scale if huge else 1) + (Decimal(rng.randint(0, 3)) / 10**6 if huge else 0)

    times = [{kind: number(7, 10**4) for kind in rng.sample("AB", rng.randint(1, 2))} for _ in range(tasks)]
    arcs = [(a, b) for b in range(1, tasks + 1) for a in range(1, b) if rng.random() < 0.3]
    count = rng.choice(stations)
    cycle_time = None if count and rng.random() < 0.3 else number(3, 10**4) + (8 * 10**4 if huge else 8)
    line = simple_line(times, arcs, cycle_time=cycle_time, stations=count, prices={"A": 1, "B": 1})
    ids, places = [task.id for task in line.tasks], range(1, (count or 3) + 1)

    def measure():
        parts = {
            "station": number(3, 10**13),
            "time": rng.choice([1, 2]),
            "equipment": {kind: number(4, 10**13) for kind in "AB"},
            "task": {task: number(3, 10**13) for task in ids},
            "option": {(each.task, each.equipment): number(3, 10**13) for each in line.options},
        }
        chosen = dict(rng.sample(sorted(parts.items()), rng.randint(1, 3)))
        if rng.random() < 0.3:
            rebate = {name: -weight for name, weight in chosen.get("task", {}).items()}
            chosen["at"] = {rng.choice(places): rng.choice([Measure(station=2, time=1), Measure(task=rebate)])}
        return Measure(**chosen, free={"A": 1} if rng.random() < 0.3 else {})

    def goal():
        return rng.choice([albcore.Total(measure()), albcore.Peak([measure(), measure()]), albcore.SquaredIdle()])

    makers = [
        lambda: albcore.Together(rng.sample(ids, 2)),
        lambda: albcore.Apart(rng.sample(ids, 2)),
        lambda: albcore.Allowed(rng.sample(places, 2), tasks=rng.sample(ids, 1)),
        lambda: albcore.Allowed(rng.sample(places, 2), equipment=["A"]),
        lambda: albcore.Distance(*rng.sample(ids, 2), min=rng.choice([None, -1, 1, 2]), max=rng.choice([None, 0, 2])),
        lambda: albcore.Forbid(rng.choice(ids), "B"),
        lambda: albcore.StationCap(measure(), number(14, 10**13) + 3),
        lambda: albcore.LineCap(measure(), number(7 * tasks, 10**13) + 5),
    ]
    rules = [Says(rng.choice(makers)()) for _ in range(rng.randint(0, 3))]
    aims = [Wants(goal(), priority=1, weight=rng.choice([1, 3, "0.5"])) for _ in range(rng.randint(1, 2))]
    if raw:
        rules += rng.sample([FewTasks(2), NoTwins("A")], rng.randint(1, 2))
        aims += [Medley(priority=1)] * (not huge and rng.random() < 0.5)
    book = compile_rulebook(line, rules, aims)
    if rng.random() < 0.2:
        (aim,) = compile_rulebook(line, [], [Wants(albcore.SquaredIdle())]).aims
        book = attrs.evolve(book, ceilings=((aim, Decimal(60 * (10**8 if huge else 1))),))
    return book


def incumbent_of(book, seconds=60):
    scaler = Scaler(book)
    return Incumbent(attrs.evolve(scaler.problem(), objective=scaler.level(book.aims)), StopSignal().within(seconds))


def valued_plans(book):
    """Each plan that passes the checker, after the weighted sum of its objectives, from the best to the worst."""
    plans = [plan for plan in every_plan(book.line) if not violations(book, plan)]
    return sorted(((worth(book, plan), plan) for plan in plans), key=lambda pair: pair[0])


def worth(book, plan):
    return sum(Fraction(aim.objective.weight) * Fraction(value_of(book, plan, aim)) for aim in book.aims)
