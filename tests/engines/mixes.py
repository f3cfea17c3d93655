"""Synthetic lines of any size under any mix of the station model's words. Each task fits a station by itself."""

import itertools
from decimal import Decimal
from random import Random

import attrs

import albcore
from albcore import AnyOf, Equipment, Line, Measure, Option, Task
from tests.engines.cpsat_support import Says, Wants

LANES = ["", "sides", "operators", "both sides", "machines", "u"]
FEATURES = ["crews", "variants", "rates", "set-ups", "copies", "margin", "unattended", "overhead", "allowance"]
FEATURES += ["parts", "wages", "grades", "cap", "distinct", "average", "together"]


@attrs.frozen
class Stated(albcore.Layout):
    words: tuple

    def rules(self, line):
        return self.words


def random_mix(seed, more=()):
    """The names of a mix that has a meaning."""
    rng = Random(seed)
    names = {rng.choice(LANES), *rng.sample([*FEATURES, *more], rng.choice([1, 2, 2, 3, 4]))}
    if "variants" in names:
        names -= {"rates"}
    if "people" in names:
        names -= {"copies"}
    if "shared" in names:
        names -= {*LANES, "copies", "set-ups", "margin", "rates"}
    if names & {"sides", "operators", "both sides"} and rng.random() < 0.4:
        names.add("crews")
    if names & {"machines", "wages"} or rng.random() < 0.3:
        names.add("equipment")
    return names - {""}


def mixed_run(seed, size, names, cycle=24):
    rng = Random(seed)
    line = _line(rng, size, names, cycle)
    ids = [task.id for task in line.tasks]
    options = [(task, machine) for task in ids for machine in line.options_of(task)]
    words = [*_lanes(rng, ids, names), *_times(rng, ids, options, names)]
    cost = Measure(station=4, equipment={each.id: each.cost for each in line.equipment})
    present = {AnyOf(equipment=["A", "B"]): 9} if "wages" in names else {}
    if "grades" in names:
        present |= {AnyOf(tasks=ids[::2]): 3, AnyOf(tasks=ids[::4]): 2, AnyOf(tasks=ids[1:2]): 1}
    goal = Wants(albcore.Total(attrs.evolve(cost, present=present)))
    statements = [Says(each) for each in _statements(rng, ids, options, names)]
    return albcore.Run(line, statements, [goal], layout=[Stated(tuple(words))] if words else [])


def _line(rng, size, names, cycle):
    def columns():
        return {"plain": rng.choice([0, 3, 5, 8, 11]), "rich": rng.choice([0, 0, 4, 9, 13])}

    def time():
        return rng.choice([0, *range(2, 13)])

    has_equipment = "equipment" in names
    tasks = [
        Task(
            number,
            None if has_equipment else time(),
            [before for before in range(max(0, number - 5), number) if rng.random() < 0.3],
            attributes={} if has_equipment else columns(),
        )
        for number in range(size)
    ]
    machines = [Equipment(name, rng.randint(0, 5)) for name in "ABC"] if has_equipment else []
    options = [
        Option(task.id, machine.id, time(), attributes=columns())
        for task in tasks
        for machine in rng.sample(machines, min(len(machines), rng.randint(1, 2)))
    ]
    variants = [albcore.Variant("P", "plain", 2, Decimal(0)), albcore.Variant("R", "rich", 1, Decimal("0.1"))]
    return Line(tasks, machines, options, cycle_time=cycle, variants=variants if "variants" in names else ())


def _lanes(rng, ids, names):
    sides = {task: rng.choice(["left", "right"]) for task in ids if rng.random() < 0.6}
    crews = [task for task in ids if rng.random() < 0.25] if "crews" in names else []
    if names & {"sides", "both sides"}:
        at_each = [task for task in crews if "sides" in names or task not in sides]
        yield albcore.Places(
            ["left", "right"],
            tasks={task: side for task, side in sides.items() if task not in at_each},
            at_each=at_each,
        )
    if names & {"operators", "both sides"}:
        yield albcore.Places(3 if "operators" in names else 2)
        if crews:
            yield albcore.Crew(dict.fromkeys(crews, 2))
    if "machines" in names:
        yield albcore.Simultaneous()
    if names & {"sides", "operators", "both sides", "machines"}:
        yield from (albcore.Exclusive(rng.sample(ids, len(ids) // 3 + 1)) for _ in range(rng.randint(0, 2)))
    if "u" in names:
        yield albcore.ReturnLeg()


def _times(rng, ids, options, names):
    if "rates" in names:
        rates = {task: rng.choice(["0.1", "0.35", "0.5"]) for task in ids[::2]}
        yield albcore.TakeRates(rates, allowance=rng.choice(["0", "0.15"]))
    if "set-ups" in names and len(ids) > 100:
        yield albcore.Changeover({task: rng.choice("abc") for task in ids}, 2)
    elif "set-ups" in names:
        pairs = list(itertools.permutations(ids, 2))
        forward = {pair: rng.choice([0, 1, 2, 9]) for pair in pairs}
        yield albcore.Setups(forward, back={pair: rng.choice([0, 1, 7]) for pair in pairs})
    if "copies" in names:
        yield albcore.Copies(2, tasks=rng.choice([None, ids[::2]]))
    if "margin" in names:
        yield albcore.Variation({key: rng.choice([0, 1, 2]) for key in options}, 2)
    if "unattended" in names:
        yield albcore.Unattended({key: rng.choice([0, 0, 7]) for key in options})
    if "overhead" in names:
        yield albcore.Overhead(Measure(station=1, task=dict.fromkeys(ids[::3], 1)), per_change=rng.randint(0, 2))
    if "parts" in names:
        yield albcore.Overhead(Measure(present={AnyOf(tasks=ids[first::3]): 1 + first for first in range(3)}))
    if "allowance" in names:
        yield albcore.Allowance("0.1", above=15)
    if "shared" in names:
        yield albcore.Shared(4, max=rng.choice([None, 2]))


def _statements(rng, ids, options, names):
    if "cap" in names:
        yield albcore.StationCap(Measure(option={key: rng.randint(0, 4) for key in options}), 6)
    if "distinct" in names:
        kinds = {AnyOf(tasks=ids[first::4]): 1 for first in range(4)} | {AnyOf(options=rng.sample(options, 2)): 1}
        yield albcore.StationCap(Measure(**{rng.choice(["once", "present"]): kinds}), 2)
    if "average" in names:
        yield albcore.AverageCap({key: rng.choice([0, 0, 1, 2, 4]) for key in options}, 3)
    if "together" in names:
        yield albcore.Together([ids[0], ids[-1]] if "u" in names else ids[:2])
    if "people" in names:
        paces = ["0.9", "1", "1.25"]
        people = range(len(ids) + 2)
        yield albcore.Operators({f"P{n}": {t: rng.choice(paces) for t in ids if rng.random() < 0.7} for n in people})
